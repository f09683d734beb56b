//! Serializes a page of a list, so that a handler can do that off the threads that serve HTTP.

use std::fmt::Display;

use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::{Problem, Result};
use crate::store::{Part, ReadLimit};

const DEFAULT_LIMIT: usize = 100;
pub const MAX_LIMIT: usize = 10_000;
/// A page ends with the entry that takes it past this size. That is room for 10,000 typical items,
/// or 4,000 typical jobs.
const MAX_PAGE_BYTES: usize = 2 << 20;
/// The limit on a read is higher, because a row takes more bytes in memory than its entry does in
/// JSON.
const MAX_READ_BYTES: usize = 2 * MAX_PAGE_BYTES;

/// An answer's buffer is not shrunk below this capacity, so that a small answer needs no
/// reallocation.
const MAX_UNSHRUNK_CAPACITY: usize = 1024;

/// An answer that is already serialized as JSON.
#[derive(Default)]
pub struct JsonText(Vec<u8>);

impl JsonText {
    pub fn of(value: &impl Serialize) -> Result<Self> {
        serde_json::to_vec(value).map(Self).map_err(|error| Problem::internal(error.to_string()))
    }

    pub fn push_value(&mut self, value: &impl Serialize) -> Result<()> {
        serde_json::to_writer(&mut self.0, value)
            .map_err(|error| Problem::internal(error.to_string()))
    }

    pub fn push_raw(&mut self, json: impl AsRef<[u8]>) {
        self.0.extend_from_slice(json.as_ref());
    }
}

impl AsRef<[u8]> for JsonText {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl IntoResponse for JsonText {
    fn into_response(mut self) -> Response {
        // The limits count an unread answer by its length, so it must not keep spare capacity.
        self.0.shrink_to(MAX_UNSHRUNK_CAPACITY);
        let mut response = Response::new(self.0.into());
        let json = const { HeaderValue::from_static("application/json") };
        response.headers_mut().insert(header::CONTENT_TYPE, json);
        response
    }
}

/// Where a list continues after a page.
enum Continuation<Cursor> {
    Nothing,
    AfterLastEntry,
    After(Cursor),
}

/// The most entries that a page may have.
#[derive(Clone, Copy)]
pub struct PageSize(pub usize);

impl PageSize {
    pub fn of(limit: Option<usize>) -> Result<Self> {
        match limit.unwrap_or(DEFAULT_LIMIT) {
            limit @ 1..=MAX_LIMIT => Ok(Self(limit)),
            limit => Err(Problem::invalid_field(
                "limit",
                format_args!("is {limit}: give 1 to {MAX_LIMIT}"),
            )),
        }
    }

    /// How much to read from the store for the page.
    pub fn read_limit(self) -> ReadLimit {
        ReadLimit { rows: self.0, bytes: MAX_READ_BYTES }
    }

    /// Serializes the first page of `entries`. Each entry is paired with the cursor that continues
    /// after it.
    pub fn page(
        self,
        entries: impl Iterator<Item = (impl Display, impl Serialize)>,
    ) -> Result<JsonText> {
        self.write(entries, Continuation::Nothing)
    }

    /// Serializes a page of a search's results. If the search stopped before the end of the list,
    /// `stopped_at` is the cursor that continues it.
    pub fn searched_page<C: Display>(
        self,
        found: impl Iterator<Item = (C, impl Serialize)>,
        stopped_at: Option<C>,
    ) -> Result<JsonText> {
        self.write(found, stopped_at.map_or(Continuation::Nothing, Continuation::After))
    }

    /// Serializes a page that was read from the store. `cursor_and_view` converts each entry.
    pub fn stored_page<T, V: Serialize, C: Display>(
        self,
        part: Part<T>,
        cursor_and_view: impl Fn(T) -> (C, V),
    ) -> Result<JsonText> {
        let continuation =
            if part.has_more { Continuation::AfterLastEntry } else { Continuation::Nothing };
        self.write(part.entries.into_iter().map(cursor_and_view), continuation)
    }

    /// Writes the same JSON as a serialized [`Page`](packline_api::Page).
    fn write<C: Display>(
        self,
        entries: impl Iterator<Item = (C, impl Serialize)>,
        mut continuation: Continuation<C>,
    ) -> Result<JsonText> {
        let (mut json, mut last_cursor) = (JsonText::default(), None);
        json.push_raw(r#"{"data":["#);
        for (count, (cursor, entry)) in entries.enumerate() {
            if count == self.0 || json.0.len() >= MAX_PAGE_BYTES {
                continuation = Continuation::AfterLastEntry;
                break;
            }
            json.push_raw(if count == 0 { "" } else { "," });
            json.push_value(&entry)?;
            last_cursor = Some(cursor);
        }
        json.push_raw(r#"],"next":"#);
        let next = match continuation {
            Continuation::Nothing => None,
            Continuation::AfterLastEntry => last_cursor,
            Continuation::After(cursor) => Some(cursor),
        };
        json.push_value(&next.map(|cursor| cursor.to_string()))?;
        json.push_raw("}");
        Ok(json)
    }
}
