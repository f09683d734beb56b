//! The strategy of a [dynamic](crate::packing::PackerSettings::dynamic) packer. It has no
//! [`Guard`](super::Guard), since no ratio is proved once items or bins leave.
//!
//! It is a strategy of its own, so that a packer from which nothing leaves need not remember its
//! items. It drives the same layout and choosers as the others, but gives the layout only the bins
//! that are open and hold an item, so an emptied bin is exactly a new one. With few open bins the
//! scores have other weights, since room that is saved for later items is soon closed.
//!
//! The constants in this file are not tuned.

mod closing;
mod open_bins;
mod slots;

use std::collections::VecDeque;

pub use slots::Slots;

use super::stock::Supplier;
use crate::packing::admission::Admission;
use crate::packing::geometry::{Proposal, Spot, Triple, fits};
use crate::packing::inventory::Inventory;
use crate::packing::item::AdmittedItem;
use crate::packing::placement::StockIndex;
use crate::packing::strategy::{Decision, Hints, Strategy};
use crate::packing::{
    Container, Guarantee, Mismatch, PackerSettings, PlaceFault, PlacedBy, Refusal, Rules,
};
use closing::SAMPLE_SIZE;
use open_bins::OpenBins;

/// The bin to close is chosen among this many of the oldest open bins.
const CLOSING_CANDIDATES: usize = 16;

/// A bin that has no item yet: its number and its size.
type EmptyBin = (usize, Option<StockIndex>);

#[derive(Clone)]
pub struct Dynamic {
    slots: Box<dyn Slots>,
    bins: OpenBins,
    /// The container, grown by the gap.
    container: Container,
    /// The lowest position within the trim, if there is no stock.
    origin: Triple,
    rules: Rules,
    supplier: Option<Supplier>,
    /// The most recent items. It stays empty without `max_open_bins`.
    sample: VecDeque<AdmittedItem>,
}

impl Dynamic {
    pub fn new(
        settings: &PackerSettings,
        slots: Box<dyn Slots>,
        supplier: Option<Supplier>,
    ) -> Self {
        let admission = Admission::new(settings);
        Self {
            slots,
            bins: OpenBins::default(),
            container: admission.grown_container(),
            origin: admission.origin(None),
            rules: settings.rules,
            supplier,
            sample: VecDeque::new(),
        }
    }

    /// The number of the next new bin.
    pub fn next_bin(&self) -> usize {
        self.bins.next
    }

    /// The number and the size of each open bin, the oldest first.
    pub fn open_bins(&self) -> impl Iterator<Item = (usize, Option<StockIndex>)> {
        self.bins.iter().map(|(number, bin)| (number, bin.stock))
    }

    /// The size of a bin, or `None` if the bin is not open.
    pub fn stock_of(&self, bin: usize) -> Option<Option<StockIndex>> {
        self.bins.get(bin).map(|bin| bin.stock)
    }

    pub fn is_open_with_items(&self, bin: usize) -> bool {
        self.bins.get(bin).is_some_and(|bin| bin.slot.is_some())
    }

    /// Decides on a place that the caller has given. Its position is from the bin's corner.
    pub fn decide_given(&self, item: &AdmittedItem, given: Proposal) -> Result<Decision, Refusal> {
        let number = given.0.bin;
        let stock = match self.bins.get(number) {
            Some(bin) => bin.stock,
            None if number < self.bins.next => return Err(Refusal::InTheWay(PlaceFault::Closed)),
            None if number > self.bins.next || !self.container.has_bin(number) => {
                return Err(Refusal::NoSuchBin { bin: number as u64 });
            }
            None => self
                .cheapest_size_holding(item, given)
                .ok_or(Refusal::InTheWay(PlaceFault::NoBinLeft))?,
        };
        let place = self.within_trim(given, stock).ok_or(Refusal::PlaceOutside)?;
        if !self.allows_weight_of(stock, item) {
            return Err(Refusal::InTheWay(PlaceFault::Overweight));
        }
        match self.slots.fault_at(item, self.in_slot(place)) {
            Some(fault) => Err(Refusal::InTheWay(fault)),
            None => Ok(self.decision(place, stock)),
        }
    }

