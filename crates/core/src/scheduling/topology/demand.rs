//! What a job asks for, and the shapes that satisfy it.

use std::sync::Arc;

use super::Topology;

/// How many more processors than it asked for a job may be given, to make a box. The figure is
/// part of the released interface.
const SPARE_PERCENT: u32 = 15;

/// The room that a job needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    /// A box of this size.
    Size {
        /// Its sides, which are 1 on the axes that the mesh does not use.
        size: [u32; 3],
        /// Whether the sides may be taken in any order.
        rotate: bool,
    },
    /// Any box of at most 15% more processors, or else the smallest that holds this many.
    Count(u32),
    /// Exactly this many processors, anywhere.
    Scattered(u32),
}

/// Why a demand has no shape on a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DemandError {
    /// It asks for no processors.
    Empty,
    /// It would not fit even if the mesh were empty.
    TooLarge {
        /// Whether it would fit with `rotate`.
        fits_rotated: bool,
    },
}

/// The ways in which a demand can be met on one mesh. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shapes {
    /// Any one of these boxes: at least one, each fitting the mesh, and none containing another.
    /// The smallest come first, and of those the most compact.
    Boxes(Arc<[[u32; 3]]>),
    /// Any set of this many processors.
    Scattered(u32),
}

impl Shapes {
    /// The processors in the smallest shape.
    pub fn fewest_processors(&self) -> u32 {
        match self {
            Shapes::Boxes(boxes) => boxes.first().map_or(0, volume),
            Shapes::Scattered(count) => *count,
        }
    }

    /// Those of at most this many processors, unless there are none.
    pub fn up_to(&self, processors: u32) -> Option<Self> {
        match self {
            _ if self.most_processors() <= processors => Some(self.clone()),
            Shapes::Boxes(boxes) if self.fewest_processors() <= processors => Some(Shapes::Boxes(
                boxes.iter().copied().filter(|size| volume(size) <= processors).collect(),
            )),
            _ => None,
        }
    }

    /// The processors in the largest shape.
    pub fn most_processors(&self) -> u32 {
        match self {
            Shapes::Boxes(boxes) => boxes.last().map_or(0, volume),
            Shapes::Scattered(count) => *count,
        }
    }
}

impl Demand {
    /// How many processors it asks for.
    pub fn processors(self) -> u32 {
        match self {
            Demand::Size { size, .. } => size.into_iter().fold(1, u32::saturating_mul),
            Demand::Count(count) | Demand::Scattered(count) => count,
        }
    }

    /// The shapes that are allowed and fit the mesh.
    pub fn shapes(self, mesh: &Topology) -> Result<Shapes, DemandError> {
        let boxes = match self {
            Demand::Count(0) | Demand::Scattered(0) => return Err(DemandError::Empty),
            Demand::Size { size, .. } if size.contains(&0) => return Err(DemandError::Empty),
            Demand::Count(count) | Demand::Scattered(count) if count > mesh.processors() => {
                return Err(DemandError::TooLarge { fits_rotated: false });
            }
            Demand::Scattered(count) => return Ok(Shapes::Scattered(count)),
            Demand::Count(count) => boxes_holding(count, mesh.size()),
            Demand::Size { size, rotate } => {
                let mut boxes = rotations(size, mesh);
                let fits_rotated = !boxes.is_empty();
                boxes.retain(|&rotated| rotate || rotated == size);
                if boxes.is_empty() {
                    return Err(DemandError::TooLarge { fits_rotated });
                }
                boxes
            }
        };
        Ok(Shapes::Boxes(boxes.into()))
    }
}

/// The different orders of a size's sides that fit the mesh, the given order first.
fn rotations([a, b, c]: [u32; 3], mesh: &Topology) -> Vec<[u32; 3]> {
    let mut fitting = Vec::new();
    for size in [[a, b, c], [b, a, c], [a, c, b], [c, a, b], [b, c, a], [c, b, a]] {
        if (0..3).all(|axis| size[axis] <= mesh.size()[axis]) && !fitting.contains(&size) {
            fitting.push(size);
        }
    }
    fitting
}

fn boxes_holding(count: u32, mesh: [u32; 3]) -> Vec<[u32; 3]> {
    let mut boxes = Vec::new();
    for depth in 1..=mesh[2].min(count) {
        for height in 1..=mesh[1].min(count.div_ceil(depth)) {
            let size = [count.div_ceil(height * depth), height, depth];
            let can_shrink = |&side: &u32| volume(&size) / side * (side - 1) >= count;
            if size[0] <= mesh[0] && !size.iter().any(can_shrink) {
                boxes.push(size);
            }
        }
    }
    boxes.sort_unstable_by_key(|&size @ [x, y, z]| (volume(&size), x * y + y * z + z * x, size));
    let most = boxes.first().map_or(0, volume).max(count + count * SPARE_PERCENT / 100);
    boxes.retain(|size| volume(size) <= most);
    boxes
}

fn volume(size: &[u32; 3]) -> u32 {
    size.iter().product()
}
