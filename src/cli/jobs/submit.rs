//! The command `packline submit`.

use packline_api::{HostView, JobRequest, JobState, JobView};
use packline_remote::Mesh;
use packline_remote::describe::{placement, status_line};

use super::job_args::JobArgs;
use super::stored_command::StoredCommandArgs;
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::{note, print, print_json, printable};

const EXAMPLES: &str = "\
Examples:
  packline submit --size 4x2 --duration 2h --id train
  packline submit --processors 16 --duration 30m --after train --label model=small
  packline submit -n 8 --parts 2 --mem 64Gi -t 12h --export HF_HOME -- ./train --epochs 3
  packline wait \"$(packline submit -n 4 -t 10m)\"";

/// Book a job, with a command for a launcher to run if one is given, and print its id
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// Prints the job as JSON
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
    let request = JobRequest { command, ..args.job.request(&mesh, "job")? };
    if args.job.dry_run {
        return dry_run(&mesh, &request, args.json);
    }
    let job = mesh.submit(&request)?;
    if args.json {
        return print_json(&job);
    }
    let repeat_prefix = if job.is_new() { "" } else { "this was submitted before: " };
    note(format!("{repeat_prefix}{}", status_line(&job, &mesh.snapshot.time_format())));
    warn_of_missing_launcher(&mesh, &job);
    print(format!("{}\n", printable(job.id.as_deref().unwrap_or_default())))
}

/// A command that is booked on a host without a launcher would use up its time and never run.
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
    print(match job.state.known() {
        Some(JobState::Running) => format!("it would start now, on {}\n", placement(&job)),
        Some(JobState::Waiting) => {
            let start = mesh.snapshot.time_format().show_with_wait(job.start);
            format!("it would start at {start}, on {}\n", placement(&job))
        }
        _ => format!("it would be {}\n", printable(&job.state.to_string())),
    })
}
