//! Starts a job's command.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use packline_api::JobCommand;
use packline_remote::describe::status_line;
use packline_remote::output_path;

use super::{Supervisor, sigttou};
use crate::environment::{job_variables, remove_job_variables};
use crate::follow::JobStatus;
use crate::processes::Processes;
use crate::program::program_of;
use crate::user_command::{StartFailure, UserCommand};
use crate::{handover, output};

pub struct Started {
    pub processes: Processes,
    /// Only a command that runs on a user's behalf can still fail to start.
    pub failure: Option<StartFailure>,
}

impl Supervisor<'_> {
    /// Starts the stored command if there is one, and otherwise the supervisor's own.
    pub(super) fn start(
        &self,
        status: &JobStatus,
        stored: Option<&JobCommand>,
    ) -> io::Result<Started> {
        let user_command = self.user_command(status, stored)?;
        let mut command = match user_command {
            Some(_) => {
                let mut command = handover::this_program()?;
                command.args(["supervise", "--exec"]).env_clear();
                command
            }
            None => self.own_command(status),
        };
        if let Some(path) = self.assignment.starter.launch().and_then(|own| own.output.as_ref()) {
            self.redirect_output(&mut command, path)?;
        }
        self.assignment.starter.inform(status_line(&status.job, &self.time_format()));
        // Unblock SIGTTOU while the command is started, because the command inherits the signal
        // mask.
        sigttou().thread_unblock()?;
        let started = match user_command {
            Some(message) => handover::spawn_with(command, &message, Processes::start)
                .map(|(processes, socket)| (processes, Some(StartFailure::new(socket)))),
            None => Processes::start(&mut command).map(|processes| (processes, None)),
        };
        sigttou().thread_block()?;
        started.map(|(processes, failure)| Started { processes, failure })
    }

    fn own_command(&self, status: &JobStatus) -> Command {
        let mut command = Command::new(program_of(self.command));
        remove_job_variables(&mut command);
        command.args(self.command.iter().skip(1)).envs(job_variables(status, self.assignment));
        if self.assignment.starter.launch().is_some() {
            command.stdin(Stdio::null());
        }
        command.process_group(0);
        command
    }

    /// Returns the command if it runs on a user's behalf: a stored one, or any under `--as-owner`.
    fn user_command(
        &self,
        status: &JobStatus,
        stored: Option<&JobCommand>,
    ) -> io::Result<Option<UserCommand>> {
        let as_owner = self.assignment.starter.launch().is_some_and(|launch| launch.as_owner);
        let account = status.job.owner.as_deref().filter(|_| as_owner).map(String::from);
        let mut command = match stored {
            Some(stored) => UserCommand {
                account,
                args: stored.args.iter().map(Into::into).collect(),
                directory: stored.directory.clone().unwrap_or_default().into(),
                output: Some(output_path(&status.job, stored)),
                variables: (stored.environment.iter())
                    .map(|(name, value)| (name.clone(), value.into()))
                    .collect(),
            },
            None if as_owner => UserCommand {
                account,
                args: self.command.to_vec(),
                directory: std::env::current_dir()?,
                output: None,
                variables: Vec::from_iter(
                    std::env::var_os("PATH").map(|path| ("PATH".into(), path)),
                ),
            },
            None => return Ok(None),
        };
        let variables = job_variables(status, self.assignment).into_iter();
        command.variables.extend(variables.map(|(name, value)| (name, value.into())));
        Ok(Some(command))
    }

    fn redirect_output(&self, command: &mut Command, path: &Path) -> io::Result<()> {
        let with_path = |error| io::Error::other(format!("{}: {error}", path.display()));
        let (file, earlier) = output::create(path).map_err(with_path)?;
        if let Some(earlier) = earlier {
            let line = format!("earlier output is now in {}", earlier.display());
            self.assignment.starter.inform(line);
        }
        command.stdout(file.try_clone()?).stderr(file);
        Ok(())
    }
}
