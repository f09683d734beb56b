//! The sums from which a packer's stats are made.

use super::Settings;
use crate::packing::Stats;
use crate::packing::admission::{Admission, AdmittedItem};
use crate::packing::bound::LowerBound;
use crate::packing::exact_sum::ExactSum;
use crate::packing::geometry::{Spot, Triple, volume};
use crate::packing::inventory::Inventory;

#[derive(Clone)]
pub struct Totals {
    lower_bound: LowerBound,
    /// The items' volume, in units of `used`.
    volume: ExactSum,
    items: u64,
    pub used: u64,
}

impl Totals {
    pub fn new(settings: &Settings, admission: &Admission, stock: Option<&Inventory>) -> Self {
        Self {
            lower_bound: LowerBound::new(admission, stock),
            volume: ExactSum::new(settings.container.unit_volume()),
            items: 0,
            used: 0,
        }
    }

    /// `size` is that of the item as it is placed, without the gap.
    pub fn add(&mut self, settings: &Settings, item: &AdmittedItem, spot: Spot, size: Triple) {
        self.lower_bound.add(item);
        self.volume.add(volume(size));
        self.items += 1;
        self.used = self.used.max(settings.container.used_through(spot, size));
    }

    pub fn stats(&self, settings: &Settings, stock: Option<&Inventory>) -> Stats {
        let room = stock.map_or(self.used as f64, Inventory::volume);
        Stats {
            items: self.items,
            used: self.used,
            cost: stock.map(Inventory::cost),
            lower_bound: self.lower_bound.value(&settings.rules),
            fill: if self.used == 0 { 0.0 } else { self.volume.to_f64() / room },
        }
    }
}
