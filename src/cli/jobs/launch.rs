//! The command `packline launch`.

use std::path::PathBuf;

use packline_launcher::{LaunchOptions, check_program, launch};

use super::work_args::CommandArgs;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;

const EXAMPLES: &str = "\
Without a COMMAND, each job's own command is run, and a job that has none is left alone.

Examples:
  packline launch --host a --devices CUDA_VISIBLE_DEVICES --as-owner
  packline launch --output logs -- ./start-job
  packline launch -- sh -c 'echo \"$JOB_ID has ${JOB_WIDTH}x$JOB_HEIGHT at $JOB_X,$JOB_Y\"'";

/// Run a command here for every job that starts
///
/// Exit code 0 finishes the job, and any other fails it. Commands have no standard input. A second
/// launcher is refused, unless the first has stopped, is a dead process of the same machine and
/// container, or has been silent for half of the session's host timeout. If the launcher cannot
/// start its program, it exits with 1 and leaves the jobs to the next launcher.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// In a session of hosts: the host that this machine is [default: this machine's name]
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// Sets this variable to a part's processors too, such as CUDA_VISIBLE_DEVICES
    #[arg(long, value_name = "VARIABLE", value_parser = variable_name)]
    devices: Option<String>,
    /// Runs each command as the account with the name of its job's owner; needs root
    #[arg(long)]
    as_owner: bool,
    /// Runs jobs' commands even if the server has no tokens, so that anyone can submit one
    #[arg(long)]
    allow_anonymous: bool,
    /// Writes the output of COMMAND to job-INDEX.out in this folder
    ///
    /// A job of several parts has job-INDEX-PART.out. An earlier file of that name is renamed to
    /// end in .1, or the next free number.
    #[arg(long, short, value_name = "DIR", requires = "command")]
    output: Option<PathBuf>,
    /// With a server of 0.2.0: where it records what it has started [default: ~/.local/state/packline]
    ///
    /// Keep this folder until the jobs from before the server's upgrade are over. Such a server has
    /// no leases, so only a second launcher with the same folder is refused, and a report is tried
    /// only until the job's end.
    #[arg(long, value_name = "DIR", env = "PACKLINE_STATE")]
    state: Option<PathBuf>,
    #[command(flatten)]
    command: CommandArgs,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let command = args.command.job_command();
    if !command.args.is_empty() {
        check_program(&command.args).map_err(|(_, message)| Failure::Failed(message))?;
    }
    let options = LaunchOptions {
        command,
        output: args.output.clone(),
        state: args.state.clone(),
        host: args.host.clone(),
        devices: args.devices.clone(),
        as_owner: args.as_owner,
        allows_anonymous: args.allow_anonymous,
    };
    Ok(launch(&args.session.open_mesh()?, &options)?)
}

fn variable_name(text: &str) -> Result<String, &'static str> {
    let is_name = text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    is_name.then(|| text.into()).ok_or("give the name of a variable, of letters, digits and _")
}
