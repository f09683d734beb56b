//! Booking a backlog that is too long for an exact search for each job.
//!
//! A *level* is a set of jobs of about the same duration that start together, side by side. The
//! search for each level begins where the previous level ends. All jobs of about one duration
//! therefore take one pass over the timeline, whereas exact searches take one pass for each job.
//! Jobs may start later than they could have.

use std::collections::BTreeMap;

use super::Scheduler;
use super::draft::Draft;
use super::rebook::{Backlog, RebookRule, STEPS_FOR_EXACT_SEARCHES};
use crate::scheduling::timeline::{Block, Search, Slot, Timeline};
use crate::scheduling::topology::Shapes;
use crate::scheduling::{ChangeKind, JobIndex, MAX_TIME, Millis};

/// The state that all groups of one backlog share.
struct LevelContext {
    rule: RebookRule,
    endless_outages: Timeline,
    /// The steps spent on exact searches for jobs that fit in no level.
    steps: u64,
}

impl Scheduler {
    /// Books the whole backlog. None of its jobs may have a successor with a reservation.
    pub(super) fn book_in_levels(&mut self, draft: &mut Draft, backlog: Backlog) {
        // Group the jobs by depth in the dependency graph and by class of duration. A job is deeper
        // than its predecessors, so the jobs of one group do not depend on each other.
        let mut depths: BTreeMap<JobIndex, usize> = BTreeMap::new();
        let mut groups: BTreeMap<(usize, u32), Vec<JobIndex>> = BTreeMap::new();
        for job in backlog.jobs.iter().filter_map(|&(_, index)| self.job(index)) {
            let predecessor_depths =
                job.request.predecessors().filter_map(|predecessor| depths.get(&predecessor));
            let depth = predecessor_depths.max().map_or(0, |depth| depth + 1);
            depths.insert(job.index, depth);
            groups.entry((depth, job.duration.ilog2())).or_default().push(job.index);
        }

        let mut context =
            LevelContext { rule: backlog.rule, endless_outages: self.endless_outages(), steps: 0 };
        let mut next_starts: BTreeMap<u32, Millis> = BTreeMap::new();
        for ((_, class), mut jobs) in groups {
            jobs.retain(|&index| self.job(index).is_some());
            self.book_group(draft, &mut context, &jobs, next_starts.entry(class).or_default());
        }
    }

    /// Books jobs in levels that start at `from` or later, and moves `from` past the last level.
    fn book_group(
        &mut self,
        draft: &mut Draft,
        context: &mut LevelContext,
        jobs: &[JobIndex],
        from: &mut Millis,
    ) {
        let shapes: Vec<_> = jobs.iter().map(|&index| self.shapes_within_limit(index)).collect();
        let longest = jobs.iter().map(|&index| self.live_record(index).duration).max().unwrap_or(0);
        let (mut next, mut batch_size) = (0, jobs.len());
        while let Some(&first) = jobs.get(next) {
            let shapes = &shapes[next..jobs.len().min(next + batch_size)];
            let level = self.next_level(context, first, shapes, longest, *from);
            let level_start = level.first().map(|slot| slot.start);
            let is_in_time = level.first().is_some_and(|slot| self.is_in_time(first, slot));
            let mut booked = 0;
            for (slot, &index) in level.into_iter().zip(&jobs[next..]) {
                if !self.is_in_time(index, &slot)
                    || !self.slot_search_for(index).allows(&slot, &mut 0)
                {
                    break;
                }
                self.place(draft, ChangeKind::Rebooked, index, slot);
                booked += 1;
            }
            *from = level_start.map_or(*from, |start| start + if booked > 0 { longest } else { 0 });
            next += booked;
            if !is_in_time {
                self.book_by_exact_search(draft, context, first);
                next += 1;
            }
            // A place is computed for every job of a batch, even if the job is then not booked.
            // Adapting the batch size keeps that wasted work in proportion to the jobs booked.
            batch_size = batch_size.div_ceil(2).max(2 * booked);
        }
    }

    /// Returns slots for the job `first` and the jobs after it. They share the earliest start that
    /// `first` may have at or after `from`.
    fn next_level(
        &self,
        context: &LevelContext,
        first: JobIndex,
        shapes: &[Shapes],
        longest: Millis,
        from: Millis,
    ) -> Vec<Slot> {
        let job = self.live_record(first);
        let mut from = from.max(self.starts_before_successors(job, &mut 0).start);
        if let Some(allowance) = self.allowance_of(job) {
            let start = allowance.first_start(shapes[0].most_processors(), longest, from, &mut 0);
            from = start.unwrap_or(Millis::MAX);
        }
        // Check first that the endless outages leave any room. Otherwise the search would pass over
        // the whole timeline in vain, and do so again for the next job.
        let last_start = MAX_TIME - longest;
        if from > last_start || !has_room(&context.endless_outages, &shapes[0], longest, last_start)
        {
            return Vec::new();
        }
        self.timeline.earliest_level(&Search::new(&shapes[0], longest, from), &shapes[1..], &mut 0)
    }

    /// Searches exactly for a job that fits in no level, since it may still fit before its deadline
    /// or an endless outage. Once these searches have used their steps, a job is treated as having
    /// no room.
    fn book_by_exact_search(
        &mut self,
        draft: &mut Draft,
        context: &mut LevelContext,
        index: JobIndex,
    ) {
        let mut slot = None;
        if context.steps < STEPS_FOR_EXACT_SEARCHES {
            let starts = self.starts_before_successors(self.live_record(index), &mut context.steps);
            slot = self.slot_search_for(index).earliest(starts, &mut context.steps);
        }
        self.place_or_give_up(draft, context.rule, index, slot);
    }

    fn is_in_time(&self, index: JobIndex, slot: &Slot) -> bool {
        self.starts_before_successors(self.live_record(index), &mut 0).contains(&slot.start)
    }

    /// Returns a timeline that holds only the outages that have no end and are open to nobody.
    pub(super) fn endless_outages(&self) -> Timeline {
        let endless =
            self.outages().filter(|outage| outage.end.is_none() && outage.owners.is_empty());
        Timeline::new(self.topology().clone(), endless.map(Block::from).collect())
    }
}

/// Whether any of the shapes has room for `duration` at some start from `from` on.
pub(super) fn has_room(
    timeline: &Timeline,
    shapes: &Shapes,
    duration: Millis,
    from: Millis,
) -> bool {
    !timeline.earliest_level(&Search::new(shapes, duration, from), &[], &mut 0).is_empty()
}
