//! Giving one job an earlier start, for which other waiting jobs make way within their promises.
//!
//! The job takes a place, and those that had it are booked again, the earliest promise first. One
//! that finds no free room by its promise takes the place of others in turn. If any job is left
//! without room, everything is put back.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scheduler;
use super::booking::Need;
use super::draft::Draft;
use super::rebook::{Backlog, Rule};
use super::work::Work;
use crate::mesh::Millis;
use crate::mesh::model::{ChangeKind, Job, JobIndex};
use crate::mesh::timeline::{Block, Holder, Search, Slot};

/// How many of the jobs that make way may displace others in turn, when none has a lower priority
/// than the job that they make way for. More cost time and gain nothing on the logs.
const MAX_KNOCK_ONS: usize = 12;

/// After so many starts that were tried one by one, each try passes over more of them.
const STARTS_TRIED_IN_A_ROW: usize = 8;

/// One try at an earlier start.
struct Attempt {
    draft: Draft,
    backlog: Backlog,
    /// The jobs that have displaced others. They stay, so no two jobs displace each other for ever.
    settled: BTreeSet<JobIndex>,
}

impl Scheduler {
    /// Moves a waiting job to the earliest start that is found for it by displacing jobs of a lower
    /// priority. Says whether it moved.
    pub(super) fn overtake(&mut self, draft: &mut Draft, index: JobIndex, work: &mut Work) -> bool {
        let job = self.record_of(index).clone();
        let starts = self.earlier_starts(&job, work);
        let yields = |other: &Job| {
            other.index == index
                || other.request.priority < job.request.priority && self.can_yield(other)
        };
        let Some(first) = self.first_start_without(&job, yields, starts.clone(), work) else {
            return false;
        };
        let ends = self.timeline.during(first..starts.end).map(|block| block.end);
        let later: BTreeSet<_> = ends.filter(|end| starts.contains(end)).chain([first]).collect();
        work.steps += later.len() as u64;
        let mut later = later.into_iter();
        let mut tries = 0;
        while let Some(start) = later.nth(tries / STARTS_TRIED_IN_A_ROW).filter(|_| work.is_left())
        {
            if self.make_way(draft, index, start, job.request.priority.saturating_sub(1), work) {
                return true;
            }
            tries += 1;
        }
        false
    }

    /// Moves a waiting job to now, if the jobs in its way have no higher priority and can all keep
    /// their promises. Says whether it moved.
    pub(super) fn start_now(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        work: &mut Work,
    ) -> bool {
        let job = self.record_of(index);
        self.earlier_starts(job, work).contains(&self.now)
            && self.make_way(draft, index, self.now, job.request.priority, work)
    }

    /// The job is movable or new, so nobody counts on the start that it has.
    fn earlier_starts(&self, job: &Job, work: &mut Work) -> Range<Millis> {
        self.ready(&job.request)..self.allowed_starts(job, &mut work.steps).end.min(job.start)
    }

    /// `start` is one that the job may have. No job with a priority above `highest` is delayed.
    fn make_way(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        start: Millis,
        highest: i8,
        work: &mut Work,
    ) -> bool {
        let priority = self.record_of(index).request.priority;
        let mut attempt = Attempt {
            draft: Draft::default(),
            backlog: Backlog::new(Rule::KeepPromise),
            settled: BTreeSet::new(),
        };
        let has_room = self.take_place(&mut attempt, index, start, highest, work)
            && self.book_displaced(&mut attempt, priority, work);
        // A job is also delayed with its predecessor, whatever its own priority.
        let is_wronged = |before: &Job| {
            before.request.priority > highest && self.record_of(before.index).start > before.start
        };
        let succeeds = has_room
            && self.record_of(index).start == start
            && !attempt.draft.originals().any(is_wronged);
        match succeeds {
            true => draft.append(attempt.draft),
            false => self.undo(attempt.draft),
        }
        succeeds
    }

