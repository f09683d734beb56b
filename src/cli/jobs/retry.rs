//! The command `packline retry`.
//!
//! The copies of the job `train` are `train-retry1`, `train-retry2` and so on. So a second `retry`
//! finds the copy that the first `retry` made, even if its answer was lost.

use packline_api::{ArrayRequest, Decimal, Duration, JobRef, JobRequest, RUN_LABEL};
use packline_remote::Mesh;

use super::target::Target;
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
/// The copy of `train` is `train-retry1`. A further copy is made only if that copy has failed or was
/// cancelled. A copy follows the copies of the jobs that the original followed. An array is copied
/// whole, and a task that is named alone becomes a job with the same JOB_TASK.
///
/// --begin, --deadline and --force are not copied. A job of `run` has no stored command, and is
/// refused.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A job's id or index, or an array's id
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
    let mut jobs = Target::find_all(&mesh, &args.jobs)?;
    // A job follows only earlier jobs, so in this order their copies exist before its own.
    jobs.sort_by_key(Target::index);
    jobs.dedup_by_key(|job| job.indexes());
    for job in &jobs {
        let refusal = if !job.is_over() {
            format!("it is not over: {}", job.status_line(&times))
        } else if job.job.labels.contains_key(RUN_LABEL) {
            format!("{} belonged to `packline run`: give that command again", job.name())
        } else if job.array.is_none() && job.job.task.is_some() && !job.job.has_command {
            format!(
                "{} has no stored command to keep its task's number in: retry its array",
                job.name()
            )
        } else {
            continue;
        };
        return Err(Failure::failed(printable(&refusal)));
    }
    let mut copies = Vec::new();
    for job in &jobs {
        let (copy, prefix) = match find_copy(&mesh, job)? {
            Copy::Exists(copy) => (*copy, "this was retried before: "),
            Copy::FreeId(id) => {
                let copy = mesh.submit(&copy_request(&mesh, job, id, args.duration)?)?;
                (Target::whole(&mesh, copy)?, "")
            }
        };
        if !args.json {
            note(format!("{prefix}{}", copy.status_line(&times)));
            print(format!("{}\n", printable(copy.id().unwrap_or_default())))?;
        }
        copies.push(copy.job);
    }
    if args.json { print_json(&copies) } else { Ok(()) }
}

enum Copy {
    /// A copy that has finished, or may yet finish.
    Exists(Box<Target>),
    /// The id for a new copy.
    FreeId(String),
}

fn find_copy(mesh: &Mesh, job: &Target) -> Result<Copy, Failure> {
    let (stem, mut number) = split_id(job.id().unwrap_or_default());
    let is_usable = (1..=MAX_STEM_BYTES).contains(&stem.len());
    let stem = if is_usable { stem.to_owned() } else { format!("job-{}", job.index()) };
    loop {
        number += 1;
        let id = format!("{stem}{COPY_INFIX}{number}");
        match Target::by_id(mesh, &id)? {
            None => return Ok(Copy::FreeId(id)),
            Some(other) if other.index() < job.index() || other.job.owner != job.job.owner => {}
            Some(copy) if copy.is_over() && !copy.has_finished() => {}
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

/// The original's `not_before`, `deadline` and `force` applied only to its own run, so they are left out.
fn copy_request(
    mesh: &Mesh,
    original: &Target,
    id: String,
    duration: Option<Duration>,
) -> Result<JobRequest, Failure> {
    let number = |count: u32| Decimal::from(u64::from(count));
    let (job, array) = (&original.job, original.array.as_ref());
    let command = job.has_command.then(|| mesh.client().job_command(job.index)).transpose()?;
    let mut command = command.map(|command| command.into_inner());
    if let (Some(command), Some(task), None) = (&mut command, job.task, array) {
        command.environment.insert("JOB_TASK".into(), task.to_string());
    }
    // The field is left out where it can be, because an older server would refuse it.
    let is_preemptible_by_default = mesh.current_session()?.settings.preemptible == Some(true);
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
        after: Some(predecessors(mesh, original, &job.after, &job.after_arrays, true)?),
        after_any: Some(predecessors(
            mesh,
            original,
            &job.after_any,
            &job.after_any_arrays,
            false,
        )?),
        priority: Some(Decimal::from_signed(job.priority.into())),
        force: None,
        parts: job.parts.map(number),
        resources: Some(job.resources.clone()).filter(|resources| !resources.is_empty()),
        only_hosts: Some(job.only_hosts.clone()).filter(|names| !names.is_empty()),
        command,
        requeue: (job.requeue > 0).then(|| number(job.requeue)),
        preemptible: (job.preemptible || is_preemptible_by_default).then_some(job.preemptible),
        overrun: job.overrun.then_some(true),
        array: array.map(|array| ArrayRequest::new(array.count, array.max_running)),
        _non_exhaustive: (),
    })
}

/// Returns what a copy must follow in place of these jobs and arrays: each that is not over, and the
/// copies of the others.
fn predecessors(
    mesh: &Mesh,
    original: &Target,
    jobs: &[u64],
    arrays: &[u64],
    must_finish: bool,
) -> Result<Vec<JobRef>, Failure> {
    let jobs = jobs.iter().map(|&index| Ok(mesh.client().job(index)?.into()));
    let mut followed = Vec::new();
    for earlier in jobs.chain(arrays.iter().map(|&first| Target::array_at(mesh, first))) {
        let earlier = match earlier {
            Err(error) if error.is_gone() => continue,
            earlier => earlier?,
        };
        if !earlier.is_over() {
            followed.push(earlier);
        } else if let Copy::Exists(copy) = find_copy(mesh, &earlier)? {
            followed.push(*copy);
        } else if must_finish && !earlier.has_finished() {
            let (job, earlier) = (original.name(), earlier.name());
            let message = format!("{job} needs {earlier}, which did not finish: retry both");
            return Err(Failure::failed(printable(&message)));
        }
    }
    followed.sort_by_key(Target::index);
    followed.dedup_by_key(|earlier| earlier.indexes());
    Ok(followed.iter().map(Target::reference).collect::<Result<_, _>>()?)
}
