//! What the benchmarks of the packers share.

pub mod peers;

use std::cmp::Reverse;

use fastrand::Rng;
use packline::packing::{Item, Packer, Placement, Sides};

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The arguments after `--`, or `None` if this is `cargo test` and not `cargo bench`.
pub fn arguments() -> Option<Vec<String>> {
    let (marks, rest): (Vec<_>, _) = std::env::args().skip(1).partition(|word| word == "--bench");
    (!marks.is_empty()).then_some(rest)
}

/// `count` items with the sizes that `size` draws, and weights from 1 to 100. Always the same ones.
pub fn stream<const N: usize>(count: usize, mut size: impl FnMut(&mut Rng) -> [u64; N]) -> Vec<Item>
where
    Sides: From<[u64; N]>,
{
    let (mut sizes, mut weights) = (Rng::with_seed(1), Rng::with_seed(2));
    let item = |_| Item::new(size(&mut sizes)).with_weight(weights.u64(1..=100));
    (0..count).map(item).collect()
}

/// Items with each side uniform from 1 to that of `most`.
pub fn uniform<const N: usize>(count: usize, most: [u64; N]) -> Vec<Item>
where
    Sides: From<[u64; N]>,
{
    stream(count, |random| most.map(|most| random.u64(1..=most)))
}

/// The largest first, as a person would sort them.
#[allow(dead_code, reason = "not every benchmark sorts")]
pub fn by_volume(items: &[Item]) -> Vec<Item> {
    let mut sorted = items.to_vec();
    sorted.sort_by_key(|item| {
        Reverse(item.size.iter().map(|&side| u128::from(side)).product::<u128>())
    });
    sorted
}

/// Checks the placements of `packer` with the independent checker.
pub fn verify(packer: &Packer, log: &[(Item, Placement)]) -> Outcome<()> {
    let mut checker = packer.settings().checker();
    for (item, placement) in log {
        checker.add(&item.for_checker(placement))?;
    }
    Ok(checker.finish()?)
}

/// Starts a Markdown table. `columns` are separated by ` | `.
pub fn table(title: &str, columns: &str) {
    println!(
        "\n### {title}\n\n| {columns} |\n|---|{}",
        "--:|".repeat(columns.matches('|').count())
    );
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
