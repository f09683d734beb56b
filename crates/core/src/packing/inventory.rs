//! Counts what has been taken from a stock.

use super::geometry::{Triple, fits, volume};
use super::item::AdmittedItem;
use super::placement::StockIndex;
use super::rules::Padding;
use super::{Container, PackerSettings};

/// The highest total cost. It must fit the signed 64-bit numbers of a database.
const MAX_TOTAL_COST: u64 = i64::MAX as u64;

/// One size of the stock, and how many bins of that size are left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Supply {
    /// The sides of a bin within its trim, grown by the gap.
    pub size: Triple,
    /// The lowest position within the trim.
    pub origin: Triple,
    /// The most that the items of a bin may weigh. Without a limit, it is `u64::MAX`.
    pub max_weight: u64,
    pub cost: u64,
    /// How many more bins there are. Without a limit, this starts at `u64::MAX`.
    pub left: u64,
    /// The volume of a whole bin.
    pub volume: u128,
}

impl Supply {
    /// The sizes of the stock, before any bin is taken.
    pub fn list(settings: &PackerSettings) -> Vec<Self> {
        let (rules, axes) = (&settings.rules, settings.container.axes());
        let padding = Padding::new(rules.gap, axes);
        let supplies = settings.stock().iter().map(|stock| Self {
            size: padding.grow(stock.trim_under(rules).room_in(&Container::Bins(stock.size()))),
            origin: stock.trim_under(rules).origin(axes),
            max_weight: stock.max_weight_under(rules).map_or(u64::MAX, |max| max - stock.tare()),
            cost: stock.cost(),
            left: stock.count().unwrap_or(u64::MAX),
            volume: volume(stock.size().padded(1)),
        });
        supplies.collect()
    }

    /// Whether a bin of this size bears `item`, and holds it in some orientation.
    pub fn holds(&self, item: &AdmittedItem) -> bool {
        item.weight <= self.max_weight
            && item.orientations().iter().any(|&size| fits(size, self.size))
    }
}

/// What is left of a stock, and what the opened bins have cost.
#[derive(Clone)]
pub struct Inventory {
    supplies: Vec<Supply>,
    /// How many more bins `max_bins` allows.
    bins_left: u64,
    cost: u64,
}

impl Inventory {
    pub fn new(settings: &PackerSettings) -> Self {
        Self {
            supplies: Supply::list(settings),
            bins_left: settings.rules.max_bins.unwrap_or(u64::MAX),
            cost: 0,
        }
    }

    pub fn of_one_size(supply: Supply, bins_left: u64) -> Self {
        Self { supplies: vec![supply], bins_left, cost: 0 }
    }

    pub fn supplies(&self) -> &[Supply] {
        &self.supplies
    }

    pub fn supply(&self, stock: StockIndex) -> &Supply {
        &self.supplies[usize::from(stock)]
    }

    pub fn bins_left(&self) -> u64 {
        self.bins_left
    }

    /// The sizes in which a new bin can still be opened.
    pub fn available(&self) -> impl Iterator<Item = (StockIndex, &Supply)> {
        (0..).zip(&self.supplies).filter(|(_, supply)| {
            self.bins_left > 0 && supply.left > 0 && supply.cost <= MAX_TOTAL_COST - self.cost
        })
    }

    /// Opens bins of one size. Returns `None`, and changes nothing, if fewer are available.
    pub fn take(&mut self, stock: StockIndex, count: u64) -> Option<()> {
        let supply = self.supplies.get_mut(usize::from(stock))?;
        let cost = supply.cost.checked_mul(count)?.checked_add(self.cost)?;
        (count <= supply.left.min(self.bins_left) && cost <= MAX_TOTAL_COST).then(|| {
            supply.left -= count;
            self.bins_left -= count;
            self.cost = cost;
        })
    }

    /// Undoes the opening of one bin.
    pub fn put_back(&mut self, stock: StockIndex) {
        let supply = &mut self.supplies[usize::from(stock)];
        supply.left += 1;
        self.bins_left += 1;
        self.cost -= supply.cost;
    }

    pub fn cost(&self) -> u64 {
        self.cost
    }
}
