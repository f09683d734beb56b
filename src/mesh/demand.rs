use std::fmt;

use super::Refusal;
use super::topology::{self, DemandError, Shapes, Topology};

/// The room that a job needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// This very rectangle.
    Size {
        /// Its width and height.
        size: [u32; 2],
        /// Whether they may swap.
        rotate: bool,
    },
    /// Any rectangle of at most 15% more processors, or else the smallest that holds this many.
    Processors(u32),
}

impl Demand {
    pub(super) fn shapes(self, mesh: &Topology) -> Result<Shapes, Refusal> {
        let demand = match self {
            Demand::Processors(count) => topology::Demand::Count(count),
            Demand::Size { size: [x, y], rotate } => {
                topology::Demand::Size { size: [x, y, 1], rotate }
            }
        };
        let [width, height, _] = mesh.size();
        demand.shapes(mesh).map_err(|error| match error {
            DemandError::Empty => Refusal::EmptyJob,
            DemandError::TooLarge { .. } => {
                Refusal::TooLarge { demand: self, mesh: [width, height] }
            }
        })
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Demand::Size { size: [width, height], .. } => write!(f, "size {width}x{height}"),
            Demand::Processors(count) => write!(f, "{count} processors"),
        }
    }
}
