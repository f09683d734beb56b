//! Tests of lists whose lengths are counted together.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::reorder::{list, reorder};
use super::{Log, assert_valid, bins, new_packer, pack};
use crate::packing::{Item, Refusal, Rules};

fn lengths(count: usize, range: std::ops::RangeInclusive<u64>, random: &mut Rng) -> Vec<Item> {
    (0..count).map(|_| Item::new([random.u64(range.clone())])).collect()
}

#[test]
fn many_copies_of_a_list_that_sorting_packs_badly_take_the_fewest_bins_for_little_work() {
    // Johnson's list, which best fit decreasing packs into 11 bins for every 9 that it needs.
    let items = list(&[(600, &[51]), (600, &[27]), (600, &[26]), (1200, &[23])]);
    let mut packer = new_packer(bins(&[100]));
    reorder(&mut packer, &mut Log::new(), &items);
    assert_eq!(packer.stats().used, 900);
    assert!(packer.work_done() < 1000 * items.len() as u64, "{}", packer.work_done());
}

#[test]
fn counted_lengths_keep_the_gap_and_the_trim_and_never_lose_to_the_given_order() {
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let unit = [1, 1000, 1_000_000_000][seed as usize % 3];
        let rules =
            Rules::default().with_gap(random.u64(..5) * unit).with_trim(random.u64(..9) * unit);
        let (settings, shortest) = (bins(&[1000 * unit]).with_rules(rules), random.u64(1..400));
        let mut items = lengths(2100, shortest..=shortest + random.u64(..100), random);
        items.iter_mut().for_each(|item| *item = Item::new([item.size[0] * unit - unit / 2]));

        let mut packer = new_packer(settings);
        assert!(reorder(&mut packer, &mut Log::new(), &items).iter().all(Result::is_ok));
        assert!(packer.stats().used <= pack(settings, items).0.stats().used, "seed {seed}");
    }
}

#[test]
fn a_very_long_list_of_distinct_lengths_gives_the_same_results_from_an_iterator() {
    let mut items = lengths(50_002, 250_000..=500_000, &mut Rng::with_seed(0));
    items[7] = Item::new([1_000_001]);
    let (mut packer, mut other) = (new_packer(bins(&[1_000_000])), new_packer(bins(&[1_000_000])));
    assert!(packer.reorder_iter(items.iter().copied(), |_| ControlFlow::Break(())).is_none());

    let outcomes = packer.reorder_iter(items.iter().copied(), |_| ControlFlow::Continue(()));
    let outcomes: Vec<_> = outcomes.unwrap().collect();
    assert!(matches!(outcomes[0], (7, Err(Refusal::TooLarge { .. }))), "{:?}", outcomes[0]);
    let placed: Vec<_> =
        outcomes[1..].iter().map(|(index, result)| (*index, result.unwrap())).collect();
    assert_eq!(placed, other.reorder(&items).placed().collect::<Vec<_>>());
    assert_valid(&packer, &Log::from_iter(placed.iter().map(|&(index, at)| (items[index], at))));
    // The best is to put the shortest two thirds three to a bin, which takes 7/18 of a bin an item.
    assert!(packer.stats().used < 50_000 * 7 / 18 * 101 / 100, "{}", packer.stats().used);
}
