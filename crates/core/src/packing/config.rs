//! The settings of a packer that has no stock.

use super::{Algorithm, Container, Fraction, Rules};

/// The settings of a [`Packer`](super::Packer) that has no stock.
/// [`PackerSettings`](super::PackerSettings) has every setting, and converts from this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Config {
    /// What items are packed into.
    pub container: Container,
    /// The algorithm that packs the items.
    pub algorithm: Algorithm,
    /// The promise, from 1 to 100, that no side of an item is over `1/m` of the container's (in a
    /// strip, of the base's). A larger `m` gives a better guarantee.
    pub m: u32,
    /// The ratio of one level height to the next, from 0.1 to 0.99. The default is 0.8.
    pub p: Option<Fraction>,
    /// Harmonic's number of classes, from `m + 2` to 1000. The default is 12, or `m + 2` if more.
    pub classes: Option<u32>,
    /// The rules that every placement keeps.
    pub rules: Rules,
}

impl Config {
    /// The default algorithm for `container`, with no promise and no rules.
    pub fn new(container: Container) -> Self {
        let (algorithm, rules) = Default::default();
        Self { container, algorithm, m: 1, p: None, classes: None, rules }
    }

    /// Sets [`algorithm`](Self::algorithm).
    #[must_use]
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Sets [`m`](Self::m).
    #[must_use]
    pub fn with_m(self, m: u32) -> Self {
        Self { m, ..self }
    }

    /// Sets [`rules`](Self::rules).
    #[must_use]
    pub fn with_rules(self, rules: Rules) -> Self {
        Self { rules, ..self }
    }
}
