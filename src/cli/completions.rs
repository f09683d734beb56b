//! `packline completions`: a script that completes commands and flags in a shell.

use std::io::{self, Write};

use clap_complete::Shell;

use super::Failure;

const EXAMPLES: &str = "\
Examples:
  source <(packline completions bash)
  packline completions fish > ~/.config/fish/completions/packline.fish";

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will run the script
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Result<(), Failure> {
    // The generator panics if a write fails, as it does on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "packline", &mut script);
    io::stdout().write_all(&script).map_err(Failure::from)
}
