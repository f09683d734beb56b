//! Finds spaces for an item among all the open bins.

use std::ops::ControlFlow;

use super::{CLASSES, Classes, Effort, Layout, Scale, SearchLimits, Space};

/// How many of the lightest bins are searched if the index offered only bins that are too heavy.
/// Chosen.
const LIGHT_BINS: usize = 8;

/// Asks for spaces that hold `size`, in bins that accept an item of this `weight`.
pub struct Query<const D: usize> {
    pub size: [u64; D],
    pub weight: u64,
    /// The search starts at spaces of these size classes.
    pub least: Classes<D>,
}

impl<const D: usize> Query<D> {
    /// A query that starts at the item's own size classes.
    pub fn new(scale: &Scale<D>, size: [u64; D], weight: u64) -> Self {
        Self { size, weight, least: scale.classes(size) }
    }
}

impl<const D: usize> Layout<D> {
    /// Visits the spaces that `query` asks for, roughly the smallest first.
    pub fn search(
        &self,
        &Query { size, weight, least }: &Query<D>,
        limits: SearchLimits,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        if self.loads.as_ref().is_some_and(|loads| loads.is_too_much_for_all(weight)) {
            return;
        }
        let suits = |space: &Space<D>| space.cuboid.holds(size) && self.accepts(space.bin, weight);
        let mut gives_up_from = |least| self.index.search(least, limits, suits, &mut visitor);
        // The first search gives up if too many spaces of the item's own classes are just too small.
        // Spaces of higher classes are large enough, so only weight makes the second give up.
        if gives_up_from(least) && gives_up_from(least.map(|class| (class + 1).min(CLASSES - 1))) {
            self.search_light_bins(size, weight, visitor);
        }
    }

    /// Searches the lightest bins and the newest.
    fn search_light_bins(
        &self,
        size: [u64; D],
        weight: u64,
        visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        let Some(loads) = &self.loads else { return };
        let bins = loads.lightest_first().take(LIGHT_BINS).chain([self.bin_count() - 1]);
        self.search_bins(bins, size, weight, Effort::Bounded, visitor);
    }

    /// Visits the spaces of `bins` that hold `size`, without the index.
    pub fn search_bins(
        &self,
        bins: impl Iterator<Item = usize>,
        size: [u64; D],
        weight: u64,
        effort: Effort,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        let _ = bins.filter(|&bin| self.accepts(bin, weight)).try_for_each(|bin| {
            self.bin(bin).some_spaces(&self.bin(bin).interior(), effort, |&cuboid| {
                match cuboid.holds(size) {
                    true => visitor(&Space { cuboid, bin }),
                    false => ControlFlow::Continue(()),
                }
            })
        });
    }
}
