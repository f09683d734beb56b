//! What a supervisor has learned so far, from signals and from the server.
//!
//! Requests are made in other threads, so that a silent server never delays TERM or KILL.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::unistd::getppid;
use signal_hook::iterator::Signals;

use super::assignment::{Assignment, Starter};
use super::cutoff::has_passed;
use super::follow::{Reading, follow};
use super::{HURRY, send_signals};
use crate::cli::client::Error;
use crate::cli::jobs::mesh::{Job, Mesh, ride_out};
use crate::cli::jobs::report::Report;

pub const TICK: Duration = Duration::from_millis(250);
/// How long a report is still tried once the job's time is up, or the supervisor is to stop.
const LAST_TRIES: Duration = Duration::from_secs(3);

enum Event {
    Signal(Signal),
    Read(Box<Reading>),
    Refused(Error),
    Notice(String),
    Reported(Box<Result<Job, Error>>),
}

#[derive(Clone, Copy)]
pub enum Interruption {
    Signal(Signal),
    /// `run` has died, so nobody waits for the command.
    Abandoned,
}

pub struct Inbox<'a> {
    assignment: &'a Assignment,
    mesh: Mesh,
    sender: Sender<Event>,
    events: Receiver<Event>,
    /// Has a signal as soon as it is delivered. `events` has it only when another thread has run.
    interrupts: Signals,
    answer: Option<Result<Job, Error>>,
    pub reading: Option<Reading>,
    /// Why the job can no longer be followed.
    pub refusal: Option<Error>,
    pub interruption: Option<Interruption>,
    /// Work that is being stopped is to get no more grace.
    pub is_hurried: bool,
}

impl<'a> Inbox<'a> {
    pub fn open(assignment: &'a Assignment, mesh: Mesh) -> io::Result<Self> {
        let (sender, events) = mpsc::channel();
        send_signals(&[SIGINT, SIGTERM, SIGCHLD, HURRY], sender.clone(), Event::Signal)?;
        Ok(Self {
            assignment,
            mesh,
            sender,
            events,
            interrupts: Signals::new([SIGINT as i32, SIGTERM as i32])?,
            answer: None,
            reading: None,
            refusal: None,
            interruption: None,
            is_hurried: false,
        })
    }

    /// From now on `reading` is kept up to date.
    pub fn follow_job(&self) {
        let (mesh, sender) = (self.mesh.clone(), self.sender.clone());
        let &Assignment { job, grace, .. } = self.assignment;
        std::thread::spawn(move || {
            let send = |event| drop(sender.send(event));
            let tell = |line| send(Event::Notice(line));
            if let Err(error) = follow(&mesh, job, grace, tell, |it| send(Event::Read(it.into()))) {
                send(Event::Refused(error));
            }
        });
    }

    /// Returns when something has happened, or after `timeout`.
    pub fn wait(&mut self, timeout: Duration) {
        let first = self.events.recv_timeout(timeout);
        for event in first.into_iter().chain(self.events.try_iter()) {
            match event {
                Event::Signal(SIGCHLD) => {}
                Event::Signal(HURRY) => self.is_hurried = true,
                // A second TERM means nothing: a service manager sends one to every process.
                Event::Signal(SIGINT) if self.interruption.is_some() => self.is_hurried = true,
                Event::Signal(signal) => {
                    self.interruption.get_or_insert(Interruption::Signal(signal));
                }
                Event::Read(reading) => self.reading = Some(*reading),
                Event::Refused(error) => self.refusal = Some(error),
                // The launcher says once what all its supervisors would say.
                Event::Notice(_) if matches!(self.assignment.starter, Starter::Launch { .. }) => {}
                Event::Notice(line) => self.assignment.starter.warn_later(line),
                Event::Reported(answer) => self.answer = Some(*answer),
            }
        }
        if let Starter::Run { pid, .. } = self.assignment.starter
            && getppid().as_raw() != pid.cast_signed()
        {
            self.interruption.get_or_insert(Interruption::Abandoned);
        }
    }

    /// The interruption by a signal that has come, or that comes within `timeout` and before `latest`.
    pub fn await_interruption(
        &mut self,
        timeout: Duration,
        latest: Option<Instant>,
    ) -> Option<Interruption> {
        let until = latest.into_iter().fold(Instant::now() + timeout, Instant::min);
        while self.interruption.is_none() && !has_passed(Some(until)) {
            self.wait(until.saturating_duration_since(Instant::now()));
        }
        let delivered = self.interrupts.pending().find_map(|number| Signal::try_from(number).ok());
        self.interruption = self.interruption.or(delivered.map(Interruption::Signal));
        self.interruption.filter(|it| matches!(it, Interruption::Signal(_)))
    }

    /// Sends a report until it is answered, for as long as that can matter. Gives the job as it
    /// ended, or says why it was not reported.
    pub fn deliver(&mut self, report: Report) -> Result<Job, String> {
        let (mesh, sender, job) = (self.mesh.clone(), self.sender.clone(), self.assignment.job);
        std::thread::spawn(move || {
            let mut is_retry = false;
            let attempt = || {
                // While the server was away, the index may have come to name another job.
                if std::mem::replace(&mut is_retry, true) {
                    mesh.same_job(job, "")?;
                }
                report.send(&mesh, job.index)
            };
            drop(sender.send(Event::Reported(ride_out(drop, attempt).into())));
        });
        let mut give_up_at = None;
        while !has_passed(give_up_at) {
            self.wait(TICK);
            if let Some(answer) = self.answer.take() {
                return answer.map_err(|error| error.message);
            }
            let is_late = has_passed(self.reading.as_ref().and_then(|it| it.cutoff.end));
            if is_late || self.interruption.is_some() {
                give_up_at.get_or_insert(Instant::now() + LAST_TRIES);
            }
        }
        Err("the server is out of reach".into())
    }
}
