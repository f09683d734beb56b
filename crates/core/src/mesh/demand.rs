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
    /// A rectangle of at least this many processors: one with at most 15% more, or else the
    /// smallest.
    Processors(u32),
}

impl Demand {
    pub(super) fn to_model(self) -> topology::Demand {
        match self {
            Self::Size { size: [x, y], rotate } => {
                topology::Demand::Size { size: [x, y, 1], rotate }
            }
            Self::Processors(count) => topology::Demand::Count(count),
        }
    }

    pub(super) fn from_model(demand: topology::Demand) -> Self {
        match demand {
            topology::Demand::Size { size, rotate } => Self::Size { size: pair(&size), rotate },
            topology::Demand::Count(count) | topology::Demand::Scattered(count) => {
                Self::Processors(count)
            }
        }
    }

    pub(super) fn asked(self) -> scheduling::DemandOnMesh {
        scheduling::DemandOnMesh { demand: self.to_model(), sides: 2 }
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.asked().fmt(f)
    }
}
