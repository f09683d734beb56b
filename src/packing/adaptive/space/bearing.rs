//! Under the rule `support` most spaces are far larger than anything that their floor can bear.
//! Indexing them by the latter keeps them out of the searches for boxes that would fall.

use super::tree::Tree;
use super::{Cuboid, stop_if};
use crate::packing::Fraction;

/// With more items than this at its floor, a space is taken to bear whatever fits in it.
const MOST_TOPS: usize = 32;

/// A size that no box can pass and still have `share` of its base on the items under `space`: along
/// each axis it must overlap their tops by at least that share.
pub fn bearable<const D: usize>(
    space: &Cuboid<D>,
    items: &Tree<D, ()>,
    share: Fraction,
) -> [u64; D] {
    let (up, mut floor, mut size) = (D - 1, *space, space.size());
    floor.high[up] = floor.low[up];
    if floor.low[up] == 0 || share.numerator() == 0 {
        return size;
    }
    let (mut tops, mut visits) = (None::<Cuboid<D>>, 0);
    let flow = items.visit(&floor, &mut |item, ()| {
        if item.high[up] == floor.low[up] && (0..up).all(|axis| item.shared(space, axis) > 0) {
            tops = Some(tops.map_or(*item, |tops| tops.hull(item)));
        }
        visits += 1;
        stop_if(visits > MOST_TOPS)
    });
    if flow.is_continue() {
        for (axis, side) in size.iter_mut().enumerate().take(up) {
            let overlap = u128::from(tops.map_or(0, |tops| tops.shared(space, axis)));
            let longest = overlap * u128::from(share.denominator()) / u128::from(share.numerator());
            *side = longest.min((*side).into()) as u64;
        }
    }
    size
}
