//! The hidden command `packline supervise`.

use std::ffi::OsString;

use crate::cli::Failure;

/// Supervise one job; `run` and `launch` start this themselves
#[derive(clap::Args)]
pub struct Args {
    #[arg(required = true)]
    command: Vec<OsString>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    Failure::unless_zero(packline_launcher::supervise(&args.command)?)
}
