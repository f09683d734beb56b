//! The processor time that jobs have used.

use std::ops::Range;

use super::Job;
use crate::scheduling::Millis;

const DAY: Millis = 86_400_000;

/// Processors that a job held for a time that is now over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// What the time counts as.
    pub kind: SpanKind,
    /// How many processors the job held.
    pub processors: u64,
    /// When it held them.
    pub time: Range<Millis>,
}

/// What the time of a [`Span`] counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpanKind {
    /// A job's last run.
    Ran,
    /// A run after which the job had to wait again.
    Lost,
    /// A loan. Its time is also part of a run.
    Borrowed,
}

impl Span {
    /// Returns the processor-milliseconds.
    pub fn work(&self) -> u64 {
        self.processors.saturating_mul(self.time.end - self.time.start)
    }

    /// Returns the run and the loan that end when a job changes at `now`.
    pub(in crate::scheduling) fn ended_by(before: &Job, after: &Job, now: Millis) -> Vec<Self> {
        let span = |kind, start: Millis| Self {
            kind,
            processors: before.run_areas().processors(),
            time: start.min(now)..now,
        };
        let run = (before.is_busy() && !after.is_busy()).then(|| {
            let kind = if after.shown_state().is_queued() { SpanKind::Lost } else { SpanKind::Ran };
            span(kind, before.run_time().start)
        });
        let loan = before.loan.as_ref().filter(|_| before.is_borrowing() && !after.is_borrowing());
        run.into_iter().chain(loan.map(|loan| span(SpanKind::Borrowed, loan.start))).collect()
    }
}

/// How much an owner has used lately. Each run counts for the day on which it ended, and the amount
/// halves with each day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RecentUse {
    /// The day as of which the amount is counted. The clock's time 0 is in day 0.
    pub day: u64,
    /// The processor-milliseconds. They fit an `i64`.
    pub amount: u64,
}

impl RecentUse {
    pub(in crate::scheduling) fn amount_at(self, now: Millis) -> u64 {
        let days = (now / DAY).saturating_sub(self.day);
        self.amount.unbounded_shr(days.try_into().unwrap_or(u32::MAX))
    }

    pub(in crate::scheduling) fn add(&mut self, work: u64, now: Millis) {
        *self = Self {
            day: now / DAY,
            amount: self.amount_at(now).saturating_add(work).min(i64::MAX as u64),
        };
    }
}
