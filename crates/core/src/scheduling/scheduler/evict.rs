//! What becomes of the loans in the way of a job or an outage that starts at the horizon.
//!
//! A job that is itself a borrower is [secured](super::secure) if that is possible. Any other job
//! looks for the place where the least work is lost. The borrowers that are still in its way then get
//! their notices.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::Scheduler;
use super::allowance::Group;
use super::draft::Draft;
use super::loans::loan_block;
use super::secure::InTheWay;
use super::work::WorkBudget;
use crate::scheduling::timeline::{Block, Holder, Search, Slot, Timeline};
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, Millis};

/// The limit on the steps for avoiding evictions. Past it, jobs keep their places.
const STEPS_FOR_AVOIDING_EVICTIONS: u64 = 4_000_000;

impl Scheduler {
    /// Clears the way of everything that starts at the horizon. Returns whether a reservation was
    /// freed.
    pub(super) fn give_notices(&mut self) -> bool {
        let (mut work, mut has_freed_room) =
            (WorkBudget::up_to(STEPS_FOR_AVOIDING_EVICTIONS), false);
        let mut has_moved = !self.loans.jobs.is_empty();
        // Securing a borrower may move other jobs to the horizon, so their way must be cleared too.
        while std::mem::take(&mut has_moved) {
            let horizon = self.loans.horizon;
            let starting = self
                .timeline
                .starting_from(horizon)
                .iter()
                .take_while(|block| block.start == horizon);
            let starting: Vec<_> = starting
                .map(|block| block.holder)
                .filter(|holder| !matches!(holder, Holder::Loan(_)))
                .collect();
            for holder in starting {
                has_moved |= self.evict_or_secure_borrowers(holder, &mut work);
            }
            has_freed_room |= has_moved;
        }
        has_freed_room
    }

    /// Returns whether the holder was a borrower, and has been secured instead.
    fn evict_or_secure_borrowers(&mut self, holder: Holder, work: &mut WorkBudget) -> bool {
        let horizon = self.loans.horizon;
        if let Some(job) =
            holder.job().and_then(|index| self.job(index)).filter(|job| job.start == horizon)
        {
            let (index, can_move) = (job.index, job.can_move());
            if job.early_loan().is_some_and(|loan| loan.is_open_at(horizon)) {
                if self.secure(index, horizon, InTheWay::MakeWay, work) {
                    return true;
                }
                self.give_notice(index, horizon);
            }
            if can_move {
                let mut draft = Draft::default();
                self.avoid_evictions(&mut draft, ChangeKind::Moved, index, work);
                self.commit(draft);
            }
        }
        while let Some(index) = self.next_to_evict(holder) {
            self.give_notice(index, horizon);
        }
        false
    }

    fn give_notice(&mut self, index: JobIndex, time: Millis) {
        let mut draft = Draft::default();
        self.evict_by(&mut draft, index, time);
        self.commit(draft);
    }

    /// Tells a job that its loan ends at `time`, unless the loan ends by then anyway.
    pub(super) fn evict_by(&mut self, draft: &mut Draft, index: JobIndex, time: Millis) {
        let mut job = self.live_record(index).clone();
        if let Some(loan) = job.loan.as_mut().filter(|loan| time < loan.stop()) {
            loan.evict_at = Some(time.max(loan.start));
            self.edit(draft, ChangeKind::Evicting, job);
        }
    }

    /// Returns the loans that would go on past the horizon, each as a block of that one moment.
    fn open_loans(&self) -> impl Iterator<Item = (&Job, Block)> {
        let horizon = self.loans.horizon;
        self.loans.jobs.iter().map(|&index| self.live_record(index)).filter_map(move |job| {
            let loan = job.loan.as_ref().filter(|loan| loan.is_open_at(horizon))?;
            Some((job, loan_block(job, &loan.areas, horizon..horizon + 1)))
        })
    }

    /// Returns a borrower that must leave for a block that starts at the horizon. Where there is a
    /// choice, it is the borrower that loses the least.
    fn next_to_evict(&self, holder: Holder) -> Option<JobIndex> {
        let block =
            self.timeline.block_of(holder).filter(|block| block.start == self.loans.horizon)?;
        let job = self.job_of(block);
        let is_in_the_way = |(other, loan): &(&Job, Block)| {
            self.topology().any_overlap(&loan.areas, &block.areas)
                && !self.is_open_to(holder, &other.request.owner)
                || job.is_some_and(|job| {
                    other.state == JobState::Running && job.request.follows(other.index)
                })
        };
        if let Some((other, _)) = self.open_loans().find(is_in_the_way) {
            return Some(other.index);
        }
        let mut competitors = self.competitors_for_resources(block);
        if competitors.is_empty() {
            competitors = Group::ALL
                .into_iter()
                .flat_map(|group| self.competitors_within(group, job))
                .collect();
        }
        competitors.into_iter().min_by_key(|&index| {
            (self.work_lost_by_eviction(self.live_record(index)), Reverse(index))
        })
    }

