//! Replays the jobs of a log through the scheduler. Each job is submitted at its logged time with
//! the duration that it requested, and is reported finished when it has run as long as it really did.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use crate::scheduling::topology::{Demand, Topology};
use crate::scheduling::{
    ChangeKind, Job, JobIndex, JobRequest, Millis, Owner, Report, Scheduler, SchedulerRefusal,
    SchedulerSettings, SpanKind, Subject,
};

/// A job's slowdown is its wait plus its run time, divided by its run time. The bounded slowdown
/// divides by at least this time, so that tiny jobs do not dominate the mean.
const SLOWDOWN_BOUND: Millis = 10_000;

/// A job from a log. Jobs sort by their submit time, and then by their line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LoggedJob {
    pub submitted: Millis,
    pub line: u64,
    /// The job's number in the log.
    pub number: u64,
    pub processors: u32,
    /// How long the job really ran.
    pub run: Millis,
    /// The longer of the time requested and the run time.
    pub requested: Millis,
    pub recorded_wait: Option<Millis>,
    pub user: Owner,
}

/// Statistics of the waits of some jobs.
#[derive(Default)]
pub struct WaitStats {
    pub jobs: u64,
    pub longest: Millis,
    total: f64,
    total_slowdown: f64,
}

impl WaitStats {
    fn add(&mut self, wait: Millis, run: Millis) {
        self.jobs += 1;
        self.total += wait as f64;
        self.longest = self.longest.max(wait);
        self.total_slowdown +=
            ((wait as f64 + run as f64) / run.max(SLOWDOWN_BOUND) as f64).max(1.0);
    }

    /// The mean wait in milliseconds.
    pub fn mean(&self) -> f64 {
        self.total / self.jobs.max(1) as f64
    }

    pub fn mean_bounded_slowdown(&self) -> f64 {
        self.total_slowdown / self.jobs.max(1) as f64
    }
}

pub struct ReplayOptions {
    /// Whether the jobs are submitted as movable.
    pub movable: bool,
    /// Whether the jobs may borrow. An evicted job starts again from the beginning.
    pub preemptible: bool,
    /// Makes a job's demand from its number of processors.
    pub demand: fn(u32) -> Demand,
    /// How many jobs [`Replay::finished`] keeps.
    pub jobs_to_keep: usize,
}

pub struct Replay {
    scheduler: Scheduler,
    options: ReplayOptions,
    /// The jobs that have not finished, by their index in the scheduler.
    live: HashMap<JobIndex, LoggedJob>,
    /// When each running job will finish, if that is before its reservation ends.
    early_ends: BTreeSet<(Millis, JobIndex)>,
    first_submit: Option<Millis>,
    /// The processor-milliseconds of the finished jobs, counting only the processors they asked for.
    useful_work: f64,
    /// The processor-milliseconds of the runs that were evicted.
    lost_work: f64,
    /// The waits of the finished jobs in this replay, each until the start of the job's last run.
    pub replayed_waits: WaitStats,
    pub waits_by_user: BTreeMap<Owner, WaitStats>,
    /// The waits that the log itself records for the finished jobs.
    pub recorded_waits: WaitStats,
    /// The first jobs to finish, with their numbers in the log.
    pub finished: Vec<(u64, Job)>,
}

impl Replay {
    pub fn new(
        mesh: Topology,
        settings: SchedulerSettings,
        options: ReplayOptions,
    ) -> Result<Self, SchedulerRefusal> {
        settings.check_shares(&mesh)?;
        let mut scheduler = Scheduler::new(mesh, settings, 0)?;
        scheduler.set_max_waiting(usize::MAX);
        Ok(Self {
            scheduler,
            options,
            live: HashMap::new(),
            early_ends: BTreeSet::new(),
            first_submit: None,
            useful_work: 0.0,
            lost_work: 0.0,
            waits_by_user: BTreeMap::new(),
            replayed_waits: WaitStats::default(),
            recorded_waits: WaitStats::default(),
            finished: Vec::new(),
        })
    }

