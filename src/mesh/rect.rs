use std::fmt;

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

    /// The length that both cover along an axis: zero if they just touch, negative if apart.
    pub(super) fn shared(&self, other: &Rect, axis: usize) -> i64 {
        i64::from(self.end(axis).min(other.end(axis)))
            - i64::from(self.position[axis].max(other.position[axis]))
    }

    pub(super) fn overlaps(&self, other: &Rect) -> bool {
        self.shared(other, 0) > 0 && self.shared(other, 1) > 0
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Rect { position: [x, y], size: [width, height] } = self;
        write!(f, "{width}x{height} at {x},{y}")
    }
}
