//! The default algorithm: a heuristic that packs densely, wrapped in a [`Guard`] that hands items
//! to a classic algorithm whenever the classic ratio requires it.

mod boxes;
mod choosers;
mod dynamic;
mod guard;
mod line;
mod pattern;
mod planners;
mod proof_weights;
mod recent;
mod runs;
mod stock;
mod tuning;
mod weights;

use dyn_clone::DynClone;

pub use dynamic::Dynamic;
pub use guard::Guard;
pub use pattern::best_floor_layer;
pub use tuning::Tuning;

use super::PackerSettings;
use super::admission::Admission;
use super::geometry::{Proposal, X};
use super::item::AdmittedItem;
use super::rules::StockList;
use super::space::{BinRules, SearchEffort};
use super::strategy::Strategy;
use boxes::Boxes;
use choosers::{
    BestFitChooser, Chooser, StackChooser, StackWeights, StripChooser, TightFitChooser,
    TightFitWeights,
};
use line::Line;
use stock::{Stocked, Supplier};

/// Up to this `max_open_bins`, the scores have weights of their own. The number is not tuned.
const FEW_OPEN_BINS: u64 = 16;

/// A packer that guarantees nothing but valid placements. Its state depends only on what it is told
/// to record, so it can continue from the decisions of any other heuristic.
pub trait Heuristic: DynClone + Send + Sync {
    /// Proposes a place for `item` in an open bin or, if `may_open`, in the next new bin.
    fn propose(
        &self,
        item: &AdmittedItem,
        may_open: bool,
        effort: SearchEffort,
    ) -> Option<Proposal>;

    /// Whether the proposed place is free, and the rules let the bin take the item.
    fn has_room(&self, item: &AdmittedItem, proposal: Proposal) -> bool;

    fn record(&mut self, item: &AdmittedItem, proposal: Proposal);

    /// Marks a new bin, or a new level of a strip, as taken by the classic algorithm.
    fn reserve(&mut self, region: Proposal);

    /// Checks the invariants of its data structures.
    #[cfg(test)]
    fn check(&self) -> super::invariant::CheckResult;
}

dyn_clone::clone_trait_object!(Heuristic);

/// The two kinds of strategy.
pub enum Built {
    Fixed(Box<dyn Strategy>),
    Dynamic(Box<Dynamic>),
}

/// Builds the heuristic that suits the settings. It is wrapped in [`Dynamic`] if the packer is
/// dynamic, in [`Stocked`] if there is a stock, and otherwise in a [`Guard`].
pub fn strategy(settings: &PackerSettings, tuning: &Tuning) -> Built {
    let (tight_fit, stack) = match settings.rules.max_open_bins {
        Some(..=FEW_OPEN_BINS) => {
            (TightFitWeights::FOR_FEW_OPEN_BINS, StackWeights::FOR_FEW_OPEN_BINS)
        }
        _ => (tuning.tight_fit, tuning.stack),
    };
    let (rules, tight_fit) = (BinRules::new(settings), TightFitChooser(tight_fit));
    match (settings.container.axes(), rules.support) {
        (2, _) if settings.container.is_strip() => {
            with_chooser::<2>(settings, tuning, StripChooser(tuning.strip))
        }
        _ if settings.container.is_strip() => {
            with_chooser::<3>(settings, tuning, StripChooser(tuning.strip))
        }
        (_, Some(support)) => {
            with_chooser(settings, tuning, StackChooser::new(support, rules.gap, stack))
        }
        (1, _) if settings.is_dynamic() => with_chooser(settings, tuning, BestFitChooser),
        // `Line` knows only lengths in equal bins. Anything more needs `Boxes`, even in 1D.
        (1, _) if rules.accepts_every_item() && settings.stock.is_none() => {
            let side = Admission::new(settings).grown_container().max_size()[X];
            Built::Fixed(Box::new(Guard::new(settings, Box::new(Line::new(side, tuning.line)))))
        }
        (1, _) => with_chooser::<1>(settings, tuning, tight_fit),
        (2, _) => with_chooser::<2>(settings, tuning, tight_fit),
        _ => with_chooser::<3>(settings, tuning, tight_fit),
    }
}

fn with_chooser<const D: usize>(
    settings: &PackerSettings,
    tuning: &Tuning,
    chooser: impl Chooser<D> + 'static,
) -> Built {
    let bins_can_run_out = settings.rules.max_bins.is_some()
        || settings.stock.as_ref().is_some_and(StockList::can_run_out);
    let (container, rules) = (Admission::new(settings).grown_container(), BinRules::new(settings));
    let mut boxes = Boxes::new(container, rules, bins_can_run_out, Box::new(chooser));
    match Supplier::new(settings, tuning.stock) {
        supplier if settings.is_dynamic() => {
            boxes.layout.make_dynamic();
            Built::Dynamic(Box::new(Dynamic::new(settings, Box::new(boxes), supplier)))
        }
        Some(supplier) => Built::Fixed(Box::new(Stocked::new(supplier, boxes))),
        None => Built::Fixed(Box::new(Guard::new(settings, Box::new(boxes)))),
    }
}
