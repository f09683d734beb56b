//! The ledger: a schedule that is built from the reported changes alone, as a store would build it.
//! It searches for room by brute force.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cells::{Cells, places};
use crate::scheduling::scheduler::SHORT_QUEUE;
use crate::scheduling::topology::{Demand, Topology};
use crate::scheduling::{
    Job, JobIndex, JobRequest, JobState, Millis, Outage, OutageIndex, Owner, Scheduler,
    SchedulerSettings, Totals,
};

pub struct Ledger {
    pub mesh: Topology,
    pub settings: SchedulerSettings,
    pub now: Millis,
    pub jobs: BTreeMap<JobIndex, Job>,
    pub outages: BTreeMap<OutageIndex, Outage>,
    /// The reservations of the jobs that have one.
    pub booked: BTreeMap<JobIndex, Taken>,
    /// The time and the totals at the last change.
    pub saved: (Millis, Totals),
    pub waits: Vec<Millis>,
    /// Whether the queue has been too long for `flexible` to pull forward.
    pub queue_has_been_long: bool,
    places: RefCell<HashMap<String, Vec<Cells>>>,
}

/// Processors that are taken from `start` until just before `end`.
#[derive(Clone, Debug)]
pub struct Taken {
    pub cells: Cells,
    pub start: Millis,
    pub end: Millis,
    /// The owner of the job that takes the processors, or `None` for an outage.
    pub owner: Option<Owner>,
}

impl Taken {
    pub fn clashes(&self, other: &Taken) -> bool {
        self.cells.intersects(other.cells) && self.start.max(other.start) < self.end.min(other.end)
    }
}

/// Returns the most processors that an owner holds at any moment from `start` to `end`.
pub fn peak_load(taken: &[Taken], owner: &Owner, start: Millis, end: Millis) -> u32 {
    let own = || {
        taken.iter().filter(|entry| {
            entry.start < end && start < entry.end && entry.owner.as_ref() == Some(owner)
        })
    };
    let held_at = |at| {
        own()
            .filter(|entry| (entry.start..entry.end).contains(&at))
            .map(|entry| entry.cells.count())
            .sum()
    };
    own().map(|entry| held_at(entry.start.max(start))).max().unwrap_or(0)
}

impl Ledger {
    pub fn of(empty: &Scheduler) -> Self {
        let (jobs, outages, booked, waits, places) = Default::default();
        let (mesh, settings, now) =
            (empty.topology().clone(), empty.settings().clone(), empty.now());
        Self {
            mesh,
            settings,
            now,
            jobs,
            outages,
            booked,
            saved: (now, empty.totals()),
            waits,
            queue_has_been_long: false,
            places,
        }
    }

    pub fn reopen(&self) -> Scheduler {
        let (now, totals) = self.saved;
        let (jobs, outages) = (self.live_jobs().rev().cloned(), self.outages.values().cloned());
        Scheduler::restore(self.mesh.clone(), self.settings.clone(), now, totals, jobs, outages)
            .expect("no damage")
    }

    pub fn live_jobs(&self) -> impl DoubleEndedIterator<Item = &Job> {
        self.jobs.values().filter(|job| job.outcome.is_none())
    }

    pub fn waiting_movable_count(&self) -> usize {
        self.live_jobs().filter(|job| job.state == JobState::Waiting && job.request.movable).count()
    }

    pub fn update_queue_has_been_long(&mut self) {
        // Count held jobs too, since they may be booked in the middle of a call and so lengthen the
        // queue.
        let queued = self.live_jobs().filter(|job| job.state.is_queued() && job.request.movable);
        self.queue_has_been_long |= queued.count() >= SHORT_QUEUE;
    }

    pub fn live_outages(&self) -> impl Iterator<Item = &Outage> {
        let is_live =
            |outage: &&Outage| !outage.removed && outage.end.is_none_or(|end| end > self.now);
        self.outages.values().filter(is_live)
    }

