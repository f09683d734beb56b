//! The one place where errors become answers.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use packline_api as api;
use packline_session::{Cause, RefusalData, RequestRefusal};

use super::Code;
use crate::engine;
use crate::fairness::LimitReached;

pub const MEDIA_TYPE: &str = "application/problem+json";
/// How much of its start and of its end a long detail keeps.
const BYTES_KEPT_AT_EACH_END: usize = 400;
const MAX_FIELD_NAME_BYTES: usize = 400;

/// The error of every handler, which is answered as a problem document.
#[derive(Clone, Debug)]
pub struct Problem {
    pub code: Code,
    /// Boxed, so that a `Result` with a problem stays small.
    pub document: Box<api::Problem>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self::with_data(code, detail.into(), RefusalData::default())
    }

    fn with_data(code: Code, detail: String, data: RefusalData) -> Self {
        let RefusalData {
            field,
            parts,
            earliest_end,
            longest_duration,
            jobs,
            outages,
            items,
            process,
        } = data;
        let status = http_status(code);
        let is_short = detail.len() <= 2 * BYTES_KEPT_AT_EACH_END;
        let document = api::Problem {
            title: status.canonical_reason().unwrap_or_default().into(),
            status: status.as_u16(),
            code: code.into(),
            detail: if is_short { detail } else { abridged(&detail) },
            // The name of an unknown field or of a label comes from the request, so it can be very
            // long.
            field: field.filter(|name| name.len() <= MAX_FIELD_NAME_BYTES),
            parts: if is_short { parts } else { Vec::new() },
            earliest_end,
            longest_duration,
            jobs,
            outages,
            items,
            process,
            _non_exhaustive: (),
        };
        Self { code, document: Box::new(document) }
    }

    /// A problem whose detail is the field's name, followed by `complaint`.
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

fn http_status(code: Code) -> StatusCode {
    StatusCode::from_u16(code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

fn code_of(cause: Cause) -> Code {
    match cause {
        Cause::NotFound => Code::NotFound,
        Cause::Gone => Code::Gone,
        Cause::InTheWay => Code::InTheWay,
        Cause::Forbidden => Code::Forbidden,
        Cause::Invalid => Code::Invalid,
        Cause::OffGrid => Code::OffGrid,
        Cause::TooLarge => Code::TooLarge,
        Cause::TooHeavy => Code::TooHeavy,
        Cause::IdReused => Code::IdReused,
        Cause::WrongKind => Code::WrongKind,
        Cause::SessionExists => Code::SessionExists,
        Cause::SessionReplaced => Code::SessionReplaced,
        Cause::SessionClosed => Code::SessionClosed,
        Cause::LimitReached => Code::LimitReached,
        Cause::NoRoom => Code::NoRoom,
        Cause::JobsInTheWay => Code::JobsInTheWay,
        Cause::WrongState => Code::WrongState,
        Cause::ClockNotManual => Code::ClockNotManual,
        Cause::LeaseHeld => Code::LeaseHeld,
        Cause::NoLease => Code::NoLease,
        Cause::AlreadyClaimed => Code::AlreadyClaimed,
        Cause::BookingChanged => Code::BookingChanged,
        Cause::ClockBackwards => Code::ClockBackwards,
    }
}

/// Cuts the middle out of a long detail. A detail may quote megabytes of the request, and its
/// advice is at its end.
fn abridged(detail: &str) -> String {
    let start = &detail[..detail.floor_char_boundary(BYTES_KEPT_AT_EACH_END)];
    format!(
        "{start}…{}",
        &detail[detail.ceil_char_boundary(detail.len() - BYTES_KEPT_AT_EACH_END)..]
    )
}

impl From<RequestRefusal> for Problem {
    fn from(refusal: RequestRefusal) -> Self {
        Self::with_data(code_of(refusal.cause), refusal.detail, *refusal.data)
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
        let status = http_status(self.code);
        let mut response =
            (status, [(header::CONTENT_TYPE, MEDIA_TYPE)], Json(&self.document)).into_response();
        let extra_header = match status {
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "1")),
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        response
            .headers_mut()
            .extend(extra_header.map(|(name, text)| (name, HeaderValue::from_static(text))));
        // The layer that logs the request reads this extension.
        response.extensions_mut().insert(self);
        response
    }
}
