//! What the benchmarks of the packers share.

pub mod peers;

use std::cmp::Reverse;

use fastrand::Rng;
use packline::packing::{Item, Packer, Placement, Sides};

pub type BenchResult<T> = Result<T, Box<dyn std::error::Error>>;

/// The arguments after `--`, or `None` if this is `cargo test` and not `cargo bench`.
pub fn arguments() -> Option<Vec<String>> {
    let (bench_flags, arguments): (Vec<_>, _) =
        std::env::args().skip(1).partition(|word| word == "--bench");
    (!bench_flags.is_empty()).then_some(arguments)
}

/// Returns `count` items with the sizes that `draw_size` draws, and weights from 1 to 100. The
/// seeds are fixed.
pub fn stream<const N: usize>(
    count: usize,
    mut draw_size: impl FnMut(&mut Rng) -> [u64; N],
) -> Vec<Item>
where
    Sides: From<[u64; N]>,
{
    let (mut size_rng, mut weight_rng) = (Rng::with_seed(1), Rng::with_seed(2));
    let item = |_| Item::new(draw_size(&mut size_rng)).with_weight(weight_rng.u64(1..=100));
    (0..count).map(item).collect()
}

/// Returns items whose sides are each uniform from 1 to the matching side of `max_size`.
pub fn uniform<const N: usize>(count: usize, max_size: [u64; N]) -> Vec<Item>
where
    Sides: From<[u64; N]>,
{
    stream(count, |random| max_size.map(|max_side| random.u64(1..=max_side)))
}

/// Sorts the items by volume, the largest first, as a person would.
#[allow(dead_code, reason = "not every benchmark sorts")]
pub fn by_volume(items: &[Item]) -> Vec<Item> {
    let mut sorted = items.to_vec();
    sorted.sort_by_key(|item| {
        Reverse(item.size.iter().map(|&side| u128::from(side)).product::<u128>())
    });
    sorted
}

/// Checks the placements of `packer` with the independent checker.
pub fn verify(packer: &Packer, log: &[(Item, Placement)]) -> BenchResult<()> {
    let mut checker = packer.settings().checker();
    for (item, placement) in log {
        checker.add(&item.for_checker(placement))?;
    }
    Ok(checker.finish()?)
}

/// Starts a Markdown table. `columns` are separated by ` | `.
pub fn start_table(title: &str, columns: &str) {
    println!(
        "\n### {title}\n\n| {columns} |\n|---|{}",
        "--:|".repeat(columns.matches('|').count())
    );
}

/// Formats a number with commas between the thousands.
pub fn with_commas(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", with_commas(thousands), number % 1000),
    }
}
