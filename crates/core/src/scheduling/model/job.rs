//! A job that has been accepted.

use std::ops::Range;
use std::sync::Arc;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{FormerBookings, JobIndex, JobRequest, Launch, Loan, LoanKind, OnExpiry, Stage, Terms};
use crate::scheduling::topology::Areas;
use crate::scheduling::{MAX_TIME, Millis};

/// The promised start of a job that has been held ever since its submit. No real start is so late.
const NO_PROMISE: Millis = MAX_TIME;

/// A job and its reservation, which holds `areas` from `start` until just before `end`.
///
/// A job that runs early on borrowed processors is still waiting, and has a `loan` as well.
/// [`as_shown`](Self::as_shown) gives it as a running job.
///
/// A held job has no reservation. Its `areas` and times are those of the reservation that it lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    /// The job's number.
    pub index: JobIndex,
    /// The request as it was submitted.
    pub request: Arc<JobRequest>,
    /// The settings that the job was submitted under.
    pub terms: Terms,
    /// The job's state.
    pub state: JobState,
    /// The job's processors.
    pub areas: Areas,
    /// The requested duration, or the total that the job was last extended to.
    pub duration: Millis,
    /// When the job was accepted.
    pub submitted: Millis,
    /// When the job starts or started. For a job that never ran, this equals `end`.
    pub start: Millis,
    /// When the job will end or, once it is over, when it really ended.
    pub end: Millis,
    /// The latest that the job will start. Only a forced job, an outage, a change of hosts or a
    /// missing claim or report makes this later.
    pub promised_start: Millis,
    /// The start that was first promised, if the job [has a promise](Self::has_promise).
    pub first_promised_start: Millis,
    /// The bookings that the job had before recent outages. They are kept only until it starts.
    pub former_bookings: FormerBookings,
    /// The number of the job's attempt, from 1. It grows when the job is requeued or evicted.
    pub attempt: u32,
    /// How many of the earlier attempts were on borrowed processors.
    pub evictions: u32,
    /// How long the job had run when it was last evicted.
    pub lost_run_time: Millis,
    /// The processors that the job borrows.
    pub loan: Option<Loan>,
    /// The job's number in its array, from 0. It is 0 for a job that is in no array.
    pub task: u32,
    /// How far the work of this attempt has got.
    pub launch: Launch,
    /// How the job ended, once it is over.
    pub outcome: Option<Outcome>,
    /// The report that the job was finished, failed or cancelled with.
    pub report: Report,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl Job {
    /// Creates a job as it is first booked. To rebuild a stored job for
    /// [`Scheduler::restore`](crate::scheduling::Scheduler::restore), start from this and set the
    /// other fields.
    pub fn booked(
        index: JobIndex,
        request: Arc<JobRequest>,
        terms: Terms,
        submitted: Millis,
        areas: Areas,
        start: Millis,
    ) -> Self {
        Self {
            index,
            terms,
            state: if start == submitted { JobState::Running } else { JobState::Waiting },
            areas,
            duration: request.duration,
            submitted,
            start,
            end: start.saturating_add(request.duration),
            promised_start: start,
            first_promised_start: start,
            former_bookings: FormerBookings::default(),
            attempt: 1,
            evictions: 0,
            lost_run_time: 0,
            loan: None,
            task: 0,
            launch: Launch::default(),
            outcome: None,
            report: Report::default(),
            request,
            _non_exhaustive: (),
        }
    }

    /// Sets both the current and the first promised start of a new job.
    #[doc(hidden)]
    pub fn promised(self, start: Millis) -> Self {
        Self { promised_start: start, first_promised_start: start, ..self }
    }

    /// Makes a new job held, with no promise.
    #[doc(hidden)]
    pub fn held_from_submit(self) -> Self {
        Self { state: JobState::Held, ..self.promised(NO_PROMISE) }
    }

    /// Whether the job was ever promised a start. A job that is held from its submit gets its first
    /// promise with its first booking.
    pub fn has_promise(&self) -> bool {
        self.first_promised_start != NO_PROMISE
    }

    /// Whether the job has processors now or at a later start.
    pub fn has_reservation(&self) -> bool {
        self.state.has_reservation()
            && !self.is_overdue()
            && self.loan_of(LoanKind::Overrun).is_none()
    }

    /// Whether the job runs on borrowed processors.
    pub fn is_borrowing(&self) -> bool {
        self.loan.as_ref().is_some_and(|loan| loan.kind != LoanKind::Planned)
    }

    fn loan_of(&self, kind: LoanKind) -> Option<&Loan> {
        self.loan.as_ref().filter(|loan| loan.kind == kind)
    }

    /// Returns the loan of a job that runs before its reservation.
    pub fn early_loan(&self) -> Option<&Loan> {
        self.loan_of(LoanKind::Early)
    }

    /// Returns the job's state, with a borrower counted as running.
    pub fn shown_state(&self) -> JobState {
        if self.early_loan().is_some() { JobState::Running } else { self.state }
    }

    /// Returns the processors on which the job runs or will run.
    pub fn run_areas(&self) -> &Areas {
        self.early_loan().map_or(&self.areas, |loan| &loan.areas)
    }

    /// Returns when the job runs or will run, as far as is known.
    pub fn run_time(&self) -> Range<Millis> {
        match &self.loan {
            Some(loan) if loan.kind == LoanKind::Early => loan.start..loan.stop(),
            Some(loan) if loan.kind == LoanKind::Overrun => self.start..loan.stop(),
            _ => self.start..self.end,
        }
    }

    /// Returns the job with the state, processors and times of its run instead of its
    /// reservation's. The two differ only for a borrower.
    pub fn as_shown(&self) -> Self {
        let Range { start, end } = self.run_time();
        Self {
            state: self.shown_state(),
            areas: self.run_areas().clone(),
            start,
            end,
            ..self.clone()
        }
    }

    /// Returns the time in which the job's reservation counts against its owner's share.
    pub fn reserved_time(&self) -> Range<Millis> {
        self.loan_of(LoanKind::Secured).map_or(self.start, |loan| loan.end.min(self.end))..self.end
    }

    /// Returns the index of the first task of the job's array, or the job's own if it is in none.
    pub fn first_task(&self) -> JobIndex {
        JobIndex(self.index.0.saturating_sub(self.task.into()))
    }

    pub(in crate::scheduling) fn max_running(&self) -> Option<u32> {
        self.request.array?.max_running
    }

    /// Whether the job has reached its end, and stays `running` only until its report arrives.
    pub fn is_overdue(&self) -> bool {
        self.launch.stage == Stage::Overdue
    }

    /// Whether the job holds its processors now.
    pub fn is_busy(&self) -> bool {
        self.shown_state() == JobState::Running && !self.is_overdue()
    }

    /// Whether the job gets another attempt if it loses its processors.
    pub fn may_be_requeued(&self) -> bool {
        self.attempt.saturating_sub(self.evictions) <= self.request.requeue
    }

    /// Returns how many parts the job has. On a mesh it has one.
    pub fn part_count(&self) -> u32 {
        self.run_areas().parts().len().max(1) as u32
    }

    /// Whether the job has not started, and may start later than it was first promised.
    pub fn is_late(&self) -> bool {
        self.state == JobState::Held
            || self.state == JobState::Waiting && self.promised_start > self.first_promised_start
    }

    /// Whether a forced outage ends the job's reservation early. The job then fails at `end`,
    /// unless it is finished first.
    pub fn is_cut_short(&self) -> bool {
        self.state == JobState::Running && self.end < self.full_end()
    }

    /// Whether the job is movable and waiting.
    pub fn can_move(&self) -> bool {
        self.state == JobState::Waiting && self.request.movable
    }

    /// Returns when the job ends if it gets its whole duration.
    pub fn full_end(&self) -> Millis {
        self.start.saturating_add(self.duration)
    }

    /// Returns the latest that a live job will end, unless it is extended.
    pub fn promised_end(&self) -> Millis {
        match self.state {
            JobState::Running => self.full_end(),
            _ => self.promised_start.saturating_add(self.duration),
        }
    }

    /// Returns the job as it is after ending at `now`.
    pub(in crate::scheduling) fn ended(self, outcome: Outcome, now: Millis) -> Self {
        let state = match (outcome, self.terms.on_expiry) {
            (Outcome::Completed, _) | (Outcome::Expired, OnExpiry::Finish) => JobState::Finished,
            (Outcome::Error | Outcome::Outage, _) | (Outcome::Expired, OnExpiry::Fail) => {
                JobState::Failed
            }
            (Outcome::Cancelled | Outcome::Dependency, _) => JobState::Cancelled,
        };
        let start = if self.shown_state() == JobState::Running {
            self.run_time().start.min(now)
        } else {
            now
        };
        let areas = self.run_areas().clone();
        let end = if self.is_overdue() { self.end } else { now };
        let stage = if self.launch.has_begun() { Stage::Begun } else { Stage::Unclaimed };
        let launch = Launch { stage, ..self.launch };
        Self { state, areas, start, end, launch, loan: None, outcome: Some(outcome), ..self }
    }
}

