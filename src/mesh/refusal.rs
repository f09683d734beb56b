use std::fmt;

use super::{Demand, MAX_DURATION, MAX_OUTAGES, MAX_SIDE, MAX_TIME, Millis, Rect};

/// Why a call was refused. A refused call changes nothing.
///
/// Fields hold milliseconds; messages speak in seconds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Refusal {
    /// A side of the mesh is zero or above [`MAX_SIDE`].
    #[error("a mesh of {}x{} is not possible: give each side 1 to {MAX_SIDE} processors", size[0], size[1])]
    MeshSize { size: [u32; 2] },

    /// A time is above [`MAX_TIME`].
    #[error("{field} is {} s, past the latest time of {} s: give it in seconds", Seconds(*time), Seconds(MAX_TIME))]
    TimeTooLate { field: &'static str, time: Millis },

    /// The clock was set backwards.
    #[error("the clock is at {0} s and cannot go back to {1} s: give {0} or later", Seconds(*now), Seconds(*asked))]
    ClockBackwards { now: Millis, asked: Millis },

    /// A duration is zero or above [`MAX_DURATION`].
    #[error("a duration of {} s is not possible: give 0.001 to {} s", Seconds(*duration), Seconds(MAX_DURATION))]
    Duration { duration: Millis },

    /// The job asks for no processors.
    #[error("the job asks for no processors: give a size or a count of at least 1")]
    EmptyJob,

    /// The job would not fit even an empty mesh.
    #[error("a job of {demand} is larger than the {}x{} mesh: {}", mesh[0], mesh[1], way_to_fit(*demand, *mesh))]
    TooLarge { demand: Demand, mesh: [u32; 2] },

    /// The job cannot end by its deadline.
    #[error(
        "the job cannot end by its deadline of {} s: the earliest end possible is {} s, so allow that or ask for less",
        Seconds(*deadline), Seconds(*earliest_end)
    )]
    Deadline { deadline: Millis, earliest_end: Millis },

    /// Outages with no end, or [`MAX_TIME`], leave the job no room at any time.
    #[error(
        "a job of {demand} has no room at any time up to {} s: ask for less or for an earlier time, or remove an outage that has no end",
        Seconds(MAX_TIME)
    )]
    NeverFits { demand: Demand },

    /// As many jobs wait as may.
    #[error(
        "the limit of {limit} waiting jobs is reached: submit again when some have started, or cancel some"
    )]
    TooManyWaiting { limit: usize },

    /// [`MAX_OUTAGES`] are live.
    #[error(
        "the limit of {MAX_OUTAGES} outages under way or to come is reached: remove some, or join them into larger ones"
    )]
    TooManyOutages,

    /// The job or outage is over, or never was.
    #[error("index {index} is over or was never given out: use that of a live job or outage")]
    NotLive { index: u64 },

    /// A job that has not started cannot finish.
    #[error("job {index} does not start until {} s, so it cannot finish: cancel it instead", Seconds(*start))]
    NotStarted { index: u64, start: Millis },

    /// An extension is shorter than the job already is.
    #[error(
        "a duration of {} s is less than the job's {} s: give the new total, or finish the job to end it early",
        Seconds(*asked), Seconds(*duration)
    )]
    NotLonger { duration: Millis, asked: Millis },

    /// An extension would run into these jobs and outages.
    #[error(
        "the extension would run into {}: the longest duration possible is {} s",
        InTheWay(jobs, outages), Seconds(*longest)
    )]
    ExtensionBlocked { jobs: Vec<u64>, outages: Vec<u64>, longest: Millis },

    /// The outage is empty, or reaches past the edge.
    #[error("an outage of {area} is not on the {}x{} mesh: give a size of at least 1x1 that stays inside it", mesh[0], mesh[1])]
    OutageOffMesh { area: Rect, mesh: [u32; 2] },

    /// The outage would end before it has begun.
    #[error("the outage would start at {} s and end at {} s: give a later end, or none", Seconds(*start), Seconds(*end))]
    OutageEndsFirst { start: Millis, end: Millis },

    /// The outage covers these jobs' reservations, and is not forced.
    #[error(
        "the outage covers {}: choose another time, or set force to fail running jobs and book waiting ones again",
        InTheWay(jobs, &[])
    )]
    OutageOverJobs { jobs: Vec<u64> },

    /// What was given to [`Scheduler::restore`](super::Scheduler::restore) is not a schedule.
    #[error("the stored schedule is damaged: {reason}")]
    Damaged { reason: String },
}

fn way_to_fit(demand: Demand, mesh: [u32; 2]) -> &'static str {
    match demand {
        Demand::Size { size: [width, height], .. } if height <= mesh[0] && width <= mesh[1] => {
            "set rotate, since it fits when turned"
        }
        _ => "ask for less",
    }
}

/// Milliseconds, written as exact seconds.
struct Seconds(Millis);

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:03}", self.0 / 1000, self.0 % 1000);
        f.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// The first few of some jobs and outages, by index.
struct InTheWay<'a>(&'a [u64], &'a [u64]);

impl fmt::Display for InTheWay<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMED: usize = 10;
        let jobs = self.0.iter().map(|index| format!("job {index}"));
        let outages = self.1.iter().map(|index| format!("outage {index}"));
        f.write_str(&jobs.chain(outages).take(NAMED).collect::<Vec<_>>().join(", "))?;
        match (self.0.len() + self.1.len()).saturating_sub(NAMED) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

/// A text that is not the name of a [`JobState`](super::JobState) or a
/// [`ChangeKind`](super::ChangeKind).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name:?} is not one of {}", known.join(", "))]
pub struct UnknownName {
    name: String,
    known: Vec<&'static str>,
}

impl UnknownName {
    pub(super) fn look_up<T: Copy>(
        name: &str,
        all: &[T],
        name_of: fn(T) -> &'static str,
    ) -> Result<T, Self> {
        let values = || all.iter().copied();
        values()
            .find(|&value| name_of(value) == name)
            .ok_or_else(|| Self { name: name.to_owned(), known: values().map(name_of).collect() })
    }
}
