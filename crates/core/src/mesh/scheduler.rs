use std::collections::BTreeMap;

use super::rect::pair;
use super::{Change, Job, JobRequest, Outage, OutageRequest, Refusal, Subject, Totals};
use crate::scheduling::topology::Topology;
use crate::scheduling::{self, JobIndex, Millis, OutageIndex, Report, SchedulerSettings};

/// The schedule of one flat mesh. [`scheduling::Scheduler`] does all of this, and more.
///
/// The scheduler holds only live jobs and outages, so its cost does not grow with its history. Call
/// [`take_changes`](Self::take_changes) regularly, because changes accumulate until then.
#[derive(Clone, Debug)]
pub struct Scheduler {
    inner: scheduling::Scheduler,
    /// The live jobs and outages, converted to this module's types. They are stored because callers
    /// borrow them.
    jobs: BTreeMap<u64, Job>,
    outages: BTreeMap<u64, Outage>,
    changes: Vec<Change>,
}

impl Scheduler {
    /// Creates an empty mesh of this width and height, whose clock shows `now`.
    pub fn new(size: [u32; 2], now: Millis) -> Result<Self, Refusal> {
        let inner = scheduling::Scheduler::new(topology(size)?, SchedulerSettings::default(), now);
        inner.map(Self::from_inner).map_err(Refusal::from_scheduling)
    }

    /// Reopens a schedule from its time, its totals, and its live jobs and outages in any order.
    /// The result behaves exactly as the original would. Outages that are over are ignored.
    pub fn restore(
        size: [u32; 2],
        now: Millis,
        totals: Totals,
        jobs: impl IntoIterator<Item = Job>,
        outages: impl IntoIterator<Item = Outage>,
    ) -> Result<Self, Refusal> {
        let jobs = jobs.into_iter().map(Job::to_scheduling);
        let outages = outages.into_iter().map(Outage::to_scheduling);
        let inner = scheduling::Scheduler::restore(
            topology(size)?,
            SchedulerSettings::default(),
            now,
            totals.to_scheduling(),
            jobs,
            outages,
        );
        inner.map(Self::from_inner).map_err(Refusal::from_scheduling)
    }

    /// Sets how many jobs may wait. Once that many are waiting, every submit is refused.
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

    /// Returns a job that is waiting or running.
    pub fn job(&self, index: u64) -> Option<&Job> {
        self.jobs.get(&index)
    }

    /// Returns the jobs that are waiting or running, in order of index.
    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.values()
    }

    /// Returns the outages that are active or planned, in order of index.
    pub fn outages(&self) -> impl Iterator<Item = &Outage> {
        self.outages.values()
    }

    /// Sums over the whole history.
    pub fn totals(&self) -> Totals {
        Totals::from_scheduling(self.inner.totals())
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

    /// Returns what [`submit`](Self::submit) would return now, and books nothing.
    pub fn quote(&self, request: &JobRequest) -> Result<Job, Refusal> {
        let job = self.inner.dry_run(&request.to_scheduling()).map_err(Refusal::from_scheduling)?;
        Ok(Job::from_scheduling(&job))
    }

    /// Books a job at the earliest start at which a rectangle is free for its whole duration.
    pub fn submit(&mut self, request: &JobRequest) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.submit(&request.to_scheduling()))?;
        Ok(Job::from_scheduling(&job))
    }

    /// Ends a running job now, and offers the rest of its reservation to movable jobs.
    pub fn finish(&mut self, index: u64) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.finish(JobIndex(index), Report::default()))?;
        Ok(Job::from_scheduling(&job))
    }

    /// Cancels a waiting or running job, and offers its reservation to movable jobs.
    pub fn cancel(&mut self, index: u64) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.cancel(JobIndex(index), Report::default()))?;
        Ok(Job::from_scheduling(&job))
    }

    /// Lengthens a job on its processors to a new total duration. Asking for the duration that the
    /// job already has changes nothing.
    ///
    /// Movable jobs that are in the way are booked elsewhere, if they can keep their promises.
    pub fn extend(&mut self, index: u64, duration: Millis) -> Result<Job, Refusal> {
        let job = self.call(|inner| inner.extend(JobIndex(index), duration))?;
        Ok(Job::from_scheduling(&job))
    }

    /// Takes processors out of service.
    ///
    /// If jobs are booked there, the outage is refused unless it is forced. Running jobs then fail
    /// when the outage begins. Waiting jobs are booked again in the order of their starts, and fail
    /// if they cannot end by their deadlines. A job that is not movable never gets an earlier
    /// start.
    pub fn add_outage(&mut self, request: &OutageRequest) -> Result<Outage, Refusal> {
        let added = self.call(|inner| inner.add_outage(&request.to_scheduling()))?;
        Ok(Outage::from_scheduling(&added.outage))
    }

    /// Puts an outage's processors back in service, and returns the outage with the end it really
    /// had.
    ///
    /// A job that the outage would have stopped gets its time back, now or as soon as that is
    /// possible.
    pub fn remove_outage(&mut self, index: u64) -> Result<Outage, Refusal> {
        let outage = self.call(|inner| {
            // This module's `Job` does not store the first promised start, so a reopened scheduler
            // could not return to it. Forget it here too, so that reopening changes nothing.
            inner.forget_first_promises();
            inner.remove_outage(OutageIndex(index))
        })?;
        Ok(Outage::from_scheduling(&outage))
    }

    /// Panics unless the scheduler's parts agree with each other and with the copies.
    #[cfg(test)]
    pub(crate) fn check(&self) {
        self.inner.check();
        assert!(self.inner.jobs().map(Job::from_scheduling).eq(self.jobs().copied()));
        assert!(self.inner.outages().map(Outage::from_scheduling).eq(self.outages().copied()));
    }

    fn from_inner(inner: scheduling::Scheduler) -> Self {
        let jobs = inner.jobs().map(|job| (job.index.0, Job::from_scheduling(job))).collect();
        let outages = inner
            .outages()
            .map(|outage| (outage.index.0, Outage::from_scheduling(outage)))
            .collect();
        let mut this = Self { inner, jobs, outages, changes: Vec::new() };
        this.apply_inner_changes();
        this
    }

    fn call<T>(
        &mut self,
        call: impl FnOnce(&mut scheduling::Scheduler) -> Result<T, scheduling::SchedulerRefusal>,
    ) -> Result<T, Refusal> {
        let answer = call(&mut self.inner).map_err(Refusal::from_scheduling)?;
        self.apply_inner_changes();
        Ok(answer)
    }

    /// Applies the inner scheduler's changes to the copies of the jobs and outages.
    fn apply_inner_changes(&mut self) {
        for change in self.inner.take_changes().iter().map(Change::from_scheduling) {
            match change.what {
                Subject::Job(job) if job.state.is_live() => _ = self.jobs.insert(job.index, job),
                Subject::Job(job) => _ = self.jobs.remove(&job.index),
                Subject::Outage(outage) => _ = self.outages.insert(outage.index, outage),
            }
            self.changes.push(change);
        }
        // No change is reported when an outage reaches its end, so drop ended outages here.
        if self.outages.len() > self.inner.outages().len() {
            self.outages.retain(|&index, _| self.inner.outage(OutageIndex(index)).is_some());
        }
    }
}

fn topology(size: [u32; 2]) -> Result<Topology, Refusal> {
    Topology::open(&size).map_err(|_| Refusal::MeshSize { size })
}
