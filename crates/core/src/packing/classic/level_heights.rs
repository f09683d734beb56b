//! The heights that levels may have. An item goes on a level of the least height that holds it.

use std::sync::{Arc, OnceLock};

use crate::packing::{Container, Fraction, Guarantee};

/// The heights `top`, `floor(p · top)`, and so on down. Clones share the list.
#[derive(Clone)]
pub struct LevelHeights {
    top: u64,
    p: Fraction,
    /// The list is built on first use, because it is very long with `p` near 1 and a fine grid.
    heights: Arc<OnceLock<Vec<u64>>>,
}

impl LevelHeights {
    /// `p` must be under 1.
    pub fn new(top: u64, p: Fraction) -> Self {
        Self { top, p, heights: Arc::default() }
    }

    /// Returns the heights of a strip's levels, or `None` for bins.
    pub fn of_strip(container: &Container, p: Fraction) -> Option<Self> {
        Some(Self::new(container.max_height()?, p))
    }

    /// The guarantee of a strip whose levels are each packed with the guarantee `of_level`.
    pub fn strip_guarantee(&self, of_level: Guarantee, tallest_item: u64) -> Guarantee {
        let tallest_level = if tallest_item == 0 { 0 } else { self.round_up(tallest_item) };
        // This is 1 + p + p² + …, for one open level of each height.
        let series =
            self.p.denominator() as f64 / (self.p.denominator() - self.p.numerator()) as f64;
        Guarantee {
            ratio: of_level.ratio / self.p.to_f64(),
            additive: of_level.additive * tallest_level as f64 * series,
        }
    }

    /// Estimates the sum of the level height that holds `height` and all lower level heights. The
    /// estimate is that level height divided by `1 − p`, rounded down.
    pub fn sum_up_to(&self, height: u64) -> u128 {
        let (numerator, denominator) = (self.p.numerator(), self.p.denominator());
        u128::from(self.round_up(height)) * u128::from(denominator)
            / u128::from(denominator - numerator)
    }

    /// Returns the least level height that holds `height`, which must be from 1 to `top`.
    pub fn round_up(&self, height: u64) -> u64 {
        let heights = self.heights.get_or_init(|| {
            let next_lower = |&level: &u64| Some(self.p.floor_of(level)).filter(|&next| next > 0);
            std::iter::successors(Some(self.top), next_lower).collect()
        });
        heights[heights.partition_point(|&level| level >= height) - 1]
    }
}
