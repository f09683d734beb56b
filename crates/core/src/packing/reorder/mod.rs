//! Packs a whole list at once.
//!
//! First the on-line packer is tried on the list in several [`orders`], including the given order.
//! Each attempt is a [`Trial`]. Then a search [improves](improve) the bins that the best trial has
//! opened, and some [`alternatives`] to the settings are tried. The result is recorded through
//! [`Packer::apply`], which accepts only placements that respect the guarantee. All these steps
//! share one [`budget`].
//!
//! A [`short`] list gets a much harder search, and plain [`lengths`] are first counted together.
//!
//! Of the packings with the least cost or the fewest bins, the one with the emptiest last bin is
//! taken. If the guard refuses one of its placements, the best order is taken instead. The search
//! gains most where a bin holds few items. On thousands of mixed rectangles or boxes, sorting
//! already comes within a few percent of the lower bound.

mod alternatives;
mod assortments;
mod bin_search;
mod budget;
mod dynamic;
mod improve;
mod knapsack;
mod layers;
mod lengths;
mod list;
mod orders;
mod preference;
mod refill;
mod repackable;
mod roll;
mod short;
mod stock_search;
mod tidy;
mod trial;

use std::cell::RefCell;
use std::ops::ControlFlow;

use super::{Algorithm, Container, Item, Packer, PackerSettings, Placement, Refusal, Stats};
use budget::Budget;
use list::List;
use trial::Trial;

/// The most items of a [small order](is_small_order).
const MAX_ITEMS_OF_A_SMALL_ORDER: usize = 12;
/// A small order that takes more bins than this also gets the searches for longer lists.
const MAX_BINS_OF_A_SMALL_ORDER: u64 = 2;

/// An item's index in a list, and where it went or why it was refused.
type Outcome = (usize, Result<Placement, Refusal>);

/// The result of [placing a list as a whole](Packer::reorder).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reordered {
    results: Vec<Result<Placement, Refusal>>,
    order: Vec<usize>,
}

impl Reordered {
    /// For each item of the list, where it went or why it was refused.
    pub fn results(&self) -> &[Result<Placement, Refusal>] {
        &self.results
    }

    /// The placed items' indexes in the list, in the order of placing. Under `support` this is the
    /// order of loading. Store the placements in this order for [`Packer::apply`].
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The indexes of [`order`](Self::order), each with its placement.
    pub fn placed(&self) -> impl Iterator<Item = (usize, Placement)> {
        self.order.iter().filter_map(|&index| Some((index, self.results[index].ok()?)))
    }
}

/// A reorder that has been worked out on a copy of the packer. See [`Packer::plan_reorder`].
#[derive(Debug)]
pub struct ReorderPlan<'a> {
    before: &'a Packer,
    items: &'a [Item],
    after: Packer,
    reordered: Reordered,
}

impl ReorderPlan<'_> {
    /// Where each item would go.
    pub fn reordered(&self) -> &Reordered {
        &self.reordered
    }

    /// The packer's totals after each placement, in the [order of placing](Reordered::order).
    pub fn stats_after_each(&self) -> impl Iterator<Item = Stats> {
        let placed = self.reordered.placed();
        self.before
            .stats_after_each(placed.map(|(index, placement)| (self.items[index], placement)))
    }

    /// Returns the copy of the packer that holds the list, and where each item went. Use the copy
    /// in place of the original packer to carry out the plan.
    pub fn into_parts(self) -> (Packer, Reordered) {
        (self.after, self.reordered)
    }
}

