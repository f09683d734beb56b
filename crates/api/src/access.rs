//! What a caller may do.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Open;
use super::Role::{self, Admin, Launcher, Reader, User};

/// Who the caller is, and what it may do.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Access)]
pub struct AccessView {
    /// Whether the caller may change anything at all.
    pub write: bool,
    /// Whether the server runs without tokens, so that callers are not identified.
    pub anonymous: bool,
    /// The name of the caller's token. Null unless the token is a named one.
    #[schema(required)]
    pub name: Option<Arc<str>>,
    /// The caller's role.
    #[schema(value_type = Role)]
    pub role: Open<Role>,
    /// The sessions that the caller sees. `*` stands for any characters.
    pub sessions: Vec<String>,
    /// The highest `priority` that the caller's jobs may have.
    pub max_priority: i32,
    /// The actions that the caller may do.
    #[schema(value_type = Vec<Action>)]
    pub may: Vec<Open<Action>>,
    /// Whether the caller may finish, fail, cancel and extend only the jobs that it owns.
    pub own_jobs_only: bool,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Something that a token may be allowed to do. `submit` allows sending items and jobs.
/// `finish-jobs` allows finishing and failing jobs, and `cancel-jobs` allows cancelling and
/// extending them. `manage-sessions` allows creating, changing, pruning, closing and deleting
/// sessions, setting their clocks, and adding and removing outages.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, strum::VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// Read sessions and what they hold.
    Read,
    /// Send items and jobs.
    Submit,
    /// Finish or fail jobs.
    FinishJobs,
    /// Cancel or extend jobs.
    CancelJobs,
    /// Create, change, prune, close and delete sessions, set their clocks, and add and remove
    /// outages.
    ManageSessions,
    /// Read the server's metrics.
    ReadMetrics,
    /// Create, list and delete tokens.
    ManageTokens,
}

#[doc(hidden)]
impl Action {
    pub fn roles(self) -> &'static [Role] {
        match self {
            Self::Read | Self::ReadMetrics => &[Reader, User, Launcher, Admin],
            Self::Submit | Self::CancelJobs => &[User, Admin],
            Self::FinishJobs => &[User, Launcher, Admin],
            Self::ManageSessions | Self::ManageTokens => &[Admin],
        }
    }

    /// Whether the action concerns the whole server. A token that is limited to some sessions may
    /// not do such an action.
    pub fn is_server_wide(self) -> bool {
        match self {
            Self::ReadMetrics | Self::ManageTokens => true,
            Self::Read
            | Self::Submit
            | Self::FinishJobs
            | Self::CancelJobs
            | Self::ManageSessions => false,
        }
    }

    /// Whether the action is logged at the level `info`. Reads and submissions are too frequent for
    /// that.
    pub fn is_audited(self) -> bool {
        match self {
            Self::FinishJobs | Self::CancelJobs | Self::ManageSessions | Self::ManageTokens => true,
            Self::Read | Self::Submit | Self::ReadMetrics => false,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Submit => "send items or jobs",
            Self::FinishJobs => "finish or fail jobs",
            Self::CancelJobs => "cancel or extend jobs",
            Self::ManageSessions => "manage sessions, their clocks or their outages",
            Self::ReadMetrics => "read the metrics",
            Self::ManageTokens => "manage tokens",
        }
    }

    /// Says who may do the action, as in "the role user or admin".
    pub fn requirement(self) -> String {
        let roles: Vec<&str> = self.roles().iter().map(|role| role.name()).collect();
        let scope = if self.is_server_wide() { ", for all sessions" } else { "" };
        format!("the role {}{scope}", roles.join(" or "))
    }
}
