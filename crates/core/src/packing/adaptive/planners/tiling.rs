//! Puts a run of equal items in a [pattern](crate::packing::adaptive::pattern). Scoring the items
//! one at a time would not find that layout.

use std::array::from_fn;
use std::sync::OnceLock;

use super::style::{AxisOrder, LoadingStyle};
use super::{Placed, Planner};
use crate::packing::adaptive::pattern::{Block, items_in_grid};
use crate::packing::geometry::{Proposal, Spot, Triple};
use crate::packing::item::AdmittedItem;

/// The search for a pattern takes up to a few milliseconds, so searches are rationed. Each search
/// adds to a *debt*: about the number of items in its pattern, but at most this number. Each
/// recorded item subtracts one from the debt.
const MAX_CHARGE: u64 = 1024;
/// While the debt is higher than this, patterns have only two blocks, which need no search.
const MAX_DEBT: u64 = 4 * MAX_CHARGE;

/// The planner that begins a [`Tiling`] with each new bin or section.
#[derive(Clone)]
pub struct Tiler {
    /// The style of the next new bin.
    style: LoadingStyle,
    tiling: Option<Tiling>,
}

impl Tiler {
    pub fn new(style: LoadingStyle) -> Self {
        Self { style, tiling: None }
    }
}

impl<const D: usize> Planner<D> for Tiler {
    fn planned_place(&self, item: &AdmittedItem) -> Option<Proposal> {
        self.tiling.as_ref()?.next_place_for(item).map(|(_, place)| place)
    }

    fn record(&mut self, &Placed { item, place, opens_bin, begins_section }: &Placed) {
        let is_in_pattern = self.tiling.as_mut().is_some_and(|tiling| tiling.record(item, place));
        if opens_bin && place.0.at == [0; 3] || begins_section && !is_in_pattern {
            self.tiling = Some(Tiling::new(self.style, item, place, self.tiling.take()));
        }
    }

    fn resize(&mut self, style: LoadingStyle) {
        self.style = style;
    }

    fn drop_planned_places(&mut self) {
        self.tiling = None;
    }

    fn forget_bin(&mut self, bin: usize) {
        // The tiling itself is kept, so that the next bin can reuse its pattern.
        if let Some(tiling) = &mut self.tiling {
            tiling.is_broken |= tiling.first.0.bin == bin;
        }
    }
}

/// A bin, or its far section, that so far holds only equal items in a pattern.
#[derive(Clone)]
struct Tiling {
    style: LoadingStyle,
    item: AdmittedItem,
    first: Proposal,
    /// The pattern is computed only when a second equal item comes.
    pattern: LazyPattern,
    /// How many items each block holds so far. It is empty until the second item is recorded.
    filled: Vec<u64>,
    /// Whether the bin has taken an item that is not in the pattern.
    is_broken: bool,
    is_thorough: bool,
    /// Whether this pattern has been added to `debt`. A computed `pattern` does not prove that,
    /// since a dry run may have computed it.
    is_charged: bool,
    debt: u64,
}

/// A pattern that is computed on first use. A clone starts empty, so that the work counted by a
/// reorder does not depend on earlier dry runs.
#[derive(Default)]
struct LazyPattern(OnceLock<Vec<Block>>);

impl Clone for LazyPattern {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Tiling {
    /// Begins a tiling with `item` at `first`. It reuses the pattern of the `previous` tiling if
    /// that would be the same.
    fn new(
        style: LoadingStyle,
        item: &AdmittedItem,
        first: Proposal,
        previous: Option<Self>,
    ) -> Self {
        let debt = previous.as_ref().map_or(0, |previous| previous.debt);
        let is_thorough = debt <= MAX_DEBT && !style.guillotine;
        let equal_tiling = previous.filter(|previous| {
            (previous.first.0.at, previous.first.1) == (first.0.at, first.1)
                && previous.style.interior == style.interior
                && previous.is_thorough == is_thorough
                && previous.item.orientations() == item.orientations()
        });
        let pattern = equal_tiling.map(|equal_tiling| equal_tiling.pattern).unwrap_or_default();
        let (item, filled, is_broken, is_charged) = (*item, Vec::new(), false, false);
        Self { style, item, first, pattern, filled, is_broken, is_thorough, is_charged, debt }
    }

    /// Records a placement, and returns whether it is the next place in the pattern.
    fn record(&mut self, item: &AdmittedItem, placed: Proposal) -> bool {
        self.debt = self.debt.saturating_sub(1);
        let (start, size) = self.first;
        if self.is_thorough && !self.is_charged && item.orientations().contains(&size) {
            let items = items_in_grid(self.style.problem(start.at, item).room, size);
            self.debt += items.min(MAX_CHARGE.into()) as u64;
            self.is_charged = true;
        }
        if placed.0.bin != start.bin {
            return false;
        }
        let Some((block, _)) = self.next_place_for(item).filter(|&(_, place)| place == placed)
        else {
            self.is_broken = true;
            return false;
        };
        if self.filled.is_empty() {
            self.filled = self.blocks().iter().map(initial_items).collect();
        }
        self.filled[block] += 1;
        true
    }

    fn blocks(&self) -> &[Block] {
        let (start, size) = self.first;
        let search = || self.style.problem(start.at, &self.item).pattern(size, self.is_thorough);
        self.pattern.0.get_or_init(search)
    }

    /// Returns the index of the next place's block, and that place, if `item` can take it.
    fn next_place_for(&self, item: &AdmittedItem) -> Option<(usize, Proposal)> {
        let (start, order) = (self.first.0, self.style.order);
        if self.is_broken || !item.orientations().contains(&self.first.1) {
            return None;
        }
        let cells = self.blocks().iter().enumerate().filter_map(|(index, block)| {
            let filled = self.filled.get(index).copied().unwrap_or_else(|| initial_items(block));
            Some((index, cell_position(block, order, filled)?, block.size))
        });
        let (index, at, size) = cells.min_by_key(|(_, at, _)| [2, 1, 0].map(|n| at[order[n]]))?;
        let spot = Spot { bin: start.bin, at: from_fn(|axis| start.at[axis] + at[axis]) };
        item.orientations().contains(&size).then_some((index, (spot, size)))
    }
}

/// Returns 1 for the block that holds a pattern's first item, and 0 for the other blocks.
fn initial_items(block: &Block) -> u64 {
    u64::from(block.at == [0; 3])
}

/// Returns where the item with this number goes in `block`, or `None` if the block is full by then.
fn cell_position(block: &Block, order: AxisOrder, mut number: u64) -> Option<Triple> {
    let mut at = block.at;
    for axis in order {
        let in_a_row = block.room[axis] / block.size[axis];
        at[axis] += number % in_a_row * block.size[axis];
        number /= in_a_row;
    }
    (number == 0).then_some(at)
}
