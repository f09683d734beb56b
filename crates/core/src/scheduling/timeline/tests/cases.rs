//! Choices of place that can be checked on paper.

use super::{Demand, Millis, Region, Topology, outage};
use crate::scheduling::timeline::{Search, Slot, Timeline};
use crate::scheduling::topology::{DemandError, MAX_AREAS, TopologyError};

/// Returns the slot of a job of 10 ms, when these positions and sizes are taken for the first 100
/// ms.
fn slot(mesh: Topology, taken: &[(&[u32], &[u32])], demand: Demand) -> Slot {
    let blocks = taken.iter().enumerate().map(|(index, (position, size))| {
        outage(index, mesh.region(position, size).unwrap(), 0, 100)
    });
    let shapes = demand.shapes(&mesh).unwrap();
    Timeline::new(mesh.clone(), blocks.collect())
        .earliest(&Search::new(&shapes, 10, 0), &mut 0)
        .unwrap()
}

fn open(sides: &[u32]) -> Topology {
    Topology::open(sides).unwrap()
}

fn torus(sides: &[u32]) -> Topology {
    Topology::new(sides, &vec![true; sides.len()]).unwrap()
}

#[test]
fn a_job_passes_the_end_of_a_ring_but_not_of_a_line() {
    for side in [10, 200, 65_536] {
        let taken = [(&[2][..], &[side - 5][..])];
        let on_ring = slot(torus(&[side]), &taken, Demand::Count(5));
        let across = Region { position: [side - 3, 0, 0], size: [5, 1, 1] };
        assert_eq!(on_ring, Slot { areas: across.into(), start: 0 });
        assert_eq!(slot(open(&[side]), &taken, Demand::Count(5)).start, 100);
    }
}

#[test]
fn a_count_gets_a_compact_shape() {
    for mesh in [open(&[16, 16, 16]), torus(&[16, 16, 16]), torus(&[8, 8, 8]), open(&[40, 40, 40])]
    {
        assert_eq!(slot(mesh, &[], Demand::Count(64)).areas.first().size, [4, 4, 4]);
    }
}

#[test]
fn a_job_lies_against_a_neighbour_across_the_end_of_a_ring() {
    // Each gap has room. Only the one before the end of the ring has a neighbour on both sides.
    let found = slot(torus(&[12]), &[(&[0], &[2]), (&[7], &[3])], Demand::Count(2));
    assert_eq!(found.areas.first().position, [10, 0, 0]);
}

#[test]
fn a_size_rotates_onto_any_axis() {
    let size = [5, 1, 2];
    let found = slot(open(&[1, 2, 5]), &[], Demand::Size { size, rotate: true });
    assert_eq!(found.areas.first().size, [1, 2, 5]);
    let fixed = Demand::Size { size, rotate: false }.shapes(&open(&[1, 2, 5]));
    assert_eq!(fixed, Err(DemandError::TooLarge { fits_rotated: true }));
}

#[test]
fn a_scattered_job_is_compact_where_there_is_room() {
    let sizes = |count| {
        let found = slot(open(&[16, 16]), &[], Demand::Scattered(count));
        found.areas.iter().map(|area| area.size).collect::<Vec<_>>()
    };
    assert_eq!(sizes(16), [[4, 4, 1]]);
    assert_eq!(sizes(19), [[4, 4, 1], [1, 3, 1]]);
}

#[test]
fn a_scattered_job_takes_the_smallest_gap_that_holds_it_or_else_gaps_near_the_largest() {
    // The gaps are 0..3, 10..15 and 16..18.
    let taken: [(&[u32], &[u32]); 3] = [(&[3], &[7]), (&[15], &[1]), (&[18], &[2])];
    let runs = |count| {
        let found = slot(open(&[20]), &taken, Demand::Scattered(count));
        found.areas.iter().map(|area| (area.position[0], area.size[0])).collect::<Vec<_>>()
    };
    assert_eq!(runs(2), [(16, 2)]);
    assert_eq!(runs(7), [(10, 5), (16, 2)]);
    assert_eq!(runs(9), [(10, 5), (16, 2), (0, 2)]);
}

#[test]
fn a_scattered_job_waits_while_its_room_is_in_too_many_pieces() {
    let mesh = open(&[2_000]);
    let every_other = |end: Millis| {
        let taken = |x: u32| outage(x as usize, mesh.region(&[2 * x], &[1]).unwrap(), 0, end);
        Timeline::new(mesh.clone(), (0..1_000).map(taken).collect())
    };
    let find = |end, count| {
        let shapes = Demand::Scattered(count as u32).shapes(&mesh).unwrap();
        let slot = every_other(end).earliest(&Search::new(&shapes, 10, 0), &mut 0);
        slot.map(|slot| (slot.start, slot.areas.len()))
    };
    assert_eq!(find(100, MAX_AREAS), Some((0, MAX_AREAS)));
    assert_eq!(find(100, MAX_AREAS + 1), Some((100, 1)));
    assert_eq!(find(Millis::MAX, MAX_AREAS + 1), None);
}

#[test]
fn a_mesh_past_the_limits_is_refused() {
    let refusal = |sides: &[u32]| Topology::open(sides).unwrap_err().to_string();
    assert!(refusal(&[]).contains("give 1, 2 or 3") && refusal(&[2; 4]).contains("give 1, 2 or 3"));
    assert!(refusal(&[65_537]).contains("1 to 65536") && refusal(&[0]).contains("1 to 65536"));
    assert!(
        refusal(&[257, 1]).contains("1 to 256") && refusal(&[u32::MAX; 3]).contains("1 to 256")
    );
    assert!(refusal(&[256, 256, 2]).contains("at most 65536 processors"));
    let mismatch = TopologyError::Mismatch { field: "wrap", given: 1, sides: 2 };
    assert_eq!(Topology::new(&[2, 2], &[true]), Err(mismatch));
}
