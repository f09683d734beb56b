//! Textbook MaxRects over all open bins, by best short side fit, in any dimension and on any grid.
//! In one dimension it is best fit.

use packline::packing::Item;

/// Where an empty box begins and ends on each axis.
type Space = [(u64, u64); 3];

/// Returns how many bins the items take.
pub fn max_rects(container: &[u64], items: &[Item]) -> u64 {
    let axes = container.len();
    let whole: Space = std::array::from_fn(|axis| (0, container.get(axis).copied().unwrap_or(1)));
    let mut bins: Vec<Vec<Space>> = Vec::new();
    for item in items {
        let leftovers = |space: &Space| {
            let mut spare = [u64::MAX; 3];
            for (axis, (low, high)) in space.iter().enumerate().take(axes) {
                spare[axis] = (high - low).checked_sub(item.size[axis])?;
            }
            spare.sort_unstable();
            Some(spare)
        };
        let spaces =
            (0..).zip(&bins).flat_map(|(bin, spaces)| spaces.iter().map(move |s| (bin, *s)));
        let fitting = spaces.filter_map(|(bin, space)| Some((leftovers(&space)?, bin, space)));
        let (_, bin, mut taken) = fitting.min().unwrap_or(([0; 3], bins.len(), whole));
        if bin == bins.len() {
            bins.push(vec![whole]);
        }
        taken.iter_mut().zip(&*item.size).for_each(|((low, high), side)| *high = *low + side);
        split_around(&mut bins[bin], taken);
    }
    bins.len() as u64
}

fn split_around(spaces: &mut Vec<Space>, taken: Space) {
    let overlaps = |space: &mut Space| space.iter().zip(taken).all(|(a, b)| a.0 < b.1 && b.0 < a.1);
    let mut parts = Vec::new();
    for space in spaces.extract_if(.., overlaps) {
        for axis in 0..3 {
            for span in [(space[axis].0, taken[axis].0), (taken[axis].1, space[axis].1)] {
                let mut part = space;
                part[axis] = span;
                parts.extend((span.0 < span.1).then_some(part));
            }
        }
    }
    while let Some(part) = parts.pop() {
        let covers = |other: &Space| other.iter().zip(part).all(|(a, b)| a.0 <= b.0 && b.1 <= a.1);
        if !parts.iter().chain(&*spaces).any(covers) {
            spaces.push(part);
        }
    }
}
