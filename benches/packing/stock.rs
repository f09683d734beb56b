//! Measures the time per item with saw cuts, several sizes of bin and load limits, as a session
//! grows.

use fastrand::Rng;
use packline::packing::{Fraction, Item, Packer, Rotate, Rules, Sides, Stock};

use crate::common::{BenchResult, start_table, stream, uniform};
use crate::{bins_config, time_items};

const LONG_RUN_ITEMS: usize = 1_000_000;

pub fn measure() -> BenchResult<()> {
    let (no_rules, share) = (Rules::default(), Fraction::new(3, 4).expect("a share"));
    let (guillotine, stacked) = (no_rules.with_guillotine(true), no_rules.with_support(share));
    let rotating = no_rules.with_rotate(Rotate::Any);
    let (rectangles, boxes) = (uniform(LONG_RUN_ITEMS, [500; 2]), uniform(LONG_RUN_ITEMS, [50; 3]));
    let (small_rectangles, equal) =
        (uniform(LONG_RUN_ITEMS, [100; 2]), stream(LONG_RUN_ITEMS, |_| [70, 30]));
    let mut random = Rng::with_seed(3);
    let with_load_limits: Vec<_> =
        boxes.iter().map(|item| item.with_max_load(100 * random.u64(..6))).collect();
    let equal_strong_boxes =
        vec![Item::new([10; 3]).with_weight(1).with_max_load(1000); LONG_RUN_ITEMS];
    let rows: [(&str, Vec<Stock>, Rules, &[Item]); 12] = [
        ("2D none", random_stock([1000; 2], 1), no_rules, &rectangles),
        ("2D guillotine", random_stock([1000; 2], 1), guillotine, &rectangles),
        (
            "2D guillotine, 400 items a bin",
            random_stock([1000; 2], 1),
            guillotine,
            &small_rectangles,
        ),
        (
            "2D guillotine, all in one bin",
            random_stock([60_000; 2], 1),
            guillotine,
            &small_rectangles,
        ),
        ("2D guillotine, all equal", random_stock([1000; 2], 1), guillotine, &equal),
        ("2D stock of 5", random_stock([1000; 2], 5), no_rules, &rectangles),
        (
            "2D stock of 64, guillotine, rotate any",
            random_stock([1000; 2], 64),
            rotating.with_guillotine(true),
            &rectangles,
        ),
        ("3D stock of 5", random_stock([100; 3], 5), no_rules, &boxes),
        ("3D stock of 64, rotate any", random_stock([100; 3], 64), rotating, &boxes),
        ("3D support", random_stock([100; 3], 1), stacked, &boxes),
        ("3D support, max_load", random_stock([100; 3], 1), stacked, &with_load_limits),
        (
            "3D support, max_load, 100 equal layers",
            random_stock([100, 100, 1000], 1),
            stacked,
            &equal_strong_boxes,
        ),
    ];
    start_table(
        "Cuts, stock and loads",
        "rules | µs an item, 100,000 | µs an item, 1,000,000 | ratio | fill",
    );
    for (name, stock, rules, items) in rows {
        let new_packer = || match &stock[..] {
            [only] => Packer::new(bins_config(only.size()).with_rules(rules)),
            several => Packer::with_stock(several, rules),
        };
        let (short_run, _) = time_items(new_packer()?, &items[..LONG_RUN_ITEMS / 10]);
        let (long_run, stats) = time_items(new_packer()?, items);
        println!(
            "| {name} | {short_run:.1} | {long_run:.1} | {:.2} | {:.3} |",
            long_run / short_run,
            stats.fill
        );
    }
    Ok(())
}

/// Returns a stock of `largest` and of random sizes whose sides are at least half as long.
fn random_stock<const N: usize>(largest: [u64; N], count: usize) -> Vec<Stock>
where
    Sides: From<[u64; N]>,
{
    let mut random = Rng::with_seed(4);
    let others = (1..count).map(|_| largest.map(|side| random.u64(side / 2..=side)));
    std::iter::once(largest).chain(others).map(Stock::new).collect()
}
