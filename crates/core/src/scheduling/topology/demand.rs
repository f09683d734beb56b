//! What a job asks for, and the shapes that satisfy it.

use std::sync::Arc;

use super::Topology;
use super::need::{HostNeed, Split};

/// To complete a box, a job may be given this many percent more processors than it asked for. The
/// API documents this figure.
const SPARE_PERCENT: u32 = 15;

/// The processors that a job needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Demand {
    /// A box of this size.
    Size {
        /// The box's sides, which are 1 on the axes that the mesh does not use.
        size: [u32; 3],
        /// Whether the sides may be taken in any order.
        rotate: bool,
    },
    /// A box of at least this many processors. It has at most 15% more, or if there is no such box,
    /// as few more as possible. On hosts, this is the only demand, and the job is divided as
    /// [`JobRequest::parts`](crate::scheduling::JobRequest::parts) says.
    Count(u32),
    /// Exactly this many processors, anywhere.
    Scattered(u32),
}

/// Why a demand has no shape on a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DemandError {
    /// The demand is for no processors.
    Empty,
    /// The demand would not fit even an empty mesh.
    TooLarge {
        /// Whether the box would fit with `rotate`.
        fits_rotated: bool,
    },
}

/// The shapes that can meet a demand on one mesh or cluster. The value is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shapes {
    /// Any one of these boxes. The list is not empty, each box fits the mesh, and no box contains
    /// another. The smallest come first, and among equals the most compact.
    Boxes(Arc<[[u32; 3]]>),
    /// Any set of this many processors.
    Scattered(u32),
    /// Parts on the hosts of a cluster.
    OnHosts(HostNeed),
}

impl Shapes {
    /// The processors in the smallest shape.
    pub fn fewest_processors(&self) -> u32 {
        match self {
            Shapes::Boxes(boxes) => boxes.first().map_or(0, volume),
            Shapes::Scattered(count) => *count,
            Shapes::OnHosts(need) => need.processors,
        }
    }

    /// Returns the shapes of at most this many processors, or `None` if there are none.
    pub fn up_to(&self, processors: u32) -> Option<Self> {
        match self {
            _ if self.most_processors() <= processors => Some(self.clone()),
            Shapes::Boxes(boxes) if self.fewest_processors() <= processors => Some(Shapes::Boxes(
                boxes.iter().copied().filter(|size| volume(size) <= processors).collect(),
            )),
            Shapes::OnHosts(need) if need.processors <= processors => {
                let split = Split::WholeHosts { at_most: processors };
                Some(Shapes::OnHosts(HostNeed { split, ..need.clone() }))
            }
            _ => None,
        }
    }

    /// The processors in the largest shape.
    pub fn most_processors(&self) -> u32 {
        match self {
            Shapes::Boxes(boxes) => boxes.last().map_or(0, volume),
            Shapes::Scattered(count) => *count,
            Shapes::OnHosts(HostNeed { split: Split::WholeHosts { at_most }, .. }) => *at_most,
            Shapes::OnHosts(need) => need.processors,
        }
    }
}

impl Demand {
    /// Creates the demand for a box with these one, two or three sides, without rotation.
    pub fn block<const N: usize>(sides: [u32; N]) -> Self {
        const { assert!(N >= 1 && N <= 3, "a box has one, two or three sides") };
        Self::Size { size: super::padded(&sides, 1), rotate: false }
    }

    /// Returns how many processors the demand asks for.
    pub fn processors(self) -> u32 {
        match self {
            Demand::Size { size, .. } => size.into_iter().fold(1, u32::saturating_mul),
            Demand::Count(count) | Demand::Scattered(count) => count,
        }
    }

    /// Returns the shapes that meet the demand and fit the mesh.
    pub(crate) fn shapes(self, mesh: &Topology) -> Result<Shapes, DemandError> {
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

/// Returns the distinct orders of a size's sides that fit the mesh, with the given order first.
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
    let max_volume = boxes.first().map_or(0, volume).max(count + count * SPARE_PERCENT / 100);
    boxes.retain(|size| volume(size) <= max_volume);
    boxes
}

fn volume(size: &[u32; 3]) -> u32 {
    size.iter().product()
}
