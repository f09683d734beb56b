//! Starts a command on a user's behalf: with a clean environment, and never as root.
//!
//! The supervisor starts `packline supervise --exec`. That process changes its account, enters the
//! directory, opens the output, and then becomes the command. So the files are opened with the user's
//! rights alone, and a file system that hangs cannot keep the supervisor from stopping the job.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use packline_remote::text::note;
use serde::{Deserialize, Serialize};

use super::program::{NOT_EXECUTABLE, NOT_FOUND, find_fault, program_of, start_error};
use super::{account, handover};

/// The `PATH` of a command that has none of its own.
const DEFAULT_PATH: &str = "/usr/local/bin:/usr/bin:/bin";

#[derive(Serialize, Deserialize)]
pub struct UserCommand {
    /// The account to change to. Without one, the command runs as the launcher's.
    pub account: Option<String>,
    pub args: Vec<OsString>,
    /// The working directory. Like `output`, it may be relative to the account's home.
    pub directory: PathBuf,
    /// The file that the output is appended to. Without one, the output is inherited.
    pub output: Option<PathBuf>,
    /// The variables besides the account's own. Of two with the same name, the later one counts.
    pub variables: Vec<(String, OsString)>,
}

/// The supervisor's end of the socket on which a command that could not start says why.
pub struct StartFailure(UnixStream);

impl StartFailure {
    pub fn new(socket: UnixStream) -> Self {
        Self(socket)
    }

    /// Returns the reason, if there is one. Call this once the command has exited.
    pub fn reason(mut self) -> Option<String> {
        let mut reason = Vec::new();
        self.0.set_nonblocking(true).ok()?;
        drop(self.0.read_to_end(&mut reason));
        String::from_utf8(reason).ok().filter(|reason| !reason.is_empty())
    }
}

/// Why a command did not start. Everyone who may read the job sees the reason, so it quotes nothing
/// of the command.
struct Fault {
    exit_code: u8,
    reason: String,
}

impl From<String> for Fault {
    fn from(reason: String) -> Self {
        Self { exit_code: NOT_EXECUTABLE, reason }
    }
}

/// Becomes the command that the supervisor sends. Returns an exit code only if that fails.
pub fn exec_user_command() -> packline_remote::Result<u8> {
    let (command, mut supervisor) = handover::receive::<UserCommand>()?;
    let Err(Fault { exit_code, reason }) = command.exec();
    supervisor.write_all(reason.as_bytes())?;
    Ok(exit_code)
}

impl UserCommand {
    fn exec(&self) -> Result<std::convert::Infallible, Fault> {
        // A new session has no controlling terminal, so the command cannot type on the launcher's.
        nix::unistd::setsid().map_err(|error| format!("cannot start a session: {error}"))?;
        let user = account::switch_to(self.account.as_deref())?;
        let home = user.as_ref().map_or("/".into(), |user| user.dir.clone());
        let directory = home.join(&self.directory);
        std::env::set_current_dir(&directory)
            .map_err(|error| format!("cannot enter its directory: {error}"))?;

        let mut command = Command::new(program_of(&self.args));
        command.args(self.args.iter().skip(1)).stdin(Stdio::null());
        command
            .env_clear()
            .env("PATH", DEFAULT_PATH)
            .envs(user.iter().flat_map(account::variables));
        command
            .envs(self.variables.iter().cloned())
            .env("PWD", std::env::current_dir().unwrap_or(directory));
        if let Some(output) = &self.output {
            let open = || {
                let file = File::options().create(true).append(true).open(home.join(output))?;
                io::Result::Ok((file.try_clone()?, file))
            };
            let (out, err) = open().map_err(|error| format!("cannot open its output: {error}"))?;
            command.stdout(out).stderr(err);
        }
        let error = command.exec();

        // Standard error is now the command's output, where the program may be named.
        let path = command.get_envs().find_map(|(name, value)| value.filter(|_| name == "PATH"));
        let (exit_code, reason) = find_fault(&self.args, path).map_or_else(
            || {
                let is_missing = error.kind() == ErrorKind::NotFound;
                (if is_missing { NOT_FOUND } else { NOT_EXECUTABLE }, start_error(&error))
            },
            |(code, reason)| (code, reason.into()),
        );
        note(format!("packline: cannot start {:?}: {reason}", program_of(&self.args)));
        Err(Fault { exit_code, reason: format!("cannot start its program: {reason}") })
    }
}
