//! A launcher's lease, and the list of a session's leases.

use std::collections::BTreeSet;
use std::sync::Arc;

use packline_api::LeaseView;
use packline_core::scheduling::{Job, Launcher, Millis};

use crate::numbers::seconds;

const HEARTBEATS_PER_TIMEOUT: Millis = 6;

/// A lease's place in its session's list. A new lease takes the place of one that has ended, so the
/// list does not grow with the session's history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LeaseNumber(pub u64);

/// The right to run the jobs of a host, of a whole mesh, or of one owner on a mesh.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lease {
    pub number: LeaseNumber,
    pub key: Arc<str>,
    pub process: Arc<str>,
    pub launcher: Launcher,
    pub state: LeaseState,
    /// The `host_timeout` that the launcher was last told. A shorter setting holds only once the
    /// launcher knows of it.
    pub timeout: Millis,
    /// The wall time at which the launcher was last seen. A heartbeat alone does not store it.
    pub last_seen: Millis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum LeaseState {
    Held,
    /// A host's launcher has left. Its jobs wait for another, until the timeout.
    Released,
    /// The lease is over. If it names a host, that host is down.
    Ended,
}

impl Lease {
    pub(super) fn heartbeat(&self) -> Millis {
        self.timeout / HEARTBEATS_PER_TIMEOUT
    }

    /// Whether this launcher and `other` would run some of the same jobs.
    pub(super) fn overlaps(&self, other: &Launcher) -> bool {
        let owners = self.launcher.owner.as_ref().zip(other.owner.as_ref());
        self.launcher.host == other.host && owners.is_none_or(|(own, other)| own == other)
    }

    pub(super) fn covers(&self, job: &Job, part: u32) -> bool {
        let Launcher { host, owner, .. } = &self.launcher;
        host.as_ref() == job.run_areas().parts().get(part as usize).map(|part| &part.host)
            && (owner.is_none() || *owner == job.request.owner)
    }

    pub(super) fn view(&self) -> LeaseView {
        LeaseView {
            host: self.launcher.host.clone(),
            owner: self.launcher.owner.clone(),
            process: self.process.clone(),
            heartbeat: seconds(self.heartbeat()),
            host_timeout: seconds(self.timeout),
            _non_exhaustive: (),
        }
    }
}

#[derive(Default)]
pub struct Leases {
    /// In the order of their numbers, which have no gaps.
    all: Vec<Lease>,
    unstored: BTreeSet<LeaseNumber>,
}

impl Leases {
    /// Returns `None` unless `all` are numbered from 0 in order.
    pub fn restore(all: Vec<Lease>) -> Option<Self> {
        let is_in_order = (0..).zip(&all).all(|(number, lease)| lease.number.0 == number);
        is_in_order.then(|| Self { all, unstored: BTreeSet::new() })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Lease> {
        self.all.iter()
    }

    /// The leases whose jobs are expected to be claimed.
    pub fn live(&self) -> impl Iterator<Item = &Lease> {
        self.iter().filter(|lease| lease.state != LeaseState::Ended)
    }

    pub fn held_with_key(&self, key: &str) -> impl Iterator<Item = &Lease> {
        self.iter().filter(move |lease| lease.state == LeaseState::Held && *lease.key == *key)
    }

    /// Returns the number for a new lease. A host keeps its number as long as it exists.
    pub fn number_for(&self, host: &Option<Arc<str>>) -> LeaseNumber {
        let of_host = self.iter().find(|lease| host.is_some() && lease.launcher.host == *host);
        let is_vacant =
            |lease: &&Lease| lease.state == LeaseState::Ended && lease.launcher.host.is_none();
        let reused = of_host.or_else(|| self.iter().find(is_vacant));
        reused.map_or(LeaseNumber(self.all.len() as u64), |lease| lease.number)
    }

    pub fn set(&mut self, lease: Lease) {
        self.unstored.insert(lease.number);
        match self.all.get_mut(lease.number.0 as usize) {
            Some(place) => *place = lease,
            None => self.all.push(lease),
        }
    }

    pub fn note_seen(&mut self, number: LeaseNumber, time: Millis) {
        if let Some(lease) = self.all.get_mut(number.0 as usize) {
            lease.last_seen = lease.last_seen.max(time);
        }
    }

    pub fn take_unstored(&mut self) -> Vec<Lease> {
        let numbers = std::mem::take(&mut self.unstored);
        numbers.into_iter().map(|number| self.all[number.0 as usize].clone()).collect()
    }
}
