//! A packer is rebuilt from stored placements alone.

use fastrand::Rng;

use super::guard::{many_small_items, wasteful_packer};
use super::{Log, assert_valid, bins, new_packer, pack, random, sides, with_rules};
use crate::packing::{Algorithm, Config, Item, Packer, PlacedBy, Placement, Rules};

/// Returns a new packer with the settings of `original`, rebuilt from `log`.
pub fn reopen(original: &Packer, log: &[(Item, Placement)]) -> Packer {
    let mut packer = new_packer(original.settings().clone());
    log.iter().for_each(|(item, placement)| packer.apply(item, placement).unwrap());
    packer
}

#[test]
fn a_reopened_packer_goes_on_exactly_as_an_uninterrupted_one() {
    for seed in 0..24 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let items = random::items(random, &container, 150);
        for settings in random::algorithms(random, &container) {
            let (uninterrupted, log) = pack(settings.clone(), items.iter().copied());
            let (stored, later) = log.split_at(random.usize(..log.len()));
            let mut packer = reopen(&uninterrupted, stored);
            for (item, placement) in later {
                assert_eq!(packer.decide(item), Ok(*placement), "seed {seed}: {settings:?}");
                packer.apply(item, placement).unwrap();
            }
            assert_eq!(packer.stats(), uninterrupted.stats());
            assert_eq!(packer.guarantee(), uninterrupted.guarantee());
        }
    }
}

#[test]
fn another_heuristic_carries_on_around_the_old_placements() {
    for seed in 0..12 {
        let (settings, items) = many_small_items(seed);
        let (early, late) = items.split_at(500);
        let mut old = wasteful_packer(settings);
        let mut log: Log = early.iter().map(|item| (*item, old.place(item).unwrap())).collect();
        assert!(log.iter().any(|(_, placed)| placed.placed_by == PlacedBy::Classic));

        let mut packer = reopen(&old, &log);
        assert_eq!(packer.stats(), old.stats());
        log.extend(late.iter().map(|item| (*item, packer.place(item).unwrap())));
        assert_valid(&packer, &log);
        assert!(late.iter().all(|item| old.place(item).is_ok()));
        assert!(packer.stats().used < old.stats().used, "seed {seed}: the old room is not reused");
    }
}

#[test]
fn an_impossible_placement_is_a_mismatch_and_changes_nothing() {
    for algorithm in [Algorithm::Adaptive, Algorithm::O2d] {
        let item = Item::new([4, 3]);
        let (mut packer, log) = pack(Config { algorithm, ..bins(&[10, 10]) }, [item]);
        let (stats, next) = (packer.stats(), packer.decide(&item).unwrap());
        let other_algorithm =
            [PlacedBy::Classic, PlacedBy::Heuristic][usize::from(algorithm == Algorithm::O2d)];
        for impossible in [
            log[0].1,
            Placement { bin: 2, ..next },
            Placement { bin: u64::MAX, ..next },
            Placement { position: sides(&[7, 0]), ..next },
            Placement { position: sides(&[u64::MAX, u64::MAX]), ..next },
            Placement { position: sides(&[5]), ..next },
            Placement { size: sides(&[3, 4]), ..next },
            Placement { size: sides(&[4, 3, 1]), ..next },
            Placement { size: sides(&[u64::MAX, 0]), ..next },
            Placement { stock: Some(0), ..next },
            Placement { placed_by: other_algorithm, ..next },
        ] {
            assert!(packer.apply(&item, &impossible).is_err(), "{algorithm} took {impossible:?}");
        }
        assert!(packer.apply(&Item::new([0, 3]), &next).is_err());
        assert_eq!((packer.stats(), packer.decide(&item)), (stats, Ok(next)));
    }
}

#[test]
fn a_stored_placement_cannot_break_a_limit() {
    let rules = Rules { max_weight: Some(10), max_bins: Some(1), ..Rules::default() };
    let item = Item { weight: Some(6), ..Item::new([1]) };
    let (mut packer, log) = pack(with_rules(bins(&[10]), rules), [item]);
    assert!(packer.apply(&item, &Placement { position: sides(&[5]), ..log[0].1 }).is_err());
    assert!(packer.apply(&item, &Placement { bin: 1, ..log[0].1 }).is_err());
}

#[test]
fn random_placements_that_are_accepted_are_valid_and_packing_can_continue() {
    let mut accepted = 0;
    for seed in 0..80 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let mut settings = random::with_rules(random, &container);
        settings.rules.support = None;
        let (mut packer, mut log) = (new_packer(settings.clone()), Log::new());
        for item in random::items(random, &settings, 80) {
            let corner = settings.container.max_size().map(|side| random.u64(..side));
            let (position, placed_by) = (sides(&corner[..item.size.len()]), PlacedBy::Heuristic);
            let stock = settings.stock.as_ref().map(|_| random.u8(..2));
            let guess =
                Placement::new(random.u64(..4), position, item.size, placed_by).with_stock(stock);
            if packer.apply(&item, &guess).is_ok() {
                accepted += 1;
                log.push((item, guess));
            } else {
                log.extend(packer.place(&item).map(|placement| (item, placement)));
            }
            assert_eq!(packer.check(), Ok(()), "seed {seed}");
        }
        assert_valid(&packer, &log);
    }
    assert!(accepted > 300, "only {accepted} random placements were accepted");
}
