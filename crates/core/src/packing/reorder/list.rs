//! The items of a list, each checked against the settings once.

use super::budget::Budget;
use crate::packing::admission::Admission;
use crate::packing::geometry::{Triple, volume};
use crate::packing::inventory::Supply;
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

    /// Returns a bin of the container's size. A search of a roll gives it a length.
    pub fn scratch_bin<const D: usize>(&self) -> PlainBin<D> {
        self.plain_bin(self.admission.grown_container().reference_size())
    }

    /// Returns a bin of `size` that knows of no size but `bins`.
    pub fn plain_bin_for<const D: usize>(&self, size: Triple, bins: &[Supply]) -> PlainBin<D> {
        let has_limit = bins.iter().any(|bin| bin.max_weight < u64::MAX);
        let max_weight = bins.iter().map(|bin| bin.max_weight).max().filter(|_| has_limit);
        PlainBin::new(first_axes(size), BinRules { max_weight, ..self.bin_rules })
    }

    /// Describes the container as a size of a stock that costs 1.
    pub fn container_supply(&self) -> Supply {
        let (size, origin) =
            (self.admission.grown_container().max_size(), self.admission.origin(None));
        let max_weight = self.bin_rules.max_weight.unwrap_or(u64::MAX);
        Supply { size, origin, max_weight, cost: 1, left: u64::MAX, volume: volume(size) }
    }

    pub fn bin_rules(&self) -> &BinRules {
        &self.bin_rules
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
