//! Processors that a job holds without a reservation.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::scheduling::Millis;
use crate::scheduling::topology::Areas;

/// Idle processors that are lent to a job. A reservation can take them back, but only after a
/// notice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loan {
    /// What the loan is for.
    pub kind: LoanKind,
    /// The processors.
    pub areas: Areas,
    /// When the job began to borrow, or will begin.
    pub start: Millis,
    /// When the loan ends unless the job is evicted first.
    pub end: Millis,
    /// When the job will be evicted, once it has its notice. A notice is never withdrawn.
    pub evict_at: Option<Millis>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

/// What a loan is for.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum LoanKind {
    /// A waiting or held job runs early, and keeps its reservation in case it is evicted.
    Early,
    /// A job that ran early now has its reservation where it runs, so it cannot be evicted. Its
    /// owner's share has room for it only from the loan's end, which is within the notice.
    Secured,
    /// A running job may go on after its end.
    Planned,
    /// A job is past its end, and goes on.
    Overrun,
}

impl Loan {
    /// Creates a loan that has no notice.
    pub fn new(kind: LoanKind, areas: Areas, start: Millis, end: Millis) -> Self {
        Self { kind, areas, start, end, evict_at: None, _non_exhaustive: () }
    }

    /// Returns when the loan ends, as far as is known.
    pub fn stop(&self) -> Millis {
        self.evict_at.map_or(self.end, |time| time.min(self.end))
    }

    /// Whether the loan may still get a notice for an eviction at `time`.
    pub(in crate::scheduling) fn is_open_at(&self, time: Millis) -> bool {
        self.kind != LoanKind::Secured
            && self.evict_at.is_none()
            && (self.start..self.end).contains(&time)
    }
}
