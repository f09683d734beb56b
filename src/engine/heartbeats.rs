//! When each launcher was last seen, and when each session's leases must next be checked. None of
//! this is stored, so it outlasts a session's eviction but not the process.

use std::collections::{BTreeMap, HashMap, HashSet};

use packline_core::scheduling::Millis;
use packline_session::{LeaseNumber, MeshSession, SessionKey};
use parking_lot::Mutex;

use crate::store::{self, Heartbeat, LeasedSession, Store};

/// A check that has not been carried out in this time is asked for again.
const CHECK_AGAIN_AFTER: Millis = 1_000;

#[derive(Default)]
pub struct Heartbeats(Mutex<State>);

#[derive(Default)]
struct State {
    sessions: HashMap<SessionKey, Watch>,
    /// The heartbeats that the other replicas have yet to be told of.
    unshared: BTreeMap<(SessionKey, LeaseNumber), Millis>,
}

#[derive(Default)]
struct Watch {
    last_seen: HashMap<LeaseNumber, Millis>,
    last_check: Millis,
    next_check: Millis,
}

impl State {
    fn note(&mut self, Heartbeat { session, lease, seen_ms }: Heartbeat) {
        let last_seen =
            self.sessions.entry(session).or_default().last_seen.entry(lease).or_default();
        *last_seen = seen_ms.max(*last_seen);
    }
}

impl Heartbeats {
    pub fn note(&self, session: SessionKey, lease: LeaseNumber, now: Millis) {
        let mut state = self.0.lock();
        state.note(Heartbeat { session, lease, seen_ms: now });
        state.unshared.insert((session, lease), now);
    }

    /// Tells a session when its launchers were last seen.
    pub fn update_last_seen(&self, session: SessionKey, mesh: &mut MeshSession) {
        if let Some(watch) = self.0.lock().sessions.get(&session) {
            watch.last_seen.iter().for_each(|(&lease, &time)| mesh.note_seen(lease, time));
        }
    }

    /// Lets the other replicas see the heartbeats that have arrived since the last call.
    pub async fn share(&self, store: &Store) -> store::Result<()> {
        let unshared = std::mem::take(&mut self.0.lock().unshared);
        let row = |(&(session, lease), &seen_ms)| Heartbeat { session, lease, seen_ms };
        let shared = store.share_heartbeats(unshared.iter().map(row).collect()).await;
        if shared.is_err() {
            let mut state = self.0.lock();
            let newer = std::mem::replace(&mut state.unshared, unshared);
            state.unshared.extend(newer);
        }
        shared
    }

    /// Learns of the heartbeats that other replicas have received for this session.
    pub async fn fetch(&self, store: &Store, session: SessionKey) -> store::Result<()> {
        let shared = store.shared_heartbeats(session).await?;
        let mut state = self.0.lock();
        shared.into_iter().for_each(|heartbeat| state.note(heartbeat));
        Ok(())
    }

    /// Returns the `leased` sessions in which a lease may have lapsed, and forgets all
    /// sessions that are not among the `leased`.
    pub fn take_due(&self, mut leased: Vec<LeasedSession>, now: Millis) -> Vec<LeasedSession> {
        let sessions = &mut self.0.lock().sessions;
        let keys: HashSet<_> = leased.iter().map(|session| session.key).collect();
        sessions.retain(|key, _| keys.contains(key));
        leased.retain(|session| {
            let watch = sessions.entry(session.key).or_default();
            // The last check knew nothing of the leases that were taken since.
            let is_due = watch.next_check.min(watch.last_check + session.shortest_timeout) <= now;
            if is_due {
                (watch.last_check, watch.next_check) = (now, now + CHECK_AGAIN_AFTER);
            }
            is_due
        });
        leased
    }

    pub fn set_next_check(&self, session: SessionKey, time: Millis) {
        self.0.lock().sessions.entry(session).or_default().next_check = time;
    }
}
