//! The command `packline submit`.

use packline_api::{ArrayRequest, HostView, JobRequest, JobState, JobView};
use packline_remote::Mesh;
use packline_remote::describe::placement;

use super::array_arg::parse_array;
use super::job_args::JobArgs;
use super::stored_command::StoredCommandArgs;
use super::target::Target;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print, print_json, printable};

const EXAMPLES: &str = "\
Examples:
  packline submit --size 4x2 --duration 2h --id train
  packline submit --processors 16 --duration 30m --after train --label model=small
  packline submit -n 8 --parts 2 --mem 64Gi -t 12h --export HF_HOME -- ./train --epochs 3
  packline submit -n 1 -t 4h --array 0-199%8 --preemptible --id sweep -- ./trial
  packline wait \"$(packline submit -n 4 -t 10m)\"";

/// Book a job, with a command for a launcher to run if one is given, and print its id
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// Books an array, such as 0-199, or 0-199%8 to run at most 8 tasks at a time
    #[arg(long, short, value_name = "TASKS", value_parser = parse_array)]
    array: Option<ArrayRequest>,
    /// Prints the job, or an array's first task, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    command: StoredCommandArgs,
    #[command(flatten)]
    session: SessionArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mesh = args.session.open_mesh()?;
    let command = args.command.command(mesh.connection.token.as_deref())?;
    let request =
        JobRequest { command, array: args.array.clone(), ..args.job.request(&mesh, "job")? };
    if args.job.dry_run {
        return dry_run(&mesh, &request, args.json);
    }
    let job = mesh.submit(&request)?;
    if args.json {
        return print_json(&job);
    }
    let repeat_prefix = if job.is_new() { "" } else { "this was submitted before: " };
    // The tasks are booked by now, so a failure to read their array is not an error.
    let booked = Target::whole(&mesh, job.clone()).unwrap_or_else(|_| job.clone().into());
    note(format!("{repeat_prefix}{}", booked.status_line(&mesh.snapshot.time_format())));
    warn_of_missing_launcher(&mesh, &job);
    print(format!("{}\n", printable(request.id.as_deref().unwrap_or_default())))
}

/// A command cannot run on a host without a launcher. If no host has a launcher, the job expires.
fn warn_of_missing_launcher(mesh: &Mesh, job: &JobView) {
    if !job.has_command || job.is_over() || job.hosts().is_empty() {
        return;
    }
    let is_booked = |host: &HostView| job.hosts().iter().any(|part| part.name == host.name);
    // The job is booked by now, so a failure to read the hosts is not an error.
    let mut hosts = mesh.clone().without_retries().client().hosts().map_while(Result::ok);
    if let Some(host) = hosts.find(|host| is_booked(host) && host.last_seen.is_none()) {
        let name = &host.name;
        note(format!(
            "warning: host {name} has never had a launcher, which the command needs: run \
             `packline launch --host {name}` there"
        ));
    }
}

/// Prints when and where the job would start.
pub fn dry_run(mesh: &Mesh, request: &JobRequest, as_json: bool) -> Result<(), Failure> {
    let job = mesh.client().dry_run_job(request).map_err(|error| mesh.reword_refusal(error))?;
    if as_json {
        return print_json(&job);
    }
    let (times, place) = (mesh.snapshot.time_format(), placement(&job));
    let start = match job.state.known() {
        Some(JobState::Running) if job.is_borrowing() => {
            let promise = times.show_with_wait(job.promised_start);
            format!("borrow {place} now, and be promised a start by {promise}")
        }
        Some(JobState::Running) => format!("start now, on {place}"),
        Some(JobState::Waiting) => {
            format!("start at {}, on {place}", times.show_with_wait(job.start))
        }
        _ => format!("be {}", printable(&job.state.to_string())),
    };
    let last_end = job.array.as_ref().and_then(|array| array.promised_end);
    let end = last_end
        .map(|end| format!("; its last task would end by {}", times.show_with_wait(Some(end))));
    print(format!("it would {start}{}\n", end.unwrap_or_default()))
}
