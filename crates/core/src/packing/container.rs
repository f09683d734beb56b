//! What items are packed into, and how bins differ from a strip.
//!
//! A packing is measured by `used`: a number of bins, or a strip's height in grid steps. The
//! methods here work for both, so that their callers need not tell bins from a strip.

use std::fmt;

use super::Sides;
use super::geometry::{MAX_STRIP_HEIGHT, Spot, Triple, X, Y, Z, volume, with_axis};

/// What items are packed into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Container {
    /// Equal bins of one, two or three sides. The aim is few bins.
    Bins(Sides),
    /// One container for boxes, open at the top. The aim is a low height.
    Strip {
        /// The sides of its floor.
        base: [u64; 2],
        /// The tallest item that it takes.
        max_height: u64,
    },
    /// A strip for rectangles, on which y has no end. The aim is a short length.
    Roll {
        /// Its side along x.
        width: u64,
        /// The longest item that it takes. [`MAX_SIDE`](super::MAX_SIDE) allows any item.
        max_length: u64,
    },
}

impl Container {
    /// Whether this is a strip or a roll, and not bins.
    pub fn is_strip(&self) -> bool {
        self.open_axis().is_some()
    }

    /// The axis that has no end, or `None` for bins.
    pub(super) fn open_axis(&self) -> Option<usize> {
        match self {
            Self::Bins(_) => None,
            Self::Strip { .. } => Some(Z),
            Self::Roll { .. } => Some(Y),
        }
    }

    /// The sides of a bin, or of a strip's base.
    pub fn bounded_sides(&self) -> Sides {
        match *self {
            Self::Bins(sides) => sides,
            Self::Strip { base, .. } => base.into(),
            Self::Roll { width, .. } => [width].into(),
        }
    }

    /// How many axes have a wall at both ends. The setting `m` limits an item only on these axes.
    pub(super) fn bounded_axes(&self) -> usize {
        self.bounded_sides().len()
    }

    /// The tallest item that a strip takes, or `None` for bins.
    pub fn max_height(&self) -> Option<u64> {
        self.max_sides().get(self.bounded_axes()).copied()
    }

    /// The sides of the largest item that fits.
    pub(super) fn max_sides(&self) -> Sides {
        match *self {
            Self::Bins(sides) => sides,
            Self::Strip { base: [x, y], max_height } => [x, y, max_height].into(),
            Self::Roll { width, max_length } => [width, max_length].into(),
        }
    }

    /// [`max_sides`](Self::max_sides) on three axes.
    pub(super) fn max_size(&self) -> Triple {
        self.max_sides().padded(1)
    }

    /// How many sides an item has.
    pub fn axes(&self) -> usize {
        self.max_sides().len()
    }

    /// The size of the region that items may occupy.
    pub(super) fn interior(&self) -> Triple {
        let size = self.max_size();
        self.open_axis().map_or(size, |axis| with_axis(size, axis, MAX_STRIP_HEIGHT))
    }

    /// The size against which the heuristic measures items and spaces. A roll's `max_length` is
    /// usually far too long for that.
    pub(super) fn reference_size(&self) -> Triple {
        match *self {
            Self::Roll { width, .. } => [width, width, 1],
            _ => self.max_size(),
        }
    }

    /// Returns the same kind of container with another [`max_size`](Self::max_size).
    pub(super) fn resized(&self, size: Triple) -> Self {
        match self {
            Self::Bins(sides) => Self::Bins(Sides::first(sides.len(), size)),
            Self::Strip { .. } => Self::Strip { base: [size[X], size[Y]], max_height: size[Z] },
            Self::Roll { .. } => Self::Roll { width: size[X], max_length: size[Y] },
        }
    }

    /// The volume of one unit of `used`.
    pub(super) fn unit_volume(&self) -> u128 {
        volume(self.bounded_sides().padded(1))
    }

    /// Returns `used` for a packing of one item of this size.
    pub(super) fn used_by(&self, size: Triple) -> u64 {
        self.used_through(Spot::origin(0), size)
    }

    /// Returns the least `used` of a packing that has an item of this size at `spot`.
    pub(super) fn used_through(&self, spot: Spot, size: Triple) -> u64 {
        self.open_axis().map_or(spot.bin as u64 + 1, |axis| spot.at[axis] + size[axis])
    }

    /// Returns where the unused part begins: in the next new bin, or above everything in a strip.
    pub(super) fn first_unused(&self, used: u64) -> Spot {
        match self.open_axis() {
            None => Spot::origin(used as usize),
            Some(axis) => Spot { bin: 0, at: with_axis([0; 3], axis, used) },
        }
    }

    /// Whether a bin can have this number. A strip is bin 0, and has no other.
    pub(super) fn has_bin(&self, bin: usize) -> bool {
        bin == 0 || !self.is_strip()
    }
}

/// Writes the kind of container, such as "2D bins" or "a strip".
impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bins(sides) => write!(f, "{}D bins", sides.len()),
            Self::Strip { .. } => f.write_str("a strip"),
            Self::Roll { .. } => f.write_str("a roll"),
        }
    }
}
