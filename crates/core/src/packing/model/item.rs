//! An item to pack.

use crate::packing::{Rotate, Sides};

/// An item as it was sent, in grid steps and whole units of weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub size: Sides,
    pub weight: Option<u64>,
    /// Overrides the rule `rotate` for this item.
    pub rotate: Option<Rotate>,
    /// Under `support`, the most weight that may bear on it.
    pub max_load: Option<u64>,
}

impl Item {
    /// An item that has only a size.
    pub fn new(size: impl Into<Sides>) -> Self {
        Self { size: size.into(), weight: None, rotate: None, max_load: None }
    }
}
