//! The command `packline wait`.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use packline_api::JobQuery;
use packline_remote::{Error, Mesh, retry_while_unavailable};

use super::job_args::LabelFilter;
use super::queue::LIVE_STATES;
use super::target::Target;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print_json};

const POLL_TIMEOUT: Duration = Duration::from_secs(15);
/// The pause before the next task of an array is chosen, which bounds the rate of requests.
const TASK_PAUSE: Duration = Duration::from_millis(250);
/// The exit code if a job failed or was cancelled.
const NOT_ALL_FINISHED: u8 = 4;
/// The exit code if a job was deleted before its end was seen.
const END_UNKNOWN: u8 = 1;

const EXAMPLES: &str = "\
Examples:
  packline wait train evaluate && echo done
  packline wait --label sweep=3";

/// Wait until jobs are over; the exit code is 0 only if all finished
///
/// A job is followed through all its attempts. --label takes the jobs that have the label when the
/// command begins, including those that are over. The exit code is 4 if a job failed or was
/// cancelled, and 1 if one was deleted before its end was seen.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A job's id or index, or an array's id
    #[arg(value_name = "JOB", required_unless_present = "labels")]
    jobs: Vec<String>,
    #[command(flatten)]
    labels: LabelFilter,
    /// Prints the jobs as a JSON list, with every task of an array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let jobs = match &args.jobs[..] {
        [] => Target::matching(&mesh, &args.labels.query())?,
        names => Target::find_all(&mesh, names)?,
    };
    if jobs.is_empty() {
        return Err(Failure::failed("no job has these labels"));
    }
    let mut awaited: VecDeque<_> = jobs.into_iter().map(Awaited::new).collect();
    // While one job is awaited, the others are read often enough that none is deleted unseen.
    let keep_for = if awaited.len() > 1 { mesh.current_session()?.settings.keep_for } else { None };
    let read_interval = keep_for.map_or(f64::INFINITY, |seconds| seconds.to_float() / 4.0);
    let (mesh, mut read_at) = (mesh.without_retries(), Instant::now());
    let (mut ended, mut have_all_finished, mut has_unknown_end) = (Vec::new(), true, false);
    while let Some(mut first) = awaited.pop_front() {
        while !first.is_over() {
            first.update(|target| wait_until_over_or_timeout(&mesh, target))?;
            if read_at.elapsed().as_secs_f64() >= read_interval {
                read_at = Instant::now();
                for other in awaited.iter_mut().filter(|other| !other.is_over()) {
                    other.update(|target| target.reread(&mesh))?;
                }
            }
        }
        if first.is_deleted {
            let job = first.target.name();
            note(format!("{job} is over and has been deleted, so how it ended is not known"));
            has_unknown_end = true;
            continue;
        }
        have_all_finished &= first.target.has_finished();
        if args.json {
            ended.extend(retry_while_unavailable(note, || first.target.jobs(&mesh))?);
        } else {
            note(first.target.status_line(&mesh.snapshot.time_format()));
        }
    }
    let printed = if args.json { print_json(&ended) } else { Ok(()) };
    if !have_all_finished {
        return Err(Failure::Exit(NOT_ALL_FINISHED));
    }
    if has_unknown_end { Err(Failure::Exit(END_UNKNOWN)) } else { printed }
}

/// Waits until the target may be over, or for the timeout, and returns the target as it is then.
fn wait_until_over_or_timeout(mesh: &Mesh, target: &Target) -> Result<Target, Error> {
    if target.array.is_none() {
        return Ok(mesh.wait_for_next_state(&target.job, POLL_TIMEOUT)?.into());
    }
    // An array is not over before any one of its tasks, and its last task usually ends last.
    let mut task = target.job.clone();
    if task.is_over() {
        std::thread::sleep(TASK_PAUSE);
    } else {
        match mesh.wait_for_next_state(&task, POLL_TIMEOUT) {
            Ok(latest) if !latest.is_over() => return Ok(Target { job: latest, ..target.clone() }),
            Ok(latest) => return Target { job: latest, ..target.clone() }.reread(mesh),
            Err(error) if error.is_gone() => {}
            Err(error) => return Err(error),
        }
    }
    let live = JobQuery { state: LIVE_STATES.into(), ..JobQuery::default() };
    task = mesh.client().tasks(target.index(), &live).last().transpose()?.unwrap_or(task);
    Target { job: task, ..target.clone() }.reread(mesh)
}

/// A job or an array as it was last seen.
struct Awaited {
    target: Target,
    /// Whether it has since ended, and been deleted with old history.
    is_deleted: bool,
}

impl Awaited {
    fn new(target: Target) -> Self {
        Self { target, is_deleted: false }
    }

    fn is_over(&self) -> bool {
        self.is_deleted || self.target.is_over()
    }

    fn update(&mut self, read: impl Fn(&Target) -> Result<Target, Error>) -> Result<(), Error> {
        match retry_while_unavailable(note, || read(&self.target)) {
            Err(error) if error.is_gone() => self.is_deleted = true,
            target => self.target = target?,
        }
        Ok(())
    }
}
