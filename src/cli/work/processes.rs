//! All the processes of one job's work.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;

use super::{exit_code_of, pid};

/// Kills a process group if its input closes before a second line, as it does when the supervisor
/// is killed. It is a shell so that it outlasts `pkill -9 packline`.
const WATCHDOG: &str =
    r#"trap '' HUP INT TERM; read -r group && { read -r _ || kill -s KILL -- "-$group"; }"#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Code(u8),
    Signal(Signal),
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Code(code) => code,
            Self::Signal(signal) => exit_code_of(signal),
        }
    }
}

/// The command's process group and, on Linux, every descendant that has left it, as the ranks of
/// `mpirun`, the command of `timeout` and daemons do.
pub struct Processes {
    /// The command, whose id is also its group's.
    pub leader: Pid,
    /// How the command ended, once it has.
    pub exit: Option<Exit>,
    watchdog: Child,
}

impl Processes {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        // Orphans then become our children, and can still be found.
        #[cfg(target_os = "linux")]
        nix::sys::prctl::set_child_subreaper(true)?;
        let watchdog = Command::new("/bin/sh")
            .args(["-c", WATCHDOG])
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .map_err(|error| io::Error::other(format!("/bin/sh is needed: {error}")))?;
        let leader = pid(&command.process_group(0).spawn()?);
        let mut processes = Self { leader, exit: None, watchdog };
        processes.tell_watchdog(&leader.to_string());
        Ok(processes)
    }

    fn tell_watchdog(&mut self, line: &str) {
        if let Some(input) = &mut self.watchdog.stdin {
            // If someone has killed the watchdog, the work still has its supervisor.
            drop(input.write_all(format!("{line}\n").as_bytes()));
        }
    }

    /// Collects the processes that have ended. Gives the signal that suspended the command, if one
    /// has since the last call.
    pub fn reap(&mut self) -> Option<Signal> {
        let mut suspended_by = None;
        loop {
            match waitpid(None, Some(WaitPidFlag::WNOHANG | WaitPidFlag::WUNTRACED)) {
                Ok(WaitStatus::StillAlive) | Err(nix::Error::ECHILD) => return suspended_by,
                Ok(status) if status.pid() != Some(self.leader) => {}
                Ok(WaitStatus::Exited(_, code)) => self.exit = Some(Exit::Code(code as u8)),
                Ok(WaitStatus::Signaled(_, signal, _)) => self.exit = Some(Exit::Signal(signal)),
                Ok(WaitStatus::Stopped(_, signal)) => suspended_by = Some(signal),
                // A real-time signal ended a process, and nix has no name for those.
                Err(nix::Error::EINVAL) if kill(self.leader, None).is_err() => {
                    self.exit.get_or_insert(Exit::Code(u8::MAX));
                }
                Ok(_) | Err(_) => {}
            }
        }
    }

    pub fn are_gone(&self) -> bool {
        self.exit.is_some() && killpg(self.leader, None).is_err() && self.strays().is_empty()
    }

    /// Each process gets it once. One that has ended meanwhile is no error.
    pub fn signal(&self, signal: Signal) {
        let _ = killpg(self.leader, signal);
        for stray in self.strays() {
            let _ = kill(stray, signal);
        }
    }

    /// Call it when the work is gone, since its group's id may then be given to another.
    pub fn dismiss_watchdog(mut self) {
        self.tell_watchdog("done");
        drop(self.watchdog.wait());
    }

    /// Our descendants outside the command's group.
    fn strays(&self) -> Vec<Pid> {
        let all = all_processes();
        let (mut strays, mut parents) = (Vec::new(), vec![Pid::this()]);
        while let Some(parent) = parents.pop() {
            for child in all.iter().filter(|process| process.parent == parent) {
                parents.push(child.id);
                if child.group != self.leader && child.id != pid(&self.watchdog) {
                    strays.push(child.id);
                }
            }
        }
        strays
    }
}

#[derive(Debug, PartialEq)]
struct Process {
    id: Pid,
    parent: Pid,
    group: Pid,
}

/// None where there is no `/proc` like that of Linux.
fn all_processes() -> Vec<Process> {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let read = |entry: std::fs::DirEntry| {
        entry.file_name().to_str()?.parse::<u32>().ok()?;
        parse_stat(&String::from_utf8_lossy(&std::fs::read(entry.path().join("stat")).ok()?))
    };
    entries.filter_map(read).collect()
}

/// Reads `id (name) state parent group …`, in which the name may hold any character.
fn parse_stat(stat: &str) -> Option<Process> {
    let number = |text: &str| text.parse().ok().map(Pid::from_raw);
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace().skip(1);
    let id = number(stat.split_once(' ')?.0)?;
    Some(Process { id, parent: number(fields.next()?)?, group: number(fields.next()?)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_pass_for_the_fields_after_it() {
        let [id, parent, group] = [70, 8, 9].map(Pid::from_raw);
        assert_eq!(parse_stat("70 (a) S 1 1 (b) R 8 9 9 0"), Some(Process { id, parent, group }));
    }
}
