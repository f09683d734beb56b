//! Turns the scheduler's refusals into the session's, with the fields that they name.

use packline_core::scheduling::topology::TopologyError;
use packline_core::scheduling::{self, HostRefusal, JobIndex, MAX_DURATION, MAX_TIME};

use super::MeshSession;
use crate::numbers::seconds;
use crate::{Cause, Mention, RequestRefusal};

impl MeshSession {
    /// Adds the ids of the jobs that the refusal mentions. The scheduler knows only their indexes.
    pub(super) fn add_job_ids(&self, refusal: impl Into<RequestRefusal>) -> RequestRefusal {
        let mut refusal = refusal.into();
        for part in &mut refusal.data.parts {
            part.id = part.job.and_then(|index| self.job(JobIndex(index)).ok()?.id.clone());
        }
        refusal
    }
}

impl From<TopologyError> for RequestRefusal {
    fn from(error: TopologyError) -> Self {
        let refusal = Cause::Invalid.with_detail(error.to_string());
        match error {
            TopologyError::Mismatch { field, .. } => refusal.with_mentioned_field(field),
            _ => refusal.with_field("container"),
        }
    }
}

impl From<HostRefusal> for RequestRefusal {
    fn from(refusal: HostRefusal) -> Self {
        scheduling::SchedulerRefusal::from(refusal).into()
    }
}

impl From<scheduling::SchedulerRefusal> for RequestRefusal {
    fn from(refusal: scheduling::SchedulerRefusal) -> Self {
        use scheduling::SchedulerRefusal::*;

        let mut converted =
            cause(&refusal).with_detail(refusal.to_string()).with_mentions(mentions(&refusal));
        let data = &mut converted.data;
        data.field = field_at_fault(&refusal).map(Into::into);
        match refusal {
            Deadline { earliest_end, .. } => data.earliest_end = Some(seconds(earliest_end)),
            ExtensionBlocked { jobs, outages, longest } => {
                data.jobs = jobs.iter().map(|index| index.0).collect();
                data.outages = outages.iter().map(|index| index.0).collect();
                data.longest_duration = Some(seconds(longest));
            }
            ExtensionOverLimit { longest, .. } | ExtensionOverShare { longest } => {
                data.longest_duration = Some(seconds(longest));
            }
            OutageOverJobs { jobs } => data.jobs = jobs.iter().map(|index| index.0).collect(),
            Hosts(HostRefusal::DropInUse { job, .. } | HostRefusal::ShrinkInUse { job, .. }) => {
                data.jobs = vec![job.0]
            }
            OutOfService { outage, .. } => data.outages = vec![outage.0],
            _ => {}
        }
        converted
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
fn cause(refusal: &scheduling::SchedulerRefusal) -> Cause {
    use scheduling::SchedulerRefusal::*;

    match refusal {
        TooLarge { .. }
        | Hosts(
            HostRefusal::PartTooLarge { .. }
            | HostRefusal::AmountTooLarge { .. }
            | HostRefusal::NeverFits { .. },
        ) => Cause::TooLarge,
        Hosts(HostRefusal::DropInUse { .. } | HostRefusal::ShrinkInUse { .. }) => {
            Cause::JobsInTheWay
        }
        Hosts(HostRefusal::NoHosts) => Cause::NoRoom,
        OtherBooking { .. } => Cause::BookingChanged,
        AlreadyClaimed { .. } => Cause::AlreadyClaimed,
        ClockBackwards { .. } => Cause::ClockBackwards,
        Deadline { .. } | NeverFits { .. } | OutOfService { .. } | PredecessorHeld { .. } => {
            Cause::NoRoom
        }
        TooManyWaiting { .. }
        | TooManyParts { .. }
        | TooManyOutages
        | TooManyReservations
        | ExtensionOverShare { .. }
        | DurationLimit { .. }
        | ProcessorLimit { .. }
        | OwnerProcessorLimit { .. }
        | OwnerWaitingLimit { .. }
        | ExtensionOverLimit { .. } => Cause::LimitReached,
        JobNotLive { .. }
        | OutageNotLive { .. }
        | NotStarted { .. }
        | Held { .. }
        | Overdue { .. }
        | LoanEnds { .. }
        | PredecessorFailed { .. } => Cause::WrongState,
        ExtensionBlocked { .. } | OutageOverJobs { .. } => Cause::JobsInTheWay,
        TimeTooLate { .. }
        | Duration { .. }
        | EmptyJob
        | Priority { .. }
        | TooManyPredecessors { .. }
        | UnknownPredecessor { .. }
        | ZeroLimit { .. }
        | SettingTooLong { .. }
        | SlackWithoutFlexible
        | NeedsFlexible { .. }
        | TooManyShares
        | ShareTooLarge { .. }
        | TaskCount { .. }
        | ForcedArray
        | TooManyOwners { .. }
        | NotLonger { .. }
        | OutageOffMesh { .. }
        | OutageEndsFirst { .. }
        | Hosts(_)
        | Requeue { .. }
        | NoSuchPart { .. }
        | Damaged { .. } => Cause::Invalid,
        _ => Cause::Invalid,
    }
}

/// Returns the request field that a refusal is about. For a job's processors that is always `size`,
/// and the caller corrects it if the request used `processors`.
fn field_at_fault(refusal: &scheduling::SchedulerRefusal) -> Option<&'static str> {
    use scheduling::SchedulerRefusal::*;

    Some(match *refusal {
        TimeTooLate { field, .. }
        | TooManyPredecessors { field, .. }
        | UnknownPredecessor { field, .. }
        | ZeroLimit { field }
        | NeedsFlexible { field }
        | SettingTooLong { field, .. } => field,
        Hosts(ref refusal) => refusal.field(),
        Requeue { .. } => "requeue",
        TooManyShares | ShareTooLarge { .. } => "shares",
        TaskCount { .. } => "array.count",
        ForcedArray => "force",
        TooManyOwners { .. } | TooManyReservations => "owners",
        NoSuchPart { .. } => "part",
        ClockBackwards { .. } => "now",
        Duration { .. }
        | DurationLimit { .. }
        | NotLonger { .. }
        | ExtensionBlocked { .. }
        | ExtensionOverLimit { .. }
        | ExtensionOverShare { .. } => "duration",
        OutageOffMesh { area, ref mesh }
            if area.position.iter().zip(mesh).any(|(position, side)| position >= side) =>
        {
            "position"
        }
        EmptyJob
        | TooLarge { .. }
        | ProcessorLimit { .. }
        | OwnerProcessorLimit { .. }
        | OutageOffMesh { .. } => "size",
        Deadline { .. } => "deadline",
        Priority { .. } => "priority",
        PredecessorFailed { .. } => "after",
        SlackWithoutFlexible => "slack",
        OutageEndsFirst { .. } => "end",
        _ => return None,
    })
}

/// What the refusal's message mentions, in the order of the text.
fn mentions(refusal: &scheduling::SchedulerRefusal) -> Vec<Mention<'static>> {
    use Mention::{Duration, Field, Job, Limit, Outage, Time};
    use scheduling::SchedulerRefusal as R;

