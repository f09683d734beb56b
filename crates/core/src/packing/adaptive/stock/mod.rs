//! Packs into bins from a stock. The open bins are filled in the usual way, and a [`Forecast`]
//! chooses the size of each new bin.

mod forecast;

pub use forecast::StockWeights;

use super::Heuristic;
use super::boxes::Boxes;
use crate::packing::geometry::fits;
use crate::packing::inventory::{Inventory, Supply};
use crate::packing::item::AdmittedItem;
use crate::packing::placement::StockIndex;
use crate::packing::strategy::{Decision, Hints, Strategy};
use crate::packing::{Guarantee, Mismatch, PackerSettings, PlacedBy};
use forecast::Forecast;

/// A stock, and what is needed to choose among its sizes.
#[derive(Clone)]
pub struct Supplier {
    pub inventory: Inventory,
    forecast: Forecast,
}

impl Supplier {
    /// Returns `None` if there is no stock.
    pub fn new(settings: &PackerSettings, weights: StockWeights) -> Option<Self> {
        settings.stock.as_ref()?;
        Some(Self {
            inventory: Inventory::new(settings),
            forecast: Forecast::new(settings, weights),
        })
    }

    /// Chooses the size of a new bin for `item`, after `bins` earlier bins.
    pub fn choose(&self, item: &AdmittedItem, bins: usize, hints: Hints) -> Option<StockIndex> {
        let suitable = || self.inventory.available().filter(|(_, supply)| supply.holds(item));
        let preferred = suitable().find(|&(stock, _)| Some(stock) == hints.stock);
        let cheapest = || self.forecast.cheapest(item, bins, suitable(), hints.effort);
        preferred.or_else(cheapest).map(|(stock, _)| stock)
    }

    pub fn note_item(&mut self, item: &AdmittedItem) {
        self.forecast.add(item);
    }
}

/// The strategy for a packer with a stock. It has no [`Guard`](super::Guard), since no ratio is
/// proved for a stock.
#[derive(Clone)]
pub struct Stocked<const D: usize> {
    boxes: Boxes<D>,
    supplier: Supplier,
    /// The size of each open bin.
    bins: Vec<StockIndex>,
}

impl<const D: usize> Stocked<D> {
    pub fn new(supplier: Supplier, boxes: Boxes<D>) -> Self {
        Self { boxes, supplier, bins: Vec::new() }
    }

    /// Returns the size of a stored decision's bin. Returns `None` if the bin is open with another
    /// size, or no more bins of that size may be opened.
    fn size_of_bin(&self, stored: &Decision) -> Option<&Supply> {
        let stock = stored.stock?;
        let is_possible = match self.bins.get(stored.spot.bin) {
            Some(&open) => open == stock,
            None => self.supplier.inventory.available().any(|(available, _)| available == stock),
        };
        is_possible.then(|| self.supplier.inventory.supply(stock))
    }
}

impl<const D: usize> Strategy for Stocked<D> {
    fn decide(&self, item: &AdmittedItem, hints: Hints) -> Option<Decision> {
        let mut new_bin = None;
        let (spot, size) = self.boxes.place_for(item, hints.effort, || {
            new_bin = self.supplier.choose(item, self.bins.len(), hints);
            Some(self.supply(new_bin)?.size)
        })?;
        let stock = self.bins.get(spot.bin).copied().or(new_bin);
        Some(Decision { stock, ..Decision::new(spot, size, PlacedBy::Heuristic) })
    }

    fn inventory(&self) -> Option<&Inventory> {
        Some(&self.supplier.inventory)
    }

    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch> {
        let Decision { spot, size, by, .. } = *stored;
        let end = [0, 1, 2].map(|axis| spot.at[axis] + size[axis]);
        let reason = match self.size_of_bin(stored) {
            _ if by == PlacedBy::Classic => "no classic algorithm packs from a stock",
            None => "its bin is of another size, or no more of that size may be opened",
            Some(bin) if !fits(end, bin.size) => "it is not within its bin",
            Some(bin) if item.weight > bin.max_weight => "it is too heavy for its bin",
            Some(_) if !self.boxes.has_room(item, (spot, size)) => {
                "the room is taken, or a rule keeps the item out of that bin"
            }
            Some(_) => return Ok(()),
        };
        Err(Mismatch::new(reason))
    }

    fn record(&mut self, item: &AdmittedItem, &Decision { spot, size, stock, .. }: &Decision) {
        if let Some(stock) = stock.filter(|_| spot.bin == self.bins.len()) {
            self.bins.push(stock);
            self.supplier.inventory.take(stock, 1);
            self.boxes.take_from(self.supplier.inventory.supply(stock));
        }
        self.supplier.note_item(item);
        self.boxes.record(item, (spot, size));
    }

    fn guarantee(&self) -> Option<Guarantee> {
        None
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::CheckResult {
        self.boxes.check()
    }
}
