//! Problems, which are the answers to requests that fail.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Open;
use crate::exact::Decimal;

/// An RFC 9457 problem document.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Problem {
    /// The standard name of the HTTP status.
    #[serde(default)]
    #[schema(required)]
    pub title: String,
    /// The HTTP status.
    #[serde(default)]
    #[schema(required)]
    pub status: u16,
    /// What went wrong, for programs to act on.
    #[schema(value_type = ProblemCode)]
    pub code: Open<ProblemCode>,
    /// A sentence for people, which names the field, its value and what to do instead.
    pub detail: String,
    /// The field or parameter at fault, such as `duration`, `size[1]` or `stock[0].cost`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// `detail` split into parts, if it names a field, a time, a duration, a job or an outage.
    /// Joining the `text` of all parts gives `detail`.
    ///
    /// A `detail` that had to be shortened has no parts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<DetailPart>,
    /// If the code is `no-room` because a deadline cannot be met: the earliest end that is
    /// possible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earliest_end: Option<Decimal>,
    /// For a refused extension: the longest `duration` that is possible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_duration: Option<Decimal>,
    /// If the code is `jobs-in-the-way`: the indexes of those jobs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub jobs: Vec<u64>,
    /// The indexes of the outages that are in the way.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outages: Vec<u64>,
    /// If the code is `in-the-way`: the indexes of the items that are in the way, up to 1,000.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub items: Vec<u64>,
    /// If the code is `lease-held`: the `process` of the launcher that holds the lease.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<Arc<str>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A piece of a problem's `detail`. At most one of the optional fields says what the piece refers
/// to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct DetailPart {
    /// The words of this piece.
    pub text: String,
    /// The request field or the session setting that the text names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// The time that the text names, in seconds on the mesh's clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Decimal>,
    /// The duration that the text names, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<Decimal>,
    /// The index of the job that the text names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<u64>,
    /// The id of the job in `job`, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Arc<str>>,
    /// The index of the outage that the text names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outage: Option<u64>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// What went wrong, for programs to act on. The meaning of a code never changes. Later versions may
/// add codes, so handle an unknown code by the problem's `status`.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    ToSchema,
    strum::Display,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum ProblemCode {
    /// The request is not valid HTTP or JSON.
    Unreadable,
    /// The token is missing or unknown.
    Unauthorized,
    /// The token may only read.
    ReadOnly,
    /// The token may not do this.
    Forbidden,
    /// The request comes from a web page that the server does not allow.
    ForeignOrigin,
    /// The request names a host that the server does not answer for.
    ForeignHost,
    /// There is no such session, item, bin, job, array, command, outage or token.
    NotFound,
    /// The API has no such path.
    NoRoute,
    /// The path does not take this method.
    WrongMethod,
    /// The body did not arrive in time.
    BodyTooSlow,
    /// There is no room for the item, the job or the extension.
    NoRoom,
    /// Jobs are booked on the processors of the outage, or run on a host that would be dropped.
    JobsInTheWay,
    /// A session with this id already exists, and has other settings.
    SessionExists,
    /// The session takes no more items or jobs.
    SessionClosed,
    /// The session was replaced or restored since the client last saw it.
    SessionReplaced,
    /// The request is for another kind of session.
    WrongKind,
    /// The job's state does not allow this.
    WrongState,
    /// Only a manual clock can be set.
    ClockNotManual,
    /// The time is in the clock's past.
    ClockBackwards,
    /// A limit of the server or the session is reached.
    LimitReached,
    /// Another token has this name.
    TokenExists,
    /// Named tokens need a server that has a write token.
    NoWriteToken,
    /// The body is too large.
    BodyTooLarge,
    /// The body is not declared as JSON.
    NotJson,
    /// A field or a parameter has a wrong value.
    Invalid,
    /// A length is not a multiple of the session's resolution.
    OffGrid,
    /// The item or the job can never fit.
    TooLarge,
    /// The item weighs more than a bin may hold.
    TooHeavy,
    /// The id was used before, with other content.
    IdReused,
    /// The server has a fault.
    Internal,
    /// The server is busy, and has not carried out the request.
    Overloaded,
    /// The database cannot be reached. A write may or may not have been stored.
    StorageDown,
    /// The item was removed, or what was asked for has been deleted as old history.
    Gone,
    /// Other items or a rule forbid this place or this removal.
    InTheWay,
    /// Another launcher holds the lease for these jobs.
    LeaseHeld,
    /// The lease that the claim names is not held, or does not cover the part.
    NoLease,
    /// Another process has claimed the part.
    AlreadyClaimed,
    /// The job is not running with the attempt and the start that the claim names.
    BookingChanged,
}

impl ProblemCode {
    /// Returns the code's name in JSON.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Returns the HTTP status that a problem with this code is answered with.
    pub fn status(self) -> u16 {
        use ProblemCode::*;
        match self {
            Unreadable => 400,
            Unauthorized => 401,
            ReadOnly | Forbidden | ForeignOrigin | ForeignHost => 403,
            NotFound | NoRoute => 404,
            WrongMethod => 405,
            BodyTooSlow => 408,
            NoRoom | JobsInTheWay | SessionExists | SessionClosed | SessionReplaced | WrongKind
            | WrongState | ClockNotManual | ClockBackwards | LimitReached | TokenExists
            | NoWriteToken | InTheWay | LeaseHeld | NoLease | AlreadyClaimed | BookingChanged => {
                409
            }
            Gone => 410,
            BodyTooLarge => 413,
            NotJson => 415,
            Invalid | OffGrid | TooLarge | TooHeavy | IdReused => 422,
            Internal => 500,
            Overloaded | StorageDown => 503,
        }
    }
}
