//! Launchers come and go: taking, releasing and losing a lease, and what that does to a host.
//!
//! Leases go by the wall clock, even on a mesh whose clock is manual. The caller receives the
//! heartbeats, and [passes them on](MeshSession::note_seen) before it asks for a decision.

use std::sync::Arc;

use packline_api::{Event, LeaseRequest, LeaseView, Subject};
use packline_core::scheduling::{HostRefusal, Launcher, Millis, OutageMode, OutageRequest, Owner};

use super::{Lease, LeaseNumber, LeaseState, MeshSession, fields};
use crate::numbers::seconds;
use crate::{Cause, RequestRefusal};

const KEY_LENGTHS: std::ops::RangeInclusive<usize> = 16..=64;
/// Another launcher may take a lease whose holder has missed this many heartbeats.
const MISSED_HEARTBEATS: Millis = 3;
/// Each host that goes down may move every waiting job, so one call ends only this many leases.
const MAX_ENDED_AT_ONCE: usize = 8;

pub const LEASE_TAKEN: &str = "lease.taken";
pub const LEASE_RELEASED: &str = "lease.released";
pub const LEASE_ENDED: &str = "lease.ended";

/// A checked request for a lease.
#[derive(Clone, Debug)]
pub struct WantedLease {
    key: Arc<str>,
    process: Arc<str>,
    launcher: Launcher,
    replaces: Option<Arc<str>>,
}

impl WantedLease {
    /// `owner` limits the lease to that owner's jobs.
    #[deny(unused_variables)]
    pub fn new(key: &str, request: LeaseRequest, owner: Owner) -> Result<Self, RequestRefusal> {
        let LeaseRequest { host, process, needs_command, replaces, _non_exhaustive: () } = request;
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        if !KEY_LENGTHS.contains(&key.len()) || !key.chars().all(is_allowed) {
            let complaint =
                "is not a lease's key: give 16 to 64 random letters, digits, '-' or '_'";
            return Err(Cause::Invalid.of_field("key", complaint));
        }
        fields::process(&process)?;
        let launcher = Launcher { host, owner, needs_command, _non_exhaustive: () };
        Ok(Self { key: key.into(), process, launcher, replaces })
    }
}

impl MeshSession {
    /// Returns the lease if the request is a mere heartbeat, which changes nothing that is stored.
    pub fn held_lease(&self, wanted: &WantedLease) -> Option<(LeaseNumber, LeaseView)> {
        let is_same = |lease: &&Lease| {
            (&lease.process, &lease.launcher, lease.timeout)
                == (&wanted.process, &wanted.launcher, self.settings.host_timeout)
        };
        let lease = self.leases.held_with_key(&wanted.key).find(is_same)?;
        Some((lease.number, lease.view()))
    }

    pub fn note_seen(&mut self, lease: LeaseNumber, time: Millis) {
        self.leases.note_seen(lease, time);
    }

    /// Gives the launcher a lease, unless another launcher that seems alive runs the same jobs. A
    /// host that was down is then up again.
    pub fn take_lease(
        &mut self,
        wanted: &WantedLease,
        now: Millis,
    ) -> Result<LeaseView, RequestRefusal> {
        if let Some((_, view)) = self.held_lease(wanted) {
            return Ok(view);
        }
        let WantedLease { key, process, launcher, replaces: _ } = wanted.clone();
        self.check_lease_host(&launcher)?;
        let rivals = self.leases.live().filter(|lease| lease.overlaps(&launcher));
        let rivals = Vec::from_iter(rivals.cloned());
        if let Some(holder) = rivals.iter().find(|lease| !self.may_be_replaced(lease, wanted, now))
        {
            return Err(held_error(holder));
        }
        for rival in rivals {
            let is_other_holder = rival.state == LeaseState::Held && rival.key != key;
            let ended = Lease { state: LeaseState::Ended, ..rival };
            if is_other_holder {
                self.push_lease_event(LEASE_ENDED, &ended);
            }
            self.leases.set(ended);
        }
        let lease = Lease {
            number: self.leases.number_for(&launcher.host),
            key,
            process,
            launcher,
            state: LeaseState::Held,
            timeout: self.settings.host_timeout,
            last_seen: now,
        };
        self.change_lease(LEASE_TAKEN, &lease);
        let down = self
            .scheduler
            .outages()
            .find(|outage| outage.mode == OutageMode::Down && outage.host == lease.launcher.host);
        if let Some(index) = down.map(|outage| outage.index) {
            self.scheduler.remove_outage(index)?;
            self.collect_changes();
        }
        Ok(lease.view())
    }

    /// Releases the leases with this key. With an `owner`, only that owner's leases count.
    pub fn release_lease(&mut self, key: &str, owner: &Owner, now: Millis) {
        let is_own = |lease: &&Lease| owner.is_none() || lease.launcher.owner == *owner;
        for lease in Vec::from_iter(self.leases.held_with_key(key).filter(is_own).cloned()) {
            let has_host = lease.launcher.host.is_some();
            let state = if has_host { LeaseState::Released } else { LeaseState::Ended };
            self.change_lease(LEASE_RELEASED, &Lease { state, last_seen: now, ..lease });
        }
    }

