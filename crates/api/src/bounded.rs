//! Deserializers for lists and objects of limited length. They stop at the first entry over the
//! limit, so that a long list costs neither time nor memory.

use std::collections::BTreeMap;
use std::fmt;

use packline_core::scheduling::MAX_SHARES;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use crate::amount::{Amount, Amounts};
use crate::exact::Decimal;

/// The limit on a list of coordinates. It is well above three, so that a list with a few too many
/// reaches the session, whose error can name the right count.
const MAX_NUMBERS: usize = 16;
/// The most labels that a job may have.
pub const MAX_LABELS: usize = 16;
pub const MAX_HOSTS: usize = 4096;
pub const MAX_ONLY_HOSTS: usize = 1024;
const MAX_RESOURCES: usize = 8;

/// A list of at most `MAX` entries.
struct BoundedList<T, const MAX: usize>(Vec<T>);

pub fn numbers<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Decimal>, D::Error> {
    Ok(BoundedList::<_, MAX_NUMBERS>::deserialize(deserializer)?.0)
}

pub fn optional_numbers<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec<Decimal>>, D::Error> {
    optional_list::<_, _, MAX_NUMBERS>(deserializer)
}

pub fn optional_list<'de, D: Deserializer<'de>, T: Deserialize<'de>, const MAX: usize>(
    deserializer: D,
) -> Result<Option<Vec<T>>, D::Error> {
    Ok(Option::<BoundedList<T, MAX>>::deserialize(deserializer)?.map(|list| list.0))
}

impl<'de, T: Deserialize<'de>, const MAX: usize> Deserialize<'de> for BoundedList<T, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de, T: Deserialize<'de>, const MAX: usize> Visitor<'de> for BoundedList<T, MAX> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(entry) = entries.next_element()? {
            if self.0.len() == MAX {
                return Err(A::Error::custom(format!("it has over {MAX} entries: give fewer")));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Up to 16 labels. A key has 1 to 64 characters and no `=`, and a value has up to 255 characters.
#[derive(utoipa::ToSchema)]
pub struct Labels(BTreeMap<String, String>);

pub fn labels<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<BTreeMap<String, String>>, D::Error> {
    let labels = Option::<BoundedMap<_, MAX_LABELS>>::deserialize(deserializer)?;
    Ok(labels.map(|map| Labels(map.0).0))
}

/// Up to 8 amounts, by the names of their resources.
#[derive(utoipa::ToSchema)]
pub struct Resources(BTreeMap<String, Amount>);

pub fn resources<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Amounts>, D::Error> {
    let resources = Option::<BoundedMap<_, MAX_RESOURCES>>::deserialize(deserializer)?;
    Ok(resources.map(|map| Resources(map.0).0))
}

/// Up to 1,000 numbers of processors, by the names of their owners. In up to 16 names, `*` stands
/// for any characters. An owner has the share of its own name, or else that of the longest name that
/// it matches.
#[derive(utoipa::ToSchema)]
#[schema(value_type = BTreeMap<String, u32>)]
pub struct Shares(BTreeMap<String, Decimal>);

pub fn shares<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<BTreeMap<String, Decimal>>, D::Error> {
    let shares = Option::<BoundedMap<_, MAX_SHARES>>::deserialize(deserializer)?;
    Ok(shares.map(|map| Shares(map.0).0))
}

pub fn share_edits<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<BTreeMap<String, Option<Decimal>>>, D::Error> {
    Ok(Option::<BoundedMap<_, MAX_SHARES>>::deserialize(deserializer)?.map(|map| map.0))
}

/// An object of at most `MAX` entries, in which no key is repeated.
struct BoundedMap<T, const MAX: usize>(BTreeMap<String, T>);

trait MapValue {
    /// What an error calls an object of such values.
    const OBJECT: &str;
}

impl MapValue for String {
    const OBJECT: &str = "an object of texts";
}

impl MapValue for Decimal {
    const OBJECT: &str = "an object of numbers";
}

impl<T: MapValue> MapValue for Option<T> {
    const OBJECT: &str = T::OBJECT;
}

impl MapValue for Amount {
    const OBJECT: &str = "an object of amounts";
}

impl<'de, T: Deserialize<'de> + MapValue, const MAX: usize> Deserialize<'de>
    for BoundedMap<T, MAX>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(BTreeMap::new()))
    }
}

impl<'de, T: Deserialize<'de> + MapValue, const MAX: usize> Visitor<'de> for BoundedMap<T, MAX> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::OBJECT)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut pairs: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = pairs.next_entry::<String, T>()? {
            if self.0.len() == MAX {
                return Err(A::Error::custom(format!("there are over {MAX}: give fewer")));
            }
            if self.0.insert(key.clone(), value).is_some() {
                return Err(A::Error::custom(format!("{key:?} is there twice: give it once")));
            }
        }
        Ok(self)
    }
}
