//! Books one job, and runs a command on this machine while the job runs.

use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::sys::signal::kill;
use packline_api::{JobRequest, JobState, RUN_LABEL};
use packline_remote::text::{note, random_word};
use packline_remote::{
    Error, Job, JobKey, Mesh, Report, Result, Verdict, unanswered_submit_advice,
};

use super::assignment::{Assignment, JobCommand, Starter};
use super::host::this_host;
use super::process_id::machine_name;
use super::processes::Exit;
use super::program::program_of;
use super::signals::{forward_signals, pid};

/// After a signal, how long to wait for the answer to the submit, so that the job can be cancelled.
const WAIT_AFTER_SIGNAL: Duration = Duration::from_secs(3);

pub struct RunOptions {
    pub command: JobCommand,
    /// Whether to print only warnings.
    pub is_quiet: bool,
    /// Whether to print the job's JSON on standard error at the end.
    pub prints_json: bool,
}

impl RunOptions {
    /// Returns the start of the program's file name, from which a job's default id is made.
    pub fn id_prefix(&self) -> String {
        let program = Path::new(program_of(&self.command.args)).file_name().unwrap_or_default();
        program.to_string_lossy().chars().take(24).collect()
    }
}

enum Event {
    Signal(Signal),
    Submitted(Box<Result<Job>>),
}

/// Marks a job as run by this process. The label's value is unique, so if two processes submit the
/// same id, the server refuses the second and does not treat it as a retry.
pub fn add_run_label(request: &mut JobRequest) {
    let runner = format!("{} {} {}", machine_name(), std::process::id(), random_word());
    request.labels.get_or_insert_default().insert(RUN_LABEL.into(), runner);
}

/// Limits a job to the host on which its command will run, and refuses what `run` cannot do.
pub fn restrict_to_this_host(mesh: &Mesh, request: &mut JobRequest) -> Result<()> {
    let named = request.only_hosts.as_deref().unwrap_or_default();
    let refused = [
        (named.len() > 1, "several hosts"),
        (request.parts.is_some_and(|parts| parts.to_float() > 1.0), "--parts"),
        (request.requeue.is_some_and(|times| !times.is_zero()), "--requeue"),
    ];
    if let Some((_, what)) = refused.into_iter().find(|&(is_given, _)| is_given) {
        return Err(Error::Usage(format!(
            "`run` starts its command once, on this machine: for {what}, use `packline submit`"
        )));
    }
    let host = this_host(mesh, named.first().map(|name| &**name))?;
    request.only_hosts = host.map(|host| vec![host.into()]);
    Ok(())
}

/// Submits the job, runs the command once the job starts, and returns the exit code of
/// `packline run`. The request must have been through [`add_run_label`].
pub fn run(mesh: &Mesh, request: &JobRequest, options: &RunOptions) -> Result<u8> {
    let (sender, events) = mpsc::channel();
    forward_signals(&[SIGINT, SIGTERM, SIGCHLD], sender.clone(), Event::Signal)?;
    submit_in_background(mesh.clone(), request.clone(), sender);
    let job = loop {
        match events.recv().map_err(|error| Error::Failed(error.to_string()))? {
            Event::Submitted(answer) => break (*answer)?,
            Event::Signal(SIGCHLD) => {}
            Event::Signal(signal) => return cancel_submit(mesh, request, signal, &events),
        }
    };
    let exit_code = run_supervisor(mesh, &job, options, &events).or_else(|reason| {
        let is_running =
            mesh.client().job(job.index).is_ok_and(|job| job.state == JobState::Running);
        let verdict = if is_running { Verdict::Fail } else { Verdict::Cancel };
        Report::new(verdict, &reason).send(mesh, job.index)?;
        Err(Error::Failed(reason))
    });
    if options.prints_json
        && let Ok(job) = mesh.client().job(job.index)
    {
        drop(writeln!(std::io::stderr(), "{}", job.json()));
    }
    exit_code
}

/// Submits in a thread, so that a signal is handled even while the server is slow to answer.
fn submit_in_background(mesh: Mesh, request: JobRequest, sender: Sender<Event>) {
    std::thread::spawn(move || drop(sender.send(Event::Submitted(mesh.submit(&request).into()))));
}

/// Handles a signal that arrived while the job was being submitted: cancels the job, and returns
/// the exit code.
fn cancel_submit(
    mesh: &Mesh,
    request: &JobRequest,
    signal: Signal,
    events: &Receiver<Event>,
) -> Result<u8> {
    if let Ok(Event::Submitted(answer)) = events.recv_timeout(WAIT_AFTER_SIGNAL) {
        let report = Report::new(Verdict::Cancel, format!("packline run got {signal}"));
        let mut mesh = mesh.clone().without_retries();
        mesh.server = mesh.server.with_retry_for(WAIT_AFTER_SIGNAL);
        report.send(&mesh, (*answer)?.index)?;
    } else {
        note(format!("packline: {}", unanswered_submit_advice(request)));
    }
    Ok(Exit::by(signal).code())
}

/// Starts the supervisor, passes signals on to it, and returns its exit code. An error means that
/// the supervisor has not reported the job's end.
fn run_supervisor(
    mesh: &Mesh,
    job: &Job,
    options: &RunOptions,
    events: &Receiver<Event>,
) -> Result<u8, String> {
    let assignment = Assignment {
        connection: mesh.connection.clone(),
        session: mesh.snapshot.clone(),
        job: JobKey::of(job),
        grace: options.command.grace,
        starter: Starter::Run { pid: std::process::id(), is_quiet: options.is_quiet },
    };
    let mut supervisor = assignment
        .start_for_run(&options.command.args)
        .map_err(|error| format!("cannot start the job's supervisor: {error}"))?;
    loop {
        if let Some(status) = supervisor.try_wait().map_err(|error| error.to_string())? {
            let code = status.code().map(|code| code as u8);
            return code.ok_or_else(|| format!("the job's supervisor was ended by {status}"));
        }
        if let Ok(Event::Signal(signal @ (SIGINT | SIGTERM))) = events.recv() {
            let _ = kill(pid(&supervisor), signal);
        }
    }
}
