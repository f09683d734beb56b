//! Under the rule `support`, most spaces are far larger than any box that their floor can support.
//! So a space is indexed by the largest box that it might support, and larger boxes never find it.
//!
//! The constants in this file are not tuned.

use super::tops::Tops;
use super::{Cuboid, stop_if};
use crate::packing::rules::Support;

/// A space with more boxes than this under it is assumed to support any box that fits.
const MAX_TOPS: usize = 32;

/// Returns an upper limit on the size of a box that the items under `space` can support. Along each
/// axis, at least `share` of the box's side must overlap the tops of those items.
pub fn largest_supportable<const D: usize>(
    space: &Cuboid<D>,
    items: &Tops<D>,
    Support(share): Support,
) -> [u64; D] {
    let (up, mut size) = (D - 1, space.size());
    if space.low[up] == 0 || share.numerator() == 0 {
        return size;
    }
    let (mut bounds_of_tops, mut visits) = (None::<Cuboid<D>>, 0);
    let flow = items.under(space, |item| {
        bounds_of_tops = Some(bounds_of_tops.map_or(*item, |bounds| bounds.union(item)));
        visits += 1;
        stop_if(visits > MAX_TOPS)
    });
    if flow.is_continue() {
        for (axis, side) in size.iter_mut().enumerate().take(up) {
            let overlap = u128::from(bounds_of_tops.map_or(0, |bounds| bounds.shared(space, axis)));
            let longest = overlap * u128::from(share.denominator()) / u128::from(share.numerator());
            *side = longest.min((*side).into()) as u64;
        }
    }
    size
}
