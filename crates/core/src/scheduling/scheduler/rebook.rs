//! Booking jobs again after they have lost their reservations.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::timeline::Slot;
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, Millis, Outcome};

/// The steps after which the remaining jobs are booked in [levels](super::levels). In
/// `benches/mesh` these steps take about 50 ms, which is the longest that a call should block
/// its session.
pub(super) const STEPS_FOR_EXACT_SEARCHES: u64 = 15_000_000;

/// What may happen to a job that is booked again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RebookRule {
    /// The job must start no later than its promised start.
    KeepPromise,
    /// The job may start later, and fails if it has no room at all.
    DelayOrFail,
    /// The job may start later, and is held if it has no room at all.
    DelayOrHold,
}

/// Jobs without reservations, ordered so that each comes after its predecessors.
pub(super) struct Backlog {
    pub rule: RebookRule,
    pub jobs: BTreeSet<(u64, JobIndex)>,
    /// The jobs that were added because they are successors of another.
    descendants: BTreeSet<JobIndex>,
}

impl Backlog {
    pub fn new(rule: RebookRule) -> Self {
        Self { rule, jobs: BTreeSet::new(), descendants: BTreeSet::new() }
    }

    /// Adds a job. If promises must be kept, jobs are ranked by promised start, and otherwise by
    /// booked start. Either rank puts a job before its successors.
    fn add(&mut self, job: &Job) {
        let rank =
            if self.rule == RebookRule::KeepPromise { job.promised_start } else { job.start };
        self.jobs.insert((rank, job.index));
    }
}

impl Scheduler {
    /// Books waiting jobs again, later than promised if necessary. A job that has no room fails.
    pub(super) fn displace_or_fail(&mut self, draft: &mut Draft, jobs: &[JobIndex]) {
        self.displace(draft, RebookRule::DelayOrFail, jobs);
    }

    /// Books waiting jobs again, later than promised if necessary. A job that has no room is held.
    pub(super) fn displace_or_hold(&mut self, draft: &mut Draft, jobs: &[JobIndex]) {
        self.displace(draft, RebookRule::DelayOrHold, jobs);
    }

    /// Books jobs again whose starts have passed, and then their successors. A job that has no room
    /// is held.
    pub(super) fn book_again(&mut self, draft: &mut Draft, jobs: &[JobIndex]) {
        let mut backlog = Backlog::new(RebookRule::DelayOrHold);
        self.lift_into(draft, &mut backlog, jobs);
        self.lift_descendants(draft, &mut backlog, jobs);
        self.book_backlog(draft, backlog);
    }

    fn displace(&mut self, draft: &mut Draft, rule: RebookRule, jobs: &[JobIndex]) {
        let mut backlog = Backlog::new(rule);
        self.lift_into(draft, &mut backlog, jobs);
        self.book_backlog(draft, backlog);
    }

    /// Books each job at its earliest start until that has taken too many steps, and books the
    /// remaining jobs in levels.
    pub(super) fn book_backlog(&mut self, draft: &mut Draft, mut backlog: Backlog) {
        self.book_exactly(draft, &mut backlog, STEPS_FOR_EXACT_SEARCHES);
        if !backlog.jobs.is_empty() {
            let remaining: Vec<_> = backlog.jobs.iter().map(|&(_, index)| index).collect();
            self.lift_descendants(draft, &mut backlog, &remaining);
            self.book_in_levels(draft, backlog);
        }
    }

    /// Books jobs from the backlog, each at its earliest start, until `max_steps` are spent.
    pub(super) fn book_exactly(
        &mut self,
        draft: &mut Draft,
        backlog: &mut Backlog,
        max_steps: u64,
    ) {
        let mut steps = 0;
        while steps < max_steps
            && let Some((_, index)) = backlog.jobs.pop_first()
        {
            // The job may have been cancelled meanwhile, because a predecessor failed.
            if self.job(index).is_some() {
                let slot = self.next_slot(draft, backlog, index, &mut steps);
                self.place_or_give_up(draft, backlog.rule, index, slot);
            }
        }
    }

