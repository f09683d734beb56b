//! The default algorithm: a heuristic for density, inside a guard that keeps the classic ratio.

mod boxes;
mod budget;
mod footing;
mod guard;
mod line;
mod recent;
mod snug;
mod space;
mod stack;
mod strip;
mod tiling;

pub use guard::Guard;

use super::Config;
use super::admission::{Admission, Piece};
use super::geometry::{Spot, Triple, X};
use boxes::Boxes;

/// A spot, and the turn that the item has there.
pub type Proposal = (Spot, Triple);

/// A packer that promises nothing but valid placements. Its state depends only on what it is told
/// to record, so it can carry on from the decisions of any other heuristic.
pub trait Heuristic: Send + Sync {
    /// Where to put `piece`: in an open bin or, if `may_open`, in the next new one.
    fn propose(&self, piece: &Piece, may_open: bool) -> Option<Proposal>;

    /// Whether the room is free, and the bin can bear the weight.
    fn has_room(&self, proposal: Proposal, weight: u64) -> bool;

    fn record(&mut self, proposal: Proposal, weight: u64);

    /// Gives up a new bin, or a new level of a strip, to the classic algorithm.
    fn cede(&mut self, region: Proposal);
}

/// The heuristic for the container and the rules.
pub fn heuristic(config: &Config) -> Box<dyn Heuristic> {
    let rules = &config.rules;
    match (config.container.axes(), rules.support) {
        _ if config.container.is_strip() => Box::new(Boxes::new(config, strip::Lowest)),
        (_, Some(share)) => {
            Box::new(Boxes::new(config, stack::Stack(footing::Footing { share, gap: rules.gap })))
        }
        (1, _) if rules.max_weight.is_none() => {
            Box::new(line::Line::new(Admission::new(config).room()[X]))
        }
        (1, _) => Box::new(Boxes::<1, _>::new(config, snug::Snug)),
        (2, _) => Box::new(Boxes::<2, _>::new(config, snug::Snug)),
        _ => Box::new(Boxes::<3, _>::new(config, snug::Snug)),
    }
}
