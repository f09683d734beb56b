//! The weight that bears on the boxes of one bin, for items that have a `max_load`.
//!
//! A box passes its own weight, and all that bears on it, to the boxes that it rests on, in
//! proportion to the area of contact. No box is ever added beneath another, so those proportions
//! never change, and each new weight can be followed down by itself. Shares are rounded up.

use std::collections::BTreeMap;

use super::Cuboid;
use crate::packing::admission::AdmittedItem;
use crate::packing::rules::Gap;

/// Loads are counted in this many parts of a unit of weight, which 1 to 16 all divide.
const PARTS: u128 = 720_720;
/// A place is refused if the weight would have to be followed through more boxes than this. Chosen.
const MAX_FOLLOWED: usize = 1024;

/// Holds only the boxes that have a limit, or pass weight to one that has.
#[derive(Clone, Default)]
pub struct Burdens<const D: usize> {
    /// In the order of placing, so that each rests only on earlier ones.
    bearers: Vec<Bearer>,
    by_corner: BTreeMap<[u64; D], usize>,
}

#[derive(Clone)]
struct Bearer {
    /// How much more it may bear, or `None` if nothing may touch its top.
    spare: Option<u128>,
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

impl<const D: usize> Burdens<D> {
    pub fn is_empty(&self) -> bool {
        self.bearers.is_empty()
    }

    /// Adds `other` to the footing of a box at `place`, if that rests on it.
    pub fn rest_on(&self, footing: &mut Footing, place: &Cuboid<D>, other: &Cuboid<D>, gap: Gap) {
        let area =
            if other.high[D - 1] == place.low[D - 1] { other.shared_base(place, gap) } else { 0 };
        if area > 0 {
            footing.area += area;
            footing.bearers.extend(self.by_corner.get(&other.low).map(|&bearer| (bearer, area)));
        }
    }

    pub fn can_bear(&self, footing: &Footing, weight: u64) -> bool {
        self.follow(footing, weight).enumerate().all(|(followed, (bearer, load))| {
            followed < MAX_FOLLOWED && self.bearers[bearer].spare.is_some_and(|spare| load <= spare)
        })
    }

    pub fn add(&mut self, place: &Cuboid<D>, footing: Footing, item: &AdmittedItem) {
        for (bearer, load) in self.follow(&footing, item.weight).collect::<Vec<_>>() {
            let spare = &mut self.bearers[bearer].spare;
            *spare = spare.map(|spare| spare.saturating_sub(load));
        }
        let spare = match item.max_load {
            None if footing.bearers.is_empty() => return,
            None => Some(u128::MAX),
            Some(0) => None,
            Some(most) => Some(u128::from(most) * PARTS),
        };
        self.by_corner.insert(place.low, self.bearers.len());
        self.bearers.push(Bearer { spare, footing });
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
