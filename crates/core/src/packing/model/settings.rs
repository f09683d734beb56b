//! A packer's settings, and their validation. Each rule validates itself.

use super::Container;
use crate::packing::config_error::check_range;
use crate::packing::rules::RuleSet;
use crate::packing::{Algorithm, ConfigError, Fraction, MAX_SIDE};

const MAX_M: u32 = 100;
const MAX_CLASSES: u32 = 1000;
const DEFAULT_P: Fraction = Fraction::of(4, 5);
/// It gives Harmonic a ratio of 1.6926, and no number of classes gives less than 1.6910.
const DEFAULT_CLASSES: u32 = 12;

const _: () = assert!(MAX_M + 2 <= MAX_CLASSES, "every m must leave a choice of classes");

/// [`Config`](crate::packing::Config) documents the fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub container: Container,
    pub algorithm: Algorithm,
    pub m: u32,
    pub p: Option<Fraction>,
    pub classes: Option<u32>,
    pub rules: RuleSet,
}

impl Settings {
    /// The default algorithm, with no promise and no rules.
    pub fn new(container: Container) -> Self {
        let (algorithm, rules) = Default::default();
        Self { container, algorithm, m: 1, p: None, classes: None, rules }
    }

    pub fn p_or_default(&self) -> Fraction {
        self.p.unwrap_or(DEFAULT_P)
    }

    pub fn classes_or_default(&self) -> u32 {
        self.classes.unwrap_or(DEFAULT_CLASSES.max(self.m + 2))
    }

    /// Checks every setting, and fills in the defaults that the algorithm uses.
    pub fn validated(self) -> Result<Self, ConfigError> {
        check_range("m", self.m, 1..=MAX_M)?;
        self.check_container()?;
        self.check_algorithm()?;
        self.rules.validate(&self.container, self.algorithm)?;
        Ok(Self {
            p: self.algorithm.has_level_ratio(&self.container).then(|| self.p_or_default()),
            classes: self.algorithm.uses_classes().then(|| self.classes_or_default()),
            ..self
        })
    }

    fn check_container(&self) -> Result<(), ConfigError> {
        let m = self.m;
        if m > 1 && self.rules.stock.is_some() {
            let complaint = format!("is {m}, but stock has no guarantee to improve: leave it out");
            return Err(ConfigError::new("m", complaint));
        }
        for (axis, &side) in self.container.max_sides().iter().enumerate() {
            let is_bounded = axis < self.container.bounded_axes();
            if !(1..=MAX_SIDE).contains(&side) {
                let (setting, is) =
                    if is_bounded { ("container", "has a side of") } else { ("max_height", "is") };
                let complaint = format!("{is} {side} grid steps: give 1 to {MAX_SIDE}");
                return Err(ConfigError::new(setting, complaint));
            }
            if is_bounded && side < u64::from(m) {
                let why = format!("no item can be 1/{m} of a side of {side} grid steps");
                let complaint = format!("is {m}, but {why}: lower m, or use a finer grid");
                return Err(ConfigError::new("m", complaint));
            }
        }
        Ok(())
    }

    fn check_algorithm(&self) -> Result<(), ConfigError> {
        let Self { algorithm, container, .. } = self;
        if !algorithm.packs(container) {
            let suitable = Algorithm::ALL.iter().filter(|other| other.packs(container));
            let names = suitable.map(|other| other.name()).collect::<Vec<_>>().join(", ");
            let complaint = format!("{algorithm} does not pack {container}: use one of {names}");
            return Err(ConfigError::new("algorithm", complaint));
        }
        let unused = |setting, value| {
            let why = format!("{algorithm} does not use it for {container}");
            Err(ConfigError::new(setting, format!("is {value}, but {why}: leave it out")))
        };
        if let Some(p) = self.p.filter(|_| !algorithm.has_level_ratio(container)) {
            return unused("p", p.to_string());
        }
        if let Some(classes) = self.classes.filter(|_| !algorithm.uses_classes()) {
            return unused("classes", classes.to_string());
        }
        check_range("p", self.p_or_default(), Fraction::of(1, 10)..=Fraction::of(99, 100))?;
        check_range("classes", self.classes_or_default(), self.m + 2..=MAX_CLASSES)
    }
}
