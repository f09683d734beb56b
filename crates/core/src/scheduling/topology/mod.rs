//! The shape of a machine, the parts of it that jobs hold, and the shapes that jobs ask for.
//!
//! Positions and sizes always have three axes. On a line or a plane, the unused axes have a
//! position of 0 and a size of 1. A cluster of hosts counts as a plane with a row for each host.

mod demand;
mod hosts;
mod need;
mod pattern;
mod region;
mod resources;

use std::fmt;

pub use self::demand::Demand;
pub(crate) use self::demand::{DemandError, Shapes};
pub use self::hosts::{Host, Hosts, HostsError, MAX_HOST_PROCESSORS, MAX_HOSTS};
pub(crate) use self::need::{HostFilter, HostNeed, Split};
pub use self::pattern::matches_pattern;
pub use self::region::{Areas, Part, Region};
pub use self::resources::{MAX_AMOUNT, MAX_RESOURCES, PARTS_PER_UNIT, Resources, ResourcesError};
pub(crate) use self::resources::{Thousandths, Units};
use super::MAX_SIDE;

/// The most processors in a mesh, which is also the longest line.
pub const MAX_PROCESSORS: u32 = 65_536;

/// The most regions that a scattered job holds. The limit keeps the responses and events about a
/// job to a few kilobytes, and never delays a job of up to this many processors.
pub const MAX_AREAS: usize = 256;

/// A line, plane or box of processors. Each side is either open, or wraps around as a ring. With
/// rings on all sides it is a torus. It may instead be a [cluster of hosts](Self::of_hosts).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Topology {
    size: [u32; 3],
    wrap: [bool; 3],
    /// How many of the axes are used.
    axes: usize,
    hosts: Option<Hosts>,
}

/// Why some sides do not make a mesh, or do not match a mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TopologyError {
    /// There are no sides, or more than three.
    #[error("a mesh of {0} sides is not possible: give 1, 2 or 3")]
    SideCount(usize),

    /// A side is zero or too long.
    #[error("a mesh of {} is not possible: give each side 1 to {longest} processors", Sides(sides))]
    SideLength {
        /// The sides that were given.
        sides: Vec<u32>,
        /// The limit for a mesh of that many sides.
        longest: u32,
    },

    /// The mesh would have more than [`MAX_PROCESSORS`] processors.
    #[error("a mesh of {} is not possible: give at most {MAX_PROCESSORS} processors in all", Sides(.0))]
    TooManyProcessors(Vec<u32>),

    /// A list does not have one entry for each side of the mesh.
    #[error("{field} has a length of {given}, but the mesh has {sides} {}: give one value for each side", if *sides == 1 { "side" } else { "sides" })]
    Mismatch {
        /// The list's name.
        field: &'static str,
        /// The list's length.
        given: usize,
        /// How many sides the mesh has.
        sides: usize,
    },
}

impl Topology {
    /// Creates a mesh with one, two or three sides, none of which wraps around.
    pub fn open(sides: &[u32]) -> Result<Self, TopologyError> {
        let longest = match sides.len() {
            1 => MAX_PROCESSORS,
            2 | 3 => MAX_SIDE,
            count => return Err(TopologyError::SideCount(count)),
        };
        if !sides.iter().all(|side| (1..=longest).contains(side)) {
            return Err(TopologyError::SideLength { sides: sides.to_vec(), longest });
        }
        if sides.iter().product::<u32>() > MAX_PROCESSORS {
            return Err(TopologyError::TooManyProcessors(sides.to_vec()));
        }
        Ok(Self { size: padded(sides, 1), wrap: [false; 3], axes: sides.len(), hosts: None })
    }

    /// Creates a cluster with these hosts in these rows. Its sides are the most processors of any
    /// host, and the number of rows.
    pub fn of_hosts(rows: Vec<Option<Host>>) -> Result<Self, HostsError> {
        let hosts = Hosts::new(rows)?;
        let width = hosts.iter().map(|(_, host)| host.processors).max().unwrap_or(0);
        let size = [width, hosts.rows().len() as u32, 1];
        Ok(Self { size, wrap: [false; 3], axes: 2, hosts: Some(hosts) })
    }

    /// The hosts, or `None` if this is not a cluster.
    pub fn hosts(&self) -> Option<&Hosts> {
        self.hosts.as_ref()
    }

    /// Creates a mesh. `wrap` says for each side whether it is a ring.
    pub fn new(sides: &[u32], wrap: &[bool]) -> Result<Self, TopologyError> {
        let open = Self::open(sides)?;
        Ok(Self { wrap: open.to_three_axes("wrap", wrap, false)?, ..open })
    }

    /// The one, two or three sides.
    pub fn sides(&self) -> &[u32] {
        self.used(&self.size)
    }

    /// For each side, whether it is a ring.
    pub fn wrap(&self) -> &[bool] {
        self.used(&self.wrap)
    }

    /// The sides on all three axes.
    pub fn size(&self) -> [u32; 3] {
        self.size
    }

    /// Whether the side on this axis, from 0 to 2, is a ring.
    pub fn is_ring(&self, axis: usize) -> bool {
        self.wrap[axis]
    }

