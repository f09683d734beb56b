//! Tests of `reorder`, which packs a whole list at once.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::{
    Log, assert_valid, bins, new_packer, objective, random, sides, strip, with_rotate, with_rules,
};
use crate::packing::geometry::volume;
use crate::packing::{Item, Packer, PackerSettings, Refusal, Rotate, Rules};

/// Returns a list that has each size as many times as its count says.
pub fn list(runs: &[(usize, &[u64])]) -> Vec<Item> {
    let run = |&(count, size): &(usize, &[u64])| vec![Item::new(sides(size)); count];
    runs.iter().flat_map(run).collect()
}

/// Reorders `items`, adds the placements to `log`, checks the whole log, and returns each item's
/// result.
pub fn reorder(packer: &mut Packer, log: &mut Log, items: &[Item]) -> Vec<Result<(), Refusal>> {
    let mut before = packer.clone();
    let plan = packer
        .plan_reorder(items, |done| {
            assert!((0.0..=1.0).contains(&done));
            ControlFlow::Continue(())
        })
        .unwrap();
    let planned_stats: Vec<_> = plan.stats_after_each().collect();
    let reordered;
    (*packer, reordered) = plan.into_parts();
    let placed = || reordered.placed().map(|(index, placement)| (items[index], placement));

    let stats =
        placed().map(|(item, placement)| before.apply(&item, &placement).map(|()| before.stats()));
    assert_eq!(stats.collect::<Result<Vec<_>, _>>().unwrap(), planned_stats);
    log.extend(placed());
    assert_valid(packer, log);
    assert_eq!(reordered.results().iter().flatten().count(), reordered.order().len());
    reordered.results().iter().map(|result| result.map(drop)).collect()
}

fn used(settings: impl Into<PackerSettings>, items: &[Item]) -> u64 {
    let mut packer = new_packer(settings);
    assert!(reorder(&mut packer, &mut Log::new(), items).iter().all(Result::is_ok));
    packer.stats().used
}

#[test]
fn small_items_that_come_first_are_kept_for_the_large_ones() {
    assert_eq!(used(bins(&[300]), &list(&[(3, &[100]), (3, &[200])])), 3);
    assert_eq!(used(strip([3, 1], 1), &list(&[(3, &[1, 1, 1]), (3, &[2, 1, 1])])), 3);
}

#[test]
fn reorder_finds_a_packing_that_sorting_misses() {
    // Johnson's list, which first fit decreasing packs into 11 bins.
    let lengths = list(&[(6, &[51]), (6, &[27]), (6, &[26]), (12, &[23])]);
    assert_eq!(used(bins(&[100]), &lengths), 9);
    let strips: Vec<_> = lengths.iter().map(|item| Item::new([item.size[0], 100])).collect();
    assert_eq!(used(with_rotate(bins(&[100, 100]), Rotate::Any), &strips), 9);
}

#[test]
fn one_bin_gets_the_items_that_fill_it_best_and_the_rest_is_refused() {
    let mut packer = new_packer(with_rules(bins(&[10]), Rules::default().with_max_bins(1)));
    let results = reorder(&mut packer, &mut Log::new(), &list(&[(1, &[7]), (2, &[5]), (1, &[0])]));
    assert_eq!(results, [Err(Refusal::NoRoom), Ok(()), Ok(()), Err(Refusal::ZeroSide { axis: 0 })]);
}

#[test]
fn a_reorder_is_valid_never_worse_than_the_given_order_and_reopens_under_any_settings() {
    let mut improved = 0;
    for seed in 0..96 {
        let random = &mut Rng::with_seed(seed);
        let mut settings = random::container(random, seed);
        if seed % 16 < 12 {
            settings = random::with_rules(random, &settings);
        } else {
            let algorithms = random::algorithms(random, &settings);
            settings = random.choice(algorithms).unwrap();
        }
        let (mut packer, mut log) = (new_packer(settings.clone()), Log::new());
        let earlier = if random.bool() { 8 } else { 0 };
        for item in random::items(random, &settings, earlier) {
            log.extend(packer.place(&item).map(|placement| (item, placement)));
        }
        let (mut in_order, mut repeated) = (packer.clone(), packer.clone());
        let items = [0; 3].map(|_| random::items(random, &settings, 8)).concat();
        let given: Vec<_> = items.iter().map(|item| in_order.place(item).map(drop)).collect();

        let mut same_log = log.clone();
        let results = reorder(&mut packer, &mut log, &items);
        let cost = |packer: &Packer, results: &[Result<(), Refusal>]| {
            let refused = items.iter().zip(results).filter(|(_, result)| result.is_err());
            (refused.map(|(item, _)| volume(item.size.padded(1))).sum::<u128>(), objective(packer))
        };
        assert!(cost(&packer, &results) <= cost(&in_order, &given), "seed {seed}");
        assert!(packer.stats().lower_bound <= objective(&packer), "seed {seed}");
        improved += u32::from(cost(&packer, &results) < cost(&in_order, &given));
        if seed % 5 == 0 {
            reorder(&mut repeated, &mut same_log, &items);
            assert_eq!(same_log, log, "seed {seed}");
        }

        let mut reopened = new_packer(settings.clone());
        log.iter().for_each(|(item, placement)| reopened.apply(item, placement).unwrap());
        for item in random::items(random, &settings, 5) {
            assert_eq!(reopened.place(&item), packer.place(&item), "seed {seed}");
        }
    }
    assert!(improved > 20, "only {improved}");
}

#[test]
fn a_reorder_can_be_cancelled_at_any_report_and_then_reports_no_more() {
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let mut settings = random::container(random, seed);
        settings = random::with_rules(random, &settings);
        let (items, packer) = (random::items(random, &settings, 12), new_packer(settings));
        let stopped_at = |last: usize| {
            let mut reports = 0;
            let plan = packer.plan_reorder(&items, |_| {
                reports += 1;
                if reports == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            (plan.is_none(), reports)
        };
        let (was_stopped, total) = stopped_at(usize::MAX);
        assert!(!was_stopped, "seed {seed}");
        for last in [1, random.usize(1..=total), random.usize(1..=total), total] {
            assert_eq!(stopped_at(last), (true, last), "seed {seed}");
        }
    }
}

pub fn cart(sizes: &[[u64; 3]]) -> Vec<Item> {
    sizes.iter().map(|&size| Item::new(size)).collect()
}

pub fn random_cart(random: &mut Rng) -> Vec<Item> {
    let sizes =
        (0..random.usize(3..=12)).map(|_| [6..=30, 5..=20, 2..=13].map(|side| random.u64(side)));
    cart(&sizes.collect::<Vec<_>>())
}

#[test]
fn a_limit_on_bins_loses_no_packing_that_is_found_without_it() {
    #[rustfmt::skip]
    let tight = cart(&[
        [10, 10, 6], [14, 7, 3], [18, 14, 9], [25, 6, 12], [12, 16, 7],
        [19, 10, 9], [24, 6, 4], [26, 11, 10], [26, 8, 6], [16, 20, 6],
    ]);
    let cartons = with_rotate(bins(&[40, 30, 15]), Rotate::Any);
    assert_eq!(used(cartons, &tight), 1);
    for items in (0..20).map(|seed| random_cart(&mut Rng::with_seed(seed))).chain([tight]) {
        let needed = used(cartons, &items);
        assert_eq!(used(with_rules(cartons, cartons.rules.with_max_bins(needed)), &items), needed);
    }
}
