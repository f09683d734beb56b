use std::fmt;

use super::rect::pair;
use super::{Demand, Rect};
use crate::scheduling::topology::TopologyError;
use crate::scheduling::{self, JobIndex, MAX_SIDE, Millis, OutageIndex};

/// Why a call was refused. A refused call changes nothing.
///
/// Fields hold milliseconds, and messages give seconds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Refusal {
    /// A side of the mesh is zero or above [`MAX_SIDE`].
    MeshSize { size: [u32; 2] },

    /// A time is above [`MAX_TIME`](crate::mesh::MAX_TIME).
    TimeTooLate { field: &'static str, time: Millis },

    /// The clock was set backwards.
    ClockBackwards { now: Millis, asked: Millis },

    /// A duration is zero or above [`MAX_DURATION`](crate::mesh::MAX_DURATION).
    Duration { duration: Millis },

    /// The job asks for no processors.
    EmptyJob,

    /// The job would not fit even an empty mesh.
    TooLarge { demand: Demand, mesh: [u32; 2] },

    /// The job cannot end by its deadline.
    Deadline { deadline: Millis, earliest_end: Millis },

    /// Outages with no end, or [`MAX_TIME`](crate::mesh::MAX_TIME), leave the job no room at any time.
    NeverFits { demand: Demand },

    /// The limit on waiting jobs is reached.
    TooManyWaiting { limit: usize },

    /// [`MAX_OUTAGES`](crate::mesh::MAX_OUTAGES) outages are active or planned.
    TooManyOutages,

    /// The job or outage is over, or never existed.
    NotLive { index: u64 },

    /// A job that has not started cannot finish.
    NotStarted { index: u64, start: Millis },

    /// The new total duration is shorter than the job's current one.
    NotLonger { duration: Millis, asked: Millis },

    /// An extension would run into these jobs and outages.
    ExtensionBlocked { jobs: Vec<u64>, outages: Vec<u64>, longest: Millis },

    /// The outage is empty, or reaches past the edge.
    OutageOffMesh { area: Rect, mesh: [u32; 2] },

    /// The outage would end before it has begun.
    OutageEndsFirst { start: Millis, end: Millis },

    /// The outage covers these jobs' reservations, and is not forced.
    OutageOverJobs { jobs: Vec<u64> },

    /// The arguments of [`Scheduler::restore`](super::Scheduler::restore) are not a valid schedule.
    Damaged { reason: String },
}

impl Refusal {
    pub(super) fn from_scheduling(refusal: scheduling::SchedulerRefusal) -> Self {
        use scheduling::SchedulerRefusal as Inner;
        let to_numbers = |jobs: Vec<JobIndex>| jobs.iter().map(|index| index.0).collect();
        match refusal {
            Inner::TimeTooLate { field, time } => Self::TimeTooLate { field, time },
            Inner::ClockBackwards { now, asked } => Self::ClockBackwards { now, asked },
            Inner::Duration { duration } => Self::Duration { duration },
            Inner::EmptyJob => Self::EmptyJob,
            Inner::Deadline { deadline, earliest_end } => Self::Deadline { deadline, earliest_end },
            Inner::TooManyWaiting { limit } => Self::TooManyWaiting { limit },
            Inner::TooManyOutages => Self::TooManyOutages,
            Inner::NotLonger { duration, asked } => Self::NotLonger { duration, asked },
            Inner::OutageEndsFirst { start, end } => Self::OutageEndsFirst { start, end },
            Inner::Damaged { reason } => Self::Damaged { reason },
            Inner::TooLarge { asked, mesh, .. } => {
                Self::TooLarge { demand: Demand::from_scheduling(asked.demand), mesh: pair(&mesh) }
            }
            Inner::NeverFits { asked } | Inner::OutOfService { asked, .. } => {
                Self::NeverFits { demand: Demand::from_scheduling(asked.demand) }
            }
            Inner::JobNotLive { index } => Self::NotLive { index: index.0 },
            Inner::OutageNotLive { index } => Self::NotLive { index: index.0 },
            Inner::NotStarted { index, start } => Self::NotStarted { index: index.0, start },
            Inner::ExtensionBlocked { jobs, outages, longest } => {
                let outages = outages.iter().map(|index| index.0).collect();
                Self::ExtensionBlocked { jobs: to_numbers(jobs), outages, longest }
            }
            Inner::OutageOffMesh { area, mesh } => {
                Self::OutageOffMesh { area: Rect::from_scheduling(area), mesh: pair(&mesh) }
            }
            Inner::OutageOverJobs { jobs } => Self::OutageOverJobs { jobs: to_numbers(jobs) },
            // The other refusals concern settings and fields that the flat scheduler does not have.
            other => Self::Damaged { reason: other.to_string() },
        }
    }
}

/// Converts back to the inner scheduler's refusal and displays that, so that each message is
/// written once.
impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use scheduling::SchedulerRefusal as Inner;
        let to_indexes = |jobs: Vec<u64>| jobs.into_iter().map(JobIndex).collect();
        let refusal = match self.clone() {
            Self::MeshSize { size } => {
                return TopologyError::SideLength { sides: size.into(), longest: MAX_SIDE }.fmt(f);
            }
            Self::TimeTooLate { field, time } => Inner::TimeTooLate { field, time },
            Self::ClockBackwards { now, asked } => Inner::ClockBackwards { now, asked },
            Self::Duration { duration } => Inner::Duration { duration },
            Self::EmptyJob => Inner::EmptyJob,
            Self::Deadline { deadline, earliest_end } => Inner::Deadline { deadline, earliest_end },
            Self::TooManyWaiting { limit } => Inner::TooManyWaiting { limit },
            Self::TooManyOutages => Inner::TooManyOutages,
            Self::NotLonger { duration, asked } => Inner::NotLonger { duration, asked },
            Self::OutageEndsFirst { start, end } => Inner::OutageEndsFirst { start, end },
            Self::Damaged { reason } => Inner::Damaged { reason },
            Self::TooLarge { demand, mesh } => {
                let fits_rotated = matches!(demand, Demand::Size { size: [x, y], .. } if y <= mesh[0] && x <= mesh[1]);
                Inner::TooLarge { asked: demand.on_flat_mesh(), mesh: mesh.into(), fits_rotated }
            }
            Self::NeverFits { demand } => Inner::NeverFits { asked: demand.on_flat_mesh() },
            Self::NotLive { index } => Inner::JobNotLive { index: JobIndex(index) },
            Self::NotStarted { index, start } => {
                Inner::NotStarted { index: JobIndex(index), start }
            }
            Self::ExtensionBlocked { jobs, outages, longest } => {
                let outages = outages.into_iter().map(OutageIndex).collect();
                Inner::ExtensionBlocked { jobs: to_indexes(jobs), outages, longest }
            }
            Self::OutageOffMesh { area, mesh } => {
                Inner::OutageOffMesh { area: area.to_scheduling(), mesh: mesh.into() }
            }
            Self::OutageOverJobs { jobs } => Inner::OutageOverJobs { jobs: to_indexes(jobs) },
        };
        refusal.fmt(f)
    }
}

impl std::error::Error for Refusal {}
