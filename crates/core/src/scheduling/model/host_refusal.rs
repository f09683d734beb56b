//! The refusals that concern hosts.

use std::sync::Arc;

use super::{JobIndex, MAX_HOST_PATTERNS, MAX_ONLY_HOSTS, MAX_PARTS};
use crate::scheduling::topology::{HostsError, Units};

/// Why a job does not suit the hosts, or why the hosts cannot be changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its fields are")]
#[non_exhaustive]
pub enum HostRefusal {
    /// The hosts do not make a cluster.
    #[error(transparent)]
    Invalid(#[from] HostsError),

    /// A request names something that only a cluster has.
    #[error("{field} needs hosts, and this is a mesh: leave it out")]
    NeedsHosts { field: &'static str },

    /// A request names something that only a mesh has.
    #[error("{field} is not possible on hosts: give processors, and parts to spread them")]
    NeedsMesh { field: &'static str },

    /// `parts` is out of range.
    #[error("{parts} parts are not possible: give 1 to {MAX_PARTS}")]
    PartCount { parts: u32 },

    /// `parts` does not divide the processors.
    #[error(
        "{processors} processors do not divide into {parts} equal parts: give a multiple of {parts}"
    )]
    UnequalParts { processors: u32, parts: u32 },

    /// `only_hosts` is too long.
    #[error(
        "only_hosts is too long: give at most {MAX_ONLY_HOSTS} names, of which at most {MAX_HOST_PATTERNS} have a *"
    )]
    TooManyNames,

    /// No host has this name.
    #[error("{field} names {name:?}, which is not one of the hosts: give a host's name")]
    UnknownHost { field: &'static str, name: Arc<str> },

    /// No host has this resource.
    #[error("no host has the resource {name:?}: leave it out, or give it to a host")]
    UnknownResource { name: Arc<str> },

    /// The cluster is empty.
    #[error("there are no hosts yet: add a host first")]
    NoHosts,

    /// `only_hosts` leaves no host.
    #[error("only_hosts matches no host: give a host's name, or a pattern that matches one")]
    NoMatchingHost,

    /// One part needs more processors than any host has that the job may use.
    #[error(
        "no host could hold a part of {processors} processors, since the largest that the job may use has {largest}: ask for fewer, or for more parts"
    )]
    PartTooLarge { processors: u32, largest: u32 },

    /// One part needs more of a resource than any host has that the job may use.
    #[error(
        "no host could hold a part with {} of {name:?}, since the most on a host that the job may use is {}: ask for less",
        Units(*amount), Units(*largest)
    )]
    AmountTooLarge { name: Arc<str>, amount: u64, largest: u64 },

    /// The hosts that the job may use could not hold it even if they were idle.
    #[error(
        "the hosts that the job may use could never hold its {processors} processors{}: ask for less",
        if *has_resources { " together with its resources" } else { "" }
    )]
    NeverFits { processors: u32, has_resources: bool },

    /// A host cannot be dropped while it runs work.
    #[error(
        "host {name:?} still runs job {job}, so it cannot be dropped: drain it and wait, or cancel its jobs"
    )]
    DropInUse { name: Arc<str>, job: JobIndex },

    /// A host cannot shrink below what its running jobs hold.
    #[error(
        "host {name:?} would be too small for its running jobs, such as job {job}: drain it and wait, or cancel its jobs"
    )]
    ShrinkInUse { name: Arc<str>, job: JobIndex },
}

impl HostRefusal {
    /// Returns the field of the request that is at fault.
    pub fn field(&self) -> &'static str {
        match self {
            Self::NeedsHosts { field }
            | Self::NeedsMesh { field }
            | Self::UnknownHost { field, .. } => field,
            Self::Invalid(_) | Self::DropInUse { .. } | Self::ShrinkInUse { .. } => "hosts",
            Self::PartCount { .. } | Self::UnequalParts { .. } => "parts",
            Self::TooManyNames | Self::NoMatchingHost => "only_hosts",
            Self::UnknownResource { .. } | Self::AmountTooLarge { .. } => "resources",
            Self::NoHosts | Self::PartTooLarge { .. } | Self::NeverFits { .. } => "processors",
        }
    }
}
