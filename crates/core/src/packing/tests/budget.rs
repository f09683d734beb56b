//! The limit on the work of a reorder. The budgets here are small, so that short lists exhaust
//! them.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::{Log, assert_valid, bins, new_packer, pack, random, with_rules};
use crate::packing::{Fraction, Item, Packer, Refusal, Reordered, Rotate, Rules, work};

/// Plans a reorder. Asserts that it is valid, stays near the budget, and reports its progress
/// throughout.
fn checked_plan(packer: &Packer, items: &[Item], budget: u64) -> (Packer, Reordered) {
    let (start, mut reports) = (work::done(), Vec::new());
    let plan = packer.plan_within(budget, items, &mut |_| {
        reports.push(work::done() - start);
        ControlFlow::Continue(())
    });
    let (spent, settings) = (work::done() - start, packer.settings());
    assert!(spent <= budget * 5 / 4, "{spent} of {budget} under {settings:?}");
    let longest = reports.windows(2).map(|pair| pair[1] - pair[0]).max();
    // The longest step between two reports is the search for a pattern. This limit is about 20 ms.
    assert!(longest < Some(7_000_000), "{longest:?} without a report under {settings:?}");

    let work_before = packer.work_done();
    let (packer, reordered) = plan.unwrap().into_parts();
    assert_eq!(packer.work_done(), work_before + spent);
    let log: Log = reordered.placed().map(|(index, placement)| (items[index], placement)).collect();
    assert_valid(&packer, &log);
    (packer, reordered)
}

fn work_in_given_order(packer: &Packer, items: &[Item]) -> u64 {
    let mut copy = packer.clone();
    items.iter().for_each(|item| _ = copy.place(item));
    copy.work_done() - packer.work_done()
}

fn stacking_packer(rules: Rules) -> Packer {
    let rules = rules.with_rotate(Rotate::Any).with_support(Fraction::new(1, 2).unwrap());
    new_packer(with_rules(bins(&[300, 200, 400]), rules))
}

fn weak_boxes() -> Vec<Item> {
    let mut random = Rng::with_seed(1);
    let weak_box = |_| Item {
        weight: Some(random.u64(1..=20)),
        max_load: Some(random.u64(50..=5000)),
        ..Item::new([0; 3].map(|_| random.u64(10..=100)))
    };
    (0..300).map(weak_box).collect()
}

#[test]
fn a_reorder_keeps_to_its_budget_under_any_settings() {
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let mut settings = random::container(random, seed);
        settings = random::with_rules(random, &settings);
        let items = random::items(random, &settings, 100);
        checked_plan(&new_packer(settings), &items, 8_000_000);
    }
}

#[test]
fn a_list_that_is_too_costly_for_one_order_is_finished_with_quick_searches() {
    let (packer, items) = (stacking_packer(Rules::default()), weak_boxes());
    let (packer, reordered) =
        checked_plan(&packer, &items, work_in_given_order(&packer, &items) * 3 / 4);
    let (in_order, _) = pack(packer.settings().clone(), items.iter().copied());
    assert_eq!(reordered.order().len(), items.len());
    assert!(packer.stats().used <= 2 * in_order.stats().used);
}

#[test]
fn no_room_is_reported_only_after_an_exhaustive_search() {
    let (mut in_order, items) = (stacking_packer(Rules::default().with_max_bins(1)), weak_boxes());
    let (_, reordered) = checked_plan(&in_order, &items, work_in_given_order(&in_order, &items));
    let results = reordered.results();
    let last_fully_searched =
        results.iter().rposition(|&result| result == Err(Refusal::NoRoom)).unwrap();
    for (item, result) in items.iter().zip(&results[..=last_fully_searched]) {
        assert_eq!(in_order.place(item), *result);
    }
    assert!(results[last_fully_searched..].contains(&Err(Refusal::OutOfWork)));
}

#[test]
fn a_box_that_is_too_heavy_for_a_full_bin_is_refused_with_little_work() {
    let mut packer = stacking_packer(Rules::default().with_max_bins(1));
    weak_boxes().iter().for_each(|item| _ = packer.place(item));
    let (heavy, start) = (Item { weight: Some(4000), ..Item::new([20, 25, 30]) }, work::done());
    assert_eq!(packer.decide(&heavy), Err(Refusal::NoRoom));
    assert!(work::done() - start < 100_000, "{}", work::done() - start);
}
