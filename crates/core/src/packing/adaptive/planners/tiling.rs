//! Puts a run of equal items in a [pattern](crate::packing::adaptive::pattern). Scoring them one at a time would not
//! find that layout.

use std::array::from_fn;
use std::sync::OnceLock;

use super::style::{AxisOrder, LoadingStyle};
use super::{Placed, Planner};
use crate::packing::adaptive::pattern::{Block, grid};
use crate::packing::geometry::{Proposal, Spot, Triple};
use crate::packing::item::AdmittedItem;

/// The search for a pattern takes up to some milliseconds, which its items must pay for. It adds their
/// number, or at most this, to a *debt*, and each item that is recorded takes one off.
const MAX_CHARGE: u64 = 1024;
/// Over this debt, patterns have only two blocks.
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
        self.tiling.as_ref()?.next_for(item).map(|(_, place)| place)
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
}

/// The end of a bin, which so far holds only equal items in a pattern.
#[derive(Clone)]
struct Tiling {
    style: LoadingStyle,
    item: AdmittedItem,
    first: Proposal,
    /// Worked out only when a second such item comes.
    pattern: LazyPattern,
    /// How many items each block has. Empty while there is only the first.
    filled: Vec<u64>,
    /// Whether the bin has taken an item that is not in the pattern.
    is_broken: bool,
    is_thorough: bool,
    /// Whether `debt` includes this pattern. A dry run may fill `pattern`, so that cannot tell.
    is_charged: bool,
    debt: u64,
}

/// A copy is empty, so that the work which a reorder counts does not depend on earlier dry runs.
#[derive(Default)]
struct LazyPattern(OnceLock<Vec<Block>>);

impl Clone for LazyPattern {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Tiling {
    /// Begins with `item` at `first`. The pattern of the tiling `before` is reused if it is the same.
    fn new(
        style: LoadingStyle,
        item: &AdmittedItem,
        first: Proposal,
        before: Option<Self>,
    ) -> Self {
        let debt = before.as_ref().map_or(0, |before| before.debt);
        let is_thorough = debt <= MAX_DEBT && !style.guillotine;
        let same = before.filter(|before| {
            (before.first.0.at, before.first.1) == (first.0.at, first.1)
                && before.style.interior == style.interior
                && before.is_thorough == is_thorough
                && before.item.orientations() == item.orientations()
        });
        let pattern = same.map(|same| same.pattern).unwrap_or_default();
        let (item, filled, is_broken, is_charged) = (*item, Vec::new(), false, false);
        Self { style, item, first, pattern, filled, is_broken, is_thorough, is_charged, debt }
    }

    /// Returns whether `placed` is the next place in the pattern.
    fn record(&mut self, item: &AdmittedItem, placed: Proposal) -> bool {
        self.debt = self.debt.saturating_sub(1);
        let (start, size) = self.first;
        if self.is_thorough && !self.is_charged && item.orientations().contains(&size) {
            let items = grid(self.style.problem(start.at, item).room, size);
            self.debt += items.min(MAX_CHARGE.into()) as u64;
            self.is_charged = true;
        }
        if placed.0.bin != start.bin {
            return false;
        }
        let Some((block, _)) = self.next_for(item).filter(|&(_, place)| place == placed) else {
            self.is_broken = true;
            return false;
        };
        if self.filled.is_empty() {
            self.filled = self.blocks().iter().map(first_items).collect();
        }
        self.filled[block] += 1;
        true
    }

    fn blocks(&self) -> &[Block] {
        let (start, size) = self.first;
        let search = || self.style.problem(start.at, &self.item).pattern(size, self.is_thorough);
        self.pattern.0.get_or_init(search)
    }

    /// The next place and the index of its block, if `item` can take it.
    fn next_for(&self, item: &AdmittedItem) -> Option<(usize, Proposal)> {
        let (start, order) = (self.first.0, self.style.order);
        if self.is_broken || !item.orientations().contains(&self.first.1) {
            return None;
        }
        let cells = self.blocks().iter().enumerate().filter_map(|(index, block)| {
            let filled = self.filled.get(index).copied().unwrap_or_else(|| first_items(block));
            Some((index, cell(block, order, filled)?, block.size))
        });
        let (index, at, size) = cells.min_by_key(|(_, at, _)| [2, 1, 0].map(|n| at[order[n]]))?;
        let spot = Spot { bin: start.bin, at: from_fn(|axis| start.at[axis] + at[axis]) };
        item.orientations().contains(&size).then_some((index, (spot, size)))
    }
}

/// 1 for the block that has a pattern's first item, and 0 for the others.
fn first_items(block: &Block) -> u64 {
    u64::from(block.at == [0; 3])
}

/// Where the item with this number goes in `block`, if it holds so many.
fn cell(block: &Block, order: AxisOrder, mut number: u64) -> Option<Triple> {
    let mut at = block.at;
    for axis in order {
        let in_a_row = block.room[axis] / block.size[axis];
        at[axis] += number % in_a_row * block.size[axis];
        number /= in_a_row;
    }
    (number == 0).then_some(at)
}
