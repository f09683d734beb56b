//! What a route can need, and which roles have it.

use packline_api::Role::{self, Admin, Launcher, Reader, User};
use serde::Serialize;
use utoipa::ToSchema;

/// `submit` is to send items and jobs. `finish-jobs` includes failing them, and `cancel-jobs`
/// extending them. `manage-sessions` is to create, change, close and delete sessions, to set
/// their clocks, and to add and remove outages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema, strum::VariantArray)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    Read,
    Submit,
    FinishJobs,
    CancelJobs,
    ManageSessions,
    ReadMetrics,
    ManageTokens,
}

impl Action {
    pub fn roles(self) -> &'static [Role] {
        match self {
            Self::Read | Self::ReadMetrics => &[Reader, User, Launcher, Admin],
            Self::Submit | Self::CancelJobs => &[User, Admin],
            Self::FinishJobs => &[User, Launcher, Admin],
            Self::ManageSessions | Self::ManageTokens => &[Admin],
        }
    }

    /// Whether it reaches into every session, and so is not for a token with a list of them.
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

    /// Whether the log shows who did it at the level `info`. Items and jobs are too many for that.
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

    /// Such as "the role user or admin".
    pub fn requirement(self) -> String {
        let roles: Vec<&str> = self.roles().iter().map(|role| role.name()).collect();
        let scope = if self.is_server_wide() { ", for all sessions" } else { "" };
        format!("the role {}{scope}", roles.join(" or "))
    }
}
