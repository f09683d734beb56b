//! What a supervisor has learned so far, from signals and from the server.
//!
//! Requests run in other threads, so that a silent server never delays TERM or KILL.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::unistd::getppid;
use packline_remote::{Error, Job, Mesh, Report, retry_while_unavailable};
use signal_hook::iterator::Signals;

use super::assignment::{Assignment, Starter};
use super::deadlines::has_passed;
use super::follow::{JobStatus, follow};
use super::signals::{KILL_NOW, forward_signals};

/// The longest that a supervisor sleeps between two checks.
pub const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// How long a report is still retried after the job's time is up or the supervisor was interrupted.
const FINAL_RETRY_TIME: Duration = Duration::from_secs(3);

enum Event {
    Signal(Signal),
    Status(Box<JobStatus>),
    FollowFailed(Error),
    Notice(String),
    Reported(Box<Result<Job, Error>>),
}

#[derive(Clone, Copy)]
pub enum Interruption {
    Signal(Signal),
    /// The parent process, `packline run`, has died, so nobody is waiting for the command.
    Abandoned,
}

pub struct Inbox<'a> {
    assignment: &'a Assignment,
    mesh: Mesh,
    sender: Sender<Event>,
    events: Receiver<Event>,
    /// A second receiver of INT and TERM. It has a signal as soon as the signal is delivered,
    /// whereas `events` has it only after the forwarding thread has run.
    pending_signals: Signals,
    report_answer: Option<Result<Job, Error>>,
    pub latest_status: Option<JobStatus>,
    /// The error that stopped the thread of `follow_job`.
    pub status_error: Option<Error>,
    pub interruption: Option<Interruption>,
    /// Whether processes that are being stopped must be killed without further grace.
    pub must_kill_now: bool,
}

impl<'a> Inbox<'a> {
    pub fn open(assignment: &'a Assignment, mesh: Mesh) -> io::Result<Self> {
        let (sender, events) = mpsc::channel();
        forward_signals(&[SIGINT, SIGTERM, SIGCHLD, KILL_NOW], sender.clone(), Event::Signal)?;
        Ok(Self {
            assignment,
            mesh,
            sender,
            events,
            pending_signals: Signals::new([SIGINT as i32, SIGTERM as i32])?,
            report_answer: None,
            latest_status: None,
            status_error: None,
            interruption: None,
            must_kill_now: false,
        })
    }

    /// Whether the server no longer has the job: it was deleted with its session, or with old
    /// history after it had ended.
    pub fn is_job_deleted(&self) -> bool {
        self.status_error.as_ref().is_some_and(|error| error.is_not_found() || error.is_gone())
    }

    /// Starts a thread that keeps `latest_status` up to date.
    pub fn follow_job(&self) {
        let (mesh, sender) = (self.mesh.clone(), self.sender.clone());
        let &Assignment { job, grace, .. } = self.assignment;
        std::thread::spawn(move || {
            let send = |event| drop(sender.send(event));
            let notify = |line| send(Event::Notice(line));
            if let Err(error) =
                follow(&mesh, job, grace, notify, |status| send(Event::Status(status.into())))
            {
                send(Event::FollowFailed(error));
            }
        });
    }

    /// Handles the events that have arrived, and waits up to `timeout` for the first.
    pub fn wait(&mut self, timeout: Duration) {
        let first = self.events.recv_timeout(timeout);
        for event in first.into_iter().chain(self.events.try_iter()) {
            match event {
                Event::Signal(SIGCHLD) => {}
                Event::Signal(KILL_NOW) => self.must_kill_now = true,
                // A second INT kills at once. A second TERM does not, because a service manager
                // sends TERM to every process.
                Event::Signal(SIGINT) if self.interruption.is_some() => self.must_kill_now = true,
                Event::Signal(signal) => {
                    self.interruption.get_or_insert(Interruption::Signal(signal));
                }
                Event::Status(status) => self.latest_status = Some(*status),
                Event::FollowFailed(error) => self.status_error = Some(error),
                // The launcher itself logs that the server is unreachable, so its supervisors do
                // not repeat that.
                Event::Notice(_) if matches!(self.assignment.starter, Starter::Launch { .. }) => {}
                Event::Notice(line) => self.assignment.starter.warn_in_background(line),
                Event::Reported(report_answer) => self.report_answer = Some(*report_answer),
            }
        }
        if let Starter::Run { pid, .. } = self.assignment.starter
            && getppid().as_raw() != pid.cast_signed()
        {
            self.interruption.get_or_insert(Interruption::Abandoned);
        }
    }

    /// Waits for INT or TERM, and returns that interruption if there is one. The wait ends after
    /// `timeout` or at `deadline`, whichever comes first.
    pub fn await_interruption(
        &mut self,
        timeout: Duration,
        deadline: Option<Instant>,
    ) -> Option<Interruption> {
        let until = deadline.into_iter().fold(Instant::now() + timeout, Instant::min);
        while self.interruption.is_none() && !has_passed(Some(until)) {
            self.wait(until.saturating_duration_since(Instant::now()));
        }
        let delivered =
            self.pending_signals.pending().find_map(|number| Signal::try_from(number).ok());
        self.interruption = self.interruption.or(delivered.map(Interruption::Signal));
        self.interruption.filter(|interruption| matches!(interruption, Interruption::Signal(_)))
    }

    /// Sends a report. It is retried until shortly after the job's end or an interruption. Returns
    /// the ended job, or the reason why the report failed.
    pub fn send_report(&mut self, report: Report) -> Result<Job, String> {
        let (mesh, sender, job) = (self.mesh.clone(), self.sender.clone(), self.assignment.job);
        std::thread::spawn(move || {
            let mut is_retry = false;
            let attempt = || {
                // While the server was unreachable, the session may have been restored or replaced,
                // and another job may now have this index.
                if std::mem::replace(&mut is_retry, true) {
                    mesh.job_by_key(job)?;
                }
                report.send(&mesh, job.index)
            };
            drop(sender.send(Event::Reported(retry_while_unavailable(drop, attempt).into())));
        });
        let mut give_up_at = None;
        while !has_passed(give_up_at) {
            self.wait(POLL_INTERVAL);
            if let Some(report_answer) = self.report_answer.take() {
                return report_answer.map_err(|error| error.to_string());
            }
            let is_late =
                has_passed(self.latest_status.as_ref().and_then(|status| status.deadlines.end));
            if is_late || self.interruption.is_some() {
                give_up_at.get_or_insert(Instant::now() + FINAL_RETRY_TIME);
            }
        }
        Err("the server is out of reach".into())
    }
}
