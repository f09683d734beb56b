//! Ties a result to the row that it came from.

/// Where an item is in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The row's number among the rows that have items, counted from 0. One line of JSON may hold
    /// many rows.
    pub row: u64,
    pub line: u64,
    /// The index of the item's material among the list's materials.
    pub material: usize,
}
