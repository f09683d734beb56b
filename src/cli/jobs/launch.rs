//! The command `packline launch`.

use std::path::PathBuf;

use packline_launcher::{LaunchOptions, check_program, launch};

use super::work_args::CommandArgs;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;

const EXAMPLES: &str = "\
Examples:
  packline launch --output logs -- ./start-job
  packline launch -- sh -c 'echo \"$JOB_ID has ${JOB_WIDTH}x$JOB_HEIGHT at $JOB_X,$JOB_Y\"'";

/// Run a command here for every job that starts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Writes each command's output to job-INDEX.out in this folder
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Where it records which commands it has started [default: ~/.local/state/packline]
    #[arg(long, value_name = "DIR", env = "PACKLINE_STATE")]
    state: Option<PathBuf>,
    #[command(flatten)]
    command: CommandArgs,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let command = args.command.job_command();
    check_program(&command.args).map_err(|(_, message)| Failure::Failed(message))?;
    let options = LaunchOptions { command, output: args.output.clone(), state: args.state.clone() };
    Ok(launch(&args.session.open_mesh()?, &options)?)
}
