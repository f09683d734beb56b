//! Why a job has not started.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::JobIndex;

/// What a job waits for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WaitsFor {
    /// The kind of thing.
    pub reason: WaitReason,
    /// The jobs that it waits for, by index, if the reason is other jobs.
    pub jobs: Vec<JobIndex>,
}

/// What keeps a job from starting earlier.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum WaitReason {
    /// Other jobs hold the processors.
    Room,
    /// It asked to start no earlier.
    NotBefore,
    /// Some of its predecessors are not over.
    Dependency,
    /// Its owner's other jobs hold as many processors as they may.
    Limit,
    /// Processors are out of service.
    Outage,
    /// It could start earlier if it were movable.
    Fixed,
}
