//! The launcher's state: which supervisors there are, and what to do about each running job.
//!
//! A cancel frees the processors at once, while the work still has its grace. So the next command
//! on those processors is held back until that work is gone, and the work is killed early if it
//! takes a quarter of the next job's time. On Linux that holds for the work of an earlier launcher
//! too, if it had the same account and `--server`.

use std::process::{Child, ExitStatus};
use std::sync::mpsc::Sender;
use std::time::Duration;

use nix::sys::signal::Signal::{self, SIGCHLD};
use packline_api::{JobState, JobView, RUN_LABEL};
use packline_remote::text::count;
use packline_remote::{Error, JobKey, Mesh, Result};

use super::LaunchOptions;
use super::lease::Lease;
use super::lost_parts::{is_lost, report_lost};
use super::running_jobs::Update;
use crate::assignment::{Assignment, Launch, LaunchExit, LeasedPart, Starter, log};
use crate::claim::PartKey;
use crate::deadlines::is_being_evicted;
use crate::footprint::Footprint;
use crate::label::{Label, Scope};
use crate::ledger::Ledger;
use crate::output;
use crate::process_id::{LocalProcess, ProcessName};
use crate::signals::{SUPERSEDED, pid};

/// The pause before a job is read again. It prevents a busy loop if claims keep being refused.
const RECHECK_PAUSE: Duration = Duration::from_millis(250);

pub enum Event {
    Signal(Signal),
    Update(Update),
    /// The lease or the watch of the jobs has ended.
    Failed(Error),
}

pub struct Launcher<'a> {
    mesh: &'a Mesh,
    options: &'a LaunchOptions,
    scope: Scope,
    name: ProcessName,
    lease: Option<Lease>,
    ledger: Option<Ledger>,
    events: Sender<Event>,
    supervisors: Vec<Supervisor>,
    is_stopping: bool,
}

struct Supervisor {
    process: LocalProcess,
    label: Label,
    /// The child and its part. A supervisor that an earlier launcher left has neither.
    started: Option<(Child, PartKey)>,
}

impl<'a> Launcher<'a> {
    /// Takes over the supervisors that earlier launchers left. Once the lease is taken, no further
    /// supervisor of theirs can claim a part. Without a lease, the ledger leads to them.
    pub fn new(
        mesh: &'a Mesh,
        options: &'a LaunchOptions,
        scope: Scope,
        lease: Option<Lease>,
        ledger: Option<Ledger>,
        events: Sender<Event>,
    ) -> Self {
        let mut supervisors = Vec::new();
        for (process, label) in lease.iter().flat_map(|_| scope.find_supervisors()) {
            log(format!("job #{} still has its supervisor", label.job.index));
            supervisors.push(Supervisor { process, label, started: None });
        }
        let name = ProcessName::this();
        Self { mesh, options, scope, name, lease, ledger, events, supervisors, is_stopping: false }
    }

    pub fn has_stopped(&self) -> bool {
        self.is_stopping && self.supervisors.is_empty()
    }

