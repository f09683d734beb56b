//! Reads a list of sides, and gives up on a long one before it has cost time or memory.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};

use crate::exact::Decimal;

/// Above any right count, so that a near miss is refused by the session, which knows the right one.
const MAX_NUMBERS: usize = 16;

struct Few(Vec<Decimal>);

pub fn numbers<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Decimal>, D::Error> {
    Ok(Few::deserialize(from)?.0)
}

pub fn optional_numbers<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<Vec<Decimal>>, D::Error> {
    Ok(Option::<Few>::deserialize(from)?.map(|few| few.0))
}

impl<'de> Deserialize<'de> for Few {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Few {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut numbers: A) -> Result<Self, A::Error> {
        while let Some(number) = numbers.next_element()? {
            if self.0.len() == MAX_NUMBERS {
                return Err(A::Error::custom(
                    "it has far too many numbers; give one for each side",
                ));
            }
            self.0.push(number);
        }
        Ok(self)
    }
}