    pub fn predecessors<'a>(&'a self, request: &'a JobRequest) -> impl Iterator<Item = &'a Job> {
        request.after.iter().chain(&request.after_any).filter_map(|index| self.jobs.get(index))
    }

    pub fn live_predecessors<'a>(
        &'a self,
        request: &'a JobRequest,
    ) -> impl Iterator<Item = &'a Job> {
        self.predecessors(request).filter(|job| job.outcome.is_none())
    }

    pub fn ended(&self, request: &JobRequest) -> Vec<(JobIndex, JobState)> {
        let ended = self.predecessors(request).filter(|job| job.outcome.is_some());
        ended.map(|job| (job.index, job.state)).collect()
    }

    pub fn ancestors(&self, request: &JobRequest) -> BTreeSet<JobIndex> {
        let mut found: BTreeSet<_> = self.live_predecessors(request).map(|job| job.index).collect();
        for job in self.live_jobs().rev() {
            if found.contains(&job.index) {
                found.extend(self.live_predecessors(&job.request).map(|job| job.index));
            }
        }
        found
    }

    /// The latest that a request's predecessors were promised to end.
    pub fn latest_promised_end(&self, request: &JobRequest) -> Millis {
        let latest_start =
            |job: &Job| if job.state == JobState::Running { job.start } else { job.promised_start };
        self.live_predecessors(request)
            .map(|job| latest_start(job) + job.duration)
            .max()
            .unwrap_or(0)
    }

    pub fn taken_by(&self, job: &Job) -> Taken {
        let (cells, owner) = (Cells::of(&job.areas, &self.mesh), Some(job.request.owner.clone()));
        Taken { cells, start: job.start, end: job.end, owner }
    }

    pub fn taken_by_outage(&self, outage: &Outage) -> Taken {
        let (cells, end) =
            (Cells::of(&[outage.area], &self.mesh), outage.end.unwrap_or(Millis::MAX));
        Taken { cells, start: outage.start, end, owner: None }
    }

    /// Returns the processors taken by the outages, and by the jobs for which `counts` is true.
    pub fn taken(&self, counts: impl Fn(&Job) -> bool) -> Vec<Taken> {
        let jobs = self.booked.iter().filter(|(index, _)| counts(&self.jobs[index]));
        jobs.map(|(_, taken)| taken.clone())
            .chain(self.live_outages().map(|outage| self.taken_by_outage(outage)))
            .collect()
    }

    /// Returns the earliest start from `from` on, by trying every place at the end of every
    /// reservation.
    pub fn earliest(
        &self,
        request: &JobRequest,
        limit: Option<u32>,
        taken: &[Taken],
        from: Millis,
    ) -> Option<Millis> {
        let ends = self.live_predecessors(request).map(|job| job.end).max().unwrap_or(0);
        let after = if request.movable { ends } else { self.latest_promised_end(request) };
        let from = from.max(self.now).max(request.not_before.unwrap_or(0)).max(after);
        let later =
            taken.iter().map(|taken| taken.end).filter(|&end| from < end && end < Millis::MAX);
        let mut cache = self.places.borrow_mut();
        let places = cache
            .entry(format!("{:?}", request.demand))
            .or_insert_with(|| places(request.demand, &self.mesh));
        BTreeSet::from_iter(later.chain([from])).into_iter().find(|&start| {
            let end = start + request.duration;
            let near = taken.iter().filter(|taken| taken.start < end && start < taken.end);
            let busy = near.fold(Cells::default(), |busy, taken| busy.with(taken.cells));
            let spare = limit.map_or(u32::MAX, |limit| {
                limit.saturating_sub(peak_load(taken, &request.owner, start, end))
            });
            match request.demand {
                Demand::Scattered(count) => {
                    count <= spare.min(self.mesh.processors() - busy.count())
                }
                _ => places.iter().any(|place| !place.intersects(busy) && place.count() <= spare),
            }
        })
    }
}
