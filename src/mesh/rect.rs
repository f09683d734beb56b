use std::fmt;

use super::topology::Region;

/// A rectangle of processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    /// Its lowest x and y.
    pub position: [u32; 2],
    /// Its width and height.
    pub size: [u32; 2],
}

impl Rect {
    /// How many processors it holds.
    pub fn processors(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Whether it is a non-empty part of a mesh of this size.
    pub(super) fn lies_on(&self, mesh: [u32; 2]) -> bool {
        (0..2).all(|axis| self.size[axis] > 0 && self.end(axis) <= mesh[axis])
    }

    pub(super) fn end(&self, axis: usize) -> u32 {
        self.position[axis].saturating_add(self.size[axis])
    }
}

impl From<Rect> for Region {
    fn from(Rect { position: [x, y], size: [width, height] }: Rect) -> Self {
        Self { position: [x, y, 0], size: [width, height, 1] }
    }
}

impl Rect {
    pub(super) fn of(Region { position: [x, y, _], size: [width, height, _] }: Region) -> Self {
        Self { position: [x, y], size: [width, height] }
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Rect { position: [x, y], size: [width, height] } = self;
        write!(f, "{width}x{height} at {x},{y}")
    }
}
