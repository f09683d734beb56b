//! The processors that a job or an outage holds.

use std::ops::Deref;
use std::sync::Arc;

/// A run, rectangle or box of processors. On a ring it may continue past the end of the side, at
/// position 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    /// The region's first x, y and z.
    pub position: [u32; 3],
    /// The region's width, height and depth.
    pub size: [u32; 3],
}

impl Region {
    /// Returns the number of processors in the region.
    pub fn processors(&self) -> u64 {
        self.size.iter().fold(1, |product, &side| product.saturating_mul(side.into()))
    }

    /// Returns one past the region's last position along an axis, without wrapping around.
    #[doc(hidden)]
    pub fn end(&self, axis: usize) -> u32 {
        self.position[axis].saturating_add(self.size[axis])
    }
}

/// The regions that a job holds: one, or several that do not overlap if the job is scattered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Areas(Regions);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Regions {
    One(Region),
    /// Holds at least two regions, so that each list has only one representation.
    Several(Arc<[Region]>),
}

impl Areas {
    /// Returns `None` if `regions` is empty.
    pub fn new(regions: &[Region]) -> Option<Self> {
        match regions {
            [] => None,
            &[region] => Some(region.into()),
            several => Some(Self(Regions::Several(several.into()))),
        }
    }

    /// Returns the first region, which stands for the job where only one can be shown.
    pub fn first(&self) -> Region {
        self[0]
    }

    /// Returns the number of processors in all regions.
    pub fn processors(&self) -> u64 {
        self.iter().map(Region::processors).fold(0, u64::saturating_add)
    }
}

impl From<Region> for Areas {
    fn from(region: Region) -> Self {
        Self(Regions::One(region))
    }
}

impl Deref for Areas {
    type Target = [Region];

    fn deref(&self) -> &[Region] {
        match &self.0 {
            Regions::One(region) => std::slice::from_ref(region),
            Regions::Several(regions) => regions,
        }
    }
}
