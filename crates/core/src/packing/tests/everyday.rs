//! Regular streams, which a person would pack well by a simple rule.

use std::iter::repeat_n;

use fastrand::Rng;

use super::reopening::reopen;
use super::{Log, assert_valid, bins, new_packer, pack, random, sides, with_rotate, with_rules};
use crate::packing::{Algorithm, Config, Fraction, Item, PackerSettings, Rotate, Rules};

fn in_runs<const N: usize>(runs: &[(usize, [u64; N])]) -> Vec<Item> {
    runs.iter().flat_map(|(count, size)| repeat_n(Item::new(sides(size)), *count)).collect()
}

fn used(config: Config, items: impl IntoIterator<Item = Item>) -> u64 {
    pack(config, items).0.stats().used
}

fn stacking_config(container: [u64; 3], quarters: u64) -> Config {
    let support = Fraction::new(quarters, 4);
    with_rules(bins(&container), Rules { rotate: Rotate::Upright, support, ..Rules::default() })
}

/// Returns how many copies of `item` go in the first bin.
fn count_in_one_bin(config: Config, item: Item) -> usize {
    let (mut packer, mut log) =
        (new_packer(with_rules(config, config.rules.with_max_bins(1))), Log::new());
    while let Ok(placement) = packer.place(&item) {
        log.push((item, placement));
    }
    assert_valid(&packer, &log);
    log.len()
}

#[test]
fn a_repeating_cut_list_takes_no_more_bars_than_best_fit() {
    let cycle = |count| [[300], [1600], [1550]].map(Item::new).into_iter().cycle().take(count);
    assert_eq!(used(bins(&[6000]), cycle(600)), 134);
    assert_eq!(used(bins(&[6000]), cycle(15_000)), 3334);
}

#[test]
fn runs_of_lengths_take_no_more_bars_than_best_fit() {
    assert_eq!(used(bins(&[6000]), in_runs(&[(5, [1600]), (15, [900])])), 4);
    assert_eq!(used(bins(&[6000]), in_runs(&[(14, [1850]), (10, [2100])])), 10);
}

#[test]
fn short_lists_and_long_runs_go_by_best_fit() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (run_count, run_lengths) = if seed % 2 == 0 { (50, 1..=1) } else { (30, 5..=20) };
        let runs: Vec<_> = (0..run_count)
            .map(|_| (random.usize(run_lengths.clone()), [random.u64(200..4000)]))
            .collect();
        let [adaptive, best_fit] = [Algorithm::Adaptive, Algorithm::BestFit]
            .map(|algorithm| used(Config { algorithm, ..bins(&[6000]) }, in_runs(&runs)));
        assert_eq!(adaptive, best_fit, "seed {seed}");
    }
}

#[test]
fn a_mix_that_best_fit_packs_badly_is_packed_better() {
    // A bin is full only with two long lengths or three short lengths, and best fit mixes the two
    // kinds.
    let items = || [[34], [33], [33], [50], [50]].map(Item::new).into_iter().cycle().take(1000);
    let mut shuffled: Vec<_> = items().collect();
    Rng::with_seed(0).shuffle(&mut shuffled);
    let best_fit = used(Config { algorithm: Algorithm::BestFit, ..bins(&[100]) }, shuffled.clone());
    let adaptive = used(bins(&[100]), shuffled);
    assert!(adaptive + 10 < best_fit, "{adaptive} against {best_fit}");
}

#[test]
fn equal_rectangles_mix_their_orientations() {
    for (floor, size, expected) in [
        ([1200, 1000], [400, 300], 10),
        ([114, 120], [24, 18], 31),
        ([12_032, 2352], [1200, 800], 25),
        ([1000, 1000], [600, 400], 4),
    ] {
        for (floor, size) in
            [(floor, size), ([floor[1], floor[0]], size), (floor, [size[1], size[0]])]
        {
            let config = with_rotate(bins(&floor), Rotate::Any);
            assert_eq!(used(config, in_runs(&[(3 * expected, size)])), 3, "{size:?} in {floor:?}");
            assert_eq!(
                count_in_one_bin(config, Item::new(size)),
                expected,
                "{size:?} in {floor:?}"
            );
        }
    }
}

#[test]
fn pallet_patterns_that_no_cut_divides_are_found() {
    // Each count is the pallet's area divided by the item's area, so no layout holds more.
    for (floor, size, expected) in [
        ([22, 16], [5, 3], 23),
        ([14, 11], [4, 3], 12),
        ([19, 13], [4, 3], 20),
        ([86, 82], [15, 11], 42),
    ] {
        assert_eq!(floor[0] * floor[1] / (size[0] * size[1]), expected as u64);
        assert_eq!(
            count_in_one_bin(with_rotate(bins(&floor), Rotate::Any), Item::new(size)),
            expected
        );
    }
}

