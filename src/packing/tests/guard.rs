//! The guard, around a heuristic bad enough to need it.

use fastrand::Rng;

use super::proofs::weight;
use super::{Log, assert_valid, bins, pack, random, ruled, strip, turning};
use crate::packing::adaptive::{Guard, Heuristic, Proposal};
use crate::packing::admission::Piece;
use crate::packing::geometry::{Spot, Z};
use crate::packing::{Algorithm, Config, Fraction, Item, Packer, PlacedBy, Rotate, Rules};

/// Gives every item a new bin, or a strip's whole base.
struct Wasteful {
    is_strip: bool,
    next: Spot,
}

impl Heuristic for Wasteful {
    fn propose(&self, piece: &Piece, may_open: bool) -> Option<Proposal> {
        may_open.then_some((self.next, piece.size()))
    }

    fn has_room(&self, (spot, _): Proposal, _: u64) -> bool {
        spot == self.next
    }

    fn record(&mut self, proposal: Proposal, _: u64) {
        self.cede(proposal);
    }

    fn cede(&mut self, (_, size): Proposal) {
        if self.is_strip { self.next.at[Z] += size[Z] } else { self.next.bin += 1 }
    }
}

pub fn wasteful(config: Config) -> Packer {
    let heuristic = Wasteful { is_strip: config.container.is_strip(), next: Spot::origin(0) };
    Packer::with_strategy(config, Box::new(Guard::new(&config, Box::new(heuristic))))
}

/// Settings and items for which the wasteful heuristic runs out of budget.
pub fn ordeal(seed: u64) -> (Config, Vec<Item>) {
    let random = &mut Rng::with_seed(seed);
    let config = random::container(random, seed);
    let config = Config { m: config.m.min(2), ..config };
    (config, random::items(random, &Config { m: config.m + 1, ..config }, 700))
}

#[test]
fn the_guarantee_survives_a_wasteful_heuristic() {
    for seed in 0..24 {
        let (config, items) = ordeal(seed);
        let mut packer = wasteful(config);
        let (mut log, mut weights) = (Log::new(), 0.0);
        for item in items {
            log.push((item, packer.place(&item).unwrap()));
            weights += weight(&config, &item).unwrap();
            let allowed = weights + packer.guarantee().unwrap().additive;
            assert!(packer.stats().used as f64 <= allowed, "seed {seed}: {packer:?}");
        }
        assert_valid(&config, &log);
        let by_classic = log.iter().filter(|(_, placed)| placed.placed_by == PlacedBy::Classic);
        assert!(by_classic.count() > 100, "seed {seed}: the guard never stepped in");
    }
}

#[test]
fn the_classic_side_keeps_turns_and_gaps() {
    let rules = Rules { rotate: Rotate::Upright, gap: 3, ..Rules::default() };
    // The items fit only when turned, and the gap makes them break the promise.
    let config = Config { m: 4, ..ruled(bins(&[40, 400]), rules) };
    let mut packer = wasteful(config);
    let log: Log = (0..200)
        .map(|index| Item::new([60 + index % 40, 10]))
        .map(|item| (item, packer.place(&item).unwrap()))
        .collect();
    assert!(log.iter().any(|(_, placed)| placed.placed_by == PlacedBy::Classic));
    assert_valid(&config, &log);
}

fn guarantee(config: Config) -> Option<(f64, f64)> {
    let item =
        Item { weight: Some(1), ..Item::new(super::sides(&[8; 3][..config.container.axes()])) };
    pack(config, [item]).0.guarantee().map(|guarantee| (guarantee.ratio, guarantee.additive))
}

#[test]
fn adaptive_has_the_classic_ratio_and_twice_its_additive() {
    for (config, algorithm) in [
        (bins(&[100]), Algorithm::Harmonic),
        (bins(&[100, 90]), Algorithm::O2d),
        (bins(&[100, 90, 80]), Algorithm::O3d),
        (strip([100, 90], 80), Algorithm::Otp),
    ] {
        for m in 1..5 {
            let (ratio, additive) = guarantee(Config { m, algorithm, ..config }).unwrap();
            assert_eq!(guarantee(Config { m, ..config }), Some((ratio, 2.0 * additive)));
        }
    }
}

#[test]
fn each_rule_keeps_weakens_or_voids_the_guarantee() {
    let ratio = |config| guarantee(config).map(|(ratio, _)| ratio);
    let (square, oblong, cube) = (bins(&[40, 40]), bins(&[40, 50]), bins(&[40; 3]));
    let none = Rules::default();
    assert_eq!(ratio(turning(square, Rotate::Any)), Some(3.25));
    assert_eq!(ratio(turning(oblong, Rotate::Any)), Some(4.0));
    assert_eq!(ratio(turning(cube, Rotate::Any)), Some(6.25));
    assert_eq!(ratio(turning(bins(&[40, 40, 50]), Rotate::Upright)), Some(6.25));
    assert_eq!(ratio(turning(bins(&[40, 40, 50]), Rotate::Any)), Some(8.0));
    assert_eq!(ratio(turning(strip([40, 40], 40), Rotate::Any)), Some(5.0));
    assert_eq!(ratio(ruled(square, Rules { gap: 1, ..none })), Some(3.25));
    assert_eq!(ratio(Config { m: 3, ..ruled(square, Rules { gap: 1, ..none }) }), Some(2.1112));
    assert_eq!(ratio(ruled(cube, Rules { gap: 1, rotate: Rotate::Any, ..none })), None);
    assert_eq!(ratio(ruled(cube, Rules { max_weight: Some(5), ..none })), None);
    assert_eq!(ratio(ruled(cube, Rules { max_bins: Some(5), ..none })), None);
    assert_eq!(ratio(ruled(cube, Rules { support: Fraction::new(1, 2), ..none })), None);

    let (packer, _) = pack(oblong, [Item { rotate: Some(Rotate::Any), ..Item::new([5, 6]) }]);
    assert_eq!(packer.guarantee().unwrap().ratio, 4.0);
}