    /// Converts a place whose position is from the corner of a bin of this size. Returns `None`
    /// unless the place lies within the bin's trim.
    pub fn within_trim(
        &self,
        (spot, size): Proposal,
        stock: Option<StockIndex>,
    ) -> Option<Proposal> {
        let origin = self.supply(stock).map_or(self.origin, |supply| supply.origin);
        Some((spot.measured_from(origin)?, size))
            .filter(|&place| fits(far_corner(place), self.size_of(stock)))
    }

    /// The lowest corners of the items that overlap or obstruct a place.
    pub fn corners_in_the_way(&self, place: Proposal) -> Vec<Triple> {
        match self.is_open_with_items(place.0.bin) {
            true => self.slots.corners_in_the_way(self.in_slot(place)),
            false => Vec::new(),
        }
    }

    /// Returns the bin to use for a first item in a bin of this size, and the bin to close first.
    pub fn empty_bin_of(&self, stock: Option<StockIndex>) -> (usize, Option<usize>) {
        let number = self.bins.emptied(stock).unwrap_or(self.bins.next);
        (number, self.bin_to_close_for(number))
    }

    /// Removes an item that is there, and returns whether its bin is then empty.
    pub fn remove(&mut self, item: &AdmittedItem, place: Proposal) -> bool {
        let (in_slot, is_emptied) = (self.in_slot(place), self.bins.remove_item(place.0.bin));
        match is_emptied {
            true => self.slots.release(in_slot.0.bin),
            false => self.slots.remove(item, in_slot),
        }
        is_emptied
    }

    pub fn close(&mut self, bin: usize) {
        if let Some(slot) = self.bins.close(bin).and_then(|bin| bin.slot) {
            self.slots.release(slot);
        }
    }

    /// Lifts `max_open_bins`, and returns the empty bins to the supply of new bins. Returns the
    /// rules that then hold.
    pub fn prepare_for_planning(&mut self) -> Rules {
        let emptied = self.bins.take_emptied();
        self.rules.max_open_bins = None;
        self.rules.max_bins = self.rules.max_bins.map(|max_bins| max_bins + emptied.len() as u64);
        if let Some(supplier) = &mut self.supplier {
            emptied.into_iter().flatten().for_each(|stock| supplier.inventory.put_back(stock));
        }
        self.rules
    }

    /// Counts bins of one size as opened. Returns `None` if the limits do not allow so many.
    pub fn count_opened(&mut self, stock: Option<StockIndex>, count: u64) -> Option<()> {
        self.bins.next = self.bins.next.checked_add(usize::try_from(count).ok()?)?;
        let opened = i64::try_from(self.bins.next).ok()?.cast_unsigned();
        match (&mut self.supplier, stock) {
            _ if !self.rules.allow_bins(opened) => None,
            (Some(supplier), Some(stock)) => supplier.inventory.take(stock, count),
            (None, None) => self.container.has_bin(self.bins.next.saturating_sub(1)).then_some(()),
            _ => None,
        }
    }

    /// Adds a stored open bin. Its items are added later.
    pub fn restore_bin(&mut self, number: usize, stock: Option<StockIndex>) -> Option<()> {
        self.count_opened(stock, 1).filter(|()| self.bins.get(number).is_none())?;
        self.bins.open(number, stock);
        Some(())
    }

    /// Adds a stored item to a restored bin. Returns `None` if the item cannot be there.
    pub fn restore_item(&mut self, item: &AdmittedItem, stored: &Decision) -> Option<()> {
        let place = (stored.spot, stored.size);
        let bin = self.bins.get(place.0.bin).filter(|bin| bin.stock == stored.stock)?;
        (fits(far_corner(place), self.size_of(bin.stock))
            && self.allows_weight_of(bin.stock, item))
        .then_some(())?;
        let in_slot = self.prepare_slot(stored);
        self.slots.restore(item, in_slot).then(|| self.count_item(item, place.0.bin, in_slot))
    }

