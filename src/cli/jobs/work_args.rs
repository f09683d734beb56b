//! The flags that describe a job's command, which `run` and `launch` share.

use std::ffi::OsString;
use std::time::Duration;

use packline_launcher::JobCommand;

use crate::cli::connection::duration;

#[derive(clap::Args)]
pub struct CommandArgs {
    /// How long before its job's end a command gets TERM [default: a tenth of the job, 10s at most]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    grace: Option<Duration>,
    /// The program and its arguments, which no shell reads
    #[arg(value_name = "COMMAND", trailing_var_arg = true)]
    command: Vec<OsString>,
}

impl CommandArgs {
    pub fn job_command(&self) -> JobCommand {
        JobCommand { args: self.command.clone(), grace: self.grace }
    }
}