#[test]
fn equal_cases_fill_each_layer_of_a_pallet_before_the_next() {
    let (packer, log) =
        pack(stacking_config([1200, 1000, 1500], 3), in_runs(&[(100, [600, 400, 300])]));
    assert_eq!(packer.stats().used, 4);
    assert!(log.is_sorted_by_key(|(_, placed)| (placed.bin, placed.position[2])));
}

#[test]
fn a_bin_holds_at_least_as_many_equal_boxes_as_any_two_blocks() {
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let room = [(); 3].map(|()| random.u64(20..=45));
        let size = [(); 3].map(|()| random.u64(6..=20));
        let (rotate, gap) = (*random.choice(Rotate::ALL).unwrap(), random.u64(0..=1));
        let support = Fraction::new(1, 1).filter(|_| random.bool());
        let grown = |[x, y, z]: [u64; 3]| [x + gap, y + gap, z];
        let most_in_block = |axis: usize, length: u64| {
            let mut part = grown(room);
            part[axis] = length;
            let sizes = rotate.orders(3).iter().map(|order| grown(order.map(|a| size[a])));
            sizes.map(|size| (0..3).map(|a| part[a] / size[a]).product::<u64>()).max().unwrap()
        };
        let config = with_rules(bins(&room), Rules { rotate, gap, support, ..Rules::default() });
        let count = count_in_one_bin(config, Item::new(size)) as u64;
        for (axis, length) in (0..if support.is_some() { 2 } else { 3 }).zip(grown(room)) {
            let count_with_cut = |cut| most_in_block(axis, cut) + most_in_block(axis, length - cut);
            assert!((0..=length).all(|cut| count >= count_with_cut(cut)), "seed {seed}");
        }
    }
}

#[test]
fn small_textures_leave_room_for_large_ones() {
    let squares = [256, 128, 256, 512, 512].map(|side| Item::new([side, side]));
    assert_eq!(used(bins(&[1024, 1024]), squares), 1);
}

#[test]
fn halved_squares_and_cubes_take_no_more_bins_than_their_volume() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (axes, whole) = (2 + seed as usize % 2, *random.choice(&[64, 1000, 1200]).unwrap());
        let item = |_| Item::new(sides(&[whole >> random.u32(1..=3); 3][..axes]));
        let stats = pack(bins(&[whole; 3][..axes]), (0..150).map(item)).0.stats();
        assert!(stats.fill * stats.used as f64 > (stats.used - 1) as f64, "seed {seed}");
    }
}

#[test]
fn runs_of_cartons_are_built_into_walls() {
    let runs = [(145, [360, 410, 260]), (104, [340, 320, 220]), (190, [690, 330, 460])];
    for container in [[5898, 2352, 2393], [2352, 5898, 2393]] {
        for quarters in [3, 4] {
            assert_eq!(
                used(stacking_config(container, quarters), in_runs(&runs)),
                1,
                "{container:?}"
            );
        }
    }
}

#[test]
fn runs_keep_random_rules_and_survive_reopening() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (axes, scale) = (2 + seed as usize % 2, *random.choice(&[1, 10_000_000_000]).unwrap());
        let mut room = [32, 32, 24];
        room[random.usize(..2)] = random.u64(32..100);
        let container = PackerSettings::from(bins(&room.map(|side| side * scale)[..axes]));
        let settings = random::with_rules(random, &container);
        let (mut packer, mut log, mut reopened) = (new_packer(settings), Log::new(), None);
        for run in 0..8 {
            let square = [2 << random.u32(..4); 3];
            let size = if seed % 5 == 0 { square } else { [(); 3].map(|()| random.u64(4..=16)) };
            let size = sides(&size.map(|side| side * scale)[..axes]);
            for index in 0..random.usize(1..25) {
                let rotate = random.choice(Rotate::ALL).copied().filter(|_| random.u8(..30) == 0);
                let item = Item { weight: Some(random.u64(..3)), rotate, ..Item::new(size) };
                if run % 4 == 0 && index == 2 {
                    reopened = Some(reopen(&packer, &log));
                }
                let outcome = packer.place(&item);
                assert!(
                    reopened.as_mut().is_none_or(|reopened| reopened.place(&item) == outcome),
                    "seed {seed}"
                );
                log.extend(outcome.map(|placement| (item, placement)));
            }
        }
        assert_valid(&packer, &log);
    }
}
