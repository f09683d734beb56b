//! The JSON of Packline's REST API: requests, answers, events and problems, in the user's units.
//!
//! Every type can be both written and read with `serde_json`. Numbers are exact [`Decimal`]s, and
//! the doc comments of fields are the text of the OpenAPI document.
//!
//! # Compatibility with later versions
//!
//! - **Structs gain fields.** Each struct has a hidden marker field, which only Packline's own
//!   crates may name. Build a request from its constructor or from `Default`, and end a pattern
//!   with `..`.
//! - **Enums gain variants,** so they are `#[non_exhaustive]`. The exceptions only list the forms in
//!   which one value can be written: [`Time`], [`Wrap`], [`ItemRef`], [`JobRef`] and [`Open`].
//! - **Answers from a newer server can be read.** Unknown fields are ignored, and each enum in an
//!   answer is an [`Open`], which keeps the name of an unknown value.
//!
//! ```
//! # use packline_api as api;
//! use api::{Duration, JobRequest};
//!
//! let job = JobRequest {
//!     id: Some("train".into()),
//!     ..JobRequest::for_block([4, 2], Duration::from_secs(3600))
//! };
//! assert!(serde_json::to_string(&job)?.starts_with(r#"{"id":"train","size":[4,2],"#));
//! # Ok::<(), serde_json::Error>(())
//! ```

mod access;
mod amount;
mod array;
mod batch;
mod bounded;
mod command;
mod event;
#[doc(hidden)]
pub mod exact;
mod from_core;
mod host;
mod item;
mod job;
mod launch;
mod mesh;
mod names;
mod open;
mod outage;
mod pack;
mod page;
mod plan;
mod problem;
mod prune;
mod query;
mod read;
mod session;
mod stock;
mod time;
mod token;
mod usage;

pub use access::{AccessView, Action};
pub use amount::{Amount, Amounts};
pub use array::{ArrayRequest, ArrayView, JobArray, TaskCounts};
pub use batch::{BatchResult, BatchResults};
#[doc(hidden)]
pub use batch::{ItemBatch, ItemRemovals, JobBatch};
#[doc(hidden)]
pub use bounded::MAX_LABELS;
pub use command::{JobCommand, MAX_COMMAND_BYTES};
pub use event::{Actor, Event, JobEvent, Subject};
#[doc(inline)]
pub use exact::{Decimal, DecimalError};
pub use host::{HostRequest, HostSettings, HostState, HostView, JobHost};
pub use item::{BinView, HistoryPoint, ItemOrder, ItemRef, ItemRequest, ItemView};
pub use job::{
    Area, ClaimView, ClockRequest, ExtendRequest, JobRef, JobRequest, JobState, JobView, Outcome,
    ReportRequest, WaitReason, WaitsFor,
};
pub use launch::{ClaimAnswer, ClaimRequest, LeaseRequest, LeaseView, RUN_LABEL};
pub use mesh::{
    ClockKind, Edit, LimitsRequest, LimitsView, MeshStats, OnExpiry, SessionPatch, Wrap,
};
pub use open::Open;
pub use outage::{OutageEffect, OutageRequest, OutageState, OutageView};
#[doc(hidden)]
pub use pack::{PackFields, PackSettingsJson};
pub use pack::{PackRequest, PackingView};
pub use page::Page;
pub use plan::{PlanFile, PlanLayout, PlanMaterial, PlanRequest, PlanView, UnplacedRow};
pub use problem::{DetailPart, Problem, ProblemCode};
pub use prune::{PruneRequest, PrunedView};
#[doc(hidden)]
pub use query::boolean;
pub use query::{
    ArrayListing, ArrayQuery, BinPictureQuery, BinQuery, ItemQuery, JobOrder, JobQuery,
    MeshPictureQuery, SchedulePictureQuery, SessionQuery, UsageQuery, WaitUntil,
};
pub use read::{
    FileContents, ReadColumn, ReadDoubt, ReadLine, ReadMaterial, ReadQuery, ReadRemedy, ReadTable,
    ReadingView,
};
pub use session::{
    AlgorithmUse, AlgorithmView, GuaranteeView, Kind, PackingStats, Rotate, SessionRequest,
    SessionState, SessionView, SettingsView, StatsView,
};
pub use stock::{Axis, CutView, PieceView, StockRequest, StockView};
pub use time::{Duration, Time};
pub use token::{NewToken, Role, TokenRequest, TokenView};
pub use usage::UsageView;

use names::named;
