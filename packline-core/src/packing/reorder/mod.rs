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
mod refill;
mod search;
mod stock_search;
mod tidy;
mod trial;

use super::model::{Item, Packer};
use super::{Algorithm, Placement, Refusal};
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

/// Is told now and then what share of the work is done.
pub type Progress<'a> = &'a mut dyn FnMut(f32);

impl Packer {
    /// Places the items together, in an order and at places of its own choice.
    pub fn reorder(&mut self, items: &[Item], progress: Progress) -> Reordered {
        let (packer, reordered) = self.plan_reorder(items, progress);
        *self = packer;
        reordered
    }

    /// What [`reorder`](Self::reorder) would make of this packer, and what it would answer.
    pub fn plan_reorder(&self, items: &[Item], progress: Progress) -> (Self, Reordered) {
        let settings = self.settings();
        let list = List::new(self, items);
        // A classic algorithm's places follow from the order, and a strip has no bins to empty.
        let can_search =
            settings.algorithm == Algorithm::Adaptive && !settings.container.is_strip();
        let share_of_orders = if can_search { 0.2 } else { 1.0 };

        let mut best =
            orders::best(self, &list, !can_search, &mut |done| progress(done * share_of_orders));
        if can_search && !best.is_optimal() {
            let progress = &mut |done| progress(share_of_orders + done * (1.0 - share_of_orders));
            let improved = improve::improve(self, &list, &best, progress);
            best = improved.filter(|improved| improved.cost() <= best.cost()).unwrap_or(best);
        }
        if can_search && settings.rules.guillotine.is_some() {
            best = tidy::tidied(self, &list, &best).unwrap_or(best);
        }

        let Trial { packer, placed, .. } = best;
        let mut results: Vec<_> = list.refusals().map(Err).collect();
        placed.iter().for_each(|&(index, placement)| results[index] = Ok(placement));
        let order = placed.into_iter().map(|(index, _)| index).collect();
        (packer, Reordered { results, order })
    }
}
