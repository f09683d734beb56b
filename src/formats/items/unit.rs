//! Units of length and weight, and keeping a file's numbers in one of them.

use std::fmt;

use crate::exact::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    /// Its symbol, then its other names.
    names: &'static [&'static str],
    measure: Measure,
    /// In micrometres, or in nanograms.
    size: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Measure {
    Length,
    Pixels,
    Weight,
}

const UNITS: [Unit; 12] = {
    use Measure::{Length, Pixels, Weight};
    const fn unit(names: &'static [&'static str], measure: Measure, size: u64) -> Unit {
        Unit { names, measure, size }
    }
    [
        unit(&["mm", "millimetres", "millimeters"], Length, 1_000),
        unit(&["cm", "centimetres", "centimeters"], Length, 10_000),
        unit(&["dm"], Length, 100_000),
        unit(&["m", "metres", "meters"], Length, 1_000_000),
        unit(&["in", "inch", "inches", "\"", "″"], Length, 25_400),
        unit(&["ft", "foot", "feet", "'", "′"], Length, 304_800),
        unit(&["px", "pixels"], Pixels, 1),
        unit(&["g", "grams"], Weight, 1_000_000_000),
        unit(&["kg", "kgs", "kilograms"], Weight, 1_000_000_000_000),
        unit(&["t", "tonnes"], Weight, 1_000_000_000_000_000),
        unit(&["oz", "ounces"], Weight, 28_349_523_125),
        unit(&["lb", "lbs", "pounds"], Weight, 453_592_370_000),
    ]
};

impl Unit {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.trim_end_matches('.');
        UNITS
            .into_iter()
            .find(|unit| unit.names.iter().any(|known| known.eq_ignore_ascii_case(name)))
    }

    pub fn of_length(name: &str) -> Result<Self, String> {
        Self::among(name, |unit| unit.measure != Measure::Weight)
    }

    pub fn of_weight(name: &str) -> Result<Self, String> {
        Self::among(name, |unit| unit.measure == Measure::Weight)
    }

    fn among(name: &str, suits: fn(&Self) -> bool) -> Result<Self, String> {
        Self::named(name).filter(suits).ok_or_else(|| {
            let symbols: Vec<_> =
                UNITS.into_iter().filter(suits).map(|unit| unit.names[0]).collect();
            format!("use one of {}", symbols.join(", "))
        })
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names[0])
    }
}

/// The one unit of a file's lengths, or of its weights.
pub struct Scale {
    /// The flag that sets `target`.
    flag: &'static str,
    target: Option<Unit>,
    first_seen: Option<Unit>,
}

impl Scale {
    pub fn new(flag: &'static str, target: Option<Unit>) -> Self {
        Self { flag, target, first_seen: None }
    }

    /// The number in the target unit. Without a target, all must be in the same unit already.
    pub fn convert(&mut self, number: Decimal, unit: Option<Unit>) -> Result<Decimal, String> {
        let Some(unit) = unit else { return Ok(number) };
        match (self.target, *self.first_seen.get_or_insert(unit)) {
            (Some(target), _) if target.measure == unit.measure => {
                Ok(number.scaled(unit.size, target.size))
            }
            (Some(target), _) => {
                Err(format!("is in {unit}, which {} cannot convert to {target}", self.flag))
            }
            (None, first) if first == unit => Ok(number),
            (None, first) => Err(format!(
                "is in {unit} and others are in {first}: say which unit the container is in, as in {} {first}",
                self.flag
            )),
        }
    }
}
