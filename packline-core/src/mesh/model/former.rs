//! The bookings that a job had before outages were added.
//!
//! Promises are tight, so the schedule that kept them before an outage is often the only one that
//! does. No search finds that schedule again, and so each job that moves remembers its part of it.

use super::OutageIndex;
use crate::mesh::Millis;
use crate::mesh::topology::Areas;

/// How many bookings a job remembers. This bounds the size of its record.
const MAX_REMEMBERED: usize = 8;

/// The booking that a job had when an outage was added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormerBooking {
    /// The newest outage at the time that the job lost the booking.
    pub outage: OutageIndex,
    /// The processors that it had.
    pub areas: Areas,
    /// The start that it had.
    pub start: Millis,
}

/// A job's former bookings, at most one for each outage, the oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FormerBookings(pub Vec<FormerBooking>);

impl FormerBookings {
    /// The booking that the job had when this outage was added, unless it has not moved since.
    pub fn before(&self, outage: OutageIndex) -> Option<&FormerBooking> {
        self.0.iter().find(|former| former.outage >= outage)
    }

    /// Adds a booking that the job is losing, unless it has moved since that outage already.
    pub(in crate::mesh) fn remember(&mut self, lost: FormerBooking) {
        if self.before(lost.outage).is_some() {
            return;
        }
        // Undoing a series of outages needs the oldest, and undoing the last one needs the newest.
        if self.0.len() >= MAX_REMEMBERED {
            self.0.remove(MAX_REMEMBERED / 2);
        }
        self.0.push(lost);
    }
}
