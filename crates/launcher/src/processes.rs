//! All the processes of one job's command.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;
use rustix::process::{WaitOptions, wait};

use super::process_table::{self, Process};
use super::signals::pid;

/// A shell script that reads a process group's id, and kills the group if the script's input closes
/// before a second line arrives. That happens when the supervisor is killed. The watchdog is a
/// shell so that it survives `pkill -9 packline`.
const WATCHDOG: &str =
    r#"trap '' HUP INT TERM; read -r group && { read -r _ || kill -s KILL -- "-$group"; }"#;

/// How a process ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Code(u8),
    /// The signal's number, since a real-time signal has no name.
    Signal(i32),
}

impl Exit {
    pub fn by(signal: Signal) -> Self {
        Self::Signal(signal as i32)
    }

    /// Returns the exit code that a shell would report.
    pub fn code(self) -> u8 {
        match self {
            Self::Code(code) => code,
            Self::Signal(signal) => (128 + signal) as u8,
        }
    }
}

/// A process group of the job that a signal has suspended.
#[derive(Clone, Copy)]
pub struct Suspension {
    pub group: Pid,
    pub signal: Signal,
}

/// The command's process group and, on Linux, every descendant that has left the group. Daemons,
/// the ranks of `mpirun` and a command under `timeout` all leave it.
pub struct Processes {
    /// The command's process id, which is also the id of its group.
    pub leader: Pid,
    /// How the command ended, once it has.
    pub exit: Option<Exit>,
    /// Whether the command is seen to have exited with no help from TERM: it had no handler for the
    /// signal when it exited, and no child whose exit could have ended it.
    pub exited_by_itself: bool,
    watchdog: Child,
}

impl Processes {
    /// The command must start in a process group of its own, or make one at once.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        // Orphans then become children of this process, so that they can still be found.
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
        let leader = pid(&command.spawn()?);
        let mut processes = Self { leader, exit: None, exited_by_itself: false, watchdog };
        processes.tell_watchdog(&leader.to_string());
        Ok(processes)
    }

    fn tell_watchdog(&mut self, line: &str) {
        if let Some(input) = &mut self.watchdog.stdin {
            // Ignore a watchdog that was killed, since the supervisor still controls the command.
            drop(input.write_all(format!("{line}\n").as_bytes()));
        }
    }

    /// Collects the processes that have exited. Returns a suspension if the command has been
    /// suspended since the last call.
    pub fn reap(&mut self) -> Option<Suspension> {
        let mut suspended_by = None;
        // Until an exited process is collected, the system still shows how it handled signals.
        let leader = self.exit.is_none().then(|| process_table::find(self.leader)).flatten();
        let is_plain_exit = leader.is_some_and(|leader| {
            leader.has_exited && !leader.handles_term && !leader.has_collected_child
        });
        while let Ok(Some((process, status))) = wait(WaitOptions::NOHANG | WaitOptions::UNTRACED) {
            if process.as_raw_pid() == self.leader.as_raw() {
                let code = status.exit_status().map(|code| Exit::Code(code as u8));
                self.exited_by_itself = is_plain_exit && code.is_some();
                self.exit = code.or(status.terminating_signal().map(Exit::Signal));
                suspended_by =
                    status.stopping_signal().and_then(|number| Signal::try_from(number).ok());
            }
        }
        suspended_by.map(|signal| Suspension { group: self.leader, signal })
    }

    /// Returns the suspensions of the other descendants. Only a process's parent is notified of a
    /// suspension, so they have to be looked up.
    pub fn suspended_descendants(&self) -> Vec<Suspension> {
        let others = process_table::descendants_from_child_lists().into_iter();
        let suspension_of = |process: Process| {
            Some(Suspension { group: process.group, signal: process.suspended_by? })
        };
        others.filter(|process| process.id != self.leader).filter_map(suspension_of).collect()
    }

    pub fn are_gone(&self) -> bool {
        // This process adopts every orphan, so any process that is left descends from one of its
        // children. Only `reap` removes children, so their list is complete.
        let is_watchdog = |process: &Process| process.id == pid(&self.watchdog);
        self.exit.is_some()
            && killpg(self.leader, None).is_err()
            && process_table::descendants_from_child_lists().iter().all(is_watchdog)
    }

    /// Sends a signal to each process once, and ignores processes that have exited meanwhile.
    pub fn signal(&self, signal: Signal) {
        let _ = killpg(self.leader, signal);
        for process in self.outside_group() {
            let _ = kill(process, signal);
        }
    }

    /// Ends the watchdog. Call this once the processes are gone, because their group's id may be
    /// reused.
    pub fn dismiss_watchdog(mut self) {
        self.tell_watchdog("done");
        drop(self.watchdog.wait());
    }

    /// Returns the descendants that are outside the command's group.
    fn outside_group(&self) -> Vec<Pid> {
        let is_outside =
            |process: &Process| process.group != self.leader && process.id != pid(&self.watchdog);
        process_table::descendants()
            .into_iter()
            .filter(is_outside)
            .map(|process| process.id)
            .collect()
    }
}