impl Packer {
    /// Places a whole list, choosing the order and the places together. Earlier items do not move.
    ///
    /// The result never takes more bins, height or cost than the list's own order would, and the
    /// guarantee holds as before. Under `max_bins` it leaves out no more volume than that order
    /// would. Only a list of over 50,000 lengths may lose to its own order, by a thousandth at most.
    /// The work is counted and not timed, so the same list always gives the same placements.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Config, Container, Item, Packer};
    ///
    /// let mut packer = Packer::new(Config::new(Container::Bins([300].into())))?;
    /// let list = [100, 100, 100, 200, 200, 200].map(|length| Item::new([length]));
    /// let placed = packer.reorder(&list);
    /// assert!(placed.results().iter().all(Result::is_ok));
    /// assert_eq!(packer.stats().used, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reorder(&mut self, items: &[Item]) -> Reordered {
        let plan = self.plan_reorder(items, |_| ControlFlow::Continue(()));
        let (packer, reordered) = plan.expect("only the callback can stop a reorder").into_parts();
        *self = packer;
        reordered
    }

    /// Works out a [`reorder`](Self::reorder) without changing this packer. It reports its progress,
    /// and can be cancelled.
    ///
    /// `on_progress` gets an estimate of the share of the work that is done, from 0 to 1. It is
    /// called about every millisecond, though not while one item is placed or the packer is copied.
    /// The result is `None` if, and only if, `on_progress` returns `Break`.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use std::ops::ControlFlow;
    ///
    /// use packline::packing::{Container, Item, Packer, PackerSettings};
    ///
    /// let mut packer = Packer::with_settings(PackerSettings::new(Container::Bins([300].into())))?;
    /// let list = [100, 100, 100, 200, 200, 200].map(|length| Item::new([length]));
    /// assert!(packer.plan_reorder(&list, |_| ControlFlow::Break(())).is_none());
    ///
    /// let plan = packer.plan_reorder(&list, |done| {
    ///     println!("{:.0}% done", 100.0 * done);
    ///     ControlFlow::Continue(())
    /// });
    /// let reordered;
    /// (packer, reordered) = plan.ok_or("cancelled")?.into_parts();
    /// assert_eq!((reordered.order().len(), packer.stats().used), (6, 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn plan_reorder<'a>(
        &'a self,
        items: &'a [Item],
        mut on_progress: impl FnMut(f32) -> ControlFlow<()>,
    ) -> Option<ReorderPlan<'a>> {
        let max_work = budget::total_work(items.len());
        if !self.can_count_lengths(items.len()) {
            return self.plan_within(max_work, items, &mut on_progress);
        }
        // Progress must not go back if a search follows.
        let share = if items.len() > lengths::MAX_SEARCHED { 1.0 } else { 0.0 };
        let counted =
            self.count_lengths(&mut items.iter().copied(), &mut |done| on_progress(share * done))?;
        let mut after = counted.packer;
        if !counted.is_final {
            let mut searched = self.plan_within(max_work, items, &mut on_progress)?;
            let work_done = searched.after.work_done() + after.work_done() - self.work_done();
            after.set_work_done(work_done);
            if searched.after.next_bin() <= after.next_bin() {
                searched.after.set_work_done(work_done);
                return Some(searched);
            }
        }
        let (mut results, mut order) = (vec![Err(Refusal::NoRoom); items.len()], Vec::new());
        for (index, result) in counted.outcomes {
            results[index] = result;
            order.extend(result.is_ok().then_some(index));
        }
        Some(ReorderPlan { before: self, items, after, reordered: Reordered { results, order } })
    }

    /// Does a [`reorder`](Self::reorder) from an iterator to an iterator, which takes a fifth of the
    /// memory for a long list of lengths. It yields each item's index and result: the refusals first,
    /// and then the placements in the order of placing.
    ///
    /// `on_progress` is as for [`plan_reorder`](Self::plan_reorder). If it cancels, the result is
    /// `None` and the packer is unchanged.
    pub fn reorder_iter(
        &mut self,
        mut items: impl ExactSizeIterator<Item = Item>,
        mut on_progress: impl FnMut(f32) -> ControlFlow<()>,
    ) -> Option<Box<dyn Iterator<Item = Outcome>>> {
        if items.len() > lengths::MAX_SEARCHED && self.can_count_lengths(items.len()) {
            let counted = self.count_lengths(&mut items, &mut on_progress)?;
            *self = counted.packer;
            return Some(counted.outcomes);
        }
        let (results, order);
        (*self, Reordered { results, order }) =
            self.plan_reorder(&Vec::from_iter(items), on_progress)?.into_parts();
        let refused: Vec<_> = (0..results.len()).filter(|&index| results[index].is_err()).collect();
        Some(Box::new(refused.into_iter().chain(order).map(move |index| (index, results[index]))))
    }

    /// Plans a reorder that may take `max_work`.
    pub(super) fn plan_within<'a>(
        &'a self,
        max_work: u64,
        items: &'a [Item],
        on_progress: &mut dyn FnMut(f32) -> ControlFlow<()>,
    ) -> Option<ReorderPlan<'a>> {
        let on_progress = RefCell::new(on_progress);
        let callback = |done| on_progress.borrow_mut()(done);
        let budget = Budget::new(items.len(), max_work, &callback);
        let list = List::new(self, items, &budget);

        let given = Trial::of_given_order(self, &list)?;
        budget.estimate_total(given.work);
        let best = match self.settings().is_dynamic() && can_search(self) {
            true => dynamic::best_trial(self, &list, given),
            false => search_and_tidy(self, &list, given),
        };
        budget.report_now()?;

        let Trial { packer: mut after, placed, refusals, .. } = best;
        after.set_work_done(self.work_done() + budget.spent());
        let mut results: Vec<_> = list.refusals().map(Err).collect();
        refusals.into_iter().for_each(|(index, refusal)| results[index] = Err(refusal));
        placed
            .iter()
            .for_each(|(index, decision)| results[*index] = Ok(after.to_placement(decision)));
        let order = placed.into_iter().map(|(index, _)| index).collect();
        Some(ReorderPlan { before: self, items, after, reordered: Reordered { results, order } })
    }
}

