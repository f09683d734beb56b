//! The bookings that a job had before outages were added.
//!
//! Promises are tight, so the schedule that kept them before an outage is often the only one that
//! does. No search finds that schedule again, and so each job that moves remembers its part of it.

use super::OutageIndex;
use crate::scheduling::Millis;
use crate::scheduling::topology::Areas;

/// How many bookings a job remembers, and how many regions in all. These bound the size of its
/// record. A scattered job may have 256 regions in one booking.
const MAX_BOOKINGS: usize = 8;
const MAX_REGIONS: usize = 512;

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
    pub(in crate::scheduling) fn remember(&mut self, lost: FormerBooking) {
        if self.before(lost.outage).is_some() {
            return;
        }
        self.0.push(lost);
        // Undoing a series of outages needs the oldest, and undoing the last one needs the newest.
        while self.0.len() > MAX_BOOKINGS || self.regions() > MAX_REGIONS {
            self.0.remove(self.0.len() / 2);
        }
    }

    fn regions(&self) -> usize {
        self.0.iter().map(|former| former.areas.len()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheduling::topology::Region;

    fn outages_remembered_of_twenty(regions: usize) -> Vec<u64> {
        let areas = Areas::new(&vec![Region { position: [0; 3], size: [1; 3] }; regions]).unwrap();
        let mut bookings = FormerBookings::default();
        for outage in (0..20).map(OutageIndex) {
            bookings.remember(FormerBooking { outage, areas: areas.clone(), start: 0 });
        }
        bookings.0.iter().map(|former| former.outage.0).collect()
    }

    #[test]
    fn a_long_series_of_outages_leaves_the_oldest_and_the_newest_bookings() {
        assert_eq!(outages_remembered_of_twenty(1), [0, 1, 2, 3, 16, 17, 18, 19]);
        assert_eq!(outages_remembered_of_twenty(256), [0, 19]);
    }
}