    /// Says whether all found room. `priority` is that of the job that they make way for.
    fn book_displaced(&mut self, attempt: &mut Attempt, priority: i8, work: &mut Work) -> bool {
        while let Some((_, index)) = attempt.backlog.jobs.pop_first() {
            if !work.is_left() {
                return false;
            }
            let Attempt { draft, backlog, .. } = attempt;
            if let Some(slot) = self.next_slot(draft, backlog, index, &mut work.steps) {
                self.move_to(draft, index, slot, work);
            } else if !self.knock_on(attempt, index, priority, work) {
                return false;
            }
        }
        true
    }

    /// Books a displaced job in the place of others. It keeps its start, unless it makes way for a
    /// higher priority: then a whole queue may shift back.
    fn knock_on(
        &mut self,
        attempt: &mut Attempt,
        index: JobIndex,
        for_priority: i8,
        work: &mut Work,
    ) -> bool {
        let job = self.record_of(index);
        let (allowed, priority) = (self.allowed_starts(job, &mut work.steps), job.request.priority);
        let start = if priority < for_priority {
            let yields = |other: &Job| self.yields(attempt, other, priority);
            self.first_start_without(job, yields, allowed.start.max(job.start)..allowed.end, work)
        } else {
            let is_allowed = attempt.settled.len() <= MAX_KNOCK_ONS && allowed.contains(&job.start);
            is_allowed.then_some(job.start)
        };
        start.is_some_and(|start| self.take_place(attempt, index, start, priority, work))
    }

    /// Books a job at `start`, and adds the jobs that must leave for it to the backlog. None of
    /// them has a priority above `highest`. Says whether there was such a place.
    fn take_place(
        &mut self,
        attempt: &mut Attempt,
        index: JobIndex,
        start: Millis,
        highest: i8,
        work: &mut Work,
    ) -> bool {
        let (job, shapes) = (self.record_of(index).clone(), self.shapes_within_limit(index));
        let ignoring = Some(Holder::Job(index));
        let search = Search { ignoring, ..Search::new(&shapes, job.duration, start) };
        // The jobs that start last are the first to leave, since most of them can wait.
        let rank = |block: &Block| {
            self.job_of(block).filter(|other| self.yields(attempt, other, highest))?;
            Some(block.start)
        };
        let Some((slot, holders)) = self.timeline.displacing(&search, rank, &mut work.steps) else {
            return false;
        };
        let leaving: Vec<_> = holders.into_iter().filter_map(Holder::job).collect();
        self.lift_into(&mut attempt.draft, &mut attempt.backlog, &leaving);
        if !self.need_of(index).allows(&slot, &mut work.steps) {
            let own = self.jobs_of_owner(&job.request, start..start + job.duration);
            let own =
                own.filter(|other| other.index != index && self.yields(attempt, other, highest));
            let leaving: Vec<_> = own.map(|other| other.index).collect();
            self.lift_into(&mut attempt.draft, &mut attempt.backlog, &leaving);
        }
        work.steps += self.timeline.steps_per_change() * attempt.backlog.jobs.len() as u64;
        let is_allowed = self.need_of(index).allows(&slot, &mut work.steps);
        if is_allowed {
            self.move_to(&mut attempt.draft, index, slot, work);
            attempt.settled.insert(index);
        }
        is_allowed
    }

    /// The first of `starts` at which a job would have room if those that yield were gone.
    fn first_start_without(
        &self,
        job: &Job,
        yields: impl Fn(&Job) -> bool,
        starts: Range<Millis>,
        work: &mut Work,
    ) -> Option<Millis> {
        let stays = |block: &Block| !self.job_of(block).is_some_and(&yields);
        let Need { shapes, duration, .. } = self.need_of(job.index);
        let search = Search { starts, ..Search::new(shapes, duration, 0) };
        self.timeline.first_start_among(&search, stays, &mut work.steps)
    }

    fn yields(&self, attempt: &Attempt, job: &Job, highest: i8) -> bool {
        self.can_yield(job)
            && job.request.priority <= highest
            && !attempt.settled.contains(&job.index)
    }

    /// A job that is due has been given its room.
    pub(super) fn can_yield(&self, job: &Job) -> bool {
        job.can_move() && job.start > self.now
    }

    pub(super) fn move_to(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        slot: Slot,
        work: &mut Work,
    ) {
        work.steps += self.timeline.steps_per_change();
        self.place(draft, ChangeKind::Moved, index, slot);
    }
}
