//! Finds where an item can go so that edge-to-edge cuts still separate all items.
//!
//! No cut is chosen here. If a set of items can be separated, so can every subset, so it is never a
//! mistake to make a cut that is possible. A place is therefore tested by making every possible
//! cut, and following the piece that contains the place. The place is allowed if no item remains in
//! that piece.
//!
//! The constants in this file are not tuned.

use std::array::from_fn;

use super::{Cuboid, SearchEffort, bits};
use crate::packing::work;

/// The most parts of one space that a bounded search looks at.
const MAX_PARTS_TRIED: usize = 256;

/// A set of a panel's items, with one bit for each item.
type ItemSet = u64;

/// The most items of one panel.
pub const MAX_PANEL_ITEMS: usize = ItemSet::BITS as usize;

/// A bin, or a part of a bin, with items that edge-to-edge cuts can separate.
#[derive(Clone, Default)]
pub struct Panel<const D: usize> {
    items: Vec<Cuboid<D>>,
    /// For each item and axis, the items that share some length with it along that axis.
    in_line: Vec<[ItemSet; D]>,
}

/// A stretch of one axis in which a cut can go: no item reaches into it, and there are items on
/// both sides.
#[derive(Clone, Copy)]
pub struct CutRange {
    pub from: u64,
    pub to: u64,
    pub items_before: usize,
}

impl<const D: usize> Panel<D> {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn items(&self) -> &[Cuboid<D>] {
        &self.items
    }

    pub fn is_full(&self) -> bool {
        self.items.len() == MAX_PANEL_ITEMS
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.in_line.clear();
    }

    /// Adds an item to a panel that is not full.
    pub fn push(&mut self, item: Cuboid<D>) {
        let (in_line, own_bit) = (self.in_line_with(&item), 1 << self.items.len());
        for (axis, others) in in_line.into_iter().enumerate() {
            bits(others).for_each(|other| self.in_line[other][axis] |= own_bit);
        }
        self.items.push(item);
        self.in_line.push(in_line);
    }

    /// Whether cuts can still separate all items with one more item at `place`, which is free.
    pub fn allows(&self, place: &Cuboid<D>) -> bool {
        self.items_inseparable_from(place, self.all_items()) == 0
    }

    /// Returns the largest parts of `space` that the panel allows. Some parts may lie within
    /// others.
    pub fn allowed_parts(&self, space: Cuboid<D>, effort: SearchEffort) -> Vec<Cuboid<D>> {
        let (mut parts, mut allowed) = (vec![(space, self.all_items())], Vec::new());
        let mut tried = 0;
        while let Some(&(part, group)) = parts.get(tried) {
            tried += 1;
            work::add(20 + parts.len() - tried + allowed.len());
            if allowed.iter().any(|larger: &Cuboid<D>| larger.contains(&part)) {
                continue;
            }
            match self.items_inseparable_from(&part, group) {
                0 => allowed.push(part),
                _ if parts.len() >= effort.limit(MAX_PARTS_TRIED) => {}
                group => {
                    for smaller in
                        (0..D).flat_map(|axis| self.parts_beside_a_cut(part, group, axis))
                    {
                        if parts[tried..].iter().all(|(waiting, _)| !waiting.contains(&smaller)) {
                            parts.push((smaller, group));
                        }
                    }
                }
            }
        }
        allowed
    }

    /// Returns where a cut across `axis` would separate some items from the others.
    pub fn cut_ranges(&self, axis: usize) -> Vec<CutRange> {
        let extents = self.items.iter().map(|item| (item.low[axis], item.high[axis]));
        cut_ranges_between(extents.collect()).0
    }

    fn all_items(&self) -> ItemSet {
        ItemSet::MAX.checked_shr((MAX_PANEL_ITEMS - self.items.len()) as u32).unwrap_or(0)
    }

    fn in_line_with(&self, place: &Cuboid<D>) -> [ItemSet; D] {
        work::add(4 + 2 * self.items.len());
        from_fn(|axis| {
            let shares = |item: &Cuboid<D>| ItemSet::from(item.shared(place, axis) > 0);
            self.items.iter().rev().fold(0, |group, item| group << 1 | shares(item))
        })
    }

    /// Returns the items of `group` that remain in one piece with `place` when no more cuts are
    /// possible.
    fn items_inseparable_from(&self, place: &Cuboid<D>, mut group: ItemSet) -> ItemSet {
        let in_line = self.in_line_with(place);
        loop {
            let before = group;
            for (axis, &direct) in in_line.iter().enumerate() {
                let (mut linked, mut newest) = (0, direct & group);
                while newest != 0 && linked | newest != group {
                    linked |= newest;
                    let next = bits(newest).fold(0, |next, item| next | self.in_line[item][axis]);
                    newest = next & group & !linked;
                }
                group = linked | newest;
            }
            if group == before || group == 0 {
                return group;
            }
        }
    }

    /// `part` blocks every cut through `group`. Returns the two largest pieces of `part` that leave
    /// some cut across `axis` free: the piece before the last cut, and the piece after the first
    /// cut.
    fn parts_beside_a_cut(
        &self,
        part: Cuboid<D>,
        group: ItemSet,
        axis: usize,
    ) -> impl Iterator<Item = Cuboid<D>> {
        let extents =
            bits(group).map(|item| (self.items[item].low[axis], self.items[item].high[axis]));
        let (cut_ranges, (start, end)) = cut_ranges_between(extents.collect());
        let (mut before, mut after) = (part, part);
        before.high[axis] = cut_ranges.last().map_or(start, |last| last.to);
        after.low[axis] = cut_ranges.first().map_or(end, |first| first.from);
        [before, after].into_iter().filter(move |piece| piece.low[axis] < piece.high[axis])
    }
}

/// Returns the cut ranges between `extents`, and the start and end of all the extents together.
fn cut_ranges_between(mut extents: Vec<(u64, u64)>) -> (Vec<CutRange>, (u64, u64)) {
    work::add(20 + 5 * extents.len());
    extents.sort_unstable();
    let (start, mut reach) = extents.first().copied().unwrap_or_default();
    let mut cut_ranges = Vec::new();
    for (items_before, &(low, high)) in extents.iter().enumerate().skip(1) {
        if low >= reach {
            cut_ranges.push(CutRange { from: reach, to: low, items_before });
        }
        reach = reach.max(high);
    }
    (cut_ranges, (start, reach))
}
