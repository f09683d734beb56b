//! Long lists of lengths, beside best fit on the sorted list.

use std::time::Instant;

use fastrand::Rng;
use packline::packing::{Algorithm, Config, Container, Item, Packer};

use crate::common::{BenchResult, by_volume, start_table, stream, with_commas};

pub const FLAG: &str = "--lengths";

/// Each family's name, its bin, and how a length is drawn.
type Family = (&'static str, u64, fn(&mut Rng) -> u64);

const FAMILIES: [Family; 7] = [
    ("1 to 4,096", 4096, |random| random.u64(1..=4096)),
    ("mostly short, of 4,096", 4096, |random| {
        (1 << random.u32(4..12)) + random.u64(..1 << 11) % (1 << random.u32(4..12))
    }),
    ("1,000 to 2,000, of 4,096", 4096, |random| random.u64(1000..=2000)),
    ("20 to 100, of 150", 150, |random| random.u64(20..=100)),
    ("250 to 500, of 1,000", 1000, |random| random.u64(250..=500)),
    ("six lengths, of 6,000", 6000, |random| [450, 720, 1130, 1780, 2210, 2900][random.usize(..6)]),
    ("100,000 to 700,000, of a million", 1_000_000, |random| random.u64(100_000..=700_000)),
];

pub fn report(count: usize) -> BenchResult<()> {
    start_table(
        &format!("{} lengths", with_commas(count as u64)),
        "Lengths | Sorted, best fit | s | `reorder` | s | Lower bound",
    );
    for (name, bin, draw) in FAMILIES {
        let items: Vec<_> = stream(count, |random| [draw(random)])
            .iter()
            .map(|item| Item::new(item.size))
            .collect();
        let config = Config::new(Container::Bins([bin].into()));
        let (mut simple, start) =
            (Packer::new(config.with_algorithm(Algorithm::BestFit))?, Instant::now());
        by_volume(&items).iter().try_for_each(|item| simple.place(item).map(drop))?;
        let simple_seconds = start.elapsed().as_secs_f64();
        let (mut packer, start) = (Packer::new(config)?, Instant::now());
        packer.reorder(&items);
        let (seconds, stats) = (start.elapsed().as_secs_f64(), packer.stats());
        let [simple, used, bound] =
            [simple.stats().used, stats.used, stats.lower_bound].map(with_commas);
        println!("| {name} | {simple} | {simple_seconds:.2} | {used} | {seconds:.2} | {bound} |");
    }
    Ok(())
}
