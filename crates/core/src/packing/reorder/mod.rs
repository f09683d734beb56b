//! Packs a whole list at once.
//!
//! First the on-line packer is tried on the list in several [`orders`], the given one among them.
//! Then the bins that the best of those has opened are [improved](search), and some
//! [`alternatives`] to the settings are tried. The result is recorded as stored placements are, so the
//! guard checks it, and the guarantee holds as for any order. All of this shares one [`budget`].

mod alternatives;
mod assortments;
mod budget;
mod filler;
mod improve;
mod knapsack;
mod layers;
mod list;
mod orders;
mod refill;
mod search;
mod stock_search;
mod tidy;
mod trial;

use std::cell::RefCell;
use std::ops::ControlFlow;

use super::model::{Item, Packer};
use super::{Algorithm, Placement, Refusal};
use budget::Budget;
use list::List;
use trial::Trial;

/// What became of a list that was [placed as a whole](super::Packer::reorder).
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

    /// The placed items' positions in the list, in the order of placing. Under `support` this is the
    /// order of loading. Store them in this order for [`Packer::apply`](super::Packer::apply).
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The same positions, each with its placement.
    pub fn placed(&self) -> impl Iterator<Item = (usize, Placement)> {
        self.order.iter().filter_map(|&index| Some((index, self.results[index].ok()?)))
    }
}

impl Packer {
    /// Places the items together, in an order and at places of its own choice. `on_progress` is told
    /// what share of the work is done.
    pub fn reorder(&mut self, items: &[Item], on_progress: &mut dyn FnMut(f32)) -> Reordered {
        let plan = self.plan_reorder(items, &mut |done| {
            on_progress(done);
            ControlFlow::Continue(())
        });
        let (packer, reordered) = plan.expect("only the callback can stop a reorder");
        *self = packer;
        reordered
    }

    /// What [`reorder`](Self::reorder) would make of this packer, and what it would answer.
    ///
    /// `on_progress` is called about every millisecond from start to end, though not while one
    /// item is placed or the packer is copied. Gives none if it returns `Break`, and only then.
    pub fn plan_reorder(
        &self,
        items: &[Item],
        on_progress: &mut dyn FnMut(f32) -> ControlFlow<()>,
    ) -> Option<(Self, Reordered)> {
        self.plan_within(budget::total_work(items.len()), items, on_progress)
    }

    pub(super) fn plan_within(
        &self,
        max_work: u64,
        items: &[Item],
        on_progress: &mut dyn FnMut(f32) -> ControlFlow<()>,
    ) -> Option<(Self, Reordered)> {
        let on_progress = RefCell::new(on_progress);
        let callback = |done| on_progress.borrow_mut()(done);
        let budget = Budget::new(items.len(), max_work, &callback);
        let list = List::new(self, items, &budget);

        let given = Trial::of_given_order(self, &list)?;
        budget.expect(given.work);
        let mut best = best_from(self, &list, given);
        if can_search(self) && self.settings().rules.guillotine.is_some() {
            best = tidy::tidied(self, &list, &best).unwrap_or(best);
        }
        budget.report_now()?;

        let Trial { packer, placed, left_out_in_haste, .. } = best;
        let mut results: Vec<_> = list.refusals().map(Err).collect();
        left_out_in_haste.into_iter().for_each(|index| results[index] = Err(Refusal::OutOfWork));
        placed.iter().for_each(|&(index, placement)| results[index] = Ok(placement));
        let order = placed.into_iter().map(|(index, _)| index).collect();
        Some((packer, Reordered { results, order }))
    }
}

/// A classic algorithm's places follow from the order, and a strip has no bins to empty.
fn can_search(packer: &Packer) -> bool {
    let settings = packer.settings();
    settings.algorithm == Algorithm::Adaptive && !settings.container.is_strip()
}

/// The best trial that the budget allows, which is no worse than that of the `given` order.
fn best_from(packer: &Packer, list: &List, given: Trial) -> Trial {
    let best = orders::best(packer, list, given, !can_search(packer));
    if !can_search(packer) || best.is_optimal() {
        return best;
    }
    let best = match alternatives::without_limit(packer, list, &best) {
        Some(unlimited) => unlimited,
        None => improve::improved(packer, list, best, 0),
    };
    alternatives::with_fewer_sizes(packer, list, best)
}
