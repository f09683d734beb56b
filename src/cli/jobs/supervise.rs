//! The hidden command `packline supervise`.

use std::ffi::OsString;

use packline_launcher::{exec_user_command, supervise};

use crate::cli::Failure;

/// Supervise one job; `run` and `launch` start this themselves
#[derive(clap::Args)]
pub struct Args {
    /// Says which part a launcher's supervisor has, so that a later launcher can find it
    #[arg(long)]
    label: Option<String>,
    /// Becomes the command that a supervisor sends on standard input
    #[arg(long, exclusive = true)]
    exec: bool,
    #[arg(required_unless_present_any = ["label", "exec"])]
    command: Vec<OsString>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let exit_code = if args.exec {
        exec_user_command()
    } else {
        supervise(&args.command, args.label.is_some())
    };
    Failure::from_exit_code(exit_code?)
}
