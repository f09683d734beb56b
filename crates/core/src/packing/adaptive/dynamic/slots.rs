//! What a dynamic packer needs of the heuristic, for any number of sides. Bins are named by their
//! [slots](super::open_bins).

use dyn_clone::DynClone;

use super::closing;
use crate::packing::PlaceFault;
use crate::packing::adaptive::Heuristic;
use crate::packing::adaptive::boxes::Boxes;
use crate::packing::geometry::{Proposal, Triple};
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, SearchEffort};

pub trait Slots: Heuristic + DynClone {
    /// The slot of the next bin that gets a first item.
    fn next_slot(&self) -> usize;

    /// See [`Boxes::place_for`].
    fn find_place(
        &self,
        item: &AdmittedItem,
        effort: SearchEffort,
        next_bin_size: &mut dyn FnMut() -> Option<Triple>,
    ) -> Option<Proposal>;

    /// Returns a rule that `item` would break at this place.
    fn fault_at(&self, item: &AdmittedItem, place: Proposal) -> Option<PlaceFault>;

    /// The lowest corners of the items that overlap or obstruct a place in a bin that has items.
    fn corners_in_the_way(&self, place: Proposal) -> Vec<Triple>;

    /// Rates how much a bin could still take of items like `sample`.
    fn usefulness(&self, slot: usize, sample: &[AdmittedItem]) -> f32;

    fn set_next_bin_size(&mut self, supply: &Supply);

    /// Records a stored item, and returns whether the bin has room for it. Call
    /// [`finish_restoring`](Self::finish_restoring) after the last item.
    fn restore(&mut self, item: &AdmittedItem, place: Proposal) -> bool;

    fn finish_restoring(&mut self);

    fn remove(&mut self, item: &AdmittedItem, place: Proposal);

    /// Forgets a bin that is closed or has lost its last item.
    fn release(&mut self, slot: usize);
}

dyn_clone::clone_trait_object!(Slots);

impl<const D: usize> Slots for Boxes<D> {
    fn next_slot(&self) -> usize {
        self.layout.next_bin()
    }

    fn find_place(
        &self,
        item: &AdmittedItem,
        effort: SearchEffort,
        next_bin_size: &mut dyn FnMut() -> Option<Triple>,
    ) -> Option<Proposal> {
        self.place_for(item, effort, next_bin_size)
    }

    fn fault_at(&self, item: &AdmittedItem, place: Proposal) -> Option<PlaceFault> {
        self.layout.fault_at(place.0.bin, &Cuboid::placed(place), item)
    }

    fn corners_in_the_way(&self, place: Proposal) -> Vec<Triple> {
        let items = self.layout.items_in_the_way(place.0.bin, &Cuboid::placed(place));
        items.iter().map(|item| item.proposal(0).0.at).collect()
    }

    fn usefulness(&self, slot: usize, sample: &[AdmittedItem]) -> f32 {
        closing::usefulness(self, slot, sample)
    }

    fn set_next_bin_size(&mut self, supply: &Supply) {
        self.take_from(supply);
    }

    fn restore(&mut self, item: &AdmittedItem, proposal: Proposal) -> bool {
        let (bin, place) = (proposal.0.bin, Cuboid::placed(proposal));
        let has_room = bin == self.layout.next_bin()
            || self.layout.accepts(bin, item) && self.layout.bin(bin).is_free(&place);
        if has_room {
            self.note_placement(item, proposal);
            self.layout.restore(bin, place, item);
        }
        has_room
    }

    fn finish_restoring(&mut self) {
        self.layout.finish_restoring();
    }

    fn remove(&mut self, item: &AdmittedItem, place: Proposal) {
        self.planners.forget_bin(place.0.bin);
        self.layout.remove(place.0.bin, Cuboid::placed(place), item);
    }

    fn release(&mut self, slot: usize) {
        self.planners.forget_bin(slot);
        self.layout.release(slot);
    }
}
