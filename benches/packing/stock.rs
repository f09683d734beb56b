//! The cost of saw cuts, several sizes of bin and load limits, as a session grows.

use fastrand::Rng;
use packline::packing::{Fraction, Item, Packer, Rotate, Rules, Sides, Stock};

use crate::common::{Outcome, stream, table, uniform};
use crate::{bins, time_items};

const MANY: usize = 1_000_000;

pub fn measure() -> Outcome<()> {
    let (none, share) = (Rules::default(), Fraction::new(3, 4).expect("a share"));
    let (sawn, stacked) = (none.with_guillotine(true), none.with_support(share));
    let turning = none.with_rotate(Rotate::Any);
    let (sheets, rooms) = (uniform(MANY, [500; 2]), uniform(MANY, [50; 3]));
    let (labels, equal) = (uniform(MANY, [100; 2]), stream(MANY, |_| [70, 30]));
    let mut random = Rng::with_seed(3);
    let limited: Vec<_> =
        rooms.iter().map(|item| item.with_max_load(100 * random.u64(..6))).collect();
    let stable = vec![Item::new([10; 3]).with_weight(1).with_max_load(1000); MANY];
    let rows: [(&str, Vec<Stock>, Rules, &[Item]); 12] = [
        ("2D none", sizes([1000; 2], 1), none, &sheets),
        ("2D guillotine", sizes([1000; 2], 1), sawn, &sheets),
        ("2D guillotine, 400 items a bin", sizes([1000; 2], 1), sawn, &labels),
        ("2D guillotine, all in one bin", sizes([60_000; 2], 1), sawn, &labels),
        ("2D guillotine, all equal", sizes([1000; 2], 1), sawn, &equal),
        ("2D stock of 5", sizes([1000; 2], 5), none, &sheets),
        (
            "2D stock of 64, guillotine, rotate any",
            sizes([1000; 2], 64),
            turning.with_guillotine(true),
            &sheets,
        ),
        ("3D stock of 5", sizes([100; 3], 5), none, &rooms),
        ("3D stock of 64, rotate any", sizes([100; 3], 64), turning, &rooms),
        ("3D support", sizes([100; 3], 1), stacked, &rooms),
        ("3D support, max_load", sizes([100; 3], 1), stacked, &limited),
        ("3D support, max_load, 100 equal layers", sizes([100, 100, 1000], 1), stacked, &stable),
    ];
    table(
        "Cuts, stock and loads",
        "rules | µs an item, 100,000 | µs an item, 1,000,000 | ratio | fill",
    );
    for (name, stock, rules, items) in rows {
        let packer = || match &stock[..] {
            [only] => Packer::new(bins(only.size()).with_rules(rules)),
            several => Packer::with_stock(several, rules),
        };
        let (few, _) = time_items(packer()?, &items[..MANY / 10]);
        let (many, stats) = time_items(packer()?, items);
        println!("| {name} | {few:.1} | {many:.1} | {:.2} | {:.3} |", many / few, stats.fill);
    }
    Ok(())
}

/// `largest`, and others with sides of at least half of its.
fn sizes<const N: usize>(largest: [u64; N], count: usize) -> Vec<Stock>
where
    Sides: From<[u64; N]>,
{
    let mut random = Rng::with_seed(4);
    let others = (1..count).map(|_| largest.map(|side| random.u64(side / 2..=side)));
    std::iter::once(largest).chain(others).map(Stock::new).collect()
}
