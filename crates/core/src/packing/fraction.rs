//! Exact ratios.

use std::cmp::Ordering;
use std::fmt;

/// An exact non-negative fraction, kept in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    numerator: u64,
    denominator: u64,
}

impl Fraction {
    /// Returns `numerator / denominator`, or `None` if the denominator is 0.
    pub const fn new(numerator: u64, denominator: u64) -> Option<Self> {
        if denominator == 0 { None } else { Some(Self::of(numerator, denominator)) }
    }

    /// Like [`new`](Self::new), but the denominator must not be 0.
    pub(super) const fn of(numerator: u64, denominator: u64) -> Self {
        let (mut divisor, mut remainder) = (denominator, numerator);
        while remainder != 0 {
            (divisor, remainder) = (remainder, divisor % remainder);
        }
        Self { numerator: numerator / divisor, denominator: denominator / divisor }
    }

    /// The numerator, in lowest terms.
    pub const fn numerator(self) -> u64 {
        self.numerator
    }

    /// The denominator, in lowest terms.
    pub const fn denominator(self) -> u64 {
        self.denominator
    }

    /// The value as a float, for display.
    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// Returns this share of `whole`, rounded down. The fraction must be at most 1.
    pub(super) fn floor_of(self, whole: u64) -> u64 {
        (u128::from(whole) * u128::from(self.numerator) / u128::from(self.denominator)) as u64
    }

    /// Returns this share of `whole`, rounded up. The fraction must be at most 1.
    pub(super) fn ceil_of(self, whole: u128) -> u128 {
        let (numerator, denominator) = (u128::from(self.numerator), u128::from(self.denominator));
        whole / denominator * numerator + (whole % denominator * numerator).div_ceil(denominator)
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| u128::from(a.numerator) * u128::from(b.denominator);
        cross(self, other).cmp(&cross(other, self))
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_f64().fmt(f)
    }
}
