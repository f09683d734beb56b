//! The data of a server-sent event.

use serde::Serialize;

use super::{ItemView, JobView, OutageView};
use crate::exact::Decimal;

/// One change of a session.
#[derive(Debug, Serialize)]
pub struct Event {
    #[serde(rename = "type")]
    pub kind: String,
    /// The time on a mesh's clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Decimal>,
    #[serde(flatten)]
    pub subject: Option<Subject>,
    /// Present when a forced outage hit a waiting job.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promise_broken: Option<bool>,
}

/// What changed, as it is after the change.
#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Item(ItemView),
    Job(JobView),
    Outage(OutageView),
}

impl Event {
    pub fn new(kind: impl Into<String>) -> Self {
        Self { kind: kind.into(), at: None, subject: None, promise_broken: None }
    }
}
