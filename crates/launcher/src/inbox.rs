//! What a supervisor has learned so far, from signals and from the server.
//!
//! Requests run in other threads, so that a silent server never delays TERM or KILL.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::unistd::getppid;
use packline_api::JobCommand;
use packline_remote::{Error, Job, Mesh, Report, Result, retry_while_unavailable};
use signal_hook::iterator::Signals;

use super::assignment::{Assignment, REQUEST_TIMEOUT, Starter};
use super::deadlines::has_passed;
use super::follow::{JobStatus, follow};
use super::signals::{KILL_NOW, SUPERSEDED, forward_signals};

/// The longest that a supervisor sleeps between two checks.
pub const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// How long a report is still retried after the job's time is up or the supervisor was interrupted.
const FINAL_RETRY_TIME: Duration = Duration::from_secs(3);

enum Event {
    Signal(Signal),
    Status(Box<JobStatus>),
    FollowFailed(Error),
    Notice(String),
    Answered,
}

/// How a report is sent.
#[derive(Clone, Copy, PartialEq)]
pub enum Delivery {
    Plain,
    /// The part failed through no fault of its own.
    AsLost,
    /// The report is given up at the job's end, even if the part is claimed.
    UntilJobEnds,
}

#[derive(Clone, Copy, PartialEq)]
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
    pub latest_status: Option<JobStatus>,
    /// The error that stopped the thread of `follow_job`.
    pub status_error: Option<Error>,
    pub interruption: Option<Interruption>,
    /// Whether processes that are being stopped must be killed without further grace.
    pub must_kill_now: bool,
    /// Whether the job's processors have gone to another job or attempt.
    pub is_superseded: bool,
}

impl<'a> Inbox<'a> {
    pub fn open(assignment: &'a Assignment, mesh: Mesh) -> io::Result<Self> {
        let (sender, events) = mpsc::channel();
        forward_signals(
            &[SIGINT, SIGTERM, SIGCHLD, KILL_NOW, SUPERSEDED],
            sender.clone(),
            Event::Signal,
        )?;
        Ok(Self {
            assignment,
            mesh,
            sender,
            events,
            pending_signals: Signals::new([SIGINT as i32, SIGTERM as i32])?,
            latest_status: None,
            status_error: None,
            interruption: None,
            must_kill_now: false,
            is_superseded: false,
        })
    }

    /// Whether the server no longer has the job: it was deleted with its session, or with old
    /// history after it had ended.
    pub fn is_job_deleted(&self) -> bool {
        self.status_error.as_ref().is_some_and(|error| error.is_not_found() || error.is_gone())
    }

    /// Starts a thread that claims the job, and keeps `latest_status` up to date until it is final.
    pub fn follow_job(&self) {
        let (mesh, sender) = (self.mesh.clone(), self.sender.clone());
        let assignment = self.assignment.clone();
        std::thread::spawn(move || {
            let send = |event| drop(sender.send(event));
            let notify = |line| send(Event::Notice(line));
            if let Err(error) =
                follow(&mesh, &assignment, notify, |status| send(Event::Status(status.into())))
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
                Event::Signal(SIGCHLD) | Event::Answered => {}
                Event::Signal(SUPERSEDED) => self.is_superseded = true,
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
                Event::Notice(_) if self.assignment.starter.launch().is_some() => {}
                Event::Notice(line) => self.assignment.starter.warn_in_background(line),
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

    /// Reads the job's stored command. Returns `None` if the supervisor is interrupted first.
    pub fn read_stored_command(&mut self) -> Option<Result<JobCommand>> {
        let index = self.assignment.job.index;
        let read = move |mesh: &Mesh| Ok(mesh.client().job_command(index)?.into_inner());
        self.request(read, |inbox| inbox.interruption.is_some())
    }

    /// Sends a report. The server waits for the report on a claimed part, so that one is retried
    /// until shortly after an interruption, and any other until shortly after the job's end too.
    /// Returns the job, or the reason why the report failed.
    pub fn send_report(&mut self, report: Report, delivery: Delivery) -> Result<Job, String> {
        let claim = self.latest_status.as_ref().and_then(|status| status.claim.as_ref());
        let part = claim.map(|claim| (claim.part.attempt, claim.part.number));
        let (key, mut is_retry) = (self.assignment.job, false);
        let send = move |mesh: &Mesh| {
            // While the server was unreachable, the session may have been restored or replaced,
            // and another job may now have this index.
            if std::mem::replace(&mut is_retry, true) {
                mesh.job_by_key(key)?;
            }
            match part {
                Some(part) => {
                    report.send_for_part(mesh, key.index, part, delivery == Delivery::AsLost)
                }
                None => report.send(mesh, key.index),
            }
        };
        let (ends_with_job, mut give_up_at) =
            (part.is_none() || delivery == Delivery::UntilJobEnds, None);
        let answer = self.request(send, |inbox| {
            let end = inbox.latest_status.as_ref().and_then(|status| status.deadlines.end);
            if ends_with_job && has_passed(end) || inbox.interruption.is_some() {
                give_up_at.get_or_insert(Instant::now() + FINAL_RETRY_TIME);
            }
            has_passed(give_up_at)
        });
        answer.ok_or("the server is out of reach")?.map_err(|error| error.to_string())
    }

    /// Repeats a request in another thread until the server answers, or until `gives_up`.
    fn request<T: Send + 'static>(
        &mut self,
        mut attempt: impl FnMut(&Mesh) -> Result<T> + Send + 'static,
        mut gives_up: impl FnMut(&Self) -> bool,
    ) -> Option<Result<T>> {
        let (mesh, wake) = (self.mesh.clone().with_timeout(REQUEST_TIMEOUT), self.sender.clone());
        let (sender, answer) = mpsc::channel();
        std::thread::spawn(move || {
            drop(sender.send(retry_while_unavailable(drop, || attempt(&mesh))));
            drop(wake.send(Event::Answered));
        });
        while !gives_up(self) {
            self.wait(POLL_INTERVAL);
            if let Ok(answer) = answer.try_recv() {
                return Some(answer);
            }
        }
        None
    }
}
