//! Outages with `owners`, which keep processors for those owners' jobs.

use std::sync::Arc;

use super::Scheduler;
use crate::scheduling::timeline::Holder;
use crate::scheduling::{MAX_RESERVATION_OWNERS, MAX_RESERVATIONS, Owner, SchedulerRefusal};

impl Scheduler {
    /// Whether a block is a reservation that this owner's jobs may use.
    pub(super) fn is_open_to(&self, holder: Holder, owner: &Owner) -> bool {
        matches!(holder, Holder::Reservation(index) if self.outages[&index].is_open_to(owner))
    }

    pub(super) fn reservations_open_to(&self, owner: &Owner) -> Vec<Holder> {
        self.timeline.reservations().filter(|&holder| self.is_open_to(holder, owner)).collect()
    }

    /// Each search compares its job's owner with every reservation's, so their numbers are limited.
    pub(super) fn check_reservation(&self, owners: &[Arc<str>]) -> Result<(), SchedulerRefusal> {
        if owners.len() > MAX_RESERVATION_OWNERS {
            Err(SchedulerRefusal::TooManyOwners { count: owners.len() })
        } else if !owners.is_empty() && self.timeline.reservations().count() >= MAX_RESERVATIONS {
            Err(SchedulerRefusal::TooManyReservations)
        } else {
            Ok(())
        }
    }
}