    /// Ends leases that had lapsed by `now`, and takes their hosts down. Returns when the next lease
    /// lapses unless its launcher is seen, or `now` if the call should be repeated.
    pub fn end_lapsed_leases(&mut self, now: Millis) -> Result<Millis, RequestRefusal> {
        let setting = self.settings.host_timeout;
        let timeout = |lease: &Lease| lease.timeout.max(setting);
        let lapse = |lease: &Lease| self.unseen_since(lease) + timeout(lease);
        let next_lapse = self.leases.live().map(lapse).min().unwrap_or(Millis::MAX);
        let lapsed = self.leases.live().filter(|lease| lapse(lease) <= now);
        for lease in Vec::from_iter(lapsed.take(MAX_ENDED_AT_ONCE).cloned()) {
            if let Some(host) = lease.launcher.host.clone() {
                let reason =
                    format!("its launcher was not seen for {} s", seconds(timeout(&lease)));
                self.scheduler.add_outage(&OutageRequest {
                    reason: Some(reason.into()),
                    ..OutageRequest::of_host(host, OutageMode::Down)
                })?;
            }
            self.change_lease(LEASE_ENDED, &Lease { state: LeaseState::Ended, ..lease });
            self.collect_changes();
        }
        Ok(next_lapse.max(now))
    }

    /// Ends the leases of the hosts that are gone, and frees their numbers.
    pub(super) fn end_leases_of_dropped_hosts(&mut self) {
        let Some(hosts) = self.settings.topology.hosts() else { return };
        let is_dropped = |lease: &&Lease| {
            lease.launcher.host.as_ref().is_some_and(|name| hosts.row_of(name).is_none())
        };
        for lease in Vec::from_iter(self.leases.iter().filter(is_dropped).cloned()) {
            if lease.state == LeaseState::Held {
                self.push_lease_event(LEASE_ENDED, &lease);
            }
            self.leases.set(Lease {
                state: LeaseState::Ended,
                launcher: Launcher::default(),
                ..lease
            });
        }
        self.update_scheduler_launchers();
    }

    pub(super) fn update_scheduler_launchers(&mut self) {
        let launchers = self.leases.live().map(|lease| lease.launcher.clone());
        self.scheduler.set_launchers(launchers.collect());
    }

    fn check_lease_host(&self, launcher: &Launcher) -> Result<(), RequestRefusal> {
        match (self.settings.topology.hosts(), &launcher.host) {
            (None, None) => Ok(()),
            (None, Some(_)) => Err(HostRefusal::NeedsHosts { field: "host" }.into()),
            (Some(_), None) => Err(Cause::Invalid
                .of_field("host", "is missing: a session of hosts has a launcher for each host")),
            (Some(_), Some(_)) if launcher.owner.is_some() => Err(Cause::Forbidden.with_detail(
                "a host's launcher runs everyone's jobs: that needs the role launcher or admin",
            )),
            (Some(hosts), Some(name)) if hosts.row_of(name).is_none() => {
                Err(HostRefusal::UnknownHost { field: "host", name: name.clone() }.into())
            }
            (Some(_), Some(_)) => Ok(()),
        }
    }

    /// Whether the wanted lease may take the place of this one.
    fn may_be_replaced(&self, lease: &Lease, wanted: &WantedLease, now: Millis) -> bool {
        let is_silent = self.unseen_since(lease) + MISSED_HEARTBEATS * lease.heartbeat() <= now;
        match (&lease.launcher.owner, &wanted.launcher.owner) {
            (Some(_), None) => true,
            // One owner's launcher must not put out the launcher of all.
            (None, Some(_)) => false,
            _ => {
                lease.state != LeaseState::Held
                    || lease.key == wanted.key
                    || wanted.replaces.as_ref() == Some(&lease.process)
                    || is_silent
            }
        }
    }

    /// Since when the launcher could have been heard, and was not.
    fn unseen_since(&self, lease: &Lease) -> Millis {
        lease.last_seen.max(self.reachable_since)
    }

    fn change_lease(&mut self, event_type: &str, lease: &Lease) {
        self.push_lease_event(event_type, lease);
        self.leases.set(lease.clone());
        self.update_scheduler_launchers();
    }

    fn push_lease_event(&mut self, event_type: &str, lease: &Lease) {
        let subject = Some(Subject::Lease(lease.view()));
        self.push_event(Event { subject, ..Event::new(event_type, self.actor.clone()) });
    }
}

fn held_error(holder: &Lease) -> RequestRefusal {
    let jobs = match &holder.launcher {
        Launcher { host: Some(host), .. } => format!("the jobs of host {host:?}"),
        Launcher { owner: Some(owner), .. } => format!("the jobs of {owner:?}"),
        _ => "all jobs of this session".to_owned(),
    };
    let mut refusal = Cause::LeaseHeld.with_detail(format!(
        "the launcher {:?} already runs {jobs}: stop it first",
        holder.process
    ));
    refusal.data.process = Some(holder.process.clone());
    refusal
}
