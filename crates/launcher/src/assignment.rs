//! What a supervisor is told to do, and how a supervisor is started.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use packline_remote::text::note;
use packline_remote::times::local_zone;
use packline_remote::{Connection, Error, JobKey, Mesh, MeshSnapshot, Result};
use serde::{Deserialize, Serialize};

use super::claim::PartKey;
use super::handover;
use super::label::{LABEL_PREFIX, Label};
use super::process_id::LocalProcess;

/// The environment variable in which `run` passes an assignment. An assignment contains the token,
/// so it must not be passed as an argument: every user of the machine can read arguments.
pub const ASSIGNMENT_VARIABLE: &str = "PACKLINE_ASSIGNMENT";
/// The variables that are hidden from a launcher's command. The command runs other people's jobs,
/// and those people must not get the launcher's rights.
const SECRETS: [&str; 4] =
    ["PACKLINE_TOKEN", "PACKLINE_WRITE_TOKENS", "PACKLINE_READ_TOKENS", "PACKLINE_DATABASE"];
/// The timeout of a claim, a report or a heartbeat. It is short, because a job waits for each.
pub const REQUEST_TIMEOUT: Duration = Duration::from_secs(5);
/// The message of a part that a later supervisor or the launcher has to report.
pub const SUPERVISOR_DIED: &str = "its supervisor died, and its command is not run a second time";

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
/// may only gain optional fields.
#[derive(Clone, Serialize, Deserialize)]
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
    Launch(Launch),
}

/// What only the supervisors of a launcher are told.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Launch {
    /// The job's record in the ledger.
    pub record: Option<PathBuf>,
    /// The file for the output of the launcher's own command.
    pub output: Option<PathBuf>,
    /// The part to claim, unless the server is of version 0.2.0.
    pub leased: Option<LeasedPart>,
    /// The earlier supervisors on the same processors, which must be gone before the command starts.
    pub in_the_way: Vec<LocalProcess>,
    /// One more variable for the numbers of the part's processors.
    pub devices: Option<String>,
    pub as_owner: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct LeasedPart {
    pub part: PartKey,
    /// The key of the launcher's lease.
    pub lease: String,
}

/// What a supervisor's exit code tells its launcher.
#[derive(Clone, Copy, PartialEq)]
pub enum LaunchExit {
    /// The server expects nothing more of this part.
    Settled = 0,
    /// No command can start here. The job is unchanged.
    CannotLaunch = 1,
    /// The part may still need to be started or reported.
    Unsettled = 10,
    /// No command can start here, which showed only after the part was claimed.
    CannotLaunchClaimed = 11,
}

impl LaunchExit {
    pub fn of(is_settled: bool) -> Self {
        if is_settled { Self::Settled } else { Self::Unsettled }
    }

    pub fn from_code(code: i32) -> Self {
        let others = [Self::Settled, Self::Unsettled, Self::CannotLaunchClaimed];
        others.into_iter().find(|&exit| exit as i32 == code).unwrap_or(Self::CannotLaunch)
    }
}

impl Assignment {
    pub fn mesh(&self) -> Result<Mesh> {
        let (connection, snapshot) = (self.connection.clone(), self.session.clone());
        Ok(Mesh { server: connection.client()?, connection, snapshot }.without_retries())
    }

    pub fn leased_part(&self) -> Option<&LeasedPart> {
        self.starter.launch()?.leased.as_ref()
    }

    pub fn receive(has_label: bool) -> Result<Self> {
        let assignment = if has_label {
            handover::hide_secrets();
            handover::receive().ok().map(|(assignment, _)| assignment)
        } else {
            serde_json::from_str(&std::env::var(ASSIGNMENT_VARIABLE).unwrap_or_default()).ok()
        };
        assignment.ok_or_else(|| {
            Error::Usage("only `run` and `launch` start this: use one of them".into())
        })
    }

    /// Starts the supervisor of `packline run`, which passes its standard input on to the command.
    /// Every supervisor has a process group of its own, so that a signal to its starter's group does
    /// not reach it.
    pub fn start_for_run(&self, command: &[OsString]) -> io::Result<Child> {
        let mut supervisor = handover::this_program()?;
        supervisor.args(["supervise", "--"]).args(command);
        supervisor.env(ASSIGNMENT_VARIABLE, serde_json::to_string(self)?).process_group(0).spawn()
    }

    /// Starts a supervisor of `packline launch`, whose environment holds no secret.
    pub fn start_for_launch(&self, label: &Label, command: &[OsString]) -> io::Result<Child> {
        let mut supervisor = handover::this_program()?;
        supervisor.args(&LABEL_PREFIX[1..]).arg(serde_json::to_string(label)?);
        supervisor.arg("--").args(command).process_group(0);
        for name in SECRETS {
            supervisor.env_remove(name);
        }
        Ok(handover::spawn_with(supervisor, self, Command::spawn)?.0)
    }
}

/// Writes a line of the launcher's log, with the time.
pub fn log(line: String) {
    let now = Timestamp::now().to_zoned_datetime(local_zone().unwrap_or(TimeZone::UTC));
    note(format!("{} {line}", now.strftime("%Y-%m-%d %H:%M:%S")));
}

impl Starter {
    pub fn launch(&self) -> Option<&Launch> {
        if let Self::Launch(launch) = self { Some(launch) } else { None }
    }

    pub fn warn(&self, line: String) {
        match self {
            Self::Run { .. } => note(format!("packline: {line}")),
            Self::Launch(_) => log(line),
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
