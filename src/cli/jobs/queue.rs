//! `packline queue`

use std::time::Duration;

use clap::builder::PossibleValuesParser;
use packline_api::JobState;
use strum::VariantNames;

use super::describe::print_jobs;
use super::mesh::{JobName, LIVE_STATES, Mesh};
use super::request::label;
use crate::cli::Failure;
use crate::cli::connection::{SessionArgs, duration};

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
    #[arg(value_name = "JOB", conflicts_with_all = ["owner", "state", "labels", "search", "since"])]
    jobs: Vec<JobName>,
    /// Also the jobs that are over
    #[arg(long, short)]
    all: bool,
    /// Also the jobs that ended within this long, such as 2h
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    since: Option<Duration>,
    /// Only this owner's
    #[arg(long, short = 'u', value_name = "NAME")]
    owner: Option<String>,
    /// Only those in these states
    #[arg(long, value_name = "STATES", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(JobState::VARIANTS))]
    state: Vec<String>,
    /// Only those with this label; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,
    /// Only those with this in their id or owner
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = Mesh::open(&args.session)?;
    let jobs = if args.jobs.is_empty() {
        mesh.jobs(&filters(args, mesh.session.stats.now.to_float()))?
    } else {
        // Only a job that is read by its index says what it waits for.
        let found = mesh.find_all(&args.jobs)?;
        found.iter().map(|job| mesh.job(job.index)).collect::<Result<_, _>>()?
    };
    print_jobs(&jobs, &mesh.session.times(), args.json)
}

fn filters(args: &Args, now: f64) -> Vec<(&'static str, String)> {
    let state = match &args.state[..] {
        [] if args.all || args.since.is_some() => None,
        [] => Some(LIVE_STATES.into()),
        states => Some(states.join(",")),
    };
    let from = args.since.map(|since| now - since.as_secs_f64()).filter(|&from| from > 0.0);
    let single = [
        ("sort", Some("start".into())),
        ("state", state),
        ("from", from.map(|from| format!("{from:.3}"))),
        ("owner", args.owner.clone()),
        ("search", args.search.clone()),
    ];
    let labels = args.labels.iter().map(|(key, value)| ("label", format!("{key}={value}")));
    single.into_iter().filter_map(|(name, value)| Some((name, value?))).chain(labels).collect()
}
