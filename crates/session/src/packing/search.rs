//! Finds a session's items by their bin, their id or a part of their id.

use super::PackingSession;

/// One search compares at most about this many bytes of ids, so that the session's other requests
/// do not wait long.
const MAX_BYTES_SEARCHED: usize = 4 << 20;
/// Each item counts as this many bytes towards `MAX_BYTES_SEARCHED`, in addition to its id.
const BYTES_PER_ITEM: usize = 32;
pub const MAX_ITEMS_SEARCHED: usize = MAX_BYTES_SEARCHED / BYTES_PER_ITEM;

/// An item must pass every condition that is given.
#[derive(Clone, Copy, Debug, Default)]
pub struct ItemFilter<'a> {
    pub bin: Option<u64>,
    pub id: Option<&'a str>,
    /// A part of the id. The letters A to Z match in either case.
    pub search: Option<&'a str>,
    pub newest_first: bool,
    /// Only the items that come after this index in the requested order.
    pub after: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Found {
    pub indexes: Vec<usize>,
    /// The last index that was looked at, if the search stopped at its limit of work.
    pub stopped_at: Option<usize>,
}

impl PackingSession {
    pub fn index_of(&self, id: &str) -> Option<usize> {
        self.placed.index_of(id)
    }

    /// Returns the first items that pass the filter, up to `limit` of them.
    pub fn find_items(&self, filter: ItemFilter, limit: usize) -> Found {
        let wanted = filter.search.map(str::to_ascii_lowercase);
        let mut candidates = self.candidates(filter).peekable();
        let Some(wanted) = wanted.filter(|text| !text.is_empty()) else {
            return Found { indexes: candidates.take(limit).collect(), stopped_at: None };
        };
        let (mut found, mut bytes, mut id) = (Found::default(), 0, String::new());
        while found.indexes.len() < limit
            && let Some(index) = candidates.next()
        {
            id.clear();
            id.push_str(self.items().id(index).unwrap_or_default());
            id.make_ascii_lowercase();
            if id.len() >= wanted.len() && id.contains(&wanted) {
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

    /// The indexes that pass every condition except `search`, in the requested order.
    fn candidates(&self, filter: ItemFilter) -> Box<dyn Iterator<Item = usize> + '_> {
        let count = self.items().len();
        let after = filter.after.map(|index| usize::try_from(index).unwrap_or(usize::MAX));
        let range = match after {
            None => 0..count,
            Some(index) if filter.newest_first => 0..index.min(count),
            Some(index) => index.saturating_add(1).min(count)..count,
        };
        let in_order: Box<dyn DoubleEndedIterator<Item = usize>> = match (filter.id, filter.bin) {
            (Some(id), bin) => Box::new(self.index_of(id).into_iter().filter(move |index| {
                range.contains(index)
                    && bin.is_none_or(|bin| self.items().placement(*index).bin == bin)
            })),
            (None, Some(bin)) => {
                let indexes = self.items_in_bin(bin).unwrap_or_default();
                let [first, end] = [range.start, range.end]
                    .map(|bound| indexes.partition_point(|&index| index < bound));
                Box::new(indexes[first..end].iter().copied())
            }
            (None, None) => Box::new(range),
        };
        if filter.newest_first { Box::new(in_order.rev()) } else { in_order }
    }
}
