//! The bookings that a job had before outages were added.
//!
//! Promised starts leave little slack, so the schedule from before an outage is often the only one
//! that meets them all. A search would not find that schedule again, so each job that moves
//! remembers the booking that it had there.

use super::OutageIndex;
use crate::scheduling::Millis;
use crate::scheduling::topology::Areas;

/// The most bookings that a job remembers, and the most regions in all of them. These limits bound
/// the size of a job's record, since one booking of a scattered job may have 256 regions.
const MAX_BOOKINGS: usize = 8;
const MAX_REGIONS: usize = 512;

/// The booking that a job had when an outage was added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormerBooking {
    /// The newest outage at the time that the job lost the booking.
    pub outage: OutageIndex,
    /// The processors that the job had.
    pub areas: Areas,
    /// The start that the job had.
    pub start: Millis,
}

/// A job's former bookings, at most one for each outage, the oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FormerBookings(pub Vec<FormerBooking>);

impl FormerBookings {
    /// Returns the booking that the job had when `outage` was added, or `None` if the job has not
    /// moved since.
    #[doc(hidden)]
    pub fn before(&self, outage: OutageIndex) -> Option<&FormerBooking> {
        self.0.iter().find(|former| former.outage >= outage)
    }

    /// Adds a booking that the job is losing. If the job has already moved since `lost.outage` was
    /// added, only the earlier booking is kept.
    pub(in crate::scheduling) fn remember(&mut self, lost: FormerBooking) {
        if self.before(lost.outage).is_some() {
            return;
        }
        self.0.push(lost);
        // Drop from the middle: undoing a series of outages needs the oldest booking, and undoing
        // the last outage needs the newest.
        while self.0.len() > MAX_BOOKINGS || self.region_count() > MAX_REGIONS {
            self.0.remove(self.0.len() / 2);
        }
    }

    fn region_count(&self) -> usize {
        self.0.iter().map(|former| former.areas.len()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheduling::topology::Region;

    fn remembered_after_twenty_outages(regions: usize) -> Vec<u64> {
        let areas = Areas::new(&vec![Region { position: [0; 3], size: [1; 3] }; regions]).unwrap();
        let mut bookings = FormerBookings::default();
        for outage in (0..20).map(OutageIndex) {
            bookings.remember(FormerBooking { outage, areas: areas.clone(), start: 0 });
        }
        bookings.0.iter().map(|former| former.outage.0).collect()
    }

    #[test]
    fn a_long_series_of_outages_leaves_the_oldest_and_the_newest_bookings() {
        assert_eq!(remembered_after_twenty_outages(1), [0, 1, 2, 3, 16, 17, 18, 19]);
        assert_eq!(remembered_after_twenty_outages(256), [0, 19]);
    }
}
