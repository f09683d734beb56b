//! Remembers jobs that found no room on a cluster, so that larger jobs need no search.

use crate::scheduling::Millis;
use crate::scheduling::topology::{HostNeed, Shapes};

/// Each job is compared with all that are remembered, so the list must stay short.
const MAX_REMEMBERED: usize = 64;

/// The needs, with their durations, that are known to have no room in one schedule.
#[derive(Default)]
pub(super) struct NeedsWithoutRoom(Vec<(HostNeed, Millis)>);

impl NeedsWithoutRoom {
    /// Returns what `has_room` says, but does not call it if a job that needs no more has failed.
    pub fn check(
        &mut self,
        shapes: &Shapes,
        duration: Millis,
        has_room: impl FnOnce() -> bool,
    ) -> bool {
        let Shapes::OnHosts(need) = shapes else { return has_room() };
        if self.0.iter().any(|(known, shortest)| duration >= *shortest && need.is_at_least(known)) {
            return false;
        }
        let fits = has_room();
        if !fits {
            self.0.retain(|(known, longer)| !(*longer >= duration && known.is_at_least(need)));
            self.0.truncate(MAX_REMEMBERED - 1);
            self.0.push((need.clone(), duration));
        }
        fits
    }
}
