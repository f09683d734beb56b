//! Offers pictures and metrics as `text/plain` too. Some client generators do not know the media
//! types of SVG and OpenMetrics, and their functions would otherwise return nothing.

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
    /// Returns the headers for a text of the type `media_type`, or for plain text if the client
    /// asked for plain text.
    pub fn headers(self, media_type: &'static str) -> [(HeaderName, &'static str); 2] {
        let media_type = if self.0 { "text/plain; charset=utf-8" } else { media_type };
        [(header::CONTENT_TYPE, media_type), (header::VARY, "accept")]
    }
}
