use super::Rect;
use crate::scheduling::{self, Millis, OutageIndex, OutageMode};

/// A request to take processors out of service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutageRequest {
    /// Which processors.
    pub area: Rect,
    /// From when. `None`, or a time in the past, means now.
    pub start: Option<Millis>,
    /// Until when. `None` means until it is removed.
    pub end: Option<Millis>,
    /// Whether to go ahead over reservations: running jobs then fail when the outage starts, and
    /// waiting ones are booked again.
    pub force: bool,
}

impl OutageRequest {
    /// From now until it is removed, and not over reservations.
    pub fn new(area: Rect) -> Self {
        Self { area, start: None, end: None, force: false }
    }

    pub(super) fn to_model(self) -> scheduling::OutageRequest {
        let Self { area, start, end, force } = self;
        let mode = if force { OutageMode::Force } else { OutageMode::Plain };
        scheduling::OutageRequest {
            start,
            end,
            ..scheduling::OutageRequest::new(area.to_model(), mode)
        }
    }
}

/// Processors that are out of service from `start` until just before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outage {
    /// Counts accepted outages from 0.
    pub index: u64,
    /// Which processors.
    pub area: Rect,
    /// From when.
    pub start: Millis,
    /// Until when, if that is known. It equals `start` if the outage was removed before it began.
    pub end: Option<Millis>,
}

impl Outage {
    /// Rebuilds a stored outage for [`Scheduler::restore`](super::Scheduler::restore).
    pub fn new(index: u64, area: Rect, start: Millis, end: Option<Millis>) -> Self {
        Self { index, area, start, end }
    }

    pub(super) fn to_model(self) -> scheduling::Outage {
        let Self { index, area, start, end } = self;
        let (index, area) = (OutageIndex(index), area.to_model());
        scheduling::Outage {
            index,
            area,
            start,
            end,
            mode: OutageMode::Plain,
            reason: None,
            removed: false,
        }
    }

    pub(super) fn from_model(outage: &scheduling::Outage) -> Self {
        Self::new(outage.index.0, Rect::from_model(outage.area), outage.start, outage.end)
    }
}
