//! Lends the terminal of `packline run` to its command.
//!
//! Only the foreground process group may read a terminal, and the command has groups of its own. A
//! group is put in the foreground only when one of its processes first tries to use the terminal.
//! Until then Ctrl-C reaches `run`, and a pager that `run` is piped into keeps the keyboard.

use std::fs::File;

use nix::sys::signal::{Signal, killpg};
use nix::sys::termios::{SetArg, Termios, tcgetattr, tcsetattr};
use nix::unistd::{Pid, getpgid, getppid, tcgetpgrp, tcsetpgrp};

use super::processes::Suspension;

/// The controlling terminal. The thread that uses it must have blocked SIGTTOU, since the
/// supervisor is in the background.
pub struct Terminal {
    device: File,
    /// The process group of `run`.
    owner: Pid,
    /// A group of the job that is suspended until it gets the terminal.
    wanted_by: Option<Pid>,
    /// The group that the terminal was last lent to.
    borrower: Option<Pid>,
    modes_before_lending: Option<Termios>,
}

impl Terminal {
    pub fn open() -> Option<Self> {
        let (device, owner) = (File::open("/dev/tty").ok()?, getpgid(Some(getppid())).ok()?);
        Some(Self { device, owner, wanted_by: None, borrower: None, modes_before_lending: None })
    }

    pub fn was_lent(&self) -> bool {
        self.modes_before_lending.is_some()
    }

    /// Lends the terminal to a group that was suspended for trying to use it. Call this often,
    /// because a `packline run` in the background can lend the terminal only after the user's `fg`.
    pub fn lend_if_wanted(&mut self, suspensions: impl Iterator<Item = Suspension>) {
        let Ok(foreground) = tcgetpgrp(&self.device) else { return };
        let is_lent = self.borrower == Some(foreground);
        for Suspension { group, signal } in suspensions {
            // Undo Ctrl-Z, which would leave nobody reading the terminal while the job's time runs
            // on.
            if is_lent && group == foreground {
                let _ = killpg(group, Signal::SIGCONT);
            } else if matches!(signal, Signal::SIGTTIN | Signal::SIGTTOU) {
                self.wanted_by = Some(group);
            }
        }
        // If the command is a shell, it passes the terminal among its own jobs, so do not take it
        // away.
        let is_free = foreground == self.owner || is_lent && killpg(foreground, None).is_err();
        if let Some(group) = self.wanted_by.take_if(|_| is_free) {
            let modes = self.modes_before_lending.take().or_else(|| tcgetattr(&self.device).ok());
            (self.modes_before_lending, self.borrower) = (modes, Some(group));
            let _ = tcsetpgrp(&self.device, group);
            let _ = killpg(group, Signal::SIGCONT);
        }
    }

    /// Returns the terminal to `run` once the processes are gone. If the supervisor stopped them,
    /// this also restores the terminal's modes, since they may have left the echo off.
    pub fn take_back(self, was_stopped: bool) {
        let Some(modes) = &self.modes_before_lending else { return };
        // A foreground group that still exists is not the job's: the user's shell has taken the
        // terminal back.
        if tcgetpgrp(&self.device).is_ok_and(|group| killpg(group, None).is_ok()) {
            return;
        }
        let _ = tcsetpgrp(&self.device, self.owner);
        if was_stopped {
            let _ = tcsetattr(&self.device, SetArg::TCSANOW, modes);
        }
    }
}
