//! Bins from a stock.

use fastrand::Rng;

use super::reorder::{list, reorder};
use super::{Log, assert_valid, new_packer, pack, random, run_checker, sides};
use crate::check::ViolationKind;
use crate::packing::{
    Container, Item, MAX_COST, MAX_SIDE, Packer, PackerSettings, PlacedBy, Placement, Refusal,
    Rotate, Rules, Stock,
};

/// Builds a stock from each size's sides, count and cost.
fn sizes(stock: &[(&[u64], Option<u64>, u64)]) -> Vec<Stock> {
    stock
        .iter()
        .map(|&(size, count, cost)| Stock::new(sides(size)).recounted(count).with_cost(cost))
        .collect()
}

fn stocked(stock: &[(&[u64], Option<u64>, u64)]) -> PackerSettings {
    PackerSettings::with_stock(&sizes(stock)).unwrap()
}

fn reordered(settings: PackerSettings, items: &[Item]) -> Packer {
    let mut packer = new_packer(settings);
    assert!(reorder(&mut packer, &mut Log::new(), items).iter().all(Result::is_ok));
    packer
}

fn sizes_opened(log: &Log) -> Vec<u8> {
    let bins: std::collections::BTreeMap<_, _> =
        log.iter().map(|(_, placed)| (placed.bin, placed.stock.unwrap())).collect();
    bins.into_values().collect()
}

#[test]
fn offcuts_are_used_while_they_last() {
    let settings = stocked(&[(&[2440, 1220], None, 40), (&[1200, 600], Some(2), 0)]);
    let (packer, log) = pack(settings, [Item::new([1100, 500]); 6]);
    assert_eq!(sizes_opened(&log), [1, 1, 0]);
    let stats = packer.stats();
    assert_eq!((stats.used, stats.cost, packer.guarantee()), (3, Some(40), None));
    assert!((stats.fill - 3_300_000.0 / (2440.0 * 1220.0 + 1_440_000.0)).abs() < 1e-9);
}

#[test]
fn a_long_stream_moves_to_the_size_that_is_cheaper_for_its_volume() {
    let settings = stocked(&[(&[10, 10], None, 10), (&[40, 40], None, 80)]);
    let (packer, log) = pack(settings, vec![Item::new([5, 5]); 3000]);
    assert_eq!(sizes_opened(&log)[0], 0);
    assert!(
        packer.stats().cost.unwrap() < packer.stats().lower_bound * 11 / 10,
        "{:?}",
        packer.stats()
    );
}

#[test]
fn an_item_is_turned_to_suit_the_size_that_is_left() {
    let mut settings = stocked(&[(&[9, 2], Some(1), 1), (&[2, 9], Some(1), 1)]);
    settings.rules.rotate = Rotate::Any;
    let (packer, log) = pack(settings, [Item::new([9, 2]); 2]);
    assert_eq!(log[1].1.size, sides(&[2, 9]));
    assert_eq!(packer.decide(&Item::new([1, 1])), Err(Refusal::NoRoom));
    // This item would fit the envelope, but fits neither size.
    assert_eq!(packer.decide(&Item::new([3, 3])), Err(Refusal::FitsNoStock));
}

#[test]
fn an_order_gets_its_cheapest_cartons() {
    let cartons =
        || stocked(&[(&[2, 2, 2], None, 10), (&[4, 4, 2], None, 25), (&[4, 4, 8], None, 45)]);
    let cost = |count| reordered(cartons(), &list(&[(count, &[2, 2, 1])])).stats().cost.unwrap();
    assert_eq!([2, 4, 5, 9, 11, 32, 33].map(cost), [10, 20, 25, 35, 45, 45, 55]);
}

#[test]
fn a_whole_list_finds_the_bars_that_leave_no_waste() {
    let bars = stocked(&[(&[6000], None, 6000), (&[4000], None, 4000), (&[2500], Some(1), 2500)]);
    let stats =
        reordered(bars, &list(&[(3, &[2000]), (2, &[1250]), (1, &[2300]), (1, &[1700])])).stats();
    assert_eq!((stats.cost, stats.lower_bound, stats.fill), (Some(12_500), 12_500, 1.0));
}

#[test]
fn a_whole_list_is_fitted_into_a_stock_that_only_just_holds_it() {
    let offcuts = stocked(&[(&[10], Some(1), 0), (&[7], Some(1), 0), (&[6], Some(1), 0)]);
    assert_eq!(reordered(offcuts, &list(&[(2, &[5]), (1, &[4]), (3, &[3])])).stats().fill, 1.0);
}

