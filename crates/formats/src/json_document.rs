//! JSON files that are one document, and so are read whole.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::{ReadError, TextReader};

pub fn read_all(text: &mut TextReader, max_bytes: usize) -> Result<&str, ReadError> {
    if !text.buffer_all(max_bytes)? {
        return Err(ReadError::fatal(format!(
            "the JSON is over {} MiB long: split it",
            max_bytes >> 20
        )));
    }
    Ok(text.buffered())
}

pub fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, ReadError> {
    serde_json::from_str(json).map_err(|error| syntax_error(1, &error))
}

/// Converts the error of a JSON value that starts on `line`.
pub fn syntax_error(line: u64, error: &serde_json::Error) -> ReadError {
    let line = line + error.line().saturating_sub(1) as u64;
    ReadError::fatal_at(line, format!("this is not valid JSON of its kind: {}", message(error)))
}

/// The error's message without its position.
pub fn message(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().chars().take(200).collect()
}

/// Finds the line of each value of a document. The values must be asked for in the order of the
/// file.
pub struct LineCounter<'a> {
    rest: &'a str,
    line: u64,
}

impl<'a> LineCounter<'a> {
    pub fn new(json: &'a str) -> Self {
        Self { rest: json, line: 1 }
    }

    pub fn line_of(&mut self, value: &RawValue) -> u64 {
        let offset = value.get().as_ptr().addr().saturating_sub(self.rest.as_ptr().addr());
        if let Some((before, rest)) = self.rest.split_at_checked(offset) {
            self.line += before.matches('\n').count() as u64;
            self.rest = rest;
        }
        self.line
    }
}
