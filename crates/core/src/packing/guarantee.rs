//! The proved worst case of each algorithm.
//!
//! H and D are the container's y and z.
//!
//! | name | packs | rule | ratio | additive |
//! |---|---|---|---|---|
//! | `next-fit` | 1D | the newest bin, else a new one | 2; m/(m−1) if m > 1 | 1 |
//! | `first-fit` | 1D | the lowest-numbered bin with room | 1.7; (m+1)/m if m > 1 | 2 |
//! | `best-fit` | 1D | the fullest bin with room | as `first-fit` | 2 |
//! | `modified-next-fit` | 1D | `harmonic` with m + 2 classes | T | 3 |
//! | `harmonic` | d sides | next fit within each type, on each axis in turn | Tᵈ/pᵈ⁻¹ | A(d) |
//! | `harmonic` | strip | stacked levels, each packed by 2D `harmonic` | T²/p² | A(2)·Z/(1−p) |
//! | `harmonic` | roll | shelves, each packed by 1D `harmonic`, after Csirik and Woeginger | T/p | A(1)·Z/(1−p) |
//! | `levels-x`, `levels-y` | 2D | shelves on `heights(H, p)`: Li and Cheng's FF_p | none | |
//! | `o2d` | 2D | eight classes, each on shelves | α₂ | β₂ |
//! | `otp` | strip | stacked levels on `heights(max_height, p)`, each packed by `o2d` | α₂/p | β₂·Z/(1−p) |
//! | `h3d` | 3D | levels on `heights(D, p)`, packed by `o2d`, placed by first fit | none | |
//! | `o3d` | 3D | five classes, each on levels packed by `o2d` | α₃ | β₃ |
//!
//! - α₂ = ((m+2)/(m+1))² + 2/(m(m+1)), and β₂ = (m+1)² + 7.
//! - α₃ = (m⁴ + 5m³ + 10m² + 7m + 2)/(m²(m+1)²), and β₃ = (m+5)·β₂ + 6.
//! - Z is the greatest level height in use, so a strip's additive term grows with its tallest item.
//!   Z is under 1/p times that item, and `/v1/algorithms` gives the term for Z = 1/p, to be
//!   multiplied by the item's height.
//! - `harmonic` has M = `classes` classes: types from M up share the last. T is 1, plus 1/(t−1) for
//!   each t ≤ M of the sequence t = m + 2, t ← t(t−1) + 1, plus M/((M−1)(t−1)) for the first t past
//!   M. A(1) = M, and A(d) = M + A(d−1)·(ln M + 1 + 1/((M−1)(1−p))).

use super::Fraction;

/// On every input, `used ≤ ratio · OPT + additive`, where OPT is the least that any packing of
/// the same items uses, even one made with all of them known in advance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Guarantee {
    /// The asymptotic ratio, rounded up to four places.
    pub ratio: f64,
    /// The additive term, in bins or in steps of a strip's height, rounded up to four places.
    pub additive: f64,
}

impl Guarantee {
    /// Rebuilds a guarantee that was stored.
    pub fn new(ratio: f64, additive: f64) -> Self {
        Self { ratio, additive }
    }

    pub(super) fn next_fit(m: u64) -> Self {
        let m = m as f64;
        Self { ratio: if m == 1.0 { 2.0 } else { m / (m - 1.0) }, additive: 1.0 }
    }

    /// The guarantee of first fit, and of best fit too.
    pub(super) fn first_fit(m: u64) -> Self {
        let m = m as f64;
        Self { ratio: if m == 1.0 { 1.7 } else { (m + 1.0) / m }, additive: 2.0 }
    }

    /// The guarantee of Harmonic on one axis, with `classes` classes.
    pub(super) fn harmonic_line(m: u64, classes: u64) -> Self {
        let classes = classes as f64;
        let (mut ratio, mut t) = (1.0, m as f64 + 2.0);
        while t <= classes {
            ratio += 1.0 / (t - 1.0);
            t = t * (t - 1.0) + 1.0;
        }
        Self { ratio: ratio + classes / ((classes - 1.0) * (t - 1.0)), additive: classes }
    }

    /// The guarantee of Harmonic on each of `axes` axes.
    pub(super) fn harmonic(m: u64, classes: u64, p: Fraction, axes: usize) -> Self {
        let (line, classes, p) = (Self::harmonic_line(m, classes), classes as f64, p.to_f64());
        let open_levels = classes.ln() + 1.0 + 1.0 / ((classes - 1.0) * (1.0 - p));
        (1..axes).fold(line, |fewer_axes, _| Self {
            ratio: fewer_axes.ratio * line.ratio / p,
            additive: classes + fewer_axes.additive * open_levels,
        })
    }

    pub(super) fn o2d(m: u64) -> Self {
        let m = m as f64;
        Self {
            ratio: ((m + 2.0) / (m + 1.0)).powi(2) + 2.0 / (m * (m + 1.0)),
            additive: (m + 1.0).powi(2) + 7.0,
        }
    }

    pub(super) fn o3d(m: u64) -> Self {
        let (per_level, m) = (Self::o2d(m), m as f64);
        Self {
            ratio: (m.powi(4) + 5.0 * m.powi(3) + 10.0 * m * m + 7.0 * m + 2.0)
                / (m * (m + 1.0)).powi(2),
            additive: (m + 5.0) * per_level.additive + 6.0,
        }
    }

    pub(super) fn rounded_up(self) -> Self {
        // The factor just under 1 cancels the float error of the formulas, which would turn 1.7
        // into 1.7001.
        let round_up = |value: f64| {
            if value < 1e6 { (value * 1e4 * (1.0 - 1e-14)).ceil() / 1e4 } else { value.ceil() }
        };
        Self { ratio: round_up(self.ratio), additive: round_up(self.additive) }
    }
}
