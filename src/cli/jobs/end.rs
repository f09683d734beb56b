//! `packline cancel`, `packline finish` and `packline fail`

use packline_api::JobState;

use super::describe::{name, sentence};
use super::mesh::{Job, JobName, LIVE_STATES, Mesh};
use super::report::{Report, Verdict};
use crate::cli::Failure;
use crate::cli::client::{Cause, Error};
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const EXAMPLES: &str = "\
Examples:
  packline cancel train 7 '#8'
  packline cancel --owner ana --reason 'wrong input'";

/// Cancel jobs, and those that need them to finish
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct CancelArgs {
    /// A job's id or index
    #[arg(value_name = "JOB", required_unless_present = "owner")]
    jobs: Vec<JobName>,
    /// Every job of this owner's that runs or waits
    #[arg(long, short = 'u', value_name = "NAME", conflicts_with = "jobs")]
    owner: Option<String>,
    #[command(flatten)]
    common: CommonArgs,
}

// The flags of `finish` and `fail`.
#[derive(clap::Args)]
pub struct ReportArgs {
    /// A job's id or index
    #[arg(value_name = "JOB", required = true)]
    jobs: Vec<JobName>,
    /// Kept as each job's exit code
    #[arg(long, value_name = "N")]
    exit_code: Option<u8>,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(clap::Args)]
struct CommonArgs {
    /// Kept as each job's message
    #[arg(long, visible_alias = "message", value_name = "TEXT")]
    reason: Option<String>,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn cancel(CancelArgs { jobs, owner, common }: &CancelArgs) -> Result<(), Failure> {
    let mut ending = Ending::open(common)?;
    let mut jobs = ending.find(jobs)?;
    if let Some(owner) = owner {
        jobs = ending.mesh.jobs(&[("owner", owner.clone()), ("state", LIVE_STATES.into())])?;
        if jobs.is_empty() {
            note(format!("no job of {owner:?} runs or waits"));
        }
    }
    ending.end(jobs, Verdict::Cancel, None)
}

pub fn report(args: &ReportArgs, verdict: Verdict) -> Result<(), Failure> {
    let mut ending = Ending::open(&args.common)?;
    let jobs = ending.find(&args.jobs)?;
    ending.end(jobs, verdict, args.exit_code)
}

/// A job that is missing, or is refused, does not keep the rest from being ended.
struct Ending<'a> {
    args: &'a CommonArgs,
    mesh: Mesh,
    has_failed: bool,
}

impl<'a> Ending<'a> {
    fn open(args: &'a CommonArgs) -> Result<Self, Failure> {
        Ok(Self { args, mesh: Mesh::open(&args.session)?, has_failed: false })
    }

    fn find(&mut self, names: &[JobName]) -> Result<Vec<Job>, Failure> {
        let mut jobs = Vec::new();
        for name in names.chunks(1) {
            jobs.extend(self.unless_refused(self.mesh.find_all(name))?.unwrap_or_default());
        }
        Ok(jobs)
    }

    fn end(
        mut self,
        mut jobs: Vec<Job>,
        verdict: Verdict,
        exit_code: Option<u8>,
    ) -> Result<(), Failure> {
        // The latest start first, so that none starts in the room that another has just left.
        let start = |job: &Job| job.start.map_or(f64::INFINITY, |start| start.to_float());
        jobs.sort_by(|one, other| start(other).total_cmp(&start(one)));

        let report = Report { verdict, exit_code, message: self.args.reason.clone() };
        let mut ended = Vec::new();
        for job in jobs {
            if let Some(now) = self.unless_refused(report.send(&self.mesh, job.index))? {
                self.tell(&job, &now, verdict);
                ended.push(now);
            }
        }
        if self.args.json {
            print_json(&ended)?;
        }
        if self.has_failed { Err(Failure::Exit(1)) } else { Ok(()) }
    }

    fn tell(&mut self, before: &Job, now: &Job, verdict: Verdict) {
        let state = match verdict {
            Verdict::Finish => JobState::Finished,
            Verdict::Fail => JobState::Failed,
            Verdict::Cancel => JobState::Cancelled,
        };
        let is_otherwise = now.state.known().is_some_and(|now| now != state);
        let standing = sentence(now, &self.mesh.session.times());
        if before.is_over() || is_otherwise {
            note(format!("it was over already: {standing}"));
            // Whoever cancels only wants the job gone. A report also decides what follows the job.
            self.has_failed |= is_otherwise && verdict != Verdict::Cancel;
        } else if !self.args.json {
            note(if now.state == state { format!("{state} {}", name(now)) } else { standing });
        }
    }

    fn unless_refused<T>(&mut self, outcome: Result<T, Error>) -> Result<Option<T>, Failure> {
        match outcome {
            Err(error @ Error { cause: Cause::Refused(403 | 404 | 409), .. }) => {
                self.mesh.explain(error).report();
                self.has_failed = true;
                Ok(None)
            }
            outcome => Ok(Some(outcome?)),
        }
    }
}
