//! The weight that bears on the boxes of one bin, for items that have a `max_load`.
//!
//! A box passes its own weight, and all that bears on it, to the boxes that it rests on, in
//! proportion to the area of contact. No box is ever added beneath another, so those proportions
//! never change, and each new weight can be followed down by itself. Shares are rounded up.

use std::collections::BTreeMap;

use super::Cuboid;
use crate::packing::item::AdmittedItem;

use crate::packing::work;

/// Loads are counted in this many parts of a unit of weight, which 1 to 16 all divide.
const PARTS: u128 = 720_720;
/// A place is refused if the weight would have to be followed through more boxes than this. Chosen.
const MAX_FOLLOWED: usize = 1024;
/// All capacities are updated so often that a new box pays for at most about this many.
const UPDATED_PER_BOX: usize = 256;
const MIN_BETWEEN_UPDATES: usize = 16;

/// Holds only the boxes that have a limit, or pass weight to one that has.
#[derive(Clone, Default)]
pub struct BoxLoads<const D: usize> {
    /// In the order of placing, so that each rests only on earlier ones.
    bearers: Vec<Bearer>,
    by_corner: BTreeMap<[u64; D], usize>,
}

#[derive(Clone)]
struct Bearer {
    /// How much more it may bear, or `None` if nothing may touch its top.
    spare: Option<u128>,
    /// More load than this would crush this box or one under it. Loads only grow, so a value that is
    /// out of date is still an upper limit. It ends most hopeless searches at the first box.
    capacity: u128,
    footing: Footing,
}

/// What a box rests on.
#[derive(Clone, Default)]
pub struct Footing {
    /// Its whole area of contact.
    area: u128,
    /// The bearers under it, each with its part of that area.
    bearers: Vec<(usize, u128)>,
}

impl<const D: usize> BoxLoads<D> {
    /// Builds a footing from the boxes under a place, each given with its area of contact.
    pub fn footing(&self, contacts: impl Iterator<Item = (Cuboid<D>, u128)>) -> Footing {
        let mut footing = Footing::default();
        for (top, area) in contacts.filter(|&(_, area)| area > 0) {
            footing.area += area;
            footing.bearers.extend(self.bearer(&top).map(|bearer| (bearer, area)));
        }
        footing
    }

    pub fn can_bear(&self, footing: &Footing, weight: u64) -> bool {
        self.follow(footing, weight).enumerate().all(|(followed, (bearer, load))| {
            let Bearer { spare, capacity, .. } = self.bearers[bearer];
            followed < MAX_FOLLOWED && spare.is_some() && load <= capacity
        })
    }

    /// Gives false if `tops` cannot bear `weight` even when it is shared among them in the best way.
    pub fn may_bear(&self, tops: &[Cuboid<D>], weight: u64) -> bool {
        let mut rest = u128::from(weight) * PARTS;
        tops.iter().any(|top| {
            let capacity = self.bearer(top).map_or(u128::MAX, |top| self.bearers[top].capacity);
            rest = rest.saturating_sub(capacity);
            rest == 0
        })
    }

    pub fn add(&mut self, place: &Cuboid<D>, footing: Footing, item: &AdmittedItem) {
        for (bearer, load) in
            self.follow(&footing, item.weight).collect::<Vec<_>>().into_iter().rev()
        {
            let spare = &mut self.bearers[bearer].spare;
            *spare = spare.map(|spare| spare.saturating_sub(load));
            self.update_capacity(bearer);
        }
        let spare = match item.max_load {
            None if footing.bearers.is_empty() => return,
            None => Some(u128::MAX),
            Some(0) => None,
            Some(most) => Some(u128::from(most) * PARTS),
        };
        self.by_corner.insert(place.low, self.bearers.len());
        self.bearers.push(Bearer { spare, capacity: 0, footing });
        // The new weight also lowers the capacity of other boxes above those that it reaches.
        let count = self.bearers.len();
        let is_due = count
            .is_multiple_of((count / UPDATED_PER_BOX).next_power_of_two().max(MIN_BETWEEN_UPDATES));
        (if is_due { 0 } else { count - 1 }..count).for_each(|bearer| self.update_capacity(bearer));
    }

    fn bearer(&self, item: &Cuboid<D>) -> Option<usize> {
        work::add(30);
        self.by_corner.get(&item.low).copied()
    }

    /// The bearers under this one should be updated first.
    fn update_capacity(&mut self, bearer: usize) {
        let Bearer { spare, footing, .. } = &self.bearers[bearer];
        work::add(4 + 6 * footing.bearers.len());
        let by_each = footing.bearers.iter().filter_map(|&(under, area)| {
            Some(self.bearers[under].capacity.checked_mul(footing.area)? / area)
        });
        self.bearers[bearer].capacity = by_each.fold(spare.unwrap_or(0), u128::min);
    }

    /// Each bearer that a weight on `footing` reaches, from the top down, with the load that it adds.
    fn follow(&self, footing: &Footing, weight: u64) -> impl Iterator<Item = (usize, u128)> {
        let (whole, mut arriving) = (u128::from(weight) * PARTS, BTreeMap::new());
        footing.pass_down(whole, &mut arriving);
        std::iter::from_fn(move || {
            let (bearer, load) = arriving.pop_last()?;
            // Shares that were rounded up may meet again, but cannot be more than the whole.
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

/// `load · part / whole`, rounded up, where `part ≤ whole < 2¹²⁶`.
fn share_of(load: u128, part: u128, whole: u128) -> u128 {
    if part == whole {
        return load;
    }
    if let Some(product) = load.checked_mul(part) {
        return product.div_ceil(whole);
    }
    work::add(100);
    // Long multiplication, with the product so far kept as a quotient and a remainder.
    let (mut quotient, mut rest) = (0, 0);
    for bit in (0..=load.ilog2()).rev() {
        (quotient, rest) = (2 * quotient, 2 * rest + (load >> bit & 1) * part);
        while rest >= whole {
            (quotient, rest) = (quotient + 1, rest - whole);
        }
    }
    quotient + u128::from(rest > 0)
}

#[test]
fn a_share_is_exact_even_if_the_product_is_too_large() {
    let (load, third) = (3 << 80, 1 << 78);
    assert_eq!(share_of(load, third, 3 * third), 1 << 80);
    assert_eq!(share_of(load + 1, 2 * third, 3 * third), (2 << 80) + 1);
    assert_eq!(share_of(10, 1, 3), 4);
}
