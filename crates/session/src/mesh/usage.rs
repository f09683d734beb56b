//! The processor time that a job's own start and end do not show.

use std::ops::Range;

use packline_core::scheduling::{Job, JobIndex, Millis, Owner, Span, SpanKind};

/// A run that was lost, or a loan that is over.
#[derive(Debug)]
pub struct SpanRecord {
    pub job: JobIndex,
    pub owner: Owner,
    pub kind: SpanKind,
    pub processors: u64,
    pub time: Range<Millis>,
}

impl SpanRecord {
    /// Returns what to store of the `spans` that ended when a job changed.
    pub(super) fn all_of(
        before: Option<&Job>,
        after: &Job,
        spans: &[Span],
    ) -> impl Iterator<Item = Self> {
        // An overdue job's run is over already, and is known to be lost only now.
        let lost_late = before.filter(|job| job.is_overdue() && after.state.is_queued());
        let lost_late =
            lost_late.map(|job| (SpanKind::Lost, job.areas.processors(), job.start..job.end));
        let all = spans.iter().map(|span| (span.kind, span.processors, span.time.clone()));
        all.chain(lost_late)
            .filter(|(kind, _, time)| *kind != SpanKind::Ran && !time.is_empty())
            .map(|(kind, processors, time)| Self {
                job: after.index,
                owner: after.request.owner.clone(),
                kind,
                processors,
                time,
            })
    }
}
