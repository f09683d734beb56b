//! The ids under which a file's items go to a server.
//!
//! A server places an id once, so ids that are the same on every run make a second run safe. They
//! do not depend on line numbers, so that holds after a bad row is mended, too.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use crate::wire::ItemRequest;

/// Leaves room in an id for a size and a count.
const MAX_FILE_NAME_CHARS: usize = 100;

pub struct Ids {
    prefix: String,
    /// Goes before the size of an item that has no id.
    unnamed: String,
    /// Every id given out, and how many items have asked for it.
    given: HashMap<Arc<str>, u64>,
}

impl Ids {
    pub fn new(prefix: Option<String>, file_name: &str) -> Self {
        let file_name: String = file_name.chars().take(MAX_FILE_NAME_CHARS).collect();
        let unnamed = prefix.clone().unwrap_or_else(|| format!("{file_name}:"));
        Self { prefix: prefix.unwrap_or_default(), unnamed, given: HashMap::new() }
    }

    /// `shelf`, then `shelf#2` for the next of that name; `parts.csv:764x540` for one with none.
    pub fn next(&mut self, item: &ItemRequest) -> Arc<str> {
        let wanted: Arc<str> = match &item.id {
            Some(id) => format!("{}{id}", self.prefix).into(),
            None => {
                let size: Vec<_> = item.size.iter().map(ToString::to_string).collect();
                format!("{}{}", self.unnamed, size.join("x")).into()
            }
        };
        loop {
            let asked =
                self.given.entry(wanted.clone()).and_modify(|asked| *asked += 1).or_insert(1);
            if *asked == 1 {
                return wanted;
            }
            let numbered = format!("{wanted}#{asked}").into();
            if let Entry::Vacant(unused) = self.given.entry(numbered) {
                return unused.insert_entry(1).key().clone();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_id_is_given_twice() {
        let mut ids = Ids::new(None, "parts.csv");
        let given = [Some("a"), Some("a#2"), Some("a"), Some("a#3"), None, None].map(|id| {
            let size = vec![3.into(), 4.into()];
            ids.next(&ItemRequest { id: id.map(Arc::from), size, ..ItemRequest::default() })
        });
        assert_eq!(
            given,
            ["a", "a#2", "a#3", "a#3#2", "parts.csv:3x4", "parts.csv:3x4#2"].map(Arc::from)
        );
    }
}
