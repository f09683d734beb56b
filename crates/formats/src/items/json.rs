//! The items of a JSON or JSON Lines file, one at a time.
//!
//! This module only finds where each item begins and ends, so that a file of any size can be
//! streamed and a bad item can be reported with its line number. `serde_json` parses the item.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use serde_json::value::RawValue;

use super::guess;
use super::layout::Layout;
use super::record::Record;
use crate::{DecimalMark, Problem, ReadError, ReadOptions, Role, TextReader, json_document};

/// Bounds the memory for the layouts of earlier objects.
const MAX_LAYOUTS: usize = 64;

/// What surrounds the next item.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Enclosure {
    #[default]
    TopLevel,
    /// `[ … ]`
    List,
    /// `{"items": [ … ]}`
    ListInObject,
}

#[derive(Default)]
pub struct JsonItems {
    enclosure: Enclosure,
    /// The layout for each set of keys. A value that is not an object has the key `None`.
    layouts: HashMap<Option<Vec<String>>, Rc<Layout>>,
}

/// Whether a file that starts like this is JSON.
pub fn is_json(start: &str) -> bool {
    let mut lines =
        start.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let first = lines.next().unwrap_or_default();
    let inside = first.strip_prefix(['[', '{']).map(str::trim_start);
    inside.is_some_and(|inside| !inside.starts_with(char::is_alphabetic) || first.contains(':'))
}

fn is_comment(line: &str) -> bool {
    line.starts_with("//") || line.starts_with("```")
}

impl JsonItems {
    pub fn next_record(
        &mut self,
        text: &mut TextReader,
        options: &ReadOptions,
    ) -> Result<Option<Record>, ReadError> {
        let Some((line, value)) = self.next_value(text, options.axes)? else { return Ok(None) };
        let invalid_json = |error: serde_json::Error| {
            let cause = json_document::message(&error);
            ReadError::row(
                line + error.line().saturating_sub(1) as u64,
                format!("this is not valid JSON: {cause}"),
            )
        };
        let value: &RawValue = serde_json::from_str(&value).map_err(invalid_json)?;
        let (keys, cells) = if value.get().starts_with('{') {
            let fields: BTreeMap<String, &RawValue> =
                serde_json::from_str(value.get()).map_err(invalid_json)?;
            let cells = fields.values().map(|value| cell_text(value, options)).collect();
            (Some(fields.into_keys().collect()), cells)
        } else {
            (None, vec![cell_text(value, options)])
        };
        let layout =
            self.layout(keys, &cells, options).map_err(|problem| ReadError::row(line, problem))?;
        Ok(Some(Record::new(line, cells, layout)))
    }

    fn layout(
        &mut self,
        keys: Option<Vec<String>>,
        cells: &[String],
        options: &ReadOptions,
    ) -> Result<Rc<Layout>, Problem> {
        if let Some(layout) = self.layouts.get(&keys) {
            return Ok(layout.clone());
        }
        let layout = Rc::new(match &keys {
            Some(keys) => Layout::from_names(keys, options).map_err(|problem| {
                guess::unclear_header(problem, keys, &[cells.to_vec()], options)
            })?,
            None => Layout::of_fields(&[("the value", Role::Size)], options)?,
        });
        if self.layouts.len() == MAX_LAYOUTS {
            self.layouts.clear();
        }
        self.layouts.insert(keys, layout.clone());
        Ok(layout)
    }

