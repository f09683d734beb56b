//! Amounts of resources: numbers, or text as Kubernetes writes them.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::time::{number_or_text, number_or_text_schema};
use crate::exact::Decimal;

/// An amount of a resource. It can be parsed from text such as `12`, `500m`, `32G` or `384Gi`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Amount(pub Decimal);

/// Amounts by the names of their resources.
pub type Amounts = BTreeMap<String, Amount>;

/// Each suffix, with the numerator and the denominator of its factor.
const SUFFIXES: [(&str, u64, u64); 11] = [
    ("m", 1, 1000),
    ("k", 1_000, 1),
    ("M", 1_000_000, 1),
    ("G", 1_000_000_000, 1),
    ("T", 1_000_000_000_000, 1),
    ("P", 1_000_000_000_000_000, 1),
    ("Ki", 1 << 10, 1),
    ("Mi", 1 << 20, 1),
    ("Gi", 1 << 30, 1),
    ("Ti", 1 << 40, 1),
    ("Pi", 1 << 50, 1),
];

impl FromStr for Amount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, numerator, denominator) = SUFFIXES
            .iter()
            .find_map(|&(suffix, times, per)| Some((text.strip_suffix(suffix)?, times, per)))
            .unwrap_or((text, 1, 1));
        match number.parse::<Decimal>() {
            Ok(number) if !number.is_negative() => Ok(Self(number.scaled(numerator, denominator))),
            _ => Err(format!("{text:?} is not an amount: write one such as 4, 500m or 32Gi")),
        }
    }
}

impl From<u64> for Amount {
    fn from(whole: u64) -> Self {
        Self(whole.into())
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_or_text(deserializer, Self, str::parse)
    }
}

impl PartialSchema for Amount {
    fn schema() -> RefOr<Schema> {
        number_or_text_schema(
            "A number in steps of 0.001, or text with one of the suffixes `m` (thousandths), `k`, \
             `M`, `G`, `T`, `P` (powers of 1,000) and `Ki`, `Mi`, `Gi`, `Ti`, `Pi` (powers of \
             1,024). Answers always have the number.",
        )
    }
}

impl ToSchema for Amount {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_exactly() {
        for (text, number) in [
            ("0", "0"),
            ("96", "96"),
            ("0.5", "0.5"),
            ("500m", "0.5"),
            ("2k", "2000"),
            ("32G", "32000000000"),
            ("1.5Gi", "1610612736"),
            ("384Gi", "412316860416"),
            ("1e3", "1000"),
        ] {
            assert_eq!(text.parse(), Ok(Amount(number.parse().unwrap())), "{text}");
        }
        for text in ["", "Gi", "-1", "4GB", "4 Gi", "4gi", "much"] {
            assert!(text.parse::<Amount>().unwrap_err().contains("not an amount"), "{text}");
        }
    }
}
