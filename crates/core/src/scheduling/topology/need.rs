//! What a job needs from the hosts of a cluster.

use std::sync::Arc;

use super::hosts::{Host, MAX_HOST_PROCESSORS};
use super::pattern::matches_pattern;
use super::resources::Resources;

/// The parts of a job, and the hosts that may hold them. The value is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HostNeed {
    /// The processors that the job asked for.
    pub processors: u32,
    pub split: Split,
    /// What each part needs besides its processors.
    pub resources: Resources,
    pub filter: HostFilter,
}

/// How a job is divided among hosts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Split {
    /// This many equal parts, each inside one host. Several may share a host.
    Parts(u32),
    /// Each part is a whole host. Together they may have more processors than the job asked for,
    /// but no more than `at_most`.
    WholeHosts { at_most: u32 },
}

impl Split {
    /// No host is taken needlessly, so the job gets less than one host more than it asked for.
    pub fn whole_hosts(processors: u32) -> Self {
        Self::WholeHosts { at_most: processors.saturating_add(MAX_HOST_PROCESSORS - 1) }
    }
}

impl HostNeed {
    /// Returns the processors of one part on this host.
    pub fn part_size_on(&self, host: &Host) -> u32 {
        match self.split {
            Split::Parts(count) => self.processors / count,
            Split::WholeHosts { .. } => host.processors,
        }
    }

    /// Whether there can be no room for this need where there is none for `other`.
    pub fn is_at_least(&self, other: &Self) -> bool {
        (self.split, &self.filter) == (other.split, &other.filter)
            && self.processors >= other.processors
            && self.resources.covers(&other.resources)
    }
}

/// A job's `only_hosts`, arranged for quick tests.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct HostFilter {
    /// The entries without a `*`, sorted.
    names: Arc<[Arc<str>]>,
    patterns: Arc<[Arc<str>]>,
}

impl HostFilter {
    pub fn new(only_hosts: &[Arc<str>]) -> Self {
        let (patterns, mut names): (Vec<_>, Vec<_>) =
            only_hosts.iter().cloned().partition(|entry| entry.contains('*'));
        names.sort_unstable();
        Self { names: names.into(), patterns: patterns.into() }
    }

    pub fn names(&self) -> &[Arc<str>] {
        &self.names
    }

    pub fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    pub fn allows(&self, host: &Host) -> bool {
        self.names.is_empty() && self.patterns.is_empty()
            || self.names.binary_search(&host.name).is_ok()
            || self.patterns.iter().any(|pattern| matches_pattern(pattern, &host.name))
    }
}
