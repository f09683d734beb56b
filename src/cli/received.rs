//! An answer of the server, both parsed and as it came.

use std::ops::Deref;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// It reads as a `T` and is written as it came, so `--json` has the fields that `T` leaves out.
#[derive(Clone)]
pub struct Received<T> {
    parsed: T,
    json: Box<RawValue>,
}

impl<T> Received<T> {
    pub fn json(&self) -> &str {
        self.json.get()
    }
}

impl<T> Deref for Received<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.parsed
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Received<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(from)?;
        Ok(Self { parsed: serde_json::from_str(json.get()).map_err(D::Error::custom)?, json })
    }
}

impl<T> Serialize for Received<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}
