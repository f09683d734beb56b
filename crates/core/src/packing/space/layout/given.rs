//! Tests a place that the caller has chosen against every rule. A search needs no such test, since
//! it only finds places within spaces.

use super::{Cuboid, Layout};
use crate::packing::PlaceFault;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{BaseSupport, SearchEffort};

impl<const D: usize> Layout<D> {
    /// Returns a rule that `item` would break at `place`, in an open bin or the next new bin.
    pub fn fault_at(
        &self,
        bin: usize,
        place: &Cuboid<D>,
        item: &AdmittedItem,
    ) -> Option<PlaceFault> {
        let support = self.rules.support.filter(|_| place.low[D - 1] > 0);
        if bin == self.next_bin() {
            return support.map(|_| PlaceFault::Unsupported);
        }
        let is_unsupported = |support| {
            let tops = self.bins[bin].tops_within(place, SearchEffort::Exhaustive);
            !BaseSupport::new(support, self.rules.gap, place.size()).is_sufficient(place, &tops)
        };
        if self.groups.group_of(bin) != item.group {
            Some(PlaceFault::OtherGroup)
        } else if !self.bins[bin].is_free(place) {
            Some(PlaceFault::Overlap)
        } else if !self.bins[bin].is_free(&self.path_to(bin, place)) {
            Some(PlaceFault::Obstructed)
        } else if !self.accepts(bin, item) {
            Some(PlaceFault::Overweight)
        } else if support.is_some_and(is_unsupported) {
            Some(PlaceFault::Unsupported)
        } else if !self.allows_place(bin, place, item) {
            Some(PlaceFault::Crushes)
        } else if self.rules.guillotine && !self.can_be_cut_in_any_way(bin, place) {
            Some(PlaceFault::NotCuttable)
        } else {
            None
        }
    }

    /// The items that overlap `place` or, under `support`, the path down to it.
    pub fn items_in_the_way(&self, bin: usize, place: &Cuboid<D>) -> Vec<Cuboid<D>> {
        self.bins[bin].items_in(&self.path_to(bin, place))
    }

    /// The room that an item passes through on its way to `place`.
    fn path_to(&self, bin: usize, place: &Cuboid<D>) -> Cuboid<D> {
        let mut path = *place;
        if self.rules.support.is_some() {
            path.high[D - 1] = self.bins[bin].interior().high[D - 1];
        }
        path
    }
}