    /// How many processors there are.
    pub fn processors(&self) -> u32 {
        self.hosts.as_ref().map_or_else(|| self.size.iter().product(), Hosts::processors)
    }

    /// Returns a position or a size without the axes that this mesh does not use.
    pub fn used<'a, T>(&self, values: &'a [T; 3]) -> &'a [T] {
        &values[..self.axes]
    }

    /// Pads a size to three axes. `size` must have one value for each side of this mesh.
    pub fn size_of(&self, size: &[u32]) -> Result<[u32; 3], TopologyError> {
        self.to_three_axes("size", size, 1)
    }

    /// Creates a region from one value for each side. The region need not [lie on the
    /// mesh](Self::contains).
    pub fn region(&self, position: &[u32], size: &[u32]) -> Result<Region, TopologyError> {
        let position = self.to_three_axes("position", position, 0)?;
        Ok(Region { position, size: self.size_of(size)? })
    }

    fn to_three_axes<T: Copy>(
        &self,
        field: &'static str,
        values: &[T],
        unused: T,
    ) -> Result<[T; 3], TopologyError> {
        if values.len() == self.axes {
            Ok(padded(values, unused))
        } else {
            Err(TopologyError::Mismatch { field, given: values.len(), sides: self.axes })
        }
    }

    /// Whether a region is a non-empty part of this mesh.
    pub fn contains(&self, region: &Region) -> bool {
        (0..3).all(|axis| {
            let side = self.size[axis];
            region.position[axis] < side
                && (1..=side).contains(&region.size[axis])
                && (self.wrap[axis] || region.end(axis) <= side)
        })
    }

    /// Whether two regions of this mesh have a processor in common.
    pub fn overlap(&self, a: &Region, b: &Region) -> bool {
        (0..3).all(|axis| self.shared_length(a, b, axis) > 0)
    }

    /// Whether two sets of regions have a processor in common. On hosts, each set must be a single
    /// region or a job's [`Areas`].
    #[doc(hidden)]
    pub fn any_overlap(&self, a: &[Region], b: &[Region]) -> bool {
        if self.hosts.is_some() && a.len() > 1 && b.len() > 1 {
            return any_run_overlaps(a, b);
        }
        a.iter().any(|a| b.iter().any(|b| self.overlap(a, b)))
    }

    /// Returns how many positions along an axis both regions cover.
    pub(super) fn shared_length(&self, a: &Region, b: &Region, axis: usize) -> u32 {
        let (a, b) = if a.position[axis] <= b.position[axis] { (a, b) } else { (b, a) };
        let direct = a.end(axis).min(b.end(axis)).saturating_sub(b.position[axis]);
        if !self.wrap[axis] {
            return direct;
        }
        // The region that starts later may reach the other by passing the end of a ring.
        let wrapped_end = b.end(axis).saturating_sub(self.size[axis]);
        direct + a.end(axis).min(wrapped_end).saturating_sub(a.position[axis])
    }

    /// Splits a region where it wraps around, into at most eight regions that do not wrap.
    pub fn unwrapped(&self, region: &Region) -> impl Iterator<Item = Region> + use<> {
        let mut parts = Vec::new();
        self.for_each_unwrapped(region, |part| parts.push(*part));
        parts.into_iter()
    }

    /// Visits the regions of [`unwrapped`](Self::unwrapped) without allocating, for the search's
    /// inner loops.
    #[inline]
    pub(super) fn for_each_unwrapped(&self, region: &Region, mut visit: impl FnMut(&Region)) {
        let overhang = [0, 1, 2].map(|axis| region.end(axis).saturating_sub(self.size[axis]));
        if overhang == [0; 3] {
            return visit(region);
        }
        // Each `choice` selects one part. If its bit `axis` is set, the part lies in the overhang
        // past the end of that axis.
        for choice in 0..8 {
            let mut part = *region;
            for (axis, overhang) in overhang.into_iter().enumerate() {
                if choice >> axis & 1 == 1 {
                    (part.position[axis], part.size[axis]) = (0, overhang);
                } else {
                    part.size[axis] = part.size[axis].saturating_sub(overhang);
                }
            }
            if !part.size.contains(&0) {
                visit(&part);
            }
        }
    }
}

/// Compares two lists of runs that are ordered by row and then by x, in one pass. A job on hosts may
/// have thousands of runs.
fn any_run_overlaps(mut a: &[Region], mut b: &[Region]) -> bool {
    let is_before =
        |a: &Region, b: &Region| (a.position[1], a.end(0)) <= (b.position[1], b.position[0]);
    while let (Some(first_a), Some(first_b)) = (a.first(), b.first()) {
        if is_before(first_a, first_b) {
            a = &a[1..];
        } else if is_before(first_b, first_a) {
            b = &b[1..];
        } else {
            return true;
        }
    }
    false
}

fn padded<T: Copy>(values: &[T], unused: T) -> [T; 3] {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(unused))
}

impl fmt::Display for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Sides(self.sides()).fmt(f)
    }
}

/// Displays sides as in `8x8x4`.
#[doc(hidden)]
pub struct Sides<'a>(pub &'a [u32]);

impl fmt::Display for Sides<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(u32::to_string).collect::<Vec<_>>().join("x"))
    }
}
