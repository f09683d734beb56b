//! Writes the paths and query strings of requests.

use std::fmt::Display;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::Value;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Escapes a user's text for a path segment or a query value.
pub fn escape(text: &str) -> impl Display {
    utf8_percent_encode(text, RESERVED)
}

/// The parameters of a query string, with their values not yet escaped.
#[derive(Clone, Debug, Default)]
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// Converts one of the API's query types. A list becomes a repeated parameter.
    pub fn of(query: &impl Serialize) -> Self {
        let mut parameters = Self::default();
        if let Ok(Value::Object(fields)) = serde_json::to_value(query) {
            fields.into_iter().for_each(|(name, value)| parameters.add_json(&name, value));
        }
        parameters
    }

    fn add_json(&mut self, name: &str, value: Value) {
        match (name, value) {
            (_, Value::Null) => {}
            // Join the states with commas, because every release of the server accepts that form.
            ("state", Value::Array(states)) if !states.is_empty() => {
                self.add(
                    name,
                    states.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(","),
                );
            }
            (_, Value::Array(values)) => {
                values.into_iter().for_each(|value| self.add_json(name, value))
            }
            (_, Value::String(text)) => self.add(name, text),
            (_, number) => self.add(name, number),
        }
    }

    pub fn add(&mut self, name: &str, value: impl ToString) {
        self.0.push((name.into(), value.to_string()));
    }

    pub fn remove(&mut self, name: &str) -> Option<String> {
        let position = self.0.iter().position(|(other, _)| other == name)?;
        Some(self.0.remove(position).1)
    }

    /// Returns `path` followed by the query string.
    pub fn append_to(&self, path: &str) -> String {
        let pairs = self.0.iter().enumerate().map(|(position, (name, value))| {
            format!("{}{name}={}", if position == 0 { '?' } else { '&' }, escape(value))
        });
        std::iter::once(path.to_owned()).chain(pairs).collect()
    }
}
