//! Units of length and weight, and keeping a file's numbers in one of them.

use std::fmt;

use packline_api::exact::Decimal;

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
        unit(&["in", "inch", "inches", "\"", "″", "”", "''", "zoll"], Length, 25_400),
        unit(&["ft", "foot", "feet", "'", "′", "’"], Length, 304_800),
        unit(&["px", "pixels"], Pixels, 1),
        unit(&["g", "grams"], Weight, 1_000_000_000),
        unit(&["kg", "kgs", "kilograms"], Weight, 1_000_000_000_000),
        unit(&["t", "tonnes"], Weight, 1_000_000_000_000_000),
        unit(&["oz", "ounces"], Weight, 28_349_523_125),
        unit(&["lb", "lbs", "pounds"], Weight, 453_592_370_000),
    ]
};

impl Unit {
    pub const INCH: Self = UNITS[4];
    pub const FOOT: Self = UNITS[5];

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.trim_end_matches('.');
        UNITS
            .into_iter()
            .find(|unit| unit.names.iter().any(|known| known.eq_ignore_ascii_case(name)))
    }

    pub(super) fn is_weight(self) -> bool {
        self.measure == Measure::Weight
    }

    /// A number of this unit in another, if both measure the same thing.
    pub fn convert(self, number: Decimal, to: Self) -> Option<Decimal> {
        (self.measure == to.measure).then(|| number.scaled(self.size, to.size))
    }

    /// The unit to work in. Sheets that are sold in feet are cut in inches.
    pub fn for_working(self) -> Self {
        if self == Self::FOOT { Self::INCH } else { self }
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
    /// Whether feet are turned into inches, as they are in a file that has both.
    pub has_inches: bool,
}

impl Scale {
    /// `seen` is a unit that the file must agree with, if there is no `target`.
    pub fn new(flag: &'static str, target: Option<Unit>, seen: Option<Unit>) -> Self {
        Self { flag, target, first_seen: seen, has_inches: seen == Some(Unit::INCH) }
    }

    /// The unit of the converted numbers, if any was named.
    pub fn unit(&self) -> Option<Unit> {
        self.target.or(self.first_seen)
    }

    /// The number in the target unit. Without a target, all must be in the same unit already.
    pub fn convert(&mut self, number: Decimal, unit: Option<Unit>) -> Result<Decimal, String> {
        let Some(unit) = unit else { return Ok(number) };
        self.has_inches |= unit == Unit::INCH;
        let working = if self.has_inches { unit.for_working() } else { unit };
        let first = *self.first_seen.get_or_insert(working);
        if self.target.is_none() && first != working {
            return Err(format!(
                "is in {unit} and others are in {first}: say which unit the container is in, as in `{} {first}`",
                self.flag
            ));
        }
        let target = self.target.unwrap_or(working);
        if unit == target {
            return Ok(number);
        }
        let converted = unit.convert(number, target);
        converted
            .ok_or_else(|| format!("is in {unit}, which {} cannot convert to {target}", self.flag))
    }
}
