//! Units of length and weight.

use std::fmt;

use packline_api::exact::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    /// The unit's symbol, then its other names.
    names: &'static [&'static str],
    measure: Measure,
    /// The unit's size in micrometres or in nanograms. A pixel has the size 1.
    size: u64,
}

/// What a unit measures. Only units of the same measure can be converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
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

    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name.trim_end_matches('.');
        let has_name =
            |unit: &&Self| unit.names.iter().any(|known| known.eq_ignore_ascii_case(name));
        UNITS.iter().find(has_name).copied()
    }

    pub(crate) fn lengths() -> impl Iterator<Item = Self> {
        UNITS.into_iter().filter(|unit| unit.measure == Measure::Length)
    }

    pub(crate) fn size(self) -> f64 {
        self.size as f64
    }

    pub(crate) fn is_weight(self) -> bool {
        self.measure == Measure::Weight
    }

    /// Converts a number from this unit to another, if both measure the same thing.
    pub fn convert(self, number: Decimal, to: Self) -> Option<Decimal> {
        (self.measure == to.measure).then(|| number.scaled(self.size, to.size))
    }

    /// The unit to work in. Sheets that are sold in feet are cut in inches.
    pub fn working_unit(self) -> Self {
        if self == Self::FOOT { Self::INCH } else { self }
    }

    pub fn parse_length(name: &str) -> Result<Self, String> {
        Self::parse_among(name, |unit| unit.measure != Measure::Weight)
    }

    pub fn parse_weight(name: &str) -> Result<Self, String> {
        Self::parse_among(name, |unit| unit.measure == Measure::Weight)
    }

    fn parse_among(name: &str, is_allowed: fn(&Self) -> bool) -> Result<Self, String> {
        Self::named(name).filter(is_allowed).ok_or_else(|| {
            let symbols: Vec<_> =
                UNITS.into_iter().filter(is_allowed).map(|unit| unit.names[0]).collect();
            format!("use one of {}", symbols.join(", "))
        })
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names[0])
    }
}
