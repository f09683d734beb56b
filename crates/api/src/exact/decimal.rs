//! An exact decimal number.
//!
//! No library type is used, because the number must hold 1e-40 to 1e40 exactly in a `Copy` value,
//! and needs almost no arithmetic.

use std::fmt;
use std::iter::repeat_n;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// The most digits that are read from a text. Further digits are dropped, and cannot matter,
/// because a count of grid steps has at most nineteen digits.
const SIGNIFICANT_DIGITS: u32 = 36;
/// Numbers lie between `1e-40` and `1e40`, which keeps them short when printed.
const MAX_MAGNITUDE: i64 = 40;

/// A number that is read and written as an exact decimal, and never passes through a float.
///
/// ```
/// # use packline_api::Decimal;
/// let width: Decimal = "0.30".parse()?;
/// assert_eq!(width, Decimal::new(3, -1));
/// assert_eq!(Decimal::from(12).to_string(), "12");
/// # Ok::<(), packline_api::DecimalError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    negative: bool,
    /// The significant digits. They have no trailing zero, so that equal numbers compare equal.
    digits: u128,
    exponent: i32,
}

/// Why a text is not a [`Decimal`]. Each variant holds the start of the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// The text is not a number.
    #[error("{0} is not a number; write one such as 12 or 0.5, without quotes")]
    NotANumber(String),
    /// The number is too large, or too close to zero.
    #[error("{0} is out of range; use a unit in which numbers lie between 1e-40 and 1e40")]
    OutOfRange(String),
}

impl Decimal {
    /// Returns `digits × 10^exponent`.
    pub const fn new(mut digits: u128, mut exponent: i32) -> Self {
        if digits == 0 {
            exponent = 0;
        }
        while digits > u64::MAX as u128 && digits.is_multiple_of(10) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        // Strip the remaining zeros in 64 bits, which divide far faster than 128. This matters
        // because a length on a fine grid ends in many zeros.
        if digits != 0 && digits <= u64::MAX as u128 {
            let mut short = digits as u64;
            while short.is_multiple_of(10_000) {
                (short, exponent) = (short / 10_000, exponent + 4);
            }
            while short.is_multiple_of(10) {
                (short, exponent) = (short / 10, exponent + 1);
            }
            digits = short as u128;
        }
        Self { negative: false, digits, exponent }
    }

    /// Converts a whole number that may be negative, such as a job's priority.
    pub fn from_signed(number: i64) -> Self {
        Self { negative: number < 0, ..number.unsigned_abs().into() }
    }

    /// Returns the shortest decimal that reads back as `float`, or zero if `float` is out of range
    /// or not finite.
    pub fn from_float(float: f64) -> Self {
        format!("{float:e}").parse().unwrap_or_default()
    }

    /// Rounds a ratio, such as a bin's fill, to six significant digits.
    #[doc(hidden)]
    pub fn from_share(share: f64) -> Self {
        format!("{share:.5e}").parse().unwrap_or_default()
    }

