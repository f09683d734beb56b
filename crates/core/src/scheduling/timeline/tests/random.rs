//! Random schedules, in which every answer is compared with the brute-force search.

use std::collections::HashSet;

use fastrand::Rng;

use super::brute_force::{Taken, allowed_shapes, earliest_start, overlap, processors};
use super::{Demand, Millis, Region, Topology, job, outage};
use crate::scheduling::timeline::{Block, Holder, Search, Slot, Timeline};

fn with_random_rings(rng: &mut Rng, sides: &[u32]) -> Topology {
    let wrap: Vec<_> = sides.iter().map(|_| rng.bool()).collect();
    Topology::new(sides, &wrap).unwrap()
}

fn region(rng: &mut Rng, mesh: &Topology) -> Region {
    let size = mesh.size().map(|side| rng.u32(1..=side).div_ceil(rng.u32(1..=3)));
    let position = [0, 1, 2].map(|axis| match mesh.is_ring(axis) {
        true => rng.u32(..mesh.size()[axis]),
        false => rng.u32(..=mesh.size()[axis] - size[axis]),
    });
    Region { position, size }
}

fn demand(rng: &mut Rng, mesh: &Topology) -> Demand {
    let count = rng.u32(1..=mesh.processors()).div_ceil(rng.u32(1..=6));
    match rng.u8(..3) {
        0 => Demand::Size { size: region(rng, mesh).size, rotate: rng.bool() },
        1 => Demand::Count(count),
        _ => Demand::Scattered(count),
    }
}

fn taken_except(timeline: &Timeline, excluded: &[Holder]) -> Vec<Taken> {
    let others = timeline.blocks.iter().filter(|block| !excluded.contains(&block.holder));
    let parts = |&Block { ref areas, start, end, .. }: &Block| {
        areas.iter().map(|&area| Taken { area, start, end }).collect::<Vec<_>>()
    };
    others.flat_map(parts).collect()
}

/// Checks that the slot meets the demand, and that no other block holds any of it.
fn check_slot(mesh: &Topology, taken: &[Taken], demand: Demand, duration: Millis, slot: &Slot) {
    let Slot { areas, start } = slot;
    assert!(areas.iter().all(|area| mesh.contains(area)), "{slot:?}");
    if let Demand::Scattered(count) = demand {
        let held: HashSet<_> = areas.iter().flat_map(|&area| processors(mesh, area)).collect();
        assert_eq!((held.len() as u32, areas.processors()), (count, count.into()), "{slot:?}");
    } else {
        assert!(areas.len() == 1 && allowed_shapes(mesh, demand).contains(&areas[0].size));
    }
    for taken in taken.iter().filter(|taken| taken.start < start + duration && *start < taken.end) {
        assert!(!areas.iter().any(|area| overlap(mesh, area, &taken.area)), "{slot:?} {taken:?}");
    }
}

/// Checks that the job fits once the displaced blocks are gone, and that each of them was in its
/// way and allowed to go.
fn check_displacing(timeline: &Timeline, demand: Demand, search: &Search) {
    let (mesh, start) = (timeline.topology(), search.starts.start);
    let yields = |block: &Block| block.start > start && matches!(block.holder, Holder::Job(_));
    let mut gone: Vec<_> =
        timeline.blocks.iter().filter(|block| yields(block)).map(|block| block.holder).collect();
    gone.extend(search.ignoring);
    let earliest =
        earliest_start(mesh, &taken_except(timeline, &gone), demand, search.duration, start);
    let found = timeline.displacing(search, |block| yields(block).then_some(block.start), &mut 0);
    assert_eq!(found.is_some(), earliest == Some(start));
    let Some((slot, mut displaced)) = found else { return };
    for block in displaced.iter().map(|&holder| timeline.block_of(holder).unwrap()) {
        assert!(yields(block) && mesh.any_overlap(&block.areas, &slot.areas));
    }
    displaced.extend(search.ignoring);
    check_slot(mesh, &taken_except(timeline, &displaced), demand, search.duration, &slot);
}

fn check_random_calls(rng: &mut Rng, mesh: Topology, calls: usize) {
    let (mut timeline, mut now) = (Timeline::new(mesh.clone(), Vec::new()), 0);
    for index in 0..calls {
        let some_block = rng.choice(&timeline.blocks).cloned();
        match rng.u8(..12) {
            0 => {
                let start = now + rng.u64(..30);
                let end = if rng.u8(..8) == 0 { Millis::MAX } else { start + rng.u64(1..20) };
                timeline.insert(outage(index, region(rng, &mesh), start, end));
            }
            1 => {
                some_block.into_iter().for_each(|block| timeline.remove(block.holder, block.start))
            }
            2 => {
                now += rng.u64(..10);
                timeline.drop_ended(now);
            }
            _ => {
                let (demand, duration) = (demand(rng, &mesh), rng.u64(1..20));
                let shapes = demand.shapes(&mesh).unwrap();
                let mut search = Search::new(&shapes, duration, now + rng.u64(..10));
                let moved = some_block.filter(|_| rng.u8(..4) == 0);
                if let Some(block) = &moved {
                    (search.ignoring, search.starts.end) = (Some(block.holder), block.start + 1);
                }
                let taken = taken_except(&timeline, search.ignoring.as_slice());
                let expected = earliest_start(&mesh, &taken, demand, duration, search.starts.start)
                    .filter(|start| search.starts.contains(start));
                let slot = timeline.earliest(&search, &mut 0);
                assert_eq!(
                    slot.as_ref().map(|slot| slot.start),
                    expected,
                    "{demand:?} {timeline:?}"
                );
                let without_profile = Timeline { profile: None, ..timeline.clone() };
                assert_eq!(without_profile.earliest(&search, &mut 0), slot);
                check_displacing(&timeline, demand, &search);
                if let Some(slot) = slot {
                    check_slot(&mesh, &taken, demand, duration, &slot);
                    moved.into_iter().for_each(|block| timeline.remove(block.holder, block.start));
                    timeline.insert(job(index, slot.areas, slot.start, slot.start + duration));
                }
            }
        }
    }
    timeline.check();
}

