//! Limits the [work] of one reorder, reports its progress, and lets the caller cancel it.

use std::cell::Cell;
use std::ops::ControlFlow;

use crate::packing::{Packer, work};

/// The most work for each item, over all steps. This is about 0.75 ms.
const WORK_PER_ITEM: u64 = 250_000;
/// A list with fewer items than this still gets the budget for this many, since the packer may
/// already hold many items.
const MIN_ITEMS_COUNTED: usize = 10_000;
/// The part of `WORK_PER_ITEM` that a search may take.
const SEARCH_WORK_PER_ITEM: u64 = 150_000;
/// The work of a search stops growing at this many items, so any search ends after about half a
/// minute.
const MAX_ITEMS_SEARCHED: usize = 50_000;
/// About how many orders are tried for most lists. It is used only to estimate progress.
const USUAL_ORDERS: u64 = 7;
/// The work of copying one item of a packer, in 1D, 2D and 3D.
const WORK_OF_COPYING: [u64; 3] = [20, 250, 800];
const WORK_BETWEEN_REPORTS: u64 = 100_000;

/// The work that a reorder of this many items may take.
pub fn total_work(items: usize) -> u64 {
    WORK_PER_ITEM * items.max(MIN_ITEMS_COUNTED) as u64
}

/// The work that a search among this many items may take.
pub fn search_work(items: usize) -> u64 {
    SEARCH_WORK_PER_ITEM * items.min(MAX_ITEMS_SEARCHED) as u64
}

/// The work that one reorder may do.
pub struct Budget<'a> {
    /// The length of the list.
    items: usize,
    /// The thread's count of work at the start.
    start: u64,
    total: u64,
    /// The estimated total work, against which progress is reported.
    expected: Cell<u64>,
    on_progress: &'a dyn Fn(f32) -> ControlFlow<()>,
    /// The amount of spent work at which progress is reported next.
    next_report: Cell<u64>,
    is_cancelled: Cell<bool>,
}

impl<'a> Budget<'a> {
    pub fn new(items: usize, total: u64, on_progress: &'a dyn Fn(f32) -> ControlFlow<()>) -> Self {
        let (next_report, is_cancelled) = Default::default();
        let (start, expected) = (work::done(), Cell::new(total));
        Self { items, start, total, expected, on_progress, next_report, is_cancelled }
    }

    /// Estimates the total work from the work of trying one order.
    pub fn estimate_total(&self, work_of_an_order: u64) {
        self.expect(USUAL_ORDERS * work_of_an_order + search_work(self.items));
    }

    /// Sets the total work against which progress is reported.
    pub fn expect(&self, work: u64) {
        self.expected.set(work.clamp(1, self.total));
    }

    pub fn spent(&self) -> u64 {
        work::done() - self.start
    }

    /// The work that is left, which is 0 once the caller has cancelled.
    pub fn left(&self) -> u64 {
        if self.is_cancelled.get() { 0 } else { self.total.saturating_sub(self.spent()) }
    }

    /// Whether so little work is left that the rest of a list must be placed with quick searches.
    pub fn is_low(&self) -> bool {
        self.left() < self.total / 4
    }

    /// Whether the budget is so far exceeded that even quick searches must stop.
    pub fn is_overdrawn(&self) -> bool {
        self.spent() > self.total + self.total / 8
    }

    /// The work of copying a packer and dropping the copy. One copy is always needed, so a copy
    /// counts for at most half of the budget.
    pub fn work_of_copying(&self, packer: &Packer) -> u64 {
        let per_item = WORK_OF_COPYING[packer.settings().container.axes() - 1];
        per_item.saturating_mul(packer.open_items()).min(self.total / 2)
    }

    /// Reports progress if that is due. Returns `None` if no work is left or the caller has
    /// cancelled.
    pub fn check(&self) -> Option<()> {
        self.report().filter(|()| self.left() > 0)
    }

    /// Reports progress if that is due. Returns `None` if the caller has cancelled.
    #[inline]
    pub fn report(&self) -> Option<()> {
        if self.spent() < self.next_report.get() { Some(()) } else { self.report_now() }
    }

    pub fn report_now(&self) -> Option<()> {
        if !self.is_cancelled.get() {
            let done = (self.spent() as f32 / self.expected.get() as f32).min(1.0);
            self.is_cancelled.set(work::uncounted(|| (self.on_progress)(done)).is_break());
        }
        let is_cancelled = self.is_cancelled.get();
        self.next_report.set(if is_cancelled { 0 } else { self.spent() + WORK_BETWEEN_REPORTS });
        (!is_cancelled).then_some(())
    }
}
