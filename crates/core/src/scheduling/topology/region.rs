//! The processors that a job or an outage holds.

use std::ops::{Deref, Range};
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

/// The processors that one part of a job holds on a host.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// The host's name.
    pub host: Arc<str>,
    /// The host's row.
    pub row: u32,
    /// The runs of consecutive processors, in ascending order.
    pub processors: Vec<Range<u32>>,
}

/// The regions that a job holds: one, or several that do not overlap if the job is scattered or
/// runs on hosts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Areas(Regions);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Regions {
    One(Region),
    /// Holds at least two regions, so that each list has only one representation.
    Several(Arc<[Region]>),
    OnHosts(Arc<OnHosts>),
}

#[derive(Debug, PartialEq, Eq)]
struct OnHosts {
    /// The parts, in order of row.
    parts: Vec<Part>,
    /// A region for each run of each part, ordered by row and then by x.
    regions: Vec<Region>,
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

    /// Creates the areas of a job on hosts. Returns `None` if there are no parts, or if a part or a
    /// run is empty.
    pub fn of_parts(mut parts: Vec<Part>) -> Option<Self> {
        let is_empty =
            |part: &Part| part.processors.is_empty() || part.processors.iter().any(Range::is_empty);
        if parts.is_empty() || parts.iter().any(is_empty) {
            return None;
        }
        parts.sort_by_key(|part| part.row);
        let region = |row, run: &Range<u32>| Region {
            position: [run.start, row, 0],
            size: [run.end - run.start, 1, 1],
        };
        let regions =
            parts.iter().flat_map(|part| part.processors.iter().map(|run| region(part.row, run)));
        let mut regions = Vec::from_iter(regions);
        regions.sort_unstable_by_key(|region| (region.position[1], region.position[0]));
        Some(Self(Regions::OnHosts(OnHosts { parts, regions }.into())))
    }

    /// Returns the parts of a job on hosts, in order of row. On a mesh the list is empty.
    pub fn parts(&self) -> &[Part] {
        match &self.0 {
            Regions::OnHosts(on_hosts) => &on_hosts.parts,
            Regions::One(_) | Regions::Several(_) => &[],
        }
    }

    /// Returns the parts that are in one row.
    pub(crate) fn parts_in(&self, row: u32) -> &[Part] {
        let parts = self.parts();
        let from = &parts[parts.partition_point(|part| part.row < row)..];
        &from[..from.partition_point(|part| part.row == row)]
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
            Regions::OnHosts(on_hosts) => &on_hosts.regions,
        }
    }
}
