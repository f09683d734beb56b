//! Plays a log's jobs through the scheduler: each is submitted at its time with the duration it
//! requested, and is reported finished when it has run as long as it really did.

use std::collections::{BTreeSet, HashMap};

use packline_core::scheduling::topology::{Demand, Topology};
use packline_core::scheduling::{
    ChangeKind, Job, JobIndex, JobRequest, Millis, Report, Scheduler, SchedulerRefusal,
    SchedulerSettings, Subject,
};
use packline_formats::{LoggedJob, SkipReason};

/// Jobs that run for less than this count as this long in a slowdown, lest they swamp the mean.
const SLOWDOWN_BOUND: Millis = 10_000;

/// The waits of some jobs.
#[derive(Default)]
pub struct Waits {
    pub jobs: u64,
    total: f64,
    pub longest: Millis,
    total_slowdown: f64,
}

impl Waits {
    fn add(&mut self, wait: Millis, run: Millis) {
        self.jobs += 1;
        self.total += wait as f64;
        self.longest = self.longest.max(wait);
        self.total_slowdown +=
            ((wait as f64 + run as f64) / run.max(SLOWDOWN_BOUND) as f64).max(1.0);
    }

    /// In milliseconds.
    pub fn mean(&self) -> f64 {
        self.total / self.jobs.max(1) as f64
    }

    pub fn mean_bounded_slowdown(&self) -> f64 {
        self.total_slowdown / self.jobs.max(1) as f64
    }
}

/// What every job of the log is submitted as.
pub struct JobKind {
    pub movable: bool,
    /// From its count of processors.
    pub demand: fn(u32) -> Demand,
}

pub struct Simulation {
    scheduler: Scheduler,
    kind: JobKind,
    /// The jobs that are not over, by their index in the scheduler.
    live: HashMap<JobIndex, LoggedJob>,
    /// When each running job will finish, if that is before its reservation ends.
    early_ends: BTreeSet<(Millis, JobIndex)>,
    first_submit: Option<Millis>,
    /// The processor-milliseconds that jobs asked for and ran.
    useful_work: f64,
    pub replayed: Waits,
    pub recorded: Waits,
    /// The first `keep` jobs to finish, with their numbers in the log.
    pub finished: Vec<(u64, Job)>,
    keep: usize,
}

impl Simulation {
    pub fn new(
        mesh: Topology,
        settings: SchedulerSettings,
        kind: JobKind,
        keep: usize,
    ) -> Result<Self, SchedulerRefusal> {
        let mut scheduler = Scheduler::new(mesh, settings, 0)?;
        scheduler.set_max_waiting(usize::MAX);
        let (live, early_ends, replayed, recorded, finished) = Default::default();
        Ok(Self {
            scheduler,
            kind,
            live,
            early_ends,
            first_submit: None,
            useful_work: 0.0,
            replayed,
            recorded,
            finished,
            keep,
        })
    }

    pub fn submit(&mut self, job: LoggedJob) -> Result<(), SkipReason> {
        let request = JobRequest {
            movable: self.kind.movable,
            ..JobRequest::new((self.kind.demand)(job.processors), job.requested)
        };
        // A job that no mesh of this size could ever run must not move the clock.
        let possible = Scheduler::new(self.mesh(), SchedulerSettings::default(), job.submitted)
            .and_then(|empty| empty.dry_run(&request));
        let submitted = possible
            .and_then(|_| self.run_until(job.submitted))
            .and_then(|()| self.scheduler.submit(&request));
        let index = submitted
            .map_err(|refusal| match refusal {
                SchedulerRefusal::TooLarge { .. } => SkipReason::WiderThanTheMesh,
                SchedulerRefusal::ClockBackwards { .. } => SkipReason::TooFarOutOfOrder,
                _ => SkipReason::TimeOutOfRange,
            })?
            .index;
        self.first_submit.get_or_insert(job.submitted);
        self.live.insert(index, job);
        self.take_changes();
        Ok(())
    }

    /// Runs until the next job starts or ends. Says whether there was one.
    pub fn step(&mut self) -> Result<bool, SchedulerRefusal> {
        self.next_event().map_or(Ok(false), |at| self.run_until(at).map(|()| true))
    }

    fn next_event(&self) -> Option<Millis> {
        self.early_ends
            .first()
            .map(|&(end, _)| end)
            .into_iter()
            .chain(self.scheduler.next_due())
            .min()
    }

    fn run_until(&mut self, now: Millis) -> Result<(), SchedulerRefusal> {
        while let Some(at) = self.next_event().filter(|&at| at <= now) {
            self.scheduler.advance(at)?;
            if let Some(&(end, index)) = self.early_ends.first().filter(|&&(end, _)| end == at) {
                self.early_ends.remove(&(end, index));
                self.scheduler.finish(index, Report::default())?;
            }
            self.take_changes();
        }
        self.scheduler.advance(now)
    }

    fn take_changes(&mut self) {
        for change in self.scheduler.take_changes() {
            let Subject::Job(job) = change.subject else { continue };
            let Some(&logged) = self.live.get(&job.index) else { continue };
            if change.kind == ChangeKind::Started && logged.run < job.duration {
                self.early_ends.insert((job.start + logged.run, job.index));
            } else if change.kind == ChangeKind::Finished {
                self.live.remove(&job.index);
                self.count(&logged, job);
            }
        }
    }

    fn count(&mut self, logged: &LoggedJob, job: Job) {
        self.replayed.add(job.start - job.submitted, logged.run);
        if let Some(wait) = logged.recorded_wait {
            self.recorded.add(wait, logged.run);
        }
        self.useful_work += f64::from(logged.processors) * logged.run as f64;
        if self.finished.len() < self.keep {
            self.finished.push((logged.number, job));
        }
    }

    pub fn mesh(&self) -> Topology {
        self.scheduler.topology().clone()
    }

    /// From the first submit to the last finish.
    pub fn span(&self) -> std::ops::Range<Millis> {
        self.first_submit.unwrap_or(0)..self.scheduler.now()
    }

    /// The shares of the mesh, over the span, that jobs held and that they had asked for.
    pub fn utilization(&self) -> [f64; 2] {
        let (processors, span) = (self.mesh().processors(), self.span());
        let offered = f64::from(processors) * (span.end - span.start).max(1) as f64;
        [self.scheduler.totals().work as f64 / offered, self.useful_work / offered]
    }
}
