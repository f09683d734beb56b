//! The passing of time, which starts and ends jobs.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::draft::Draft;
use super::launchers::Launchers;
use super::{Scheduler, check_time};
use crate::scheduling::{
    ChangeKind, Job, JobIndex, JobState, Loan, LoanKind, Millis, Outcome, SchedulerRefusal, Stage,
};

/// The next start or end of a job. The order puts all ends at one time before the starts at that
/// time. A missed claim and a missed report count as ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    at: Millis,
    is_start: bool,
    index: JobIndex,
}

impl Due {
    /// Returns what happens next to a live job, or `None` for a held job without a deadline and for
    /// an overdue job.
    pub fn of(job: &Job) -> Option<Self> {
        let loan = job.loan.as_ref().filter(|_| job.is_borrowing());
        let end = loan.map_or(job.end, Loan::stop);
        let at = match (job.shown_state(), job.launch.stage) {
            (JobState::Waiting, _) => job.start,
            (JobState::Held, _) => job.request.deadline?,
            (_, Stage::ClaimBy(time)) => time.min(end),
            (_, Stage::Overdue) => return None,
            _ => end,
        };
        Some(Self { at, is_start: job.shown_state() == JobState::Waiting, index: job.index })
    }
}

/// In one move of the clock, the ends after this many get only a brief search for jobs to start.
const ENDS_WITH_A_FULL_SEARCH: u32 = 50;

/// Whether notices have been given and idle processors lent since the schedule last changed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lending {
    Settled,
    Unsettled,
}

/// The state of one advance of the clock.
struct Advance {
    until: Millis,
    /// The jobs that must be booked again. That is done once the clock has arrived, since nobody
    /// can claim a job that starts on the way.
    to_book_again: BTreeSet<JobIndex>,
    /// How many times ends have freed room.
    ends: u32,
    has_put_off_lending: bool,
}

impl Scheduler {
    /// Returns when [`advance`](Self::advance) next has something to do: a job starts or ends, a
    /// claim or a report is missed, a borrower may need its notice, or an outage ends and may let a job start.
    pub fn next_due(&self) -> Option<Millis> {
        let next_notice =
            self.next_start_beyond_horizon().map(|start| start.saturating_sub(self.notice()));
        self.first_due()
            .map(|due| due.at)
            .into_iter()
            .chain(self.next_outage_end())
            .chain(next_notice)
            .min()
    }

    fn first_due(&self) -> Option<Due> {
        let missed_report = self.overdue.first().and_then(|&(end, index)| {
            Some(Due { at: self.launchers.report_deadline(end)?, is_start: false, index })
        });
        self.agenda.first().copied().into_iter().chain(missed_report).min()
    }

    /// Returns the next end of an outage, if waiting jobs must then be offered its processors. Only
    /// `flexible` needs that, because it may book a job later than the earliest start with room.
    fn next_outage_end(&self) -> Option<Millis> {
        if !self.is_flexible() || self.totals.waiting == 0 {
            return None;
        }
        self.outages().filter_map(|outage| outage.end).filter(|&end| end > self.now).min()
    }

    /// Moves the clock forward, starting and ending each job on the way at its own time.
    pub fn advance(&mut self, now: Millis) -> Result<(), SchedulerRefusal> {
        check_time("now", Some(now))?;
        if now < self.now {
            return Err(SchedulerRefusal::ClockBackwards { now: self.now, asked: now });
        }
        if now > self.now {
            self.run_until(now, Lending::Settled);
        }
        Ok(())
    }

    /// Completes a call: it starts and ends the jobs whose start or end the call has moved to now,
    /// gives notices, and lends idle processors.
    pub(super) fn run_due(&mut self) {
        if !self.loans.is_unused() || self.next_due().is_some_and(|at| at <= self.now) {
            self.run_until(self.now, Lending::Unsettled);
        }
    }

