//! The sums from which a packer's stats are made.

use super::admission::Admission;
use super::bound::LowerBound;
use super::exact_sum::ExactSum;
use super::geometry::{Spot, Triple, volume};
use super::inventory::Inventory;
use super::item::AdmittedItem;
use super::{Container, Stats};

#[derive(Clone)]
pub struct Totals {
    container: Container,
    lower_bound: LowerBound,
    /// The items' volume, in units of `used`.
    volume: ExactSum,
    items: u64,
    pub used: u64,
}

impl Totals {
    pub fn new(container: Container, admission: &Admission, stock: Option<&Inventory>) -> Self {
        Self {
            container,
            lower_bound: LowerBound::new(admission, stock),
            volume: ExactSum::new(container.unit_volume()),
            items: 0,
            used: 0,
        }
    }

    /// Counts a placed item. `size` is in the placed orientation, without the gap.
    pub fn add(&mut self, item: &AdmittedItem, spot: Spot, size: Triple) {
        self.lower_bound.add(item);
        self.volume.add(volume(size));
        self.items += 1;
        self.used = self.used.max(self.container.used_through(spot, size));
    }

    pub fn stats(&self, stock: Option<&Inventory>) -> Stats {
        let volume_used = stock.map_or(self.used as f64, Inventory::volume);
        Stats {
            items: self.items,
            used: self.used,
            cost: stock.map(Inventory::cost),
            lower_bound: self.lower_bound.value(),
            fill: if self.used == 0 { 0.0 } else { self.volume.to_f64() / volume_used },
        }
    }
}