/// The details that are kept with a job when it is finished, failed or cancelled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// The exit code of the job's command.
    pub exit_code: Option<i32>,
    /// A message for people.
    pub message: Option<Arc<str>>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

/// How a job ended.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Outcome {
    /// The job was reported finished.
    Completed,
    /// The job reached its end without being reported finished or failed.
    Expired,
    /// The job was reported failed.
    Error,
    /// The job was cancelled.
    Cancelled,
    /// A job in the job's `after` failed or was cancelled.
    Dependency,
    /// An outage or the loss of a host stopped the job, or an outage or a forced job left it no
    /// room.
    Outage,
}

/// The state of a job.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum JobState {
    /// The job is booked for a later start.
    Waiting,
    /// Drained or lost processors leave the job no room, or it follows a job that is held or
    /// overdue. The job has no start until that changes.
    Held,
    /// The job holds its processors.
    Running,
    /// The job ran to its end, or was reported finished.
    Finished,
    /// The job was cancelled, or a job in its `after` did not finish.
    Cancelled,
    /// The job failed. Its outcome says how.
    Failed,
}

impl JobState {
    /// Whether the job is not over yet.
    pub fn is_live(self) -> bool {
        match self {
            Self::Waiting | Self::Held | Self::Running => true,
            Self::Finished | Self::Cancelled | Self::Failed => false,
        }
    }

    /// Whether the job has processors now or at a later start.
    pub fn has_reservation(self) -> bool {
        matches!(self, Self::Waiting | Self::Running)
    }

    /// Whether the job is waiting or held.
    pub fn is_queued(self) -> bool {
        matches!(self, Self::Waiting | Self::Held)
    }
}
