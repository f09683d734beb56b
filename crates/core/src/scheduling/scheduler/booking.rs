//! Where and when a job may go. All of a job's constraints are known here, so whatever moves jobs
//! through [`find_slot`](Scheduler::find_slot) keeps them without knowing them.
//!
//! | constraint | bounds |
//! |---|---|
//! | the clock, `not_before`, its predecessors' ends | the earliest start |
//! | not being movable | the earliest start, which is then the one it has |
//! | its deadline, its promise, its successors' starts | the latest start |
//! | its owner's limit, other jobs and outages | the starts and places in between |

use std::ops::Range;

use super::Scheduler;
use super::owners::Allowance;
use crate::scheduling::timeline::{Holder, Search, Slot, Timeline};
use crate::scheduling::topology::Shapes;
use crate::scheduling::{Job, JobIndex, JobRequest, JobState, MAX_TIME, Millis};

/// The work after which a search under an owner's limit goes on from the end of that owner's last
/// job. It is the work of one stage of pulling forward, and takes some hundreds of rounds to reach.
const STEPS_UNDER_A_LIMIT: u64 = 4_000_000;

/// A search for one job's room, with all that limits it other than the range of starts.
#[derive(Clone, Copy)]
pub(super) struct Need<'a> {
    pub timeline: &'a Timeline,
    pub shapes: &'a Shapes,
    pub duration: Millis,
    /// The job itself, whose reservation counts as free.
    pub ignoring: Option<Holder>,
    pub allowance: Option<Allowance<'a>>,
}

impl Need<'_> {
    /// The best place at the earliest of these starts. Adds the work it took to `steps`.
    pub fn earliest(&self, mut starts: Range<Millis>, steps: &mut u64) -> Option<Slot> {
        let Some(allowance) = self.allowance else {
            return self.in_timeline(self.shapes, starts, steps);
        };
        let shapes = self.shapes.up_to(allowance.limit)?;
        let last_step = *steps + STEPS_UNDER_A_LIMIT;
        // The allowance and the timeline each rule out starts in turn, until they agree on one.
        loop {
            if *steps > last_step {
                starts.start = starts.start.max(allowance.last_change());
            }
            let fewest = shapes.fewest_processors();
            starts.start = allowance.first_start(fewest, self.duration, starts.start, steps)?;
            let Slot { start, areas } = self.in_timeline(&shapes, starts.clone(), steps)?;
            let spare = allowance.throughout(start..start + self.duration, steps);
            if areas.processors() <= spare.into() {
                return Some(Slot { start, areas });
            }
            // Until the load changes, only the smaller shapes can be allowed.
            let change = allowance.next_change(start).map_or(starts.end, |at| at.min(starts.end));
            let smaller = shapes.up_to(spare);
            match smaller.and_then(|shapes| self.in_timeline(&shapes, start..change, steps)) {
                Some(slot) if self.allows(&slot, steps) => return Some(slot),
                Some(slot) => starts.start = slot.start,
                None => starts.start = change,
            }
        }
    }

    /// Whether the owner's limit allows a slot.
    pub fn allows(&self, Slot { areas, start }: &Slot, steps: &mut u64) -> bool {
        self.allowance.is_none_or(|allowance| {
            areas.processors() <= allowance.throughout(*start..start + self.duration, steps).into()
        })
    }

    fn in_timeline(&self, shapes: &Shapes, starts: Range<Millis>, steps: &mut u64) -> Option<Slot> {
        if starts.is_empty() {
            return None;
        }
        let search =
            Search { starts, ignoring: self.ignoring, ..Search::new(shapes, self.duration, 0) };
        self.timeline.earliest(&search, steps)
    }
}

impl Scheduler {
    /// The earliest slot for a waiting job, lifted or not, that starts `within` a time and keeps
    /// all its constraints. Adds the work it took to `steps`.
    pub(super) fn find_slot(
        &self,
        index: JobIndex,
        within: Range<Millis>,
        steps: &mut u64,
    ) -> Option<Slot> {
        let allowed = self.allowed_starts(self.record_of(index), steps);
        let starts = allowed.start.max(within.start)..allowed.end.min(within.end);
        self.need_of(index).earliest(starts, steps)
    }

    /// The starts at which a job keeps its promise, and ends before its successors start.
    pub(super) fn allowed_starts(&self, job: &Job, steps: &mut u64) -> Range<Millis> {
        let starts = self.starts_before_successors(job, steps);
        starts.start..starts.end.min(job.promised_start.saturating_add(1))
    }

    /// The same, if its promise may be broken. A lifted successor is not waited for: it will be
    /// booked after this job.
    pub(super) fn starts_before_successors(&self, job: &Job, steps: &mut u64) -> Range<Millis> {
        let ready = self.ready(&job.request);
        // Someone counts on a fixed job's start, so it is never made earlier.
        let earliest = if job.request.movable { ready } else { ready.max(job.start) };
        let successors = self.successors.of(job.index).inspect(|_| *steps += 1);
        let latest_end =
            (successors.filter_map(|index| self.placed_job(index)).map(|next| next.start))
                .chain(job.request.deadline)
                .fold(MAX_TIME, Millis::min);
        earliest..(latest_end + 1).saturating_sub(job.duration)
    }

    /// The earliest that a request may start, which is never while a predecessor is held.
    pub(super) fn ready(&self, request: &JobRequest) -> Millis {
        // A fixed job's start is its promise, so it allows for the latest that each may end.
        let end = |first: &Job| match first.state {
            JobState::Held => Millis::MAX,
            _ if request.movable => first.end,
            _ => first.promised_end(),
        };
        self.live_predecessors(request)
            .map(end)
            .chain(request.not_before)
            .fold(self.now, Millis::max)
    }

    /// The earliest promise that can be made to a request that is booked at `start`.
    pub(super) fn earliest_promise(&self, request: &JobRequest, start: Millis) -> Millis {
        self.live_predecessors(request).map(Job::promised_end).fold(start, Millis::max)
    }

    pub(super) fn need_of(&self, index: JobIndex) -> Need<'_> {
        let job = self.record_of(index);
        Need {
            timeline: &self.timeline,
            shapes: self.shapes_of(index),
            duration: job.duration,
            ignoring: Some(Holder::Job(index)),
            allowance: self.allowance_of(job),
        }
    }

    /// A live job's shapes, without those that its owner's limit never allows.
    pub(super) fn shapes_within_limit(&self, index: JobIndex) -> Shapes {
        let (shapes, limit) =
            (self.shapes_of(index), self.record_of(index).terms.max_processors_per_owner);
        limit.and_then(|limit| shapes.up_to(limit)).unwrap_or_else(|| shapes.clone())
    }

    /// What a live job's owner may hold, if the job was submitted under a limit.
    pub(super) fn allowance_of(&self, job: &Job) -> Option<Allowance<'_>> {
        let limit = job.terms.max_processors_per_owner?;
        let load = self.owners.load(&job.request.owner);
        Some(Allowance { limit, load, ignoring: self.placed_job(job.index) })
    }

    /// The jobs of a request's owner that have processors during some of a time, by start.
    pub(super) fn jobs_of_owner<'a>(
        &'a self,
        request: &'a JobRequest,
        time: Range<Millis>,
    ) -> impl Iterator<Item = &'a Job> {
        let jobs = self.timeline.during(time).filter_map(|block| self.job_of(block));
        jobs.filter(|job| job.request.owner == request.owner)
    }
}