    /// Returns `None` if the restored bins are not a possible set of open bins.
    pub fn finish_restoring(&mut self) -> Option<()> {
        self.slots.finish_restoring();
        let is_within_limit =
            self.rules.max_open_bins.is_none_or(|max| self.bins.len() as u64 <= max);
        (is_within_limit && self.bins.iter().all(|(number, _)| number < self.bins.next))
            .then_some(())
    }

    fn size_of(&self, stock: Option<StockIndex>) -> Triple {
        match self.inventory().zip(stock) {
            Some((inventory, stock)) => inventory.supply(stock).size,
            None => self.container.interior(),
        }
    }

    /// Whether an empty bin of this size takes the item's weight.
    fn allows_weight_of(&self, stock: Option<StockIndex>, item: &AdmittedItem) -> bool {
        self.supply(stock).is_none_or(|supply| item.weight <= supply.max_weight)
    }

    /// Names the place's bin by its slot. A bin without items takes the next slot.
    fn in_slot(&self, (spot, size): Proposal) -> Proposal {
        let slot = self.bins.get(spot.bin).and_then(|bin| bin.slot);
        (Spot { bin: slot.unwrap_or(self.slots.next_slot()), at: spot.at }, size)
    }

    fn may_open_bin(&self) -> bool {
        self.container.has_bin(self.bins.next) && self.rules.allow_bins(self.bins.next as u64 + 1)
    }

    /// The cheapest size of a new bin that takes `item` at a given place, or `None` if no such bin
    /// may open.
    fn cheapest_size_holding(
        &self,
        item: &AdmittedItem,
        given: Proposal,
    ) -> Option<Option<StockIndex>> {
        let Some(inventory) = self.inventory() else { return self.may_open_bin().then_some(None) };
        let holding = inventory.available().filter(|&(stock, _)| {
            self.allows_weight_of(Some(stock), item)
                && self.within_trim(given, Some(stock)).is_some()
        });
        holding.min_by_key(|(_, supply)| supply.cost).map(|(stock, _)| Some(stock))
    }

    /// Chooses an emptied bin for `item`, or else a new bin.
    fn choose_empty_bin(&self, item: &AdmittedItem, hints: Hints) -> Option<EmptyBin> {
        let Some(supplier) = &self.supplier else {
            let new_bin = || self.may_open_bin().then_some(self.bins.next);
            return Some((self.bins.emptied(None).or_else(new_bin)?, None));
        };
        let sizes = (0..).zip(supplier.inventory.supplies());
        let emptied =
            sizes.filter(|(_, supply)| supply.holds(item)).filter_map(|(stock, supply)| {
                Some((supply.cost, self.bins.emptied(Some(stock))?, stock))
            });
        let new_bin = || Some((self.bins.next, supplier.choose(item, self.bins.next, hints)?));
        let cheapest_emptied = emptied.min().map(|(_, number, stock)| (number, stock));
        cheapest_emptied.or_else(new_bin).map(|(number, stock)| (number, Some(stock)))
    }

    /// Whether a bin must close before an item goes into bin `number`.
    fn must_close_for(&self, number: usize) -> bool {
        let is_at_limit = |max_open_bins| self.bins.len() as u64 >= max_open_bins;
        number == self.bins.next && self.rules.max_open_bins.is_some_and(is_at_limit)
    }

