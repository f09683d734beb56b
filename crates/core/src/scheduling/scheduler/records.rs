//! The one place where a job's record changes, together with everything that is derived from it.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::Scheduler;
use super::clock::Due;
use super::flexible::place_in_queue;
use super::host_needs::need_of;
use crate::scheduling::timeline::{Block, Holder};
use crate::scheduling::topology::{MAX_HOST_PROCESSORS, Resources, Shapes};
use crate::scheduling::{Job, JobIndex, JobState, Millis, Outage, Outcome};

/// Up to this many blocks are removed from the timeline one by one, and more are removed in a
/// single pass. One removal only shifts the later blocks, which is some tens of times faster than
/// that pass, since the pass looks up every block.
const FEW_BLOCKS: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct LiveJob {
    pub job: Job,
    /// Whether the job's reservation is in the timeline and in its owner's load. It is false for a
    /// held, an overdue or a lifted job.
    pub is_placed: bool,
    /// The shapes that the job may take. They are computed when first needed, since most jobs are
    /// never booked again.
    shapes: OnceLock<Shapes>,
}

impl LiveJob {
    pub fn new(job: Job) -> Self {
        Self { is_placed: job.has_reservation(), job, shapes: OnceLock::new() }
    }
}

/// Returns how many hosts and tasks a job's record lists, which is what its size depends on.
pub(super) fn list_entries(job: &Job) -> usize {
    let tasks: usize = job.request.after_arrays.iter().map(|array| array.count as usize).sum();
    job.areas.parts().len() + job.request.only_hosts.len() + tasks
}

impl From<&Job> for Block {
    fn from(job: &Job) -> Self {
        let (holder, resources) = (Holder::Job(job.index), job.request.resources.clone());
        Self { holder, areas: job.areas.clone(), resources, start: job.start, end: job.end }
    }
}

impl From<&Outage> for Block {
    fn from(outage: &Outage) -> Self {
        let holder = if outage.owners.is_empty() { Holder::Outage } else { Holder::Reservation };
        let (holder, end) = (holder(outage.index), outage.end.unwrap_or(Millis::MAX));
        let mut area = outage.area;
        if outage.host.is_some() {
            area.size[0] = MAX_HOST_PROCESSORS;
        }
        Self {
            holder,
            areas: area.into(),
            resources: Resources::default(),
            start: outage.start,
            end,
        }
    }
}

impl Scheduler {
    /// Returns a job that must be live.
    pub(super) fn live_record(&self, index: JobIndex) -> &Job {
        &self.jobs[&index].job
    }

    /// Returns the job that holds a block, or `None` if an outage holds it.
    pub(super) fn job_of(&self, block: &Block) -> Option<&Job> {
        self.job(block.holder.job()?)
    }

    /// A live job whose reservation is in the timeline.
    pub(super) fn placed_job(&self, index: JobIndex) -> Option<&Job> {
        self.jobs.get(&index).filter(|live| live.is_placed).map(|live| &live.job)
    }

    /// The shapes that a live job may take.
    pub(super) fn shapes_of(&self, index: JobIndex) -> &Shapes {
        let LiveJob { job, shapes, .. } = &self.jobs[&index];
        // Every accepted job has shapes. If damaged data gives none, the job keeps its current
        // shape.
        let current_shape = |_| Shapes::Boxes([job.areas.first().size].into());
        shapes.get_or_init(|| match self.topology().hosts() {
            Some(_) => Shapes::OnHosts(need_of(&job.request, job.terms.takes_whole_hosts)),
            None => job.request.demand.shapes(self.topology()).unwrap_or_else(current_shape),
        })
    }

