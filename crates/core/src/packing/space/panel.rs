//! Finds where an item can go so that edge-to-edge cuts still separate all items.
//!
//! No cut is chosen here. If items can be separated, so can any of them, so it is never a mistake to
//! make a cut that is possible. To test a place, then, cut away whatever can be cut away from it.
//! The place is allowed if nothing is left.

use std::array::from_fn;

use super::{Cuboid, Effort, bits};
use crate::packing::work;

/// The most parts of one space that a bounded search looks at. Chosen.
const MAX_PARTS_TRIED: usize = 256;

/// Items of a panel, one bit for each.
type Group = u64;

/// The most items of one panel.
pub const MAX_PANEL_ITEMS: usize = Group::BITS as usize;

/// A bin, or a part of one, with items that edge-to-edge cuts can separate.
#[derive(Clone, Default)]
pub struct Panel<const D: usize> {
    items: Vec<Cuboid<D>>,
    /// For each item and axis, the items that share some length with it along that axis.
    in_line: Vec<[Group; D]>,
}

/// A stretch of one axis that no item reaches into, with items on both sides.
#[derive(Clone, Copy)]
pub struct Opening {
    pub from: u64,
    pub to: u64,
    pub items_before: usize,
}

impl<const D: usize> Panel<D> {
    pub fn len(&self) -> usize {
        self.items.len()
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
        let (in_line, own) = (self.in_line_with(&item), 1 << self.items.len());
        for (axis, others) in in_line.into_iter().enumerate() {
            bits(others).for_each(|other| self.in_line[other][axis] |= own);
        }
        self.items.push(item);
        self.in_line.push(in_line);
    }

    /// Whether cuts can separate the items and one more at `place`, which is free.
    pub fn allows(&self, place: &Cuboid<D>) -> bool {
        self.inseparable(place, self.everything()) == 0
    }

    /// The largest parts of `space` that the panel allows. Some may lie within others.
    pub fn allowed_parts(&self, space: Cuboid<D>, effort: Effort) -> Vec<Cuboid<D>> {
        let (mut parts, mut allowed) = (vec![(space, self.everything())], Vec::new());
        let mut tried = 0;
        while let Some(&(part, group)) = parts.get(tried) {
            tried += 1;
            work::add(20 + parts.len() - tried + allowed.len());
            if allowed.iter().any(|larger: &Cuboid<D>| larger.contains(&part)) {
                continue;
            }
            match self.inseparable(&part, group) {
                0 => allowed.push(part),
                _ if parts.len() >= effort.limit(MAX_PARTS_TRIED) => {}
                group => {
                    for smaller in (0..D).flat_map(|axis| self.beside_a_cut(part, group, axis)) {
                        if parts[tried..].iter().all(|(waiting, _)| !waiting.contains(&smaller)) {
                            parts.push((smaller, group));
                        }
                    }
                }
            }
        }
        allowed
    }

    /// Where a cut across `axis` would separate some items from the others.
    pub fn openings(&self, axis: usize) -> Vec<Opening> {
        let extents = self.items.iter().map(|item| (item.low[axis], item.high[axis]));
        openings(extents.collect()).0
    }

    fn everything(&self) -> Group {
        Group::MAX.checked_shr((MAX_PANEL_ITEMS - self.items.len()) as u32).unwrap_or(0)
    }

    fn in_line_with(&self, place: &Cuboid<D>) -> [Group; D] {
        work::add(4 + 2 * self.items.len());
        from_fn(|axis| {
            let shares = |item: &Cuboid<D>| Group::from(item.shared(place, axis) > 0);
            self.items.iter().rev().fold(0, |group, item| group << 1 | shares(item))
        })
    }

    /// The items of `group` that are still with `place` when no more cuts are possible.
    fn inseparable(&self, place: &Cuboid<D>, mut group: Group) -> Group {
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

    /// `part` is in the way of every cut through `group`. These are the two largest pieces of it that
    /// are clear of some cut across `axis`: before the last such cut, and after the first.
    fn beside_a_cut(
        &self,
        part: Cuboid<D>,
        group: Group,
        axis: usize,
    ) -> impl Iterator<Item = Cuboid<D>> {
        let extents =
            bits(group).map(|item| (self.items[item].low[axis], self.items[item].high[axis]));
        let (openings, (start, end)) = openings(extents.collect());
        let (mut before, mut after) = (part, part);
        before.high[axis] = openings.last().map_or(start, |last| last.to);
        after.low[axis] = openings.first().map_or(end, |first| first.from);
        [before, after].into_iter().filter(move |piece| piece.low[axis] < piece.high[axis])
    }
}

/// The openings between `extents`, and the extent of them all.
fn openings(mut extents: Vec<(u64, u64)>) -> (Vec<Opening>, (u64, u64)) {
    work::add(20 + 5 * extents.len());
    extents.sort_unstable();
    let (start, mut reach) = extents.first().copied().unwrap_or_default();
    let mut openings = Vec::new();
    for (items_before, &(low, high)) in extents.iter().enumerate().skip(1) {
        if low >= reach {
            openings.push(Opening { from: reach, to: low, items_before });
        }
        reach = reach.max(high);
    }
    (openings, (start, reach))
}
