//! The command `packline queue`.

use std::time::Duration;

use packline_api::{JobOrder, JobQuery, JobState, Time};
use packline_remote::times::round_to_millis;
use strum::VariantNames;

use super::job_args::LabelFilter;
use super::tables::print_jobs;
use crate::cli::Failure;
use crate::cli::connection::{SessionArgs, duration};
use crate::cli::value_parsers::one_of;

/// The states of the jobs that are not over.
pub const LIVE_STATES: [JobState; 3] = [JobState::Waiting, JobState::Held, JobState::Running];

const EXAMPLES: &str = "\
Examples:
  packline queue --owner ana
  packline queue --since 2h --state failed
  packline queue train --json";

/// List the jobs that run or wait, in order of start
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Only these jobs, in any state, and with the reason why each waits
    #[arg(value_name = "JOB", conflicts_with_all = ["owner", "state", "host", "search", "since"])]
    jobs: Vec<String>,
    /// Also the jobs that are over
    #[arg(long, short)]
    all: bool,
    /// Also the jobs that ended within this long, such as 2h
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    since: Option<Duration>,
    /// Only this owner's jobs
    #[arg(long, short = 'u', value_name = "NAME")]
    owner: Option<String>,
    /// Only jobs in these states
    #[arg(long, value_name = "STATES", value_delimiter = ',')]
    #[arg(value_parser = one_of::<JobState>(JobState::VARIANTS))]
    state: Vec<JobState>,
    /// Only jobs that have a part on this host
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    #[command(flatten)]
    labels: LabelFilter,
    /// Only jobs with this text in their id or owner
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let jobs = if args.jobs.is_empty() {
        mesh.jobs(&query(args, mesh.snapshot.now().to_float()))?
    } else {
        // Each job is fetched again by its index, because only that answer says what the job waits
        // for.
        let found = mesh.find_jobs(&args.jobs)?;
        found.iter().map(|job| mesh.client().job(job.index)).collect::<Result<_, _>>()?
    };
    print_jobs(&jobs, &mesh.snapshot.time_format(), args.json)
}

fn query(args: &Args, now: f64) -> JobQuery {
    let state = match &args.state[..] {
        [] if !args.all && args.since.is_none() => LIVE_STATES.into(),
        states => states.into(),
    };
    let from = args.since.map(|since| now - since.as_secs_f64()).filter(|&from| from > 0.0);
    JobQuery {
        sort: Some(JobOrder::Start),
        state,
        from: from.map(|from| Time::At(round_to_millis(from))),
        owner: args.owner.as_deref().map(Into::into),
        search: args.search.as_deref().map(Into::into),
        host: args.host.as_deref().map(Into::into),
        ..args.labels.query()
    }
}
