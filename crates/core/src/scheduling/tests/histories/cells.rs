//! Sets of processors, and a brute-force list of every set that satisfies a demand.

use crate::scheduling::topology::{Demand, Region, Topology};

/// A set of processors, on a mesh of at most 256.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cells(u128, u128);

impl Cells {
    pub fn of(regions: &[Region], mesh: &Topology) -> Self {
        let (sides, mut cells) = (mesh.size(), Self::default());
        for Region { position, size } in regions {
            for offset in points(*size) {
                let [x, y, z] = [0, 1, 2].map(|axis| {
                    let at = position[axis] + offset[axis];
                    assert!(at < sides[axis] || mesh.is_ring(axis), "{regions:?} leaves the mesh");
                    at % sides[axis]
                });
                let bit = x + sides[0] * (y + sides[1] * z);
                let cell = if bit < 128 { Self(1 << bit, 0) } else { Self(0, 1 << (bit - 128)) };
                assert!(!cells.intersects(cell), "{regions:?} holds a processor twice");
                cells = cells.with(cell);
            }
        }
        cells
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0 || self.1 & other.1 != 0
    }

    pub fn count(self) -> u32 {
        self.0.count_ones() + self.1.count_ones()
    }
}

fn points([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..width * height * depth).map(move |n| [n % width, n / width % height, n / width / height])
}

/// Returns the boxes that a demand allows, and none for a scattered demand.
pub fn boxes(demand: Demand, mesh: &Topology) -> Vec<[u32; 3]> {
    let all = points(mesh.size()).map(|size| size.map(|side| side + 1));
    let volume = |size: &[u32; 3]| size.iter().product::<u32>();
    let sorted = |mut size: [u32; 3]| {
        size.sort_unstable();
        size
    };
    match demand {
        Demand::Size { size, rotate } => all
            .filter(|&other| other == size || (rotate && sorted(other) == sorted(size)))
            .collect(),
        Demand::Count(count) => {
            let mut holding: Vec<_> = all.filter(|size| volume(size) >= count).collect();
            let smallest = holding.iter().map(volume).min();
            holding
                .retain(|size| volume(size) * 100 <= count * 115 || Some(volume(size)) == smallest);
            holding
        }
        Demand::Scattered(_) => Vec::new(),
    }
}

/// Returns the processors of each allowed box at each position.
pub fn places(demand: Demand, mesh: &Topology) -> Vec<Cells> {
    let at_each_position = |size: [u32; 3]| {
        let positions =
            |axis: usize| mesh.size()[axis] - if mesh.is_ring(axis) { 0 } else { size[axis] - 1 };
        points([0, 1, 2].map(positions))
            .map(move |position| Cells::of(&[Region { position, size }], mesh))
    };
    boxes(demand, mesh).into_iter().flat_map(at_each_position).collect()
}
