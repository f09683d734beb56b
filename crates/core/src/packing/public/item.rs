//! An item as the library's users give it.

use crate::packing::{Rotate, Sides, model};

/// Something to pack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Item {
    /// As many sides as a bin has, or three in a strip.
    pub size: Sides,
    /// In whole units. Needed under [`Rules::max_weight`](super::Rules::max_weight).
    pub weight: Option<u64>,
    /// Overrides [`Rules::rotate`](super::Rules::rotate) for this item.
    pub rotate: Option<Rotate>,
    /// Under [`Rules::support`](super::Rules::support): the most weight that may bear on it, through
    /// all the boxes above. With 0, nothing goes on top. It and every later item need a weight.
    pub max_load: Option<u64>,
}

impl Item {
    /// An item with no weight, which rotates as the packer's rules say.
    pub fn new(size: impl Into<Sides>) -> Self {
        Self { size: size.into(), weight: None, rotate: None, max_load: None }
    }

    /// Sets [`weight`](Self::weight).
    #[must_use]
    pub fn with_weight(self, weight: u64) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// Sets [`max_load`](Self::max_load).
    #[must_use]
    pub fn with_max_load(self, max_load: u64) -> Self {
        Self { max_load: Some(max_load), ..self }
    }
}

impl From<Item> for model::Item {
    fn from(Item { size, weight, rotate, max_load }: Item) -> Self {
        Self { size, weight, rotate, max_load }
    }
}