    fn competitors_for_resources(&self, block: &Block) -> Vec<JobIndex> {
        if block.resources.is_empty() {
            return Vec::new();
        }
        let loans: Vec<_> = self.open_loans().map(|(_, loan)| loan).collect();
        let first_moment = Block { end: block.start + 1, ..block.clone() };
        let shortages = self.timeline.shortages_beside(
            &first_moment,
            |other| other.holder != block.holder,
            &loans,
        );
        let open = loans.iter().map(|loan| loan.holder).collect::<BTreeSet<_>>();
        let holders = shortages
            .iter()
            .map(|shortage| shortage.block.holder)
            .filter(|holder| open.contains(holder));
        holders.filter_map(Holder::job_or_borrower).collect()
    }

    /// Returns the borrowers of a job's group, if the group would exceed its limit at the horizon.
    fn competitors_within(&self, group: Group, job: Option<&Job>) -> Vec<JobIndex> {
        let Some((job, limit)) = job.and_then(|job| Some((job, group.limit(job)?))) else {
            return Vec::new();
        };
        let weights =
            self.open_loans().map(|(other, _)| (other.index, group.weight_of_loan(job, other)));
        let (members, weights): (Vec<_>, Vec<_>) =
            weights.filter(|&(_, weight)| weight > 0).unzip();
        let held =
            group.load(job, &self.owners).at(self.loans.horizon) + weights.iter().sum::<u64>();
        if held > limit.into() { members } else { Vec::new() }
    }

    /// Moves a job that starts at the horizon to the place at that start where the least work is
    /// lost.
    pub(super) fn avoid_evictions(
        &mut self,
        draft: &mut Draft,
        kind: ChangeKind,
        index: JobIndex,
        work: &mut WorkBudget,
    ) {
        let job = self.live_record(index);
        if job.start != self.loans.horizon
            || !work.has_steps_left()
            || self.next_to_evict(Holder::Job(index)).is_none()
        {
            return;
        }
        // A borrower that another reservation evicts at the horizon is lost wherever the job goes.
        let others = || {
            self.timeline
                .during(job.start..job.end)
                .filter(|block| block.holder != Holder::Job(index))
        };
        let starting = Vec::from_iter(others().filter(|block| block.start == job.start));
        let is_safe = |loan: &Block| {
            !starting.iter().any(|other| self.topology().any_overlap(&other.areas, &loan.areas))
        };
        let loans = self.open_loans().map(|(_, loan)| loan).filter(is_safe);
        let blocks: Vec<_> = others().cloned().chain(loans).collect();
        work.steps += self.timeline.steps_per_change() * blocks.len() as u64 / 4;
        let timeline = Timeline::new(self.topology().clone(), blocks);

        let (search, shapes) = (self.slot_search_for(index), self.shapes_within_limit(index));
        let place =
            Search { open: search.open.clone(), ..Search::new(&shapes, job.duration, job.start) };
        let borrower = |holder: Holder| {
            matches!(holder, Holder::Loan(_)).then(|| self.job(holder.job_or_borrower()?))?
        };
        let loss = |holders: &[Holder]| {
            holders
                .iter()
                .filter_map(|&holder| borrower(holder))
                .map(|job| self.work_lost_by_eviction(job))
                .fold(0, u64::saturating_add)
        };
        let own_block = Block::from(job);
        let clashes = timeline.clashes(&job.areas, job.start..job.end).map(|block| block.holder);
        let shortages = timeline
            .shortages(&own_block, |_| true)
            .into_iter()
            .map(|shortage| shortage.block.holder);
        let mut best =
            (loss(&Vec::from_iter(BTreeSet::from_iter(clashes.chain(shortages)))), None::<Slot>);
        // Keeping the borrowers with the most work is not always best, since several small ones may
        // have more together. So keeping those that have run the longest is tried too.
        let merits: [&dyn Fn(&Job) -> u64; 2] =
            [&|job| self.work_lost_by_eviction(job), &|job| Millis::MAX - job.run_time().start];
        for merit in merits {
            let rank = |block: &Block| borrower(block.holder).map(|job| Reverse(merit(job)));
            if let Some((slot, holders)) = timeline.displacing(&place, rank, &mut work.steps)
                && loss(&holders) < best.0
                && search.allows(&slot, &mut work.steps)
            {
                best = (loss(&holders), Some(slot));
            }
        }
        if let (_, Some(slot)) = best {
            self.move_to(draft, kind, index, slot, work);
        }
    }
}
