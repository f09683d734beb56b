//! Reads short lists, and gives up on a long one before it has cost time or memory.

use std::collections::BTreeMap;
use std::fmt;

use packline_core::packing::MAX_STOCK_SIZES;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::StockRequest;
use crate::exact::Decimal;

/// Above any right count, so that a near miss is refused by the session, which knows the right one.
const MAX_NUMBERS: usize = 16;
pub const MAX_LABELS: usize = 16;

/// A list of at most `MOST` entries.
struct Few<T, const MOST: usize>(Vec<T>);

pub fn numbers<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Decimal>, D::Error> {
    Ok(Few::<_, MAX_NUMBERS>::deserialize(from)?.0)
}

pub fn optional_numbers<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<Vec<Decimal>>, D::Error> {
    optional::<_, _, MAX_NUMBERS>(from)
}

pub fn stock<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Vec<StockRequest>>, D::Error> {
    optional::<_, _, MAX_STOCK_SIZES>(from)
}

pub fn optional<'de, D: Deserializer<'de>, T: Deserialize<'de>, const MOST: usize>(
    from: D,
) -> Result<Option<Vec<T>>, D::Error> {
    Ok(Option::<Few<T, MOST>>::deserialize(from)?.map(|few| few.0))
}

impl<'de, T: Deserialize<'de>, const MOST: usize> Deserialize<'de> for Few<T, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de, T: Deserialize<'de>, const MOST: usize> Visitor<'de> for Few<T, MOST> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(entry) = entries.next_element()? {
            if self.0.len() == MOST {
                return Err(A::Error::custom(format!("it has over {MOST} entries: give fewer")));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Up to 16. A key has 1 to 64 characters and no `=`, and a value up to 255.
#[derive(utoipa::ToSchema)]
pub struct Labels(BTreeMap<String, String>);

pub fn labels<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<BTreeMap<String, String>>, D::Error> {
    Ok(Option::<Labels>::deserialize(from)?.map(|labels| labels.0))
}

impl<'de> Deserialize<'de> for Labels {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(BTreeMap::new()))
    }
}

impl<'de> Visitor<'de> for Labels {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of texts")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut pairs: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = pairs.next_entry::<String, String>()? {
            if self.0.len() == MAX_LABELS {
                return Err(A::Error::custom(format!("there are over {MAX_LABELS}: give fewer")));
            }
            if self.0.insert(key.clone(), value).is_some() {
                return Err(A::Error::custom(format!("{key:?} is there twice: give it once")));
            }
        }
        Ok(self)
    }
}
