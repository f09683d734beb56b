//! The command `packline wait`.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use packline_api::JobState;
use packline_remote::describe::{job_name, status_line};
use packline_remote::{Error, Job, JobKey, retry_while_unavailable};

use super::job_args::LabelFilter;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const POLL_TIMEOUT: Duration = Duration::from_secs(15);
/// The exit code if a job failed or was cancelled.
const NOT_ALL_FINISHED: u8 = 4;
/// The exit code if a job was deleted before its end was seen.
const END_UNKNOWN: u8 = 1;

const EXAMPLES: &str = "\
Examples:
  packline wait train evaluate && echo done
  packline wait --label sweep=3";

/// Wait until jobs are over; the exit code is 0 only if all finished
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A job's id or index
    #[arg(value_name = "JOB", required_unless_present = "labels")]
    jobs: Vec<String>,
    #[command(flatten)]
    labels: LabelFilter,
    /// Prints the jobs as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let jobs = match &args.jobs[..] {
        [] => mesh.jobs(&args.labels.query())?,
        names => mesh.find_jobs(names)?,
    };
    if jobs.is_empty() {
        return Err(Failure::failed("no job has these labels"));
    }
    let mut awaited: VecDeque<_> = jobs.into_iter().map(Awaited::new).collect();
    // While one job is awaited, the others are read often enough that none is deleted unseen.
    let keep_for = if awaited.len() > 1 { mesh.current_session()?.settings.keep_for } else { None };
    let read_interval = keep_for.map_or(f64::INFINITY, |seconds| seconds.to_float() / 4.0);
    let (mesh, mut read_at) = (mesh.without_retries(), Instant::now());
    let (mut ended, mut has_unknown_end) = (Vec::new(), false);
    while let Some(mut first) = awaited.pop_front() {
        while !first.is_over() {
            first.update(|job| mesh.wait_for_next_state(job, POLL_TIMEOUT))?;
            if read_at.elapsed().as_secs_f64() >= read_interval {
                read_at = Instant::now();
                for other in awaited.iter_mut().filter(|other| !other.is_over()) {
                    other.update(|job| mesh.job_by_key(JobKey::of(job)))?;
                }
            }
        }
        if first.is_deleted {
            let job = job_name(&first.job);
            note(format!("{job} is over and has been deleted, so how it ended is not known"));
            has_unknown_end = true;
            continue;
        }
        if !args.json {
            note(status_line(&first.job, &mesh.snapshot.time_format()));
        }
        ended.push(first.job);
    }
    let printed = if args.json { print_json(&ended) } else { Ok(()) };
    if ended.iter().any(|job| job.state != JobState::Finished) {
        return Err(Failure::Exit(NOT_ALL_FINISHED));
    }
    if has_unknown_end { Err(Failure::Exit(END_UNKNOWN)) } else { printed }
}

/// A job as it was last seen.
struct Awaited {
    job: Job,
    /// Whether the job has since ended, and been deleted with old history.
    is_deleted: bool,
}

impl Awaited {
    fn new(job: Job) -> Self {
        Self { job, is_deleted: false }
    }

    fn is_over(&self) -> bool {
        self.is_deleted || self.job.is_over()
    }

    fn update(&mut self, read: impl Fn(&Job) -> Result<Job, Error>) -> Result<(), Error> {
        match retry_while_unavailable(note, || read(&self.job)) {
            Err(error) if error.is_gone() => self.is_deleted = true,
            job => self.job = job?,
        }
        Ok(())
    }
}
