//! Giving one job an earlier start or a later end, by moving waiting jobs no later than their
//! promised starts.
//!
//! The job takes a place, and the jobs that had it are booked again, in order of promised start. A
//! displaced job that finds no free room up to its promised start displaces others in turn. If any
//! job is left without room, all moves are undone.
//!
//! A displaced job displaces others at the start that it had. Only for a higher priority may it
//! take a later start, so that a whole queue shifts back. Jobs of every priority make way for an
//! extension and for a late job, under both algorithms.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scheduler;
use super::booking::SlotSearch;
use super::draft::Draft;
use super::rebook::{Backlog, RebookRule};
use super::work::WorkBudget;
use crate::scheduling::timeline::{Block, Holder, Search, Slot};
use crate::scheduling::{ChangeKind, Job, JobIndex, Millis};

/// How many displaced jobs may displace others in turn. The limit does not stop a job with a lower
/// priority than the job that began the chain. On the benchmark logs, a higher limit costs time and
/// gains nothing.
const MAX_CHAINED_DISPLACEMENTS: usize = 12;

/// This many candidate starts are tried in a row. The next this many tries each skip one start, the
/// next each skip two, and so on.
const STARTS_TRIED_IN_A_ROW: usize = 8;

/// The reason for displacing jobs. It decides which jobs may be displaced, and how far.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    /// A job of this priority starts now. Jobs of the same or a lower priority make way.
    StartNow(i8),
    /// A job of this priority goes ahead of jobs of a lower priority.
    Overtake(i8),
    /// A job is extended, or moves back towards its first promised start. Jobs of any priority make
    /// way.
    AnyPriority,
}

impl Claim {
    /// Returns the highest priority that may be delayed.
    fn max_delayed_priority(self) -> i8 {
        match self {
            Self::StartNow(priority) => priority,
            Self::Overtake(priority) => priority.saturating_sub(1),
            Self::AnyPriority => i8::MAX,
        }
    }

    fn outranks(self, other: i8) -> bool {
        match self {
            Self::StartNow(priority) | Self::Overtake(priority) => priority > other,
            Self::AnyPriority => true,
        }
    }

    /// Returns the highest priority that a displaced job of this priority may displace in turn.
    fn max_priority_displaced_by(self, displaced: i8) -> i8 {
        match self {
            Self::StartNow(_) | Self::Overtake(_) => displaced,
            Self::AnyPriority => i8::MAX,
        }
    }

    fn change_kind(self) -> ChangeKind {
        match self {
            Self::StartNow(_) | Self::Overtake(_) => ChangeKind::Moved,
            Self::AnyPriority => ChangeKind::Rebooked,
        }
    }
}

/// One attempt at making way.
struct Attempt {
    claim: Claim,
    draft: Draft,
    backlog: Backlog,
    /// The jobs that have displaced others. They may not be displaced again, so that two jobs
    /// cannot displace each other for ever.
    settled: BTreeSet<JobIndex>,
}

impl Attempt {
    fn new(claim: Claim) -> Self {
        let backlog = Backlog::new(RebookRule::KeepPromise);
        Self { claim, draft: Draft::default(), backlog, settled: BTreeSet::new() }
    }
}

impl Scheduler {
    /// Moves a waiting job ahead of jobs of a lower priority. Returns whether the job moved.
    pub(super) fn overtake(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        work: &mut WorkBudget,
    ) -> bool {
        let job = self.live_record(index);
        let (starts, claim) =
            (self.earlier_starts(job, work), Claim::Overtake(job.request.priority));
        self.claim_earliest(draft, index, starts, claim, work)
    }

    /// Moves a waiting job to the first of `starts` for which the search can move the other jobs
    /// out of the way. Returns whether the job moved.
    pub(super) fn claim_earliest(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        starts: Range<Millis>,
        claim: Claim,
        work: &mut WorkBudget,
    ) -> bool {
        let job = self.live_record(index);
        let can_make_way = |other: &Job| {
            other.index == index
                || claim.outranks(other.request.priority) && self.can_be_displaced(other)
        };
        let Some(first) = self.first_start_without(job, can_make_way, starts.clone(), work) else {
            return false;
        };
        let ends = self.timeline.during(first..starts.end).map(|block| block.end);
        let candidate_starts: BTreeSet<_> =
            ends.filter(|end| starts.contains(end)).chain([first]).collect();
        work.steps += candidate_starts.len() as u64;
        let mut candidate_starts = candidate_starts.into_iter();
        let mut tries = 0;
        while let Some(start) =
            candidate_starts.nth(tries / STARTS_TRIED_IN_A_ROW).filter(|_| work.has_steps_left())
        {
            if self.make_way(draft, index, start, claim, work) {
                return true;
            }
            tries += 1;
        }
        false
    }

