//! The rules, alone and together.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::reopening::reopen;
use super::{
    Log, assert_valid, bins, new_packer, objective, pack, random, run_checker, sides, strip,
    with_rotate, with_rules,
};
use crate::packing::{
    Fraction, Item, Packer, PackerSettings, PlacedBy, Placement, Refusal, Rotate, Rules,
};

#[test]
fn random_rules_are_kept_and_survive_reopening() {
    for seed in 0..160 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let settings = random::with_rules(random, &container);
        let (mut packer, mut log) = (new_packer(settings.clone()), Log::new());
        let (mut reopened, reopen_at) = (None, random.usize(..100));
        for (index, mut item) in random::items(random, &settings, 100).into_iter().enumerate() {
            if item.size.len() > 1 && random.u8(..8) == 0 {
                item.rotate = random.choice(Rotate::ALL).copied();
            }
            if index == reopen_at {
                reopened = Some(reopen(&packer, &log));
            }
            let outcome = packer.place(&item);
            assert_eq!(packer.check(), Ok(()), "seed {seed}");
            if let Some(reopened_packer) = &mut reopened {
                assert_eq!(reopened_packer.place(&item), outcome, "seed {seed}");
            }
            match outcome {
                Ok(placement) => log.push((item, placement)),
                Err(refusal) => assert_eq!(
                    (refusal, can_open_a_bin_for(&packer, &item)),
                    (Refusal::NoRoom, false),
                    "seed {seed}"
                ),
            }
        }
        assert_valid(&packer, &log);
        assert!(packer.stats().lower_bound <= objective(&packer), "seed {seed}");
    }
}

fn can_open_a_bin_for(packer: &Packer, item: &Item) -> bool {
    let Some(stock) = packer.inventory() else {
        return packer.settings().rules.max_bins != Some(packer.stats().used);
    };
    let item = packer.admission().admit(item).unwrap();
    stock.available().any(|(_, bin)| bin.holds(&item))
}

/// Whether the checker accepts `item` in any orientation at any position of any open bin.
pub fn fits_somewhere(settings: &PackerSettings, log: &Log, item: Item) -> bool {
    let (room, axes) = (settings.container.max_size(), item.size.len());
    let cells = room.iter().product::<u64>();
    let stocks: BTreeMap<_, _> = log.iter().map(|(_, placed)| (placed.bin, placed.stock)).collect();
    let mut log = log.clone();
    settings.rules.rotate.orders(axes).iter().any(|order| {
        let size = order.map(|axis| item.size.padded(1)[axis]);
        (0..cells * stocks.len() as u64).any(|n| {
            let at = [n % room[0], n / room[0] % room[1], n / room[0] / room[1] % room[2]];
            if (0..3).any(|axis| at[axis] + size[axis] > room[axis]) {
                return false;
            }
            let (position, size) = (sides(&at[..axes]), sides(&size[..axes]));
            let (bin, placed_by) = (n / cells, PlacedBy::Heuristic);
            log.push((
                item,
                Placement::new(bin, position, size, placed_by).with_stock(stocks[&bin]),
            ));
            let is_valid = run_checker(settings, &log).is_ok();
            log.pop();
            is_valid
        })
    })
}

#[test]
fn no_room_means_that_the_item_fits_nowhere() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let size = [&[12][..], &[7, 6], &[6, 5, 4], &[6, 5, 4]][seed as usize % 4];
        let container = PackerSettings::from(bins(size));
        let max_bins = random.u64(1..=2);
        let mut settings = random::with_rules(random, &container);
        settings.rules.max_bins = Some(max_bins);
        let (mut packer, mut log) = (new_packer(settings.clone()), Log::new());
        let mut refused = 0;
        while refused < 4 {
            let size = [(); 3].map(|()| random.u64(1..=4));
            let size = sides(&size[..settings.container.axes()]);
            let item = Item { weight: Some(random.u64(..12)), ..Item::new(size) };
            if let Ok(placement) = packer.place(&item) {
                log.push((item, placement));
            } else {
                assert!(!fits_somewhere(&settings, &log, item), "seed {seed}: {item:?}");
                refused += 1;
            }
        }
    }
}

