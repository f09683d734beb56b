//! Tests of the packers as a whole. Every random one is seeded.
//!
//! Examples are written with `Config`, which is `Copy` and so shorter to write. Random settings are
//! `PackerSettings`, so that they can have a stock.

mod budget;
mod cases;
mod everyday;
mod guard;
mod guillotine;
mod max_load;
mod proofs;
mod random;
mod refusals;
mod reopening;
mod reorder;
mod rules;
mod stock;

use super::{Config, Container, Item, Packer, PackerSettings, Placement, Rotate, Rules, Sides};
use crate::check::Violation;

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

fn ruled(config: Config, rules: Rules) -> Config {
    config.with_rules(rules)
}

fn rotating(config: Config, rotate: Rotate) -> Config {
    config.with_rules(config.rules.with_rotate(rotate))
}

fn empty(settings: impl Into<PackerSettings>) -> Packer {
    Packer::with_settings(settings.into()).unwrap()
}

/// Places every item, and checks the result.
fn pack(
    settings: impl Into<PackerSettings>,
    items: impl IntoIterator<Item = Item>,
) -> (Packer, Log) {
    let mut packer = empty(settings);
    let log: Log = items.into_iter().map(|item| (item, packer.place(&item).unwrap())).collect();
    assert_valid(&packer, &log);
    (packer, log)
}

/// The independent checker accepts the placements, and the packer's own structures are sound.
fn assert_valid(packer: &Packer, log: &[(Item, Placement)]) {
    let settings = packer.settings();
    assert_eq!((verdict(settings, log), packer.check()), (Ok(()), Ok(())), "{settings:?}");
}

/// What the packing aims to keep low, and what its lower bound is on.
fn objective(packer: &Packer) -> u64 {
    packer.stats().cost.unwrap_or(packer.stats().used)
}

fn verdict(settings: &PackerSettings, log: &[(Item, Placement)]) -> Result<(), Violation> {
    let mut checker = settings.checker();
    log.iter().try_for_each(|(item, placement)| checker.add(&item.for_checker(placement)))?;
    checker.finish()
}
