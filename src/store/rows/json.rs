//! The columns that hold JSON.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::error::{Error, Result};

pub fn to_json(value: &impl Serialize) -> Arc<str> {
    serde_json::to_string(value).expect("stored values are plain data with text keys").into()
}

pub fn json_unless_empty<T: Serialize + Default + PartialEq>(value: &T) -> Option<Arc<str>> {
    (*value != T::default()).then(|| to_json(value))
}

pub fn parse_json<T: DeserializeOwned>(json: &str, column: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| Error::bad_value(column))
}

/// Reads a column in which null stands for the empty value.
pub fn from_json<T: DeserializeOwned + Default>(
    json: &Option<Arc<str>>,
    column: &str,
) -> Result<T> {
    json.as_deref().map_or_else(|| Ok(T::default()), |json| parse_json(json, column))
}
