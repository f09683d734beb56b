//! JSON files that are one document, and so are read whole.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Fault, Text};

pub fn read(text: &mut Text, max_bytes: usize) -> Result<&str, Fault> {
    if !text.buffer_all(max_bytes)? {
        return Err(Fault::File(format!(
            "the JSON is over {} MiB long: split it",
            max_bytes >> 20
        )));
    }
    Ok(text.buffered())
}

pub fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Fault> {
    serde_json::from_str(json).map_err(|error| fault(1, &error))
}

/// For an error in a value that starts on `line`.
pub fn fault(line: u64, error: &serde_json::Error) -> Fault {
    let line = line + error.line().saturating_sub(1) as u64;
    Fault::file_at(line, format!("this is not valid JSON of its kind: {}", cause(error)))
}

/// The error without its position.
pub fn cause(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().chars().take(200).collect()
}

/// Finds the lines of a document's values, which are asked for in the order of the file.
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
