//! The settings of a packer that has no stock.

use super::{Algorithm, Container, Fraction, Rules};

/// The settings of a [`Packer`](super::Packer) that has no stock.
/// [`PackerSettings`](super::PackerSettings) has every setting, and converts from this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Config {
    /// See [`PackerSettings::container`](super::PackerSettings::container).
    pub container: Container,
    /// See [`PackerSettings::algorithm`](super::PackerSettings::algorithm).
    pub algorithm: Algorithm,
    /// See [`PackerSettings::m`](super::PackerSettings::m).
    pub m: u32,
    /// See [`PackerSettings::p`](super::PackerSettings::p).
    pub p: Option<Fraction>,
    /// See [`PackerSettings::classes`](super::PackerSettings::classes).
    pub classes: Option<u32>,
    /// See [`PackerSettings::rules`](super::PackerSettings::rules).
    pub rules: Rules,
}

impl Config {
    /// The default algorithm for `container`, with no rules and with `m = 1`, which allows any item
    /// that fits.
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
