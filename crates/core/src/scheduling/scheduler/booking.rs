//! Where and when a job may be booked. All of a job's constraints are checked here, so code that
//! moves jobs through [`find_slot`](Scheduler::find_slot) obeys them without knowing them.
//!
//! | constraint | bounds |
//! |---|---|
//! | the clock, `not_before`, its predecessors' ends | the earliest start |
//! | not being movable | the earliest start, which is then its current start |
//! | its deadline, its promise, its successors' starts | the latest start |
//! | its limits, other jobs, loans, outages, and the hosts' resources | the starts and places in between |

use std::ops::Range;

use super::Scheduler;
use super::allowance::Allowance;
use crate::scheduling::timeline::{Block, Holder, Search, Slot, Timeline};
use crate::scheduling::topology::{Resources, Shapes};
use crate::scheduling::{Job, JobIndex, JobRequest, JobState, MAX_TIME, Millis};

/// After this many steps, a search under an owner's limit skips to the end of that owner's last
/// job. It takes some hundreds of rounds of the search to spend them.
const STEPS_UNDER_A_LIMIT: u64 = 4_000_000;

/// A search for one job's slot, with every constraint but the range of starts.
#[derive(Clone)]
pub(super) struct SlotSearch<'a> {
    pub timeline: &'a Timeline,
    pub shapes: &'a Shapes,
    pub duration: Millis,
    /// The job itself, whose reservation counts as free.
    pub ignoring: Option<Holder>,
    /// The reservations that the job may use.
    pub open: Vec<Holder>,
    /// What its limits leave for the job, or `None` if it has none.
    pub allowance: Option<Allowance<'a>>,
}

impl SlotSearch<'_> {
    /// Returns the best place at the earliest possible one of `starts`, and adds the work done to
    /// `steps`.
    pub fn earliest(&self, mut starts: Range<Millis>, steps: &mut u64) -> Option<Slot> {
        let Some(allowance) = &self.allowance else {
            return self.in_timeline(self.shapes, starts, steps);
        };
        let shapes = self.shapes.up_to(allowance.most())?;
        let step_limit = *steps + STEPS_UNDER_A_LIMIT;
        // The owner's allowance and the timeline take turns at ruling out starts, until both accept
        // one.
        loop {
            if *steps > step_limit {
                starts.start = starts.start.max(allowance.last_change());
            }
            let fewest = shapes.fewest_processors();
            starts.start = allowance.first_start(fewest, self.duration, starts.start, steps)?;
            let Slot { start, areas } = self.in_timeline(&shapes, starts.clone(), steps)?;
            let spare = allowance.throughout(start..start + self.duration, steps);
            if areas.processors() <= spare.into() {
                return Some(Slot { start, areas });
            }
            // The shape is too large for the allowance. Until the owner's load changes, only
            // smaller shapes are allowed.
            let next_load_change =
                allowance.next_change(start).map_or(starts.end, |at| at.min(starts.end));
            let smaller = shapes.up_to(spare);
            match smaller
                .and_then(|shapes| self.in_timeline(&shapes, start..next_load_change, steps))
            {
                Some(slot) if self.allows(&slot, steps) => return Some(slot),
                Some(slot) => starts.start = slot.start,
                None => starts.start = next_load_change,
            }
        }
    }

    /// Whether a job that has no reservation could have this slot.
    pub fn has_room(&self, slot: &Slot, resources: &Resources, steps: &mut u64) -> bool {
        let (timeline, block) =
            (self.timeline, Block::for_slot(slot, self.duration, resources.clone()));
        let is_in_the_way = |other: &Block| {
            !self.open.contains(&other.holder)
                && timeline.topology().any_overlap(&other.areas, &slot.areas)
        };
        self.allows(slot, steps)
            && !timeline.during(block.start..block.end).inspect(|_| *steps += 1).any(is_in_the_way)
            && timeline.first_part_without_room(&block).is_none()
    }

    /// Whether the job's limits allow a slot.
    pub fn allows(&self, Slot { areas, start }: &Slot, steps: &mut u64) -> bool {
        self.allowance.as_ref().is_none_or(|allowance| {
            areas.processors() <= allowance.throughout(*start..start + self.duration, steps).into()
        })
    }

    fn in_timeline(&self, shapes: &Shapes, starts: Range<Millis>, steps: &mut u64) -> Option<Slot> {
        if starts.is_empty() {
            return None;
        }
        let search = Search {
            starts,
            ignoring: self.ignoring,
            open: self.open.clone(),
            ..Search::new(shapes, self.duration, 0)
        };
        self.timeline.earliest(&search, steps)
    }
}

