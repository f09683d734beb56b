//! Lends the terminal of `run` to its command.
//!
//! Only the foreground process group may read a terminal, and the command has a group of its own.
//! It is put in the foreground when it first tries, and not before: until then Ctrl-C reaches
//! `run`, and a pager that `run` is piped into keeps the keyboard.

use std::fs::File;

use nix::sys::signal::{Signal, killpg};
use nix::sys::termios::{SetArg, Termios, tcgetattr, tcsetattr};
use nix::unistd::{Pid, getpgid, getppid, tcgetpgrp, tcsetpgrp};

/// The thread that uses it must have blocked SIGTTOU, since the supervisor is in the background.
pub struct Terminal {
    device: File,
    /// The process group of `run`.
    owner: Pid,
    /// The command is suspended until it gets the terminal.
    is_wanted: bool,
    modes_before_lending: Option<Termios>,
}

impl Terminal {
    pub fn open() -> Option<Self> {
        let (device, owner) = (File::open("/dev/tty").ok()?, getpgid(Some(getppid())).ok()?);
        Some(Self { device, owner, is_wanted: false, modes_before_lending: None })
    }

    pub fn was_lent(&self) -> bool {
        self.modes_before_lending.is_some()
    }

    /// Call it often: a `run` in the background has the terminal to lend only after `fg`.
    pub fn attend(&mut self, command: Pid, suspended_by: Option<Signal>) {
        match suspended_by {
            Some(Signal::SIGTTIN | Signal::SIGTTOU) => self.is_wanted = true,
            // Ctrl-Z would leave the terminal with nobody to read it, while the job's time runs on.
            Some(Signal::SIGTSTP | Signal::SIGSTOP) if tcgetpgrp(&self.device) == Ok(command) => {
                let _ = killpg(command, Signal::SIGCONT);
            }
            _ => {}
        }
        if self.is_wanted && tcgetpgrp(&self.device) == Ok(self.owner) {
            self.is_wanted = false;
            self.modes_before_lending = tcgetattr(&self.device).ok();
            let _ = tcsetpgrp(&self.device, command);
            let _ = killpg(command, Signal::SIGCONT);
        }
    }

    /// Call it when the work is gone. Work that was stopped may have left the terminal's echo off.
    pub fn take_back(self, was_stopped: bool) {
        let Some(modes) = &self.modes_before_lending else { return };
        // A group that still exists is not the work's: the shell has taken the terminal itself.
        if tcgetpgrp(&self.device).is_ok_and(|group| killpg(group, None).is_ok()) {
            return;
        }
        let _ = tcsetpgrp(&self.device, self.owner);
        if was_stopped {
            let _ = tcsetattr(&self.device, SetArg::TCSANOW, modes);
        }
    }
}
