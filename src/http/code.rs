//! The codes of problems, and the status that each is answered with.

use axum::http::StatusCode;
use packline_session::Cause;
use serde::Serialize;
use utoipa::ToSchema;

/// What went wrong, for programs to act on. A code keeps its meaning. Later versions may add codes,
/// so treat one that you do not know by its `status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[schema(as = ProblemCode)]
pub enum Code {
    Unreadable,
    Unauthorized,
    ReadOnly,
    Forbidden,
    ForeignOrigin,
    ForeignHost,
    NotFound,
    NoRoute,
    WrongMethod,
    BodyTooSlow,
    NoRoom,
    JobsInTheWay,
    SessionExists,
    SessionClosed,
    SessionReplaced,
    WrongKind,
    WrongState,
    ClockNotManual,
    ClockBackwards,
    LimitReached,
    TokenExists,
    NoWriteToken,
    BodyTooLarge,
    NotJson,
    Invalid,
    OffGrid,
    TooLarge,
    TooHeavy,
    IdReused,
    Internal,
    Overloaded,
    StorageDown,
}

impl Code {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn status(self) -> StatusCode {
        use Code::*;
        match self {
            Unreadable => StatusCode::BAD_REQUEST,
            Unauthorized => StatusCode::UNAUTHORIZED,
            ReadOnly | Forbidden | ForeignOrigin | ForeignHost => StatusCode::FORBIDDEN,
            NotFound | NoRoute => StatusCode::NOT_FOUND,
            WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
            BodyTooSlow => StatusCode::REQUEST_TIMEOUT,
            NoRoom | JobsInTheWay | SessionExists | SessionClosed | SessionReplaced | WrongKind
            | WrongState | ClockNotManual | ClockBackwards | LimitReached | TokenExists
            | NoWriteToken => StatusCode::CONFLICT,
            BodyTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            NotJson => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Invalid | OffGrid | TooLarge | TooHeavy | IdReused => StatusCode::UNPROCESSABLE_ENTITY,
            Internal => StatusCode::INTERNAL_SERVER_ERROR,
            Overloaded | StorageDown => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl From<Cause> for Code {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::NotFound => Self::NotFound,
            Cause::Forbidden => Self::Forbidden,
            Cause::Invalid => Self::Invalid,
            Cause::OffGrid => Self::OffGrid,
            Cause::TooLarge => Self::TooLarge,
            Cause::TooHeavy => Self::TooHeavy,
            Cause::IdReused => Self::IdReused,
            Cause::WrongKind => Self::WrongKind,
            Cause::SessionExists => Self::SessionExists,
            Cause::SessionReplaced => Self::SessionReplaced,
            Cause::SessionClosed => Self::SessionClosed,
            Cause::LimitReached => Self::LimitReached,
            Cause::NoRoom => Self::NoRoom,
            Cause::JobsInTheWay => Self::JobsInTheWay,
            Cause::WrongState => Self::WrongState,
            Cause::ClockNotManual => Self::ClockNotManual,
            Cause::ClockBackwards => Self::ClockBackwards,
        }
    }
}
