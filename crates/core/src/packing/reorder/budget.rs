//! Limits the [work] of one reorder, tells the caller how far it is, and lets the caller stop it.

use std::cell::Cell;
use std::ops::ControlFlow;

use crate::packing::{Packer, work};

/// The most work for each item, in all. This is about 0.75 ms.
const WORK_PER_ITEM: u64 = 250_000;
/// A shorter list has the budget of this many items, since its session may be large.
const MIN_ITEMS_COUNTED: usize = 10_000;
/// A search may take this much of the work for each item.
const SEARCH_WORK_PER_ITEM: u64 = 150_000;
/// The search of a longer list gets no more work, which ends it after about half a minute.
const MAX_ITEMS_SEARCHED: usize = 50_000;
/// About as many orders are tried for most lists. It only serves to report progress.
const USUAL_ORDERS: u64 = 7;
/// For each item of a packer, by its number of axes.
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

pub struct Budget<'a> {
    items: usize,
    /// The thread's count of work at the start.
    start: u64,
    total: u64,
    /// What the work is expected to come to.
    expected: Cell<u64>,
    on_progress: &'a dyn Fn(f32) -> ControlFlow<()>,
    /// In work spent.
    next_report: Cell<u64>,
    is_stopped: Cell<bool>,
}

impl<'a> Budget<'a> {
    pub fn new(items: usize, total: u64, on_progress: &'a dyn Fn(f32) -> ControlFlow<()>) -> Self {
        let (next_report, is_stopped) = Default::default();
        let (start, expected) = (work::done(), Cell::new(total));
        Self { items, start, total, expected, on_progress, next_report, is_stopped }
    }

    /// Estimates the whole work from that of one order.
    pub fn expect(&self, work_of_an_order: u64) {
        let estimate = USUAL_ORDERS * work_of_an_order + search_work(self.items);
        self.expected.set(estimate.clamp(1, self.total));
    }

    pub fn spent(&self) -> u64 {
        work::done() - self.start
    }

    /// It is 0 once the caller has stopped the work.
    pub fn left(&self) -> u64 {
        if self.is_stopped.get() { 0 } else { self.total.saturating_sub(self.spent()) }
    }

    /// Whether no more is left than a hasty search needs for the rest of a list.
    pub fn is_low(&self) -> bool {
        self.left() < self.total / 4
    }

    /// Whether even a hasty search has to end.
    pub fn is_overdrawn(&self) -> bool {
        self.spent() > self.total + self.total / 8
    }

    /// The work of copying a packer and of dropping the copy. One copy is always needed, so it
    /// counts for at most half of the budget.
    pub fn work_of_copying(&self, packer: &Packer) -> u64 {
        let per_item = WORK_OF_COPYING[packer.settings().container.axes() - 1];
        per_item.saturating_mul(packer.stats().items).min(self.total / 2)
    }

    /// Gives none if no work is left, or the caller has stopped it.
    pub fn check(&self) -> Option<()> {
        self.report().filter(|()| self.left() > 0)
    }

    /// Reports if that is due. Gives none if the caller has stopped the work.
    #[inline]
    pub fn report(&self) -> Option<()> {
        if self.spent() < self.next_report.get() { Some(()) } else { self.report_now() }
    }

    pub fn report_now(&self) -> Option<()> {
        if !self.is_stopped.get() {
            let done = (self.spent() as f32 / self.expected.get() as f32).min(1.0);
            self.is_stopped.set(work::uncounted(|| (self.on_progress)(done)).is_break());
        }
        let is_stopped = self.is_stopped.get();
        self.next_report.set(if is_stopped { 0 } else { self.spent() + WORK_BETWEEN_REPORTS });
        (!is_stopped).then_some(())
    }
}
