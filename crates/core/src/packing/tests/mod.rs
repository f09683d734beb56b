//! Tests of the packers as a whole. Every random test is seeded.
//!
//! Examples are written with `Config`, which is `Copy` and so shorter to write. Random settings are
//! `PackerSettings`, so that they can have a stock.

mod budget;
mod cases;
mod dynamic;
mod everyday;
mod guard;
mod guillotine;
mod long_lists;
mod max_load;
mod proofs;
mod random;
mod refusals;
mod reopening;
mod reorder;
mod rolls;
mod rules;
mod short_lists;
mod stock;
mod trims;

use super::{Config, Container, Item, Packer, PackerSettings, Placement, Rotate, Rules, Sides};
use crate::check::Violation;

/// The placed items with their placements, in the order of placing.
type Log = Vec<(Item, Placement)>;

fn sides(values: &[u64]) -> Sides {
    Sides::new(values).unwrap()
}

fn bins(container: &[u64]) -> Config {
    Config::new(Container::Bins(sides(container)))
}

fn strip(base: [u64; 2], max_height: u64) -> Config {
    Config::new(Container::Strip { base, max_height })
}

fn with_rules(config: Config, rules: Rules) -> Config {
    config.with_rules(rules)
}

fn with_rotate(config: Config, rotate: Rotate) -> Config {
    config.with_rules(config.rules.with_rotate(rotate))
}

fn new_packer(settings: impl Into<PackerSettings>) -> Packer {
    Packer::with_settings(settings.into()).unwrap()
}

/// Places every item, and checks the result.
fn pack(
    settings: impl Into<PackerSettings>,
    items: impl IntoIterator<Item = Item>,
) -> (Packer, Log) {
    let mut packer = new_packer(settings);
    let log: Log = items.into_iter().map(|item| (item, packer.place(&item).unwrap())).collect();
    assert_valid(&packer, &log);
    (packer, log)
}

/// Asserts that the independent checker accepts the placements, and that the packer's own data
/// structures are consistent.
fn assert_valid(packer: &Packer, log: &[(Item, Placement)]) {
    let settings = packer.settings();
    assert_eq!((run_checker(settings, log), packer.check()), (Ok(()), Ok(())), "{settings:?}");
}

/// What the packer minimises: the cost with a stock, and otherwise `used`.
fn objective(packer: &Packer) -> u64 {
    packer.stats().cost.unwrap_or(packer.stats().used)
}

fn run_checker(settings: &PackerSettings, log: &[(Item, Placement)]) -> Result<(), Violation> {
    let mut checker = settings.checker();
    log.iter().try_for_each(|(item, placement)| checker.add(&item.for_checker(placement)))?;
    checker.finish()
}
