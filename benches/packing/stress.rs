//! Streams meant to make `adaptive` slow, and the cost of the rules.

use fastrand::Rng;
use packline::packing::{Config, Container, Fraction, Item, MAX_SIDE, Rotate, Rules};

use crate::common::{BenchResult, start_table, stream, uniform, with_commas};
use crate::{bins_config, strip_config, time_packer};

const ITEMS: usize = 100_000;

/// Times each stream at two lengths. A quadratic cost would show as a ratio of 10.
pub fn hostile() -> BenchResult<()> {
    fn sliver<const N: usize>(random: &mut Rng) -> [u64; N] {
        let long = random.usize(..N);
        std::array::from_fn(|axis| random.u64(1..=if axis == long { 1_000_000 } else { 100 }))
    }
    let huge_strip = Config::new(Container::Strip { base: [100_000; 2], max_height: 1000 });
    let mut step = 0;
    let staircase = stream(ITEMS, |_| {
        step += 1;
        [step, ITEMS as u64 + 1 - step]
    });
    let just_over_half = |random: &mut Rng| random.u64(500_001..=500_100);
    // The two items of a pair are equal and together reach `max_weight`. So each pair opens a bin,
    // and would need a new search for a pattern.
    let mut pairs = uniform(ITEMS, [150; 3]);
    for pair in pairs.chunks_mut(2) {
        pair.fill(Item::new([0, 1, 2].map(|axis| 80 + pair[0].size[axis])).with_weight(1));
    }
    let two_items_per_bin = Rules::default().with_rotate(Rotate::Any).with_max_weight(2);
    start_table(
        "Hostile streams",
        "stream | µs an item, 10,000 | µs an item, 100,000 | ratio | used",
    );
    for (name, config, items) in [
        ("1D tiny, in one bin", bins_config([MAX_SIDE]), uniform(ITEMS, [1000])),
        (
            "1D each needs a new bin",
            bins_config([1_000_000]),
            stream(ITEMS, |r| [just_over_half(r)]),
        ),
        ("2D tiny, in one bin", bins_config([MAX_SIDE; 2]), uniform(ITEMS, [100; 2])),
        ("2D small, filling one bin", bins_config([17_000; 2]), uniform(ITEMS, [100; 2])),
        ("2D slivers", bins_config([1_000_000; 2]), stream(ITEMS, sliver::<2>)),
        ("2D a staircase", bins_config([100_000_000; 2]), staircase),
        ("2D all equal", bins_config([1000; 2]), stream(ITEMS, |_| [7, 3])),
        (
            "2D each needs a new bin",
            bins_config([1_000_000; 2]),
            stream(ITEMS, |r| [just_over_half(r); 2]),
        ),
        ("3D tiny, in one bin", bins_config([MAX_SIDE; 3]), uniform(ITEMS, [100; 3])),
        ("3D small, filling one bin", bins_config([2600; 3]), uniform(ITEMS, [100; 3])),
        ("3D slivers", bins_config([1_000_000; 3]), stream(ITEMS, sliver::<3>)),
        ("3D all equal", bins_config([1000; 3]), stream(ITEMS, |_| [7, 3, 11])),
        (
            "3D each needs a new bin",
            bins_config([1_000_000; 3]),
            stream(ITEMS, |r| [just_over_half(r); 3]),
        ),
        ("3D equal pairs, a bin each", bins_config([1000; 3]).with_rules(two_items_per_bin), pairs),
        ("strip, tiny on a wide base", huge_strip, uniform(ITEMS, [100, 100, 1000])),
        (
            "strip, each needs a new level",
            strip_config(),
            stream(ITEMS, |r| [17, 17, r.u64(1..=1000)]),
        ),
    ] {
        let (short_run, _) = time_packer(config, &items[..ITEMS / 10])?;
        let (long_run, stats) = time_packer(config, &items)?;
        println!(
            "| {name} | {short_run:.1} | {long_run:.1} | {:.1} | {} |",
            long_run / short_run,
            with_commas(stats.used)
        );
    }
    Ok(())
}

/// Times each rule. Each `max_bins` is reached about halfway, so that many of the items are
/// refused.
pub fn rules() -> BenchResult<()> {
    let no_rules = Rules::default();
    let (support, max_weight) = (Fraction::new(3, 4).expect("a share"), 2000);
    let all_rules = no_rules.with_rotate(Rotate::Any).with_gap(1).with_max_bins(1300);
    let all_rules = all_rules.with_max_weight(max_weight).with_support(support);
    let sheets = (bins_config([1000; 2]), uniform(ITEMS, [500; 2]));
    let atlas = (bins_config([12_000; 2]), uniform(ITEMS, [100; 2]));
    let boxes = (bins_config([100; 3]), uniform(ITEMS, [50; 3]));
    let small_boxes = (bins_config([2000; 3]), uniform(ITEMS, [100; 3]));
    let rows = [
        ("2D none", &sheets, no_rules),
        ("2D rotate any", &sheets, no_rules.with_rotate(Rotate::Any)),
        ("2D gap", &sheets, no_rules.with_gap(3)),
        ("2D max_weight", &sheets, no_rules.with_max_weight(700)),
        ("2D max_bins", &sheets, no_rules.with_max_bins(3000)),
        ("2D max_bins 1, small items", &atlas, no_rules.with_max_bins(1)),
        ("3D none", &boxes, no_rules),
        ("3D rotate any", &boxes, no_rules.with_rotate(Rotate::Any)),
        ("3D gap", &boxes, no_rules.with_gap(1)),
        ("3D max_weight", &boxes, no_rules.with_max_weight(max_weight)),
        ("3D max_bins", &boxes, no_rules.with_max_bins(900)),
        ("3D max_bins 1, small items", &small_boxes, no_rules.with_max_bins(1)),
        ("3D support", &boxes, no_rules.with_support(support)),
        ("3D support, small items", &small_boxes, no_rules.with_support(support)),
        ("3D all five", &boxes, all_rules),
    ];
    start_table("Rules", "100,000 items | µs an item | placed | bins | fill");
    for (name, (config, items), rules) in rows {
        let (micros, stats) = time_packer(config.with_rules(rules), items)?;
        let (placed, used) = (with_commas(stats.items), with_commas(stats.used));
        println!("| {name} | {micros:.1} | {placed} | {used} | {:.3} |", stats.fill);
    }
    Ok(())
}
