//! Geometric rounding of heights.

use std::sync::{Arc, OnceLock};

use crate::packing::Fraction;

/// The rungs `top`, `floor(p · top)`, and so on down. Clones share them.
#[derive(Clone)]
pub struct Ladder {
    top: u64,
    p: Fraction,
    /// Made on first use: with `p` near 1 and a fine grid there are very many.
    rungs: Arc<OnceLock<Vec<u64>>>,
}

impl Ladder {
    /// `p` must be under 1.
    pub fn new(top: u64, p: Fraction) -> Self {
        Self { top, p, rungs: Arc::default() }
    }

    pub fn p(&self) -> Fraction {
        self.p
    }

    /// `rung / (1 − p)`, rounded down, for the rung that holds `height`: about the sum of that
    /// rung and all below it.
    pub fn span(&self, height: u64) -> u128 {
        let (numerator, denominator) = (self.p.numerator(), self.p.denominator());
        u128::from(self.round_up(height)) * u128::from(denominator)
            / u128::from(denominator - numerator)
    }

    /// The smallest rung that holds `height`, which must be from 1 to `top`.
    pub fn round_up(&self, height: u64) -> u64 {
        let rungs = self.rungs.get_or_init(|| {
            let below = |&rung: &u64| Some(self.p.floor_of(rung)).filter(|&next| next > 0);
            std::iter::successors(Some(self.top), below).collect()
        });
        rungs[rungs.partition_point(|&rung| rung >= height) - 1]
    }
}
