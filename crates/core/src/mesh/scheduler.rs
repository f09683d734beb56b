use std::collections::BTreeMap;

use super::rect::pair;
use super::{Change, Job, JobRequest, Outage, OutageRequest, Refusal, Subject, Totals};
use crate::scheduling::topology::Topology;
use crate::scheduling::{self, JobIndex, Millis, OutageIndex, Report, Settings};

/// The schedule of one mesh.
///
/// It holds only live jobs and outages, so its cost does not grow with its history. The history is
/// handed out by [`take_changes`](Self::take_changes), and piles up until that is called.
#[derive(Clone, Debug)]
pub struct Scheduler {
    inner: scheduling::Scheduler,
    /// Converted copies of the live jobs and outages, since callers borrow them.
    jobs: BTreeMap<u64, Job>,
    outages: BTreeMap<u64, Outage>,
    changes: Vec<Change>,
}

impl Scheduler {
    /// An empty mesh of this width and height, whose clock shows `now`.
    pub fn new(size: [u32; 2], now: Millis) -> Result<Self, Refusal> {
        let inner = scheduling::Scheduler::new(topology(size)?, Settings::default(), now);
        inner.map(Self::around).map_err(Refusal::from_model)
    }

    /// Goes on exactly as the scheduler would that had this time, these totals, and these live
    /// jobs and outages, in any order. Outages that are over are ignored.
    pub fn restore(
        size: [u32; 2],
        now: Millis,
        totals: Totals,
        jobs: impl IntoIterator<Item = Job>,
        outages: impl IntoIterator<Item = Outage>,
    ) -> Result<Self, Refusal> {
        let jobs = jobs.into_iter().map(Job::to_model);
        let outages = outages.into_iter().map(Outage::to_model);
        let inner = scheduling::Scheduler::restore(
            topology(size)?,
            Settings::default(),
            now,
            totals.to_model(),
            jobs,
            outages,
        );
        inner.map(Self::around).map_err(Refusal::from_model)
    }

    /// Sets how many jobs may wait. With that many waiting, every submit is refused at once.
    pub fn set_max_waiting(&mut self, limit: usize) {
        self.inner.set_max_waiting(limit);
    }

    /// The mesh's width and height.
    pub fn size(&self) -> [u32; 2] {
        pair(self.inner.topology().sides())
    }

    /// The time on the schedule's clock.
    pub fn now(&self) -> Millis {
        self.inner.now()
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
        Totals::from_model(self.inner.totals())
    }

    /// When the next job starts or ends.
    pub fn next_due(&self) -> Option<Millis> {
        self.inner.next_due()
    }

    /// The changes since the last call, in the order they happened.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// Moves the clock forward, starting and ending each job on the way at its own time.
    pub fn advance(&mut self, now: Millis) -> Result<(), Refusal> {
        self.call(|inner| inner.advance(now))
    }

    /// What [`submit`](Self::submit) would answer now. Nothing is booked.
    pub fn quote(&self, request: &JobRequest) -> Result<Job, Refusal> {
        let job = self.inner.quote(&request.to_model(), &[]).map_err(Refusal::from_model)?;
        Ok(Job::from_model(&job))
    }

    /// Books a job at the earliest start at which a rectangle is free for its whole duration.
    pub fn submit(&mut self, request: &JobRequest) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.submit(&request.to_model(), &[]))?;
        Ok(Job::from_model(&job))
    }

    /// Ends a running job now, and offers the rest of its reservation to movable jobs.
    pub fn finish(&mut self, index: u64) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.finish(JobIndex(index), Report::default()))?;
        Ok(Job::from_model(&job))
    }

    /// Withdraws a waiting or running job, and offers its reservation to movable jobs.
    pub fn cancel(&mut self, index: u64) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.cancel(JobIndex(index), Report::default()))?;
        Ok(Job::from_model(&job))
    }

    /// Lengthens a job, where it is, to a new total duration. Its present total changes nothing.
    ///
    /// Movable jobs that are in the way step aside, if they can keep their promises.
    pub fn extend(&mut self, index: u64, duration: Millis) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.extend(JobIndex(index), duration))?;
        Ok(Job::from_model(&job))
    }

    /// Takes processors out of service.
    ///
    /// Over reservations it is refused, unless forced. Running jobs then fail when the outage
    /// starts. Waiting ones are booked again in the order of their starts, a fixed job no earlier
    /// than it was, and fail if nothing can hold them by their deadline.
    pub fn add_outage(&mut self, request: &OutageRequest) -> Result<Outage, Refusal> {
        let added = self.call(|inner| inner.add_outage(&request.to_model()))?;
        Ok(Outage::from_model(&added.outage))
    }

    /// Puts an outage's processors back in service, and returns it with the end it really had.
    ///
    /// A job that it would have stopped gets its time back, now or as soon as that is possible.
    pub fn remove_outage(&mut self, index: u64) -> Result<Outage, Refusal> {
        let outage = self.call(|inner| {
            // A caller cannot store first promises, so a restored scheduler would not know them.
            inner.forget_first_promises();
            inner.remove_outage(OutageIndex(index))
        })?;
        Ok(Outage::from_model(&outage))
    }

    /// Panics unless the scheduler's parts agree with each other and with the copies.
    #[cfg(test)]
    pub(crate) fn check(&self) {
        self.inner.check();
        assert!(self.inner.jobs().map(Job::from_model).eq(self.jobs().copied()));
        assert!(self.inner.outages().map(Outage::from_model).eq(self.outages().copied()));
    }

    fn around(inner: scheduling::Scheduler) -> Self {
        let jobs = inner.jobs().map(|job| (job.index.0, Job::from_model(job))).collect();
        let outages = inner.outages().map(|it| (it.index.0, Outage::from_model(it))).collect();
        let mut this = Self { inner, jobs, outages, changes: Vec::new() };
        this.follow_changes();
        this
    }

    fn call<T>(
        &mut self,
        call: impl FnOnce(&mut scheduling::Scheduler) -> Result<T, scheduling::Refusal>,
    ) -> Result<T, Refusal> {
        let answer = call(&mut self.inner).map_err(Refusal::from_model)?;
        self.follow_changes();
        Ok(answer)
    }

    /// Brings the copies up to date.
    fn follow_changes(&mut self) {
        for change in self.inner.take_changes().iter().map(Change::from_model) {
            match change.what {
                Subject::Job(job) if job.state.is_live() => _ = self.jobs.insert(job.index, job),
                Subject::Job(job) => _ = self.jobs.remove(&job.index),
                Subject::Outage(outage) => _ = self.outages.insert(outage.index, outage),
            }
            self.changes.push(change);
        }
        // An outage that reaches its end makes no change.
        if self.outages.len() > self.inner.outages().len() {
            self.outages.retain(|&index, _| self.inner.outage(OutageIndex(index)).is_some());
        }
    }
}

fn topology(size: [u32; 2]) -> Result<Topology, Refusal> {
    Topology::open(&size).map_err(|_| Refusal::MeshSize { size })
}
