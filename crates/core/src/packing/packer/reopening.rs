//! Rebuilds a dynamic packer from what is in its open bins.
//!
//! The constants in this file are not tuned.

use super::{Method, Packer};
use crate::packing::placement::{StockIndex, to_stock_index};
use crate::packing::strategy::Decision;
use crate::packing::{ClosedTotals, Item, Mismatch, PackerSettings, PlacedBy, Placement};

/// The indexes of a packer keep the size that they once needed. So the packer is rebuilt once it
/// has had this many times its present items, plus `MIN_ITEMS_TO_SHRINK`.
const SHRINK_FACTOR: usize = 4;
const MIN_ITEMS_TO_SHRINK: usize = 4096;

/// Rebuilds a [dynamic](PackerSettings::dynamic) packer, in a time that follows the items in its
/// open bins and not its past. It also makes a dynamic packer of any packing that
/// [`Adaptive`](crate::packing::Algorithm::Adaptive) has made.
///
/// Every item stays where it was. The heuristic does not remember the items that have left, so it
/// may choose other places for later items than the first packer would have.
///
/// ```
/// # use packline_core as packline;
/// use packline::packing::{Container, Item, Packer, PackerSettings, Reopening, Rules};
///
/// let settings = PackerSettings::new(Container::Bins([10].into()));
/// let settings = settings.with_rules(Rules::default().with_max_open_bins(1));
/// let mut packer = Packer::with_settings(settings.clone())?;
/// let item = Item::new([6]);
/// packer.place(&item)?;
/// let second = packer.place(&item)?;
/// assert_eq!((second.bin, second.closed_bin), (1, Some(0)));
/// let stored = packer.closed_totals().to_string();
///
/// let mut reopening = Reopening::new(settings, &stored.parse()?)?;
/// reopening.add_bin(1, None)?;
/// reopening.add_item(&item, &second)?;
/// assert_eq!(reopening.finish()?.stats(), packer.stats());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Reopening(Packer);

impl Reopening {
    /// Begins with the [totals of the closed bins](Packer::closed_totals).
    ///
    /// # Errors
    /// If the settings are not valid for a dynamic packer, or the totals are for other settings.
    pub fn new(settings: PackerSettings, closed: &ClosedTotals) -> Result<Self, Mismatch> {
        let packer = Packer::with_settings(settings.with_dynamic(true)).map_err(Mismatch::new)?;
        let mut reopening = Self(packer);
        if *closed != ClosedTotals::default() {
            let wrong_totals =
                || Mismatch::new("the totals of the closed bins do not suit the settings");
            reopening.restore_totals(closed).ok_or_else(wrong_totals)?;
        }
        Ok(reopening)
    }

    /// Adds an open bin, even if it is empty. `stock` is the index of its size, if there is a stock.
    ///
    /// # Errors
    /// If the bin was added before, or the settings do not allow it.
    pub fn add_bin(&mut self, number: u64, stock: Option<usize>) -> Result<(), Mismatch> {
        let restored = match &mut self.0.method {
            Method::Dynamic(dynamic, _) => {
                dynamic.restore_bin(number as usize, stock.map(to_stock_index))
            }
            Method::Fixed(_) => None,
        };
        restored.ok_or_else(|| Mismatch::new("its bin is given twice, or may not be opened"))
    }

    /// Adds an item to a bin that was added before. Add the items in the order in which they were
    /// placed.
    ///
    /// # Errors
    /// If the item cannot be there. Nothing has then changed.
    pub fn add_item(&mut self, item: &Item, placement: &Placement) -> Result<(), Mismatch> {
        let packer = &mut self.0;
        let (admitted, stored) = packer.read_stored(item, placement)?;
        let is_first_in_bin = !packer.holds_items(stored.spot.bin);
        let restored = match &mut packer.method {
            Method::Dynamic(dynamic, _) => dynamic.restore_item(&admitted, &stored),
            Method::Fixed(_) => None,
        };
        restored.ok_or_else(|| {
            Mismatch::new("its bin is not open, the room is taken, or a rule keeps the item out")
        })?;
        packer.count(item, &admitted, &stored, is_first_in_bin);
        Ok(())
    }

    /// Returns the packer.
    ///
    /// # Errors
    /// If an open bin is missing, or more are open than `max_open_bins` allows.
    pub fn finish(mut self) -> Result<Packer, Mismatch> {
        if let Method::Dynamic(dynamic, _) = &mut self.0.method {
            let wrong_bins = || Mismatch::new("an open bin is missing, or too many are open");
            dynamic.finish_restoring().ok_or_else(wrong_bins)?;
        }
        Ok(self.0)
    }

    fn restore_totals(&mut self, closed: &ClosedTotals) -> Option<()> {
        let Packer { method: Method::Dynamic(dynamic, contents), totals, settings, .. } =
            &mut self.0
        else {
            return None;
        };
        (closed.bins.len() == contents.closed_bins.len()).then_some(())?;
        for (size, (count, &stored)) in
            contents.closed_bins.iter_mut().zip(&closed.bins).enumerate()
        {
            *count = stored.try_into().ok()?;
            dynamic.count_opened(settings.stock.is_some().then_some(size as StockIndex), *count)?;
        }
        contents.closed.restore(closed)?;
        *totals = contents.closed.clone();
        Some(())
    }
}

impl Packer {
    /// Rebuilds the packer if that frees most of its memory.
    pub(super) fn shrink_if_mostly_unused(&mut self) {
        if let Method::Dynamic(_, contents) = &self.method
            && contents.peak() > SHRINK_FACTOR * contents.len() + MIN_ITEMS_TO_SHRINK
            && let Some(rebuilt) = self.rebuilt()
        {
            *self = Self { settings: self.settings.clone(), work_done: self.work_done, ..rebuilt };
        }
    }

    fn rebuilt(&self) -> Option<Self> {
        let Method::Dynamic(dynamic, contents) = &self.method else { return None };
        let mut reopening = Reopening::new(self.settings.clone(), &self.closed_totals()).ok()?;
        for (number, stock) in dynamic.open_bins() {
            reopening.add_bin(number as u64, stock.map(usize::from)).ok()?;
        }
        for (spot, open) in contents.in_order() {
            let (size, stock) =
                (self.admission.padding().grow(open.size), dynamic.stock_of(spot.bin)?);
            let decision = Decision { stock, ..Decision::new(spot, size, PlacedBy::Heuristic) };
            reopening.add_item(&open.item, &self.to_placement(&decision)).ok()?;
        }
        reopening.finish().ok()
    }
}
