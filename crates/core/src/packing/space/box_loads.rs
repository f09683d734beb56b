//! The weight that bears on the boxes of one bin, for items that have a `max_load`.
//!
//! A box passes its own weight, and all that bears on it, to the boxes that it rests on, in
//! proportion to the area of contact. No box is ever added beneath another, so those proportions
//! never change, and each new weight can be traced down separately. Shares are rounded up.
//!
//! The constants in this file are not tuned.

use std::collections::BTreeMap;

use super::Cuboid;
use crate::packing::item::AdmittedItem;
use crate::packing::work;

/// Loads are counted in this many parts of a unit of weight. It is the least common multiple of 1
/// to 16.
const PARTS_PER_UNIT: u128 = 720_720;
/// A place is refused if its weight would have to be traced through more boxes than this.
const MAX_BOXES_TRACED: usize = 1024;
/// From time to time all capacities are recomputed. The interval grows with the number of boxes, so
/// that on average at most about this many capacities are updated for each new box.
const UPDATED_PER_BOX: usize = 256;
const MIN_BETWEEN_UPDATES: usize = 16;

/// The *bearers* of one bin: the boxes that have a limit, or that pass weight to a box with a
/// limit.
#[derive(Clone, Default)]
pub struct BoxLoads<const D: usize> {
    /// The bearers in the order of placing. Each rests only on earlier bearers.
    bearers: Vec<Bearer>,
    by_corner: BTreeMap<[u64; D], usize>,
}

/// A box whose load is tracked.
#[derive(Clone)]
struct Bearer {
    /// How much more load this box may bear, or `None` if nothing may touch its top.
    spare: Option<u128>,
    /// More load than this would crush this box or a box under it. A removal updates every
    /// value, and other changes only add load, so a stale value is still an upper limit. With this limit, most loads that are too heavy are refused at
    /// the first box that is traced.
    capacity: u128,
    footing: Footing,
}

/// What a box rests on.
#[derive(Clone, Default)]
pub struct Footing {
    /// The box's whole area of contact.
    area: u128,
    /// The bearers under the box, each with its part of that area.
    bearers: Vec<(usize, u128)>,
}

impl<const D: usize> BoxLoads<D> {
    /// Builds a footing from the boxes under a place, each given with its area of contact.
    pub fn footing(&self, contacts: impl Iterator<Item = (Cuboid<D>, u128)>) -> Footing {
        let mut footing = Footing::default();
        for (top, area) in contacts.filter(|&(_, area)| area > 0) {
            footing.area += area;
            footing.bearers.extend(self.bearer_index(&top).map(|bearer| (bearer, area)));
        }
        footing
    }

    pub fn can_bear(&self, footing: &Footing, weight: u64) -> bool {
        self.trace_down(footing, weight).enumerate().all(|(traced, (bearer, load))| {
            let Bearer { spare, capacity, .. } = self.bearers[bearer];
            traced < MAX_BOXES_TRACED && spare.is_some() && load <= capacity
        })
    }

    /// Returns false if `tops` cannot bear `weight` even when it is shared among them in the best
    /// way.
    pub fn may_bear(&self, tops: &[Cuboid<D>], weight: u64) -> bool {
        let mut remainder = u128::from(weight) * PARTS_PER_UNIT;
        tops.iter().any(|top| {
            let capacity =
                self.bearer_index(top).map_or(u128::MAX, |bearer| self.bearers[bearer].capacity);
            remainder = remainder.saturating_sub(capacity);
            remainder == 0
        })
    }

    pub fn add(&mut self, place: &Cuboid<D>, footing: Footing, item: &AdmittedItem) {
        for (bearer, load) in
            self.trace_down(&footing, item.weight).collect::<Vec<_>>().into_iter().rev()
        {
            let spare = &mut self.bearers[bearer].spare;
            *spare = spare.map(|spare| spare.saturating_sub(load));
            self.update_capacity(bearer);
        }
        let spare = match item.max_load {
            None if footing.bearers.is_empty() => return,
            None => Some(u128::MAX),
            Some(0) => None,
            Some(max_load) => Some(u128::from(max_load) * PARTS_PER_UNIT),
        };
        self.by_corner.insert(place.low, self.bearers.len());
        self.bearers.push(Bearer { spare, capacity: 0, footing });
        // The new weight also lowers the capacity of other boxes that rest on the loaded boxes.
        let count = self.bearers.len();
        let is_full_update_due = count
            .is_multiple_of((count / UPDATED_PER_BOX).next_power_of_two().max(MIN_BETWEEN_UPDATES));
        (if is_full_update_due { 0 } else { count - 1 }..count)
            .for_each(|bearer| self.update_capacity(bearer));
    }

