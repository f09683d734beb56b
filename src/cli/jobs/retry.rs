//! The command `packline retry`.
//!
//! The copies of the job `train` are `train-retry1`, `train-retry2` and so on. So a second `retry`
//! finds the copy of the first, even if the first got no answer.

use packline_api::{Decimal, Duration, JobRef, JobRequest, JobState, JobView, RUN_LABEL};
use packline_remote::describe::{job_name, status_line};
use packline_remote::{Job, Mesh};

use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print, print_json, printable};

const COPY_INFIX: &str = "-retry";
/// A longer id leaves no room for the infix and a number.
const MAX_STEM_BYTES: usize = 230;

const EXAMPLES: &str = "\
Examples:
  packline retry train evaluate
  packline retry train --duration 4h";

/// Submit a copy of each job that is over, with its command, and print the new ids
///
/// The copy of `train` is `train-retry1`. A further copy is made only if that one has failed or was
/// cancelled. A copy follows the copies of the jobs that the original followed.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A job's id or index
    #[arg(value_name = "JOB", required = true)]
    jobs: Vec<String>,
    /// How long each copy may run [default: as long as the original]
    #[arg(long, short = 't', visible_alias = "time")]
    duration: Option<Duration>,
    /// Prints the copies as a JSON list
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let times = mesh.snapshot.time_format();
    let mut jobs = mesh.find_jobs(&args.jobs)?;
    // A job follows only earlier jobs, so in this order their copies exist before its own.
    jobs.sort_by_key(|job| job.index);
    jobs.dedup_by_key(|job| job.index);
    for job in &jobs {
        let refusal = if !job.is_over() {
            format!("it is not over: {}", status_line(job, &times))
        } else if job.labels.contains_key(RUN_LABEL) {
            format!("{} belonged to `packline run`: give that command again", job_name(job))
        } else {
            continue;
        };
        return Err(Failure::failed(printable(&refusal)));
    }
    let mut copies = Vec::new();
    for job in &jobs {
        let (copy, prefix) = match find_copy(&mesh, job)? {
            Copy::Exists(copy) => (*copy, "this was retried before: "),
            Copy::FreeId(id) => (mesh.submit(&copy_request(&mesh, job, id, args.duration)?)?, ""),
        };
        if !args.json {
            note(format!("{prefix}{}", status_line(&copy, &times)));
            print(format!("{}\n", printable(copy.id.as_deref().unwrap_or_default())))?;
        }
        copies.push(copy);
    }
    if args.json { print_json(&copies) } else { Ok(()) }
}

enum Copy {
    /// A copy that has finished, or may yet finish.
    Exists(Box<Job>),
    /// The id for a new copy.
    FreeId(String),
}

fn find_copy(mesh: &Mesh, job: &JobView) -> Result<Copy, Failure> {
    let (stem, mut number) = split_id(job.id.as_deref().unwrap_or_default());
    let is_usable = (1..=MAX_STEM_BYTES).contains(&stem.len());
    let stem = if is_usable { stem.to_owned() } else { format!("job-{}", job.index) };
    loop {
        number += 1;
        let id = format!("{stem}{COPY_INFIX}{number}");
        match mesh.client().job_by_id(&id)? {
            None => return Ok(Copy::FreeId(id)),
            Some(other) if other.index < job.index || other.owner != job.owner => {}
            Some(copy) if copy.is_over() && copy.state != JobState::Finished => {}
            Some(copy) => return Ok(Copy::Exists(Box::new(copy))),
        }
    }
}

/// Splits a copy's id into the original's id and the copy's number. Any other id has the number 0.
fn split_id(id: &str) -> (&str, u64) {
    let parts = id.rsplit_once(COPY_INFIX);
    parts
        .and_then(|(stem, number)| Some((stem, number.parse::<u32>().ok()?.into())))
        .unwrap_or((id, 0))
}

/// The original's `not_before`, `deadline` and `force` concerned its own time, so they are left out.
fn copy_request(
    mesh: &Mesh,
    job: &JobView,
    id: String,
    duration: Option<Duration>,
) -> Result<JobRequest, Failure> {
    let number = |count: u32| Decimal::from(u64::from(count));
    let command = job.has_command.then(|| mesh.client().job_command(job.index)).transpose()?;
    Ok(JobRequest {
        id: Some(id.into()),
        size: job.processors.is_none().then(|| job.size.iter().copied().map(number).collect()),
        processors: job.processors.map(number),
        duration: duration.unwrap_or(Duration(job.duration)),
        rotate: job.rotate.then_some(true),
        scattered: job.hosts.is_none().then_some(job.scattered),
        not_before: None,
        deadline: None,
        movable: Some(job.movable),
        owner: job.owner.clone(),
        labels: Some(job.labels.clone()),
        after: Some(predecessors(mesh, job, &job.after, true)?),
        after_any: Some(predecessors(mesh, job, &job.after_any, false)?),
        priority: Some(Decimal::from_signed(job.priority.into())),
        force: None,
        parts: job.parts.map(number),
        resources: Some(job.resources.clone()).filter(|resources| !resources.is_empty()),
        only_hosts: Some(job.only_hosts.clone()).filter(|names| !names.is_empty()),
        command: command.map(|command| command.into_inner()),
        requeue: (job.requeue > 0).then(|| number(job.requeue)),
        preemptible: job.preemptible.then_some(true),
        overrun: job.overrun.then_some(true),
        array: None,
        _non_exhaustive: (),
    })
}

/// Returns the jobs that a copy must follow in place of `indexes`: each job that is not over, and the
/// copies of the others.
fn predecessors(
    mesh: &Mesh,
    job: &JobView,
    indexes: &[u64],
    must_finish: bool,
) -> Result<Vec<JobRef>, Failure> {
    let mut followed = Vec::new();
    for &index in indexes {
        let earlier = match mesh.client().job(index) {
            Err(error) if error.is_gone() => continue,
            earlier => earlier?,
        };
        if !earlier.is_over() {
            followed.push(index);
        } else if let Copy::Exists(copy) = find_copy(mesh, &earlier)? {
            followed.push(copy.index);
        } else if must_finish && earlier.state != JobState::Finished {
            let (job, earlier) = (job_name(job), job_name(&earlier));
            let message = format!("{job} needs {earlier}, which did not finish: retry both");
            return Err(Failure::failed(printable(&message)));
        }
    }
    followed.sort_unstable();
    followed.dedup();
    Ok(followed.into_iter().map(JobRef::Index).collect())
}
