//! Booking jobs again that have had to give up their reservations.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::timeline::Slot;
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, Millis, Outcome};

/// The work, in the timeline's steps, after which the jobs that are left are booked in levels.
/// In `benches/mesh.rs` this many take about 50 ms, for which a call may hold up its session.
pub(super) const STEPS_FOR_EXACT_SEARCHES: u64 = 15_000_000;

/// What may happen to a job that is booked again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// It must start by its promise.
    KeepPromise,
    /// It may start later, and fails if it has no room at all.
    DelayOrFail,
    /// It may start later, and is held if it has no room at all.
    DelayOrHold,
}

/// Jobs without reservations, in an order that has each after its predecessors.
pub(super) struct Backlog {
    pub rule: Rule,
    pub jobs: BTreeSet<(u64, JobIndex)>,
    /// The jobs that were added because they follow another.
    descendants: BTreeSet<JobIndex>,
}

impl Backlog {
    pub fn new(rule: Rule) -> Self {
        Self { rule, jobs: BTreeSet::new(), descendants: BTreeSet::new() }
    }

    /// Where promises must be kept the most urgent goes first, and otherwise the queue keeps its
    /// order. Both grow from a job to its successors.
    fn add(&mut self, job: &Job) {
        let rank = if self.rule == Rule::KeepPromise { job.promised_start } else { job.start };
        self.jobs.insert((rank, job.index));
    }
}

impl Scheduler {
    /// Books waiting jobs again, past their promises if need be. One that has no room fails.
    pub(super) fn displace_or_fail(&mut self, draft: &mut Draft, jobs: &[JobIndex]) {
        self.displace(draft, Rule::DelayOrFail, jobs);
    }

    /// The same, but one that has no room is held.
    pub(super) fn displace_or_hold(&mut self, draft: &mut Draft, jobs: &[JobIndex]) {
        self.displace(draft, Rule::DelayOrHold, jobs);
    }

    fn displace(&mut self, draft: &mut Draft, rule: Rule, jobs: &[JobIndex]) {
        let mut backlog = Backlog::new(rule);
        self.lift_into(draft, &mut backlog, jobs);
        self.book_backlog(draft, backlog);
    }

    /// Books each job at its earliest start until that has taken too much work, and then the rest
    /// in levels.
    pub(super) fn book_backlog(&mut self, draft: &mut Draft, mut backlog: Backlog) {
        self.book_exactly(draft, &mut backlog, STEPS_FOR_EXACT_SEARCHES);
        if !backlog.jobs.is_empty() {
            let left: Vec<_> = backlog.jobs.iter().map(|&(_, index)| index).collect();
            self.lift_descendants(draft, &mut backlog, &left);
            self.book_in_levels(draft, backlog);
        }
    }

    /// Takes jobs from the backlog, each to its earliest start, until that has taken so many steps.
    pub(super) fn book_exactly(
        &mut self,
        draft: &mut Draft,
        backlog: &mut Backlog,
        most_steps: u64,
    ) {
        let mut steps = 0;
        while steps < most_steps
            && let Some((_, index)) = backlog.jobs.pop_first()
        {
            // It is gone if it needed a job that has failed meanwhile.
            if self.job(index).is_some() {
                let slot = self.next_slot(draft, backlog, index, &mut steps);
                self.place_or_give_up(draft, backlog.rule, index, slot);
            }
        }
    }

    pub(super) fn place_or_give_up(
        &mut self,
        draft: &mut Draft,
        rule: Rule,
        index: JobIndex,
        slot: Option<Slot>,
    ) {
        let job = self.record_of(index).clone();
        match slot {
            Some(slot) => self.place(draft, ChangeKind::Rebooked, index, slot),
            None if job.state == JobState::Held => {}
            None if rule == Rule::DelayOrHold => {
                self.edit(draft, ChangeKind::Held, Job { state: JobState::Held, ..job });
            }
            None => _ = self.end(draft, job, Outcome::Outage),
        }
    }

    /// The slot that a job had if that will still do, or else its earliest. If it cannot end before
    /// its successors start, they join the backlog.
    pub(super) fn next_slot(
        &mut self,
        draft: &mut Draft,
        backlog: &mut Backlog,
        index: JobIndex,
        steps: &mut u64,
    ) -> Option<Slot> {
        let mut starts = self.starts_under(backlog.rule, index, steps);
        // Lifted successors count too, or the job would be booked behind those that follow them.
        let successors = self.successors.of(index).map(|next| self.record_of(next));
        let first_follows =
            successors.filter(|next| next.state == JobState::Waiting).map(|next| next.start).min();
        if let Some(end) = first_follows {
            starts.end = starts.end.min((end + 1).saturating_sub(self.record_of(index).duration));
        }
        let slot = self.same_slot(index, &starts, steps);
        let slot = slot.or_else(|| self.need_of(index).earliest(starts, steps));
        if slot.is_some() || first_follows.is_none() {
            return slot;
        }
        self.lift_descendants(draft, backlog, &[index]);
        let starts = self.starts_under(backlog.rule, index, steps);
        self.need_of(index).earliest(starts, steps)
    }

    fn starts_under(&self, rule: Rule, index: JobIndex, steps: &mut u64) -> Range<Millis> {
        match rule {
            Rule::KeepPromise => self.allowed_starts(self.record_of(index), steps),
            _ => self.starts_before_successors(self.record_of(index), steps),
        }
    }

    pub(super) fn same_slot(
        &self,
        index: JobIndex,
        starts: &Range<Millis>,
        steps: &mut u64,
    ) -> Option<Slot> {
        let job = self.record_of(index);
        let slot = Slot { areas: job.areas.clone(), start: job.start };
        (starts.contains(&job.start) && self.is_free_for(index, &slot, steps)).then_some(slot)
    }

    /// Whether a job without a reservation has room in a slot, within its owner's limit.
    pub(super) fn is_free_for(&self, index: JobIndex, slot: &Slot, steps: &mut u64) -> bool {
        let need = self.need_of(index);
        let others = self.timeline.during(slot.start..slot.start + need.duration);
        need.allows(slot, steps)
            && !others
                .inspect(|_| *steps += 1)
                .any(|other| self.topology().any_overlap(&other.areas, &slot.areas))
    }

    /// Adds the jobs that follow these to the backlog, as far as the rule lets them move.
    fn lift_descendants(&mut self, draft: &mut Draft, backlog: &mut Backlog, roots: &[JobIndex]) {
        let may_move_fixed = backlog.rule != Rule::KeepPromise;
        let follow = |_, next: &Job| {
            next.state == JobState::Waiting && (next.request.movable || may_move_fixed)
        };
        let mut found = self.descendants(roots, &mut backlog.descendants, follow);
        found.retain(|&index| self.placed_job(index).is_some());
        self.lift_into(draft, backlog, &found);
    }

    pub(super) fn lift_into(
        &mut self,
        draft: &mut Draft,
        backlog: &mut Backlog,
        jobs: &[JobIndex],
    ) {
        jobs.iter().for_each(|&index| backlog.add(self.record_of(index)));
        self.lift(draft, jobs);
    }
}