    /// Forgets the box at `place`, on which nothing rests.
    pub fn remove(&mut self, place: &Cuboid<D>, weight: u64) {
        let Some(removed) = self.by_corner.remove(&place.low) else { return };
        let Bearer { footing, .. } = self.bearers.remove(removed);
        for (bearer, load) in self.trace_down(&footing, weight).collect::<Vec<_>>() {
            let spare = &mut self.bearers[bearer].spare;
            *spare = spare.map(|spare| spare.saturating_add(load));
        }
        let footings = self.bearers[removed..].iter_mut().map(|bearer| &mut bearer.footing);
        let under = footings.flat_map(|footing| &mut footing.bearers).map(|(bearer, _)| bearer);
        for bearer in under.chain(self.by_corner.values_mut()) {
            *bearer -= usize::from(*bearer > removed);
        }
        (0..self.bearers.len()).for_each(|bearer| self.update_capacity(bearer));
    }

    pub fn bears_nothing(&self, place: &Cuboid<D>) -> bool {
        self.bearer_index(place).is_some_and(|bearer| self.bearers[bearer].spare.is_none())
    }

    fn bearer_index(&self, item: &Cuboid<D>) -> Option<usize> {
        work::add(30);
        self.by_corner.get(&item.low).copied()
    }

    /// Recomputes a bearer's capacity. Update the bearers under it first.
    fn update_capacity(&mut self, bearer: usize) {
        let Bearer { spare, footing, .. } = &self.bearers[bearer];
        work::add(4 + 6 * footing.bearers.len());
        let limits_from_below = footing.bearers.iter().filter_map(|&(under, area)| {
            Some(self.bearers[under].capacity.checked_mul(footing.area)? / area)
        });
        self.bearers[bearer].capacity = limits_from_below.fold(spare.unwrap_or(0), u128::min);
    }

    /// Returns each bearer that a weight on `footing` reaches, from the top down, with the load
    /// that the weight adds to it.
    fn trace_down(&self, footing: &Footing, weight: u64) -> impl Iterator<Item = (usize, u128)> {
        let (whole, mut arriving) = (u128::from(weight) * PARTS_PER_UNIT, BTreeMap::new());
        footing.pass_down(whole, &mut arriving);
        std::iter::from_fn(move || {
            let (bearer, load) = arriving.pop_last()?;
            // Shares that were rounded up may meet again at one box, but their true sum is at most
            // the whole weight.
            let load = load.min(whole);
            self.bearers[bearer].footing.pass_down(load, &mut arriving);
            Some((bearer, load))
        })
    }
}

impl Footing {
    fn pass_down(&self, load: u128, arriving: &mut BTreeMap<usize, u128>) {
        work::add(15 + 15 * self.bearers.len());
        for &(bearer, area) in &self.bearers {
            *arriving.entry(bearer).or_default() += share_of(load, area, self.area);
        }
    }
}

/// Returns `load · part / whole`, rounded up, where `part ≤ whole < 2¹²⁶`.
fn share_of(load: u128, part: u128, whole: u128) -> u128 {
    if part == whole {
        return load;
    }
    if let Some(product) = load.checked_mul(part) {
        return product.div_ceil(whole);
    }
    work::add(100);
    // Long multiplication, with the product so far kept as a quotient and a remainder.
    let (mut quotient, mut remainder) = (0, 0);
    for bit in (0..=load.ilog2()).rev() {
        (quotient, remainder) = (2 * quotient, 2 * remainder + (load >> bit & 1) * part);
        while remainder >= whole {
            (quotient, remainder) = (quotient + 1, remainder - whole);
        }
    }
    quotient + u128::from(remainder > 0)
}

#[test]
fn a_share_is_exact_even_if_the_product_is_too_large() {
    let (load, third) = (3 << 80, 1 << 78);
    assert_eq!(share_of(load, third, 3 * third), 1 << 80);
    assert_eq!(share_of(load + 1, 2 * third, 3 * third), (2 << 80) + 1);
    assert_eq!(share_of(10, 1, 3), 4);
}