#[test]
fn the_last_room_is_found_behind_any_number_of_near_misses() {
    for axes in 1..=3 {
        let rules = Rules { max_bins: Some(1000), max_weight: Some(10), ..Rules::default() };
        let item = |x| Item { weight: Some(1), ..Item::new(sides(&[x, 10_000, 10_000][..axes])) };
        let items = (0..1000).map(|index| item(if index == 0 { 6000 } else { 6001 }));
        let (mut packer, _) = pack(with_rules(bins(&[10_000; 3][..axes]), rules), items);
        assert_eq!(packer.place(&item(4000)).map(|placement| placement.bin), Ok(0));
        assert_eq!(packer.place(&item(4000)), Err(Refusal::NoRoom));
    }
}

#[test]
fn bins_that_are_heavy_but_roomy_do_not_hide_a_light_one() {
    let random = &mut Rng::with_seed(0);
    let config = with_rules(bins(&[1000, 1000]), Rules { max_weight: Some(4), ..Rules::default() });
    let item = |_| Item { weight: Some(1), ..Item::new([random.u64(1..300), random.u64(1..300)]) };
    assert_eq!(pack(config, (0..2000).map(item)).0.stats().used, 500);
}

#[test]
fn equal_items_tile_in_their_best_orientation() {
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let axes = 1 + seed as usize % 3;
        let container = PackerSettings::from(bins(&[(); 3].map(|()| random.u64(20..=40))[..axes]));
        let random_rules = random::with_rules(random, &container).rules;
        let (rotate, gap, support) = (random_rules.rotate, random_rules.gap, random_rules.support);
        let rules = Rules { rotate, gap, support, ..Rules::default() };
        let settings = PackerSettings { rules, ..container };
        let (room, size) = (settings.container.max_size(), [(); 3].map(|()| random.u64(7..=20)));
        let count_along = |axis: usize, side: u64| {
            let gap = if axis < 2 { gap } else { 0 };
            (room[axis] + gap) / (side + gap)
        };
        let count_in_grid =
            |order: &[usize; 3]| (0..axes).map(|a| count_along(a, size[order[a]])).product::<u64>();
        let in_a_bin = rotate.orders(axes).iter().map(count_in_grid).max().unwrap();
        let full_bins = if axes == 1 { 40 } else { 3 };
        let items = vec![Item::new(sides(&size[..axes])); (full_bins * in_a_bin) as usize];
        assert!(pack(settings, items).0.stats().used <= full_bins, "seed {seed}");
    }
    let (packer, _) =
        pack(with_rotate(strip([9, 4], 10), Rotate::Upright), vec![Item::new([4, 3, 5]); 30]);
    assert_eq!(packer.stats().used, 50);
}

#[test]
fn an_item_overrides_the_rule_on_rotation() {
    let plank = Item::new([9, 2]);
    let free = Item { rotate: Some(Rotate::Upright), ..plank };
    assert_eq!(pack(bins(&[2, 9]), [free]).1[0].1.size, sides(&[2, 9]));
    let packer = new_packer(with_rotate(bins(&[2, 9]), Rotate::Any));
    let fixed = Item { rotate: Some(Rotate::None), ..plank };
    assert_eq!(packer.decide(&fixed), Err(Refusal::TooLarge { axis: 0, limit: 2 }));
}

#[test]
fn the_gap_supports_nothing() {
    let bins_with_tenths_supported = |numerator| {
        let rules = Rules { gap: 2, support: Fraction::new(numerator, 10), ..Rules::default() };
        let items = [[4, 10, 5], [4, 10, 5], [10, 10, 5]].map(Item::new);
        pack(with_rules(bins(&[10; 3]), rules), items).0.stats().used
    };
    assert_eq!((bins_with_tenths_supported(8), bins_with_tenths_supported(9)), (1, 2));
}

#[test]
fn spaces_that_support_too_little_do_not_hide_the_floor() {
    let random = &mut Rng::with_seed(0);
    let config =
        with_rules(bins(&[2000; 3]), Rules { support: Fraction::new(3, 4), ..Rules::default() });
    let items = (0..600).map(|_| Item::new([(); 3].map(|()| random.u64(1..=100))));
    assert_eq!(pack(config, items).0.stats().used, 1);
}

#[test]
fn a_bin_of_thousands_of_items_still_fills() {
    let random = &mut Rng::with_seed(0);
    let items = (0..5000).map(|_| Item::new([random.u64(1..=20), random.u64(1..=20)]));
    let stats = pack(bins(&[770, 770]), items).0.stats();
    assert!(stats.used == 1 && stats.fill > 0.9, "{stats:?}");
}
