//! `packline extend`

use packline_api::{Duration, ExtendRequest};

use super::describe::{name, sentence};
use super::mesh::{Job, JobName, Mesh};
use super::times::{duration, sum};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const EXAMPLES: &str = "\
Examples:
  packline extend train --by 30m
  packline extend train --duration 4h";

/// Give a job more time, if the jobs behind it can keep their promises
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("time").required(true).args(["by", "duration"]))]
pub struct Args {
    /// The job's id or index
    job: JobName,
    /// How much more
    #[arg(long, value_name = "DURATION")]
    by: Option<Duration>,
    /// How much in all
    #[arg(long, short = 't')]
    duration: Option<Duration>,
    /// Prints the job as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = Mesh::open(&args.session)?;
    let (job, times) = (mesh.find(&args.job)?, mesh.session.times());
    if job.is_over() {
        return Err(Failure::failed(format!("it is over: {}", sentence(&job, &times))));
    }
    let longer = || Duration(sum(job.duration, args.by.unwrap_or_default().0));
    let request =
        ExtendRequest { duration: args.duration.unwrap_or_else(longer), _non_exhaustive: () };
    let job: Job = mesh.post(&format!("jobs/{}/extend", job.index), &request)?;
    if args.json {
        return print_json(&job);
    }
    let (total, end) = (duration(job.duration.to_float()), times.show_ahead(job.end));
    note(format!("{} has {total} in all, until {end}", name(&job)));
    Ok(())
}
