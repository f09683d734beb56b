//! What the benchmarks of the packers share.

pub mod peers;

use std::cmp::Reverse;
use std::mem::take;

use fastrand::Rng;
use packline::packing::{Config, Container, Item, Placement, Rotate, Rules, Sides, Stock};
use packline_core::check::{self, Checker, Placed, Rotation};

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

/// Checks a packing with the independent checker.
#[allow(dead_code, reason = "instances are checked with their stock")]
pub fn verify(config: &Config, log: &[(Item, Placement)]) -> Outcome<()> {
    verify_with_stock(config, &[], log)
}

/// The same, for a packer that may have a `stock`.
pub fn verify_with_stock(
    config: &Config,
    stock: &[Stock],
    log: &[(Item, Placement)],
) -> Outcome<()> {
    let (container, is_strip) = match config.container {
        Container::Bins(sides) => (sides, false),
        Container::Strip { base: [x, y], max_height } => ([x, y, max_height].into(), true),
        other => return Err(format!("the checker is not told of {other:?}").into()),
    };
    let mut checker = Checker::new(&container, is_strip, checker_rules(config.rules, stock)?);
    for (item, placement) in log {
        checker.add(&Placed {
            given: &item.size,
            rotation: item.rotate.map(rotation),
            weight: item.weight,
            max_load: item.max_load,
            bin: placement.bin,
            stock: placement.stock.map(usize::from),
            position: &placement.position,
            size: &placement.size,
        })?;
    }
    Ok(checker.finish()?)
}

/// Outside the crate no pattern can list every field of `Rules`. So this takes out the rules that it
/// knows, and fails if any is left.
fn checker_rules(mut rules: Rules, stock: &[Stock]) -> Outcome<check::Rules> {
    let size = |each: &Stock| check::Stock { size: each.size().to_vec(), count: each.count() };
    let known = check::Rules {
        rotation: rotation(take(&mut rules.rotate)),
        gap: take(&mut rules.gap),
        max_weight: rules.max_weight.take(),
        max_bins: rules.max_bins.take(),
        support: rules.support.take().map(|share| (share.numerator(), share.denominator())),
        guillotine: take(&mut rules.guillotine),
        stock: stock.iter().map(size).collect(),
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
