//! One way to place the list, carried out on a copy of the packer.

use super::list::List;
use crate::packing::Placement;
use crate::packing::model::Packer;
use crate::packing::rules::StockIndex;

pub struct Trial {
    pub packer: Packer,
    /// Positions in the list, in the order of placing.
    pub placed: Vec<(usize, Placement)>,
    /// The items for which there was no room.
    pub left_out: Vec<usize>,
    volume_left_out: u128,
}

impl Trial {
    /// Like every step of a trial, it gives none if the caller has stopped the work.
    pub fn new(packer: &Packer, list: &List) -> Option<Self> {
        list.progress.report()?;
        Some(Self {
            packer: packer.clone(),
            placed: Vec::new(),
            left_out: Vec::new(),
            volume_left_out: 0,
        })
    }

    /// Lets the packer place these items one after the other.
    pub fn place(self, list: &List, order: &[usize]) -> Option<Self> {
        self.place_preferring(list, order, None)
    }

    /// The same, with new bins of the size `preferred` as far as they last and fit.
    pub fn place_preferring(
        mut self,
        list: &List,
        order: &[usize],
        preferred: Option<StockIndex>,
    ) -> Option<Self> {
        let mut last_refused = None;
        for &index in order {
            list.progress.report()?;
            let item = &list.items[index];
            // A refusal takes an exhaustive search, and a sorted list has long runs of equal items.
            let placement = if last_refused == Some(item) {
                None
            } else {
                self.packer.place_preferring(item, preferred).ok()
            };
            last_refused = placement.is_none().then_some(item);
            match placement {
                Some(placement) => self.placed.push((index, placement)),
                None => {
                    self.left_out.push(index);
                    self.volume_left_out = self.volume_left_out.saturating_add(list.volume(index));
                }
            }
        }
        Some(self)
    }

    /// Also gives none if the packer does not accept the placement.
    pub fn apply(&mut self, list: &List, index: usize, placement: Placement) -> Option<()> {
        list.progress.report()?;
        self.packer.apply(&list.items[index], &placement).ok()?;
        self.placed.push((index, placement));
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
