//! The sums from which a packer's stats are made.

use super::admission::Admission;
use super::bound::LowerBound;
use super::exact_sum::ExactSum;
use super::geometry::{Spot, Triple, volume};
use super::highest::Highest;
use super::inventory::{Inventory, Supply};
use super::item::AdmittedItem;
use super::{ClosedTotals, Container, Stats};

/// The totals of some items, and of the bins that hold them.
#[derive(Clone)]
pub struct Totals {
    container: Container,
    lower_bound: LowerBound,
    /// The items' volume, in units of `used`.
    volume: ExactSum,
    items: u64,
    bins: u64,
    /// The height of a strip.
    height: Highest,
    /// On a roll, the trim before the first item and the gap by which the last item is grown.
    ends: [u64; 2],
    /// With a stock, the bins' cost, and their volume as a multiple of the container's.
    stock: Option<(u64, ExactSum)>,
}

impl Totals {
    pub fn new(container: Container, admission: &Admission, stock: Option<&Inventory>) -> Self {
        let no_volume = ExactSum::new(container.unit_volume());
        Self {
            container,
            lower_bound: LowerBound::new(admission, stock),
            volume: no_volume,
            items: 0,
            bins: 0,
            ends: container.open_axis().map_or([0; 2], |axis| {
                [admission.origin(None)[axis], admission.padding().grow([0; 3])[axis]]
            }),
            height: Highest::new(admission.is_dynamic()),
            stock: stock.map(|_| (0, no_volume)),
        }
    }

    /// Counts a placed item. `size` is in the placed orientation, without the gap.
    pub fn add_item(&mut self, item: &AdmittedItem, spot: Spot, size: Triple) {
        self.lower_bound.add(item);
        self.volume.add(volume(size));
        self.items += 1;
        if self.container.is_strip() {
            self.height.add(self.container.used_through(spot, size));
        }
    }

    pub fn remove_item(&mut self, item: &AdmittedItem, spot: Spot, size: Triple) {
        self.lower_bound.remove(item);
        self.volume.subtract(volume(size));
        self.items = self.items.saturating_sub(1);
        if self.container.is_strip() {
            self.height.remove(self.container.used_through(spot, size));
        }
    }

    /// Counts a bin that has got its first item.
    pub fn add_bin(&mut self, supply: Option<&Supply>) {
        self.bins += 1;
        if let Some(((cost, volume), supply)) = self.stock.as_mut().zip(supply) {
            *cost += supply.cost;
            volume.add(supply.volume);
        }
    }

    /// Stops counting a bin that has lost its last item.
    pub fn remove_bin(&mut self, supply: Option<&Supply>) {
        self.bins = self.bins.saturating_sub(1);
        if let Some(((cost, volume), supply)) = self.stock.as_mut().zip(supply) {
            *cost = cost.saturating_sub(supply.cost);
            volume.subtract(supply.volume);
        }
    }

    pub fn items(&self) -> u64 {
        self.items
    }

    /// How many bins hold an item.
    pub fn bins(&self) -> u64 {
        self.bins
    }

    pub fn stats(&self) -> Stats {
        let [trim, gap] = if self.items > 0 { self.ends } else { [0; 2] };
        let used = if self.container.is_strip() { trim + self.height.get() } else { self.bins };
        let volume_used = self.stock.map_or(used as f64, |(_, volume)| volume.to_f64());
        Stats {
            items: self.items,
            used,
            cost: self.stock.map(|(cost, _)| cost),
            lower_bound: (self.lower_bound.value() + trim).saturating_sub(gap),
            fill: if used == 0 { 0.0 } else { self.volume.to_f64() / volume_used },
        }
    }

    /// Returns these totals for storing. `closed_bins` counts the closed bins of each size.
    pub fn to_stored(&self, closed_bins: &[u64]) -> ClosedTotals {
        let mut counts = vec![self.items.into(), self.bins.into()];
        counts.extend(self.volume.to_parts());
        if let Some((cost, volume)) = self.stock {
            counts.push(cost.into());
            counts.extend(volume.to_parts());
        }
        let bins = closed_bins.iter().copied().map(u128::from).collect();
        ClosedTotals { bins, counts, bound: self.lower_bound.to_numbers() }
    }

    /// Sets empty totals to the stored ones. Returns `None` if those are for other settings.
    pub fn restore(&mut self, stored: &ClosedTotals) -> Option<()> {
        let mut counts = stored.counts.iter().copied();
        let count = |number: Option<u128>| i64::try_from(number?).ok().map(i64::cast_unsigned);
        (self.items, self.bins) = (count(counts.next())?, count(counts.next())?);
        self.volume.restore(&mut counts)?;
        if let Some((cost, volume)) = &mut self.stock {
            *cost = count(counts.next())?;
            volume.restore(&mut counts)?;
        }
        // A bound that another version has stored may not fit. It is then left out, which gives a
        // weaker bound that is still true.
        let mut bound = self.lower_bound.clone();
        if bound.restore(&stored.bound).is_some() {
            self.lower_bound = bound;
        }
        counts.next().is_none().then_some(())
    }
}
