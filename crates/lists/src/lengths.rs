//! The sides of a bin or an offcut, as the user writes them.

use std::str::FromStr;

use packline_formats::{Length, MULTIPLICATION_SIGNS};

/// Lengths with an `x` between them. A unit after the last length applies to all, as in `96x48in`.
#[derive(Clone, Default)]
pub struct Lengths(pub Vec<Length>);

impl FromStr for Lengths {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let lengths =
            text.split(MULTIPLICATION_SIGNS).map(str::parse).collect::<Result<Vec<Length>, _>>();
        let mut lengths =
            lengths.map_err(|_| "give numbers with an x between them, as in 25x16")?;
        let last_unit = lengths.last().and_then(|last| last.unit);
        lengths.iter_mut().for_each(|length| length.unit = length.unit.or(last_unit));
        Ok(Self(lengths))
    }
}
