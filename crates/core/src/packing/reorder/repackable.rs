//! The part of a trial that a search may pack again.

use super::list::List;
use super::trial::Trial;
use crate::packing::geometry::Spot;
use crate::packing::strategy::Decision;
use crate::packing::{Packer, PlacedBy};

/// The items of a trial that are left out or in new bins.
pub struct Repackable<'a> {
    before: &'a Packer,
    pub list: &'a List<'a>,
    in_old_bins: Vec<(usize, Decision)>,
    /// The items' indexes in `list`, in ascending order. A *piece* is an index into these.
    pub indexes: Vec<usize>,
}

impl<'a> Repackable<'a> {
    /// `before` is the packer without the list.
    pub fn of(before: &'a Packer, list: &'a List<'a>, trial: &Trial) -> Self {
        let first_new_bin = before.next_bin() as usize;
        let (in_old_bins, in_new_bins): (Vec<_>, Vec<_>) =
            trial.placed.iter().partition(|(_, decision)| decision.spot.bin < first_new_bin);
        let mut indexes = trial.left_out.clone();
        indexes.extend(in_new_bins.into_iter().map(|(index, _)| index));
        indexes.sort_unstable();
        Self { before, list, in_old_bins, indexes }
    }

    /// Makes a trial of a packing of all pieces, whose bins are numbered from 0. Returns `None` if
    /// the packer does not accept it.
    pub fn to_trial(&self, found: Vec<(usize, Decision)>) -> Option<Trial> {
        let first_new_bin = self.before.next_bin() as usize;
        let in_new_bins = found.into_iter().map(|(piece, decision)| {
            let spot = Spot { bin: first_new_bin + decision.spot.bin, ..decision.spot };
            (self.indexes[piece], Decision { spot, by: PlacedBy::Heuristic, ..decision })
        });
        let mut trial = Trial::new(self.before, self.list)?;
        for (index, decision) in self.in_old_bins.iter().copied().chain(in_new_bins) {
            trial.apply(self.list, index, decision)?;
        }
        Some(trial)
    }
}
