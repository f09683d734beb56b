//! Securing a borrower: moving its reservation to where it runs, so that it cannot be evicted.

use std::cmp::Reverse;

use super::Scheduler;
use super::draft::Draft;
use super::loans::loan_block;
use super::make_way::Claim;
use super::work::WorkBudget;
use crate::scheduling::timeline::{Block, Holder};
use crate::scheduling::{ChangeKind, Job, JobIndex, Loan, LoanKind, Millis};

const STEPS_FOR_SECURING: u64 = 2_000_000;

/// What may be done about the reservations in a borrower's way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum InTheWay {
    Stay,
    MakeWay,
}

impl Scheduler {
    /// Secures the borrowers that nothing is in the way of, first those that have done the most.
    /// Returns whether any was secured.
    pub(super) fn secure_borrowers(&mut self) -> bool {
        let mut borrowers = Vec::from_iter(
            self.borrowers().map(|job| (Reverse(self.work_lost_by_eviction(job)), job.index)),
        );
        borrowers.sort_unstable();
        let (mut has_secured, mut work) = (false, WorkBudget::up_to(STEPS_FOR_SECURING));
        for (_, index) in borrowers {
            has_secured |=
                work.has_steps_left() && self.secure(index, self.now, InTheWay::Stay, &mut work);
        }
        has_secured
    }

    /// Returns the processor-milliseconds that a job would lose if it were evicted at the horizon.
    pub(super) fn work_lost_by_eviction(&self, job: &Job) -> u64 {
        job.run_areas()
            .processors()
            .saturating_mul(self.loans.horizon.saturating_sub(job.run_time().start))
    }

    /// Secures a job that runs early, if its share has room for it from `from` on. Returns whether
    /// that succeeded.
    pub(super) fn secure(
        &mut self,
        index: JobIndex,
        from: Millis,
        in_the_way: InTheWay,
        work: &mut WorkBudget,
    ) -> bool {
        let job = self.live_record(index);
        let Some(loan) =
            job.early_loan().filter(|loan| loan.evict_at.is_none() && job.has_reservation())
        else {
            return false;
        };
        let spare = self
            .allowance_of(job)
            .map(|allowance| allowance.throughout(from..loan.end, &mut work.steps));
        if spare.is_some_and(|spare| loan.areas.processors() > spare.into()) {
            return false;
        }
        let Some(leaving) = self.jobs_to_move_for(job, loan, in_the_way, work) else {
            return false;
        };
        let claim = Claim::StartNow(job.request.priority);
        let until_share_has_room = Loan { kind: LoanKind::Secured, end: from, ..loan.clone() };
        let secured =
            Job { loan: (from > self.now).then_some(until_share_has_room), ..job.as_shown() };
        let mut draft = Draft::default();
        self.edit(&mut draft, ChangeKind::Secured, secured.clone());
        if !self.rebook_jobs_in_the_way(&mut draft, index, &leaving, claim, work) {
            self.undo(draft);
            return false;
        }
        if secured.loan.is_none() {
            self.edit(&mut draft, ChangeKind::Secured, self.with_planned_overrun(secured));
        }
        self.commit(draft);
        true
    }

    /// Returns the jobs that are in the way of the rest of a loan, or `None` if any cannot make way.
    fn jobs_to_move_for(
        &self,
        job: &Job,
        loan: &Loan,
        in_the_way: InTheWay,
        work: &mut WorkBudget,
    ) -> Option<Vec<JobIndex>> {
        let (rest, open) = (
            loan_block(job, &loan.areas, self.now..loan.end),
            self.reservations_open_to(&job.request.owner),
        );
        let is_obstacle = |block: &Block| {
            block.holder.job_or_borrower() != Some(job.index) && !open.contains(&block.holder)
        };
        let to_move = |holder: Holder| {
            let other = self.job(holder.job().filter(|_| in_the_way == InTheWay::MakeWay)?)?;
            (self.can_be_displaced(other) && other.request.priority <= job.request.priority)
                .then_some(other.index)
        };
        work.steps += self.timeline.steps_per_change();
        let clashes = self
            .timeline
            .clashes(&rest.areas, rest.start..rest.end)
            .filter(|block| is_obstacle(block));
        let mut leaving: Vec<_> =
            clashes.map(|block| to_move(block.holder)).collect::<Option<_>>()?;
        let can_stay = |block: &Block| is_obstacle(block) && to_move(block.holder).is_none();
        self.timeline.shortages(&rest, can_stay).is_empty().then_some(())?;
        leaving.extend(
            self.timeline
                .shortages(&rest, is_obstacle)
                .iter()
                .filter_map(|shortage| to_move(shortage.block.holder)),
        );
        Some(leaving)
    }
}
