//! Loads runs of a few carton types into one shipping container, and compares that with stacking
//! each run in walls across the container. Each stream ends at its first refusal.

use std::iter::repeat_n;

use fastrand::Rng;
use packline::packing::{Fraction, Rotate, Rules};

use crate::common::{BenchResult, start_table};
use crate::{carton, orientations, pack};

const STREAMS: usize = 40;
/// This container is too short to count as a long bin, so it is loaded in layers. Its result is
/// shown but has no limit.
const TEN_FEET: [u64; 3] = [2831, 2352, 2393];
const TWENTY_FEET: [u64; 3] = [5898, 2352, 2393];
const FORTY_FEET_ALONG_Y: [u64; 3] = [2352, 12_032, 2698];

/// A carton's size, and how many such cartons come in a row.
type Run = ([u64; 3], u64);

/// A name, a container and rotation, `support` in quarters, and the most runs that it takes to fill
/// the container.
type Family = (&'static str, [u64; 3], Rotate, Option<u64>, u64);

const FAMILIES: [Family; 8] = [
    ("20 ft, `support` 0.75", TWENTY_FEET, Rotate::Upright, Some(3), 6),
    ("20 ft, `support` 1", TWENTY_FEET, Rotate::Upright, Some(4), 6),
    ("20 ft, `support` 1, short runs", TWENTY_FEET, Rotate::Upright, Some(4), 20),
    ("20 ft, `support` 1, no rotation", TWENTY_FEET, Rotate::None, Some(4), 6),
    ("20 ft, `support` 1, any side up", TWENTY_FEET, Rotate::Any, Some(4), 6),
    ("20 ft, no `support`", TWENTY_FEET, Rotate::Upright, None, 6),
    ("10 ft, `support` 1", TEN_FEET, Rotate::Upright, Some(4), 6),
    ("40 ft along y, `support` 1", FORTY_FEET_ALONG_Y, Rotate::Upright, Some(4), 6),
];

pub fn compare(random: &mut Rng) -> BenchResult<Vec<String>> {
    start_table(
        "Runs of cartons in one container",
        "40 streams in | fill of walls | adaptive's | streams ahead | streams behind",
    );
    let mut failures = Vec::new();
    for (name, container, rotate, quarters, most_runs) in FAMILIES {
        let mut rules = Rules::default().with_rotate(rotate).with_max_bins(1);
        rules.support = quarters.and_then(|quarters| Fraction::new(quarters, 4));
        let (mut fills, mut ahead, mut behind) = ([0.0; 2], 0, 0);
        for _ in 0..STREAMS {
            let runs = random_runs(random, container, most_runs);
            let sizes: Vec<_> =
                runs.iter().flat_map(|&(size, count)| repeat_n(size, count as usize)).collect();
            let (baseline, adaptive) =
                (count_in_walls(container, rotate, &runs), pack(container, rules, &sizes)?.items);
            for (fill, count) in fills.iter_mut().zip([baseline, adaptive]) {
                let loaded: u64 = sizes[..count as usize].iter().copied().map(volume).sum();
                *fill += loaded as f64 / volume(container) as f64 / STREAMS as f64;
            }
            ahead += usize::from(adaptive > baseline);
            behind += usize::from(adaptive < baseline);
        }
        println!("| {name} | {:.3} | {:.3} | {ahead} | {behind} |", fills[0], fills[1]);
        if fills[1] <= fills[0] && container != TEN_FEET {
            failures.push(format!("{name}: fills {:.3}, and walls {:.3}", fills[1], fills[0]));
        }
    }
    Ok(failures)
}

fn volume(size: [u64; 3]) -> u64 {
    size.iter().product()
}

/// Returns random runs whose total volume is more than the container's.
fn random_runs(random: &mut Rng, container: [u64; 3], most_runs: u64) -> Vec<Run> {
    let mean_run_volume = volume(container) / random.u64(most_runs / 2..=most_runs);
    let (mut runs, mut total) = (Vec::new(), 0);
    while total <= volume(container) {
        let size = carton(random);
        let count =
            random.u64(mean_run_volume / 2..=mean_run_volume * 3 / 2).div_ceil(volume(size));
        runs.push((size, count));
        total += count * volume(size);
    }
    runs
}

/// Returns how many cartons fit if each run is built into separate walls, across the whole width
/// and up to the roof. Each wall uses the orientation that covers the most of the cross-section,
/// among the orientations that still fit.
fn count_in_walls([x, y, height]: [u64; 3], rotate: Rotate, runs: &[Run]) -> u64 {
    let (mut length_left, width, mut loaded) = (x.max(y), x.min(y), 0);
    let orientation_count = match rotate {
        Rotate::None => 1,
        Rotate::Upright => 2,
        Rotate::Any => 6,
    };
    let in_a_wall = |size: [u64; 3]| (width / size[1]) * (height / size[2]);
    for &(size, mut count) in runs {
        while count > 0 {
            let sizes = orientations(size).into_iter().take(orientation_count);
            let fitting = sizes.filter(|size| size[0] <= length_left);
            let Some(best) = fitting.max_by_key(|&size| in_a_wall(size) * size[1] * size[2]) else {
                return loaded;
            };
            let taken = count.min(in_a_wall(best));
            (length_left, count, loaded) = (length_left - best[0], count - taken, loaded + taken);
        }
    }
    loaded
}
