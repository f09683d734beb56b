//! Booking a backlog that is too long for an exact search for each job.
//!
//! Jobs of about the same duration are booked side by side, one level after another. Each level is
//! looked for after the last, so a class of durations takes one pass over the timeline, where exact
//! searches take one for each job. Jobs may start later than they could have.

use std::collections::BTreeMap;

use super::Scheduler;
use super::draft::Draft;
use super::rebook::{Backlog, Rule, STEPS_FOR_EXACT_SEARCHES};
use crate::scheduling::timeline::{Block, Search, Slot, Timeline};
use crate::scheduling::topology::Shapes;
use crate::scheduling::{ChangeKind, JobIndex, MAX_TIME, Millis};

/// What the groups of one backlog share.
struct Levels {
    rule: Rule,
    endless_outages: Timeline,
    /// The work of the exact searches for jobs that no level suits.
    steps: u64,
}

impl Scheduler {
    /// No job in the backlog has a successor with a reservation.
    pub(super) fn book_in_levels(&mut self, draft: &mut Draft, backlog: Backlog) {
        // A job is deeper than its predecessors, so the jobs of one group are independent.
        let mut depths: BTreeMap<JobIndex, usize> = BTreeMap::new();
        let mut groups: BTreeMap<(usize, u32), Vec<JobIndex>> = BTreeMap::new();
        for job in backlog.jobs.iter().filter_map(|&(_, index)| self.job(index)) {
            let above = job.request.predecessors().filter_map(|first| depths.get(&first));
            let depth = above.max().map_or(0, |depth| depth + 1);
            depths.insert(job.index, depth);
            groups.entry((depth, job.duration.ilog2())).or_default().push(job.index);
        }

        let mut levels =
            Levels { rule: backlog.rule, endless_outages: self.endless_outages(), steps: 0 };
        let mut next_starts: BTreeMap<u32, Millis> = BTreeMap::new();
        for ((_, class), mut jobs) in groups {
            jobs.retain(|&index| self.job(index).is_some());
            self.book_group(draft, &mut levels, &jobs, next_starts.entry(class).or_default());
        }
    }

    /// Books jobs in levels from `from` on, and moves that past the last level.
    fn book_group(
        &mut self,
        draft: &mut Draft,
        levels: &mut Levels,
        jobs: &[JobIndex],
        from: &mut Millis,
    ) {
        let shapes: Vec<_> = jobs.iter().map(|&index| self.shapes_within_limit(index)).collect();
        let longest = jobs.iter().map(|&index| self.record_of(index).duration).max().unwrap_or(0);
        let (mut next, mut offered) = (0, jobs.len());
        while let Some(&first) = jobs.get(next) {
            let shapes = &shapes[next..jobs.len().min(next + offered)];
            let level = self.next_level(levels, first, shapes, longest, *from);
            let level_start = level.first().map(|slot| slot.start);
            let is_in_time = level.first().is_some_and(|slot| self.is_in_time(first, slot));
            let mut booked = 0;
            for (slot, &index) in level.into_iter().zip(&jobs[next..]) {
                if !self.is_in_time(index, &slot) || !self.need_of(index).allows(&slot, &mut 0) {
                    break;
                }
                self.place(draft, ChangeKind::Rebooked, index, slot);
                booked += 1;
            }
            *from = level_start.map_or(*from, |start| start + if booked > 0 { longest } else { 0 });
            next += booked;
            if !is_in_time {
                self.book_by_last_search(draft, levels, first);
                next += 1;
            }
            // Places are worked out for all who are offered one, so this keeps the work that is
            // thrown away in proportion to the jobs that are booked.
            offered = offered.div_ceil(2).max(2 * booked);
        }
    }

    /// Places for `first` and those after it, at the first start from `from` on that `first` may have.
    fn next_level(
        &self,
        levels: &Levels,
        first: JobIndex,
        shapes: &[Shapes],
        longest: Millis,
        from: Millis,
    ) -> Vec<Slot> {
        let job = self.record_of(first);
        let mut from = from.max(self.starts_before_successors(job, &mut 0).start);
        if let Some(allowance) = self.allowance_of(job) {
            let start = allowance.first_start(shapes[0].most_processors(), longest, from, &mut 0);
            from = start.unwrap_or(Millis::MAX);
        }
        // A search that finds nothing would make its pass over the timeline again for the next job.
        let last = MAX_TIME - longest;
        if from > last || !has_room(&levels.endless_outages, &shapes[0], longest, last) {
            return Vec::new();
        }
        self.timeline.earliest_level(&Search::new(&shapes[0], longest, from), &shapes[1..], &mut 0)
    }

    /// A job that no level suits may still fit before its deadline, or before an endless outage.
    /// These searches get as much work as the first exact ones, and after that it has no room.
    fn book_by_last_search(&mut self, draft: &mut Draft, levels: &mut Levels, index: JobIndex) {
        let mut slot = None;
        if levels.steps < STEPS_FOR_EXACT_SEARCHES {
            let starts = self.starts_before_successors(self.record_of(index), &mut levels.steps);
            slot = self.need_of(index).earliest(starts, &mut levels.steps);
        }
        self.place_or_give_up(draft, levels.rule, index, slot);
    }

    fn is_in_time(&self, index: JobIndex, slot: &Slot) -> bool {
        self.starts_before_successors(self.record_of(index), &mut 0).contains(&slot.start)
    }

    /// The mesh with nothing on it but the outages that have no end.
    pub(super) fn endless_outages(&self) -> Timeline {
        let endless = self.outages().filter(|outage| outage.end.is_none());
        Timeline::new(*self.topology(), endless.map(Block::from).collect())
    }
}

/// Whether any of these shapes has room for so long at some start from `from` on.
pub(super) fn has_room(
    timeline: &Timeline,
    shapes: &Shapes,
    duration: Millis,
    from: Millis,
) -> bool {
    !timeline.earliest_level(&Search::new(shapes, duration, from), &[], &mut 0).is_empty()
}
