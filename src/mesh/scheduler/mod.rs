//! The schedule's state, and the one place where a job's record changes.

#[cfg(test)]
mod check;
mod clock;
mod force;
mod jobs;
mod outages;
mod pull;
mod restore;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use self::clock::Due;
use super::model::{
    Change, ChangeKind, Job, JobIndex, Outage, OutageIndex, Refusal, Subject, Totals,
};
use super::timeline::{Block, Holder, Timeline};
use super::topology::{Shapes, Topology};
use super::{DEFAULT_MAX_WAITING, MAX_TIME, Millis};

/// The schedule of one mesh.
///
/// It holds only live jobs and outages, so its cost does not grow with its history. The history is
/// handed out by [`take_changes`](Self::take_changes), and piles up until that is called.
#[derive(Clone, Debug)]
pub struct Scheduler {
    now: Millis,
    jobs: BTreeMap<JobIndex, LiveJob>,
    outages: BTreeMap<OutageIndex, Outage>,
    timeline: Timeline,
    /// What happens next to each job.
    agenda: BTreeSet<Due>,
    totals: Totals,
    changes: Vec<Change>,
    max_waiting: usize,
}

#[derive(Clone, Debug)]
struct LiveJob {
    job: Job,
    /// Worked out when they are first needed, since most jobs are never booked again.
    shapes: OnceLock<Shapes>,
}

impl From<Job> for LiveJob {
    fn from(job: Job) -> Self {
        Self { job, shapes: OnceLock::new() }
    }
}

impl From<&Job> for Block {
    fn from(job: &Job) -> Self {
        let holder = Holder::Job(job.index);
        Self { holder, areas: job.areas.clone(), start: job.start, end: job.end }
    }
}

impl From<&Outage> for Block {
    fn from(outage: &Outage) -> Self {
        let (holder, end) = (Holder::Outage(outage.index), outage.end.unwrap_or(Millis::MAX));
        Self { holder, areas: outage.area.into(), start: outage.start, end }
    }
}

impl Scheduler {
    /// An empty mesh whose clock shows `now`.
    pub fn new(topology: Topology, now: Millis) -> Result<Self, Refusal> {
        check_time("now", Some(now))?;
        Ok(Self {
            now,
            jobs: BTreeMap::new(),
            outages: BTreeMap::new(),
            timeline: Timeline::new(topology, Vec::new()),
            agenda: BTreeSet::new(),
            totals: Totals::since(now),
            changes: Vec::new(),
            max_waiting: DEFAULT_MAX_WAITING,
        })
    }

    /// Sets how many jobs may wait. With that many waiting, every submit is refused at once.
    pub fn set_max_waiting(&mut self, limit: usize) {
        self.max_waiting = limit;
    }

    /// The mesh's sides and rings.
    pub fn topology(&self) -> &Topology {
        self.timeline.topology()
    }

    /// The time on the schedule's clock.
    pub fn now(&self) -> Millis {
        self.now
    }

    /// A job that is not over.
    pub fn job(&self, index: JobIndex) -> Option<&Job> {
        self.jobs.get(&index).map(|live| &live.job)
    }

    /// The jobs that are not over, by index.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = &Job> {
        self.jobs.values().map(|live| &live.job)
    }

    /// An outage that is under way or still to come.
    pub fn outage(&self, index: OutageIndex) -> Option<&Outage> {
        self.outages.get(&index)
    }

    /// The outages that are under way or still to come, by index.
    pub fn outages(&self) -> impl ExactSizeIterator<Item = &Outage> {
        self.outages.values()
    }

    /// Sums over the whole history.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// The changes since the last call, in the order they happened.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// The shapes that a live job may take.
    fn shapes_of(&self, index: JobIndex) -> &Shapes {
        let LiveJob { job, shapes } = &self.jobs[&index];
        // A job that was accepted has shapes, unless it was restored from damaged data.
        let its_own = |_| Shapes::Boxes([job.areas.first().size].into());
        shapes.get_or_init(|| job.request.demand.shapes(self.topology()).unwrap_or_else(its_own))
    }

    /// Updates jobs, agenda and totals, and reports the change. The caller updates the timeline.
    fn record(&mut self, kind: ChangeKind, job: Job) {
        let mut promise_broken = matches!(kind, ChangeKind::CutShort | ChangeKind::Failed);
        let mut shapes = OnceLock::new();
        match self.jobs.remove(&job.index) {
            Some(before) => {
                self.agenda.remove(&Due::from(&before.job));
                if before.job.state != job.state {
                    self.totals.count(&before.job, job.state, self.now);
                }
                promise_broken |= job.promised_start > before.job.promised_start;
                shapes = before.shapes;
            }
            None => self.totals.waiting += 1,
        }
        if job.state.is_live() {
            self.agenda.insert(Due::from(&job));
            self.jobs.insert(job.index, LiveJob { job: job.clone(), shapes });
        }
        self.changes.push(Change {
            at: self.now,
            kind,
            subject: Subject::Job(job),
            promise_broken,
        });
    }

    /// Updates the timeline too.
    fn rebook(&mut self, kind: ChangeKind, job: Job) {
        if let Some(before) = self.jobs.get(&job.index) {
            self.timeline.remove(Holder::Job(job.index), before.job.start);
        }
        if job.state.is_live() {
            self.timeline.insert((&job).into());
        }
        self.record(kind, job);
    }
}

fn check_time(field: &'static str, time: Option<Millis>) -> Result<(), Refusal> {
    match time {
        Some(time) if time > MAX_TIME => Err(Refusal::TimeTooLate { field, time }),
        _ => Ok(()),
    }
}
