//! The items of a list, each checked against the settings once.

use super::budget::Budget;
use crate::packing::admission::Admission;
use crate::packing::geometry::{Triple, volume};
use crate::packing::item::AdmittedItem;
use crate::packing::space::{BinRules, PlainBin, first_axes};
use crate::packing::{Item, Packer, Refusal, work};

/// The list that a reorder places, with what every step of the reorder needs.
pub struct List<'a> {
    pub items: &'a [Item],
    pub admission: Admission,
    pub budget: &'a Budget<'a>,
    bin_rules: BinRules,
    admitted: Vec<Result<AdmittedItem, Refusal>>,
}

impl<'a> List<'a> {
    pub fn new(packer: &Packer, items: &'a [Item], budget: &'a Budget<'a>) -> Self {
        work::add(100 * items.len());
        let mut admission = packer.admission().clone();
        // Any item of the list may come to rest on any other, so one `max_load` makes them all need
        // a weight.
        let with_max_load = items.iter().filter(|item| item.max_load.is_some());
        with_max_load
            .flat_map(|item| packer.admission().admit(item))
            .for_each(|item| admission.note_max_load(&item));
        let admitted = items.iter().map(|item| admission.admit(item)).collect();
        Self { items, admission, budget, bin_rules: BinRules::new(packer.settings()), admitted }
    }

    /// The items that can be placed if there is room, with their indexes in the list.
    pub fn admitted(&self) -> impl Iterator<Item = (usize, &AdmittedItem)> {
        self.admitted
            .iter()
            .enumerate()
            .filter_map(|(index, item)| Some((index, item.as_ref().ok()?)))
    }

    pub fn get(&self, index: usize) -> Option<&AdmittedItem> {
        self.admitted[index].as_ref().ok()
    }

    /// Returns a bin of `size` that obeys the packer's rules, for a search to fill.
    pub fn plain_bin<const D: usize>(&self, size: Triple) -> PlainBin<D> {
        PlainBin::new(first_axes(size), self.bin_rules)
    }

    /// The volume of an admitted item, without the gap.
    pub fn volume(&self, index: usize) -> u128 {
        volume(self.items[index].size.padded(1))
    }

    /// For each item, the refusal to report if the item ends up unplaced.
    pub fn refusals(&self) -> impl Iterator<Item = Refusal> {
        self.admitted.iter().map(|item| item.err().unwrap_or(Refusal::NoRoom))
    }
}
