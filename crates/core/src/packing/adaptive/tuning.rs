//! The weights of every score, and where the heuristic's numbers came from.
//!
//! The *weights* were found by searches, and then rounded. They were tuned on the sets of
//! `benches/density` and on generated streams like them, and those of `stock` on every second
//! instance of `2d-stock`. The weights for few open bins were tuned on generated streams, and the
//! choice of the bin to close on `2d-classes`.
//! `benches/tune` runs a similar search, and reports on inputs that it has not seen.
//!
//! The other numbers, such as the length of a shortlist, trade time against density, and are not
//! tuned. After changing one, run both `benches/density` and `benches/packing`.

use super::choosers::{StackWeights, StripWeights, TightFitWeights};
use super::line::LineWeights;
use super::stock::StockWeights;

/// The weights of every score. Only the benchmarks change them from their defaults.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    pub(super) line: LineWeights,
    pub(super) tight_fit: TightFitWeights,
    pub(super) strip: StripWeights,
    pub(super) stack: StackWeights,
    pub(super) stock: StockWeights,
}

impl Tuning {
    /// Returns the named weights of the score in the module called `score`.
    pub fn weights(&mut self, score: &str) -> Option<Vec<(&'static str, &mut f32)>> {
        match score {
            "line" => Some(self.line.by_name()),
            "tight_fit" => Some(self.tight_fit.by_name()),
            "strip" => Some(self.strip.by_name()),
            "stack" => Some(self.stack.by_name()),
            "stock" => Some(self.stock.by_name()),
            _ => None,
        }
    }
}
