//! The default algorithm: a heuristic for density, inside a guard that keeps the classic ratio.

mod boxes;
mod buddy;
mod chooser;
mod guard;
mod line;
mod pattern;
mod proof_weights;
mod recent;
mod runs;
mod space;
mod stack;
mod strip;
mod supported;
mod tight_fit;
mod tiling;
mod tuning;
mod walls;
mod weights;

use dyn_clone::DynClone;

pub use guard::Guard;
pub use space::{Cuboid, Scale, Splitter, sides};
pub use tuning::Tuning;

use super::admission::{Admission, AdmittedItem};
use super::geometry::{Spot, Triple, X};
use super::model::Settings;
use super::rules::RuleSet;
use boxes::Boxes;
use line::Line;
use space::LayoutRules;
use stack::Stack;
use strip::Strip;
use supported::SupportedPlaces;
use tight_fit::TightFit;

/// A spot, and the item's size in the orientation that it has there.
pub type Proposal = (Spot, Triple);

/// A packer that promises nothing but valid placements. Its state depends only on what it is told
/// to record, so it can carry on from the decisions of any other heuristic.
pub trait Heuristic: DynClone + Send + Sync {
    /// Where to put `item`: in an open bin or, if `may_open`, in the next new one.
    fn propose(&self, item: &AdmittedItem, may_open: bool) -> Option<Proposal>;

    /// Whether that room is free, and the rules let the bin take the item.
    fn has_room(&self, item: &AdmittedItem, proposal: Proposal) -> bool;

    fn record(&mut self, item: &AdmittedItem, proposal: Proposal);

    /// Marks a new bin, or a new level of a strip, as taken by the classic algorithm.
    fn reserve(&mut self, region: Proposal);

    /// Checks the invariants of its data structures.
    #[cfg(test)]
    fn check(&self) -> super::invariant::Checked;
}

dyn_clone::clone_trait_object!(Heuristic);

/// The heuristic that keeps these rules in this container.
#[deny(unused_variables)]
pub fn heuristic(settings: &Settings, tuning: &Tuning) -> Box<dyn Heuristic> {
    // Admission has already applied `rotate` to each item's list of orientations.
    let RuleSet { rotate: _, gap, max_weight, max_bins, support } = settings.rules;
    let container = Admission::new(settings).grown_container().clone();
    let rules = LayoutRules { keeps_every_space: max_bins.is_some(), max_weight, support };
    if container.is_strip() {
        return Box::new(Boxes::new(container, rules, Strip(tuning.strip)));
    }
    match (container.axes(), support) {
        (_, Some(support)) => {
            let places = SupportedPlaces { support, gap };
            Box::new(Boxes::new(container, rules, Stack { places, weights: tuning.stack }))
        }
        // `Line` knows only lengths, so a rule on what a bin holds needs `Boxes` even in 1D.
        (1, _) if max_weight.is_none() => Box::new(Line::new(container.max_size()[X], tuning.line)),
        (1, _) => Box::new(Boxes::<1, _>::new(container, rules, TightFit(tuning.tight_fit))),
        (2, _) => Box::new(Boxes::<2, _>::new(container, rules, TightFit(tuning.tight_fit))),
        _ => Box::new(Boxes::<3, _>::new(container, rules, TightFit(tuning.tight_fit))),
    }
}
