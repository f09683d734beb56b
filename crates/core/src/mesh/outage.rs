use super::Rect;
use crate::scheduling::{self, Millis, OutageIndex, OutageMode};

/// A request to take processors out of service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutageRequest {
    /// The processors to take out of service.
    pub area: Rect,
    /// When the outage begins. `None`, or a time in the past, means now.
    pub start: Option<Millis>,
    /// When the outage ends. `None` means that it lasts until it is removed.
    pub end: Option<Millis>,
    /// Whether to add the outage even if jobs are booked there. Running jobs then fail when it
    /// begins, and waiting jobs are booked again.
    pub force: bool,
}

impl OutageRequest {
    /// Creates a request for an outage from now until it is removed, without `force`.
    pub fn new(area: Rect) -> Self {
        Self { area, start: None, end: None, force: false }
    }

    pub(super) fn to_scheduling(self) -> scheduling::OutageRequest {
        let Self { area, start, end, force } = self;
        let mode = if force { OutageMode::Force } else { OutageMode::Plain };
        scheduling::OutageRequest {
            start,
            end,
            ..scheduling::OutageRequest::new(area.to_scheduling(), mode)
        }
    }
}

/// Processors that are out of service from `start` until just before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outage {
    /// The outage's number, which counts accepted outages from 0.
    pub index: u64,
    /// The processors that are out of service.
    pub area: Rect,
    /// When the outage begins.
    pub start: Millis,
    /// When the outage ends, if that is known. It equals `start` if the outage was removed before
    /// it began.
    pub end: Option<Millis>,
}

impl Outage {
    /// Rebuilds a stored outage for [`Scheduler::restore`](super::Scheduler::restore).
    pub fn new(index: u64, area: Rect, start: Millis, end: Option<Millis>) -> Self {
        Self { index, area, start, end }
    }

    pub(super) fn to_scheduling(self) -> scheduling::Outage {
        let Self { index, area, start, end } = self;
        let (index, area) = (OutageIndex(index), area.to_scheduling());
        scheduling::Outage {
            index,
            area,
            start,
            end,
            mode: OutageMode::Plain,
            reason: None,
            removed: false,
            host: None,
            owners: Vec::new(),
            _non_exhaustive: (),
        }
    }

    pub(super) fn from_scheduling(outage: &scheduling::Outage) -> Self {
        Self::new(outage.index.0, Rect::from_scheduling(outage.area), outage.start, outage.end)
    }
}
