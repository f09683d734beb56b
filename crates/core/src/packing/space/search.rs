//! Finds spaces for an item among all the open bins.
//!
//! The constants in this file are not tuned.

use std::ops::ControlFlow;

use super::{CLASSES, Classes, Layout, Scale, SearchEffort, SearchLimits, Space, stop_if};
use crate::packing::item::AdmittedItem;

/// How many of the lightest bins are searched if the index offered only bins that are too heavy.
const LIGHT_BINS_SEARCHED: usize = 8;
/// How many bins of the item's group are searched if the spaces of other groups may have hidden
/// theirs in the index.
const BINS_OF_GROUP_SEARCHED: usize = 8;

/// Asks for the spaces that hold `size`, in the bins that accept `item`.
pub struct Query<'a, const D: usize> {
    pub size: [u64; D],
    pub item: &'a AdmittedItem,
    /// The search starts at spaces of these size classes.
    pub least: Classes<D>,
}

impl<'a, const D: usize> Query<'a, D> {
    /// A query that starts at the item's own size classes.
    pub fn new(scale: &Scale<D>, size: [u64; D], item: &'a AdmittedItem) -> Self {
        Self { size, item, least: scale.classes(size) }
    }
}

impl<const D: usize> Layout<D> {
    /// Visits the spaces that `query` asks for, roughly the smallest first.
    pub fn search(
        &self,
        &Query { size, item, least }: &Query<D>,
        limits: SearchLimits,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        let most_spare = self.bins_by_weight.as_ref().and_then(|bins| bins.most_spare_weight());
        if most_spare.is_some_and(|most_spare| most_spare < item.weight) {
            return;
        }
        let suits = |space: &Space<D>| space.cuboid.holds(size) && self.accepts(space.bin, item);
        let mut has_stopped = false;
        let mut noting_visitor = |space: &Space<D>| {
            has_stopped = visitor(space).is_break();
            stop_if(has_stopped)
        };
        let mut search_gives_up_from =
            |least| self.index.search(least, limits, suits, &mut noting_visitor);
        // The first search gives up if too many spaces of the item's own classes are slightly too
        // small. Spaces of higher classes are large enough, so the second search gives up only on
        // bins that do not accept the item.
        let next_classes = least.map(|class| (class + 1).min(CLASSES - 1));
        if search_gives_up_from(least)
            && search_gives_up_from(next_classes)
            && !self.rules.accepts_every_item()
        {
            self.search_light_bins(size, item, &mut noting_visitor);
        }
        if !has_stopped && self.groups.are_used() {
            let bins = self.groups.bins_of(item.group).take(BINS_OF_GROUP_SEARCHED);
            self.search_bins(bins, size, item, SearchEffort::Bounded, visitor);
        }
    }

    /// Searches the lightest bins and the newest.
    fn search_light_bins(
        &self,
        size: [u64; D],
        item: &AdmittedItem,
        visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        let lightest = self.bins_by_weight.iter().flat_map(|bins| bins.most_spare_first());
        let bins = lightest.take(LIGHT_BINS_SEARCHED).chain([self.newest_bin()]);
        self.search_bins(bins, size, item, SearchEffort::Bounded, visitor);
    }

    /// Visits the spaces of `bins` that hold `size`, without the index.
    pub fn search_bins(
        &self,
        bins: impl Iterator<Item = usize>,
        size: [u64; D],
        item: &AdmittedItem,
        effort: SearchEffort,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        let _ = bins.filter(|&bin| self.accepts(bin, item)).try_for_each(|bin| {
            self.bin(bin).visit_spaces(&self.bin(bin).interior(), effort, |&cuboid| {
                match cuboid.holds(size) {
                    true => visitor(&Space { cuboid, bin }),
                    false => ControlFlow::Continue(()),
                }
            })
        });
    }
}