    pub(super) fn place_or_give_up(
        &mut self,
        draft: &mut Draft,
        rule: RebookRule,
        index: JobIndex,
        slot: Option<Slot>,
    ) {
        let job = self.live_record(index).clone();
        match slot {
            Some(slot) => self.place(draft, ChangeKind::Rebooked, index, slot),
            None if job.state == JobState::Held => {}
            None if rule == RebookRule::DelayOrHold => {
                self.edit(draft, ChangeKind::Held, Job { state: JobState::Held, ..job });
            }
            None => _ = self.end(draft, job, Outcome::Outage),
        }
    }

    /// Returns a job's old slot if that is still possible, or else its earliest slot. If the job
    /// cannot end before its successors start, they are added to the backlog.
    pub(super) fn next_slot(
        &mut self,
        draft: &mut Draft,
        backlog: &mut Backlog,
        index: JobIndex,
        steps: &mut u64,
    ) -> Option<Slot> {
        let mut starts = self.starts_allowed_by(backlog.rule, index, steps);
        // The job must also end before its lifted successors start. Otherwise it could be booked
        // later than their own successors, which are still on the timeline.
        let successors = self.successors.of(index).map(|successor| self.live_record(successor));
        let first_successor_start = successors
            .filter(|successor| successor.state == JobState::Waiting)
            .map(|successor| successor.start)
            .min();
        if let Some(end) = first_successor_start {
            starts.end = starts.end.min((end + 1).saturating_sub(self.live_record(index).duration));
        }
        let slot = self.same_slot(index, &starts, steps);
        let slot = slot.or_else(|| self.slot_search_for(index).earliest(starts, steps));
        if slot.is_some() || first_successor_start.is_none() {
            return slot;
        }
        self.lift_descendants(draft, backlog, &[index]);
        let starts = self.starts_allowed_by(backlog.rule, index, steps);
        self.slot_search_for(index).earliest(starts, steps)
    }

    fn starts_allowed_by(
        &self,
        rule: RebookRule,
        index: JobIndex,
        steps: &mut u64,
    ) -> Range<Millis> {
        match rule {
            RebookRule::KeepPromise => self.allowed_starts(self.live_record(index), steps),
            _ => self.starts_before_successors(self.live_record(index), steps),
        }
    }

    pub(super) fn same_slot(
        &self,
        index: JobIndex,
        starts: &Range<Millis>,
        steps: &mut u64,
    ) -> Option<Slot> {
        let job = self.live_record(index);
        let slot = Slot { areas: job.areas.clone(), start: job.start };
        (starts.contains(&job.start) && self.is_free_for(index, &slot, steps)).then_some(slot)
    }

    /// Whether a job without a reservation has room in a slot, within its owner's limit.
    pub(super) fn is_free_for(&self, index: JobIndex, slot: &Slot, steps: &mut u64) -> bool {
        self.slot_search_for(index).has_room(
            slot,
            &self.live_record(index).request.resources,
            steps,
        )
    }

    /// Adds the successors of `roots` to the backlog, as far as the rule lets them move.
    fn lift_descendants(&mut self, draft: &mut Draft, backlog: &mut Backlog, roots: &[JobIndex]) {
        let may_move_fixed = backlog.rule != RebookRule::KeepPromise;
        let may_move = |_, successor: &Job| {
            successor.state == JobState::Waiting && (successor.request.movable || may_move_fixed)
        };
        let mut found = self.descendants(roots, &mut backlog.descendants, may_move);
        found.retain(|&index| self.placed_job(index).is_some());
        self.lift_into(draft, backlog, &found);
    }

    pub(super) fn lift_into(
        &mut self,
        draft: &mut Draft,
        backlog: &mut Backlog,
        jobs: &[JobIndex],
    ) {
        jobs.iter().for_each(|&index| backlog.add(self.live_record(index)));
        self.lift(draft, jobs);
    }
}
