//! When this server could not have heard from launchers: it was not running, was frozen, or could not
//! use its database. Such time must not count against a launcher.

use packline_core::scheduling::Millis;
use parking_lot::Mutex;

/// How often [`Presence::note_present`] is called while all is well.
pub const NOTE_INTERVAL: Millis = 200;
/// A shorter absence is an ordinary delay on a busy machine.
const SHORTEST_ABSENCE: Millis = 250;
/// An absence counts if it takes this share of a timeout, which is half the time between two
/// heartbeats. If every short one counted, a busy server would never find that a host is down.
const ABSENCES_PER_TIMEOUT: Millis = 12;

pub struct Presence(Mutex<State>);

struct State {
    last_present: Millis,
    /// From the oldest to the newest, and each shorter than the one before. The first is the time
    /// before the server started.
    absences: Vec<Absence>,
}

struct Absence {
    length: Millis,
    end: Millis,
}

impl Presence {
    pub fn new(now: Millis) -> Self {
        let absences = vec![Absence { length: Millis::MAX, end: now }];
        Self(Mutex::new(State { last_present: now, absences }))
    }

    /// Records that the server is running, and has just had an answer from its database.
    pub fn note_present(&self, now: Millis) {
        let state = &mut self.0.lock();
        let length = state.absence_until(now);
        state.add(Absence { length, end: now });
        state.last_present = now;
    }

    /// Records that requests could not be carried out for this long, until now.
    pub fn note_stall(&self, length: Millis, now: Millis) {
        self.0.lock().add(Absence { length, end: now });
    }

    /// Returns the end of the last absence that matters to a session with this `host_timeout`.
    pub fn reachable_since(&self, timeout: Millis, now: Millis) -> Millis {
        let (state, least) = (self.0.lock(), SHORTEST_ABSENCE.max(timeout / ABSENCES_PER_TIMEOUT));
        // After a freeze, the caller may run before the absence is recorded.
        if state.absence_until(now) >= least {
            return now;
        }
        state.absences.iter().rfind(|absence| absence.length >= least).map_or(now, |last| last.end)
    }
}

impl State {
    fn absence_until(&self, now: Millis) -> Millis {
        now.saturating_sub(self.last_present).saturating_sub(NOTE_INTERVAL)
    }

    fn add(&mut self, absence: Absence) {
        if absence.length >= SHORTEST_ABSENCE {
            self.absences.retain(|earlier| earlier.length > absence.length);
            self.absences.push(absence);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_absence_counts_only_for_the_timeouts_that_it_endangers() {
        let presence = Presence::new(1_000);
        let since = |now| [3_000, 60_000].map(|timeout| presence.reachable_since(timeout, now));
        presence.note_present(1_300);
        assert_eq!(since(1_400), [1_000, 1_000]);

        // A freeze counts before and after it is recorded.
        assert_eq!(since(2_500), [2_500, 1_000]);
        presence.note_present(2_500);
        assert_eq!(since(2_600), [2_500, 1_000]);

        presence.note_stall(9_000, 2_650);
        presence.note_present(3_000);
        assert_eq!(since(3_100), [3_000, 2_650]);
    }
}
