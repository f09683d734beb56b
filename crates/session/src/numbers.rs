//! Converts the numbers and checks the texts of a request. Each refusal names the field at fault.

use std::fmt::Display;
use std::ops::RangeInclusive;

use packline_api::exact::{Decimal, Grid, GridError};
use packline_core::packing::Fraction;
use packline_core::scheduling::Millis;

use super::{Cause, RequestRefusal};

const MILLION: u64 = 1_000_000;
pub const MAX_ID_CHARS: usize = 255;

/// Converts a number to grid steps. The result may be 0.
pub fn steps(field: impl Display, number: Decimal, grid: Grid) -> Result<u64, RequestRefusal> {
    grid.steps(number).map_err(|error| {
        let (cause, complaint) = match error {
            GridError::Negative => (Cause::Invalid, "it must not be negative".to_owned()),
            GridError::TooLarge => {
                (Cause::TooLarge, "that is far too large; check its unit".into())
            }
            GridError::OffGrid => (Cause::OffGrid, format!("give a multiple of {}", grid.step())),
        };
        cause.of_field(field, format_args!("is {number}: {complaint}"))
    })
}

pub fn positive(field: impl Display, number: Decimal) -> Result<Decimal, RequestRefusal> {
    if number.is_zero() || number.is_negative() {
        return Err(
            Cause::Invalid.of_field(field, format_args!("is {number}: give a number above 0"))
        );
    }
    Ok(number)
}

/// Converts a length to grid steps, of which there must be at least one.
pub fn length(field: impl Display, number: Decimal, grid: Grid) -> Result<u64, RequestRefusal> {
    match steps(&field, positive(&field, number)?, grid)? {
        0 => Err(Cause::OffGrid.of_field(
            field,
            format_args!("is {number}, less than one grid step: give at least {}", grid.step()),
        )),
        steps => Ok(steps),
    }
}

pub fn whole<T: TryFrom<u64>>(field: impl Display, number: Decimal) -> Result<T, RequestRefusal> {
    let complaint = match Grid::WHOLE.steps(number).map(T::try_from) {
        Ok(Ok(whole)) => return Ok(whole),
        Ok(Err(_)) | Err(GridError::TooLarge) => "that is far too large",
        Err(GridError::Negative) => "it must not be negative",
        Err(GridError::OffGrid) => "give a whole number",
    };
    Err(Cause::Invalid.of_field(field, format_args!("is {number}: {complaint}")))
}

pub fn wrong_length_error(
    field: &str,
    numbers: &[Decimal],
    expected: impl Display,
) -> RequestRefusal {
    let plural = if numbers.len() == 1 { "" } else { "s" };
    Cause::Invalid.of_field(field, format!("has {} number{plural}: give {expected}", numbers.len()))
}

/// Converts a share that has at most six decimals.
pub fn fraction(field: &str, number: Decimal) -> Result<Fraction, RequestRefusal> {
    from_millionths(steps(field, number, Grid::MILLIONTHS)?)
        .ok_or_else(|| Cause::Invalid.of_field(field, format_args!("is {number}: give a share")))
}

pub fn from_millionths(millionths: u64) -> Option<Fraction> {
    Fraction::new(millionths, MILLION)
}

pub fn millionths(fraction: Fraction) -> u64 {
    fraction.numerator() * MILLION / fraction.denominator()
}

/// The reverse of [`fraction`].
pub fn fraction_to_decimal(fraction: Fraction) -> Decimal {
    Grid::MILLIONTHS.number(millionths(fraction))
}

/// Converts seconds to milliseconds, rounding up.
pub fn millis(field: &str, seconds: Decimal) -> Result<Millis, RequestRefusal> {
    steps(field, seconds, Grid::MILLISECONDS)
}

pub fn seconds(millis: Millis) -> Decimal {
    Grid::MILLISECONDS.number(millis)
}

/// Formats sides as in `40x30`.
pub fn size_text(sides: &[Decimal]) -> String {
    sides.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x")
}

pub fn check_id(id: Option<&str>) -> Result<(), RequestRefusal> {
    id.map_or(Ok(()), |id| check_text("id", id, 1..=MAX_ID_CHARS))
}

/// Checks a text. `length` is how many characters it may have.
pub fn check_text(
    field: &str,
    text: &str,
    length: RangeInclusive<usize>,
) -> Result<(), RequestRefusal> {
    let complaint = match text.chars().count() {
        count if count < *length.start() => "is empty: give some text, or leave it out".to_owned(),
        count if count > *length.end() => {
            format!("has {count} characters: give at most {}", length.end())
        }
        // PostgreSQL cannot store this character, and both databases must accept the same texts.
        _ if text.contains('\0') => "holds the character U+0000: remove it".to_owned(),
        _ => return Ok(()),
    };
    Err(Cause::Invalid.of_field(field, complaint))
}

/// Refuses the first of `settings` that the request gives. `settings` lists the names that have no
/// meaning for this kind of session, each with whether it was given.
pub fn reject_unused_settings(kind: &str, settings: &[(&str, bool)]) -> Result<(), RequestRefusal> {
    settings.iter().find(|(_, given)| *given).map_or(Ok(()), |(setting, _)| {
        Err(Cause::Invalid
            .of_field(setting, format_args!("has no meaning for kind {kind}: leave it out")))
    })
}
