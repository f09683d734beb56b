//! What a supervisor is told to do, and how a supervisor is started.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use packline_remote::text::note;
use packline_remote::{Connection, Error, JobKey, Mesh, MeshSnapshot, Result};
use serde::{Deserialize, Serialize};

/// The environment variable that passes an assignment to its supervisor. An assignment contains the
/// token, so it must not be passed as an argument: every user of the machine can read arguments.
pub const ASSIGNMENT_VARIABLE: &str = "PACKLINE_ASSIGNMENT";

/// The command to run for a job, and how it is stopped.
pub struct JobCommand {
    /// The program and its arguments.
    pub args: Vec<OsString>,
    /// How long before its job's end the command gets SIGTERM. The default depends on the job's
    /// duration.
    pub grace: Option<Duration>,
}

/// The job that a supervisor is to run.
///
/// After an upgrade, an earlier release may start a supervisor of this release, so the JSON format
/// must not change.
#[derive(Serialize, Deserialize)]
pub struct Assignment {
    #[serde(rename = "server")]
    pub connection: Connection,
    pub session: MeshSnapshot,
    pub job: JobKey,
    pub grace: Option<Duration>,
    pub starter: Starter,
}

/// The subcommand that started the supervisor: `packline run` or `packline launch`.
#[derive(Clone, Serialize, Deserialize)]
pub enum Starter {
    Run { pid: u32, is_quiet: bool },
    Launch { record: PathBuf, output: Option<PathBuf> },
}

impl Assignment {
    pub fn mesh(&self) -> Result<Mesh> {
        let (connection, snapshot) = (self.connection.clone(), self.session.clone());
        Ok(Mesh { server: connection.client()?, connection, snapshot }.without_retries())
    }

    pub fn from_environment() -> Result<Self> {
        let json = std::env::var(ASSIGNMENT_VARIABLE).unwrap_or_default();
        serde_json::from_str(&json)
            .map_err(|_| Error::Usage("only `run` and `launch` start this: use one of them".into()))
    }

    /// Starts the supervisor in a process group of its own, so that a signal to this process's
    /// group does not reach it.
    pub fn start_supervisor(&self, command: &[OsString]) -> io::Result<Child> {
        let mut supervisor = Command::new(this_program()?);
        supervisor.arg0("packline").args(["supervise", "--"]).args(command);
        if matches!(self.starter, Starter::Launch { .. }) {
            supervisor.stdin(Stdio::null());
        }
        supervisor.env(ASSIGNMENT_VARIABLE, serde_json::to_string(self)?).process_group(0).spawn()
    }
}

/// Returns the path of this program. On Linux the path still leads to this version after an upgrade
/// has replaced the file.
fn this_program() -> io::Result<PathBuf> {
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}

/// Writes a line of the launcher's log, with the time.
pub fn log(line: String) {
    note(format!("{} {line}", jiff::ZonedDateTime::now().strftime("%Y-%m-%d %H:%M:%S")));
}

impl Starter {
    pub fn warn(&self, line: String) {
        match self {
            Self::Run { .. } => note(format!("packline: {line}")),
            Self::Launch { .. } => log(line),
        }
    }

    /// Warns from another thread. Use this while the command runs, because a write to a full pipe
    /// would delay TERM and KILL.
    pub fn warn_in_background(&self, line: String) {
        let starter = self.clone();
        drop(std::thread::Builder::new().spawn(move || starter.warn(line)));
    }

    /// Prints a line, unless the starter is `packline run --quiet`.
    pub fn inform(&self, line: String) {
        if !matches!(self, Self::Run { is_quiet: true, .. }) {
            self.warn(line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_assignment_in_the_form_of_release_0_2_0_is_read() {
        let json = r#"{
            "server": {"server": "http://127.0.0.1:8080", "token": "t",
                       "retry_for": {"secs": 10, "nanos": 0}},
            "session": {"id": "pod", "container": [8, 8], "clock": "wall",
                        "created_at": "2027-01-31T09:00:00Z", "last_event": 3,
                        "stats": {"now": 1801386000.5, "waiting": 0, "held": 0, "running": 1, "busy": 4}},
            "job": {"index": 7, "submitted": 1801386000.25},
            "grace": null,
            "starter": {"Launch": {"record": "/state/7", "output": null}}
        }"#;
        let assignment: Assignment = serde_json::from_str(json).unwrap();
        assert_eq!((assignment.job.index, assignment.connection.token.as_deref()), (7, Some("t")));
        assert_eq!(assignment.session.now().to_string(), "1801386000.5");
    }
}
