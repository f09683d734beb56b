//! Tells new ids from the ids of past jobs, so that a busy mesh need not read the store for each
//! submit. Only a short hash of each id is kept, so an id that matches must still be looked up.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hasher};

use packline_core::scheduling::JobIndex;

/// This many hashes take 10 MB. A mesh that keeps more past jobs looks every id up.
const MAX_HASHES: usize = 1_000_000;
/// A mesh that is seldom used, or often loaded again, would gain nothing by reading its past ids.
const LOOKUPS_BEFORE_READING: u32 = 50;

pub struct PastIds {
    hashes: HashSet<u32>,
    known: Known,
}

/// Which of the stored jobs that are not in memory have their hashes in the set.
#[derive(Clone, Copy)]
enum Known {
    All,
    Before(JobIndex),
    /// None, and they are read after this many further lookups.
    NotYet(u32),
    Never,
}

impl Default for PastIds {
    fn default() -> Self {
        Self { hashes: HashSet::new(), known: Known::All }
    }
}

impl PastIds {
    /// For a mesh that has past jobs in the store.
    pub fn unread() -> Self {
        Self { hashes: HashSet::new(), known: Known::NotYet(LOOKUPS_BEFORE_READING) }
    }

    pub fn may_contain(&self, id: &str) -> bool {
        !matches!(self.known, Known::All) || self.hashes.contains(&hash(id))
    }

    /// Adds the id of a stored job.
    pub fn insert(&mut self, id: &str) {
        match self.known {
            Known::NotYet(_) | Known::Never => {}
            _ if self.hashes.len() < MAX_HASHES => drop(self.hashes.insert(hash(id))),
            // Many of the jobs may have been deleted by now.
            Known::All => *self = Self::unread(),
            Known::Before(_) => *self = Self { hashes: HashSet::new(), known: Known::Never },
        }
    }

    /// Counts a lookup in the store. Returns the job from which to read ids, if that is due.
    pub fn count_lookup(&mut self) -> Option<JobIndex> {
        self.known = match self.known {
            Known::NotYet(0) => Known::Before(JobIndex(0)),
            Known::NotYet(left) => Known::NotYet(left - 1),
            other => other,
        };
        if let Known::Before(first) = self.known { Some(first) } else { None }
    }

    /// Adds the ids that were read. `next` is the first job that was not read, if there may be one.
    pub fn add_page<'a>(&mut self, ids: impl Iterator<Item = &'a str>, next: Option<JobIndex>) {
        ids.for_each(|id| self.insert(id));
        if let Known::Before(_) = self.known {
            self.known = next.map_or(Known::All, Known::Before);
        }
    }
}

fn hash(id: &str) -> u32 {
    let mut hasher = DefaultHasher::new();
    hasher.write(id.as_bytes());
    hasher.finish() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_to_read(ids: &mut PastIds) -> Option<JobIndex> {
        (0..=LOOKUPS_BEFORE_READING).find_map(|_| ids.count_lookup())
    }

    #[test]
    fn every_id_may_be_past_until_all_pages_are_read() {
        let mut ids = PastIds::unread();
        assert_eq!(first_to_read(&mut ids), Some(JobIndex(0)));
        ids.add_page(["first"].into_iter(), Some(JobIndex(7)));
        ids.insert("ended meanwhile");
        assert!(ids.may_contain("new"));
        assert_eq!(ids.count_lookup(), Some(JobIndex(7)));

        ids.add_page(["last"].into_iter(), None);
        assert!(["first", "ended meanwhile", "last"].iter().all(|id| ids.may_contain(id)));
        assert!(!ids.may_contain("new"));
        assert_eq!(ids.count_lookup(), None);
    }

    #[test]
    fn a_full_set_is_read_again_and_given_up_if_the_store_has_as_many() {
        let full = || HashSet::from_iter(0..MAX_HASHES as u32);
        let mut ids = PastIds { hashes: full(), known: Known::All };
        ids.insert("one more");
        assert!(ids.hashes.is_empty() && ids.may_contain("one more"));
        assert_eq!(first_to_read(&mut ids), Some(JobIndex(0)));

        ids.hashes = full();
        ids.add_page(["one more"].into_iter(), None);
        assert!(ids.hashes.is_empty() && ids.may_contain("one more"));
        assert_eq!(first_to_read(&mut ids), None);
    }
}
