//! Tests of the search for short lists.

use fastrand::Rng;

use super::reorder::{cart, random_cart, reorder};
use super::{Log, bins, new_packer, objective};
use crate::packing::{Item, Packer, Rotate, Rules, Stock};

#[rustfmt::skip]
const CARTONS: [([u64; 3], u64); 12] = [
    ([16, 12, 6], 25), ([20, 15, 10], 30), ([25, 18, 10], 35), ([30, 20, 10], 42),
    ([30, 20, 20], 52), ([35, 25, 20], 60), ([40, 30, 15], 68), ([40, 30, 30], 88),
    ([45, 35, 25], 95), ([60, 30, 20], 105), ([50, 40, 40], 150), ([60, 40, 40], 170),
];

fn rotating() -> Rules {
    Rules::default().with_rotate(Rotate::Any)
}

/// The cost or the number of bins, or `None` if an item is refused.
fn packed(mut packer: Packer, items: &[Item]) -> Option<u64> {
    let results = reorder(&mut packer, &mut Log::new(), items);
    results.iter().all(Result::is_ok).then(|| objective(&packer))
}

fn cost_in(cartons: &[([u64; 3], u64)], items: &[Item]) -> Option<u64> {
    let stock: Vec<_> =
        cartons.iter().map(|&(size, cost)| Stock::new(size).with_cost(cost)).collect();
    packed(Packer::with_stock(&stock, rotating()).unwrap(), items)
}

#[test]
fn sixteen_parts_go_back_on_the_sheet_that_they_were_cut_from() {
    #[rustfmt::skip]
    let parts = [
        [60, 140], [70, 130], [70, 130], [130, 60], [90, 110], [50, 110], [60, 180], [60, 140],
        [190, 60], [80, 130], [70, 110], [70, 120], [50, 120], [120, 100], [80, 140], [90, 100],
    ];
    let packer = new_packer(bins(&[620, 240]).with_rules(rotating()));
    assert_eq!(packed(packer, &parts.map(Item::new)), Some(1));
}

#[test]
fn a_tight_cart_gets_the_cheaper_carton_among_twelve() {
    #[rustfmt::skip]
    let items = cart(&[
        [8, 10, 3], [25, 13, 6], [13, 15, 8], [13, 15, 8], [13, 15, 8],
        [23, 8, 8], [7, 7, 13], [30, 11, 5], [23, 14, 11],
    ]);
    assert_eq!(cost_in(&CARTONS, &items), Some(60));
}

#[test]
fn more_choice_of_cartons_costs_no_more() {
    for seed in 0..8 {
        let items = random_cart(&mut Rng::with_seed(seed));
        let choices = CARTONS.chunks(1).chain(CARTONS[2..8].chunks(2));
        let with_fewer = choices.filter_map(|cartons| cost_in(cartons, &items)).min().unwrap();
        assert!(cost_in(&CARTONS, &items).unwrap() <= with_fewer, "seed {seed}");
    }
}
