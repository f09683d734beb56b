//! Writes the pages of lists as JSON, so that it can be done off the threads that serve HTTP.

use std::fmt::Display;

use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::{Problem, Result};
use crate::store::{Extent, Part};

const DEFAULT_LIMIT: usize = 100;
const MAX_LIMIT: usize = 10_000;
/// A page ends with the entry that passes this size. It holds 10,000 usual items, or 4,000 usual jobs.
const MAX_PAGE_BYTES: usize = 2 << 20;
/// A row takes more bytes in memory than its entry does in JSON.
const MAX_READ_BYTES: usize = 2 * MAX_PAGE_BYTES;

/// An answer that is JSON already.
#[derive(Default)]
pub struct JsonText(Vec<u8>);

impl JsonText {
    pub fn of(value: &impl Serialize) -> Result<Self> {
        let mut json = Self::default();
        json.push_value(value).map(|()| json)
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
        // An unread answer is counted by its length, so it must not hold more.
        self.0.shrink_to_fit();
        let mut response = Response::new(self.0.into());
        let json = const { HeaderValue::from_static("application/json") };
        response.headers_mut().insert(header::CONTENT_TYPE, json);
        response
    }
}

/// Where a list goes on after a page.
enum Rest<Cursor> {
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
    pub fn extent(self) -> Extent {
        Extent { rows: self.0, bytes: MAX_READ_BYTES }
    }

    /// The first page of a list. Each entry comes after the cursor of the page that would follow it.
    pub fn page(
        self,
        entries: impl Iterator<Item = (impl Display, impl Serialize)>,
    ) -> Result<JsonText> {
        self.write(entries, Rest::Nothing)
    }

    /// A page of what a search has found. `stopped_at` is its cursor, if it did not reach the end.
    pub fn searched_page<C: Display>(
        self,
        found: impl Iterator<Item = (C, impl Serialize)>,
        stopped_at: Option<C>,
    ) -> Result<JsonText> {
        self.write(found, stopped_at.map_or(Rest::Nothing, Rest::After))
    }

    /// A page of what was read from the store. `show` gives an entry's cursor and its view.
    pub fn stored_page<T, V: Serialize, C: Display>(
        self,
        part: Part<T>,
        show: impl Fn(T) -> (C, V),
    ) -> Result<JsonText> {
        let rest = if part.has_more { Rest::AfterLastEntry } else { Rest::Nothing };
        self.write(part.entries.into_iter().map(show), rest)
    }

    /// Writes what serializing a [`Page`](packline_api::Page) would.
    fn write<C: Display>(
        self,
        entries: impl Iterator<Item = (C, impl Serialize)>,
        mut rest: Rest<C>,
    ) -> Result<JsonText> {
        let (mut json, mut last_cursor) = (JsonText::default(), None);
        json.push_raw(r#"{"data":["#);
        for (count, (cursor, entry)) in entries.enumerate() {
            if count == self.0 || json.0.len() >= MAX_PAGE_BYTES {
                rest = Rest::AfterLastEntry;
                break;
            }
            json.push_raw(if count == 0 { "" } else { "," });
            json.push_value(&entry)?;
            last_cursor = Some(cursor);
        }
        json.push_raw(r#"],"next":"#);
        let next = match rest {
            Rest::Nothing => None,
            Rest::AfterLastEntry => last_cursor,
            Rest::After(cursor) => Some(cursor),
        };
        json.push_value(&next.map(|cursor| cursor.to_string()))?;
        json.push_raw("}");
        Ok(json)
    }
}
