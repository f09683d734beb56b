//! Lending idle processors to waiting jobs that are preemptible.
//!
//! A loan takes only processors that no reservation holds at that moment. A waiting job that fits
//! on idle and borrowed processors together takes them after the notice.
//!
//! - **Who borrows.** The owners take turns: next is the owner who has used the least for its
//!   share. Use halves with each day, and includes what runs now. Of one owner's jobs, the highest
//!   priority goes first, and then the shortest.
//! - **Where.** On processors that no reservation needs for the job's whole duration, or else for a
//!   half of it, a quarter, and so on. The gap must be at least twice the notice, and twice the
//!   job's last lost run.
//! - **Who is evicted.** One notice before a job starts, it is moved to the place at that start
//!   where the least work is lost, unless it is fixed and its place has been announced. The
//!   borrowers that are still in its way get their notices. Where resources or a limit leave a
//!   choice, the borrower that has done the least work leaves.
//! - **Securing.** Whenever room frees up, a borrower's reservation moves to where it runs, if its
//!   share has room and nothing is in the way. One notice before its own reservation starts, other
//!   jobs are moved to secure it, if they can be. If they cannot, the job is evicted and starts
//!   again in its reservation.
//!
//! A job overruns only from a reservation of its own, and only if its processors are not needed
//! within the notice.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Bound;

use super::Scheduler;
use super::booking::SlotSearch;
use super::flexible::Idle;
use super::loans::LendingOrder;
use super::work::WorkBudget;
use crate::scheduling::timeline::Slot;
use crate::scheduling::{
    ChangeKind, Job, JobIndex, Loan, LoanKind, Millis, Owner, RecentUse, Span, SpanKind,
};

/// The limit on the steps for jobs that find no gap.
const STEPS_FOR_FAILURES: u64 = 2_000_000;

/// The limit on all steps, which only thousands of loans at once reach.
const STEPS_FOR_LENDING: u64 = 200_000_000;

/// What it costs to look at a job that does not fit, so that a pass looks at no more than 4,000.
const STEPS_PER_JOB: u64 = 500;

/// A gap that is too short for a job must be this many times as long as the notice, and as the job's
/// last lost run. Doubling keeps all the lost runs of a job shorter than twice the last.
const MIN_GAP_FACTOR: Millis = 2;

/// A running job counts as having run this much longer, so that owners who have used equally little
/// take turns.
const ASSUMED_FURTHER_USE: Millis = 3_600_000;

impl Scheduler {
    /// Returns how much an owner has used lately, which decides who is lent to first. It changes only
    /// with a [change](crate::scheduling::Change) that has spans.
    pub fn recent_use(&self, owner: &Owner) -> Option<RecentUse> {
        self.recent_use.get(owner).copied()
    }

    /// Gives a [restored](Self::restore) schedule an owner's stored use.
    pub fn set_recent_use(&mut self, owner: Owner, recent_use: RecentUse) {
        self.recent_use.insert(owner, recent_use);
    }

    pub(super) fn count_use(&mut self, job: &Job, spans: &[Span]) {
        let run = spans.iter().find(|span| span.kind != SpanKind::Borrowed);
        if let Some(run) =
            run.filter(|_| job.request.preemptible || !self.settings.shares.is_empty())
        {
            self.recent_use.entry(job.request.owner.clone()).or_default().add(run.work(), self.now);
        }
    }

