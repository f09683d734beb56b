//! Every algorithm places validly, and keeps what its proof and the lower bound promise.

use fastrand::Rng;

use super::{assert_valid, bins, pack, random, ruled, strip, turning};
use crate::packing::{Algorithm, Config, Item, MAX_SIDE, Packer, Rotate, Rules};

/// The weight that the proof gives an item, for the algorithms whose proof is by weights.
pub fn weight(config: &Config, item: &Item) -> Option<f64> {
    let (room, axes) = (config.container.room(), config.container.walled_axes());
    let m = f64::from(config.m);
    let volume: f64 = (0..axes).map(|axis| item.size[axis] as f64 / room[axis] as f64).product();
    let large = (0..axes).all(|axis| room[axis] / item.size[axis] == u64::from(config.m));
    let of_base = match (config.algorithm, axes) {
        (Algorithm::Harmonic | Algorithm::Adaptive, 1) => {
            let (k, classes) =
                ((room[0] / item.size[0]) as f64, config.classes_or_default().into());
            if k < classes { 1.0 / k } else { volume * classes / (classes - 1.0) }
        }
        (Algorithm::O2d | Algorithm::Otp | Algorithm::O3d | Algorithm::Adaptive, _) => match axes {
            _ if large => m.powi(-(axes as i32)),
            2 => volume * (m + 2.0) / m,
            _ => volume * (m + 1.0) * (m + 2.0) / (m * m),
        },
        _ => return None,
    };
    let p = config.p_or_default().to_f64();
    Some(if config.container.is_strip() { of_base * item.size[2] as f64 / p } else { of_base })
}

#[test]
fn placements_are_valid_and_within_the_weights_after_every_item() {
    for seed in 0..48 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let items = random::items(random, &container, 400);
        for config in random::algorithms(random, container) {
            let mut packer = Packer::new(config).unwrap();
            let (mut log, mut weights) = (Vec::new(), 0.0);
            for item in &items {
                log.push((*item, packer.place(item).unwrap()));
                if let Some(weight) = weight(&config, item) {
                    weights += weight;
                    let allowed = weights + packer.guarantee().unwrap().additive;
                    assert!(packer.stats().used as f64 <= allowed, "seed {seed}: {packer:?}");
                }
            }
            assert_valid(&config, &log);
            assert!(packer.stats().lower_bound <= packer.stats().used, "seed {seed}: {packer:?}");
        }
    }
}

fn optimum(config: &Config, containers: usize) -> u64 {
    let each = if config.container.is_strip() { config.container.room()[2] } else { 1 };
    containers as u64 * each
}

#[test]
fn on_cut_up_containers_the_bound_is_exact_and_the_guarantee_holds() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let container = Config { m: container.m.min(2), ..container };
        let items = random::cut_up(random, &container, 12);
        let optimum = optimum(&container, 12);
        for config in random::algorithms(random, container) {
            let (packer, _) = pack(config, items.iter().copied());
            assert_eq!(packer.stats().lower_bound, optimum, "seed {seed}: {packer:?}");
            if let Some(guarantee) = packer.guarantee() {
                let allowed = guarantee.ratio * optimum as f64 + guarantee.additive;
                assert!(packer.stats().used as f64 <= allowed, "seed {seed}: {packer:?}");
            }
        }
    }
}

#[test]
fn the_bound_never_passes_the_optimum_with_turns_and_gaps() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let container = Config { m: 1, ..random::container(random, seed) };
        let Rules { rotate, gap, .. } = random::rules(random, container).rules;
        let config = ruled(container, Rules { rotate, gap, ..Rules::default() });
        let (packer, _) = pack(config, random::cut_up(random, &config, 6));
        assert!(packer.stats().lower_bound <= optimum(&config, 6), "seed {seed}: {packer:?}");
    }
}

#[test]
fn the_bound_sees_what_volume_does_not() {
    let bound = |config, item: Item, count| pack(config, vec![item; count]).0.stats().lower_bound;
    assert_eq!(bound(bins(&[100]), Item::new([34]), 10), 5);
    assert_eq!(bound(bins(&[100, 100]), Item::new([51, 51]), 10), 10);
    assert_eq!(bound(bins(&[100, 100]), Item::new([51, 34]), 10), 5);
    assert_eq!(bound(bins(&[100; 3]), Item::new([34; 3]), 16), 2);
    assert_eq!(bound(strip([10, 10], 100), Item::new([1, 1, 70]), 3), 70);
    assert_eq!(bound(strip([10, 10], 100), Item::new([6, 6, 7]), 3), 21);
    let heavy = ruled(bins(&[100]), Rules { max_weight: Some(10), ..Rules::default() });
    assert_eq!(bound(heavy, Item { weight: Some(4), ..Item::new([1]) }, 10), 4);
    // As given no two share a bin, but turned they do.
    assert_eq!(bound(bins(&[100, 60]), Item::new([60, 31]), 6), 6);
    assert_eq!(bound(turning(bins(&[100, 60]), Rotate::Any), Item::new([60, 31]), 6), 2);
}

#[test]
fn the_largest_volumes_do_not_overflow() {
    let gapped = Rules { gap: MAX_SIDE, ..Rules::default() };
    for config in [bins(&[MAX_SIDE; 3]), ruled(bins(&[MAX_SIDE; 3]), gapped)] {
        let stats = pack(config, vec![Item::new([MAX_SIDE; 3]); 1000]).0.stats();
        assert_eq!((stats.used, stats.lower_bound, stats.fill), (1000, 1000, 1.0));
    }
    let tall = strip([MAX_SIDE; 2], MAX_SIDE);
    let stats = pack(tall, vec![Item::new([MAX_SIDE; 3]); 1000]).0.stats();
    assert_eq!((stats.used, stats.lower_bound), (1000 * MAX_SIDE, 1000 * MAX_SIDE));
}
