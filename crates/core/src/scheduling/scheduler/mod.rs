//! The scheduler: conservative backfilling with firm promises.
//!
//! Each public call checks its input, edits jobs through a [draft](draft::Draft), and commits the
//! draft as changes. [`booking`] knows where and when a job may go, and [`records`] keeps the
//! parts of the state in step. Movable jobs are moved by [`pull`] under `backfill`, and otherwise by
//! [`flexible`].

mod booking;
#[cfg(test)]
mod check;
mod clock;
mod dependencies;
mod draft;
mod ends;
mod extend;
mod flexible;
mod force;
mod former;
mod freed_room;
mod held;
mod levels;
mod make_way;
mod order;
mod outages;
mod owners;
mod promises;
mod pull;
mod rebook;
mod records;
mod restore;
mod shift;
mod submit;
mod waits;
mod work;

use std::collections::{BTreeMap, BTreeSet};

use self::clock::Due;
use self::dependencies::Successors;
#[cfg(test)]
pub(super) use self::flexible::SHORT_QUEUE;
use self::owners::Owners;
use self::records::LiveJob;
use super::model::{
    Algorithm, Change, Job, JobIndex, Outage, OutageIndex, Refusal, Settings, Totals,
};
use super::timeline::Timeline;
use super::topology::Topology;
use super::{DEFAULT_MAX_WAITING, MAX_DURATION, MAX_TIME, Millis};

/// The schedule of one mesh.
///
/// It holds only live jobs and outages, so its cost does not grow with its history. The history is
/// handed out by [`take_changes`](Self::take_changes), and piles up until that is called.
#[derive(Clone, Debug)]
pub struct Scheduler {
    now: Millis,
    settings: Settings,
    max_waiting: usize,
    totals: Totals,
    jobs: BTreeMap<JobIndex, LiveJob>,
    outages: BTreeMap<OutageIndex, Outage>,
    changes: Vec<Change>,

    // The rest follows from the jobs and outages, so none of it is stored.
    timeline: Timeline,
    /// What happens next to each job.
    agenda: BTreeSet<Due>,
    successors: Successors,
    owners: Owners,
    held: BTreeSet<JobIndex>,
    cut_short: BTreeSet<JobIndex>,
}

impl Scheduler {
    /// An empty mesh whose clock shows `now`.
    pub fn new(topology: Topology, settings: Settings, now: Millis) -> Result<Self, Refusal> {
        check_time("now", Some(now))?;
        let mut this = Self {
            now,
            settings,
            max_waiting: DEFAULT_MAX_WAITING,
            totals: Totals::since(now),
            jobs: BTreeMap::new(),
            outages: BTreeMap::new(),
            changes: Vec::new(),
            timeline: Timeline::new(topology, Vec::new()),
            agenda: BTreeSet::new(),
            successors: Successors::default(),
            owners: Owners::default(),
            held: BTreeSet::new(),
            cut_short: BTreeSet::new(),
        };
        this.set_settings(settings)?;
        Ok(this)
    }

    /// The settings that a job would now be submitted under.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Changes the settings. Live jobs keep their bookings, their promises and their terms.
    pub fn set_settings(&mut self, settings: Settings) -> Result<(), Refusal> {
        settings.validate()?;
        self.settings = settings;
        if settings.limits.max_processors_per_owner.is_some() {
            self.owners.start_tracking_loads(self.jobs.values().map(|live| &live.job));
        }
        Ok(())
    }

    /// Sets how many jobs may wait or be held. With that many, every submit is refused at once.
    pub fn set_max_waiting(&mut self, limit: usize) {
        self.max_waiting = limit;
    }

    /// The mesh's sides and rings.
    pub fn topology(&self) -> &Topology {
        self.timeline.topology()
    }

    /// The time on the schedule's clock.
    pub fn now(&self) -> Millis {
        self.now
    }

    /// A job that is not over.
    pub fn job(&self, index: JobIndex) -> Option<&Job> {
        self.jobs.get(&index).map(|live| &live.job)
    }

    /// The jobs that are not over, by index.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = &Job> {
        self.jobs.values().map(|live| &live.job)
    }

    /// An outage that is under way or still to come.
    pub fn outage(&self, index: OutageIndex) -> Option<&Outage> {
        self.outages.get(&index)
    }

    /// The outages that are under way or still to come, by index.
    pub fn outages(&self) -> impl ExactSizeIterator<Item = &Outage> {
        self.outages.values()
    }

    /// Sums over the whole history.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// The changes since the last call, in the order they happened.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    fn is_flexible(&self) -> bool {
        self.settings.algorithm == Algorithm::Flexible
    }

    fn live_job(&self, index: JobIndex) -> Result<&Job, Refusal> {
        self.job(index).ok_or(Refusal::JobNotLive { index })
    }
}

fn check_time(field: &'static str, time: Option<Millis>) -> Result<(), Refusal> {
    match time {
        Some(time) if time > MAX_TIME => Err(Refusal::TimeTooLate { field, time }),
        _ => Ok(()),
    }
}

fn check_duration(duration: Millis) -> Result<(), Refusal> {
    if (1..=MAX_DURATION).contains(&duration) {
        Ok(())
    } else {
        Err(Refusal::Duration { duration })
    }
}

fn check_max_duration(duration: Millis, limit: Option<Millis>) -> Result<(), Refusal> {
    match limit {
        Some(limit) if duration > limit => Err(Refusal::DurationLimit { duration, limit }),
        _ => Ok(()),
    }
}

fn check_deadline(deadline: Option<Millis>, end: Millis) -> Result<(), Refusal> {
    match deadline {
        Some(deadline) if end > deadline => Err(Refusal::Deadline { deadline, earliest_end: end }),
        _ => Ok(()),
    }
}