    /// Replaces a job's record, and returns the previous record. This reports no change.
    pub(super) fn store(&mut self, job: Job) -> Option<Job> {
        let (before, was_placed, shapes) = match self.jobs.remove(&job.index) {
            Some(live) => (Some(live.job), live.is_placed, live.shapes),
            None => (None, false, OnceLock::new()),
        };
        match &before {
            Some(before) => self.totals.count_change(before, &job, self.now),
            None => *self.totals.counter_of(job.state) += 1,
        }
        let placed = before.as_ref().filter(|_| was_placed);
        let is_placed = job.has_reservation();
        let is_same = |placed: &Job| {
            (&placed.areas, placed.start, placed.reserved_time())
                == (&job.areas, job.start, job.reserved_time())
        };
        if !(is_placed && placed.is_some_and(is_same)) {
            if let Some(placed) = placed {
                self.owners.release(placed);
                // A block that has ended stays for now, because the clock drops all such blocks in
                // one pass.
                if placed.end > self.now {
                    self.timeline.remove(Holder::Job(placed.index), placed.start);
                }
            }
            if is_placed {
                self.owners.reserve(&job);
                self.timeline.insert((&job).into());
            }
        }
        if job.loan.is_some() || before.as_ref().is_some_and(|before| before.loan.is_some()) {
            self.timeline.replace(Holder::Loan(job.index), self.loans.block_of(&job));
        }
        self.reindex(before.as_ref(), &job);
        if job.state.is_live() {
            self.jobs.insert(job.index, LiveJob { job, is_placed, shapes });
        }
        before
    }

    /// Removes a job that has only just been stored, and restores the totals.
    pub(super) fn forget_new_job(&mut self, index: JobIndex) {
        let mut totals = self.totals;
        *totals.counter_of(self.live_record(index).state) -= 1;
        self.store(self.live_record(index).clone().ended(Outcome::Cancelled, self.now));
        self.totals = totals;
    }

    /// Takes jobs' reservations out of the timeline and their owners' loads, until each job is next
    /// stored. Their records stay as they are.
    pub(super) fn unplace(&mut self, indexes: &[JobIndex]) {
        let is_few = indexes.len() <= FEW_BLOCKS;
        for index in indexes {
            if let Some(live) = self.jobs.get_mut(index).filter(|live| live.is_placed) {
                live.is_placed = false;
                self.owners.release(&live.job);
                if is_few {
                    self.timeline.remove(Holder::Job(*index), live.job.start);
                }
            }
        }
        if !is_few {
            let holders: BTreeSet<_> = indexes.iter().copied().map(Holder::Job).collect();
            self.timeline.retain(|block| !holders.contains(&block.holder));
        }
    }

    /// Updates what is derived from a job, other than its reservation and the totals.
    pub(super) fn reindex(&mut self, before: Option<&Job>, job: &Job) {
        if let Some(due) = before.and_then(Due::of) {
            self.agenda.remove(&due);
        }
        if job.state.is_live() {
            self.agenda.extend(Due::of(job));
        } else {
            self.successors.forget(job);
        }
        if before.is_none() {
            let live = job
                .request
                .predecessors()
                .filter(|predecessor| self.jobs.contains_key(predecessor));
            live.for_each(|predecessor| self.successors.link(predecessor, job.index));
        }
        self.owners.update_queued_count(before, job);
        self.loans.reindex(before, job);
        let (old_place, new_place) = (before.and_then(place_in_queue), place_in_queue(job));
        if old_place != new_place {
            old_place.inspect(|place| _ = self.queue.remove(place));
            self.queue.extend(new_place);
        }
        self.list_entries += if job.state.is_live() { list_entries(job) } else { 0 };
        self.list_entries -= before.map_or(0, list_entries);
        set_membership(&mut self.held, job.index, job.state == JobState::Held);
        set_membership(&mut self.cut_short, job.index, job.is_cut_short() && !job.is_overdue());
        if let Some(before) = before.filter(|before| before.is_overdue()) {
            self.overdue.remove(&(before.end, before.index));
        }
        self.overdue.extend(job.is_overdue().then_some((job.end, job.index)));
    }
}

fn set_membership(set: &mut BTreeSet<JobIndex>, index: JobIndex, is_member: bool) {
    if is_member {
        set.insert(index);
    } else {
        set.remove(&index);
    }
}
