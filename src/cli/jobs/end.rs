//! The commands `packline cancel`, `packline finish` and `packline fail`.

use packline_api::{JobQuery, JobState, ReportRequest};
use packline_remote::describe::{job_name, status_line};
use packline_remote::{Error, Job, Mesh, Report, Verdict};

use super::job_args::LabelFilter;
use super::queue::LIVE_STATES;
use super::target::Target;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const EXAMPLES: &str = "\
Examples:
  packline cancel train 7 '#8'
  packline cancel --owner ana --reason 'wrong input'
  packline cancel --label sweep=3";

/// Cancel jobs, and the jobs that depend on them
///
/// A job that is already over is no error. The command goes on past a job that it cannot cancel,
/// and then exits with 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct CancelArgs {
    /// A job's id or index, or an array's id
    #[arg(value_name = "JOB", required_unless_present_any = ["owner", "labels"])]
    jobs: Vec<String>,
    /// Cancels every job of this owner that runs or waits
    #[arg(long, short = 'u', value_name = "NAME", conflicts_with = "jobs")]
    owner: Option<String>,
    #[command(flatten)]
    labels: LabelFilter,
    #[command(flatten)]
    common: CommonArgs,
}

// The flags of `finish` and `fail`.
#[derive(clap::Args)]
pub struct ReportArgs {
    /// A job's id or index
    #[arg(value_name = "JOB", required = true)]
    jobs: Vec<String>,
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

pub fn cancel(args: &CancelArgs) -> Result<(), Failure> {
    let mut ender = JobEnder::open(&args.common)?;
    let mut jobs = ender.find_jobs(&args.jobs)?;
    if args.jobs.is_empty() {
        let (owner, state) = (args.owner.as_deref().map(Into::into), LIVE_STATES.into());
        let query = JobQuery { owner, state, ..args.labels.query() };
        jobs = Target::matching(&ender.mesh, &query)?;
        if jobs.is_empty() {
            let of_owner = args.owner.as_ref().map(|owner| format!(" of {owner:?}"));
            let labelled = if query.label.is_empty() { "" } else { " with these labels" };
            note(format!("no job{}{labelled} runs or waits", of_owner.unwrap_or_default()));
        }
    }
    ender.end_jobs(jobs, Verdict::Cancel, None)
}

pub fn report(args: &ReportArgs, verdict: Verdict) -> Result<(), Failure> {
    let mut ender = JobEnder::open(&args.common)?;
    let jobs = ender.find_jobs(&args.jobs)?;
    let jobs = jobs.into_iter().map(|target| target.into_job().map(Target::from));
    ender.end_jobs(jobs.collect::<Result<_, _>>()?, verdict, args.exit_code)
}

/// Ends several jobs. If one job is missing, or the server refuses to end it, the others are still
/// ended.
struct JobEnder<'a> {
    args: &'a CommonArgs,
    mesh: Mesh,
    has_failed: bool,
}

impl<'a> JobEnder<'a> {
    fn open(args: &'a CommonArgs) -> Result<Self, Failure> {
        Ok(Self { args, mesh: args.session.open_mesh()?, has_failed: false })
    }

    fn find_jobs(&mut self, names: &[String]) -> Result<Vec<Target>, Failure> {
        let mut jobs = Vec::new();
        for name in names.chunks(1) {
            jobs.extend(
                self.ok_or_print_refusal(Target::find_all(&self.mesh, name))?.unwrap_or_default(),
            );
        }
        Ok(jobs)
    }

    fn end_jobs(
        mut self,
        mut jobs: Vec<Target>,
        verdict: Verdict,
        exit_code: Option<u8>,
    ) -> Result<(), Failure> {
        // End the job with the latest start first. Otherwise a waiting job of this list could start
        // on the processors that another has just freed.
        let start_of = |target: &Target| match &target.array {
            Some(array) if array.states.running > 0 => self.mesh.snapshot.now().to_float(),
            Some(_) => f64::INFINITY,
            None => target.job.start.map_or(f64::INFINITY, |start| start.to_float()),
        };
        jobs.sort_by(|one, other| start_of(other).total_cmp(&start_of(one)));

        let report = Report { verdict, exit_code, message: self.args.reason.clone() };
        let mut ended = Vec::new();
        for target in jobs {
            if target.array.is_some() {
                ended.extend(self.cancel_array(&target)?);
            } else if let Some(updated) =
                self.ok_or_print_refusal(report.send(&self.mesh, target.index()))?
            {
                self.print_result(&target.job, &updated, verdict);
                ended.push(updated);
            }
        }
        if self.args.json {
            print_json(&ended)?;
        }
        if self.has_failed { Err(Failure::Exit(1)) } else { Ok(()) }
    }

    /// Returns the tasks if they are to be printed.
    fn cancel_array(&mut self, before: &Target) -> Result<Vec<Job>, Failure> {
        let message = self.args.reason.as_deref().map(Into::into);
        let report = ReportRequest { message, ..ReportRequest::default() };
        let answer = self.mesh.client().cancel_array(before.index(), &report);
        let array @ Some(_) = self.ok_or_print_refusal(answer.map_err(Error::from))? else {
            return Ok(Vec::new());
        };
        let updated = Target { array, ..before.clone() };
        if self.args.json {
            return Ok(updated.jobs(&self.mesh)?);
        }
        let prefix = if before.is_over() { "it was over already: " } else { "" };
        note(format!("{prefix}{}", updated.status_line(&self.mesh.snapshot.time_format())));
        Ok(Vec::new())
    }

    fn print_result(&mut self, before: &Job, updated: &Job, verdict: Verdict) {
        let wanted_state = match verdict {
            Verdict::Finish => JobState::Finished,
            Verdict::Fail => JobState::Failed,
            Verdict::Cancel => JobState::Cancelled,
        };
        let ended_differently = updated.state.known().is_some_and(|state| state != wanted_state);
        let status = status_line(updated, &self.mesh.snapshot.time_format());
        if before.is_over() || ended_differently {
            note(format!("it was over already: {status}"));
            // A user who cancels only wants the job gone. But whether a job finished or failed
            // decides whether its dependents run, so for `finish` and `fail` another ending is an error.
            self.has_failed |= ended_differently && verdict != Verdict::Cancel;
        } else if !self.args.json {
            note(if updated.state == wanted_state {
                format!("{wanted_state} {}", job_name(updated))
            } else {
                status
            });
        }
    }

    /// Prints a refusal that concerns only one job, and returns `None` for it.
    fn ok_or_print_refusal<T>(&mut self, result: Result<T, Error>) -> Result<Option<T>, Failure> {
        match result {
            Err(error) if matches!(error.refusal_status(), Some(403 | 404 | 409 | 410)) => {
                Failure::from(self.mesh.reword_refusal(error)).report();
                self.has_failed = true;
                Ok(None)
            }
            result => Ok(Some(result?)),
        }
    }
}
