//! The command `packline queue`.

use std::time::Duration;

use packline_api::{JobOrder, JobQuery, JobState, Time};
use packline_remote::times::round_to_millis;
use packline_remote::{Job, Mesh};
use strum::VariantNames;

use super::job_args::LabelFilter;
use super::tables::{array_row, job_row, job_table};
use super::target::Target;
use crate::cli::Failure;
use crate::cli::connection::{SessionArgs, duration};
use crate::cli::console::{print, print_json};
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
    /// Only these jobs, in any state, and with the reason why each waits; or an array's tasks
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
    /// Gives each task of an array a line of its own
    #[arg(long, short = 'r')]
    tasks: bool,
    /// Prints the jobs as a JSON list, with every task of an array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let (query, times) = (query(args, mesh.snapshot.now().to_float()), mesh.snapshot.time_format());
    if args.jobs.is_empty() && !args.tasks && !args.json {
        let to_row = |target: &Target| -> Result<_, Failure> {
            Ok(match &target.array {
                Some(array) => array_row(target, array, &borrowing_tasks(&mesh, target)?, &times),
                None => job_row(&target.job, &times),
            })
        };
        let rows: Result<Vec<_>, _> = Target::matching(&mesh, &query)?.iter().map(to_row).collect();
        return print(job_table(rows?));
    }
    let mut jobs = if args.jobs.is_empty() { mesh.jobs(&query)? } else { Vec::new() };
    for target in Target::find_all(&mesh, &args.jobs)? {
        // A job is read again by its index, because only that answer says what the job waits for.
        let target = if target.array.is_some() { target } else { target.reread(&mesh)? };
        jobs.extend(target.jobs(&mesh)?);
    }
    if args.json {
        return print_json(&jobs);
    }
    print(job_table(jobs.iter().map(|job| job_row(job, &times))))
}

fn borrowing_tasks(mesh: &Mesh, array: &Target) -> Result<Vec<Job>, Failure> {
    let has_running = array.array.as_ref().is_some_and(|array| array.states.running > 0);
    if !has_running || array.job.borrowed.is_none() {
        return Ok(Vec::new());
    }
    let running = JobQuery { state: vec![JobState::Running], ..JobQuery::default() };
    let mut tasks: Vec<_> =
        mesh.client().tasks(array.index(), &running).collect::<Result<_, _>>()?;
    tasks.retain(|task| task.is_borrowing());
    Ok(tasks)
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
