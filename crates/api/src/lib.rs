//! The JSON of the API: plain data in the user's units. Doc comments here become the OpenAPI text.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod detail;
mod event;
pub mod exact;
mod few;
mod from_core;
mod item;
mod job;
mod mesh;
mod open;
mod outage;
mod session;
mod stock;
mod time;
mod token;

pub use detail::DetailPart;
pub use event::{Actor, Event, Subject};
pub use few::MAX_LABELS;
pub use item::{BinView, HistoryPoint, ItemOrder, ItemRequest, ItemView};
pub use job::{
    Area, ClockRequest, ExtendRequest, JobEvent, JobRef, JobRequest, JobState, JobView, Outcome,
    ReportRequest, WaitReason, WaitsFor,
};
pub use mesh::{
    ClockKind, Edit, LimitsRequest, LimitsView, MeshStats, OnExpiry, SessionPatch, Wrap,
};
pub use open::Open;
pub use outage::{OutageEffect, OutageRequest, OutageState, OutageView};
pub use session::{
    AlgorithmUse, AlgorithmView, GuaranteeView, Kind, PackingStats, Rotate, SessionRequest,
    SessionState, SessionView, SettingsView, StatsView,
};
pub use stock::{Axis, CutView, PieceView, StockRequest, StockView};
pub use time::{Duration, Time};
pub use token::{NewToken, Role, TokenRequest, TokenView};

/// A page of a list.
#[derive(Debug, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
pub struct Page<T> {
    pub data: Vec<T>,
    /// Pass it as `after` for the next page. Null on the last one.
    #[schema(required)]
    pub next: Option<String>,
}

impl<T> Page<T> {
    pub fn whole(data: Vec<T>) -> Self {
        Self { data, next: None }
    }
}

/// A boolean in a query or a setting, however the client's language prints one.
pub fn boolean(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// An enum whose variants have one name each, in JSON, on the command line and in the database.
macro_rules! named {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $text:tt),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[derive(strum::Display, strum::EnumString, strum::IntoStaticStr, strum::VariantNames)]
        #[serde(try_from = "String")]
        #[strum(parse_err_ty = String, parse_err_fn = crate::unknown_name::<$name>)]
        pub enum $name {
            $(#[serde(rename = $text)] #[strum(serialize = $text)] $variant),+
        }

        impl $name {
            #[allow(dead_code, reason = "not every enum is stored or named in a message")]
            pub fn name(self) -> &'static str {
                self.into()
            }
        }

        // With this, JSON gets the same message for an unknown name as the command line.
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    };
}
use named;

fn unknown_name<Enum: strum::VariantNames>(text: &str) -> String {
    format!("{text:?} is not one of {}", Enum::VARIANTS.join(", "))
}