    pub(super) fn run_until(&mut self, until: Millis, mut lending: Lending) {
        let mut advance =
            Advance { until, to_book_again: BTreeSet::new(), ends: 0, has_put_off_lending: false };
        loop {
            let next = self.next_due().filter(|&at| at <= until);
            if lending == Lending::Unsettled && next.is_none_or(|at| at > self.now) {
                lending = self.settle_loans(&mut advance);
            } else if let Some(at) = next {
                self.run_events_at(at, &mut advance);
                lending = Lending::Unsettled;
            } else {
                break;
            }
        }
        self.now = until;
        self.move_horizon();
        self.drop_ended();
        if !advance.to_book_again.is_empty() {
            self.book_missed_jobs(advance.to_book_again);
        } else if advance.has_put_off_lending {
            self.run_due();
        }
    }

    fn run_events_at(&mut self, at: Millis, advance: &mut Advance) {
        let has_outage_ended = self.next_outage_end() == Some(at);
        let mut has_freed_room = has_outage_ended;
        // A job that is held after its deadline is due in the past.
        self.now = self.now.max(at);
        self.move_horizon();
        let next_at_this_time = |scheduler: &Self, is_start| {
            scheduler.first_due().filter(|due| (due.at, due.is_start) == (at, is_start))
        };
        // Freed room is offered only after the last end at this time.
        while let Some(end) = next_at_this_time(self, false) {
            has_freed_room |= self.handle(end, advance);
        }
        while !has_freed_room && let Some(start) = next_at_this_time(self, true) {
            has_freed_room |= self.handle(start, advance);
        }
        if has_freed_room && advance.to_book_again.is_empty() {
            self.drop_ended();
            advance.ends += 1;
            match self.is_flexible() && !has_outage_ended {
                true if advance.ends > ENDS_WITH_A_FULL_SEARCH => {
                    self.offer_room(Self::rearrange_briefly)
                }
                true => self.offer_room(Self::rearrange_after_an_expiry),
                false => self.offer_freed_room(),
            }
        }
    }

    fn settle_loans(&mut self, advance: &mut Advance) -> Lending {
        if self.loans.is_unused() {
            return Lending::Settled;
        }
        self.drop_ended();
        // No launcher could claim a job that borrowed before the clock has reached its new time.
        let is_on_the_way = self.launchers.expect_claims() && self.now < advance.until;
        let may_offer_room = advance.to_book_again.is_empty();
        if self.give_notices() && may_offer_room {
            self.offer_freed_room();
            return Lending::Unsettled;
        }
        advance.has_put_off_lending = is_on_the_way;
        // A new loan may be in the way of a job at the horizon, if it uses the same limit or resource.
        if may_offer_room && !is_on_the_way && self.lend() && self.give_notices() {
            self.offer_freed_room();
            return Lending::Unsettled;
        }
        Lending::Settled
    }

    /// Starts or ends a job. Returns whether other jobs may be able to start earlier as a result.
    fn handle(&mut self, due: Due, advance: &mut Advance) -> bool {
        let mut job = self.live_record(due.index).clone();
        let is_claim_missed = matches!(job.launch.stage, Stage::ClaimBy(time) if time <= due.at);
        if is_claim_missed && self.launchers.claim_deadline(&job).is_none() {
            // The job's launcher has left, so the job runs as any other does.
            job.launch.stage = Stage::Unclaimed;
            self.store(job);
            return false;
        }
        // Work that has had its notice is stopped without a report.
        let has_heard_notice =
            |time: Millis| self.launchers.was_reachable_since(time.saturating_sub(self.notice()));
        let was_evicted = job.is_borrowing()
            && job.loan.as_ref().and_then(|loan| loan.evict_at).is_some_and(has_heard_notice);
        if let Some(loan) =
            job.loan.clone().filter(|loan| !is_claim_missed || loan.kind == LoanKind::Early)
        {
            match self.handle_loan(job, loan, is_claim_missed) {
                ControlFlow::Break(may_help_others) => return may_help_others,
                ControlFlow::Continue(at_its_end) => job = at_its_end,
            }
        }
        if self.must_be_booked_again(&job, advance.until) {
            self.agenda.remove(&due);
            self.overdue.remove(&(job.end, job.index));
            advance.to_book_again.insert(job.index);
            false
        } else if due.is_start {
            self.start(job)
        } else if job.launch.stage == Stage::Begun
            && !was_evicted
            && self.launchers.report_deadline(job.end).is_some()
        {
            job.launch.stage = Stage::Overdue;
            self.report_change(ChangeKind::Overdue, job);
            self.is_flexible()
        } else {
            self.expire(job)
        }
    }