    /// The text of the next item, and the line on which it starts.
    fn next_value(
        &mut self,
        text: &mut TextReader,
        axes: usize,
    ) -> Result<Option<(u64, String)>, ReadError> {
        loop {
            let next = skip_while(text, |c| c.is_whitespace() || c == ',')?;
            let (line, mut value) = (text.line(), String::new());
            match (next, self.enclosure) {
                (None, Enclosure::TopLevel) => return Ok(None),
                (None, _) => {
                    self.enclosure = Enclosure::TopLevel;
                    return Err(ReadError::row(
                        line,
                        "the list has no closing ]: the file may be cut short",
                    ));
                }
                (Some('/' | '`'), _) => match text.next_line()? {
                    Some((_, other)) if !is_comment(&other) => return Ok(Some((line, other))),
                    _ => continue,
                },
                (Some(']'), Enclosure::List | Enclosure::ListInObject) => {
                    text.next_char()?;
                    if std::mem::take(&mut self.enclosure) == Enclosure::ListInObject {
                        self.scan_value(text, &mut value, 1)?;
                    }
                    continue;
                }
                (Some('['), Enclosure::TopLevel) => {
                    text.next_char()?;
                    // A list of bare numbers is one item, unless an item is one number.
                    if axes == 1
                        || matches!(
                            skip_while(text, char::is_whitespace)?,
                            Some('{' | '[' | ']' | '/')
                        )
                    {
                        self.enclosure = Enclosure::List;
                        continue;
                    }
                    value.push('[');
                }
                _ => {}
            }
            let (enclosure_before, depth) = (self.enclosure, value.len());
            self.scan_value(text, &mut value, depth)?;
            if self.enclosure == enclosure_before {
                return Ok(Some((line, value)));
            }
        }
    }

    /// Reads to the end of a value, or to the start of the list in `{"items": [`.
    fn scan_value(
        &mut self,
        text: &mut TextReader,
        value: &mut String,
        mut depth: usize,
    ) -> Result<(), ReadError> {
        let (line, mut in_string, mut escaped) = (text.line(), false, false);
        while let Some(c) = text.peek()? {
            let at_top_level = self.enclosure == Enclosure::TopLevel;
            // In JSON Lines, a line that was cut short must not be joined to the next line.
            let starts_next_item = at_top_level && value.ends_with('\n') && value.starts_with(c);
            let ends_scalar = depth == 0
                && !in_string
                && !value.is_empty()
                && !at_top_level
                && matches!(c, ',' | ']');
            if starts_next_item || ends_scalar || (c == '\n' && (in_string || depth == 0)) {
                break;
            }
            text.next_char()?;
            if c == '[' && at_top_level && depth == 1 && !in_string && ends_with_items_key(value) {
                self.enclosure = Enclosure::ListInObject;
                break;
            }
            value.push(c);
            match c {
                _ if escaped => escaped = false,
                '\\' => escaped = in_string,
                '"' => in_string = !in_string,
                '{' | '[' if !in_string => depth += 1,
                '}' | ']' if !in_string && depth <= 1 => break,
                '}' | ']' if !in_string => depth -= 1,
                _ => {}
            }
            let max_bytes = text.limits.row_bytes;
            if value.len() > max_bytes {
                let detail = format!(
                    "a value of over {max_bytes} bytes is not an item: give a list, or an object with \"items\" first"
                );
                return Err(ReadError::fatal_at(line, detail));
            }
        }
        value.truncate(value.trim_end().len());
        Ok(())
    }
}

fn ends_with_items_key(object: &str) -> bool {
    object.trim_end().strip_suffix(':').is_some_and(|key| key.trim_end().ends_with("\"items\""))
}

fn skip_while(
    text: &mut TextReader,
    is_skipped: impl Fn(char) -> bool,
) -> Result<Option<char>, ReadError> {
    while text.peek()?.is_some_and(&is_skipped) {
        text.next_char()?;
    }
    text.peek()
}

/// Returns a JSON value as the text that a table's cell would have.
pub fn cell_text(value: &RawValue, options: &ReadOptions) -> String {
    let text = value.get();
    match text.as_bytes().first() {
        Some(b'"') => serde_json::from_str::<String>(text)
            .map_or_else(|_| text.to_owned(), |text| text.trim().to_owned()),
        Some(b'n') => String::new(),
        Some(b'[') if !text[1..].contains('[') => {
            let sides: Vec<&RawValue> = serde_json::from_str(text).unwrap_or_default();
            sides.into_iter().map(|side| cell_text(side, options)).collect::<Vec<_>>().join(" x ")
        }
        _ if options.decimal == Some(DecimalMark::Comma) => text.replace('.', ","),
        _ => text.to_owned(),
    }
}