impl Scheduler {
    /// Returns the earliest slot for a waiting job, lifted or not, that starts in `within` and
    /// meets all the job's constraints. Adds the work done to `steps`.
    pub(super) fn find_slot(
        &self,
        index: JobIndex,
        within: Range<Millis>,
        steps: &mut u64,
    ) -> Option<Slot> {
        let allowed = self.allowed_starts(self.live_record(index), steps);
        let starts = allowed.start.max(within.start)..allowed.end.min(within.end);
        self.slot_search_for(index).earliest(starts, steps)
    }

    /// Returns the starts that are no later than a job's promised start, and at which it ends
    /// before its successors start.
    pub(super) fn allowed_starts(&self, job: &Job, steps: &mut u64) -> Range<Millis> {
        let starts = self.starts_before_successors(job, steps);
        starts.start..starts.end.min(job.promised_start.saturating_add(1))
    }

    /// Returns the starts at which a job ends before its successors start, whatever its promise.
    /// Lifted successors are ignored, because they will be booked after this job.
    pub(super) fn starts_before_successors(&self, job: &Job, steps: &mut u64) -> Range<Millis> {
        let ready = self.ready_time(job);
        // A fixed job's owner relies on its start, so the job never moves earlier.
        let earliest = if job.request.movable { ready } else { ready.max(job.start) };
        let successors = self.successors.of(job.index).inspect(|_| *steps += 1);
        let latest_end = (successors
            .filter_map(|index| self.placed_job(index))
            .map(|successor| successor.start))
        .chain(job.request.deadline)
        .fold(MAX_TIME, Millis::min);
        earliest..(latest_end + 1).saturating_sub(job.duration)
    }

    /// Returns the earliest that a job's reservation may start. A borrower gains nothing from an
    /// earlier reservation, which could only evict it.
    pub(super) fn ready_time(&self, job: &Job) -> Millis {
        let after_loan = job
            .early_loan()
            .map(|loan| loan.stop().min(job.start).max(self.loans.safe_until(job).unwrap_or(0)));
        self.earliest_start(&job.request).max(after_loan.unwrap_or(0))
    }

    /// Returns the earliest that a request may start, or `Millis::MAX` while a predecessor is held or
    /// overdue.
    pub(super) fn earliest_start(&self, request: &JobRequest) -> Millis {
        // A fixed job's start is also its promise, so it must allow for each predecessor's latest
        // end.
        let end_of = |predecessor: &Job| match predecessor.state {
            JobState::Held => Millis::MAX,
            _ if predecessor.is_overdue() => Millis::MAX,
            _ if request.movable => predecessor.end,
            _ => predecessor.promised_end(),
        };
        self.live_predecessors(request)
            .map(|predecessor| {
                end_of(predecessor).max(self.loans.safe_until(predecessor).unwrap_or(0))
            })
            .chain(request.not_before)
            .fold(self.now, Millis::max)
    }

    /// Returns the earliest start that can be promised to a request that is booked at `start`. It
    /// is later than `start` if a predecessor may end later.
    pub(super) fn earliest_promise(&self, request: &JobRequest, start: Millis) -> Millis {
        self.live_predecessors(request).map(Job::promised_end).fold(start, Millis::max)
    }

    pub(super) fn slot_search_for(&self, index: JobIndex) -> SlotSearch<'_> {
        self.slot_search(self.live_record(index), self.shapes_of(index))
    }

    /// Returns the search for a job that may not be stored yet.
    pub(super) fn slot_search<'a>(&'a self, job: &Job, shapes: &'a Shapes) -> SlotSearch<'a> {
        SlotSearch {
            timeline: &self.timeline,
            shapes,
            duration: job.duration,
            ignoring: Some(Holder::Job(job.index)),
            open: self.reservations_open_to(&job.request.owner),
            allowance: self.allowance_of(job),
        }
    }

    /// Returns a live job's shapes, without the shapes that alone exceed its owner's limit or share.
    pub(super) fn shapes_within_limit(&self, index: JobIndex) -> Shapes {
        let (shapes, terms) = (self.shapes_of(index), self.live_record(index).terms);
        let limit = terms.max_processors_per_owner.into_iter().chain(terms.share).min();
        limit.and_then(|limit| shapes.up_to(limit)).unwrap_or_else(|| shapes.clone())
    }

    /// Returns the jobs that count towards a job's limits and whose reservations overlap `time`, in
    /// order of start.
    pub(super) fn jobs_under_same_limits<'a>(
        &'a self,
        job: &'a Job,
        time: Range<Millis>,
    ) -> impl Iterator<Item = &'a Job> {
        let limits_owner = job.terms.max_processors_per_owner.or(job.terms.share).is_some();
        let others = self.timeline.during(time).filter_map(|block| self.job_of(block));
        others.filter(move |other| match limits_owner {
            true => other.request.owner == job.request.owner,
            false => other.first_task() == job.first_task(),
        })
    }
}
