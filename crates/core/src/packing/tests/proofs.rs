//! Tests that every algorithm places items validly and stays within its proved bounds, and that the
//! lower bound is never too high.

use fastrand::Rng;

use super::{Log, assert_valid, bins, new_packer, pack, random, strip, with_rotate, with_rules};
use crate::packing::{Algorithm, Item, MAX_SIDE, Packer, PackerSettings, Rotate, Rules};

/// The weight that the proof gives an item, for the algorithms whose proof is by weights.
fn proof_weight(settings: &PackerSettings, item: &Item) -> Option<f64> {
    let (whole, axes) = (settings.container.max_size(), settings.container.bounded_axes());
    let m = f64::from(settings.m);
    let volume: f64 = (0..axes).map(|axis| item.size[axis] as f64 / whole[axis] as f64).product();
    let is_large = (0..axes).all(|axis| whole[axis] / item.size[axis] == u64::from(settings.m));
    let weight_of_base = match (settings.algorithm, axes) {
        (Algorithm::Harmonic | Algorithm::Adaptive, 1) => {
            let (k, classes) =
                ((whole[0] / item.size[0]) as f64, settings.classes_or_default().into());
            if k < classes { 1.0 / k } else { volume * classes / (classes - 1.0) }
        }
        (Algorithm::O2d | Algorithm::Otp | Algorithm::O3d | Algorithm::Adaptive, _) => match axes {
            _ if is_large => m.powi(-(axes as i32)),
            2 => volume * (m + 2.0) / m,
            _ => volume * (m + 1.0) * (m + 2.0) / (m * m),
        },
        _ => return None,
    };
    let p = settings.p_or_default().to_f64();
    Some(if settings.container.is_strip() {
        weight_of_base * item.size[axes] as f64 / p
    } else {
        weight_of_base
    })
}

/// Places the items, and asserts after each that `used` is within the proof weights so far plus the
/// additive term.
pub fn place_within_the_weights(packer: &mut Packer, items: &[Item], seed: u64) -> Log {
    let (mut log, mut weights) = (Vec::new(), 0.0);
    for item in items {
        log.push((*item, packer.place(item).unwrap()));
        if let Some(weight) = proof_weight(packer.settings(), item) {
            weights += weight;
            let allowed = weights + packer.guarantee().unwrap().additive;
            assert!(packer.stats().used as f64 <= allowed, "seed {seed}: {:?}", packer.settings());
        }
    }
    assert_valid(packer, &log);
    log
}

#[test]
fn placements_are_valid_and_within_the_weights_after_every_item() {
    for seed in 0..48 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let items = random::items(random, &container, 400);
        for settings in random::algorithms(random, &container) {
            let mut packer = new_packer(settings);
            place_within_the_weights(&mut packer, &items, seed);
            assert!(packer.stats().lower_bound <= packer.stats().used, "seed {seed}");
        }
    }
}

/// Returns `used` for this many completely filled containers.
fn optimum(settings: &PackerSettings, containers: usize) -> u64 {
    let is_roll = settings.container.open_axis() == Some(1);
    let gaps = if is_roll { (containers as u64 - 1) * settings.rules.gap } else { 0 };
    gaps + containers as u64 * settings.container.used_by(settings.container.max_size())
}

#[test]
fn on_cut_up_containers_the_bound_is_exact() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let container = PackerSettings { m: container.m.min(2), ..container };
        let items = random::cut_up(random, &container, 12);
        for settings in random::algorithms(random, &container) {
            let (packer, _) = pack(settings, items.iter().copied());
            assert_eq!(packer.stats().lower_bound, optimum(&container, 12), "seed {seed}");
        }
    }
}

/// The additive terms are large, so this test could not fail without many containers, each cut into
/// many pieces.
#[test]
fn on_cut_up_containers_the_guarantee_holds_where_one_bin_for_each_item_would_break_it() {
    const CONTAINERS: usize = 40;
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let container = PackerSettings { m: 2, ..random::container(random, seed) };
        let items = random::cut_up(random, &container, CONTAINERS);
        let used_alone = |item: &Item| container.container.used_by(item.size.padded(1));
        let one_bin_each = items.iter().map(used_alone).sum::<u64>() as f64;
        for settings in random::algorithms(random, &container) {
            // A small `p` would make the ratio too large to break.
            let settings =
                PackerSettings { m: random.u32(1..=2), p: None, classes: None, ..settings };
            let (packer, _) = pack(settings.clone(), items.iter().copied());
            let Some(guarantee) = packer.guarantee() else { continue };
            let allowed =
                guarantee.ratio * optimum(&container, CONTAINERS) as f64 + guarantee.additive;
            assert!(allowed < one_bin_each, "seed {seed}: any packing passes for {settings:?}");
            assert!(packer.stats().used as f64 <= allowed, "seed {seed}: {settings:?}");
        }
    }
}

#[test]
fn the_bound_never_passes_the_optimum_with_rotation_and_gaps() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let container = PackerSettings { m: 1, ..random::container(random, seed) };
        let random_rules = random::with_rules(random, &container).rules;
        let rules =
            Rules { rotate: random_rules.rotate, gap: random_rules.gap, ..Rules::default() };
        let settings = PackerSettings { rules, ..container };
        let (packer, _) = pack(settings.clone(), random::cut_up(random, &settings, 6));
        assert!(packer.stats().lower_bound <= optimum(&settings, 6), "seed {seed}: {settings:?}");
    }
}

#[test]
fn the_bound_is_higher_than_the_volume_bound_where_items_cannot_share_a_bin() {
    let bound = |config, item: Item, count| pack(config, vec![item; count]).0.stats().lower_bound;
    assert_eq!(bound(bins(&[100]), Item::new([34]), 10), 5);
    assert_eq!(bound(bins(&[100, 100]), Item::new([51, 51]), 10), 10);
    assert_eq!(bound(bins(&[100, 100]), Item::new([51, 34]), 10), 5);
    assert_eq!(bound(bins(&[100; 3]), Item::new([34; 3]), 16), 2);
    assert_eq!(bound(strip([10, 10], 100), Item::new([1, 1, 70]), 3), 70);
    assert_eq!(bound(strip([10, 10], 100), Item::new([6, 6, 7]), 3), 21);
    let heavy = with_rules(bins(&[100]), Rules { max_weight: Some(10), ..Rules::default() });
    assert_eq!(bound(heavy, Item { weight: Some(4), ..Item::new([1]) }, 10), 4);
    // Without rotation no two of these items share a bin, but with rotation they do.
    assert_eq!(bound(bins(&[100, 60]), Item::new([60, 31]), 6), 6);
    assert_eq!(bound(with_rotate(bins(&[100, 60]), Rotate::Any), Item::new([60, 31]), 6), 2);
}

#[test]
fn the_largest_volumes_do_not_overflow() {
    let gapped = Rules { gap: MAX_SIDE, ..Rules::default() };
    for config in [bins(&[MAX_SIDE; 3]), with_rules(bins(&[MAX_SIDE; 3]), gapped)] {
        let stats = pack(config, vec![Item::new([MAX_SIDE; 3]); 1000]).0.stats();
        assert_eq!((stats.used, stats.lower_bound, stats.fill), (1000, 1000, 1.0));
    }
    let tall = strip([MAX_SIDE; 2], MAX_SIDE);
    let stats = pack(tall, vec![Item::new([MAX_SIDE; 3]); 1000]).0.stats();
    assert_eq!((stats.used, stats.lower_bound), (1000 * MAX_SIDE, 1000 * MAX_SIDE));
}
