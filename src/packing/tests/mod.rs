//! Tests of the packers as a whole. Every random one is seeded.

mod cases;
mod guard;
mod proofs;
mod random;
mod refusals;
mod reopening;
mod rules;

use super::{Config, Container, Fraction, Item, Packer, Placement, Rotate, Rules, Sides};
use crate::check::{Checker, Placed, Setup, Turning};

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
    Config { rules, ..config }
}

fn turning(config: Config, rotate: Rotate) -> Config {
    ruled(config, Rules { rotate, ..config.rules })
}

/// Places every item, and has the checker judge the result.
fn pack(config: Config, items: impl IntoIterator<Item = Item>) -> (Packer, Log) {
    let mut packer = Packer::new(config).unwrap();
    let log: Log = items.into_iter().map(|item| (item, packer.place(&item).unwrap())).collect();
    assert_valid(&config, &log);
    (packer, log)
}

fn assert_valid(config: &Config, log: &[(Item, Placement)]) {
    assert_eq!(verdict(config, log), Ok(()), "{config:?}");
}

fn verdict(config: &Config, log: &[(Item, Placement)]) -> Result<(), crate::check::Fault> {
    let Rules { rotate, gap, max_weight, max_bins, support } = config.rules;
    let room = config.container.room();
    let mut checker = Checker::new(Setup {
        container: &room[..config.container.axes()],
        strip: config.container.is_strip(),
        gap,
        max_weight,
        max_bins,
        support: support.map(|share: Fraction| (share.numerator(), share.denominator())),
    });
    for (item, Placement { bin, position, size, .. }) in log {
        let turning = match item.rotate.unwrap_or(rotate) {
            Rotate::None => Turning::None,
            Rotate::Upright => Turning::Upright,
            Rotate::Any => Turning::Any,
        };
        let (given, weight) = (&item.size, item.weight);
        checker.add(&Placed { given, turning, weight, bin: *bin, position, size })?;
    }
    checker.finish()
}
