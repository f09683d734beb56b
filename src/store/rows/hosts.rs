//! The rows of `host_lists` and `leases`.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use packline_core::scheduling::topology::{Host, Resources, Topology};
use packline_core::scheduling::{Launcher, Millis};
use packline_session::{Lease, LeaseNumber, LeaseState, SessionKey};
use parking_lot::Mutex;

use super::json::to_json;
use crate::store::table::row;

/// The lists of hosts that were parsed last. A session's summary is read for each of its commits that
/// is streamed, and parsing thousands of hosts takes milliseconds.
static PARSED: Mutex<VecDeque<(Arc<str>, Topology)>> = Mutex::new(VecDeque::new());
const PARSED_KEPT: usize = 8;
/// A shorter list is parsed each time, so that it displaces no long one.
const MIN_BYTES_TO_KEEP: usize = 4096;

row!(HostListRow in "host_lists", key 1, upsert true {
    session: SessionKey,
    host_count: u64,
    processors: u32,
    hosts: Arc<str>,
});

row!(LeaseRow in "leases", key 2, upsert true {
    session: SessionKey,
    lease: LeaseNumber,
    lease_key: Arc<str>,
    process: Arc<str>,
    host: Option<Arc<str>>,
    owner: Option<Arc<str>>,
    needs_command: bool,
    state: LeaseState,
    timeout_ms: Millis,
    last_seen_ms: Millis,
});

/// Amounts in thousandths, by name.
pub type StoredResources = BTreeMap<Arc<str>, u64>;

pub fn stored_resources(resources: &Resources) -> StoredResources {
    resources.iter().map(|(name, amount)| (name.clone(), amount)).collect()
}

impl HostListRow {
    /// Returns `None` for a mesh without hosts.
    pub fn new(session: SessionKey, topology: &Topology) -> Option<Self> {
        let hosts = topology.hosts()?;
        #[deny(unused_variables)]
        let stored = |Host { name, processors, resources, _non_exhaustive: () }: &Host| {
            (name.clone(), *processors, stored_resources(resources))
        };
        let rows = Vec::from_iter(hosts.rows().iter().map(|row| row.as_ref().map(stored)));
        let host_count = hosts.iter().count() as u64;
        Some(Self { session, host_count, processors: hosts.processors(), hosts: to_json(&rows) })
    }

    pub(super) fn topology(&self) -> Option<Topology> {
        if self.hosts.len() < MIN_BYTES_TO_KEEP {
            return self.parse();
        }
        if let Some((_, known)) = PARSED.lock().iter().find(|(json, _)| *json == self.hosts) {
            return Some(known.clone());
        }
        let (topology, mut parsed) = (self.parse()?, PARSED.lock());
        parsed.truncate(PARSED_KEPT - 1);
        parsed.push_front((self.hosts.clone(), topology.clone()));
        Some(topology)
    }

    fn parse(&self) -> Option<Topology> {
        let stored: Vec<Option<(Arc<str>, u32, StoredResources)>> =
            serde_json::from_str(&self.hosts).ok()?;
        let host = |(name, processors, resources)| {
            Resources::new(resources)
                .map(|resources| Host { resources, ..Host::new(name, processors) })
        };
        let rows: Result<_, _> = stored.into_iter().map(|row| row.map(host).transpose()).collect();
        Topology::of_hosts(rows.ok()?).ok()
    }
}

impl LeaseRow {
    #[deny(unused_variables)]
    pub fn new(session: SessionKey, lease: &Lease) -> Self {
        let Lease { number, key, process, launcher, state, timeout, last_seen } = lease.clone();
        let Launcher { host, owner, needs_command, _non_exhaustive: () } = launcher;
        Self {
            session,
            lease: number,
            lease_key: key,
            process,
            host,
            owner,
            needs_command,
            state,
            timeout_ms: timeout,
            last_seen_ms: last_seen,
        }
    }

    pub fn into_lease(self) -> Lease {
        let Self { host, owner, needs_command, process, state, .. } = self;
        Lease {
            number: self.lease,
            key: self.lease_key,
            process,
            launcher: Launcher { host, owner, needs_command, _non_exhaustive: () },
            state,
            timeout: self.timeout_ms,
            last_seen: self.last_seen_ms,
        }
    }
}
