//! Why a request is refused, in words for the user.

use std::fmt::Display;

use packline_api::DetailPart;
use packline_api::exact::Decimal;

use super::mention::{self, Mention};

/// A refusal. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{detail}")]
pub struct Refusal {
    pub cause: Cause,
    /// Names the field, the value and the way out.
    pub detail: String,
    pub particulars: Box<Particulars>,
}

/// What a refusal says beside its words, for programs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Particulars {
    /// The one at fault, as a path in the request.
    pub field: Option<String>,
    /// The words in parts, if they name anything.
    pub parts: Vec<DetailPart>,
    /// For a deadline that cannot be met.
    pub earliest_end: Option<Decimal>,
    /// For an extension that is too long.
    pub longest_duration: Option<Decimal>,
    /// The jobs and the outages in the way.
    pub jobs: Vec<u64>,
    pub outages: Vec<u64>,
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
    SessionExists,
    SessionReplaced,
    SessionClosed,
    LimitReached,
    NoRoom,
    JobsInTheWay,
    WrongState,
    ClockNotManual,
    ClockBackwards,
}

impl Cause {
    pub fn because(self, detail: impl Into<String>) -> Refusal {
        Refusal { cause: self, detail: detail.into(), particulars: Box::default() }
    }

    /// Its words are the field's name, followed by `complaint`.
    pub fn of_field(self, field: impl Display, complaint: impl Display) -> Refusal {
        self.because(format!("{field} {complaint}")).naming_field(&field.to_string())
    }
}

impl Refusal {
    /// Sets the field at fault.
    pub fn blaming(mut self, field: &str) -> Self {
        self.particulars.field = Some(field.to_owned());
        self
    }

    /// Sets all that its words name, in their order.
    pub fn naming<'a>(mut self, mentions: impl IntoIterator<Item = Mention<'a>>) -> Self {
        self.particulars.parts = mention::split(&self.detail, mentions);
        self
    }

    /// For words that name only the field at fault.
    pub fn naming_field(self, field: &str) -> Self {
        self.blaming(field).naming([Mention::Field(field)])
    }

    pub fn no_session(id: &str) -> Self {
        Cause::NotFound.because(format!("there is no session {id:?}: create it, or check the id"))
    }

    pub fn no_such(thing: &str, index: u64, count: u64) -> Self {
        Cause::NotFound.because(format!(
            "there is no {thing} {index}: the session has {count}, counted from 0"
        ))
    }

    pub fn not_a_packing() -> Self {
        Cause::WrongKind.because("the session is a mesh, which has no items or bins: use its /jobs")
    }

    pub fn not_a_mesh() -> Self {
        Cause::WrongKind.because(
            "the session packs items and has no jobs, outages, clock or settings that change: \
             use its /items, or create a session of kind mesh",
        )
    }

    pub(super) fn closed() -> Self {
        Cause::SessionClosed.because("the session is closed and takes nothing new: create another")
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