    /// Returns the nearest float.
    pub fn to_float(self) -> f64 {
        self.to_string().parse().unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn times_ten_to(self, power: i32) -> Self {
        Self { negative: self.negative, ..Self::new(self.digits, self.exponent + power) }
    }

    /// Returns `self × numerator / denominator`, truncated to no fewer than 18 significant digits.
    /// Both arguments must be from 1 to 10¹⁸.
    #[doc(hidden)]
    pub fn scaled(self, numerator: u64, denominator: u64) -> Self {
        // Each step keeps as many digits as 128 bits have room for.
        let log10 = |digits: u128| digits.checked_ilog10().unwrap_or(0);
        let dropped = log10(self.digits).saturating_sub(18);
        let product = self.digits / 10u128.pow(dropped) * u128::from(numerator);
        let added = 37 - log10(product);
        let digits = product * 10u128.pow(added) / u128::from(denominator);
        let exponent = self.exponent + dropped.cast_signed() - added.cast_signed();
        Self { negative: self.negative, ..Self::new(digits, exponent) }
    }

    /// Whether the number is zero.
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// Whether the number is below zero.
    pub fn is_negative(self) -> bool {
        self.negative
    }

    pub(super) fn parts(self) -> (u128, i32) {
        (self.digits, self.exponent)
    }

    /// Returns the `n` for which `10^n ≤ |self| < 10^(n+1)`.
    pub(super) fn magnitude(self) -> i32 {
        self.digits.checked_ilog10().unwrap_or(0).cast_signed() + self.exponent
    }

    /// Returns the number as a `u64`, or `None` if it has a fraction, is negative or is too large.
    pub fn whole(self) -> Option<u64> {
        let scale = 10u64.checked_pow(self.exponent.try_into().ok()?)?;
        u64::try_from(self.digits).ok()?.checked_mul(scale).filter(|_| !self.negative)
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self::new(whole.into(), 0)
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        if let Ok(whole) = text.parse::<u64>() {
            return Ok(whole.into());
        }
        let (negative, unsigned) = split_sign(text);
        let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (is_power_negative, power) = split_sign(power);
        let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let is_empty = power.is_empty() || (whole.is_empty() && fraction.is_empty());
        if is_empty || ![whole, fraction, power].into_iter().all(all_digits) {
            return Err(DecimalError::NotANumber(excerpt(text)));
        }

        let power = i64::from(power.parse().unwrap_or(u32::MAX));
        let mut exponent = if is_power_negative { -power } else { power } - fraction.len() as i64;
        let mut digits = 0u128;
        for digit in whole.bytes().chain(fraction.bytes()) {
            if digits < 10u128.pow(SIGNIFICANT_DIGITS - 1) {
                digits = digits * 10 + u128::from(digit - b'0');
            } else {
                exponent += 1;
            }
        }
        let Some(length) = digits.checked_ilog10() else { return Ok(Self::default()) };
        if (exponent + i64::from(length)).abs() > MAX_MAGNITUDE {
            return Err(DecimalError::OutOfRange(excerpt(text)));
        }
        Ok(Self { negative, ..Self::new(digits, exponent as i32) })
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(whole) = self.whole() {
            return whole.fmt(f);
        }
        let zeros = self.exponent.unsigned_abs() as usize;
        let (mut buffer, mut text) = (itoa::Buffer::new(), String::with_capacity(24));
        let digits = buffer.format(self.digits);
        if self.exponent >= 0 {
            text.push_str(digits);
            text.extend(repeat_n('0', zeros));
        } else {
            text.extend(repeat_n('0', (zeros + 1).saturating_sub(digits.len())));
            text.push_str(digits);
            text.insert(text.len() - zeros, '.');
        }
        f.pad_integral(!self.negative, "", &text)
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.whole() {
            Some(whole) => serializer.serialize_u64(whole),
            None => RawValue::from_string(self.to_string())
                .map_err(serde::ser::Error::custom)?
                .serialize(serializer),
        }
    }
}

/// Reads the number's text, because reading it as an `f64` would alter it. The JSON must come from
/// a string or a slice, and not from a reader or a `serde_json::Value`.
impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&RawValue>::deserialize(deserializer)?.get().parse().map_err(serde::de::Error::custom)
    }
}

impl utoipa::PartialSchema for Decimal {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        utoipa::openapi::ObjectBuilder::new()
            .schema_type(utoipa::openapi::Type::Number)
            .description(Some("A number, read and written as an exact decimal."))
            .into()
    }
}

impl utoipa::ToSchema for Decimal {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_number_prints_the_same() {
        for (spellings, printed) in [
            (&["5", "5.0", "5e0", "0.5E+1", "+005", "500e-2", "5."][..], "5"),
            (&["0", "-0", "0e999999999999", "0.000"], "0"),
            (&["1e-7", ".0000001"], "0.0000001"),
            (&["-12.50"], "-12.5"),
            (&["1e21"], "1000000000000000000000"),
            (&["0.30000000000000004"], "0.30000000000000004"),
        ] {
            for spelling in spellings {
                let number: Decimal = spelling.parse().unwrap();
                assert_eq!(number, printed.parse().unwrap());
                assert_eq!(serde_json::to_string(&number).unwrap(), printed);
            }
        }
    }

    #[test]
    fn other_text_and_absurd_numbers_are_refused() {
        for text in ["", ".", "e5", "1e", "1,5", "--1", "NaN", "\"5\"", "1 ", "١"] {
            assert!(matches!(text.parse::<Decimal>(), Err(DecimalError::NotANumber(_))), "{text}");
        }
        for text in ["1e999999999", "1e-999999999999999999999", "1e41", &"9".repeat(100_000)] {
            let error = text.parse::<Decimal>().unwrap_err();
            assert!(matches!(error, DecimalError::OutOfRange(shown) if shown.len() < 50));
        }
    }
}