#[test]
fn the_lower_bound_is_never_above_the_cost_of_the_bins_that_the_items_were_cut_from() {
    for seed in 0..90 {
        let random = &mut Rng::with_seed(seed);
        let mut settings = PackerSettings { m: 1, ..random::container(random, seed % 3) };
        let stock = random::stock(random, &settings);
        let (mut items, mut cost) = (Vec::new(), 0);
        for stock_size in stock.sizes() {
            let bins = stock_size.count().unwrap_or(2).min(2);
            let of_one_size = PackerSettings {
                container: Container::Bins(stock_size.size()),
                rules: settings.rules.with_trim(stock_size.trim().unwrap_or(0)),
                ..settings.clone()
            };
            let pieces = random::cut_up(random, &of_one_size, bins as usize);
            items.extend(pieces.into_iter().map(|piece| piece.with_weight(0)));
            cost += bins * stock_size.cost();
        }
        settings.stock = Some(stock);
        let mut packer = new_packer(settings);
        items.iter().take(300).for_each(|item| _ = packer.place(item));
        assert!(packer.stats().lower_bound <= cost, "seed {seed}");
    }
}

#[test]
fn the_largest_sizes_and_costs_are_counted_exactly() {
    let (packer, _) =
        pack(stocked(&[(&[MAX_SIDE; 3], None, MAX_COST)]), [Item::new([MAX_SIDE; 3]); 500]);
    assert_eq!([packer.stats().cost.unwrap(), packer.stats().lower_bound], [500 * MAX_COST; 2]);
}

#[test]
fn a_stored_placement_cannot_take_what_the_stock_lacks() {
    let item = Item::new([2]);
    let (mut packer, log) = pack(stocked(&[(&[9], None, 9), (&[4], Some(1), 4)]), [item]);
    let next = Placement { position: sides(&[2]), ..log[0].1 };
    for impossible in [
        Placement { position: sides(&[3]), ..next },
        Placement { bin: 1, ..next },
        Placement { placed_by: PlacedBy::Classic, ..next },
        next.with_stock(None),
        next.with_stock(Some(0)),
        Placement { bin: 1, ..next.with_stock(Some(2)) },
    ] {
        assert!(packer.apply(&item, &impossible).is_err(), "{impossible:?}");
    }
    assert_eq!(packer.apply(&item, &next), Ok(()));
}

#[test]
fn a_stock_out_of_range_is_refused() {
    let one: (&[u64], _, _) = (&[1], None, 1);
    for (stock, words) in [
        (vec![], "has 0 sizes"),
        (vec![one; 1001], "has 1001 sizes"),
        (vec![one, (&[1, 1], None, 1)], "mixes 1D and 2D"),
        (vec![(&[0], None, 1)], "a side of 0"),
        (vec![(&[1], None, MAX_COST + 1)], "a cost of"),
        (vec![(&[1], Some(u64::MAX), 1)], "a count of"),
    ] {
        assert!(
            PackerSettings::with_stock(&sizes(&stock)).unwrap_err().to_string().contains(words),
            "{words}"
        );
    }
}

#[test]
fn a_container_that_is_not_the_envelope_of_the_stock_is_refused() {
    let mut settings = stocked(&[(&[9, 2], None, 1), (&[2, 9], None, 1)]);
    settings.container = Container::Bins([9, 2].into());
    let message = Packer::with_settings(settings).unwrap_err().to_string();
    assert!(message.starts_with("container must be [9, 9]"), "{message}");
}

#[test]
fn a_size_bears_its_limit_less_its_tare() {
    let carton = |side, cost, limit| {
        Stock::new([side; 3]).with_cost(cost).with_max_weight(limit).with_tare(2)
    };
    let mut packer =
        Packer::with_stock(&[carton(10, 1, 12), carton(20, 5, 32)], Rules::default()).unwrap();
    let book = |weight| Item::new([5; 3]).with_weight(weight);
    assert_eq!(packer.decide(&book(31)), Err(Refusal::TooHeavyForStock { limit: 30 }));
    assert_eq!(packer.decide(&book(11)).unwrap().stock_index(), Some(1));
    for (weights, cost) in [([5, 5], 1), ([5, 6], 2), ([11, 19], 5), ([11, 20], 10)] {
        let mut packer = packer.clone();
        reorder(&mut packer, &mut Log::new(), &weights.map(book));
        assert_eq!(packer.stats().cost, Some(cost), "{weights:?}");
    }

    let placement = packer.place(&book(10)).unwrap().with_stock_index(Some(0));
    let violation = run_checker(packer.settings(), &[(book(11), placement)]).unwrap_err();
    assert_eq!(violation.reason, ViolationKind::Overweight);
    assert!(Packer::with_stock(&[carton(10, 1, 1)], Rules::default()).is_err());
}

#[test]
fn each_of_a_thousand_sizes_can_be_used() {
    let stock: Vec<_> = (1..=1000).map(|length| Stock::new([length]).with_count(1)).collect();
    let mut packer = Packer::with_stock(&stock, Rules::default()).unwrap();
    let placement = packer.place(&Item::new([1000])).unwrap();
    assert_eq!((placement.stock_index(), placement.stock), (Some(999), None));
    assert_valid(&packer, &[(Item::new([1000]), placement)]);
    assert_eq!(packer.place(&Item::new([1000])), Err(Refusal::NoRoom));
}
