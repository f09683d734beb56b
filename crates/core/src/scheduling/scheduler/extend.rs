//! Moving a job's end later: on request, or to give back time that a forced outage took.
//!
//! The job stays on its processors. Movable jobs in its way are booked elsewhere, and so are the
//! jobs in their way, provided that all of them can keep their promises.

use std::collections::BTreeSet;
use std::ops::Range;

use super::allowance::Allowance;
use super::draft::Draft;
use super::make_way::Claim;
use super::owners::Owners;
use super::work::{STEPS_FOR_A_WHOLE_QUEUE, WorkBudget};
use super::{Scheduler, check_deadline, check_duration, check_max_duration, check_time};
use crate::scheduling::timeline::{Block, Holder, Shortage};
use crate::scheduling::{
    ChangeKind, Job, JobIndex, JobState, Loan, LoanKind, Millis, OutageIndex, OutageMode,
    SchedulerRefusal,
};

/// The steps after which one attempt to move jobs aside gives up.
const STEPS_PER_ATTEMPT: u64 = 4_000_000;

/// The steps after which one call makes no further attempt, and takes the latest end found so far.
const STEPS_FOR_ALL_ATTEMPTS: u64 = 4 * STEPS_PER_ATTEMPT;

/// A way to make room for a later end.
#[derive(Clone, Copy)]
enum Method {
    /// The jobs in the way move to free room, or else displace others. This moves the fewest jobs.
    StepAside,
    /// All later movable jobs are delayed on their own processors.
    Shift,
}

/// What is in the way of a later end.
struct Obstacles {
    /// The jobs that have the extended job's processors or resources, and its successors.
    jobs: Vec<JobIndex>,
    outages: Vec<OutageIndex>,
    /// The jobs that would have to be booked again, including the owner's other jobs.
    to_move: BTreeSet<JobIndex>,
    /// The latest end that the job can have without moving any other job.
    free_until: Millis,
    /// The latest end that the job can have even if other jobs move.
    at_most_until: Millis,
}

impl Obstacles {
    /// Records a job that is in the way from the time `from` on.
    fn add(&mut self, job: &Job, from: Millis) {
        self.free_until = self.free_until.min(from);
        if job.can_move() {
            self.to_move.insert(job.index);
        } else {
            self.stop_at(from);
        }
    }

    /// Records that the extension cannot go past `time`, whichever jobs move.
    fn stop_at(&mut self, time: Millis) {
        self.free_until = self.free_until.min(time);
        self.at_most_until = self.at_most_until.min(time);
    }
}

impl Scheduler {
    /// Lengthens a job on its processors to a new total duration. Asking for the duration that the job
    /// already has changes nothing.
    ///
    /// If other jobs or outages are in the way, the refusal names a duration that would be accepted.
    ///
    /// ```
    /// # use packline_core as packline;
    /// # use packline::scheduling::{topology::*, *};
    /// let mut scheduler = Scheduler::new(Topology::open(&[4])?, SchedulerSettings::default(), 0)?;
    /// let request = JobRequest::new(Demand::Count(4), 1_000);
    /// let job = scheduler.submit(&request)?;
    /// scheduler.submit(&JobRequest { not_before: Some(3_000), ..request })?;
    ///
    /// let refusal = scheduler.extend(job.index, 5_000);
    /// assert!(matches!(refusal, Err(SchedulerRefusal::ExtensionBlocked { longest: 3_000, .. })));
    /// assert_eq!(scheduler.extend(job.index, 3_000)?.end, 3_000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn extend(&mut self, index: JobIndex, duration: Millis) -> Result<Job, SchedulerRefusal> {
        check_duration(duration)?;
        let job = self.live_job(index)?.clone();
        if job.state == JobState::Held {
            return Err(SchedulerRefusal::Held { index });
        }
        if job.is_overdue() {
            return Err(SchedulerRefusal::Overdue { index });
        }
        // Compare ends and not durations, because the reservation of a job that is cut short is
        // shorter than its duration.
        let end = job.start + duration;
        if end < job.end {
            return Err(SchedulerRefusal::NotLonger {
                duration: job.end - job.start,
                asked: duration,
            });
        }
        if end == job.end {
            return Ok(job);
        }
        check_time("the job's end", Some(end))?;
        check_max_duration(duration, job.terms.max_duration)?;
        check_deadline(job.request.deadline, end)?;

