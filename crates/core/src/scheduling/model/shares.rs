//! The part of a machine within which each owner is promised starts.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Owner;
use crate::scheduling::topology::matches_pattern;

/// The most entries in [`Shares`].
pub const MAX_SHARES: usize = 1_000;

/// The most entries in [`Shares`] that have a `*`.
pub const MAX_SHARE_PATTERNS: usize = 16;

/// For each owner, the most processors that its reservations may hold at a time. A job that alone is
/// larger is booked when its owner holds nothing else. Borrowed processors do not count.
///
/// ```
/// # use packline_core as packline;
/// # use packline::scheduling::{topology::*, *};
/// let shares = Shares::new([("*".into(), 4)]);
/// let settings = SchedulerSettings { algorithm: Algorithm::Flexible, shares, ..Default::default() };
/// let mut scheduler = Scheduler::new(Topology::open(&[8])?, settings, 0)?;
/// let job_of = |owner: &str| JobRequest {
///     owner: Some(owner.into()),
///     preemptible: true,
///     ..JobRequest::new(Demand::Count(4), 3_600_000)
/// };
///
/// scheduler.submit(&job_of("ana"))?;
/// let second = scheduler.submit(&job_of("ana"))?;
/// assert_eq!((second.promised_start, second.is_borrowing()), (3_600_000, true));
///
/// // A newcomer waits only for the notice.
/// assert_eq!(scheduler.submit(&job_of("ben"))?.promised_start, 30_000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shares {
    by_name: Arc<BTreeMap<Arc<str>, u32>>,
    /// The names that have a `*`, the longest first.
    patterns: Arc<[Arc<str>]>,
}

impl Shares {
    /// Creates shares from owners' names, in which `*` stands for any characters. Each owner that
    /// matches a pattern has a share of its own.
    pub fn new(shares: impl IntoIterator<Item = (Arc<str>, u32)>) -> Self {
        let by_name = BTreeMap::from_iter(shares);
        let mut patterns =
            Vec::from_iter(by_name.keys().filter(|name| name.contains('*')).cloned());
        patterns.sort_by_key(|pattern| std::cmp::Reverse(pattern.len()));
        Self { by_name: by_name.into(), patterns: patterns.into() }
    }

    /// Returns the share for the owner's name, or else for the longest pattern that the name
    /// matches. Jobs without an owner match only `*`.
    pub fn of(&self, owner: &Owner) -> Option<u32> {
        let name = owner.as_deref().unwrap_or_default();
        let pattern = || self.patterns.iter().find(|pattern| matches_pattern(pattern, name));
        self.by_name.get(name).or_else(|| self.by_name.get(pattern()?)).copied()
    }

    /// Returns the names and their shares, in order of name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Arc<str>, u32)> {
        self.by_name.iter().map(|(name, &share)| (name, share))
    }

    /// Whether no owner has a share.
    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty()
    }

    pub(super) fn are_too_many(&self) -> bool {
        self.by_name.len() > MAX_SHARES || self.patterns.len() > MAX_SHARE_PATTERNS
    }
}
