//! `packline cancel`

use super::describe::{name, sentence};
use super::mesh::{Job, JobName, LIVE_STATES, Mesh, is_over};
use crate::cli::Failure;
use crate::cli::client::{Cause, Error};
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};
use crate::wire::{JobState, ReportRequest};

const EXAMPLES: &str = "\
Examples:
  packline cancel train 7 '#8'
  packline cancel --owner ana --reason 'wrong input'";

/// Cancel jobs, and those that need them to finish
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A job's id or index
    #[arg(value_name = "JOB", required_unless_present = "owner")]
    jobs: Vec<JobName>,
    /// Every job of this owner's that runs or waits
    #[arg(long, short = 'u', value_name = "NAME", conflicts_with = "jobs")]
    owner: Option<String>,
    /// Kept as each job's message
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

/// A job that is missing, or is another's, does not keep the rest from being cancelled.
pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = Mesh::open(&args.session)?;
    let mut has_failed = false;
    let mut jobs = Vec::new();
    for name in &args.jobs {
        jobs.extend(
            unless_refused(mesh.find_all(std::slice::from_ref(name)), &mut has_failed)?
                .unwrap_or_default(),
        );
    }
    if let Some(owner) = &args.owner {
        jobs = mesh.jobs(&[("owner", owner.clone()), ("state", LIVE_STATES.into())])?;
        if jobs.is_empty() {
            note(format!("no job of {owner:?} runs or waits"));
        }
    }
    // The latest start first, so that none starts in the room that another has just left.
    let start = |job: &Job| job.start.map_or(f64::INFINITY, |start| start.to_float());
    jobs.sort_by(|one, other| start(other).total_cmp(&start(one)));

    let report = ReportRequest { exit_code: None, message: args.reason.as_deref().map(Into::into) };
    let (times, mut ended) = (mesh.session.times(), Vec::new());
    for job in jobs {
        let answer = mesh.client.post(&format!("{}/cancel", mesh.job_path(job.index)), &report);
        let Some(now) = unless_refused::<Job>(answer, &mut has_failed)? else { continue };
        if is_over(&job) || now.state != JobState::Cancelled {
            note(format!("it was over already: {}", sentence(&now, &times)));
        } else if !args.json {
            note(format!("cancelled {}", name(&now)));
        }
        ended.push(now);
    }
    if args.json {
        print_json(&ended)?;
    }
    if has_failed { Err(Failure::Exit(1)) } else { Ok(()) }
}

fn unless_refused<T>(outcome: Result<T, Error>, has_failed: &mut bool) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error { cause: Cause::Refused(403 | 404), message }) => {
            note(format!("error: {message}"));
            *has_failed = true;
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}
