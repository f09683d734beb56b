//! A packer's settings as the library's users give them.

use super::Rules;
use crate::packing::{Algorithm, Fraction, Sides, model};

/// What items are packed into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Container {
    /// Equal bins of one, two or three sides. The aim is few bins.
    Bins(Sides),
    /// One container for boxes, open at the top. The aim is a low height.
    Strip {
        /// The sides of its floor.
        base: [u64; 2],
        /// The tallest item that it takes.
        max_height: u64,
    },
}

/// The settings of a [`Packer`](super::Packer).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Config {
    /// What items are packed into.
    pub container: Container,
    /// What packs them.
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

impl Algorithm {
    /// Whether it packs this kind of container.
    pub fn suits(self, container: &Container) -> bool {
        self.packs(&(*container).into())
    }

    /// Whether it reads [`Config::p`] for this container.
    pub fn uses_p(self, container: &Container) -> bool {
        self.has_level_ratio(&(*container).into())
    }
}

impl From<Container> for model::Container {
    fn from(container: Container) -> Self {
        match container {
            Container::Bins(sides) => Self::Bins(sides),
            Container::Strip { base, max_height } => Self::Strip { base, max_height },
        }
    }
}

impl From<Config> for model::Settings {
    fn from(Config { container, algorithm, m, p, classes, rules }: Config) -> Self {
        Self { container: container.into(), algorithm, m, p, classes, rules: rules.into() }
    }
}
