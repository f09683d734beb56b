//! What the benchmarks of the packers share.

#[path = "../../src/check/mod.rs"]
#[allow(dead_code, unused_imports, reason = "its own tests are not run here")]
mod check;
pub mod peers;

use std::mem::take;

use check::{Checker, Placed, Rotation};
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

/// Checks a packing with the independent checker.
pub fn verify(config: &Config, log: &[(Item, Placement)]) -> Outcome<()> {
    let (container, is_strip) = match config.container {
        Container::Bins(sides) => (sides, false),
        Container::Strip { base: [x, y], max_height } => ([x, y, max_height].into(), true),
        other => return Err(format!("the checker is not told of {other:?}").into()),
    };
    let mut checker = Checker::new(&container, is_strip, checker_rules(config.rules)?);
    for (Item { size: given, weight, rotate, .. }, Placement { bin, position, size, .. }) in log {
        let rotation = rotate.map(rotation);
        checker.add(&Placed { given, rotation, weight: *weight, bin: *bin, position, size })?;
    }
    Ok(checker.finish()?)
}

/// Outside the crate no pattern can list every field of `Rules`. So this takes out the rules that it
/// knows, and fails if any is left.
#[allow(clippy::needless_update, reason = "the checker may have a rule that the library lacks")]
fn checker_rules(mut rules: Rules) -> Outcome<check::Rules> {
    let known = check::Rules {
        rotation: rotation(take(&mut rules.rotate)),
        gap: take(&mut rules.gap),
        max_weight: rules.max_weight.take(),
        max_bins: rules.max_bins.take(),
        support: rules.support.take().map(|share| (share.numerator(), share.denominator())),
        ..check::Rules::default()
    };
    if rules != Rules::default() {
        return Err(format!("the checker is not told of {rules:?}").into());
    }
    Ok(known)
}

fn rotation(rotate: Rotate) -> Rotation {
    match rotate {
        Rotate::None => Rotation::None,
        Rotate::Upright => Rotation::Upright,
        Rotate::Any => Rotation::Any,
    }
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
