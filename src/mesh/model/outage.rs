//! Processors that are out of service.

use super::OutageIndex;
use crate::mesh::Millis;
use crate::mesh::topology::Region;

/// A request to take processors out of service.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutageRequest {
    /// Which processors.
    pub area: Region,
    /// From when. `None`, or a time in the past, means now.
    pub start: Option<Millis>,
    /// Until when. `None` means until it is removed.
    pub end: Option<Millis>,
    /// Whether to go ahead over reservations.
    pub force: bool,
}

/// Processors that are out of service from `start` until just before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    /// Its place in the order of acceptance.
    pub index: OutageIndex,
    /// Which processors.
    pub area: Region,
    /// From when.
    pub start: Millis,
    /// Until when, if that is known. It equals `start` if the outage was removed before it began.
    pub end: Option<Millis>,
}

impl Outage {
    /// Whether it is under way or still to come.
    pub fn is_live(&self, now: Millis) -> bool {
        self.end.is_none_or(|end| end > now.max(self.start))
    }
}
