//! The command `packline submit`.

use packline_api::{JobRequest, JobState};
use packline_remote::Mesh;
use packline_remote::describe::{placement, status_line};

use super::job_args::JobArgs;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print, print_json, printable};

const EXAMPLES: &str = "\
Examples:
  packline submit --size 4x2 --duration 2h --id train
  packline submit --processors 16 --duration 30m --after train --label model=small
  packline wait \"$(packline submit -n 4 -t 10m)\"";

/// Book a job on a mesh, and print its id
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// Prints the job as JSON
    #[arg(long)]
    json: bool,
    /// A command is accepted only so that the error can tell users of sbatch what to do instead.
    #[arg(hide = true)]
    command: Vec<std::ffi::OsString>,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    if !args.command.is_empty() {
        return Err(Failure::usage(
            "submit takes no command: use `packline run` to run one here, or tell the session's \
             launcher what to run with --label",
        ));
    }
    let mesh = args.session.open_mesh()?;
    let request = args.job.request(&mesh, "job")?;
    if args.job.dry_run {
        return dry_run(&mesh, &request, args.json);
    }
    let job = mesh.submit(&request)?;
    if args.json {
        return print_json(&job);
    }
    let repeat_prefix = if job.is_new() { "" } else { "this was submitted before: " };
    note(format!("{repeat_prefix}{}", status_line(&job, &mesh.snapshot.time_format())));
    print(format!("{}\n", printable(job.id.as_deref().unwrap_or_default())))
}

/// Prints when and where the job would start.
pub fn dry_run(mesh: &Mesh, request: &JobRequest, as_json: bool) -> Result<(), Failure> {
    let job = mesh.client().dry_run_job(request).map_err(|error| mesh.reword_refusal(error))?;
    if as_json {
        return print_json(&job);
    }
    print(match job.state.known() {
        Some(JobState::Running) => format!("it would start now, on {}\n", placement(&job)),
        Some(JobState::Waiting) => {
            let start = mesh.snapshot.time_format().show_with_wait(job.start);
            format!("it would start at {start}, on {}\n", placement(&job))
        }
        _ => format!("it would be {}\n", printable(&job.state.to_string())),
    })
}
