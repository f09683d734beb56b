//! The heights that levels may have. An item goes on a level of the least height that holds it.

use std::sync::{Arc, OnceLock};

use crate::packing::Fraction;
use crate::packing::geometry::Z;
use crate::packing::model::Settings;

/// The heights `top`, `floor(p · top)`, and so on down. Clones share the list.
#[derive(Clone)]
pub struct LevelHeights {
    top: u64,
    p: Fraction,
    /// Made on first use: with `p` near 1 and a fine grid there are very many.
    heights: Arc<OnceLock<Vec<u64>>>,
}

impl LevelHeights {
    /// `p` must be under 1.
    pub fn new(top: u64, p: Fraction) -> Self {
        Self { top, p, heights: Arc::default() }
    }

    /// Those of a strip's levels, or `None` for bins.
    pub fn of_strip(settings: &Settings) -> Option<Self> {
        let Settings { container, .. } = settings;
        container.is_strip().then(|| Self::new(container.max_size()[Z], settings.p_or_default()))
    }

    pub fn p(&self) -> Fraction {
        self.p
    }

    /// About the sum of the level height that holds `height` and of all lower ones. It is that
    /// level height over `1 − p`, rounded down.
    pub fn sum_up_to(&self, height: u64) -> u128 {
        let (numerator, denominator) = (self.p.numerator(), self.p.denominator());
        u128::from(self.round_up(height)) * u128::from(denominator)
            / u128::from(denominator - numerator)
    }

    /// The least level height that holds `height`, which must be from 1 to `top`.
    pub fn round_up(&self, height: u64) -> u64 {
        let heights = self.heights.get_or_init(|| {
            let below = |&level: &u64| Some(self.p.floor_of(level)).filter(|&next| next > 0);
            std::iter::successors(Some(self.top), below).collect()
        });
        heights[heights.partition_point(|&level| level >= height) - 1]
    }
}
