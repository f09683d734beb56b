//! What the two benchmarks of the packers share.

#[path = "../../src/check/mod.rs"]
#[allow(dead_code, unused_imports, reason = "its own tests are not run here")]
mod check;
pub mod peers;

use check::{Checker, Placed, Setup, Turning};
use fastrand::Rng;
use packline::packing::{Config, Container, Item, Placement, Rotate, Rules, Sides};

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

/// Has the independent checker judge a packing.
pub fn verify(config: &Config, log: &[(Item, Placement)]) -> Outcome<()> {
    let Rules { rotate, gap, max_weight, max_bins, support, .. } = config.rules;
    let (container, strip) = match config.container {
        Container::Bins(sides) => (sides, false),
        Container::Strip { base: [x, y], max_height } => ([x, y, max_height].into(), true),
        other => panic!("the checker does not know {other:?}"),
    };
    let support = support.map(|share| (share.numerator(), share.denominator()));
    let mut checker =
        Checker::new(Setup { container: &container, strip, gap, max_weight, max_bins, support });
    let turning = match rotate {
        Rotate::None => Turning::None,
        Rotate::Upright => Turning::Upright,
        Rotate::Any => Turning::Any,
    };
    for (Item { size: given, weight, .. }, Placement { bin, position, size, .. }) in log {
        checker.add(&Placed { given, turning, weight: *weight, bin: *bin, position, size })?;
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
