//! Packs equal items that may rotate, and compares that with the best layout of two blocks. A
//! *block* is a grid of items in one orientation.

use fastrand::Rng;
use packline::packing::{Fraction, Rotate, Rules};

use crate::common::{BenchResult, start_table, with_commas};
use crate::{carton, orientations, pack, pick};

const STREAMS: usize = 200;
const FLOORS: [[u64; 2]; 6] =
    [[1200, 800], [1200, 1000], [1219, 1016], [2440, 1220], [5898, 2352], [2352, 12_032]];
const CONTAINERS: [[u64; 3]; 4] = [[1200, 800, 1500], [1200, 1000, 1800], [1140, 1140, 1000], VAN];
const VAN: [u64; 3] = [3200, 1700, 1800];

/// How many items a bin holds in two blocks, and how many with `adaptive`.
type Counts = (u64, u64);

pub fn compare(random: &mut Rng) -> BenchResult<Vec<String>> {
    start_table(
        "Equal items in one bin",
        "200 sizes of | two blocks | adaptive | change | sizes ahead | sizes behind",
    );
    let mut failures = Vec::new();
    let mut compare_family = |name: &str,
                              pack_one_size: &dyn Fn(&mut Rng) -> BenchResult<Counts>|
     -> BenchResult<()> {
        let results =
            (0..STREAMS).map(|_| pack_one_size(random)).collect::<BenchResult<Vec<_>>>()?;
        let total = results.iter().fold((0, 0), |sum, counts| (sum.0 + counts.0, sum.1 + counts.1));
        let ahead = results.iter().filter(|(baseline, adaptive)| adaptive > baseline).count();
        let behind = results.iter().filter(|(baseline, adaptive)| adaptive < baseline).count();
        let change = 100.0 * (total.1 as f64 / total.0 as f64 - 1.0);
        let (baseline, adaptive) = (with_commas(total.0), with_commas(total.1));
        println!("| {name} | {baseline} | {adaptive} | {change:+.2}% | {ahead} | {behind} |");
        failures.extend((behind > 0).then(|| format!("{name}: {behind} are behind two blocks")));
        Ok(())
    };
    compare_family("rectangles", &|random| rectangles(random, 0))?;
    compare_family("rectangles, `gap` 4", &|random| rectangles(random, 4))?;
    compare_family("boxes, upright", &|random| boxes(random, Rotate::Upright, None))?;
    compare_family("boxes, upright, `support` 1", &|random| {
        boxes(random, Rotate::Upright, Fraction::new(1, 1))
    })?;
    compare_family("boxes, any side up", &|random| boxes(random, Rotate::Any, None))?;
    compare_family("boxes, any side up, `support` 1", &|random| {
        boxes(random, Rotate::Any, Fraction::new(1, 1))
    })?;
    Ok(failures)
}

fn rectangles(random: &mut Rng, gap: u64) -> BenchResult<Counts> {
    let floor = pick(random, &FLOORS);
    let short_side = floor[0].min(floor[1]);
    let size = [(); 2].map(|()| random.u64(short_side / 10..=short_side * 3 / 5));
    let grown = |[x, y]: [u64; 2]| [x + gap, y + gap, 1];
    let baseline = two_blocks(grown(floor), &orientations(grown(size))[..2], 2);
    let rules = Rules::default().with_rotate(Rotate::Any).with_gap(gap).with_max_bins(1);
    Ok((baseline, pack(floor, rules, &vec![size; 2 * baseline as usize])?.items))
}

fn boxes(random: &mut Rng, rotate: Rotate, support: Option<Fraction>) -> BenchResult<Counts> {
    let (container, size) = (pick(random, &CONTAINERS), carton(random));
    let sizes = &orientations(size)[..if rotate == Rotate::Any { 6 } else { 2 }];
    // Under `support` the blocks may only stand side by side, since a block on top of another might
    // lack support.
    let baseline = two_blocks(container, sizes, if support.is_some() { 2 } else { 3 });
    let mut rules = Rules::default().with_rotate(rotate).with_max_bins(1);
    rules.support = support;
    Ok((baseline, pack(container, rules, &vec![size; 2 * baseline as usize])?.items))
}

/// Returns the most items in two blocks that meet across one of the first `axes` axes.
fn two_blocks(room: [u64; 3], sizes: &[[u64; 3]], axes: usize) -> u64 {
    let most_in_block = |axis: usize, length: u64| {
        let mut part = room;
        part[axis] = length;
        let count_in_grid =
            |size: &[u64; 3]| (0..3).map(|axis| part[axis] / size[axis]).product::<u64>();
        sizes.iter().map(count_in_grid).max().unwrap_or(0)
    };
    let cuts = (0..axes).flat_map(|axis| (0..=room[axis]).map(move |cut| (axis, cut)));
    cuts.map(|(axis, cut)| most_in_block(axis, cut) + most_in_block(axis, room[axis] - cut))
        .max()
        .unwrap_or(0)
}
