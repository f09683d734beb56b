//! How long a session keeps its history, and how much of that history has been deleted.

use packline_api::{Duration, Edit};
use packline_core::scheduling::Millis;

use super::numbers::{millis, seconds};
use super::{Cause, EventNumber, RequestRefusal};

/// A shorter time would delete a job before those who wait for it have seen how it ended.
const MIN_KEEP_FOR: Millis = 60_000;

/// What has been deleted from a session's history. The store deletes without asking the session in
/// memory, so these numbers are current only in a summary that was just read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pruned {
    /// How many transactions have deleted something. Whatever was read at a lower count may hold
    /// deleted events.
    pub steps: u64,
    /// No event after this one is deleted.
    pub last_event: EventNumber,
    pub events: u64,
    pub jobs: u64,
    pub outages: u64,
    /// Every bin that was closed by this event or an earlier one counts as deleted.
    pub bins_until: EventNumber,
}

/// Returns `keep_for` as it is after the edit.
pub(super) fn edited_keep_for(
    old: Option<Millis>,
    edit: Edit<Duration>,
) -> Result<Option<Millis>, RequestRefusal> {
    let Some(Some(Duration(given))) = edit else { return Ok(old.filter(|_| edit.is_none())) };
    if given.is_negative() || millis("keep_for", given)? < MIN_KEEP_FOR {
        let least = seconds(MIN_KEEP_FOR);
        return Err(Cause::Invalid.of_field(
            "keep_for",
            format_args!("is {given} seconds, which is under a minute: give at least {least}"),
        ));
    }
    millis("keep_for", given).map(Some)
}