    /// Starts a waiting job now or at the horizon, if the jobs in its way have no higher priority and
    /// can all keep their promises. Returns whether the job moved.
    pub(super) fn start_at(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        start: Millis,
        work: &mut WorkBudget,
    ) -> bool {
        let job = self.live_record(index);
        self.earlier_starts(job, work).contains(&start)
            && self.make_way(draft, index, start, Claim::StartNow(job.request.priority), work)
    }

    /// Books the jobs in the way of an extended or a secured job again. Returns whether all found room. If not,
    /// the caller must undo the draft.
    pub(super) fn rebook_jobs_in_the_way(
        &mut self,
        draft: &mut Draft,
        extended: JobIndex,
        in_the_way: &[JobIndex],
        claim: Claim,
        work: &mut WorkBudget,
    ) -> bool {
        let mut attempt = Attempt::new(claim);
        attempt.settled.insert(extended);
        self.lift_into(&mut attempt.draft, &mut attempt.backlog, in_the_way);
        // Fail if the extended job itself has moved. If it is waiting, a displaced predecessor can
        // delay it.
        let succeeds = self.book_displaced(&mut attempt, work)
            && attempt.draft.originals().all(|job| job.index != extended);
        draft.append(attempt.draft);
        succeeds
    }

    /// Returns the allowed starts before a job's current start, even if the job is fixed.
    pub(super) fn earlier_starts(&self, job: &Job, work: &mut WorkBudget) -> Range<Millis> {
        self.ready_time(job)..self.allowed_starts(job, &mut work.steps).end.min(job.start)
    }

    /// Moves a job to `start`, which its constraints must allow, and books the displaced jobs
    /// again. Returns whether that succeeded.
    fn make_way(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        start: Millis,
        claim: Claim,
        work: &mut WorkBudget,
    ) -> bool {
        let (mut attempt, max_priority) = (Attempt::new(claim), claim.max_delayed_priority());
        let has_room = self.book_by_displacing(&mut attempt, index, start, max_priority, work)
            && self.book_displaced(&mut attempt, work);
        // Delaying a predecessor also delays its successors, so check that no job of too high a
        // priority was delayed.
        let is_wrongly_delayed = |before: &Job| {
            before.request.priority > max_priority
                && self.live_record(before.index).start > before.start
        };
        let succeeds = has_room
            && self.live_record(index).start == start
            && !attempt.draft.originals().any(is_wrongly_delayed);
        match succeeds {
            true => draft.append(attempt.draft),
            false => self.undo(attempt.draft),
        }
        succeeds
    }

    /// Books the jobs in the attempt's backlog. Returns whether all found room.
    fn book_displaced(&mut self, attempt: &mut Attempt, work: &mut WorkBudget) -> bool {
        while let Some((_, index)) = attempt.backlog.jobs.pop_first() {
            if !work.has_steps_left() {
                return false;
            }
            let Attempt { claim, draft, backlog, .. } = attempt;
            if let Some(slot) = self.next_slot(draft, backlog, index, &mut work.steps) {
                self.move_to(draft, claim.change_kind(), index, slot, work);
            } else if !self.displace_in_turn(attempt, index, work) {
                return false;
            }
        }
        true
    }

