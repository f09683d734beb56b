//! Runs other packing libraries. They fill only one bin, so each item goes to the first bin that
//! takes it, as their users would arrange. Each function returns the number of bins, and needs
//! sides that fit an `i32`.

use binpack2d::Dimension;
use binpack2d::maxrects::{Heuristic, MaxRectsBin};
use guillotiere::{AtlasAllocator, size2};
use packline::packing::Item;

/// binpack2d's MaxRects, by best short side fit.
pub fn binpack2d(container: &[u64], items: &[Item]) -> u64 {
    let new_bin = || MaxRectsBin::new(container[0] as i32, container[1] as i32);
    first_fit(items, new_bin, |bin, [x, y]| {
        bin.insert(&Dimension::with_id(0, x, y, 0), Heuristic::BestShortSideFit).is_some()
    })
}

pub fn guillotiere(container: &[u64], items: &[Item]) -> u64 {
    let new_bin = || AtlasAllocator::new(size2(container[0] as i32, container[1] as i32));
    first_fit(items, new_bin, |bin, [x, y]| bin.allocate(size2(x, y)).is_some())
}

fn first_fit<Bin>(
    items: &[Item],
    new_bin: impl Fn() -> Bin,
    put: impl Fn(&mut Bin, [i32; 2]) -> bool,
) -> u64 {
    let mut bins = Vec::new();
    for size in items.iter().map(|item| [item.size[0] as i32, item.size[1] as i32]) {
        if !bins.iter_mut().any(|bin| put(bin, size)) {
            let mut bin = new_bin();
            assert!(put(&mut bin, size), "an empty bin refuses {size:?}");
            bins.push(bin);
        }
    }
    bins.len() as u64
}
