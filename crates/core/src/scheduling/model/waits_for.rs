//! Why a job has not started.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::JobIndex;

/// What a job waits for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WaitsFor {
    /// The kind of obstacle.
    pub reason: WaitReason,
    /// The jobs that cause the wait, in order of index. The list is empty if no job causes it.
    pub jobs: Vec<JobIndex>,
}

/// What keeps a job from starting earlier.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum WaitReason {
    /// Other jobs hold the processors.
    Room,
    /// The job's `not_before` allows no earlier start.
    NotBefore,
    /// Some of the job's predecessors are not over.
    Dependency,
    /// The owner's other jobs hold as many processors as its limit or its share allows, or the
    /// job's array runs `max_running` tasks.
    Limit,
    /// Processors are out of service.
    Outage,
    /// The job could start earlier if it were movable.
    Fixed,
}
