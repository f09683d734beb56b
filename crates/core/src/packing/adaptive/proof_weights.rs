//! The weights that the classic proofs give to items. They have nothing to do with physical weight.
//!
//! Here v is the item's share of the container, and class 1 holds the items whose sides are all of
//! type m. Z is the greatest level height in use.
//!
//! | fallback | weight | β |
//! |---|---|---|
//! | 1D: `harmonic`, M = max(12, m+2) | 1/k for a type k < M, else v·M/(M−1) | M |
//! | 2D: `o2d` | 1/m² in class 1, else v·(m+2)/m | β₂ |
//! | 3D: `o3d` | 1/m³ in class 1, else v·(m+1)(m+2)/m² | β₃ |
//! | strip: `otp` | the `o2d` weight of the base, times z/p | β₂·Z/(1−p) |
//! | roll: shelves packed by `harmonic` | the 1D weight of the width, times y/p | M·Z/(1−p) |

use crate::packing::admission::Admission;
use crate::packing::classic::type_of;
use crate::packing::geometry::{MAX_GROWN_SIDE, Triple, X};
use crate::packing::{Fraction, Guarantee, PackerSettings};

/// Shares of a side have this many binary places, the most that fit an `i64`. Shares round down, so
/// the heuristic's budget is never too large.
const PLACES: u32 = 22;

const _: () = assert!(MAX_GROWN_SIDE <= i64::MAX as u64 >> PLACES, "a shifted side must fit");

/// The proof weights of one classic algorithm, in fixed point.
#[derive(Clone, Copy)]
pub struct ProofWeights {
    /// The container's sides, grown by the gap.
    container: Triple,
    bounded_axes: usize,
    /// The setting `m`, lowered where needed so that no side is over `1/m` of the container's once
    /// both are grown by the gap.
    pub m: u64,
    /// Harmonic's number of classes.
    pub classes: u64,
    /// The ratio `p` of a strip's level heights, or `None` for bins.
    level_ratio: Option<Fraction>,
}

impl ProofWeights {
    pub fn new(settings: &PackerSettings, admission: &Admission) -> Self {
        let (container, promised_size) =
            (admission.grown_container(), admission.grown_promised_size());
        let (size, bounded_axes) = (container.max_size(), container.bounded_axes());
        let m_by_axis = (0..bounded_axes).map(|axis| type_of(promised_size[axis], size[axis]));
        Self {
            container: size,
            bounded_axes,
            m: m_by_axis.fold(settings.m.into(), u64::min),
            classes: settings.classes_or_default().into(),
            level_ratio: container.is_strip().then(|| settings.p_or_default()),
        }
    }

    /// The weight of one bin, or of one step of a strip's height.
    fn unit(&self) -> u128 {
        1 << (PLACES * self.bounded_axes as u32)
    }

    /// Returns the weight of an item. In a strip, the weight is not yet divided by `p`.
    pub fn of_item(&self, size: Triple) -> u128 {
        let (m, axes) = (self.m, 0..self.bounded_axes);
        let share = |axis: usize| u128::from((size[axis] << PLACES) / self.container[axis]);
        let volume_times = |numerator: u64, denominator: u64| {
            axes.clone().map(share).product::<u128>() * u128::from(numerator)
                / u128::from(denominator)
        };
        let is_large = axes.clone().all(|axis| size[axis] * (m + 1) > self.container[axis]);
        let weight = match self.bounded_axes {
            1 => match type_of(size[X], self.container[X]) {
                k if k < self.classes => self.unit() / u128::from(k),
                _ => volume_times(self.classes, self.classes - 1),
            },
            axis_count if is_large => self.unit() / u128::from(m).pow(axis_count as u32),
            2 => volume_times(m + 2, m),
            _ => volume_times((m + 1) * (m + 2), m * m),
        };
        if self.level_ratio.is_some() {
            weight * u128::from(size[self.bounded_axes])
        } else {
            weight
        }
    }

    /// Converts a sum of weights to whole bins, or to steps of a strip's height.
    pub fn convert_to_used(&self, weights: u128) -> u128 {
        let whole = weights / self.unit();
        let divide_by_p =
            |p: Fraction| whole.saturating_mul(p.denominator().into()) / u128::from(p.numerator());
        self.level_ratio.map_or(whole, divide_by_p)
    }

    /// The classic algorithm's guarantee. In a strip, this is the guarantee for packing one level.
    pub fn classic_guarantee(&self) -> Guarantee {
        match self.bounded_axes {
            1 => Guarantee::harmonic_line(self.m, self.classes),
            2 => Guarantee::o2d(self.m),
            _ => Guarantee::o3d(self.m),
        }
    }

    /// The largest ratio of an item's weight to its volume. No bin holds more weight than this,
    /// however its items are rotated.
    pub fn ratio_by_volume(&self) -> f64 {
        ((self.m + 1) as f64 / self.m as f64).powi(self.bounded_axes as i32)
    }
}
