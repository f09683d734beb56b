//! What a supervisor is told to do, and how one is started.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::cli::Failure;
use crate::cli::connection::{ServerArgs, duration, session_path};
use crate::cli::console::note;
use crate::cli::jobs::mesh::{JobKey, Mesh, Session};

/// It holds the token, so it is not among the arguments, which every user of a machine can read.
pub const VARIABLE: &str = "PACKLINE_ASSIGNMENT";

// The flags that `run` and `launch` share.
#[derive(clap::Args)]
pub struct WorkArgs {
    /// How long before its job's end a command gets TERM [default: a tenth of the job, 10s at most]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub grace: Option<Duration>,
    /// The program and its arguments, which no shell reads
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    pub command: Vec<OsString>,
}

#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub server: ServerArgs,
    pub session: Session,
    pub job: JobKey,
    pub grace: Option<Duration>,
    pub starter: Starter,
}

/// The command that started the supervisor.
#[derive(Clone, Serialize, Deserialize)]
pub enum Starter {
    Run { pid: u32, is_quiet: bool },
    Launch { record: PathBuf, output: Option<PathBuf> },
}

impl Assignment {
    pub fn mesh(&self) -> Result<Mesh, Failure> {
        let (client, path) = (self.server.client()?, session_path(Some(&self.session.id))?);
        Ok(Mesh { client, path, session: self.session.clone() }.without_retries())
    }

    pub fn of_this_process() -> Result<Self, Failure> {
        let json = std::env::var(VARIABLE).unwrap_or_default();
        serde_json::from_str(&json)
            .map_err(|_| Failure::usage("only `run` and `launch` start this: use one of them"))
    }

    /// The supervisor has a process group of its own, so that a signal to ours does not reach it.
    pub fn start_supervisor(&self, command: &[OsString]) -> io::Result<Child> {
        let mut supervisor = Command::new(this_program()?);
        supervisor.arg0("packline").args(["supervise", "--"]).args(command);
        if matches!(self.starter, Starter::Launch { .. }) {
            supervisor.stdin(Stdio::null());
        }
        supervisor.env(VARIABLE, serde_json::to_string(self)?).process_group(0).spawn()
    }
}

/// On Linux it is still this version after an upgrade has replaced the file.
fn this_program() -> io::Result<PathBuf> {
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}

/// A line of a launcher's log.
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

    /// For use while work runs: a write to a full pipe would hold up TERM and KILL.
    pub fn warn_later(&self, line: String) {
        let starter = self.clone();
        drop(std::thread::Builder::new().spawn(move || starter.warn(line)));
    }

    pub fn inform(&self, line: String) {
        if !matches!(self, Self::Run { is_quiet: true, .. }) {
            self.warn(line);
        }
    }
}