    /// Runs up to the job's submit time, and submits it. Jobs must come in the order of those times.
    pub fn submit(&mut self, job: LoggedJob) -> Result<(), SchedulerRefusal> {
        let request = JobRequest {
            movable: self.options.movable,
            owner: job.user.clone(),
            ..JobRequest::new((self.options.demand)(job.processors), job.requested)
        };
        // A job that even an empty mesh would refuse must not move the clock.
        let empty_mesh =
            Scheduler::new(self.mesh().clone(), SchedulerSettings::default(), job.submitted)?;
        empty_mesh.dry_run(&request)?;
        self.run_until(job.submitted)?;
        let index = self
            .scheduler
            .submit(&JobRequest { preemptible: self.options.preemptible, ..request })?
            .index;
        self.first_submit.get_or_insert(job.submitted);
        self.live.insert(index, job);
        self.handle_changes();
        Ok(())
    }

    /// Runs until the next job starts or ends. Returns false if no job is left.
    pub fn step(&mut self) -> Result<bool, SchedulerRefusal> {
        self.next_event_time().map_or(Ok(false), |time| self.run_until(time).map(|()| true))
    }

    fn next_event_time(&self) -> Option<Millis> {
        let early_end = self.early_ends.first().map(|&(end, _)| end);
        early_end.into_iter().chain(self.scheduler.next_due()).min()
    }

    fn run_until(&mut self, until: Millis) -> Result<(), SchedulerRefusal> {
        while let Some(time) = self.next_event_time().filter(|&time| time <= until) {
            self.scheduler.advance(time)?;
            self.handle_changes();
            if let Some(&(_, index)) = self.early_ends.first().filter(|&&(end, _)| end == time) {
                self.early_ends.pop_first();
                self.scheduler.finish(index, Report::default())?;
            }
            self.handle_changes();
        }
        self.scheduler.advance(until)
    }

    fn handle_changes(&mut self) {
        for change in self.scheduler.take_changes() {
            let Subject::Job(job) = change.subject else { continue };
            let Some(logged) = self.live.get(&job.index) else { continue };
            for lost in change.spans.iter().filter(|span| span.kind == SpanKind::Lost) {
                self.early_ends.remove(&(lost.time.start + logged.run, job.index));
                self.lost_work += lost.work() as f64;
            }
            if change.kind == ChangeKind::Started && logged.run < job.duration {
                self.early_ends.insert((job.run_time().start + logged.run, job.index));
            } else if change.kind == ChangeKind::Finished
                && let Some(logged) = self.live.remove(&job.index)
            {
                self.record_finished(&logged, job);
            }
        }
    }

    fn record_finished(&mut self, logged: &LoggedJob, job: Job) {
        self.replayed_waits.add(job.start - job.submitted, logged.run);
        self.waits_by_user
            .entry(logged.user.clone())
            .or_default()
            .add(job.start - job.submitted, logged.run);
        if let Some(wait) = logged.recorded_wait {
            self.recorded_waits.add(wait, logged.run);
        }
        self.useful_work += f64::from(logged.processors) * logged.run as f64;
        if self.finished.len() < self.options.jobs_to_keep {
            self.finished.push((logged.number, job));
        }
    }

    pub fn mesh(&self) -> &Topology {
        self.scheduler.topology()
    }

    /// The time from the first submit until now, which at the end is the last finish.
    pub fn span(&self) -> Range<Millis> {
        self.first_submit.unwrap_or(0)..self.scheduler.now()
    }

    /// The share of the mesh that jobs held during the span.
    pub fn utilization(&self) -> f64 {
        self.scheduler.totals().work as f64 / self.capacity()
    }

    /// The utilization without the spare processors that jobs held to complete their blocks.
    pub fn useful_utilization(&self) -> f64 {
        self.useful_work / self.capacity()
    }

    /// The work that was lost to evictions, as a share of the useful work, if jobs may borrow.
    pub fn lost_share(&self) -> Option<f64> {
        self.options.preemptible.then(|| self.lost_work / self.useful_work.max(1.0))
    }

    /// The processor-milliseconds of the whole mesh during the span.
    fn capacity(&self) -> f64 {
        let span = self.span();
        f64::from(self.mesh().processors()) * (span.end - span.start).max(1) as f64
    }
}
