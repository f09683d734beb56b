use std::fmt;

use crate::scheduling::topology::Region;

/// A rectangle of processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The rectangle's lowest x and y.
    pub position: [u32; 2],
    /// The rectangle's width and height.
    pub size: [u32; 2],
}

impl Rect {
    /// Returns the number of processors in the rectangle.
    pub fn processors(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    pub(super) fn to_scheduling(self) -> Region {
        let Self { position: [x, y], size: [width, height] } = self;
        Region { position: [x, y, 0], size: [width, height, 1] }
    }

    pub(super) fn from_scheduling(region: Region) -> Self {
        Self { position: pair(&region.position), size: pair(&region.size) }
    }
}

/// The x and y of a position, or the width and height of a size.
pub(super) fn pair(values: &[u32]) -> [u32; 2] {
    [0, 1].map(|axis| values.get(axis).copied().unwrap_or(1))
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Rect { position: [x, y], size: [width, height] } = self;
        write!(f, "{width}x{height} at {x},{y}")
    }
}
