//! Chooses the processors of a scattered job.
//!
//! The job takes the smallest free block that holds it, or else the largest block and those nearest
//! to it.

use std::cmp::Reverse;

use crate::scheduling::topology::{Areas, MAX_AREAS, Region, Topology};

/// Chooses exactly `count` processors from these free boxes. Returns `None` if the boxes have too
/// few, or if the job would need more than [`MAX_AREAS`] regions.
///
/// The job goes into the smallest box that holds all of it, which leaves large boxes for jobs that
/// need them. If no box is large enough, the job takes the largest box and then the boxes nearest
/// to it.
pub fn choose(mut fragments: Vec<Region>, count: u32, mesh: &Topology) -> Option<Areas> {
    let count = u64::from(count);
    let large_enough = fragments.iter().filter(|fragment| fragment.processors() >= count);
    if let Some(smallest) = large_enough.min_by_key(|fragment| fragment.processors()) {
        return take_fragments(&[*smallest], count);
    }
    fragments.sort_by_key(|fragment| Reverse(fragment.processors()));
    let largest = *fragments.first()?;
    let mut by_distance = fragments.clone();
    by_distance.sort_by_cached_key(|fragment| distance(fragment, &largest, mesh));
    take_fragments(&by_distance, count).or_else(|| take_fragments(&fragments, count))
}

/// Takes the fragments in order, and only as much of the last fragment as is needed.
fn take_fragments(fragments: &[Region], mut count: u64) -> Option<Areas> {
    let mut regions = Vec::new();
    for &fragment in fragments.iter().take(MAX_AREAS) {
        if fragment.processors() >= count {
            take_corner(fragment, count, &mut regions);
            return Areas::new(&regions).filter(|areas| areas.len() <= MAX_AREAS);
        }
        count -= fragment.processors();
        regions.push(fragment);
    }
    None
}

/// Takes `count` processors from the first corner of the box `within`, as at most three regions: a
/// box that is as near a cube as there is room for, and part of one more layer on that box.
fn take_corner(within: Region, count: u64, regions: &mut Vec<Region>) {
    let mut taken = Region { size: [1; 3], ..within };
    let growable_axes =
        |taken: Region| (0..3).filter(move |&axis| taken.size[axis] < within.size[axis]);
    while let Some(axis) = growable_axes(taken).min_by_key(|&axis| taken.size[axis]) {
        let mut layer = taken;
        (layer.position[axis], layer.size[axis]) = (taken.end(axis), 1);
        let missing = count - taken.processors();
        if missing < layer.processors() {
            regions.push(taken);
            if missing > 0 {
                take_corner(layer, missing, regions);
            }
            return;
        }
        taken.size[axis] += 1;
    }
    regions.push(taken);
}

/// The fewest hops from a processor of one box to a processor of the other.
fn distance(a: &Region, b: &Region, mesh: &Topology) -> u32 {
    let hops_along = |axis: usize| {
        let (first, last) = (a.position[axis].min(b.position[axis]), a.end(axis).max(b.end(axis)));
        let direct = (last - first + 1).saturating_sub(a.size[axis] + b.size[axis]);
        let around = mesh.size()[axis] + 1 - (last - first);
        if mesh.is_ring(axis) { direct.min(around) } else { direct }
    };
    (0..3).map(hops_along).sum()
}
