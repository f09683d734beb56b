//! All the processes of one job's work.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;
use rustix::process::{WaitOptions, wait};

use super::pid;
use super::process_table::{self, Process};

/// Kills a process group if its input closes before a second line, as it does when the supervisor
/// is killed. It is a shell so that it outlasts `pkill -9 packline`.
const WATCHDOG: &str =
    r#"trap '' HUP INT TERM; read -r group && { read -r _ || kill -s KILL -- "-$group"; }"#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Code(u8),
    /// By its number, since a real-time signal has no name.
    Signal(i32),
}

impl Exit {
    pub fn by(signal: Signal) -> Self {
        Self::Signal(signal as i32)
    }

    /// As a shell gives it.
    pub fn code(self) -> u8 {
        match self {
            Self::Code(code) => code,
            Self::Signal(signal) => (128 + signal) as u8,
        }
    }
}

/// A process group of the work that a signal has suspended.
#[derive(Clone, Copy)]
pub struct Suspension {
    pub group: Pid,
    pub signal: Signal,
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

    /// Collects the processes that have ended. Also tells if the command has been suspended since
    /// the last call.
    pub fn reap(&mut self) -> Option<Suspension> {
        let mut suspended_by = None;
        while let Ok(Some((process, status))) = wait(WaitOptions::NOHANG | WaitOptions::UNTRACED) {
            if process.as_raw_pid() == self.leader.as_raw() {
                let code = status.exit_status().map(|code| Exit::Code(code as u8));
                self.exit = code.or(status.terminating_signal().map(Exit::Signal));
                suspended_by = status.stopping_signal().and_then(|it| Signal::try_from(it).ok());
            }
        }
        suspended_by.map(|signal| Suspension { group: self.leader, signal })
    }

    /// The other processes that are suspended. Only a parent is told of that, so the command of
    /// `timeout` has to be looked up.
    pub fn suspended_descendants(&self) -> Vec<Suspension> {
        let others = process_table::descendants_quickly().into_iter();
        let suspension =
            |it: Process| Some(Suspension { group: it.group, signal: it.suspended_by? });
        others.filter(|process| process.id != self.leader).filter_map(suspension).collect()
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
        let is_stray = |it: &Process| it.group != self.leader && it.id != pid(&self.watchdog);
        process_table::descendants().into_iter().filter(is_stray).map(|it| it.id).collect()
    }
}
