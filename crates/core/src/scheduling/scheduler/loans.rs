//! The loans, and their place in the timeline.
//!
//! The *horizon* is the clock's time plus the eviction notice. A loan holds its processors in the
//! timeline only up to the horizon. So every search books as if nobody borrowed, but never takes
//! processors sooner than a notice allows. When the horizon reaches a reservation's start,
//! [`evict`](super::evict) decides what becomes of the loans in its way.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::timeline::{Block, Holder};
use crate::scheduling::topology::Areas;
use crate::scheduling::{
    ChangeKind, Job, JobIndex, JobState, Launch, Loan, LoanKind, MAX_DURATION, MAX_TIME, Millis,
    Owner, Stage,
};

/// The order in which one owner's jobs are lent to: by priority, and then the shortest first, since
/// it is the likeliest to finish.
pub(super) type LendingOrder = (Reverse<i8>, Millis, JobIndex);

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Loans {
    pub horizon: Millis,
    /// The jobs that have a loan.
    pub jobs: BTreeSet<JobIndex>,
    /// Each owner's preemptible jobs that wait without a loan.
    pub wanted: BTreeMap<Owner, BTreeSet<LendingOrder>>,
}

impl Loans {
    pub fn is_unused(&self) -> bool {
        self.jobs.is_empty() && self.wanted.is_empty()
    }

    pub fn reindex(&mut self, before: Option<&Job>, job: &Job) {
        if !job.request.preemptible && !job.request.overrun {
            return;
        }
        match job.loan {
            Some(_) => self.jobs.insert(job.index),
            None => self.jobs.remove(&job.index),
        };
        let order = |job: &Job| {
            let is_wanted = job.request.preemptible && job.shown_state() == JobState::Waiting;
            is_wanted.then_some((Reverse(job.request.priority), job.duration, job.index))
        };
        let (old, new, owner) = (before.and_then(order), order(job), &job.request.owner);
        if old != new {
            let wanted = self.wanted.entry(owner.clone()).or_default();
            old.inspect(|old| _ = wanted.remove(old));
            wanted.extend(new);
            if wanted.is_empty() {
                self.wanted.remove(owner);
            }
        }
    }

    /// Returns until when a job's loan is safe from eviction.
    pub fn safe_until(&self, job: &Job) -> Option<Millis> {
        let loan = job.loan.as_ref().filter(|loan| loan.kind != LoanKind::Secured)?;
        Some(loan.evict_at.unwrap_or(self.horizon).min(loan.end)).filter(|&end| end > loan.start)
    }

    pub fn block_of(&self, job: &Job) -> Option<Block> {
        let (loan, end) = (job.loan.as_ref()?, self.safe_until(job)?);
        Some(loan_block(job, &loan.areas, loan.start..end))
    }
}

pub(super) fn loan_block(job: &Job, areas: &Areas, time: std::ops::Range<Millis>) -> Block {
    let (holder, resources) = (Holder::Loan(job.index), job.request.resources.clone());
    Block { holder, areas: areas.clone(), resources, start: time.start, end: time.end }
}

impl Scheduler {
    /// Returns the jobs whose loans hold processors before the horizon.
    pub(super) fn borrowers(&self) -> impl Iterator<Item = &Job> {
        let jobs = self.loans.jobs.iter().map(|&index| self.live_record(index));
        jobs.filter(|job| job.is_borrowing() || self.loans.safe_until(job).is_some())
    }

    /// Returns the horizon, unless there is no loan for which it matters.
    pub(super) fn horizon_with_loans(&self) -> Option<Millis> {
        self.loans.jobs.first().map(|_| self.loans.horizon)
    }

    pub(super) fn notice(&self) -> Millis {
        // A loan's block must cover the present moment.
        self.settings.eviction_notice.max(1)
    }

    /// Returns the first start of a job or an outage beyond the horizon, if there is a loan that it
    /// might have to evict.
    pub(super) fn next_start_beyond_horizon(&self) -> Option<Millis> {
        self.timeline.starting_from(self.horizon_with_loans()? + 1).first().map(|block| block.start)
    }

    /// Moves the horizon to where the clock and the settings put it. It passes a start only if the
    /// notice has just been lengthened, and the loans in that start's way then get the shorter notice.
    pub(super) fn move_horizon(&mut self) {
        let horizon = self.now + self.notice();
        while let Some(start) = self.next_start_beyond_horizon().filter(|&start| start < horizon) {
            self.set_horizon(start);
            self.give_notices();
        }
        self.set_horizon(horizon);
    }

    fn set_horizon(&mut self, horizon: Millis) {
        if std::mem::replace(&mut self.loans.horizon, horizon) != horizon {
            for &index in &self.loans.jobs {
                self.timeline
                    .replace(Holder::Loan(index), self.loans.block_of(&self.jobs[&index].job));
            }
        }
    }

    /// Whether a job could borrow these processors from `from` until `until` or the horizon.
    pub(super) fn has_room_for_loan(
        &self,
        job: &Job,
        areas: &Areas,
        from: Millis,
        until: Millis,
    ) -> bool {
        let block = loan_block(job, areas, from..until.min(self.loans.horizon));
        if block.start >= block.end {
            return true;
        }
        let (time, open) = (block.start..block.end, self.reservations_open_to(&job.request.owner));
        let is_obstacle =
            |other: &Block| other.holder != block.holder && !open.contains(&other.holder);
        let mut successors =
            self.successors.of(job.index).filter_map(|index| self.placed_job(index));
        !self.timeline.clashes(areas, time.clone()).any(is_obstacle)
            && self.timeline.shortages(&block, is_obstacle).is_empty()
            && successors.all(|successor| successor.start >= time.end)
            && self
                .allowance_for_a_loan(job)
                .is_none_or(|allowance| allowance.first_excess(areas.processors(), time).is_none())
    }

    /// Gives a running job that may overrun its planned loan, unless its processors are needed too
    /// soon for a notice.
    pub(super) fn with_planned_overrun(&self, job: Job) -> Job {
        let longest = job.start + job.terms.max_duration.unwrap_or(MAX_DURATION);
        let end = longest.min(job.request.deadline.unwrap_or(MAX_TIME));
        let may_overrun = job.request.overrun
            && !job.is_cut_short()
            && job.end < end
            && self.has_room_for_loan(&job, &job.areas, job.end, end);
        let loan =
            may_overrun.then(|| Loan::new(LoanKind::Planned, job.areas.clone(), job.end, end));
        Job { loan, ..job }
    }

    /// Ends an early run now, so that the job waits again. The next run is another attempt, unless a
    /// launcher had yet to claim this run.
    pub(super) fn end_early_run(&mut self, draft: &mut Draft, index: JobIndex) {
        let job = self.live_record(index).clone();
        let has_run = !matches!(job.launch.stage, Stage::ClaimBy(_));
        let lost_run_time =
            if has_run { self.now.saturating_sub(job.run_time().start) } else { job.lost_run_time };
        let (attempt, evictions) =
            (job.attempt + u32::from(has_run), job.evictions + u32::from(has_run));
        let waiting =
            Job { loan: None, launch: Launch::default(), attempt, evictions, lost_run_time, ..job };
        self.edit(draft, ChangeKind::Evicted, waiting);
    }
}
