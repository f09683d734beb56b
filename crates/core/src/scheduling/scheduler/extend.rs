//! Putting off a job's end: on request, or to give back time that a forced outage took.
//!
//! The job stays where it is. Movable jobs that are in the way step aside, and so do the jobs in
//! their way, if all of them can keep their promises.

use std::collections::BTreeSet;
use std::ops::Range;

use super::draft::Draft;
use super::owners::{Allowance, Load};
use super::work::{STEPS_FOR_A_WHOLE_QUEUE, Work};
use super::{Scheduler, check_deadline, check_duration, check_max_duration, check_time};
use crate::scheduling::timeline::Holder;
use crate::scheduling::{
    ChangeKind, Job, JobIndex, JobState, Millis, OutageIndex, OutageMode, Refusal,
};

/// The work after which one attempt to make jobs step aside gives up. It is that of one stage of
/// pulling forward.
const STEPS_PER_ATTEMPT: u64 = 4_000_000;

/// The work after which one call makes no further attempt, and settles for the best end so far.
const STEPS_FOR_ALL_ATTEMPTS: u64 = 4 * STEPS_PER_ATTEMPT;

/// A way to make room for a later end.
#[derive(Clone, Copy)]
enum Method {
    /// The jobs in the way take free room, or else the place of others. This disturbs the fewest.
    StepAside,
    /// The whole queue shifts back.
    Shift,
}

/// What is in the way of a later end.
struct Obstacles {
    /// Jobs on its processors, and its successors.
    jobs: Vec<JobIndex>,
    outages: Vec<OutageIndex>,
    /// The jobs that would have to be booked again, its owner's included.
    to_move: BTreeSet<JobIndex>,
    /// The job can go on until then without moving anything.
    free_until: Millis,
    /// It cannot go on after then, whatever moves.
    at_most_until: Millis,
}

impl Obstacles {
    fn add(&mut self, job: &Job, from: Millis) {
        self.free_until = self.free_until.min(from);
        if job.can_move() {
            self.to_move.insert(job.index);
        } else {
            self.stop_at(from);
        }
    }

    fn stop_at(&mut self, time: Millis) {
        self.free_until = self.free_until.min(time);
        self.at_most_until = self.at_most_until.min(time);
    }
}

impl Scheduler {
    /// Lengthens a job, where it is, to a new total duration. The time that it has changes nothing.
    ///
    /// If it is refused for what is in the way, the longest duration that the refusal names would
    /// be accepted.
    pub fn extend(&mut self, index: JobIndex, duration: Millis) -> Result<Job, Refusal> {
        check_duration(duration)?;
        let job = self.live_job(index)?.clone();
        if job.state == JobState::Held {
            return Err(Refusal::Held { index });
        }
        // A job that is cut short has less than its duration.
        let end = job.start + duration;
        if end < job.end {
            return Err(Refusal::NotLonger { duration: job.end - job.start, asked: duration });
        }
        if end == job.end {
            return Ok(job);
        }
        check_time("the job's end", Some(end))?;
        check_max_duration(duration, job.terms.max_duration)?;
        check_deadline(job.request.deadline, end)?;

        let Some(draft) = self.attempt_end(&job, end, &mut 0) else {
            return Err(self.explain_refusal(&job, end));
        };
        if self.commit(draft) > 1 {
            self.offer_freed_room();
            self.run_due();
        }
        self.live_job(index).cloned()
    }

    /// Gives each job that is cut short as much of its time as it can have. Says whether any gained.
    pub(super) fn give_time_back(&mut self) -> bool {
        let (mut has_given, mut steps) = (false, 0);
        for index in self.cut_short.clone() {
            let job = self.record_of(index).clone();
            if self.is_stopped_by_an_outage(&job) {
                continue;
            }
            let end = self.latest_end(&job, job.full_end(), &mut steps);
            if end > job.end
                && let Some(draft) = self.attempt_end(&job, end, &mut steps)
            {
                has_given |= self.commit(draft) > 0;
            }
        }
        has_given
    }

    /// The usual case, which needs no look at the timeline.
    fn is_stopped_by_an_outage(&self, job: &Job) -> bool {
        self.outages().any(|outage| {
            outage.start == job.end
                && outage.mode != OutageMode::Drain
                && self.topology().any_overlap(&job.areas, &[outage.area])
        })
    }

    fn explain_refusal(&mut self, job: &Job, end: Millis) -> Refusal {
        let longest = self.latest_end(job, end, &mut 0) - job.start;
        let Obstacles { jobs, outages, .. } = self.obstacles(job, end);
        match job.terms.max_processors_per_owner {
            Some(limit) if jobs.is_empty() && outages.is_empty() => {
                Refusal::ExtensionOverLimit { limit, longest }
            }
            _ => Refusal::ExtensionBlocked { jobs, outages, longest },
        }
    }

    /// The latest end up to `wanted` for which an attempt is known to succeed.
    fn latest_end(&mut self, job: &Job, wanted: Millis, steps: &mut u64) -> Millis {
        let Obstacles { free_until, at_most_until, .. } = self.obstacles(job, wanted);
        // A shift is the cheaper attempt, so it narrows the range first.
        [Method::Shift, Method::StepAside]
            .into_iter()
            .fold(free_until.max(job.end), |end, method| {
                self.bisect_ends(job, method, end..at_most_until + 1, steps)
            })
    }

