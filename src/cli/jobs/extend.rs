//! The command `packline extend`.

use packline_api::Duration;
use packline_remote::describe::{job_name, status_line};
use packline_remote::times::{format_duration, round_to_millis};

use super::target::Target;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const EXAMPLES: &str = "\
Examples:
  packline extend train --by 30m
  packline extend train --duration 4h";

/// Give a job more time, if the jobs after it can keep their promises
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("time").required(true).args(["by", "duration"]))]
pub struct Args {
    /// The job's id or index
    job: String,
    /// How much time to add
    #[arg(long, value_name = "DURATION")]
    by: Option<Duration>,
    /// The job's new total duration
    #[arg(long, short = 't')]
    duration: Option<Duration>,
    /// Prints the job as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let (job, times) = (Target::find(&mesh, &args.job)?.into_job()?, mesh.snapshot.time_format());
    if job.is_over() {
        return Err(Failure::failed(format!("it is over: {}", status_line(&job, &times))));
    }
    let added = args.by.unwrap_or_default().0.to_float();
    let total = args.duration.unwrap_or(Duration(round_to_millis(job.duration.to_float() + added)));
    let job =
        mesh.client().extend_job(job.index, total).map_err(|error| mesh.reword_refusal(error))?;
    if args.json {
        return print_json(&job);
    }
    let (total, end) = (format_duration(job.duration.to_float()), times.show_with_wait(job.end));
    note(format!("{} has {total} in all, until {end}", job_name(&job)));
    Ok(())
}
