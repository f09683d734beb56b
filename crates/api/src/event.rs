//! The data of a server-sent event.

use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::{ItemView, JobView, OutageView, SettingsView};
use crate::exact::Decimal;

/// The name of the token whose request made a change. None for the clock, or a token without a name.
pub type Actor = Option<Arc<str>>;

/// One change of a session. `http/openapi/events.rs` says which fields each type has.
#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Event {
    #[serde(rename = "type")]
    pub kind: String,
    /// The time on a mesh's clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Decimal>,
    #[serde(flatten)]
    #[schema(ignore)]
    pub subject: Option<Subject>,
    /// Whether the job lost the start or the time that it was promised. Present if it may have.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promise_broken: Option<bool>,
    /// Whether the schedule is only free of overlaps once the next event is applied too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub with_next: bool,
    /// The name of the token whose request caused it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub by: Actor,
}

/// What changed, as it is after the change.
#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Item(ItemView),
    Job(Box<JobView>),
    Outage(OutageView),
    Settings(Box<SettingsView>),
}

impl Event {
    pub fn new(kind: impl Into<String>, by: Actor) -> Self {
        Self { kind: kind.into(), by, ..Self::default() }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an event is plain data with text keys")
    }
}