    let per_owner = Limit("max_processors_per_owner");
    match *refusal {
        R::TimeTooLate { field, .. }
        | R::TooManyPredecessors { field, .. }
        | R::NeedsFlexible { field }
        | R::ZeroLimit { field } => {
            vec![Field(field)]
        }
        R::ClockBackwards { now, asked } => vec![Time(now), Time(asked)],
        R::Duration { duration } => vec![Duration(duration)],
        R::TooLarge { fits_rotated: true, .. } => vec![Field("rotate")],
        R::Deadline { deadline, earliest_end } => vec![Time(deadline), Time(earliest_end)],
        R::OutOfService { outage, .. } => vec![Outage(outage)],
        R::NeverFits { .. } => vec![Time(MAX_TIME)],
        R::UnknownPredecessor { field, index } => vec![Field(field), Job(index)],
        R::PredecessorFailed { index, .. } => vec![Field("after"), Job(index), Field("after_any")],
        R::PredecessorHeld { index }
        | R::Held { index }
        | R::OtherBooking { index }
        | R::NoSuchPart { index, .. }
        | R::AlreadyClaimed { index, .. }
        | R::Overdue { index }
        | R::LoanEnds { index }
        | R::Hosts(
            HostRefusal::DropInUse { job: index, .. } | HostRefusal::ShrinkInUse { job: index, .. },
        ) => vec![Job(index)],
        R::DurationLimit { duration, limit } => {
            vec![Duration(duration), Limit("max_duration"), Duration(limit)]
        }
        R::ProcessorLimit { .. } => vec![Limit("max_processors")],
        R::OwnerProcessorLimit { .. } => vec![per_owner],
        R::OwnerWaitingLimit { .. } => vec![Limit("max_waiting_per_owner")],
        R::SettingTooLong { field, duration } => {
            vec![Field(field), Duration(duration), Duration(MAX_DURATION)]
        }
        R::NotStarted { index, start } => vec![Job(index), Time(start)],
        R::NotLonger { asked, duration } => vec![Duration(asked), Duration(duration)],
        R::ExtensionBlocked { ref jobs, ref outages, longest } => {
            let (jobs, outages) =
                (jobs.iter().copied().map(Job), outages.iter().copied().map(Outage));
            jobs.chain(outages).chain([Duration(longest)]).collect()
        }
        R::ExtensionOverLimit { longest, .. } => vec![per_owner, Duration(longest)],
        R::ExtensionOverShare { longest } => vec![Duration(longest)],
        R::OutageEndsFirst { start, end } => vec![Time(start), Time(end)],
        R::OutageOverJobs { ref jobs } => jobs.iter().copied().map(Job).collect(),
        _ => Vec::new(),
    }
}