    fn bin_to_close_for(&self, number: usize) -> Option<usize> {
        self.must_close_for(number).then_some(())?;
        let sample = Vec::from_iter(self.sample.iter().copied());
        let rated = self.bins.iter().take(CLOSING_CANDIDATES).map(|(number, bin)| {
            (bin.slot.map_or(f32::MAX, |slot| self.slots.usefulness(slot, &sample)), number)
        });
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, number)| number)
    }

    fn decision(&self, (spot, size): Proposal, stock: Option<StockIndex>) -> Decision {
        let closes = self.bin_to_close_for(spot.bin);
        Decision { spot, size, by: PlacedBy::Heuristic, stock, closes }
    }

    /// Returns a decision's place in its slot, and sets the size of that slot if it is a new one.
    fn prepare_slot(&mut self, decision: &Decision) -> Proposal {
        if !self.is_open_with_items(decision.spot.bin)
            && let Some(&supply) = self.supply(decision.stock)
        {
            self.slots.set_next_bin_size(&supply);
        }
        self.in_slot((decision.spot, decision.size))
    }

    fn count_item(&mut self, item: &AdmittedItem, number: usize, (in_slot, _): Proposal) {
        self.bins.add_item(number, in_slot.bin);
        if let Some(supplier) = &mut self.supplier {
            supplier.note_item(item);
        }
        if self.rules.max_open_bins.is_some() {
            self.sample.truncate(SAMPLE_SIZE - 1);
            self.sample.push_front(*item);
        }
    }
}

impl Strategy for Dynamic {
    fn decide(&self, item: &AdmittedItem, hints: Hints) -> Option<Decision> {
        let mut empty_bin = None;
        let (spot, size) = self.slots.find_place(item, hints.effort, &mut || {
            empty_bin = self.choose_empty_bin(item, hints);
            empty_bin.map(|(_, stock)| self.size_of(stock))
        })?;
        let (bin, stock) = empty_bin.or_else(|| {
            let number = self.bins.number_in(spot.bin);
            Some((number, self.stock_of(number)?))
        })?;
        Some(self.decision((Spot { bin, at: spot.at }, size), stock))
    }

    fn inventory(&self) -> Option<&Inventory> {
        self.supplier.as_ref().map(|supplier| &supplier.inventory)
    }

    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch> {
        let (place, number) = ((stored.spot, stored.size), stored.spot.bin);
        let is_available = |inventory: &Inventory| {
            inventory.available().any(|(stock, _)| Some(stock) == stored.stock)
        };
        let is_bin_possible = match self.bins.get(number) {
            Some(bin) => bin.stock == stored.stock,
            None => {
                let is_next = number == self.bins.next;
                is_next && self.may_open_bin() && self.inventory().is_none_or(is_available)
            }
        };
        let closes_open_bin = stored.closes.map(|bin| self.bins.get(bin).is_some());
        let reason = if !is_bin_possible {
            "its bin is closed or of another size, or may not be opened"
        } else if closes_open_bin != self.must_close_for(number).then_some(true) {
            "it must close an open bin exactly if max_open_bins requires that"
        } else if !fits(far_corner(place), self.size_of(stored.stock)) {
            "it is not within its bin"
        } else if !self.allows_weight_of(stored.stock, item)
            || !self.slots.has_room(item, self.in_slot(place))
        {
            "the room is taken, or a rule keeps the item out of that bin"
        } else {
            return Ok(());
        };
        Err(Mismatch::new(reason))
    }

    /// The caller must first [close](Self::close) the bin that the decision names.
    fn record(&mut self, item: &AdmittedItem, decision: &Decision) {
        let number = decision.spot.bin;
        if number == self.bins.next {
            self.restore_bin(number, decision.stock);
        }
        let in_slot = self.prepare_slot(decision);
        self.slots.record(item, in_slot);
        self.count_item(item, number, in_slot);
    }

    fn guarantee(&self) -> Option<Guarantee> {
        None
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::CheckResult {
        self.slots.check()
    }
}

fn far_corner((spot, size): Proposal) -> Triple {
    [0, 1, 2].map(|axis| spot.at[axis].saturating_add(size[axis]))
}
