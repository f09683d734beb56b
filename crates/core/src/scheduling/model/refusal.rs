//! Why the scheduler refuses a call, with a message for the user.

use std::fmt;
use std::sync::Arc;

use super::{
    HostRefusal, JobIndex, JobState, MAX_PREDECESSORS, MAX_PRIORITY, MAX_REQUEUES,
    MAX_RESERVATION_OWNERS, MAX_RESERVATIONS, MAX_SHARE_PATTERNS, MAX_SHARES, MAX_TASKS,
    OutageIndex, Owner,
};
use crate::scheduling::topology::{Demand, Region, Sides, Thousandths};
use crate::scheduling::{MAX_DURATION, MAX_OUTAGES, MAX_TIME, Millis};

/// Why the scheduler refused a call. A refused call changes nothing.
///
/// Fields hold milliseconds, and messages give seconds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its fields are")]
#[non_exhaustive]
pub enum SchedulerRefusal {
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
    #[error(
        "a job of {asked} is larger than the {} mesh: {}",
        Sides(mesh), if *fits_rotated { "set rotate, since it fits when turned" } else { "ask for less" }
    )]
    TooLarge { asked: DemandOnMesh, mesh: Vec<u32>, fits_rotated: bool },

    /// The job cannot end by its deadline.
    #[error(
        "the job cannot end by its deadline of {} s: the earliest end possible is {} s, so allow that or ask for less",
        Seconds(*deadline), Seconds(*earliest_end)
    )]
    Deadline { deadline: Millis, earliest_end: Millis },

    /// Outages with no end leave the job no room. `outage` is the largest of them.
    #[error(
        "a job of {asked} has no room at any time, because {}: ask for less, or wait until the processors are back in service",
        describe_endless_outages(*outage, reason.as_deref(), *others)
    )]
    OutOfService {
        asked: DemandOnMesh,
        outage: OutageIndex,
        reason: Option<Arc<str>>,
        others: usize,
    },

    /// The job has no room before [`MAX_TIME`].
    #[error(
        "a job of {asked} has no room at any time up to {} s: ask for less or for an earlier time, or remove an outage that has no end",
        Seconds(MAX_TIME)
    )]
    NeverFits { asked: DemandOnMesh },

    /// A priority is out of range.
    #[error("a priority of {priority} is not possible: give -{MAX_PRIORITY} to {MAX_PRIORITY}")]
    Priority { priority: i8 },

    /// `after` or `after_any` is too long.
    #[error("{field} names {count} jobs: give at most {MAX_PREDECESSORS}")]
    TooManyPredecessors { field: &'static str, count: usize },

    /// A predecessor is not an earlier job.
    #[error(
        "{field} names job {index}, which does not exist: name a job that was submitted earlier"
    )]
    UnknownPredecessor { field: &'static str, index: JobIndex },

    /// A job in `after` has failed or was cancelled.
    #[error(
        "after names job {index}, whose state is {state}, so this job could never start: leave it out, or name it in after_any"
    )]
    PredecessorFailed { index: JobIndex, state: JobState },

    /// A predecessor is held, so it has no end after which the job could be booked.
    #[error(
        "job {index} is held, so no start after it can be promised: submit again when it has been booked"
    )]
    PredecessorHeld { index: JobIndex },

    /// The job is longer than `max_duration`.
    #[error(
        "a duration of {} s is over the max_duration of {} s: ask for less",
        Seconds(*duration), Seconds(*limit)
    )]
    DurationLimit { duration: Millis, limit: Millis },

    /// The job asks for more than `max_processors`.
    #[error(
        "a job of {processors} processors is over the max_processors of {limit}: ask for fewer"
    )]
    ProcessorLimit { processors: u32, limit: u32 },

    /// The job alone would hold more than `max_processors_per_owner`.
    #[error(
        "the job would hold {processors} processors, which is over the max_processors_per_owner of {limit}: ask for fewer"
    )]
    OwnerProcessorLimit { processors: u32, limit: u32 },

    /// The job would have to wait, and its owner already has `max_waiting_per_owner` waiting jobs.
    #[error(
        "the max_waiting_per_owner of {limit} is reached for {}: submit again when some have started, or cancel some",
        describe_jobs_of(owner)
    )]
    OwnerWaitingLimit { owner: Owner, limit: u32 },

    /// A limit is zero.
    #[error("{field} is 0, which allows nothing: give more, or no limit")]
    ZeroLimit { field: &'static str },

    /// A setting is above [`MAX_DURATION`].
    #[error("{field} is {} s: give at most {} s", Seconds(*duration), Seconds(MAX_DURATION))]
    SettingTooLong { field: &'static str, duration: Millis },

    /// `slack` is set, but only the algorithm `flexible` uses it.
    #[error("slack needs the algorithm flexible: choose that, or leave slack out")]
    SlackWithoutFlexible,

    /// The limit on waiting jobs is reached.
    #[error(
        "the limit of {limit} waiting jobs is reached: submit again when some have started, or cancel some"
    )]
    TooManyWaiting { limit: usize },

    /// The live jobs have too many parts, `only_hosts` and links to tasks for another job with many.
    #[error(
        "the limit of {limit} parts, only_hosts and tasks to follow in all live jobs is reached: submit again when some have ended, or cancel some"
    )]
    TooManyParts { limit: usize },

    /// [`MAX_OUTAGES`] outages are active or planned.
    #[error(
        "the limit of {MAX_OUTAGES} outages under way or to come is reached: remove some, or join them into larger ones"
    )]
    TooManyOutages,

    /// The job is over, or never existed.
    #[error("{}", describe_not_live(index.0))]
    JobNotLive { index: JobIndex },

    /// The outage is over, or never existed.
    #[error("{}", describe_not_live(index.0))]
    OutageNotLive { index: OutageIndex },

    /// A job that has not started cannot finish.
    #[error("job {index} does not start until {} s, so it cannot finish: cancel it instead", Seconds(*start))]
    NotStarted { index: JobIndex, start: Millis },

    /// A held job can only be cancelled.
    #[error(
        "job {index} is held by a drain and has no start: cancel it, or wait until it is booked again"
    )]
    Held { index: JobIndex },

    /// The new total duration is shorter than the job's current one.
    #[error(
        "a duration of {} s is less than the job's {} s: give the new total, or finish the job to end it early",
        Seconds(*asked), Seconds(*duration)
    )]
    NotLonger { duration: Millis, asked: Millis },

    /// An extension would run into these jobs and outages.
    #[error(
        "the extension would run into {}: the longest duration possible is {} s",
        ObstacleList(jobs, outages), Seconds(*longest)
    )]
    ExtensionBlocked { jobs: Vec<JobIndex>, outages: Vec<OutageIndex>, longest: Millis },

    /// With the extension, the job's owner would hold more than `max_processors_per_owner`.
    #[error(
        "the extension would go over the max_processors_per_owner of {limit}: the longest duration possible is {} s",
        Seconds(*longest)
    )]
    ExtensionOverLimit { limit: u32, longest: Millis },

    /// The outage is empty, or reaches past the edge.
    #[error(
        "an outage of {} is not on the {} mesh: give a size of at least {} that stays inside it",
        describe_region(area, mesh.len()), Sides(mesh), Sides(&vec![1; mesh.len()])
    )]
    OutageOffMesh { area: Region, mesh: Vec<u32> },

    /// The outage would end before it has begun.
    #[error("the outage would start at {} s and end at {} s: give a later end, or none", Seconds(*start), Seconds(*end))]
    OutageEndsFirst { start: Millis, end: Millis },

    /// The outage covers these jobs' reservations, and is neither forced nor a drain.
    #[error(
        "the outage covers {}: choose another time, set drain to let running jobs end first, or set force to fail them",
        ObstacleList(jobs, &[])
    )]
    OutageOverJobs { jobs: Vec<JobIndex> },

    /// A job does not suit the hosts, or the hosts cannot be changed.
    #[error(transparent)]
    Hosts(#[from] HostRefusal),

    /// `requeue` is out of range.
    #[error("a requeue of {requeue} is not possible: give 0 to {MAX_REQUEUES}")]
    Requeue { requeue: u32 },

    /// A claim or a report is for an attempt or a start that the job is not running.
    #[error("job {index} is not running that attempt from that start: read the job again")]
    OtherBooking { index: JobIndex },

    /// The job has no part of this number.
    #[error("job {index} has no part {part}: give 0 to {}", parts - 1)]
    NoSuchPart { index: JobIndex, part: u32, parts: u32 },

    /// Another claimer has the part.
    #[error("part {part} of job {index} is already claimed: leave it to its claimer")]
    AlreadyClaimed { index: JobIndex, part: u32 },

    /// The job has reached its end, and only its report is awaited.
    #[error("job {index} has reached its end, and only waits for its report: submit a new job")]
    Overdue { index: JobIndex },

    /// A setting or a field is given that only the algorithm `flexible` has.
    #[error("{field} needs the algorithm flexible: choose that, or leave {field} out")]
    NeedsFlexible { field: &'static str },

    /// There are too many shares.
    #[error(
        "shares is too long: give at most {MAX_SHARES} names, of which at most {MAX_SHARE_PATTERNS} have a *"
    )]
    TooManyShares,

    /// A share is larger than the machine.
    #[error(
        "the share of {name:?} is {share} processors, and there are only {processors}: give at most that"
    )]
    ShareTooLarge { name: Arc<str>, share: u32, processors: u32 },

    /// With the extension, the job's owner would reserve more than its share, or its array would run
    /// more than `max_running` tasks.
    #[error(
        "the extension would go over the owner's share or limit, or the array's max_running: the longest duration possible is {} s",
        Seconds(*longest)
    )]
    ExtensionOverShare { longest: Millis },

    /// A borrower cannot keep its processors any longer.
    #[error(
        "job {index} runs on borrowed processors that it cannot keep longer: extend it once it waits again"
    )]
    LoanEnds { index: JobIndex },

    /// An array is empty or too large.
    #[error("an array of {count} tasks is not possible: give 1 to {MAX_TASKS}")]
    TaskCount { count: u32 },

    /// An array has `force`.
    #[error("an array cannot be forced: leave force out, or submit its jobs one by one")]
    ForcedArray,

    /// An outage has too many `owners`.
    #[error("owners has {count} names: give at most {MAX_RESERVATION_OWNERS}")]
    TooManyOwners { count: usize },

    /// [`MAX_RESERVATIONS`] outages with `owners` are active or planned.
    #[error(
        "the limit of {MAX_RESERVATIONS} outages with owners under way or to come is reached: remove some"
    )]
    TooManyReservations,

    /// The arguments of [`Scheduler::restore`](crate::scheduling::Scheduler::restore) are not a
    /// valid schedule.
    #[error("the stored schedule is damaged: {reason}")]
    Damaged { reason: String },
}

