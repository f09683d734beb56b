//! A packer's settings, and their validation.

use super::geometry::Triple;
use super::{Algorithm, Fraction, MAX_SIDE, MAX_WEIGHT, Rotate, Rules, Sides};

const MAX_M: u32 = 100;
const MAX_CLASSES: u32 = 1000;
const DEFAULT_P: Fraction = Fraction::of(4, 5);

/// What items are packed into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Container {
    /// Equal bins of one, two or three sides. The aim is few bins.
    Bins(Sides),
    /// One container for boxes, with no lid. The aim is a low top.
    Strip {
        /// The sides of its floor.
        base: [u64; 2],
        /// The tallest item that it takes.
        max_height: u64,
    },
}

impl Container {
    /// The sides of the largest item that fits.
    fn sides(&self) -> Sides {
        match *self {
            Self::Bins(sides) => sides,
            Self::Strip { base: [x, y], max_height } => [x, y, max_height].into(),
        }
    }

    pub(super) fn room(&self) -> Triple {
        self.sides().padded(1)
    }

    /// How many sides an item has.
    pub(super) fn axes(&self) -> usize {
        self.sides().len()
    }

    /// How many axes have a wall at both ends. The `1/m` promise is about those.
    pub(super) fn walled_axes(&self) -> usize {
        if self.is_strip() { 2 } else { self.axes() }
    }

    pub(super) fn is_strip(&self) -> bool {
        matches!(self, Self::Strip { .. })
    }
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
    /// strip, of the base's). A larger `m` buys a better guarantee.
    pub m: u32,
    /// The ratio of one level height to the next, from 0.1 to 0.99. The default is 0.8.
    pub p: Option<Fraction>,
    /// Harmonic's number of classes, from `m + 2` to 1000. The default is 12, or `m + 2` if more.
    pub classes: Option<u32>,
    /// The rules that every placement keeps.
    pub rules: Rules,
}

/// A setting that is out of range, or that the algorithm or the container cannot honour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{setting} {complaint}")]
pub struct ConfigError {
    setting: &'static str,
    complaint: String,
}

impl ConfigError {
    /// The name of the setting at fault, such as `"m"` or `"max_weight"`.
    pub fn setting(&self) -> &'static str {
        self.setting
    }
}

fn refuse(setting: &'static str, complaint: String) -> Result<(), ConfigError> {
    Err(ConfigError { setting, complaint })
}

fn within<T>(setting: &'static str, value: Option<T>, least: T, most: T) -> Result<(), ConfigError>
where
    T: Ord + std::fmt::Display,
{
    match value {
        Some(value) if value < least || value > most => {
            refuse(setting, format!("is {value}: give a value from {least} to {most}"))
        }
        _ => Ok(()),
    }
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

    pub(super) fn p_or_default(&self) -> Fraction {
        self.p.unwrap_or(DEFAULT_P)
    }

    pub(super) fn classes_or_default(&self) -> u32 {
        self.classes.unwrap_or(12.max(self.m + 2))
    }

    /// Checks every setting, and fills in the defaults that the algorithm uses.
    pub(super) fn validated(self) -> Result<Self, ConfigError> {
        within("m", Some(self.m), 1, MAX_M)?;
        self.check_container()?;
        self.check_algorithm()?;
        self.check_rules()?;
        Ok(Self {
            p: self.algorithm.uses_p(&self.container).then(|| self.p_or_default()),
            classes: self.algorithm.uses_classes().then(|| self.classes_or_default()),
            ..self
        })
    }

    fn check_container(&self) -> Result<(), ConfigError> {
        let m = self.m;
        for (axis, &side) in self.container.sides().iter().enumerate() {
            let walled = axis < self.container.walled_axes();
            if !(1..=MAX_SIDE).contains(&side) {
                let (setting, is) =
                    if walled { ("container", "has a side of") } else { ("max_height", "is") };
                return refuse(setting, format!("{is} {side} grid steps: give 1 to {MAX_SIDE}"));
            }
            if walled && side < u64::from(m) {
                let why = format!("no item can be 1/{m} of a side of {side} grid steps");
                return refuse("m", format!("is {m}, but {why}: lower m, or use a finer grid"));
            }
        }
        Ok(())
    }

    fn check_algorithm(&self) -> Result<(), ConfigError> {
        let (algorithm, kind) = (self.algorithm, self.kind());
        if !algorithm.suits(&self.container) {
            let suitable = Algorithm::ALL.iter().filter(|other| other.suits(&self.container));
            let names = suitable.map(|other| other.name()).collect::<Vec<_>>().join(", ");
            let complaint = format!("{algorithm} does not pack {kind}: use one of {names}");
            return refuse("algorithm", complaint);
        }
        let unused =
            |value| format!("is {value}, but {algorithm} does not use it for {kind}: leave it out");
        if let Some(p) = self.p.filter(|_| !algorithm.uses_p(&self.container)) {
            return refuse("p", unused(p.to_string()));
        }
        if let Some(classes) = self.classes.filter(|_| !algorithm.uses_classes()) {
            return refuse("classes", unused(classes.to_string()));
        }
        within("p", self.p, Fraction::of(1, 10), Fraction::of(99, 100))?;
        within("classes", self.classes, self.m + 2, MAX_CLASSES)
    }

    fn check_rules(&self) -> Result<(), ConfigError> {
        let Rules { rotate, gap, max_weight, max_bins, support } = self.rules;
        let (axes, bins) = (self.container.axes(), !self.container.is_strip());
        // Each rule, whether it is set, and whether it has a meaning for this container.
        let rules = [
            ("rotate", rotate != Rotate::None, axes > 1),
            ("gap", gap > 0, true),
            ("max_weight", max_weight.is_some(), bins),
            ("max_bins", max_bins.is_some(), bins),
            ("support", support.is_some(), bins && axes == 3),
        ];
        for (rule, _, has_meaning) in rules.into_iter().filter(|&(_, set, _)| set) {
            if !has_meaning {
                return refuse(rule, format!("has no meaning for {}: leave it out", self.kind()));
            }
            if self.algorithm != Algorithm::Adaptive {
                let way_out = "use the algorithm adaptive, or leave the rule out";
                return refuse(rule, format!("is not honoured by {}: {way_out}", self.algorithm));
            }
        }
        if gap > MAX_SIDE {
            return refuse("gap", format!("is {gap} grid steps: give at most {MAX_SIDE}"));
        }
        within("max_weight", max_weight, 1, MAX_WEIGHT)?;
        within("max_bins", max_bins, 1, i64::MAX as u64)?;
        within("support", support, Fraction::of(0, 1), Fraction::of(1, 1))
    }

    fn kind(&self) -> String {
        match self.container {
            Container::Bins(sides) => format!("{}D bins", sides.len()),
            Container::Strip { .. } => "a strip".to_owned(),
        }
    }
}