#[test]
fn small_lines_planes_and_boxes_agree_with_brute_force() {
    for seed in 0..90 {
        let mut rng = Rng::with_seed(seed);
        let (axes, longest) = [(1, 20), (2, 7), (3, 5)][seed as usize % 3];
        let sides: Vec<_> = (0..axes).map(|_| rng.u32(1..=longest)).collect();
        let mesh = with_random_rings(&mut rng, &sides);
        check_random_calls(&mut rng, mesh, 60);
    }
}

#[test]
fn rows_of_every_kind_agree_with_brute_force() {
    let meshes: [&[u32]; 9] =
        [&[64], &[65, 2], &[128], &[129, 1, 2], &[256, 3], &[257], &[700], &[2, 256], &[1, 2, 70]];
    for (seed, sides) in (0..).zip(meshes) {
        for wrap in [false, true] {
            let mesh = Topology::new(sides, &vec![wrap; sides.len()]).unwrap();
            check_random_calls(&mut Rng::with_seed(seed), mesh, 25);
        }
    }
}

#[test]
fn a_crowd_of_long_jobs_beside_short_ones_agrees_with_brute_force() {
    let mut rng = Rng::with_seed(0);
    let mesh = Topology::new(&[6, 5, 4], &[true, false, true]).unwrap();
    let mut timeline = Timeline { profile: None, ..Timeline::new(mesh.clone(), Vec::new()) };
    for index in 0..200 {
        let (count, longest) = if index < 100 { (1, 2_000) } else { (rng.u32(1..12), 40) };
        let demand = if rng.bool() { Demand::Count(count) } else { Demand::Scattered(count) };
        let (shapes, duration) = (demand.shapes(&mesh).unwrap(), rng.u64(1..longest));
        let slot = timeline.earliest(&Search::new(&shapes, duration, 0), &mut 0).unwrap();
        let expected = earliest_start(&mesh, &taken_except(&timeline, &[]), demand, duration, 0);
        assert_eq!(Some(slot.start), expected);
        timeline.insert(job(index, slot.areas, slot.start, slot.start + duration));
    }
}

#[test]
fn the_jobs_of_a_level_start_together_on_processors_of_their_own() {
    let mut largest_level = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mesh = with_random_rings(&mut rng, &[7, 5, 4][..1 + seed as usize % 3]);
        let mut timeline =
            Timeline::new(mesh.clone(), vec![outage(0, region(&mut rng, &mesh), 0, 5)]);
        let demands: Vec<_> = (0..8).map(|_| demand(&mut rng, &mesh)).collect();
        let shapes: Vec<_> = demands.iter().map(|demand| demand.shapes(&mesh).unwrap()).collect();
        let level = timeline.earliest_level(&Search::new(&shapes[0], 9, 0), &shapes[1..], &mut 0);
        let (start, count) = (level[0].start, level.len());
        for (index, slot) in level.into_iter().enumerate() {
            assert_eq!(slot.start, start);
            check_slot(&mesh, &taken_except(&timeline, &[]), demands[index], 9, &slot);
            timeline.insert(job(index, slot.areas, start, start + 9));
        }
        if let Some(&next) = demands.get(count) {
            assert_ne!(
                earliest_start(&mesh, &taken_except(&timeline, &[]), next, 9, start),
                Some(start)
            );
        }
        largest_level = largest_level.max(count);
    }
    assert!(largest_level > 3);
}

#[test]
fn overlapping_and_unwrapping_agree_with_the_processors_of_a_region() {
    let mut rng = Rng::with_seed(0);
    for _ in 0..1_000 {
        let mesh = with_random_rings(&mut rng, &[5, 4, 3]);
        let [a, b] = [(); 2].map(|()| region(&mut rng, &mesh));
        let [processors_of_a, processors_of_b] =
            [a, b].map(|area| processors(&mesh, area).collect::<HashSet<_>>());
        assert_eq!(mesh.overlap(&a, &b), !processors_of_a.is_disjoint(&processors_of_b));

        let open = Topology::open(mesh.sides()).unwrap();
        assert!(mesh.unwrapped(&a).all(|part| open.contains(&part)));
        let parts: Vec<_> = mesh.unwrapped(&a).flat_map(|part| processors(&open, part)).collect();
        assert_eq!(
            (parts.len(), HashSet::from_iter(parts)),
            (processors_of_a.len(), processors_of_a)
        );
    }
}
