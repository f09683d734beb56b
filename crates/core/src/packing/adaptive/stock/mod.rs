//! Packs into bins from a stock. The open bins are filled in the usual way, and a [`Forecast`]
//! chooses the size of each new bin.

mod forecast;

pub use forecast::StockWeights;

use super::Heuristic;
use super::boxes::Boxes;
use crate::packing::geometry::{Triple, fits};
use crate::packing::inventory::{Inventory, Supply};
use crate::packing::item::AdmittedItem;
use crate::packing::rules::StockIndex;
use crate::packing::strategy::{Decision, Hints, Strategy};
use crate::packing::{Guarantee, Mismatch, PackerSettings, PlacedBy};
use forecast::Forecast;

/// The strategy for a packer with a stock. It has no [`Guard`](super::Guard), since no ratio is
/// proved for a stock.
#[derive(Clone)]
pub struct Stocked<const D: usize> {
    boxes: Boxes<D>,
    inventory: Inventory,
    /// The size of each open bin.
    bins: Vec<StockIndex>,
    forecast: Forecast,
}

impl<const D: usize> Stocked<D> {
    pub fn new(settings: &PackerSettings, weights: StockWeights, boxes: Boxes<D>) -> Self {
        let (inventory, forecast) = (Inventory::new(settings), Forecast::new(settings, weights));
        Self { boxes, inventory, bins: Vec::new(), forecast }
    }

    /// Returns the sizes that are still available and hold `item`.
    fn suitable_sizes(&self, item: &AdmittedItem) -> impl Iterator<Item = (StockIndex, &Supply)> {
        let holds =
            |supply: &Supply| item.orientations().iter().any(|&size| fits(size, supply.size));
        self.inventory.available().filter(move |(_, supply)| holds(supply))
    }

    /// Returns the size of a stored decision's bin. Returns `None` if the bin is open with another
    /// size, or no more bins of that size may be opened.
    fn size_of_bin(&self, stored: &Decision) -> Option<Triple> {
        let stock = stored.stock?;
        let is_possible = match self.bins.get(stored.spot.bin) {
            Some(&open) => open == stock,
            None => self.inventory.available().any(|(available, _)| available == stock),
        };
        is_possible.then(|| self.inventory.supply(stock).size)
    }
}

impl<const D: usize> Strategy for Stocked<D> {
    fn decide(&self, item: &AdmittedItem, hints: Hints) -> Option<Decision> {
        let mut new_bin = None;
        let (spot, size) = self.boxes.place_for(item, hints.effort, || {
            let preferred =
                self.suitable_sizes(item).find(|&(stock, _)| Some(stock) == hints.stock);
            new_bin = preferred.or_else(|| {
                self.forecast.cheapest(
                    item,
                    self.bins.len(),
                    self.suitable_sizes(item),
                    hints.effort,
                )
            });
            new_bin.map(|(_, supply)| supply.size)
        })?;
        let stock = self.bins.get(spot.bin).copied().or(new_bin.map(|(stock, _)| stock));
        Some(Decision { spot, size, by: PlacedBy::Heuristic, stock })
    }

    fn inventory(&self) -> Option<&Inventory> {
        Some(&self.inventory)
    }

    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch> {
        let Decision { spot, size, by, .. } = *stored;
        let end = [0, 1, 2].map(|axis| spot.at[axis] + size[axis]);
        let reason = match self.size_of_bin(stored) {
            _ if by == PlacedBy::Classic => "no classic algorithm packs from a stock",
            None => "its bin is of another size, or no more of that size may be opened",
            Some(bin) if !fits(end, bin) => "it is not within its bin",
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
            self.inventory.take(stock);
            self.boxes.resize(self.inventory.supply(stock).size);
        }
        self.forecast.add(item);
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
