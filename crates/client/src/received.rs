//! An answer of the server, both parsed and as JSON text.

use std::fmt;
use std::ops::Deref;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// A value from the server, which dereferences to `T`.
///
/// It keeps the JSON that it was parsed from, and is serialized as that JSON. So a program can pass
/// on fields that a newer server sends and that `T` does not have.
#[derive(Clone)]
pub struct Received<T> {
    value: T,
    json: Box<RawValue>,
    pub(crate) is_new: bool,
}

impl<T> Received<T> {
    /// Returns the parsed value.
    pub fn into_inner(self) -> T {
        self.value
    }

    /// Returns the JSON as the server sent it.
    pub fn json(&self) -> &str {
        self.json.get()
    }

    /// Whether the server answered 201, because this request created the value. It is false if the
    /// value existed, even if an earlier attempt of the same call created it.
    pub fn is_new(&self) -> bool {
        self.is_new
    }
}

impl<T> Deref for Received<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Debug> fmt::Debug for Received<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Received<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        let value = serde_json::from_str(json.get()).map_err(D::Error::custom)?;
        Ok(Self { value, json, is_new: false })
    }
}

impl<T> Serialize for Received<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}
