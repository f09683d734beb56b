//! Axis-aligned boxes in one to three dimensions.

use std::array::from_fn;

use crate::packing::geometry::{MAX_STRIP_HEIGHT, Proposal, Spot, Triple};

/// A box that reaches from `low` up to, but not including, `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cuboid<const D: usize> {
    pub low: [u64; D],
    pub high: [u64; D],
}

/// Returns the first `D` values of `triple`.
pub fn first_axes<const D: usize>(triple: Triple) -> [u64; D] {
    from_fn(|axis| triple[axis])
}

/// Whether `a ≤ b` in both pairs on every axis. It combines the sign bits of the differences, to
/// avoid branches that the processor cannot predict. No coordinate is over `i64::MAX`.
fn all_ordered<const D: usize>(pairs: impl Fn(usize) -> [(u64, u64); 2]) -> bool {
    let signs = |[(a, b), (c, d)]: [(u64, u64); 2]| b.wrapping_sub(a) | d.wrapping_sub(c);
    (0..D).fold(0, |signs_so_far, axis| signs_so_far | signs(pairs(axis))) as i64 >= 0
}

impl<const D: usize> Cuboid<D> {
    pub fn at(low: [u64; D], size: [u64; D]) -> Self {
        Self { low, high: from_fn(|axis| low[axis] + size[axis]) }
    }

    pub fn placed((spot, size): Proposal) -> Self {
        Self::at(first_axes(spot.at), first_axes(size))
    }

    pub fn proposal(&self, bin: usize) -> Proposal {
        let padded = |values: [u64; D], filler| from_fn(|a| if a < D { values[a] } else { filler });
        (Spot { bin, at: padded(self.low, 0) }, padded(self.size(), 1))
    }

    pub fn size(&self) -> [u64; D] {
        from_fn(|axis| self.high[axis] - self.low[axis])
    }

    /// Whether this box reaches to the open end of a strip.
    pub fn is_endless(&self) -> bool {
        self.high[D - 1] == MAX_STRIP_HEIGHT
    }

    pub fn holds(&self, size: [u64; D]) -> bool {
        all_ordered::<D>(|axis| [(size[axis], self.high[axis] - self.low[axis]); 2])
    }

    pub fn contains(&self, other: &Self) -> bool {
        all_ordered::<D>(|a| [(self.low[a], other.low[a]), (other.high[a], self.high[a])])
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        all_ordered::<D>(|a| [(self.low[a] + 1, other.high[a]), (other.low[a] + 1, self.high[a])])
    }

    /// Whether the two boxes overlap or touch, even if only at a corner.
    pub fn touches(&self, other: &Self) -> bool {
        all_ordered::<D>(|a| [(self.low[a], other.high[a]), (other.low[a], self.high[a])])
    }

    /// The length that the two boxes have in common along `axis`.
    pub fn shared(&self, other: &Self, axis: usize) -> u64 {
        self.high[axis].min(other.high[axis]).saturating_sub(self.low[axis].max(other.low[axis]))
    }

    /// The area that two boxes share when seen from above, less the gap by which both are grown.
    pub fn shared_base(&self, other: &Self, gap: u64) -> u128 {
        (0..D - 1).map(|axis| u128::from(self.shared(other, axis).saturating_sub(gap))).product()
    }

    /// Returns the part of this box that lies within `region`, if any does.
    pub fn within(&self, region: &Self) -> Option<Self> {
        self.overlaps(region).then(|| Self {
            low: from_fn(|axis| self.low[axis].max(region.low[axis])),
            high: from_fn(|axis| self.high[axis].min(region.high[axis])),
        })
    }

    /// The smallest box that contains both.
    pub fn union(&self, other: &Self) -> Self {
        Self {
            low: from_fn(|axis| self.low[axis].min(other.low[axis])),
            high: from_fn(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// Returns a box of `size` in each corner of this box, without repeats, starting with the
    /// lowest corner.
    pub fn corners(&self, size: [u64; D]) -> impl Iterator<Item = Self> + use<D> {
        let (low, spare): (_, [u64; D]) = (self.low, from_fn(|a| self.size()[a] - size[a]));
        // A corner is a bit mask of the axes along which the box is at the far end.
        let movable = (0..D).fold(0, |axes, axis| axes | u32::from(spare[axis] > 0) << axis);
        let next_corner = move |&far_axes: &u32| {
            (far_axes != movable).then(|| far_axes.wrapping_sub(movable) & movable)
        };
        std::iter::successors(Some(0), next_corner).map(move |far_axes| {
            Self::at(
                from_fn(|axis| low[axis] + spare[axis] * u64::from(far_axes >> axis & 1)),
                size,
            )
        })
    }
}