    /// Books a displaced job in the place of others. The job keeps its start, unless the claim has
    /// a higher priority than the job. In that case the job may start later, and a whole queue may
    /// be delayed.
    fn displace_in_turn(
        &mut self,
        attempt: &mut Attempt,
        index: JobIndex,
        work: &mut WorkBudget,
    ) -> bool {
        let job = self.live_record(index);
        let (allowed, priority) = (self.allowed_starts(job, &mut work.steps), job.request.priority);
        let max_priority = attempt.claim.max_priority_displaced_by(priority);
        let start = if attempt.claim.outranks(priority) {
            let can_make_way = |other: &Job| self.can_make_way(attempt, other, max_priority);
            self.first_start_without(
                job,
                can_make_way,
                allowed.start.max(job.start)..allowed.end,
                work,
            )
        } else {
            let is_allowed =
                attempt.settled.len() <= MAX_CHAINED_DISPLACEMENTS && allowed.contains(&job.start);
            is_allowed.then_some(job.start)
        };
        start
            .is_some_and(|start| self.book_by_displacing(attempt, index, start, max_priority, work))
    }

    /// Books a job at `start`, and adds the jobs that it displaces to the backlog. Returns false if
    /// every place would displace a job that cannot move or has a priority above `max_priority`.
    fn book_by_displacing(
        &mut self,
        attempt: &mut Attempt,
        index: JobIndex,
        start: Millis,
        max_priority: i8,
        work: &mut WorkBudget,
    ) -> bool {
        let (job, shapes) = (self.live_record(index).clone(), self.shapes_within_limit(index));
        let ignoring = Some(Holder::Job(index));
        let open = self.reservations_open_to(&job.request.owner);
        let search = Search { ignoring, open, ..Search::new(&shapes, job.duration, start) };
        // The jobs that start last are displaced first, since most of them can wait.
        let rank = |block: &Block| {
            self.job_of(block).filter(|other| self.can_make_way(attempt, other, max_priority))?;
            Some(block.start)
        };
        let Some((slot, holders)) = self.timeline.displacing(&search, rank, &mut work.steps) else {
            return false;
        };
        let leaving: Vec<_> = holders.into_iter().filter_map(Holder::job).collect();
        self.lift_into(&mut attempt.draft, &mut attempt.backlog, &leaving);
        if !self.slot_search_for(index).allows(&slot, &mut work.steps) {
            let owners_jobs = self.jobs_under_same_limits(&job, start..start + job.duration);
            let owners_jobs = owners_jobs.filter(|other| {
                other.index != index && self.can_make_way(attempt, other, max_priority)
            });
            let leaving: Vec<_> = owners_jobs.map(|other| other.index).collect();
            self.lift_into(&mut attempt.draft, &mut attempt.backlog, &leaving);
        }
        work.steps += self.timeline.steps_per_change() * attempt.backlog.jobs.len() as u64;
        let is_allowed = self.slot_search_for(index).allows(&slot, &mut work.steps);
        if is_allowed {
            self.move_to(&mut attempt.draft, attempt.claim.change_kind(), index, slot, work);
            attempt.settled.insert(index);
        }
        is_allowed
    }

    /// Returns the first of `starts` at which a job would have room without the jobs for which
    /// `can_make_way` is true.
    fn first_start_without(
        &self,
        job: &Job,
        can_make_way: impl Fn(&Job) -> bool,
        starts: Range<Millis>,
        work: &mut WorkBudget,
    ) -> Option<Millis> {
        if starts.is_empty() {
            return None;
        }
        let stays = |block: &Block| !self.job_of(block).is_some_and(&can_make_way);
        let SlotSearch { shapes, duration, open, .. } = self.slot_search_for(job.index);
        let search = Search { starts, open, ..Search::new(shapes, duration, 0) };
        self.timeline.first_start_among(&search, stays, &mut work.steps)
    }

    fn can_make_way(&self, attempt: &Attempt, job: &Job, max_priority: i8) -> bool {
        self.can_be_displaced(job)
            && job.request.priority <= max_priority
            && !attempt.settled.contains(&job.index)
    }

    /// Whether a job may be displaced. A job that starts now may not, since it has been given its
    /// processors. Nor may a job for which borrowers may already have their notices.
    pub(super) fn can_be_displaced(&self, job: &Job) -> bool {
        job.can_move() && job.start > self.horizon_with_loans().unwrap_or(self.now)
    }

    /// Calls [`place`](Self::place), and charges its cost to `work`.
    pub(super) fn move_to(
        &mut self,
        draft: &mut Draft,
        kind: ChangeKind,
        index: JobIndex,
        slot: Slot,
        work: &mut WorkBudget,
    ) {
        work.steps += self.timeline.steps_per_change();
        self.place(draft, kind, index, slot);
    }
}