    pub fn handle_event(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Signal(SIGCHLD) => {}
            Event::Signal(signal) => {
                let jobs = count(self.supervisors.len() as u64, "job");
                log(format!("got {signal}: stopping, with {jobs} under way"));
                self.is_stopping = true;
                self.supervisors.iter().for_each(|supervisor| supervisor.process.signal(signal));
            }
            Event::Update(_) | Event::Failed(_) if self.is_stopping => {}
            // The server applies a new `host_timeout` to a lease at the lease's next heartbeat.
            Event::Update(Update::SettingsChanged) => self.lease.iter().for_each(Lease::renew),
            Event::Update(Update::Job(job)) => {
                self.stop_earlier_attempts(&job);
                for number in self.own_parts(&job) {
                    self.start_or_report_lost(&job, PartKey::of(&job, number))?;
                }
            }
            // The supervisors notice a deletion too, and a host that is dropped runs no job.
            Event::Failed(error) if error.is_not_found() => {
                log(match error {
                    Error::NotFound(reason) => format!("{reason}: stopping"),
                    _ => "the session has been deleted: stopping".into(),
                });
                self.is_stopping = true;
            }
            Event::Failed(error) => return Err(error),
        }
        Ok(())
    }

    /// A supervisor would notice the next attempt by itself, but only at the end of its poll.
    fn stop_earlier_attempts(&self, job: &JobView) {
        for Supervisor { process, label, .. } in &self.supervisors {
            if label.job == JobKey::of(job) && label.attempt < job.attempt {
                process.signal(SUPERSEDED);
            }
        }
    }

    /// Returns the numbers of the job's parts that this launcher is to run now.
    fn own_parts(&self, job: &JobView) -> Vec<u32> {
        let is_ours = job.state == JobState::Running
            && !job.labels.contains_key(RUN_LABEL)
            && (job.has_command || !self.options.runs_stored_commands())
            && self.scope.covers_owner(job.owner.as_deref());
        match &self.scope.host {
            _ if !is_ours => Vec::new(),
            None => vec![0],
            Some(name) => {
                let parts = (0..).zip(job.hosts()).filter(|(_, host)| *host.name == **name);
                parts.map(|(number, _)| number).collect()
            }
        }
    }

    fn start_or_report_lost(&mut self, job: &JobView, part: PartKey) -> Result<()> {
        let key = JobKey::of(job);
        let has_part = |supervisor: &Supervisor| {
            supervisor.label.job == key
                && supervisor.started.as_ref().is_some_and(|(_, started)| *started == part)
        };
        if self.supervisors.iter().any(has_part) {
            return Ok(());
        }
        match part.claim_in(job) {
            None if job.overdue || job.is_borrowing() && job.evict_at.is_some() => {}
            None => self.start(job, part)?,
            // A supervisor that stops a command for an eviction exits without a report.
            Some(_) if is_being_evicted(job) || job.overrun && job.overdue => {}
            // A job that has not begun is booked again without a report.
            Some(claim) if job.begun && is_lost(claim, &self.name, self.scope.host.is_some()) => {
                report_lost(self.mesh.clone(), key, part, claim.clone());
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn start(&mut self, job: &JobView, part: PartKey) -> Result<()> {
        let LaunchOptions { command, output, devices, as_owner, .. } = self.options;
        let (footprint, sides) = (Footprint::of(job, part.number), &self.mesh.snapshot.container);
        let overlaps = |other: &&Supervisor| other.label.footprint.overlaps(&footprint, sides);
        let ledger = self.ledger.as_ref();
        let ledger = ledger.filter(|ledger| self.lease.is_none() || ledger.has_started(job));
        let launch = Launch {
            record: ledger.map(|ledger| ledger.path_of(job)),
            output: output.as_ref().map(|folder| output::path_in(folder, job, part.number)),
            leased: self.lease.as_ref().map(|lease| LeasedPart { part, lease: lease.key.clone() }),
            in_the_way: self
                .supervisors
                .iter()
                .filter(overlaps)
                .map(|other| other.process)
                .collect(),
            devices: devices.clone(),
            as_owner: *as_owner,
        };
        let assignment = Assignment {
            connection: self.mesh.connection.clone(),
            session: self.mesh.snapshot.clone(),
            job: JobKey::of(job),
            grace: command.grace,
            starter: Starter::Launch(launch),
        };
        let label = Label {
            scope: self.scope.clone(),
            job: assignment.job,
            attempt: job.attempt,
            footprint,
        };
        let abridged = Label { footprint: label.footprint.abridged(), ..label.clone() };
        let child = assignment
            .start_for_launch(&abridged, &command.args)
            .map_err(|error| cannot_launch(label.job, &error.to_string(), UNCHANGED))?;
        let process = LocalProcess::of(pid(&child));
        self.supervisors.push(Supervisor { process, label, started: Some((child, part)) });
        Ok(())
    }

    /// Collects the supervisors that have exited.
    pub fn reap(&mut self) -> Result<()> {
        for mut supervisor in std::mem::take(&mut self.supervisors) {
            let exit = match &mut supervisor.started {
                Some((child, _)) => child.try_wait()?.map(launch_exit),
                None => (!supervisor.process.is_alive()).then_some(LaunchExit::Unsettled),
            };
            let job = supervisor.label.job;
            match exit {
                None => self.supervisors.push(supervisor),
                Some(_) if self.is_stopping => {}
                Some(LaunchExit::Settled) => {}
                Some(LaunchExit::Unsettled) => self.recheck(job),
                Some(LaunchExit::CannotLaunch) => {
                    return Err(cannot_launch(job, "see above", UNCHANGED));
                }
                Some(LaunchExit::CannotLaunchClaimed) => {
                    return Err(cannot_launch(job, "see above", "it was reported as lost"));
                }
            }
        }
        Ok(())
    }

    /// Reads a job again in the background. If that fails, the next list of running jobs has it.
    fn recheck(&self, key: JobKey) {
        let (mesh, events) = (self.mesh.clone(), self.events.clone());
        drop(std::thread::Builder::new().spawn(move || {
            std::thread::sleep(RECHECK_PAUSE);
            if let Ok(job) = mesh.job_by_key(key) {
                drop(events.send(Event::Update(Update::Job(job.into_inner().into()))));
            }
        }));
    }
}

fn launch_exit(status: ExitStatus) -> LaunchExit {
    status.code().map_or(LaunchExit::Unsettled, LaunchExit::from_code)
}

const UNCHANGED: &str = "no job was changed";

fn cannot_launch(job: JobKey, reason: &str, effect: &str) -> Error {
    Error::Failed(format!(
        "cannot launch job #{} ({reason}); {effect}, so correct that and start this again",
        job.index
    ))
}
