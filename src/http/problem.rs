//! The one place where errors become answers.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::Code;
use crate::engine;
use crate::exact::Decimal;
use crate::fairness::LimitReached;
use crate::session::Refusal;

pub const MEDIA_TYPE: &str = "application/problem+json";
const DETAIL_END_BYTES: usize = 400;

/// An RFC 9457 problem document.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Problem {
    pub title: &'static str,
    pub status: u16,
    pub code: Code,
    /// Names the field, the value and the way out.
    pub detail: String,
    /// With `no-room` for a deadline: the earliest end that is possible.
    #[serde(skip_serializing_if = "Option::is_none")]
    earliest_end: Option<Box<Decimal>>,
    /// With `jobs-in-the-way`: their indexes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    jobs: Vec<u64>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = code.status();
        let (title, detail) =
            (status.canonical_reason().unwrap_or_default(), abridged(detail.into()));
        Self { title, status: status.as_u16(), code, detail, earliest_end: None, jobs: Vec::new() }
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(Code::Invalid, detail)
    }

    pub fn unauthorized(detail: impl Into<String>) -> Self {
        Self::new(Code::Unauthorized, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, detail)
    }

    pub fn internal(detail: impl Into<String>) -> Self {
        Self::new(Code::Internal, detail)
    }

    pub fn overloaded(cause: impl std::fmt::Display) -> Self {
        let detail = format!("{cause}: try again in a moment");
        Self::new(Code::Overloaded, detail)
    }
}

/// A detail may quote the request, which can be megabytes long. The way out is at its end.
fn abridged(detail: String) -> String {
    if detail.len() <= 2 * DETAIL_END_BYTES {
        return detail;
    }
    let start = &detail[..detail.floor_char_boundary(DETAIL_END_BYTES)];
    format!("{start}…{}", &detail[detail.ceil_char_boundary(detail.len() - DETAIL_END_BYTES)..])
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let Refusal { cause, detail, earliest_end, jobs } = refusal;
        Self { earliest_end: earliest_end.map(Box::new), jobs, ..Self::new(cause.into(), detail) }
    }
}

impl From<engine::Error> for Problem {
    fn from(error: engine::Error) -> Self {
        match error {
            engine::Error::Refused(refusal) => refusal.into(),
            engine::Error::Overloaded(cause) => Self::overloaded(cause),
            engine::Error::Storage(cause) => Self::new(
                Code::StorageDown,
                format!(
                    "storage is down ({cause}): try again, with the same id if this was a write"
                ),
            ),
            engine::Error::Internal(cause) => Self::internal(cause),
        }
    }
}

impl From<LimitReached> for Problem {
    fn from(reached: LimitReached) -> Self {
        Self::overloaded(reached)
    }
}

impl From<crate::store::Error> for Problem {
    fn from(error: crate::store::Error) -> Self {
        engine::Error::from(error).into()
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = self.code.status();
        let mut response =
            (status, [(header::CONTENT_TYPE, MEDIA_TYPE)], Json(&self)).into_response();
        let advice = match status {
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "1")),
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        response
            .headers_mut()
            .extend(advice.map(|(name, text)| (name, HeaderValue::from_static(text))));
        // For the request's log line.
        response.extensions_mut().insert(self);
        response
    }
}
