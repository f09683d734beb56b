//! Chooses the ids under which a list's items are sent to a session on a server.
//!
//! If the session already holds an equal item, the new item is sent with that item's id, so the
//! server treats it as a retry and does not place it twice. Otherwise it gets an unused id. So a
//! second run is safe even after rows were corrected, moved or removed.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use packline_api::exact::{Decimal, Grid};
use packline_api::{ItemRequest, ItemView, Rotate};

/// Names are cut to these lengths, so that an id has room for the item's size and a suffix such as
/// `#2`.
const MAX_FILE_NAME_CHARS: usize = 100;
const MAX_NAME_CHARS: usize = 240;

/// The session's settings that decide whether two items are equal.
#[derive(Clone, Copy)]
pub struct ItemEquality {
    pub lengths: Grid,
    pub weights: Grid,
    pub rotate: Rotate,
}

/// An item that the session already holds: its id, and its size as placed.
type EarlierItem = (Arc<str>, Vec<Decimal>);
/// What equal items have in common: a name, the sides in order of length, the weight and the
/// group.
type EqualityKey = (String, Vec<Option<u64>>, Option<u64>, Option<Arc<str>>);

pub struct RetryIds {
    prefix: String,
    /// The text before the size in the id of an item that has no name.
    prefix_if_unnamed: String,
    equality: ItemEquality,
    /// Every id that is taken, and how many items have asked for it.
    taken: HashMap<Arc<str>, u64>,
    /// The items that the session held before this run.
    earlier: HashMap<EqualityKey, VecDeque<EarlierItem>>,
    /// The ids of the earlier items that an item of this list has been matched with.
    claimed: HashSet<Arc<str>>,
}

impl RetryIds {
    pub fn new(prefix: Option<String>, file_name: &str, equality: ItemEquality) -> Self {
        let file_name: String = file_name.chars().take(MAX_FILE_NAME_CHARS).collect();
        let prefix_if_unnamed = prefix.clone().unwrap_or_else(|| format!("{file_name}:"));
        let (prefix, (taken, earlier, claimed)) = (prefix.unwrap_or_default(), Default::default());
        Self { prefix, prefix_if_unnamed, equality, taken, earlier, claimed }
    }

    /// Remembers an item that the session already holds.
    pub fn add_earlier_item(&mut self, placed: ItemView) {
        if let Some(id) = placed.id {
            self.taken.insert(id.clone(), 1);
            // `shelf#2` may be a name of its own, or the second `shelf`.
            let numbered = id.rsplit_once('#').filter(|(_, count)| count.parse::<u64>().is_ok());
            for name in numbered.map(|(name, _)| name).into_iter().chain([&*id]) {
                let key = self.key(name, &placed.size, placed.weight, placed.group.clone());
                self.earlier.entry(key).or_default().push_back((id.clone(), placed.size.clone()));
            }
        }
    }

    /// Returns the id to send `item` with. The first item named `shelf` gets `shelf`, and the next
    /// gets `shelf#2`. An item with no name gets an id such as `parts.csv:764x540`.
    pub fn id_for(&mut self, item: &ItemRequest) -> Arc<str> {
        let wanted = match &item.id {
            Some(id) => format!("{}{id}", self.prefix),
            None => {
                let size: Vec<_> = item.size.iter().map(ToString::to_string).collect();
                format!("{}{}", self.prefix_if_unnamed, size.join("x"))
            }
        };
        self.claim_earlier_id(&wanted, item).unwrap_or_else(|| self.unused_id(wanted.into()))
    }

    /// Returns the id of an equal item that the session held before, unless another item has
    /// claimed it.
    fn claim_earlier_id(&mut self, wanted: &str, item: &ItemRequest) -> Option<Arc<str>> {
        let key = self.key(wanted, &item.size, item.weight, item.group.clone());
        let equality = self.equality;
        let may_rotate = item.rotate.unwrap_or(equality.rotate) != Rotate::None;
        let steps = |size: &[Decimal]| equality.in_grid_steps(size);
        let earlier = self.earlier.get_mut(&key)?;
        loop {
            let is_equal = |(_, size): &(_, Vec<_>)| may_rotate || steps(size) == steps(&item.size);
            let (id, _) = earlier.remove(earlier.iter().position(is_equal)?)?;
            if self.claimed.insert(id.clone()) {
                return Some(id);
            }
        }
    }

    fn unused_id(&mut self, wanted: Arc<str>) -> Arc<str> {
        loop {
            let requests =
                self.taken.entry(wanted.clone()).and_modify(|requests| *requests += 1).or_insert(1);
            if *requests == 1 {
                return wanted;
            }
            let numbered = format!("{}#{requests}", shortened(&wanted)).into();
            if let Entry::Vacant(unused) = self.taken.entry(numbered) {
                return unused.insert_entry(1).key().clone();
            }
        }
    }

    fn key(
        &self,
        id: &str,
        size: &[Decimal],
        weight: Option<Decimal>,
        group: Option<Arc<str>>,
    ) -> EqualityKey {
        let mut sides = self.equality.in_grid_steps(size);
        sides.sort_unstable();
        let weight = weight.and_then(|weight| self.equality.weights.steps(weight).ok());
        (shortened(id), sides, weight, group)
    }
}

impl ItemEquality {
    fn in_grid_steps(&self, size: &[Decimal]) -> Vec<Option<u64>> {
        size.iter().map(|&side| self.lengths.steps(side).ok()).collect()
    }
}

fn shortened(name: &str) -> String {
    name.chars().take(MAX_NAME_CHARS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_id_is_given_twice_or_made_too_long() {
        let equality =
            ItemEquality { lengths: Grid::WHOLE, weights: Grid::WHOLE, rotate: Rotate::None };
        let mut ids = RetryIds::new(None, "parts.csv", equality);
        let mut id_for = |id: Option<&str>| {
            let size = vec![3.into(), 4.into()];
            ids.id_for(&ItemRequest { id: id.map(Arc::from), size, ..ItemRequest::default() })
        };
        assert_eq!(
            [Some("a"), Some("a#2"), Some("a"), Some("a#3"), None, None].map(&mut id_for),
            ["a", "a#2", "a#3", "a#3#2", "parts.csv:3x4", "parts.csv:3x4#2"].map(Arc::from)
        );
        let longest = "x".repeat(255);
        assert_eq!([0, 1].map(|_| id_for(Some(&longest)).len()), [255, 242]);
    }
}