        let job = Job { loan: self.loan_after_extension(&job, duration)?, ..job };
        let Some(mut draft) = self.attempt_end(&job, end, &mut 0) else {
            return Err(self.explain_refusal(&job, end));
        };
        if job.state == JobState::Running && job.loan.is_none() && job.request.overrun {
            let extended = self.with_planned_overrun(self.live_record(index).clone());
            self.edit(&mut draft, ChangeKind::Extended, extended);
        }
        if self.commit(draft) > 1 {
            self.offer_freed_room();
        }
        self.run_due();
        self.live_job(index).cloned()
    }

    /// Returns the loan that goes with a new duration. A planned overrun is planned again later.
    fn loan_after_extension(
        &self,
        job: &Job,
        duration: Millis,
    ) -> Result<Option<Loan>, SchedulerRefusal> {
        let Some(loan) = &job.loan else { return Ok(None) };
        let end = loan.start + duration;
        match loan.kind {
            LoanKind::Planned => Ok(None),
            LoanKind::Secured => Ok(Some(loan.clone())),
            LoanKind::Early
                if loan.evict_at.is_none()
                    && job.start >= end.min(self.loans.horizon)
                    && self.has_room_for_loan(job, &loan.areas, loan.end, end) =>
            {
                Ok(Some(Loan { end, ..loan.clone() }))
            }
            _ => Err(SchedulerRefusal::LoanEnds { index: job.index }),
        }
    }

    /// Gives each job that is cut short as much of its time back as possible. Returns whether any
    /// job gained time.
    pub(super) fn give_time_back(&mut self) -> bool {
        let (mut has_extended, mut steps) = (false, 0);
        for index in self.cut_short.clone() {
            let job = self.live_record(index).clone();
            if self.is_stopped_by_an_outage(&job) {
                continue;
            }
            let end = self.latest_end(&job, job.full_end(), &mut steps);
            if end > job.end
                && let Some(draft) = self.attempt_end(&job, end, &mut steps)
            {
                has_extended |= self.commit(draft) > 0;
            }
        }
        has_extended
    }

    /// Whether an outage on the job's processors still begins at the job's end. That is the usual
    /// case, and checking it needs no search of the timeline.
    fn is_stopped_by_an_outage(&self, job: &Job) -> bool {
        self.outages().any(|outage| {
            outage.start == job.end
                && outage.mode != OutageMode::Drain
                && self.topology().any_overlap(&job.areas, &[outage.area])
        })
    }

    fn explain_refusal(&mut self, job: &Job, end: Millis) -> SchedulerRefusal {
        let longest = self.latest_end(job, end, &mut 0) - job.start;
        let Obstacles { jobs, outages, .. } = self.obstacles(job, end);
        let has_share = job.terms.share.or(job.max_running()).is_some();
        match job.terms.max_processors_per_owner {
            _ if !jobs.is_empty() || !outages.is_empty() => {
                SchedulerRefusal::ExtensionBlocked { jobs, outages, longest }
            }
            Some(limit) if !has_share => SchedulerRefusal::ExtensionOverLimit { limit, longest },
            _ => SchedulerRefusal::ExtensionOverShare { longest },
        }
    }

    /// Returns the latest end up to `wanted` that an attempt has shown to be possible.
    fn latest_end(&mut self, job: &Job, wanted: Millis, steps: &mut u64) -> Millis {
        let Obstacles { free_until, at_most_until, .. } = self.obstacles(job, wanted);
        // Shifting is the cheaper method, so it is used first to narrow the range of ends.
        [Method::Shift, Method::StepAside]
            .into_iter()
            .fold(free_until.max(job.end), |end, method| {
                self.bisect_ends(job, method, end..at_most_until + 1, steps)
            })
    }

    /// Returns the latest of `ends` that a binary search finds possible. The first of `ends` must
    /// be possible.
    fn bisect_ends(
        &mut self,
        job: &Job,
        method: Method,
        ends: Range<Millis>,
        steps: &mut u64,
    ) -> Millis {
        let Range { start: mut possible, end: mut impossible } = ends;
        // Try the likeliest answers first: the whole extension, then an extension by the least
        // slack of the later jobs, and then one millisecond more, which probably fails and ends the
        // search.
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

    /// Gives a job a later end, and books the jobs in its way again. If that fails, this changes
    /// nothing and returns `None`.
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
        // A shift must fail if a job in the way is promised a start before `end`. That is the usual
        // refusal, and checking it here avoids lifting the whole queue.
        let cannot_shift = matches!(method, Method::Shift)
            && obstacles.jobs.iter().any(|&index| self.live_record(index).promised_start < end);
        if obstacles.at_most_until < end || cannot_shift {
            return None;
        }
        let to_move = Vec::from_iter(obstacles.to_move);
        let mut draft = Draft::default();
        let duration = job.duration.max(end - job.start);
        self.edit(&mut draft, ChangeKind::Extended, Job { duration, end, ..job.clone() });
        let mut work = WorkBudget::up_to(match method {
            Method::StepAside => STEPS_PER_ATTEMPT,
            Method::Shift => STEPS_FOR_A_WHOLE_QUEUE,
        });
        let has_room = match method {
            Method::StepAside => self.rebook_jobs_in_the_way(
                &mut draft,
                job.index,
                &to_move,
                Claim::AnyPriority,
                &mut work,
            ),
            Method::Shift => self.delay_queue(&mut draft, &to_move, job.end, &mut work),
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
        self.find_shortages(&mut found, job, end);
        self.find_successors(&mut found, job, end);
        self.find_owners_jobs(&mut found, job, end);
        found
    }

    fn find_holders(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        for block in self.timeline.clashes(&job.areas, job.end..end) {
            match block.holder {
                Holder::Job(index) => {
                    found.jobs.push(index);
                    found.add(self.live_record(index), block.start);
                }
                // A loan there ends before the job starts, or is the job's own planned overrun.
                Holder::Loan(_) => {}
                holder if self.is_open_to(holder, &job.request.owner) => {}
                Holder::Outage(index) | Holder::Reservation(index) => {
                    // A drain lets a running job use its whole duration, but not an extension.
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

    fn find_shortages(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        let more = Block { start: job.end, end, ..job.into() };
        let listed = BTreeSet::from_iter(found.jobs.iter().copied());
        let is_other = |block: &Block| block.holder != Holder::Loan(job.index);
        let is_movable = |block: &Block| self.job_of(block).is_some_and(Job::can_move);
        for Shortage { block, from } in self.timeline.shortages(&more, is_other) {
            let Some(other) = block.holder.job_or_borrower().map(|index| self.live_record(index))
            else {
                continue;
            };
            if !listed.contains(&other.index) {
                found.jobs.push(other.index);
            }
            if is_movable(block) {
                found.add(other, from);
            }
        }
        for shortage in
            self.timeline.shortages(&more, |block| is_other(block) && !is_movable(block))
        {
            found.stop_at(shortage.from);
        }
    }

    fn find_successors(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        // The job's promised end must not be later than its successors' promised starts. `slack` is
        // how far the promised end lies after the booked end.
        let slack = job.promised_end().saturating_sub(job.full_end());
        let listed = BTreeSet::from_iter(found.jobs.iter().copied());
        for successor in self.successors.of(job.index).filter_map(|index| self.placed_job(index)) {
            let last_end = successor.promised_start.saturating_sub(slack);
            found.stop_at(last_end);
            if successor.start < end {
                found.add(successor, successor.start);
            }
            if successor.start.min(last_end) < end && !listed.contains(&successor.index) {
                found.jobs.push(successor.index);
            }
        }
    }

    fn find_owners_jobs(&self, found: &mut Obstacles, job: &Job, end: Millis) {
        let first_excess = |allowance: Option<Allowance>| {
            allowance?.first_excess(job.areas.processors(), job.end..end)
        };
        let Some(from) = first_excess(self.allowance_of(job)) else { return };
        let (movable, immovable): (Vec<_>, Vec<_>) =
            self.jobs_under_same_limits(job, from..end).partition(|other| other.can_move());
        movable.into_iter().for_each(|other| found.add(other, from));
        let immovable = Owners::of_only(immovable.into_iter());
        if let Some(time) = first_excess(self.allowance_within(&immovable, job, None)) {
            found.stop_at(time);
        }
    }
}
