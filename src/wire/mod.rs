//! The JSON of the API: plain data in the user's units. Doc comments here become the OpenAPI text.

mod event;
mod few;
mod item;
mod job;
mod session;
mod token;

pub use event::{Event, Subject};
pub use item::{BinView, HistoryPoint, ItemRequest, ItemView};
pub use job::{
    ClockRequest, ExtendRequest, JobRequest, JobState, JobView, OutageRequest, OutageView,
};
pub use session::{
    AlgorithmUse, AlgorithmView, ClockKind, GuaranteeView, Kind, MeshStats, PackingStats, Rotate,
    SessionRequest, SessionState, SessionView, SettingsView, StatsView,
};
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
    /// The first `limit` entries, with a cursor if there are more.
    pub fn of(
        entries: impl IntoIterator<Item = T>,
        limit: usize,
        cursor: impl Fn(&T) -> String,
    ) -> Self {
        let mut entries = entries.into_iter();
        let data: Vec<T> = entries.by_ref().take(limit).collect();
        let next = entries.next().and(data.last()).map(cursor);
        Self { data, next }
    }

    pub fn whole(data: Vec<T>) -> Self {
        Self { data, next: None }
    }
}

/// An enum whose variants have one name each, in JSON, on the command line and in the database.
macro_rules! named {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $text:tt),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[serde(try_from = "String")]
        pub enum $name {
            $(#[serde(rename = $text)] $variant),+
        }

        impl $name {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => Err(format!("{text:?} is not one of {}", [$($text),+].join(", "))),
                }
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    };
}
use named;
