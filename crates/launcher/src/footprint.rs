//! The processors on which one part of a job runs.

use packline_api::{Area, JobView};
use serde::{Deserialize, Serialize};

/// The most areas that fit in one argument of a command.
const MAX_AREAS: usize = 2_500;

#[derive(Clone, Serialize, Deserialize)]
pub enum Footprint {
    /// The numbers of processors on a host.
    Numbers(Vec<u32>),
    /// Blocks of a mesh.
    Areas(Vec<Area>),
}

impl Footprint {
    pub fn of(job: &JobView, part: u32) -> Self {
        match job.hosts().get(part as usize) {
            Some(host) => Self::Numbers(host.processors.clone()),
            None => Self::Areas(job.areas.clone()),
        }
    }

    /// Returns as much of the footprint as fits in a label.
    pub fn abridged(&self) -> Self {
        match self {
            Self::Areas(areas) => Self::Areas(areas.iter().take(MAX_AREAS).cloned().collect()),
            Self::Numbers(_) => self.clone(),
        }
    }

    /// Whether two footprints on the same host or mesh share a processor. `sides` are the mesh's.
    pub fn overlaps(&self, other: &Self, sides: &[u32]) -> bool {
        match (self, other) {
            (Self::Numbers(ours), Self::Numbers(theirs)) => {
                ours.iter().any(|number| theirs.contains(number))
            }
            (Self::Areas(ours), Self::Areas(theirs)) => {
                ours.iter().any(|one| theirs.iter().any(|other| overlap(one, other, sides)))
            }
            _ => false,
        }
    }
}

/// Whether two areas share a processor. Every side is treated as wrapping around. That gives the
/// right answer on the other sides too, because no area crosses their edges.
fn overlap(one: &Area, other: &Area, sides: &[u32]) -> bool {
    fn spans(area: &Area) -> impl Iterator<Item = (u32, u32)> {
        area.position.iter().copied().zip(area.size.iter().copied())
    }
    spans(one).zip(spans(other)).zip(sides).all(|(((a, a_size), (b, b_size)), &side)| {
        (b + side - a) % side < a_size || (a + side - b) % side < b_size
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_overlap_across_the_edge_of_a_ring() {
        let area = |position: [u32; 2], size: [u32; 2]| Area {
            position: position.into(),
            size: size.into(),
            _non_exhaustive: (),
        };
        let across = area([7, 0], [2, 2]);
        for (other, expected) in [
            (area([0, 1], [1, 1]), true),
            (area([1, 0], [6, 8]), false),
            (area([6, 1], [2, 1]), true),
            (area([7, 2], [2, 2]), false),
        ] {
            assert_eq!(overlap(&across, &other, &[8, 8]), expected, "{other:?}");
            assert_eq!(overlap(&other, &across, &[8, 8]), expected, "{other:?}");
        }
    }
}
