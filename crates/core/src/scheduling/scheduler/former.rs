//! Returning to the schedule from before an outage.
//!
//! The waiting jobs are lifted, and each takes its former booking, the oldest job first. If no job
//! has started or been submitted since the outage, this succeeds for all of them. The jobs for
//! which it fails then look for other room, in order of promised start. A job that finds none keeps
//! its current booking, and the whole attempt is repeated with that job left in place.

use std::collections::BTreeSet;

use super::Scheduler;
use super::draft::Draft;
use super::order::Revision;
use super::work::WorkBudget;
use crate::scheduling::timeline::Slot;
use crate::scheduling::{ChangeKind, FormerBooking, Job, JobIndex, JobState, Millis, OutageIndex};

impl Scheduler {
    /// Updates the former bookings of a job that has changed, in the revision and in its record.
    pub(super) fn remember_former_booking(
        &mut self,
        Revision { kind, before, after }: &mut Revision,
    ) {
        let has_lost_booking = |before: &&Job| {
            let booking = (after.state, after.start, &after.areas);
            before.state == JobState::Waiting
                && booking != (before.state, before.start, &before.areas)
        };
        let Some(lost) = before.as_ref().filter(has_lost_booking) else { return };
        if after.state.is_queued() && self.outages().any(|outage| outage.is_live(self.now)) {
            let outage = OutageIndex(self.totals.outages - 1);
            let (areas, start) = (lost.areas.clone(), lost.start);
            after.former_bookings.remember(FormerBooking { outage, areas, start });
        } else if *kind != ChangeKind::Rebooked {
            // A `Rebooked` change must not clear the list: removing the last outage books jobs
            // again, and may still need the older bookings afterwards.
            after.former_bookings.0.clear();
        }
        if let Some(live) = self.jobs.get_mut(&after.index) {
            live.job.former_bookings.clone_from(&after.former_bookings);
        }
    }

    /// Returns to the schedule from before `outage`, but only if a late job gains by it and every
    /// job keeps its current promise.
    pub(super) fn return_to_schedule_before(&mut self, outage: OutageIndex, work: &mut WorkBudget) {
        let mut staying = BTreeSet::new();
        while work.has_steps_left() {
            let may_move = |job: &&Job| match job.state {
                JobState::Waiting if staying.contains(&job.index) => false,
                JobState::Waiting => job.can_move() || job.former_bookings.before(outage).is_some(),
                state => state == JobState::Held,
            };
            let jobs: Vec<_> = self.jobs().filter(may_move).map(|job| job.index).collect();
            let mut draft = Draft::default();
            let still_lifted = self.take_former_bookings(&mut draft, &jobs, outage, work);
            let has_gained = |before: &Job| {
                let after = self.live_record(before.index);
                after.state != before.state || after.promised_start < before.promised_start
            };
            if !draft.originals().any(has_gained) {
                return self.undo(draft);
            }
            let without_room = self.book_in_order_of_promise(&mut draft, still_lifted, work);
            if without_room.is_empty() {
                self.commit(draft);
                return;
            }
            self.undo(draft);
            staying.extend(without_room);
        }
    }

    /// Gives each job its former booking if possible, and returns the waiting jobs that are still
    /// lifted. `jobs` must be in order of index, so that each comes after its predecessors.
    fn take_former_bookings(
        &mut self,
        draft: &mut Draft,
        jobs: &[JobIndex],
        outage: OutageIndex,
        work: &mut WorkBudget,
    ) -> Vec<JobIndex> {
        let mut waiting = jobs.to_vec();
        waiting.retain(|&index| self.live_record(index).state == JobState::Waiting);
        self.lift_counted(draft, &waiting, work);
        for &index in jobs {
            if let Some(slot) = self.former_slot(self.live_record(index), outage, work) {
                self.move_to(draft, ChangeKind::Rebooked, index, slot, work);
                self.restore_promise(draft, index);
            }
        }
        waiting.retain(|&index| self.placed_job(index).is_none());
        waiting
    }

    /// Returns the booking that a job had before an outage, if the job can have it again.
    fn former_slot(&self, job: &Job, outage: OutageIndex, work: &mut WorkBudget) -> Option<Slot> {
        let slot = match job.former_bookings.before(outage) {
            Some(former) => Slot { areas: former.areas.clone(), start: former.start },
            None => Slot { areas: job.areas.clone(), start: job.start },
        };
        let is_booked = |predecessor: &Job| self.placed_job(predecessor.index).is_some();
        let starts = self.ready_time(job)..self.allowed_starts(job, &mut work.steps).end;
        let is_allowed = work.has_steps_left()
            && starts.contains(&slot.start)
            && self.live_predecessors(&job.request).all(is_booked)
            && self.is_free_for(job.index, &slot, &mut work.steps);
        is_allowed.then_some(slot)
    }

    /// Books lifted jobs in their current slots, or else in free room. Returns the jobs that find
    /// no room.
    fn book_in_order_of_promise(
        &mut self,
        draft: &mut Draft,
        mut jobs: Vec<JobIndex>,
        work: &mut WorkBudget,
    ) -> Vec<JobIndex> {
        jobs.sort_by_key(|&index| self.live_record(index).promised_start);
        jobs.retain(|&index| {
            let slot = work
                .has_steps_left()
                .then(|| self.slot_within_promise(index, &mut work.steps))
                .flatten();
            slot.map(|slot| self.move_to(draft, ChangeKind::Rebooked, index, slot, work)).is_none()
        });
        jobs
    }

    fn slot_within_promise(&self, index: JobIndex, steps: &mut u64) -> Option<Slot> {
        let job = self.live_record(index);
        let same = self.same_slot(index, &self.allowed_starts(job, steps), steps);
        same.or_else(|| job.can_move().then(|| self.find_slot(index, 0..Millis::MAX, steps))?)
    }
}
