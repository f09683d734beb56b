//! Choosers, which pick a place for one item among the free spaces of the open bins.
//!
//! The constants in this file are not tuned.

mod best_fit;
mod stack;
mod strip;
mod tight_fit;

use std::array::from_fn;

use dyn_clone::DynClone;

pub use best_fit::BestFitChooser;
pub use stack::{StackChooser, StackWeights};
pub use strip::{StripChooser, StripWeights};
pub use tight_fit::{TightFitChooser, TightFitWeights};

use super::recent::RecentItems;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, Layout, SearchEffort, Space};

/// A space is *large* if its volume is over this many times the mean volume of the recent items.
const LARGE_SPACE_ITEMS: f32 = 50.0;
/// Scores this close count as equal. A score is a sum of a few `f32`s near 1, whose rounding error
/// is about a hundred times smaller.
const SCORE_TOLERANCE: f32 = 1e-4;

/// A way to choose a place in the open bins.
pub trait Chooser<const D: usize>: DynClone + Send + Sync {
    fn choose(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
        effort: SearchEffort,
    ) -> Option<Choice<D>>;

    /// Lists the candidate places for `size` in `space`, for a planner that makes its own choice.
    fn places(&self, _: Context<'_, D>, size: [u64; D], space: &Space<D>) -> Vec<Cuboid<D>> {
        vec![Cuboid::at(space.cuboid.low, size)]
    }
}

dyn_clone::clone_trait_object!(<const D: usize> Chooser<D>);

/// What a chooser may look at.
#[derive(Clone, Copy)]
pub struct Context<'a, const D: usize> {
    pub layout: &'a Layout<D>,
    pub recent: &'a RecentItems<D>,
}

impl<const D: usize> Context<'_, D> {
    /// Scores a box of `size` in the corners of `space`, and keeps the best so far in `best`. A corner
    /// scores `space_score`, plus its contact across each axis times that axis's weight.
    #[inline]
    pub fn try_corners(
        &self,
        item: &AdmittedItem,
        space: &Space<D>,
        size: [u64; D],
        (space_score, weights): (f32, [f32; D]),
        best: &mut Option<Choice<D>>,
    ) {
        let score_of = |contact: [f32; D]| {
            space_score + (0..D).map(|axis| contact[axis] * weights[axis]).sum::<f32>()
        };
        let (bin, room) = (space.bin, space.cuboid.size());
        // Two opposite faces of the item can both have contact only if the item spans the space.
        let highest_possible =
            score_of(from_fn(|axis| f32::from(1 + u8::from(size[axis] == room[axis]))));
        if !Choice::is_beaten(best, highest_possible) {
            return;
        }
        for cuboid in self.corners(&space.cuboid, size) {
            let score = score_of(self.layout.bin(bin).contact(&cuboid));
            if Choice::is_beaten(best, score) && self.layout.allows_place(bin, &cuboid, item) {
                *best = Some(Choice { score, bin, cuboid });
            }
            if !Choice::is_beaten(best, highest_possible) {
                return;
            }
        }
    }

    /// Returns the corners of `space` that are worth trying. A large space is filled from its
    /// lowest corner only, to limit the number of spaces. If groups of items grew from opposite
    /// corners, each recess in one group would form a space with each recess in the other.
    pub fn corners(&self, space: &Cuboid<D>, size: [u64; D]) -> impl Iterator<Item = Cuboid<D>> {
        let mut usable = *space;
        if space.is_endless() {
            usable.high[D - 1] = space.low[D - 1] + size[D - 1];
        }
        let volume = self.layout.scale().volume(usable.size());
        let is_large = volume > LARGE_SPACE_ITEMS * self.recent.mean_volume();
        usable.corners(size).take(if is_large { 1 } else { usize::MAX })
    }
}

/// A place for an item, and how good it is.
#[derive(Clone, Copy)]
pub struct Choice<const D: usize> {
    pub score: f32,
    pub bin: usize,
    pub cuboid: Cuboid<D>,
}

impl<const D: usize> Choice<D> {
    /// Whether a place with this `score` should replace `best`.
    pub fn is_beaten(best: &Option<Self>, score: f32) -> bool {
        best.as_ref().is_none_or(|best| score > best.score + SCORE_TOLERANCE)
    }
}
