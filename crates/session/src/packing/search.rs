//! Finds a session's items by their bin, their id or a part of their id.

use std::ops::Range;
use std::sync::Arc;

use super::PackingSession;

/// One search compares at most about this many bytes of ids, so that the session's other requests
/// do not wait long.
const MAX_BYTES_SEARCHED: usize = 4 << 20;
/// Each item counts as this many bytes towards `MAX_BYTES_SEARCHED`, in addition to its id.
const BYTES_PER_ITEM: usize = 32;
pub const MAX_ITEMS_SEARCHED: usize = MAX_BYTES_SEARCHED / BYTES_PER_ITEM;

/// The direction of a list of numbered entries, and where a page of it begins.
#[derive(Clone, Copy, Debug, Default)]
pub struct ListOrder {
    pub newest_first: bool,
    /// Only the entries that come after this number in that direction.
    pub after: Option<u64>,
}

impl ListOrder {
    /// The numbers that the list may hold.
    pub fn range(self) -> Range<u64> {
        match self.after {
            None => 0..u64::MAX,
            Some(number) if self.newest_first => 0..number,
            Some(number) => number.saturating_add(1)..u64::MAX,
        }
    }

    /// Puts entries that are in ascending order in the list's direction.
    pub fn arrange<T>(
        self,
        mut ascending: impl DoubleEndedIterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || match self.newest_first {
            true => ascending.next_back(),
            false => ascending.next(),
        })
    }
}

/// An item must pass every condition that is given.
#[derive(Clone, Debug, Default)]
pub struct ItemFilter {
    pub bin: Option<u64>,
    pub id: Option<Arc<str>>,
    /// A part of the id. The letters A to Z match in either case.
    pub search: Option<String>,
    pub order: ListOrder,
}

impl ItemFilter {
    /// Returns the test of an id against `search`, unless every item passes it.
    pub fn searcher(&self) -> Option<impl FnMut(&str) -> bool + use<>> {
        let wanted = self.search.as_deref().filter(|text| !text.is_empty())?.to_ascii_lowercase();
        let mut lowercase = String::new();
        Some(move |id: &str| {
            id.clone_into(&mut lowercase);
            lowercase.make_ascii_lowercase();
            lowercase.len() >= wanted.len() && lowercase.contains(&wanted)
        })
    }
}

#[derive(Debug, Default)]
pub struct Found {
    pub indexes: Vec<u64>,
    /// The last index that was looked at, if the search stopped at its limit of work.
    pub stopped_at: Option<u64>,
}

impl PackingSession {
    /// The index of the item in an open bin that has this id.
    pub fn index_of(&self, id: &str) -> Option<u64> {
        self.placed.index_of(id)
    }

    /// Returns the first items in open bins that pass the filter, up to `limit` of them.
    pub fn find_items(&self, filter: &ItemFilter, limit: usize) -> Found {
        let mut candidates = filter.order.arrange(self.candidates(filter)).peekable();
        let Some(mut is_match) = filter.searcher() else {
            return Found { indexes: candidates.take(limit).collect(), stopped_at: None };
        };
        let (mut found, mut bytes) = (Found::default(), 0);
        while found.indexes.len() < limit
            && let Some(index) = candidates.next()
        {
            let id = self.items().id(index).unwrap_or_default();
            if is_match(id) {
                found.indexes.push(index);
            }
            bytes += BYTES_PER_ITEM + id.len();
            if bytes >= MAX_BYTES_SEARCHED {
                found.stopped_at = candidates.peek().map(|_| index);
                break;
            }
        }
        found
    }

    /// The indexes that pass every condition except `search`, in ascending order.
    fn candidates(&self, filter: &ItemFilter) -> Box<dyn DoubleEndedIterator<Item = u64> + '_> {
        let range = filter.order.range();
        match (&filter.id, filter.bin) {
            (Some(id), bin) => Box::new(self.index_of(id).into_iter().filter(move |index| {
                let its_bin = self.items().placement(*index).map(|placement| placement.bin);
                range.contains(index) && (bin.is_none() || its_bin == bin)
            })),
            (None, Some(bin)) => {
                let indexes = self.placed.bin(bin).map_or(&[][..], |bin| &bin.items);
                let [first, end] = [range.start, range.end]
                    .map(|bound| indexes.partition_point(|&index| index < bound));
                Box::new(indexes[first..end].iter().copied())
            }
            (None, None) => Box::new(self.items().indexes(range)),
        }
    }
}
