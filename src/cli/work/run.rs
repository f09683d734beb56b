//! `packline run`

use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::sys::signal::kill;
use packline_api::{JobRequest, JobState};

use super::assignment::{Assignment, Starter, WorkArgs};
use super::{RUN_LABEL, exit_code_of, pid, program, send_signals};
use crate::cli::Failure;
use crate::cli::connection::SessionArgs;
use crate::cli::console::note;
use crate::cli::jobs::mesh::{Job, JobKey, Mesh};
use crate::cli::jobs::report::{Report, Verdict};
use crate::cli::jobs::request::{JobArgs, random_word};
use crate::cli::jobs::submit;

const EXAMPLES: &str = "\
Examples:
  packline run --size 4x2 --duration 2h -- ./train --epochs 3
  packline run -n 1 -t 30m -- bash";

/// How long an interrupted submit may take to be answered, so that its job can be cancelled.
const LAST_WAIT: Duration = Duration::from_secs(3);

/// Book a job, run a command here while it runs, and exit with the command's code
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// Says nothing unless something goes wrong
    #[arg(long, short)]
    quiet: bool,
    /// Prints the job as JSON on standard error when it is over
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    session: SessionArgs,
}

enum Event {
    Signal(Signal),
    Submitted(Box<Result<(Job, bool), Failure>>),
}

pub fn run(args: &Args) -> Result<(), Failure> {
    if let Err((code, message)) = program::check(&args.work.command) {
        note(format!("error: {message}"));
        return Err(Failure::Exit(code));
    }
    let mesh = Mesh::open(&args.session)?;
    let request = request(args, &mesh)?;
    if args.job.dry_run {
        return submit::dry_run(&mesh, &request, args.json);
    }
    let (sender, events) = mpsc::channel();
    send_signals(&[SIGINT, SIGTERM, SIGCHLD], sender.clone(), Event::Signal)?;
    let job = book(&mesh, request, sender, &events)?;
    let outcome = supervise(args, &mesh, &job, &events).unwrap_or_else(|why| {
        let is_running = mesh.job(job.index).is_ok_and(|job| job.state == JobState::Running);
        let verdict = if is_running { Verdict::Fail } else { Verdict::Cancel };
        Report::new(verdict, &why).send(&mesh, job.index)?;
        Err(Failure::Failed(why))
    });
    if args.json
        && let Ok(job) = mesh.job(job.index)
    {
        drop(writeln!(std::io::stderr(), "{}", job.json()));
    }
    outcome
}

/// The label differs for each `run`, so that two with one id cannot both take the job for theirs.
fn request(args: &Args, mesh: &Mesh) -> Result<JobRequest, Failure> {
    let program = Path::new(program::of(&args.work.command)).file_name().unwrap_or_default();
    let stem: String = program.to_string_lossy().chars().take(24).collect();
    let mut request = args.job.request(mesh, &stem)?;
    let host = nix::unistd::gethostname().unwrap_or_default();
    let runner = format!("{} {} {}", host.to_string_lossy(), std::process::id(), random_word());
    request.labels.get_or_insert_default().insert(RUN_LABEL.into(), runner);
    Ok(request)
}

/// Submits in a thread, so that a signal is heeded while the server is slow to answer.
fn book(
    mesh: &Mesh,
    request: JobRequest,
    sender: Sender<Event>,
    events: &Receiver<Event>,
) -> Result<Job, Failure> {
    let (may_be_booked, mesh_of_thread) = (submit::may_be_booked(&request), mesh.clone());
    std::thread::spawn(move || {
        drop(sender.send(Event::Submitted(submit::submit(&mesh_of_thread, &request).into())));
    });
    let signal = loop {
        match events.recv().map_err(Failure::failed)? {
            Event::Submitted(answer) => return Ok((*answer)?.0),
            Event::Signal(SIGCHLD) => {}
            Event::Signal(signal) => break signal,
        }
    };
    if let Ok(Event::Submitted(answer)) = events.recv_timeout(LAST_WAIT) {
        let report = Report::new(Verdict::Cancel, format!("packline run got {signal}"));
        let mut mesh = mesh.clone().without_retries();
        mesh.client.retry_for = LAST_WAIT;
        report.send(&mesh, (*answer)?.0.index)?;
    } else {
        note(format!("packline: {may_be_booked}"));
    }
    Err(Failure::Exit(exit_code_of(signal)))
}

/// Passes signals on to the supervisor until it exits. The outer error says why it did not see the
/// job to its end.
fn supervise(
    args: &Args,
    mesh: &Mesh,
    job: &Job,
    events: &Receiver<Event>,
) -> Result<Result<(), Failure>, String> {
    let assignment = Assignment {
        server: args.session.server.clone(),
        session: mesh.session.clone(),
        job: JobKey::of(job),
        grace: args.work.grace,
        starter: Starter::Run { pid: std::process::id(), is_quiet: args.quiet },
    };
    let mut supervisor = assignment
        .start_supervisor(&args.work.command)
        .map_err(|error| format!("cannot start the job's supervisor: {error}"))?;
    loop {
        if let Some(status) = supervisor.try_wait().map_err(|error| error.to_string())? {
            return match status.code() {
                Some(0) => Ok(Ok(())),
                Some(code) => Ok(Err(Failure::Exit(code as u8))),
                None => Err(format!("the job's supervisor was ended by {status}")),
            };
        }
        if let Ok(Event::Signal(signal @ (SIGINT | SIGTERM))) = events.recv() {
            let _ = kill(pid(&supervisor), signal);
        }
    }
}
