//! Booking a backlog that is too long for an exact search for each job.
//!
//! A *level* is a set of jobs of about the same duration that start together, side by side. Each
//! level is searched for after the previous one, so a class of durations takes one pass over the
//! timeline, whereas exact searches take one pass for each job. Jobs may start later than they
//! could have.

use std::collections::BTreeMap;

use super::Scheduler;
use super::draft::Draft;
use super::rebook::{Backlog, RebookRule, STEPS_FOR_EXACT_SEARCHES};
use crate::scheduling::timeline::{Block, Search, Slot, Timeline};
use crate::scheduling::topology::Shapes;
use crate::scheduling::{ChangeKind, JobIndex, MAX_TIME, Millis};

/// The state that all groups of one backlog share.
struct Levels {
    rule: RebookRule,
    endless_outages: Timeline,
    /// The steps spent on exact searches for jobs that fit in no level.
    steps: u64,
}

impl Scheduler {
    /// Books the whole backlog. None of its jobs may have a successor with a reservation.
    pub(super) fn book_in_levels(&mut self, draft: &mut Draft, backlog: Backlog) {
        // A job's depth is greater than its predecessors', so the jobs of one group do not depend
        // on each other.
        let mut depths: BTreeMap<JobIndex, usize> = BTreeMap::new();
        let mut groups: BTreeMap<(usize, u32), Vec<JobIndex>> = BTreeMap::new();
        for job in backlog.jobs.iter().filter_map(|&(_, index)| self.job(index)) {
            let predecessor_depths =
                job.request.predecessors().filter_map(|predecessor| depths.get(&predecessor));
            let depth = predecessor_depths.max().map_or(0, |depth| depth + 1);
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

    /// Books jobs in levels that start at `from` or later, and moves `from` past the last level.
    fn book_group(
        &mut self,
        draft: &mut Draft,
        levels: &mut Levels,
        jobs: &[JobIndex],
        from: &mut Millis,
    ) {
        let shapes: Vec<_> = jobs.iter().map(|&index| self.shapes_within_limit(index)).collect();
        let longest = jobs.iter().map(|&index| self.live_record(index).duration).max().unwrap_or(0);
        let (mut next, mut offered) = (0, jobs.len());
        while let Some(&first) = jobs.get(next) {
            let shapes = &shapes[next..jobs.len().min(next + offered)];
            let level = self.next_level(levels, first, shapes, longest, *from);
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
                self.book_by_last_search(draft, levels, first);
                next += 1;
            }
            // A place is computed for every job that is offered the level. Adapting their number
            // keeps the wasted work in proportion to the jobs booked.
            offered = offered.div_ceil(2).max(2 * booked);
        }
    }

    /// Returns places for the job `first` and the jobs after it, at the earliest start from `from`
    /// on that `first` may have.
    fn next_level(
        &self,
        levels: &Levels,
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
        // Check first that there is room at all, because a failed search would repeat its pass over
        // the timeline for the next job.
        let last = MAX_TIME - longest;
        if from > last || !has_room(&levels.endless_outages, &shapes[0], longest, last) {
            return Vec::new();
        }
        self.timeline.earliest_level(&Search::new(&shapes[0], longest, from), &shapes[1..], &mut 0)
    }

    /// Searches exactly for a job that fits in no level, since it may still fit before its deadline
    /// or an endless outage. Once these searches have used their steps, a job is treated as having
    /// no room.
    fn book_by_last_search(&mut self, draft: &mut Draft, levels: &mut Levels, index: JobIndex) {
        let mut slot = None;
        if levels.steps < STEPS_FOR_EXACT_SEARCHES {
            let starts = self.starts_before_successors(self.live_record(index), &mut levels.steps);
            slot = self.slot_search_for(index).earliest(starts, &mut levels.steps);
        }
        self.place_or_give_up(draft, levels.rule, index, slot);
    }

    fn is_in_time(&self, index: JobIndex, slot: &Slot) -> bool {
        self.starts_before_successors(self.live_record(index), &mut 0).contains(&slot.start)
    }

    /// Returns a timeline that holds only the outages without an end.
    pub(super) fn endless_outages(&self) -> Timeline {
        let endless = self.outages().filter(|outage| outage.end.is_none());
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
