//! The hosts of a cluster.
//!
//! A job's `Areas` carry its hosts' names, so a past job shows them after its rows have gone to
//! other hosts. A host that is down is an outage, so its return restores promises as the end of a
//! drain does.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::region::Part;
use super::resources::Resources;

/// The most hosts in a cluster.
pub const MAX_HOSTS: usize = 4_096;

/// The most processors in one host.
pub const MAX_HOST_PROCESSORS: u32 = 1_024;

/// One machine of a cluster.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Host {
    /// The host's name, which is unique in its cluster.
    pub name: Arc<str>,
    /// How many processors the host has. They are numbered from 0.
    pub processors: u32,
    /// The host's resources other than processors.
    pub resources: Resources,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl Host {
    /// Creates a host that has only processors.
    pub fn new(name: impl Into<Arc<str>>, processors: u32) -> Self {
        Self { name: name.into(), processors, resources: Resources::default(), _non_exhaustive: () }
    }
}

/// Why some hosts do not make a cluster.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HostsError {
    /// There are more than [`MAX_HOSTS`].
    #[error("{0} hosts are too many: give at most {MAX_HOSTS}")]
    TooMany(usize),
    /// Two hosts have this name.
    #[error("the name {0:?} is used twice: give each host a name of its own")]
    Repeated(Arc<str>),
    /// The host of this name has no processors, or too many.
    #[error("host {0:?} cannot have {1} processors: give 1 to {MAX_HOST_PROCESSORS}")]
    Processors(Arc<str>, u32),
}

/// The hosts of a cluster. Each has a row, which it keeps as long as it exists. The value is cheap
/// to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hosts {
    /// The last row is not empty.
    rows: Arc<[Option<Host>]>,
    rows_by_name: Arc<BTreeMap<Arc<str>, u32>>,
    processors: u32,
}

impl Hosts {
    pub(super) fn new(mut rows: Vec<Option<Host>>) -> Result<Self, HostsError> {
        while rows.pop_if(|row| row.is_none()).is_some() {}
        if rows.len() > MAX_HOSTS {
            return Err(HostsError::TooMany(rows.len()));
        }
        let (mut rows_by_name, mut processors) = (BTreeMap::new(), 0);
        for (row, host) in (0..).zip(&rows) {
            let Some(host) = host else { continue };
            if !(1..=MAX_HOST_PROCESSORS).contains(&host.processors) {
                return Err(HostsError::Processors(host.name.clone(), host.processors));
            }
            if rows_by_name.insert(host.name.clone(), row).is_some() {
                return Err(HostsError::Repeated(host.name.clone()));
            }
            processors += host.processors;
        }
        Ok(Self { rows: rows.into(), rows_by_name: rows_by_name.into(), processors })
    }

    /// Returns the rows that another list of hosts would have. A host that is here already keeps
    /// its row, and a new host takes the lowest row that is then empty.
    pub fn rows_for(&self, hosts: Vec<Host>) -> Vec<Option<Host>> {
        let (mut rows, mut new_hosts) = (vec![None; self.rows.len()], Vec::new());
        for host in hosts {
            match self.row_of(&host.name).map(|row| &mut rows[row as usize]) {
                Some(row @ None) => *row = Some(host),
                _ => new_hosts.push(host),
            }
        }
        let mut new_hosts = new_hosts.into_iter();
        rows.iter_mut().filter(|row| row.is_none()).for_each(|row| *row = new_hosts.next());
        rows.extend(new_hosts.map(Some));
        rows
    }

    /// Returns each row's host, or `None` for a row whose host was dropped.
    pub fn rows(&self) -> &[Option<Host>] {
        &self.rows
    }

    /// Returns the hosts with their rows, in order of row.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &Host)> {
        (0..).zip(self.rows.iter()).filter_map(|(row, host)| Some((row, host.as_ref()?)))
    }

    /// Returns the host in a row.
    pub fn at(&self, row: u32) -> Option<&Host> {
        self.rows.get(row as usize)?.as_ref()
    }

    /// Returns the row of the host with this name.
    pub fn row_of(&self, name: &str) -> Option<u32> {
        self.rows_by_name.get(name).copied()
    }

    /// Returns the number of processors in all hosts.
    pub fn processors(&self) -> u32 {
        self.processors
    }

    /// Whether a part's host is still in its row, and still has the part's processors.
    pub fn contains(&self, part: &Part) -> bool {
        self.at(part.row).is_some_and(|host| {
            host.name == part.host && part.processors.iter().all(|run| run.end <= host.processors)
        })
    }
}
