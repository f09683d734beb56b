//! Names a process so that it can be recognized later, even after its id was given to another.

use std::{fmt, fs};

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, gethostname};
use serde::{Deserialize, Serialize};

use super::process_table;

/// Keeps a process's name within the 200 characters that the server takes.
const MAX_MACHINE_CHARS: usize = 100;

/// A process of this machine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalProcess {
    id: i32,
    /// When the process started, in clock ticks since the boot. It is 0 where that is not known.
    started: u64,
}

impl LocalProcess {
    pub fn of(id: Pid) -> Self {
        Self { id: id.as_raw(), started: process_table::find(id).map_or(0, |found| found.started) }
    }

    pub fn is_alive(self) -> bool {
        let id = Pid::from_raw(self.id);
        match process_table::find(id) {
            Some(found) => found.started == self.started && !found.has_exited,
            None => kill(id, None) != Err(Errno::ESRCH),
        }
    }

    pub fn signal(self, signal: Signal) {
        if self.is_alive() {
            let _ = kill(Pid::from_raw(self.id), signal);
        }
    }
}

/// The `process` of a lease or a claim. Its text is `MACHINE:PID:STARTED:BOOT:NAMESPACE`.
#[derive(Clone, Debug, PartialEq)]
pub struct ProcessName {
    machine: String,
    process: LocalProcess,
    boot: String,
    /// The namespace of process ids. Each container has its own.
    namespace: String,
}

/// What one process can tell about another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Liveness {
    Alive,
    Dead,
    /// It ran under this machine's name, but in another container, such as an earlier start of ours.
    InOtherContainer,
    OnOtherMachine,
}

impl ProcessName {
    pub fn this() -> Self {
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
        Self {
            machine: machine_name().chars().take(MAX_MACHINE_CHARS).collect(),
            process: LocalProcess::of(Pid::this()),
            boot: boot.trim().into(),
            namespace: namespace.to_string_lossy().chars().filter(char::is_ascii_digit).collect(),
        }
    }

    /// Returns `None` for text of another form, since other programs may take leases and claims too.
    pub fn parse(text: &str) -> Option<Self> {
        let fields: Vec<_> = text.rsplitn(5, ':').collect();
        let [namespace, boot, started, id, machine] = fields[..] else { return None };
        let id = id.parse().ok().filter(|&id| id > 0)?;
        let process = LocalProcess { id, started: started.parse().ok()? };
        Some(Self {
            machine: machine.into(),
            process,
            boot: boot.into(),
            namespace: namespace.into(),
        })
    }

    /// Looks for the process with this name. The name may be any client's text, so a process that
    /// is found in this way must never be sent a signal.
    pub fn look_for(&self, name: &str) -> Liveness {
        match Self::parse(name).filter(|other| other.machine == self.machine) {
            None => Liveness::OnOtherMachine,
            Some(other) if other.boot != self.boot => Liveness::Dead,
            Some(other) if other.namespace != self.namespace => Liveness::InOtherContainer,
            Some(other) if other.process.is_alive() => Liveness::Alive,
            Some(_) => Liveness::Dead,
        }
    }

    /// Describes the process for a user.
    pub fn describe(&self) -> String {
        format!("process {} on {}", self.process.id, self.machine)
    }
}

impl fmt::Display for ProcessName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { machine, process: LocalProcess { id, started }, boot, namespace } = self;
        write!(f, "{machine}:{id}:{started}:{boot}:{namespace}")
    }
}

pub fn machine_name() -> String {
    gethostname().unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_process_is_alive_only_if_every_field_of_its_name_fits() {
        let this = ProcessName::this();
        let look_for = |change: fn(&mut ProcessName)| {
            let mut other = this.clone();
            change(&mut other);
            this.look_for(&other.to_string())
        };
        assert_eq!(look_for(|_| {}), Liveness::Alive);
        assert_eq!(look_for(|other| other.process.started += 1), Liveness::Dead);
        assert_eq!(look_for(|other| other.process.id = i32::MAX), Liveness::Dead);
        assert_eq!(look_for(|other| other.boot.push('0')), Liveness::Dead);
        assert_eq!(look_for(|other| other.namespace.push('0')), Liveness::InOtherContainer);
        assert_eq!(look_for(|other| other.machine.push(':')), Liveness::OnOtherMachine);
        assert_eq!(look_for(|other| other.process.id = -1), Liveness::OnOtherMachine);
        assert_eq!(this.look_for("pod/train-0"), Liveness::OnOtherMachine);
    }
}
