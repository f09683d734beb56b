//! The schedule's state, and the passing of time.

mod force;
mod jobs;
mod outages;
mod pull;
mod restore;

use std::collections::{BTreeMap, BTreeSet};

use super::timeline::{Block, Holder, Timeline};
use super::topology::{Region, Topology};
use super::{
    Change, ChangeKind, DEFAULT_MAX_WAITING, Job, JobState, MAX_TIME, Millis, Outage, Refusal,
    Subject, Totals,
};

/// The schedule of one mesh.
///
/// It holds only live jobs and outages, so its cost does not grow with its history. The history is
/// handed out by [`take_changes`](Self::take_changes), and piles up until that is called.
#[derive(Clone, Debug)]
pub struct Scheduler {
    now: Millis,
    jobs: BTreeMap<u64, Job>,
    outages: BTreeMap<u64, Outage>,
    timeline: Timeline,
    /// What happens next to each job.
    agenda: BTreeSet<Due>,
    totals: Totals,
    changes: Vec<Change>,
    max_waiting: usize,
}

/// Ordered so that at one time, jobs end before others start on their processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Due {
    at: Millis,
    starts: bool,
    index: u64,
}

impl From<&Job> for Due {
    fn from(job: &Job) -> Self {
        let starts = job.state == JobState::Waiting;
        Self { at: if starts { job.start } else { job.end }, starts, index: job.index }
    }
}

impl From<&Job> for Block {
    fn from(&Job { index, area, start, end, .. }: &Job) -> Self {
        Self { holder: Holder::Job(index), areas: Region::from(area).into(), start, end }
    }
}

impl From<&Outage> for Block {
    fn from(&Outage { index, area, start, end }: &Outage) -> Self {
        let (areas, end) = (Region::from(area).into(), end.unwrap_or(Millis::MAX));
        Self { holder: Holder::Outage(index), areas, start, end }
    }
}

impl Scheduler {
    #[cfg(test)]
    pub(super) fn check(&self) {
        self.timeline.check();
    }

    /// An empty mesh of this width and height, whose clock shows `now`.
    pub fn new(size: [u32; 2], now: Millis) -> Result<Self, Refusal> {
        let topology = Topology::open(&size).map_err(|_| Refusal::MeshSize { size })?;
        check_time("now", Some(now))?;
        Ok(Self {
            now,
            jobs: BTreeMap::new(),
            outages: BTreeMap::new(),
            timeline: Timeline::new(topology, Vec::new()),
            agenda: BTreeSet::new(),
            totals: Totals { since: now, as_of: now, ..Totals::default() },
            changes: Vec::new(),
            max_waiting: DEFAULT_MAX_WAITING,
        })
    }

    /// Sets how many jobs may wait. With that many waiting, every submit is refused at once.
    pub fn set_max_waiting(&mut self, limit: usize) {
        self.max_waiting = limit;
    }

    /// The mesh's width and height.
    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.timeline.topology().size();
        [width, height]
    }

    /// The time on the schedule's clock.
    pub fn now(&self) -> Millis {
        self.now
    }

    /// A job that waits or runs.
    pub fn job(&self, index: u64) -> Option<&Job> {
        self.jobs.get(&index)
    }

    /// The jobs that wait or run, by index.
    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.values()
    }

    /// The outages that are under way or still to come, by index.
    pub fn outages(&self) -> impl Iterator<Item = &Outage> {
        self.outages.values()
    }

    /// Sums over the whole history.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// When the next job starts or ends.
    pub fn next_due(&self) -> Option<Millis> {
        self.agenda.first().map(|due| due.at)
    }

    /// The changes since the last call, in the order they happened.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// Moves the clock forward, starting and ending each job on the way at its own time.
    pub fn advance(&mut self, now: Millis) -> Result<(), Refusal> {
        check_time("now", Some(now))?;
        if now < self.now {
            return Err(Refusal::ClockBackwards { now: self.now, asked: now });
        }
        if now > self.now {
            self.run_until(now);
        }
        Ok(())
    }

    fn run_until(&mut self, now: Millis) {
        while let Some(&due) = self.agenda.first().filter(|due| due.at <= now) {
            self.now = due.at;
            let job = self.jobs[&due.index];
            let (state, kind) = match job.state {
                JobState::Waiting => (JobState::Running, ChangeKind::Started),
                _ if job.is_cut_short() => (JobState::Failed, ChangeKind::Failed),
                _ => (JobState::Finished, ChangeKind::Finished),
            };
            self.record(kind, Job { state, ..job });
        }
        self.now = now;
        self.outages.retain(|_, outage| outage.is_live(now));
        self.timeline.drop_ended(now);
    }

    /// Starts and ends the jobs that a call has made due at this very time.
    fn run_due(&mut self) {
        if self.next_due().is_some_and(|at| at <= self.now) {
            self.run_until(self.now);
        }
    }

    /// Makes `job` the truth everywhere but in the timeline, and reports the change.
    fn record(&mut self, kind: ChangeKind, job: Job) {
        match self.jobs.remove(&job.index) {
            Some(before) => {
                self.agenda.remove(&Due::from(&before));
                if before.state != job.state {
                    self.totals.count(&before, job.state, self.now);
                }
            }
            None => self.totals.waiting += 1,
        }
        if job.state.is_live() {
            self.agenda.insert(Due::from(&job));
            self.jobs.insert(job.index, job);
        }
        self.changes.push(Change { at: self.now, kind, what: Subject::Job(job) });
    }

    /// Records a change that touches the job's reservation.
    fn rebook(&mut self, kind: ChangeKind, job: Job) {
        if let Some(before) = self.jobs.get(&job.index) {
            self.timeline.remove(Holder::Job(before.index), before.start);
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
