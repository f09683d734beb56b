//! The command `packline run`.

use packline_launcher::{RunOptions, add_run_label, check_program, restrict_to_this_host};

use super::job_args::JobArgs;
use super::submit::dry_run;
use super::work_args::CommandArgs;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::note;

const EXAMPLES: &str = "\
Examples:
  packline run --size 4x2 --duration 2h -- ./train --epochs 3
  packline run -n 1 -t 30m -- bash
  packline run --host a -n 2 -t 1h -- ./train";

/// Book a job, run a command here once the job starts, and exit with the command's code
///
/// The exit code is 124 if the command is stopped at the job's end, 126 or 127 if it cannot be run,
/// 128 plus the signal after a signal, and 1 if someone else ended the job. Ctrl-C or TERM cancels
/// the job, and a second Ctrl-C kills at once. If `run` is killed or loses its terminal, the job
/// fails, or is cancelled if it still waited.
///
/// The command gets the terminal when it first reads it or changes its modes. From then on Ctrl-C
/// goes to the command, and cancels the job only if the command dies of it. Ctrl-Z never suspends
/// the work.
///
/// The job has the label packline.run, which keeps launchers away. It runs here as one part, so
/// --parts and --requeue are refused. With --preemptible the command is run again after each
/// eviction, without the input that it has already read.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("command", |command| command.required(true)))]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// Says nothing unless something goes wrong
    #[arg(long, short)]
    quiet: bool,
    /// Prints the job as JSON on standard error when it is over
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    command: CommandArgs,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let options = RunOptions {
        command: args.command.job_command(),
        is_quiet: args.quiet,
        prints_json: args.json,
    };
    if let Err((code, message)) = check_program(&options.command.args) {
        note(format!("error: {message}"));
        return Err(Failure::Exit(code));
    }
    let mesh = args.session.open_mesh()?;
    let mut request = args.job.request(&mesh, &options.id_prefix())?;
    restrict_to_this_host(&mesh, &mut request)?;
    add_run_label(&mut request);
    if args.job.dry_run {
        return dry_run(&mesh, &request, args.json);
    }
    Failure::from_exit_code(packline_launcher::run(&mesh, &request, &options)?)
}
