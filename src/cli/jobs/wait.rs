//! The command `packline wait`.

use std::time::Duration;

use packline_api::JobState;
use packline_remote::describe::status_line;
use packline_remote::retry_while_unavailable;

use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const POLL_TIMEOUT: Duration = Duration::from_secs(15);
/// The exit code if a job failed or was cancelled.
const NOT_ALL_FINISHED: u8 = 4;

/// Wait until jobs are over; the exit code is 0 only if all finished
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline wait train evaluate && echo done")]
pub struct Args {
    /// A job's id or index
    #[arg(value_name = "JOB", required = true)]
    jobs: Vec<String>,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let mut jobs = mesh.find_jobs(&args.jobs)?;
    let mesh = mesh.without_retries();
    for job in &mut jobs {
        while !job.is_over() {
            *job = retry_while_unavailable(note, || mesh.wait_for_next_state(job, POLL_TIMEOUT))?;
        }
        if !args.json {
            note(status_line(job, &mesh.snapshot.time_format()));
        }
    }
    let printed = if args.json { print_json(&jobs) } else { Ok(()) };
    if jobs.iter().any(|job| job.state != JobState::Finished) {
        return Err(Failure::Exit(NOT_ALL_FINISHED));
    }
    printed
}
