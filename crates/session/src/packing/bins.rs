//! Reads a session's open bins, and shows any bin in the user's units.

use std::ops::Range;

use packline_api::BinView;
use packline_api::exact::Decimal;
use packline_core::packing::{Placement, Stock};

use super::records::{BinRecord, volume};
use super::{PackingSession, PackingSettings, StockIndex};
use crate::RequestRefusal;

impl PackingSettings {
    pub fn bin_view(&self, bin: &BinRecord, closed: bool) -> BinView {
        let size = self.bin_size(bin.stock);
        let (stock, is_weighed) = (self.stock_size(bin.stock), bin.weighed_items > 0);
        let tare = stock.map(Stock::tare).filter(|&tare| tare > 0 || is_weighed);
        BinView {
            bin: bin.number,
            stock: self.stock_id(bin.stock).cloned(),
            size: bin.stock.map(|_| self.lengths.numbers(&size)),
            cost: stock
                .zip(self.stock.as_ref())
                .map(|(size, labels)| labels.costs.number(size.cost())),
            gross_weight: tare.map(|tare| self.weights.number(bin.weight + u128::from(tare))),
            offcuts: None,
            items: bin.items,
            fill: Decimal::from_share(bin.volume as f64 / volume(&size) as f64),
            weight: is_weighed.then(|| self.weights.number(bin.weight)),
            group: bin.group.clone(),
            closed,
            _non_exhaustive: (),
        }
    }
}

impl PackingSession {
    /// The number of bins that were ever opened.
    fn bin_count(&self) -> u64 {
        if self.is_dynamic() { self.packer.next_bin() } else { self.placed.bins().len() as u64 }
    }

    pub fn has_closed_bins(&self) -> bool {
        !self.is_strip() && (self.placed.bins().len() as u64) < self.bin_count()
    }

    /// The indexes of an open bin's items in arrival order, or `None` if the bin is closed. A strip
    /// is bin 0, even while it is empty.
    pub fn open_bin(&self, number: u64) -> Result<Option<&[u64]>, RequestRefusal> {
        match self.placed.bin(number) {
            Some(bin) => Ok(Some(&bin.items)),
            None if number == 0 && self.is_strip() => Ok(Some(&[])),
            None if number < self.bin_count() => Ok(None),
            None => Err(RequestRefusal::no_such("bin", number, self.bin_count())),
        }
    }

    /// The index and the placement of each item of an open bin.
    pub fn placements_in_bin(&self, number: u64) -> impl Iterator<Item = (u64, Placement)> {
        let indexes = self.placed.bin(number).into_iter().flat_map(|bin| &bin.items);
        indexes.filter_map(|&index| Some((index, self.items().placement(index)?)))
    }

    /// The stock size of an open bin, if the session has a stock.
    pub fn stock_of(&self, number: u64) -> Option<StockIndex> {
        self.placed.bin(number)?.record.stock
    }

    /// Shows an open bin. Returns `None` if the bin is closed.
    pub fn bin(&self, number: u64) -> Result<Option<BinView>, RequestRefusal> {
        Ok(self.open_bin(number)?.map(|_| match self.placed.bin(number) {
            Some(bin) => self.open_bin_view(&bin.record),
            None => self.open_bin_view(&BinRecord::default()),
        }))
    }

    /// Shows the open bins with these numbers.
    pub fn open_bins(&self, numbers: Range<u64>) -> impl DoubleEndedIterator<Item = BinView> {
        let bins = self.placed.bins();
        let [first, end] = [numbers.start, numbers.end]
            .map(|bound| bins.partition_point(|bin| bin.record.number < bound));
        bins.range(first..end).map(|bin| self.open_bin_view(&bin.record))
    }

    fn open_bin_view(&self, bin: &BinRecord) -> BinView {
        let mut view = self.settings.bin_view(bin, false);
        if self.is_strip() {
            view.fill = Decimal::from_share(self.packer.stats().fill);
        }
        view
    }
}
