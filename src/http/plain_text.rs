//! Offers pictures and metrics as `text/plain` too. Some generators of clients know neither's own
//! media type, and make a function that gives nothing unless the route also has one that they know.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderName, header};

/// Whether the client accepts `text/plain` and nothing else.
pub struct PlainText(bool);

impl<S: Sync> FromRequestParts<S> for PlainText {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let accepted = parts.headers.get(header::ACCEPT);
        Ok(Self(accepted.is_some_and(|types| types.as_bytes().eq_ignore_ascii_case(b"text/plain"))))
    }
}

impl PlainText {
    /// The headers of a text whose own media type is `usual`.
    pub fn or(self, usual: &'static str) -> [(HeaderName, &'static str); 2] {
        let media_type = if self.0 { "text/plain; charset=utf-8" } else { usual };
        [(header::CONTENT_TYPE, media_type), (header::VARY, "accept")]
    }
}
