//! Packs a whole list at once.
//!
//! First the on-line packer is tried on the list in several [`orders`], the given one among them.
//! Then the bins that the best of those has opened are [improved](search). The result is recorded
//! as stored placements are, so the guard checks it, and the guarantee holds as for any order.

mod filler;
mod improve;
mod knapsack;
mod layers;
mod list;
mod orders;
mod progress;
mod refill;
mod search;
mod stock_search;
mod tidy;
mod trial;

use std::cell::RefCell;
use std::ops::ControlFlow;

use super::model::{Item, Packer};
use super::{Algorithm, Placement, Refusal};
use list::List;
use progress::Progress;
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

/// The share of the work that is reported as done when the search begins.
const SHARE_OF_ORDERS: f32 = 0.2;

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
    /// `on_progress` is called from start to end: for each item that is placed on trial, and more
    /// than once a millisecond during a search. Gives none if it returns `Break`, and only then.
    pub fn plan_reorder(
        &self,
        items: &[Item],
        on_progress: &mut dyn FnMut(f32) -> ControlFlow<()>,
    ) -> Option<(Self, Reordered)> {
        let settings = self.settings();
        let on_progress = RefCell::new(on_progress);
        let callback = |done| on_progress.borrow_mut()(done);
        let list = List::new(self, items, Progress::new(&callback));
        // A classic algorithm's places follow from the order, and a strip has no bins to empty.
        let can_search =
            settings.algorithm == Algorithm::Adaptive && !settings.container.is_strip();

        let mut best = orders::best(self, &list, !can_search)?;
        if can_search && !best.is_optimal() {
            let improved = improve::improve(self, &list, &best);
            best = improved.filter(|improved| improved.cost() <= best.cost()).unwrap_or(best);
        }
        if can_search && settings.rules.guillotine.is_some() {
            best = tidy::tidied(self, &list, &best).unwrap_or(best);
        }
        list.progress.report()?;

        let Trial { packer, placed, .. } = best;
        let mut results: Vec<_> = list.refusals().map(Err).collect();
        placed.iter().for_each(|&(index, placement)| results[index] = Ok(placement));
        let order = placed.into_iter().map(|(index, _)| index).collect();
        Some((packer, Reordered { results, order }))
    }
}