    /// Offers the idle processors job by job, each time to the owner who has used the least for its
    /// share. Returns whether any job started.
    pub(super) fn lend(&mut self) -> bool {
        if self.loans.wanted.is_empty() {
            return false;
        }
        let (mut idle, mut work) = (self.idle(), WorkBudget::up_to(STEPS_FOR_LENDING));
        if idle.is_empty() {
            return false;
        }
        let (loans_before, mut failures, mut has_lent) =
            (self.loans.jobs.len(), WorkBudget::up_to(STEPS_FOR_FAILURES), false);
        let mut used = self.use_by_owner();
        let turn = |(owner, &amount): (&Owner, &u64)| {
            Reverse((amount / self.share_of(owner), owner.clone(), None))
        };
        let mut turns: BinaryHeap<Reverse<(u64, Owner, Option<LendingOrder>)>> =
            used.iter().map(turn).collect();
        while let Some(Reverse((_, owner, last))) = turns
            .pop()
            .filter(|_| work.has_steps_left() && failures.has_steps_left() && !idle.is_empty())
        {
            let later = (last.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded);
            let wanted =
                self.loans.wanted.get(&owner).and_then(|jobs| jobs.range(later).next().copied());
            let (Some(next @ (.., index)), Some(amount)) = (wanted, used.get_mut(&owner)) else {
                continue;
            };
            let steps_before = work.steps;
            let lent = self.lend_to(index, has_lent, &mut idle, &mut work);
            match lent {
                Some(processors) => {
                    *amount = amount.saturating_add(processors * ASSUMED_FURTHER_USE)
                }
                None => failures.steps += STEPS_PER_JOB + work.steps - steps_before,
            }
            has_lent = lent.is_some();
            turns.push(Reverse((*amount / self.share_of(&owner), owner, Some(next))));
        }
        self.loans.jobs.len() > loans_before
    }

    /// An owner without a share may reserve the whole machine.
    fn share_of(&self, owner: &Owner) -> u64 {
        self.settings.shares.of(owner).unwrap_or(self.topology().processors()).max(1).into()
    }

    /// Returns the recent and the present use of each owner that wants a loan.
    fn use_by_owner(&self) -> BTreeMap<Owner, u64> {
        let past = |owner: &Owner| self.recent_use(owner).unwrap_or_default().amount_at(self.now);
        let mut used: BTreeMap<_, _> =
            self.loans.wanted.keys().map(|owner| (owner.clone(), past(owner))).collect();
        for block in self.timeline.during(self.now..self.now + 1) {
            let job = block.holder.job_or_borrower().map(|index| self.live_record(index));
            if let Some(amount) = job.and_then(|job| used.get_mut(&job.request.owner)) {
                *amount = amount.saturating_add(
                    block.areas.processors() * (self.now - block.start + ASSUMED_FURTHER_USE),
                );
            }
        }
        used
    }

    /// Starts a job on idle processors if it has a gap, and returns how many it has taken. If the
    /// last job had a gap, this job probably has room too, so the quick tests for none are left out.
    fn lend_to(
        &mut self,
        index: JobIndex,
        is_likely: bool,
        idle: &mut Idle,
        work: &mut WorkBudget,
    ) -> Option<u64> {
        let job = self.live_record(index);
        let may_fit = if is_likely {
            self.earliest_start(&job.request) == self.now
        } else {
            self.may_start_on(&job.into(), idle, work)
        };
        let Slot { areas, start } = may_fit.then(|| self.longest_gap(job, is_likely, work))??;
        let processors = areas.processors();
        let loan = Loan::new(LoanKind::Early, areas, start, start + job.duration);
        let mut job = Job { loan: Some(loan), ..job.clone() };
        job.launch.stage = self.launchers.first_stage(&job);
        work.steps += self.timeline.steps_per_change();
        idle.take(processors);
        self.report_change(ChangeKind::Started, job);
        Some(processors)
    }

    /// Returns processors that no reservation needs for the job's whole duration, or else for a half
    /// of it, a quarter, and so on.
    fn longest_gap(&self, job: &Job, is_likely: bool, work: &mut WorkBudget) -> Option<Slot> {
        let until_own_start = job.start.checked_sub(self.now)?;
        if until_own_start < self.notice().min(job.duration) {
            return None;
        }
        let search = SlotSearch {
            allowance: self.allowance_for_a_loan(job),
            ..self.slot_search_for(job.index)
        };
        let mut gap_of = |duration| {
            SlotSearch { duration, ..search.clone() }
                .earliest(self.now..self.now + 1, &mut work.steps)
        };
        let least = (MIN_GAP_FACTOR * job.lost_run_time.max(self.notice())).min(job.duration);
        if !is_likely {
            gap_of(least)?;
        }
        // In a gap that is too short, the job is evicted at its own start at the latest.
        let is_worth_it = |&gap: &Millis| gap == job.duration || until_own_start >= least;
        let longer = std::iter::successors(Some(job.duration), |gap| Some(gap / 2))
            .take_while(|&gap| gap > least);
        longer.chain([least]).filter(is_worth_it).find_map(gap_of)
    }
}
