//! Giving one job an earlier start or a later end, for which waiting jobs make way within their
//! promises.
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
use crate::scheduling::timeline::{Block, Holder, Search, Slot};
use crate::scheduling::{ChangeKind, Job, JobIndex, Millis};

/// How many of the jobs that make way may displace others in turn, when none has a lower priority
/// than the job that they make way for. More cost time and gain nothing on the logs.
const MAX_KNOCK_ONS: usize = 12;

/// After so many starts that were tried one by one, each try passes over more of them.
const STARTS_TRIED_IN_A_ROW: usize = 8;

/// Why jobs make way, which decides who must and how far.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    /// A job of this priority starts now. Jobs of the same or a lower priority make way.
    StartNow(i8),
    /// A job of this priority goes ahead of lower ones.
    Overtake(i8),
    /// A job is extended, or gets its first promise back. Jobs of any priority make way.
    Outright,
}

impl Claim {
    /// The highest priority that may be delayed.
    fn highest(self) -> i8 {
        match self {
            Self::StartNow(priority) => priority,
            Self::Overtake(priority) => priority.saturating_sub(1),
            Self::Outright => i8::MAX,
        }
    }

    fn outranks(self, other: i8) -> bool {
        match self {
            Self::StartNow(priority) | Self::Overtake(priority) => priority > other,
            Self::Outright => true,
        }
    }

    /// The highest priority that a displaced job of this priority may displace in turn.
    fn passed_on_to(self, displaced: i8) -> i8 {
        match self {
            Self::StartNow(_) | Self::Overtake(_) => displaced,
            Self::Outright => i8::MAX,
        }
    }

    fn change(self) -> ChangeKind {
        match self {
            Self::StartNow(_) | Self::Overtake(_) => ChangeKind::Moved,
            Self::Outright => ChangeKind::Rebooked,
        }
    }
}

/// One try at making way.
struct Attempt {
    claim: Claim,
    draft: Draft,
    backlog: Backlog,
    /// The jobs that have displaced others. They stay, so no two jobs displace each other for ever.
    settled: BTreeSet<JobIndex>,
}

impl Attempt {
    fn new(claim: Claim) -> Self {
        let backlog = Backlog::new(Rule::KeepPromise);
        Self { claim, draft: Draft::default(), backlog, settled: BTreeSet::new() }
    }
}

impl Scheduler {
    /// Moves a waiting job ahead of jobs of a lower priority. Says whether it moved.
    pub(super) fn overtake(&mut self, draft: &mut Draft, index: JobIndex, work: &mut Work) -> bool {
        let job = self.record_of(index);
        let (starts, claim) =
            (self.earlier_starts(job, work), Claim::Overtake(job.request.priority));
        self.claim_earliest(draft, index, starts, claim, work)
    }

    /// Moves a waiting job to the first of `starts` at which others are found to make way for it.
    /// Says whether it moved.
    pub(super) fn claim_earliest(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        starts: Range<Millis>,
        claim: Claim,
        work: &mut Work,
    ) -> bool {
        let job = self.record_of(index);
        let yields = |other: &Job| {
            other.index == index || claim.outranks(other.request.priority) && self.can_yield(other)
        };
        let Some(first) = self.first_start_without(job, yields, starts.clone(), work) else {
            return false;
        };
        let ends = self.timeline.during(first..starts.end).map(|block| block.end);
        let later: BTreeSet<_> = ends.filter(|end| starts.contains(end)).chain([first]).collect();
        work.steps += later.len() as u64;
        let mut later = later.into_iter();
        let mut tries = 0;
        while let Some(start) = later.nth(tries / STARTS_TRIED_IN_A_ROW).filter(|_| work.is_left())
        {
            if self.make_way(draft, index, start, claim, work) {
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
            && self.make_way(draft, index, self.now, Claim::StartNow(job.request.priority), work)
    }

    /// Books the jobs that are in the way of an extended job again. Says whether all found room.
    /// If not, undo the draft.
    pub(super) fn step_aside(
        &mut self,
        draft: &mut Draft,
        extended: JobIndex,
        in_the_way: &[JobIndex],
        work: &mut Work,
    ) -> bool {
        let mut attempt = Attempt::new(Claim::Outright);
        attempt.settled.insert(extended);
        self.lift_into(&mut attempt.draft, &mut attempt.backlog, in_the_way);
        // An extended job that waits could be delayed together with its predecessor.
        let succeeds = self.book_displaced(&mut attempt, work)
            && attempt.draft.originals().all(|job| job.index != extended);
        draft.append(attempt.draft);
        succeeds
    }

    /// For a job whose present start nobody counts on.
    pub(super) fn earlier_starts(&self, job: &Job, work: &mut Work) -> Range<Millis> {
        self.ready(&job.request)..self.allowed_starts(job, &mut work.steps).end.min(job.start)
    }

    /// `start` is one that the job may have.
    fn make_way(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        start: Millis,
        claim: Claim,
        work: &mut Work,
    ) -> bool {
        let (mut attempt, highest) = (Attempt::new(claim), claim.highest());
        let has_room = self.take_place(&mut attempt, index, start, highest, work)
            && self.book_displaced(&mut attempt, work);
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

    /// Says whether all found room.
    fn book_displaced(&mut self, attempt: &mut Attempt, work: &mut Work) -> bool {
        while let Some((_, index)) = attempt.backlog.jobs.pop_first() {
            if !work.is_left() {
                return false;
            }
            let Attempt { claim, draft, backlog, .. } = attempt;
            if let Some(slot) = self.next_slot(draft, backlog, index, &mut work.steps) {
                self.move_to(draft, claim.change(), index, slot, work);
            } else if !self.knock_on(attempt, index, work) {
                return false;
            }
        }
        true
    }

    /// Books a displaced job in the place of others. It keeps its start, unless the claim outranks
    /// it: then a whole queue may shift back.
    fn knock_on(&mut self, attempt: &mut Attempt, index: JobIndex, work: &mut Work) -> bool {
        let job = self.record_of(index);
        let (allowed, priority) = (self.allowed_starts(job, &mut work.steps), job.request.priority);
        let highest = attempt.claim.passed_on_to(priority);
        let start = if attempt.claim.outranks(priority) {
            let yields = |other: &Job| self.yields(attempt, other, highest);
            self.first_start_without(job, yields, allowed.start.max(job.start)..allowed.end, work)
        } else {
            let is_allowed = attempt.settled.len() <= MAX_KNOCK_ONS && allowed.contains(&job.start);
            is_allowed.then_some(job.start)
        };
        start.is_some_and(|start| self.take_place(attempt, index, start, highest, work))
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
            self.move_to(&mut attempt.draft, attempt.claim.change(), index, slot, work);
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
        if starts.is_empty() {
            return None;
        }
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
        kind: ChangeKind,
        index: JobIndex,
        slot: Slot,
        work: &mut Work,
    ) {
        work.steps += self.timeline.steps_per_change();
        self.place(draft, kind, index, slot);
    }
}