/// A demand together with its mesh's number of sides, so that a size is displayed without unused
/// axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DemandOnMesh {
    /// What the job asked for.
    pub demand: Demand,
    /// How many sides the mesh has.
    pub sides: usize,
}

impl fmt::Display for DemandOnMesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.demand {
            Demand::Size { size, .. } => write!(f, "size {}", Sides(used_sides(&size, self.sides))),
            Demand::Count(count) | Demand::Scattered(count) => write!(f, "{count} processors"),
        }
    }
}

fn used_sides(values: &[u32; 3], count: usize) -> &[u32] {
    values.get(..count).unwrap_or(values)
}

fn describe_region(area: &Region, sides: usize) -> String {
    let position: Vec<_> = used_sides(&area.position, sides).iter().map(u32::to_string).collect();
    format!("{} at {}", Sides(used_sides(&area.size, sides)), position.join(","))
}

fn describe_endless_outages(outage: OutageIndex, reason: Option<&str>, others: usize) -> String {
    let reason = reason.map(|reason| format!(" ({reason:?})")).unwrap_or_default();
    match others {
        0 => format!("outage {outage}{reason} has no end"),
        _ => format!("outage {outage}{reason} and {others} more have no end"),
    }
}

fn describe_jobs_of(owner: &Owner) -> String {
    owner.as_ref().map_or("jobs with no owner".to_owned(), |owner| format!("the jobs of {owner:?}"))
}

fn describe_not_live(index: u64) -> String {
    format!("index {index} is over or was never given out: use that of a live job or outage")
}

/// Milliseconds that are displayed as exact seconds.
struct Seconds(Millis);

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Thousandths(self.0).fmt(f)
    }
}

/// Displays the indexes of the first few jobs and outages that are in the way.
struct ObstacleList<'a>(&'a [JobIndex], &'a [OutageIndex]);

impl fmt::Display for ObstacleList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// About as many names as fit on a line. The refusal's fields list every obstacle.
        const MAX_NAMED: usize = 10;
        let jobs = self.0.iter().map(|index| format!("job {index}"));
        let outages = self.1.iter().map(|index| format!("outage {index}"));
        f.write_str(&jobs.chain(outages).take(MAX_NAMED).collect::<Vec<_>>().join(", "))?;
        match (self.0.len() + self.1.len()).saturating_sub(MAX_NAMED) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
