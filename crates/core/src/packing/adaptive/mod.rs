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

mod stack;
mod stock;
mod strip;
mod supported;
mod tight_fit;
mod tiling;
mod tuning;
mod walls;
mod weights;

use dyn_clone::DynClone;

pub use guard::Guard;
pub use pattern::one_layer;

pub use tuning::Tuning;

use super::admission::Admission;
use super::geometry::{Proposal, X};
use super::item::AdmittedItem;
use super::rules::{MaxWeight, StockList, Support};
use super::space::{Effort, LayoutRules};
use super::strategy::Strategy;
use super::{PackerSettings, Rules};
use boxes::Boxes;
use chooser::Chooser;
use line::Line;

use stack::Stack;
use stock::Stocked;
use strip::Strip;
use supported::SupportedPlaces;
use tight_fit::TightFit;

/// A packer that promises nothing but valid placements. Its state depends only on what it is told
/// to record, so it can carry on from the decisions of any other heuristic.
pub trait Heuristic: DynClone + Send + Sync {
    /// Where to put `item`: in an open bin or, if `may_open`, in the next new one.
    fn propose(&self, item: &AdmittedItem, may_open: bool, effort: Effort) -> Option<Proposal>;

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

/// The heuristic that keeps these rules in this container, under the guard or with a stock.
#[deny(unused_variables)]
pub fn strategy(settings: &PackerSettings, tuning: &Tuning) -> Box<dyn Strategy> {
    // Admission has already applied `rotate` to each item's list of orientations.
    let Rules { rotate: _, gap, max_weight, max_bins, support, guillotine } = settings.rules;
    let (max_weight, support, stock) =
        (max_weight.map(MaxWeight), support.map(Support), &settings.stock);
    let container = Admission::new(settings).grown_container();
    let keeps_every_space =
        max_bins.is_some() || stock.as_ref().is_some_and(StockList::can_run_out);
    let rules = LayoutRules { keeps_every_space, max_weight, support, gap, guillotine };
    let tight_fit = TightFit(tuning.tight_fit);
    if container.is_strip() {
        let boxes = Boxes::new(container, rules, Strip(tuning.strip));
        return Box::new(Guard::new(settings, Box::new(boxes)));
    }
    match (container.axes(), support) {
        (_, Some(support)) => {
            let stack = Stack { places: SupportedPlaces { support, gap }, weights: tuning.stack };
            opening_bins(settings, tuning, Boxes::new(container, rules, stack))
        }
        // `Line` knows only lengths in equal bins. Anything more needs `Boxes`, even in 1D.
        (1, _) if max_weight.is_none() && stock.is_none() => {
            let line = Line::new(container.max_size()[X], tuning.line);
            Box::new(Guard::new(settings, Box::new(line)))
        }
        (1, _) => opening_bins(settings, tuning, Boxes::<1, _>::new(container, rules, tight_fit)),
        (2, _) => opening_bins(settings, tuning, Boxes::<2, _>::new(container, rules, tight_fit)),
        _ => opening_bins(settings, tuning, Boxes::<3, _>::new(container, rules, tight_fit)),
    }
}

/// Adds what decides on new bins.
fn opening_bins<const D: usize, C: Chooser<D> + 'static>(
    settings: &PackerSettings,
    tuning: &Tuning,
    boxes: Boxes<D, C>,
) -> Box<dyn Strategy> {
    match &settings.stock {
        Some(_) => Box::new(Stocked::new(settings, tuning.stock, boxes)),
        None => Box::new(Guard::new(settings, Box::new(boxes))),
    }
}