    /// The latest of `ends` that is found to be possible. The first is known to be.
    fn bisect_ends(
        &mut self,
        job: &Job,
        method: Method,
        ends: Range<Millis>,
        steps: &mut u64,
    ) -> Millis {
        let Range { start: mut possible, end: mut impossible } = ends;
        // Mostly all of the time can be had, or the slack that every job has, or none of it.
        let movable = self.jobs().filter(|other| other.can_move() && other.start >= job.end);
        let slack = movable
            .map(|other| other.promised_start.saturating_sub(other.start))
            .min()
            .unwrap_or(0);
        let mut guesses =
            [impossible - 1, job.end + slack, (job.end + slack).max(possible) + 1].into_iter();
        while possible + 1 < impossible && *steps < STEPS_FOR_ALL_ATTEMPTS {
            let end = guesses.find(|end| (possible + 1..impossible).contains(end));
            let end = end.unwrap_or(possible.midpoint(impossible));
            match self.attempt_end_by(method, job, end, steps) {
                Some(draft) => {
                    self.undo(draft);
                    possible = end;
                }
                None => impossible = end,
            }
        }
        possible
    }

    /// Gives a job a later end and books those in its way again, or else changes nothing.
    fn attempt_end(&mut self, job: &Job, end: Millis, steps: &mut u64) -> Option<Draft> {
        let mut methods = [Method::StepAside, Method::Shift].into_iter();
        methods.find_map(|method| self.attempt_end_by(method, job, end, steps))
    }

    fn attempt_end_by(
        &mut self,
        method: Method,
        job: &Job,
        end: Millis,
        steps: &mut u64,
    ) -> Option<Draft> {
        let obstacles = self.obstacles(job, end);
        // This saves lifting the whole queue in the usual case of a refusal.
        let cannot_shift = matches!(method, Method::Shift)
            && obstacles.jobs.iter().any(|&index| self.record_of(index).promised_start < end);
        if obstacles.at_most_until < end || cannot_shift {
            return None;
        }
        let to_move = Vec::from_iter(obstacles.to_move);
        let mut draft = Draft::default();
        let duration = job.duration.max(end - job.start);
        self.edit(&mut draft, ChangeKind::Extended, Job { duration, end, ..job.clone() });
        let mut work = Work::up_to(match method {
            Method::StepAside => STEPS_PER_ATTEMPT,
            Method::Shift => STEPS_FOR_A_WHOLE_QUEUE,
        });
        let has_room = match method {
            Method::StepAside => self.step_aside(&mut draft, job.index, &to_move, &mut work),
            Method::Shift => self.shift_back(&mut draft, &to_move, job.end, &mut work),
        };
        *steps += work.steps + to_move.len() as u64;
        if has_room {
            return Some(draft);
        }
        self.undo(draft);
        None
    }

    fn obstacles(&self, job: &Job, end: Millis) -> Obstacles {
        let (jobs, outages, to_move) = Default::default();
        let mut found = Obstacles { jobs, outages, to_move, free_until: end, at_most_until: end };
        self.find_holders(&mut found, job, end);
        self.find_successors(&mut found, job, end);
        self.find_owners_jobs(&mut found, job, end);
        found
    }

    fn find_holders(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        for block in self.timeline.clashes(&job.areas, job.end..end) {
            match block.holder {
                Holder::Job(index) => {
                    found.jobs.push(index);
                    found.add(self.record_of(index), block.start);
                }
                Holder::Outage(index) => {
                    // A drain lets a job have the whole duration that it had.
                    let is_drain = self.outages[&index].mode == OutageMode::Drain;
                    let from = block.start.max(if is_drain { job.full_end() } else { 0 });
                    if from < end.min(block.end) {
                        found.outages.push(index);
                        found.stop_at(from);
                    }
                }
            }
        }
    }

    fn find_successors(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        // The job's promised end must stay within their promises, and lies this far after its end.
        let lead = job.promised_end().saturating_sub(job.full_end());
        let listed = BTreeSet::from_iter(found.jobs.iter().copied());
        for next in self.successors.of(job.index).filter_map(|index| self.placed_job(index)) {
            let last_end = next.promised_start.saturating_sub(lead);
            found.stop_at(last_end);
            if next.start < end {
                found.add(next, next.start);
            }
            if next.start.min(last_end) < end && !listed.contains(&next.index) {
                found.jobs.push(next.index);
            }
        }
    }

    fn find_owners_jobs(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        let Some(allowance) = self.allowance_of(job) else { return };
        let first_excess = |allowance: Allowance| {
            let is_over = |&(_, spare): &(Millis, u32)| job.areas.processors() > spare.into();
            allowance.during(job.end..end).find(is_over).map(|(at, _)| at)
        };
        let Some(from) = first_excess(allowance) else { return };
        let mut firm = Load::default();
        for other in self.jobs_of_owner(&job.request, from..end) {
            if other.can_move() {
                found.add(other, from);
            } else {
                firm.add(other);
            }
        }
        if let Some(time) = first_excess(Allowance { load: &firm, ignoring: None, ..allowance }) {
            found.stop_at(time);
        }
    }
}
