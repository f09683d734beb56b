//! The data of a server-sent event.

use std::sync::Arc;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{BinView, ItemView, JobView, LeaseView, OutageView, SettingsView};
use crate::exact::Decimal;

/// The name of the token whose request made a change. It is `None` for a change that the clock
/// made, and for a token without a name.
pub type Actor = Option<Arc<str>>;

/// One change to a session.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Event {
    /// The type of the event, such as `item.placed` or `job.started`. Later versions may add types.
    #[serde(rename = "type")]
    pub kind: String,
    /// When the change happened, on the mesh's clock. Only the events of a mesh have this field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Decimal>,
    /// What changed. It is `None` for an event that has no subject, and for a subject that this
    /// version cannot read, such as the incomplete jobs in events that version 0.1.0 stored.
    #[serde(flatten)]
    #[schema(ignore)]
    pub subject: Option<Subject>,
    /// Whether the job lost the start or the running time that it was promised. Only events that
    /// can break a promise have this field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promise_broken: Option<bool>,
    /// In `job.evicted`: the run was reported `lost`, so it ended without a notice. Left out otherwise.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub lost: bool,
    /// Whether this event must be applied together with the next one. Until then, the schedule may
    /// show two jobs on the same processors.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub with_next: bool,
    /// The name of the token whose request caused the event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub by: Actor,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// What changed, as it is after the change.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    /// The item that was placed or removed.
    Item(ItemView),
    /// The job that changed.
    Job(Box<JobView>),
    /// The outage that was added or removed.
    Outage(OutageView),
    /// The new settings of the session.
    Settings(Box<SettingsView>),
    /// The bin that was closed.
    Bin(BinView),
    /// The lease that was taken, released or ended.
    Lease(LeaseView),
}

impl Event {
    #[doc(hidden)]
    pub fn new(kind: impl Into<String>, by: Actor) -> Self {
        Self { kind: kind.into(), by, ..Self::default() }
    }

    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an event is plain data with text keys")
    }
}

/// This is written by hand because serde's `flatten` would read exact decimals as floats.
impl<'de> Deserialize<'de> for Event {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Fields<'a> {
            #[serde(rename = "type")]
            kind: String,
            at: Option<Decimal>,
            #[serde(borrow)]
            item: Option<&'a RawValue>,
            job: Option<&'a RawValue>,
            outage: Option<&'a RawValue>,
            settings: Option<&'a RawValue>,
            bin: Option<&'a RawValue>,
            lease: Option<&'a RawValue>,
            promise_broken: Option<bool>,
            #[serde(default)]
            lost: bool,
            #[serde(default)]
            with_next: bool,
            by: Actor,
        }

        fn parse<T: DeserializeOwned>(json: Option<&RawValue>) -> Option<T> {
            serde_json::from_str(json?.get()).ok()
        }

        let json = Box::<RawValue>::deserialize(deserializer)?;
        let Fields {
            kind,
            at,
            item,
            job,
            outage,
            settings,
            bin,
            lease,
            promise_broken,
            lost,
            with_next,
            by,
        } = serde_json::from_str(json.get()).map_err(D::Error::custom)?;
        let subject = parse(item)
            .map(Subject::Item)
            .or_else(|| parse(job).map(Subject::Job))
            .or_else(|| parse(outage).map(Subject::Outage))
            .or_else(|| parse(settings).map(Subject::Settings))
            .or_else(|| parse(bin).map(Subject::Bin))
            .or_else(|| parse(lease).map(Subject::Lease));
        Ok(Self { kind, at, subject, promise_broken, lost, with_next, by, _non_exhaustive: () })
    }
}

/// One event of a job's history.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct JobEvent {
    /// The event's number in the session's stream.
    pub number: u64,
    /// The event's data, as it is streamed.
    #[schema(value_type = Object)]
    pub event: Box<RawValue>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl JobEvent {
    /// Parses the event's data.
    pub fn parse(&self) -> serde_json::Result<Event> {
        serde_json::from_str(self.event.get())
    }
}