    /// Begins or ends a loan. If the job's run is over too, this returns the job without its loan.
    fn handle_loan(
        &mut self,
        job: Job,
        loan: Loan,
        is_claim_missed: bool,
    ) -> ControlFlow<bool, Job> {
        let (kind, job) = match loan.kind {
            LoanKind::Early if is_claim_missed || loan.stop() < loan.end => {
                let mut draft = Draft::default();
                self.end_early_run(&mut draft, job.index);
                self.commit(draft);
                return ControlFlow::Break(true);
            }
            LoanKind::Secured => (ChangeKind::Secured, self.with_planned_overrun(job)),
            LoanKind::Planned if loan.stop() > job.end => (
                ChangeKind::Overrun,
                Job { loan: Some(Loan { kind: LoanKind::Overrun, ..loan }), ..job },
            ),
            _ => return ControlFlow::Continue(Job { loan: None, ..job.as_shown() }),
        };
        self.report_change(kind, job);
        ControlFlow::Break(kind == ChangeKind::Overrun)
    }

    /// Whether a job that is due cannot start or go on, and gets another booking instead.
    fn must_be_booked_again(&self, job: &Job, until: Millis) -> bool {
        let claim_deadline = self.launchers.claim_deadline(job);
        match (job.state, job.launch.stage) {
            (JobState::Held, _) => false,
            (JobState::Waiting, _) => {
                // A job that can still be claimed keeps its booking, unless it loses nothing by
                // starting again.
                let has_room_then = || {
                    self.slot_search_for(job.index).earliest(until..until + 1, &mut 0).is_some()
                        && self.starts_before_successors(job, &mut 0).contains(&until)
                };
                let is_missed = |deadline| {
                    deadline <= until || Launchers::is_claimed_late(job, until) && has_room_then()
                };
                self.live_predecessors(&job.request).next().is_some()
                    || claim_deadline.is_some_and(is_missed)
            }
            (_, Stage::ClaimBy(_)) => true,
            (_, Stage::Begun) if self.launchers.report_deadline(job.end).is_some() => false,
            _ => job.is_cut_short() && job.may_be_requeued(),
        }
    }

    fn start(&mut self, mut job: Job) -> bool {
        // An early start makes the job's promised end earlier, which may let a held successor be
        // booked.
        let may_help_others = job.start < job.promised_start
            && self.successors.of(job.index).any(|successor| self.held.contains(&successor));
        job.launch.stage = self.launchers.first_stage(&job);
        self.report_change(
            ChangeKind::Started,
            self.with_planned_overrun(Job { state: JobState::Running, ..job }),
        );
        may_help_others
    }

    fn expire(&mut self, job: Job) -> bool {
        let lost_its_room = job.state == JobState::Held || job.is_cut_short();
        let outcome = if lost_its_room { Outcome::Outage } else { Outcome::Expired };
        let has_successors = self.successors.of(job.index).next().is_some();
        let (was_overdue, mut draft) = (job.is_overdue(), Draft::default());
        let has_failed = self.end(&mut draft, job, outcome).state == JobState::Failed;
        self.commit(draft);
        self.is_flexible() || (has_failed || was_overdue) && has_successors
    }

    fn book_missed_jobs(&mut self, jobs: BTreeSet<JobIndex>) {
        // A job may have been cancelled meanwhile, because a predecessor failed.
        let jobs: Vec<_> = jobs.into_iter().filter(|&index| self.job(index).is_some()).collect();
        let mut draft = Draft::default();
        for &index in &jobs {
            let job = self.live_record(index);
            if job.state == JobState::Running {
                self.interrupt(&mut draft, index, !matches!(job.launch.stage, Stage::ClaimBy(_)));
            }
        }
        self.book_again(&mut draft, &jobs);
        self.commit(draft);
        self.offer_freed_room();
        self.run_due();
    }

    fn drop_ended(&mut self) {
        let now = self.now;
        self.outages.retain(|_, outage| outage.is_live(now));
        self.timeline.drop_ended(now);
    }
}
