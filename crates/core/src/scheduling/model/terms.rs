//! The settings that are fixed for a job when it is submitted.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::scheduling::Millis;

/// What becomes of a job that reaches its end without being reported finished or failed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum OnExpiry {
    /// The job counts as finished.
    #[default]
    Finish,
    /// The job counts as failed.
    Fail,
}

/// The settings that apply to a job for its whole life, with the values that they had when it was
/// submitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    /// What becomes of the job if it reaches its end unreported.
    pub on_expiry: OnExpiry,
    /// The longest duration that the job may be extended to.
    pub max_duration: Option<Millis>,
    /// The limit on the job's owner, which is checked whenever this job is booked, moved or
    /// extended.
    pub max_processors_per_owner: Option<u32>,
    /// The share of the job's owner, or the job's own size if that is larger. It is checked as the
    /// limit is.
    pub share: Option<u32>,
    /// Whether the job takes whole hosts, because no single host had enough processors.
    pub takes_whole_hosts: bool,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}
