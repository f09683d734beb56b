//! The one place where errors become answers.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use packline_api::DetailPart;
use packline_api::exact::Decimal;
use packline_session::{Cause, Particulars, Refusal};
use serde::Serialize;
use utoipa::ToSchema;

use super::Code;
use crate::engine;
use crate::fairness::LimitReached;

pub const MEDIA_TYPE: &str = "application/problem+json";
const DETAIL_END_BYTES: usize = 400;

/// An RFC 9457 problem document.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Problem {
    pub title: &'static str,
    pub status: u16,
    pub code: Code,
    /// Names the field, the value and the way out.
    #[schema(value_type = String)]
    pub detail: Box<str>,
    /// The field or parameter at fault, such as `duration`, `size[1]` or `stock[0].cost`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    field: Option<Box<str>>,
    /// `detail` in parts, if it names a field, a time, a duration, a job or an outage. Joined, their
    /// `text` is `detail`.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[schema(value_type = Vec<DetailPart>, required = false)]
    parts: Box<[DetailPart]>,
    /// With `no-room` for a deadline: the earliest end that is possible.
    #[serde(skip_serializing_if = "Option::is_none")]
    earliest_end: Option<Box<Decimal>>,
    /// For a refused extension: the longest `duration` that is possible.
    #[serde(skip_serializing_if = "Option::is_none")]
    longest_duration: Option<Box<Decimal>>,
    /// With `jobs-in-the-way`: their indexes.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[schema(value_type = Vec<u64>, required = false)]
    jobs: Box<[u64]>,
    /// The indexes of the outages that are in the way.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[schema(value_type = Vec<u64>, required = false)]
    outages: Box<[u64]>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self::with(code, detail.into(), Particulars::default())
    }

    fn with(code: Code, detail: String, particulars: Particulars) -> Self {
        let Particulars { field, parts, earliest_end, longest_duration, jobs, outages } =
            particulars;
        let status = code.status();
        let is_whole = detail.len() <= 2 * DETAIL_END_BYTES;
        Self {
            title: status.canonical_reason().unwrap_or_default(),
            status: status.as_u16(),
            code,
            detail: if is_whole { detail } else { abridged(&detail) }.into(),
            // The name of an unknown field or of a label comes from the request, and can be as long.
            field: field.filter(|name| name.len() <= DETAIL_END_BYTES).map(Into::into),
            parts: if is_whole { parts.into() } else { Box::default() },
            earliest_end: earliest_end.map(Box::new),
            longest_duration: longest_duration.map(Box::new),
            jobs: jobs.into(),
            outages: outages.into(),
        }
    }

    /// Its detail is the field's name, followed by `complaint`.
    pub fn invalid_field(field: &str, complaint: impl std::fmt::Display) -> Self {
        Cause::Invalid.of_field(field, complaint).into()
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
fn abridged(detail: &str) -> String {
    let start = &detail[..detail.floor_char_boundary(DETAIL_END_BYTES)];
    format!("{start}…{}", &detail[detail.ceil_char_boundary(detail.len() - DETAIL_END_BYTES)..])
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        Self::with(refusal.cause.into(), refusal.detail, *refusal.particulars)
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
