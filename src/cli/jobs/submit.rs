//! `packline submit`

use packline_api::{JobRequest, JobState};

use super::describe::{place, sentence};
use super::mesh::{Job, Mesh};
use super::request::JobArgs;
use crate::cli::Failure;
use crate::cli::client::{Cause, Error};
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print, print_json, printable};

const EXAMPLES: &str = "\
Examples:
  packline submit --size 4x2 --duration 2h --id train
  packline submit --processors 16 --duration 30m --after train --label model=small
  packline wait \"$(packline submit -n 4 -t 10m)\"";

/// Book a job on a mesh, and print its id
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// Prints the job as JSON
    #[arg(long)]
    json: bool,
    /// Taken only to tell those who know sbatch what to do with their script.
    #[arg(hide = true)]
    command: Vec<std::ffi::OsString>,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    if !args.command.is_empty() {
        return Err(Failure::usage(
            "submit takes no command: use `packline run` to run one here, or tell the session's \
             launcher what to run with --label",
        ));
    }
    let mesh = Mesh::open(&args.session)?;
    let request = args.job.request(&mesh, "job")?;
    if args.job.dry_run {
        return dry_run(&mesh, &request, args.json);
    }
    let (job, is_new) = submit(&mesh, &request)?;
    if args.json {
        return print_json(&job);
    }
    let repeat = if is_new { "" } else { "this was submitted before: " };
    note(format!("{repeat}{}", sentence(&job, &mesh.session.times())));
    print(format!("{}\n", printable(job.id.as_deref().unwrap_or_default())))
}

/// The job as it is now, and whether this request was the one that booked it.
pub fn submit(mesh: &Mesh, request: &JobRequest) -> Result<(Job, bool), Failure> {
    let id = request.id.as_deref().unwrap_or_default();
    let is_taken = || mesh.jobs(&[("id", id.into())]).is_ok_and(|jobs| !jobs.is_empty());
    match mesh.client.create::<Job>(&format!("{}/jobs", mesh.path), request) {
        Ok((job, true)) => Ok((job, true)),
        Ok((first, false)) => Ok((mesh.job(first.index).unwrap_or(first), false)),
        Err(error) if error.may_pass() => {
            Err(Failure::failed(format!("{}; {}", error.message, may_be_booked(request))))
        }
        Err(Error { cause: Cause::Refused(422), .. }) if is_taken() => Err(Failure::usage(
            format!("an earlier job has the id {id:?}: choose another --id, or leave it out"),
        )),
        Err(error) => Err(mesh.explain(error)),
    }
}

pub fn may_be_booked(request: &JobRequest) -> String {
    let id = request.id.as_deref().unwrap_or_default();
    format!("the job may have been booked, so look for {id:?} in `packline queue`")
}

pub fn dry_run(mesh: &Mesh, request: &JobRequest, as_json: bool) -> Result<(), Failure> {
    let job: Job = mesh.post("jobs?dry_run=true", request)?;
    if as_json {
        return print_json(&job);
    }
    print(match job.state.known() {
        Some(JobState::Running) => format!("it would start now, on {}\n", place(&job)),
        Some(JobState::Waiting) => {
            let start = mesh.session.times().show_ahead(job.start);
            format!("it would start at {start}, on {}\n", place(&job))
        }
        _ => format!("it would be {}\n", printable(&job.state.to_string())),
    })
}
