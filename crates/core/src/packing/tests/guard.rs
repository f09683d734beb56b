//! Tests the [`Guard`] with a heuristic so wasteful that the classic algorithm must take over.

use fastrand::Rng;

use super::proofs::place_within_the_weights;
use super::{Log, assert_valid, bins, pack, random, sides, strip, with_rotate, with_rules};
use crate::packing::adaptive::{Built, Guard, Heuristic};
use crate::packing::geometry::Proposal;
use crate::packing::invariant::CheckResult;
use crate::packing::item::AdmittedItem;
use crate::packing::space::SearchEffort;
use crate::packing::{
    Algorithm, Config, Container, Fraction, Item, Packer, PackerSettings, PlacedBy, Rotate, Rules,
};

/// A heuristic that gives every item a new bin, or a strip's whole base.
#[derive(Clone)]
struct Wasteful {
    container: Container,
    used: u64,
}

impl Heuristic for Wasteful {
    fn propose(&self, item: &AdmittedItem, may_open: bool, _: SearchEffort) -> Option<Proposal> {
        may_open.then_some((self.container.first_unused(self.used), item.size()))
    }

    fn has_room(&self, _: &AdmittedItem, (spot, _): Proposal) -> bool {
        spot == self.container.first_unused(self.used)
    }

    fn record(&mut self, _: &AdmittedItem, proposal: Proposal) {
        self.reserve(proposal);
    }

    fn reserve(&mut self, (spot, size): Proposal) {
        self.used = self.container.used_through(spot, size);
    }

    fn check(&self) -> CheckResult {
        Ok(())
    }
}

pub fn wasteful_packer(settings: PackerSettings) -> Packer {
    let heuristic = Wasteful { container: settings.container, used: 0 };
    let guard = Guard::new(&settings, Box::new(heuristic));
    Packer::with_strategy(settings, Built::Fixed(Box::new(guard)))
}

/// Returns settings and items for which the wasteful heuristic uses all that the guard allows it.
pub fn many_small_items(seed: u64) -> (PackerSettings, Vec<Item>) {
    let random = &mut Rng::with_seed(seed);
    let settings = random::container(random, seed);
    let m = settings.m.min(2);
    let items = random::items(random, &PackerSettings { m: m + 1, ..settings.clone() }, 700);
    (PackerSettings { m, ..settings }, items)
}

#[test]
fn the_guarantee_survives_a_wasteful_heuristic() {
    for seed in 0..24 {
        let (settings, items) = many_small_items(seed);
        let log = place_within_the_weights(&mut wasteful_packer(settings), &items, seed);
        let by_classic = log.iter().filter(|(_, placed)| placed.placed_by == PlacedBy::Classic);
        assert!(by_classic.count() > 100, "seed {seed}: the classic algorithm was hardly used");
    }
}

#[test]
fn the_fallback_keeps_rotation_and_gaps() {
    let rules = Rules { rotate: Rotate::Upright, gap: 3, ..Rules::default() };
    // The items fit only when rotated, and once they are grown by the gap they are over `1/m` of
    // the bin.
    let config = Config { m: 4, ..with_rules(bins(&[40, 400]), rules) };
    let mut packer = wasteful_packer(config.into());
    let log: Log = (0..200)
        .map(|index| Item::new([60 + index % 40, 10]))
        .map(|item| (item, packer.place(&item).unwrap()))
        .collect();
    assert!(log.iter().any(|(_, placed)| placed.placed_by == PlacedBy::Classic));
    assert_valid(&packer, &log);
}

fn guarantee(config: Config) -> Option<(f64, f64)> {
    let axes = config.container.axes();
    let item = Item { weight: Some(1), ..Item::new(sides(&[8; 3][..axes])) };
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
    let no_rules = Rules::default();
    assert_eq!(ratio(with_rotate(square, Rotate::Any)), Some(3.25));
    assert_eq!(ratio(with_rotate(oblong, Rotate::Any)), Some(4.0));
    assert_eq!(ratio(with_rotate(cube, Rotate::Any)), Some(6.25));
    assert_eq!(ratio(with_rotate(bins(&[40, 40, 50]), Rotate::Upright)), Some(6.25));
    assert_eq!(ratio(with_rotate(bins(&[40, 40, 50]), Rotate::Any)), Some(8.0));
    assert_eq!(ratio(with_rotate(strip([40, 40], 40), Rotate::Any)), Some(5.0));
    assert_eq!(ratio(with_rules(square, Rules { gap: 1, ..no_rules })), Some(3.25));
    assert_eq!(
        ratio(Config { m: 3, ..with_rules(square, Rules { gap: 1, ..no_rules }) }),
        Some(2.1112)
    );
    assert_eq!(ratio(with_rules(cube, Rules { gap: 1, rotate: Rotate::Any, ..no_rules })), None);
    assert_eq!(ratio(with_rules(cube, Rules { max_weight: Some(5), ..no_rules })), None);
    assert_eq!(ratio(with_rules(cube, Rules { max_bins: Some(5), ..no_rules })), None);
    assert_eq!(ratio(with_rules(cube, Rules { support: Fraction::new(1, 2), ..no_rules })), None);

    let (packer, _) = pack(oblong, [Item { rotate: Some(Rotate::Any), ..Item::new([5, 6]) }]);
    assert_eq!(packer.guarantee().unwrap().ratio, 4.0);
}
