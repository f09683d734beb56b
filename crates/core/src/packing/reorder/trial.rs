//! One way to place the list, carried out on a copy of the packer.

use super::list::List;
use crate::packing::placement::StockIndex;
use crate::packing::space::SearchEffort;
use crate::packing::strategy::{Decision, Hints};
use crate::packing::{Packer, Refusal, work};

/// A packing of the list on a copy of the packer. The methods return `None` when the
/// [budget](super::budget) is used up, or the caller cancels.
pub struct Trial {
    pub packer: Packer,
    /// The items' indexes in the list and their placements, in the order of placing.
    pub placed: Vec<(usize, Decision)>,
    /// The items for which no room was found.
    pub left_out: Vec<usize>,
    /// The items of `left_out` whose refusal is not `NoRoom`.
    pub refusals: Vec<(usize, Refusal)>,
    volume_left_out: u128,
    /// The index of the most recently tried item and its refusal, if that item was left out.
    just_refused: Option<(usize, Refusal)>,
    /// The work that this trial has taken.
    pub work: u64,
}

impl Trial {
    pub fn new(packer: &Packer, list: &List) -> Option<Self> {
        list.budget.check()?;
        (list.budget.work_of_copying(packer) < list.budget.left())
            .then(|| Self::on_copy_of(packer, list))
    }

    fn on_copy_of(packer: &Packer, list: &List) -> Self {
        let work_of_copying = list.budget.work_of_copying(packer);
        work::add(work_of_copying as usize);
        Self {
            packer: packer.clone(),
            placed: Vec::new(),
            left_out: Vec::new(),
            refusals: Vec::new(),
            volume_left_out: 0,
            just_refused: None,
            work: work_of_copying,
        }
    }

    /// Places the list in its given order. When the budget runs low it switches to quick searches,
    /// and in the end it leaves out the remaining items. So it returns `None` only if the caller
    /// cancels.
    pub fn of_given_order(packer: &Packer, list: &List) -> Option<Self> {
        let mut trial = Self::on_copy_of(packer, list);
        for (index, _) in list.admitted() {
            list.budget.report()?;
            let effort =
                if list.budget.is_low() { SearchEffort::Quick } else { SearchEffort::Bounded };
            if list.budget.is_overdrawn() {
                trial.leave_out(list, index, Refusal::NoRoom, effort);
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

    /// Like [`place`](Self::place), but new bins are of the size `stock` whenever one is left and
    /// holds the item.
    pub fn place_preferring(
        mut self,
        list: &List,
        order: &[usize],
        stock: Option<StockIndex>,
    ) -> Option<Self> {
        for &index in order {
            list.budget.check()?;
            self.place_one(list, index, Hints { stock, effort: SearchEffort::Bounded });
        }
        Some(self)
    }

    fn place_one(&mut self, list: &List, index: usize, hints: Hints) {
        let (item, work_before) = (&list.items[index], work::done());
        // A refusal takes an exhaustive search, so do not repeat the search for an equal item.
        let result = match self.just_refused {
            Some((last, refusal)) if list.items[last] == *item => Err(refusal),
            _ => self.packer.place_with(item, hints),
        };
        self.just_refused = result.err().map(|refusal| (index, refusal));
        match result {
            Ok(decision) => self.placed.push((index, decision)),
            Err(refusal) => self.leave_out(list, index, refusal, hints.effort),
        }
        self.work += work::done() - work_before;
    }

    fn leave_out(&mut self, list: &List, index: usize, refusal: Refusal, effort: SearchEffort) {
        self.left_out.push(index);
        match refusal {
            // A quick search may have missed room.
            Refusal::NoRoom if effort == SearchEffort::Quick => {
                self.refusals.push((index, Refusal::OutOfWork))
            }
            Refusal::NoRoom => {}
            other => self.refusals.push((index, other)),
        }
        self.volume_left_out = self.volume_left_out.saturating_add(list.volume(index));
    }

    /// Records a given placement. Also returns `None` if the packer does not accept the placement.
    pub fn apply(&mut self, list: &List, index: usize, decision: Decision) -> Option<()> {
        list.budget.check()?;
        let work_before = work::done();
        self.packer.apply(&list.items[index], &self.packer.to_placement(&decision)).ok()?;
        self.placed.push((index, decision));
        self.just_refused = None;
        self.work += work::done() - work_before;
        Some(())
    }

    /// Ranks the trial, where less is better: first by the volume that is left out, then by the
    /// cost of the stock, and then by the bins or the height used.
    pub fn rank(&self) -> (u128, Option<u64>, u64) {
        let stats = self.packer.stats();
        (self.volume_left_out, stats.cost, stats.used)
    }

    pub fn is_optimal(&self) -> bool {
        let stats = self.packer.stats();
        self.volume_left_out == 0 && stats.cost.unwrap_or(stats.used) == stats.lower_bound
    }
}
