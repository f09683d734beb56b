//! `packline wait`

use std::time::Duration;

use packline_api::JobState;

use super::describe::sentence;
use super::mesh::{JobName, Mesh, ride_out};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const POLL: Duration = Duration::from_secs(15);
const NOT_ALL_FINISHED: u8 = 4;

/// Wait until jobs are over; the exit code is 0 only if all finished
#[derive(clap::Args)]
#[command(after_help = "Example:\n  packline wait train evaluate && echo done")]
pub struct Args {
    /// A job's id or index
    #[arg(value_name = "JOB", required = true)]
    jobs: Vec<JobName>,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = Mesh::open(&args.session)?;
    let mut jobs = mesh.find_all(&args.jobs)?;
    let mesh = mesh.without_retries();
    for job in &mut jobs {
        while !job.is_over() {
            *job = ride_out(note, || mesh.next_state(job, POLL))?;
        }
        if !args.json {
            note(sentence(job, &mesh.session.times()));
        }
    }
    let printed = if args.json { print_json(&jobs) } else { Ok(()) };
    if jobs.iter().any(|job| job.state != JobState::Finished) {
        return Err(Failure::Exit(NOT_ALL_FINISHED));
    }
    printed
}
