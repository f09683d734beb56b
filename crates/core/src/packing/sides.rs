//! One to three lengths or coordinates.

use std::fmt;
use std::ops::Deref;

use super::geometry::Triple;

/// The sides of a box: one, two or three whole numbers of grid steps, in the order x, y, z. The
/// same type holds a position, as its distance from the origin along each axis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sides {
    values: [u64; 3],
    len: u8,
}

impl Sides {
    /// Copies `values`. Returns `None` unless there are one to three values.
    pub fn new(values: &[u64]) -> Option<Self> {
        match *values {
            [x] => Some([x].into()),
            [x, y] => Some([x, y].into()),
            [x, y, z] => Some([x, y, z].into()),
            _ => None,
        }
    }

    /// The first `axes` values of `triple`.
    pub(super) fn first(axes: usize, [x, y, z]: Triple) -> Self {
        match axes {
            1 => [x].into(),
            2 => [x, y].into(),
            _ => [x, y, z].into(),
        }
    }

    /// Returns three values, with `filler` on the missing axes.
    pub(super) fn padded(&self, filler: u64) -> Triple {
        std::array::from_fn(|axis| self.get(axis).copied().unwrap_or(filler))
    }
}

impl From<[u64; 1]> for Sides {
    fn from([x]: [u64; 1]) -> Self {
        Self { values: [x, 0, 0], len: 1 }
    }
}

impl From<[u64; 2]> for Sides {
    fn from([x, y]: [u64; 2]) -> Self {
        Self { values: [x, y, 0], len: 2 }
    }
}

impl From<[u64; 3]> for Sides {
    fn from(values: [u64; 3]) -> Self {
        Self { values, len: 3 }
    }
}

impl Deref for Sides {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.values[..usize::from(self.len)]
    }
}

impl fmt::Debug for Sides {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}