/// Whether a search can repack bins. A classic algorithm's places follow from the order, and a
/// strip has no bins to empty.
fn can_search(packer: &Packer) -> bool {
    let settings = packer.settings();
    settings.algorithm == Algorithm::Adaptive && !settings.container.is_strip()
}

/// Returns the [best trial](best_trial), made easier to cut under `guillotine`.
fn search_and_tidy(packer: &Packer, list: &List, given: Trial) -> Trial {
    let best = best_trial(packer, list, given);
    let needs_tidying = can_search(packer) && packer.settings().rules.guillotine;
    needs_tidying.then(|| tidy::tidy_sheets(packer, list, &best)).flatten().unwrap_or(best)
}

/// Returns the best trial that the budget allows. It is no worse than `given`, the trial of the
/// given order.
fn best_trial(packer: &Packer, list: &List, mut given: Trial) -> Trial {
    if is_small_order(packer, list) {
        given = short::search(packer, list, given);
        if given.left_out.is_empty() && given.packer.next_bin() <= MAX_BINS_OF_A_SMALL_ORDER {
            return given;
        }
    }
    let best = orders::best_order(packer, list, given, !can_search(packer));
    let PackerSettings { algorithm, container, .. } = packer.settings();
    if *algorithm == Algorithm::Adaptive && matches!(container, Container::Roll { .. }) {
        return roll::shorten(packer, list, best);
    }
    if !can_search(packer) || best.is_optimal() {
        return best;
    }
    let best = match alternatives::without_limit(packer, list, &best) {
        Some(unlimited) => unlimited,
        None => improve::improve_bins(packer, list, best, 0),
    };
    short::search(packer, list, alternatives::with_fewer_sizes(packer, list, best))
}

/// Whether the list is like a shop's order: a few boxes for an empty packer. The search for short
/// lists needs no good start for those, and a checkout cannot wait for one.
fn is_small_order(packer: &Packer, list: &List) -> bool {
    let is_of_boxes = packer.settings().container.axes() == 3 && list.bin_rules().support.is_none();
    can_search(packer)
        && is_of_boxes
        && packer.next_bin() == 0
        && list.items.len() <= MAX_ITEMS_OF_A_SMALL_ORDER
}
