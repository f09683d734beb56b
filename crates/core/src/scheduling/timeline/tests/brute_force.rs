//! The earliest start, found by trying every time, shape and position. It shares no code with the
//! search.

// These come through `super` because `benches/mesh` includes this file too.
use super::{Demand, Millis, Region, Topology};

/// A region that is taken from `start` until just before `end`.
#[derive(Clone, Copy, Debug)]
pub struct Taken {
    pub area: Region,
    pub start: Millis,
    pub end: Millis,
}

fn triples(upper_bounds: [u32; 3]) -> impl Iterator<Item = [u32; 3]> + Clone {
    let [xs, ys, zs] = upper_bounds;
    (0..zs).flat_map(move |z| (0..ys).flat_map(move |y| (0..xs).map(move |x| [x, y, z])))
}

/// The x, y and z of each processor of a region.
pub fn processors(mesh: &Topology, area: Region) -> impl Iterator<Item = [u32; 3]> + use<> {
    let sides = mesh.size();
    triples(area.size)
        .map(move |k| [0, 1, 2].map(|axis| (area.position[axis] + k[axis]) % sides[axis]))
}

/// Whether two regions overlap. On each axis, two arcs of a circle overlap if one holds the other's
/// first point.
pub fn overlap(mesh: &Topology, a: &Region, b: &Region) -> bool {
    (0..3).all(|axis| {
        let side = mesh.size()[axis];
        let holds_first = |a: &Region, b: &Region| {
            (b.position[axis] + side - a.position[axis]) % side < a.size[axis]
        };
        holds_first(a, b) || holds_first(b, a)
    })
}

/// Returns every box that a demand allows, and none for a scattered demand.
pub fn allowed_shapes(mesh: &Topology, demand: Demand) -> Vec<[u32; 3]> {
    let all_sizes =
        triples(mesh.size()).map(|far_corner| far_corner.map(|coordinate| coordinate + 1));
    let sorted = |mut size: [u32; 3]| {
        size.sort_unstable();
        size
    };
    let volume = |[x, y, z]: [u32; 3]| x * y * z;
    match demand {
        Demand::Size { size, rotate } => all_sizes
            .filter(|&other| other == size || (rotate && sorted(other) == sorted(size)))
            .collect(),
        Demand::Count(count) => {
            let holding = all_sizes.filter(|&size| volume(size) >= count);
            let smallest = holding.clone().map(volume).min();
            let allowed = |volume| volume * 100 <= count * 115 || Some(volume) == smallest;
            holding.filter(|&size| allowed(volume(size))).collect()
        }
        _ => Vec::new(),
    }
}

pub fn earliest_start(
    mesh: &Topology,
    taken: &[Taken],
    demand: Demand,
    duration: Millis,
    from: Millis,
) -> Option<Millis> {
    let shapes = allowed_shapes(mesh, demand);
    let ends = taken.iter().map(|taken| taken.end).filter(|&end| from < end && end < Millis::MAX);
    let mut starts: Vec<_> = ends.chain([from]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts.into_iter().find(|&start| {
        let during = |taken: &&Taken| taken.start < start + duration && start < taken.end;
        let taken_meanwhile: Vec<_> = taken.iter().filter(during).map(|taken| taken.area).collect();
        let free_places = |size: [u32; 3]| {
            let positions = [0, 1, 2].map(|axis| match mesh.is_ring(axis) {
                true => mesh.size()[axis],
                false => mesh.size()[axis] - size[axis] + 1,
            });
            let places = triples(positions).map(move |position| Region { position, size });
            places.filter(|place| !taken_meanwhile.iter().any(|area| overlap(mesh, area, place)))
        };
        match demand {
            Demand::Scattered(count) => free_places([1; 3]).count() >= count as usize,
            _ => shapes.iter().any(|&size| free_places(size).next().is_some()),
        }
    })
}
