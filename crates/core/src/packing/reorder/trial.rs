//! One way to place the list, carried out on a copy of the packer.

use super::list::List;
use crate::packing::rules::StockIndex;
use crate::packing::space::Effort;
use crate::packing::strategy::Hints;
use crate::packing::{Packer, Placement, work};

/// Its methods give none when the [budget](super::budget) is used up, or the caller stops the work.
pub struct Trial {
    pub packer: Packer,
    /// Positions in the list, in the order of placing.
    pub placed: Vec<(usize, Placement)>,
    /// The items for which no room was found.
    pub left_out: Vec<usize>,
    /// Those of `left_out` for which the search was hasty, or was not made.
    pub left_out_in_haste: Vec<usize>,
    volume_left_out: u128,
    /// The last item, if it was left out.
    just_refused: Option<usize>,
    /// What it took to make this trial.
    pub work: u64,
}

impl Trial {
    pub fn new(packer: &Packer, list: &List) -> Option<Self> {
        list.budget.check()?;
        (list.budget.work_of_copying(packer) < list.budget.left())
            .then(|| Self::copying(packer, list))
    }

    fn copying(packer: &Packer, list: &List) -> Self {
        let copying = list.budget.work_of_copying(packer);
        work::add(copying as usize);
        Self {
            packer: packer.clone(),
            placed: Vec::new(),
            left_out: Vec::new(),
            left_out_in_haste: Vec::new(),
            volume_left_out: 0,
            just_refused: None,
            work: copying,
        }
    }

    /// The trial that every reorder needs. It goes on in haste when the budget runs low, and at last
    /// leaves out the rest. So it gives none only if the caller stops the work.
    pub fn of_given_order(packer: &Packer, list: &List) -> Option<Self> {
        let mut trial = Self::copying(packer, list);
        for (index, _) in list.admitted() {
            list.budget.report()?;
            let effort = if list.budget.is_low() { Effort::Quick } else { Effort::Bounded };
            if list.budget.is_overdrawn() {
                trial.leave_out(list, index, effort);
            } else {
                trial.place_one(list, index, Hints { stock: None, effort });
            }
        }
        Some(trial)
    }

    /// Lets the packer place these items one after the other.
    pub fn place(self, list: &List, order: &[usize]) -> Option<Self> {
        self.place_preferring(list, order, None)
    }

    /// The same, with new bins of the size `stock` as far as they last and fit.
    pub fn place_preferring(
        mut self,
        list: &List,
        order: &[usize],
        stock: Option<StockIndex>,
    ) -> Option<Self> {
        for &index in order {
            list.budget.check()?;
            self.place_one(list, index, Hints { stock, effort: Effort::Bounded });
        }
        Some(self)
    }

    fn place_one(&mut self, list: &List, index: usize, hints: Hints) {
        let (item, began) = (&list.items[index], work::done());
        // A refusal takes an exhaustive search, and a sorted list has long runs of equal items.
        let is_refused_again = self.just_refused.is_some_and(|last| list.items[last] == *item);
        let placement =
            if is_refused_again { None } else { self.packer.place_with(item, hints).ok() };
        self.just_refused = placement.is_none().then_some(index);
        match placement {
            Some(placement) => self.placed.push((index, placement)),
            None => self.leave_out(list, index, hints.effort),
        }
        self.work += work::done() - began;
    }

    fn leave_out(&mut self, list: &List, index: usize, effort: Effort) {
        self.left_out.push(index);
        self.left_out_in_haste.extend((effort == Effort::Quick).then_some(index));
        self.volume_left_out = self.volume_left_out.saturating_add(list.volume(index));
    }

    /// Also gives none if the packer does not accept the placement.
    pub fn apply(&mut self, list: &List, index: usize, placement: Placement) -> Option<()> {
        list.budget.check()?;
        let began = work::done();
        self.packer.apply(&list.items[index], &placement).ok()?;
        self.placed.push((index, placement));
        self.just_refused = None;
        self.work += work::done() - began;
        Some(())
    }

    /// Less is better: first the volume that is left out, then the cost of the stock, and then the
    /// bins or the height used.
    pub fn cost(&self) -> (u128, Option<u64>, u64) {
        let stats = self.packer.stats();
        (self.volume_left_out, stats.cost, stats.used)
    }

    pub fn is_optimal(&self) -> bool {
        let stats = self.packer.stats();
        self.volume_left_out == 0 && stats.cost.unwrap_or(stats.used) == stats.lower_bound
    }
}
