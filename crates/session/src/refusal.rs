//! Why a request is refused, in words for the user.

use std::fmt::Display;
use std::sync::Arc;

use packline_api::DetailPart;
use packline_api::exact::Decimal;
use packline_core::scheduling::JobIndex;

use super::mention::{self, Mention};

/// The refusal of a request. A refused request changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{detail}")]
pub struct RequestRefusal {
    pub cause: Cause,
    /// The message, which names the field, its value and what to do about it.
    pub detail: String,
    pub data: Box<RefusalData>,
}

/// The facts of a refusal that programs can read without parsing its message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RefusalData {
    /// The field at fault, as a path in the request.
    pub field: Option<String>,
    /// The message split at what it [mentions](Mention). The list is empty if it mentions nothing.
    pub parts: Vec<DetailPart>,
    /// The earliest possible end, if a deadline cannot be met.
    pub earliest_end: Option<Decimal>,
    /// The longest possible duration, if an extension is too long.
    pub longest_duration: Option<Decimal>,
    /// The jobs and the outages in the way.
    pub jobs: Vec<u64>,
    pub outages: Vec<u64>,
    /// The items in the way of a given place or of a removal.
    pub items: Vec<u64>,
    /// The launcher that holds a lease which was asked for.
    pub process: Option<Arc<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Invalid,
    OffGrid,
    TooLarge,
    TooHeavy,
    IdReused,
    WrongKind,
    Forbidden,
    NotFound,
    Gone,
    SessionExists,
    SessionReplaced,
    SessionClosed,
    LimitReached,
    NoRoom,
    JobsInTheWay,
    InTheWay,
    WrongState,
    ClockNotManual,
    ClockBackwards,
    LeaseHeld,
    NoLease,
    AlreadyClaimed,
    BookingChanged,
}

impl Cause {
    pub fn with_detail(self, detail: impl Into<String>) -> RequestRefusal {
        RequestRefusal { cause: self, detail: detail.into(), data: Box::default() }
    }

    /// Builds a refusal whose message is the field's name, followed by `complaint`.
    pub fn of_field(self, field: impl Display, complaint: impl Display) -> RequestRefusal {
        self.with_detail(format!("{field} {complaint}")).with_mentioned_field(&field.to_string())
    }
}

impl RequestRefusal {
    /// Sets the field at fault.
    pub fn with_field(mut self, field: &str) -> Self {
        self.data.field = Some(field.to_owned());
        self
    }

    /// Marks what the message mentions. The mentions must be in the order of the text.
    pub fn with_mentions<'a>(mut self, mentions: impl IntoIterator<Item = Mention<'a>>) -> Self {
        self.data.parts = mention::split(&self.detail, mentions);
        self
    }

    /// Sets the field at fault, and marks it as the only thing that the message mentions.
    pub fn with_mentioned_field(self, field: &str) -> Self {
        self.with_field(field).with_mentions([Mention::Field(field)])
    }

    /// Sets the items that are in the way.
    pub(super) fn with_items(mut self, items: Vec<u64>) -> Self {
        self.data.items = items;
        self
    }

    pub fn no_session(id: &str) -> Self {
        Cause::NotFound
            .with_detail(format!("there is no session {id:?}: create it, or check the id"))
    }

    pub fn no_such(thing: &str, index: u64, count: u64) -> Self {
        Cause::NotFound.with_detail(format!(
            "there is no {thing} {index}: the session has {count}, counted from 0"
        ))
    }

    pub(super) fn pruned_job(index: JobIndex) -> Self {
        let detail = format!("job {index} is over, and has been deleted with the old history");
        Cause::Gone.with_detail(detail).with_mentions([Mention::Job(index)])
    }

    pub fn pruned(thing: &str, index: u64) -> Self {
        Cause::Gone.with_detail(format!("{thing} {index} has been deleted with the old history"))
    }

    pub fn not_a_packing() -> Self {
        Cause::WrongKind
            .with_detail("the session is a mesh, which has no items or bins: use its /jobs")
    }

    pub fn not_a_mesh() -> Self {
        Cause::WrongKind.with_detail(
            "the session packs items and has no jobs, outages, clock or settings that change, \
             except keep_for: use its /items, or create a session of kind mesh",
        )
    }

    pub(super) fn closed() -> Self {
        Cause::SessionClosed
            .with_detail("the session is closed and takes nothing new: create another")
    }

    pub(super) fn id_reused(thing: &str, id: &str, index: u64) -> Self {
        Cause::IdReused.of_field(
            "id",
            format_args!(
                "{id:?} belongs to {thing} {index}, which was sent with other content: \
             repeat that exactly, or choose another id"
            ),
        )
    }
}
