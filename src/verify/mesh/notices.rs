//! Checks that no borrower is evicted without its full notice, unless its processors were lost.

use std::collections::{HashMap, HashSet};

use packline_core::scheduling::{JobIndex, Millis};
use packline_session::EventNumber;

use super::event_data::{EventData, millis};
use crate::verify::{Result, fault};

/// Follows a mesh's events in their order.
#[derive(Default)]
pub struct Notices {
    /// The `eviction_notice`, once an event has given it.
    setting: Option<Millis>,
    /// The notices from before that, each with its event and the time of its eviction.
    early: Vec<(Millis, EventNumber, Millis)>,
    /// For each running job: its attempt, and its `evict_at`.
    runs: HashMap<JobIndex, (u32, Option<Millis>)>,
    /// The evictions that came too soon, with their times.
    sudden: Vec<(EventNumber, Millis)>,
    /// When forced outages begin.
    times_of_force: HashSet<Millis>,
    /// When the settings last changed. A longer notice cannot reach the loans that must end sooner.
    last_change: Option<Millis>,
}

impl Notices {
    pub fn follow(
        &mut self,
        number: EventNumber,
        kind: &str,
        data: &EventData,
        has_launchers: bool,
    ) {
        let at = data.time();
        if let Some(settings) = &data.settings {
            (self.setting, self.last_change) = (settings.eviction_notice.map(millis), Some(at));
        }
        let forced = data.outage.iter().filter(|outage| outage.force);
        self.times_of_force.extend(forced.map(|outage| millis(outage.start)));
        let Some(job) = &data.job else { return };
        let index = JobIndex(job.index);
        match (kind, job.evict_at.map(millis)) {
            ("job.started", _) => _ = self.runs.insert(index, (job.attempt, None)),
            ("job.evicting", Some(evict_at)) => {
                self.runs.insert(index, (job.attempt, Some(evict_at)));
                let notice = evict_at.saturating_sub(at);
                match self.setting {
                    _ if !job.borrowed || self.last_change == Some(at) => {}
                    Some(setting) if notice >= setting => {}
                    Some(_) => self.sudden.push((number, evict_at)),
                    None => self.early.push((notice, number, evict_at)),
                }
            }
            ("job.evicted", _) => {
                let (attempt, evict_at) = self.runs.remove(&index).unwrap_or_default();
                let was_never_claimed = has_launchers && attempt == job.attempt;
                if evict_at != Some(at) && !was_never_claimed && !data.lost {
                    self.sudden.push((number, at));
                }
            }
            _ if job.outcome.is_some() => _ = self.runs.remove(&index),
            _ => {}
        }
    }

    /// `first_setting` is the `eviction_notice` that the session had before any change, if known.
    pub fn check(self, first_setting: Option<Millis>) -> Result<()> {
        let early = self.early.iter().filter(|(notice, ..)| Some(*notice) < first_setting);
        let mut sudden = early.map(|&(_, number, time)| (number, time)).chain(self.sudden);
        match sudden.find(|(_, time)| !self.times_of_force.contains(time)) {
            None => Ok(()),
            Some((number, _)) => {
                Err(fault(format!("event {number} evicts a job without its notice")))
            }
        }
    }

    pub fn has_seen_settings(&self) -> bool {
        self.last_change.is_some()
    }
}
