use std::fmt;

use super::rect::pair;
use crate::scheduling::{self, topology};

/// The processors that a job needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// A rectangle of exactly this size.
    Size {
        /// The rectangle's width and height.
        size: [u32; 2],
        /// Whether width and height may swap.
        rotate: bool,
    },
    /// A rectangle of at least this many processors. It has at most 15% more, or if there is no
    /// such rectangle, as few more as possible.
    Processors(u32),
}

impl Demand {
    pub(super) fn to_scheduling(self) -> topology::Demand {
        match self {
            Self::Size { size: [x, y], rotate } => {
                topology::Demand::Size { size: [x, y, 1], rotate }
            }
            Self::Processors(count) => topology::Demand::Count(count),
        }
    }

    pub(super) fn from_scheduling(demand: topology::Demand) -> Self {
        match demand {
            topology::Demand::Size { size, rotate } => Self::Size { size: pair(&size), rotate },
            topology::Demand::Count(count) | topology::Demand::Scattered(count) => {
                Self::Processors(count)
            }
        }
    }

    pub(super) fn on_flat_mesh(self) -> scheduling::DemandOnMesh {
        scheduling::DemandOnMesh { demand: self.to_scheduling(), sides: 2 }
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.on_flat_mesh().fmt(f)
    }
}
