//! The scheduler: conservative backfilling with firm promises.
//!
//! Each public call checks its input, edits jobs through a [draft](draft::Draft), and commits the
//! draft as changes. [`booking`] knows where and when a job may go, and [`records`] keeps the parts
//! of the state consistent. Movable jobs are moved by [`pull`] under `backfill`, and otherwise by
//! [`flexible`]. [`loans`] explains borrowing.
//!
//! A *slot* is a set of processors and a start. To *lift* a job is to take its reservation off the
//! timeline until it is booked again. To *pull* a job is to move it earlier into free room, and to
//! *displace* a job is to give its slot to another job. *Steps* measure the work of searches, and
//! limits on steps bound the time of a call. A limit whose comment gives no measurement has not
//! been tuned.

mod allowance;
mod arrays;
mod booking;
#[cfg(test)]
mod check;
mod claims;
mod clock;
mod dependencies;
mod draft;
mod ends;
mod evict;
mod extend;
mod flexible;
mod force;
mod former;
mod freed_room;
mod held;
mod host_needs;
mod hosts;
mod launchers;
mod lend;
mod levels;
mod loans;
mod make_way;
mod needs_without_room;
mod order;
mod outages;
mod owners;
mod promises;
mod pull;
mod rebook;
mod records;
mod reservations;
mod restore;
mod secure;
mod shift;
mod submit;
mod waits;
mod work;

use std::collections::{BTreeMap, BTreeSet};

use self::clock::Due;
use self::dependencies::Successors;
use self::flexible::PlaceInQueue;
#[cfg(test)]
pub(super) use self::flexible::SHORT_QUEUE;
use self::launchers::Launchers;
use self::loans::Loans;
use self::owners::Owners;
use self::records::LiveJob;
use super::model::{
    Algorithm, Change, Job, JobIndex, Outage, OutageIndex, Owner, RecentUse, SchedulerRefusal,
    SchedulerSettings, Totals,
};
use super::timeline::Timeline;
use super::topology::Topology;
use super::{DEFAULT_MAX_WAITING, MAX_DURATION, MAX_TIME, Millis};

/// The schedule of one mesh. See the [module's documentation](crate::scheduling) for an example.
///
/// The scheduler holds only live jobs and outages, so its cost does not grow with its history. Call
/// [`take_changes`](Self::take_changes) regularly, because changes accumulate until then.
#[derive(Clone, Debug)]
pub struct Scheduler {
    now: Millis,
    settings: SchedulerSettings,
    max_waiting: usize,
    totals: Totals,
    jobs: BTreeMap<JobIndex, LiveJob>,
    outages: BTreeMap<OutageIndex, Outage>,
    changes: Vec<Change>,
    launchers: Launchers,
    recent_use: BTreeMap<Owner, RecentUse>,

    // The fields below are derived from the jobs and outages, so they are not stored.
    timeline: Timeline,
    /// The next start or end of each job, in order of time.
    agenda: BTreeSet<Due>,
    successors: Successors,
    owners: Owners,
    loans: Loans,
    /// The movable jobs that wait and do not borrow.
    queue: BTreeSet<PlaceInQueue>,
    held: BTreeSet<JobIndex>,
    cut_short: BTreeSet<JobIndex>,
    /// The overdue jobs, by their ends.
    overdue: BTreeSet<(Millis, JobIndex)>,
    /// The sum of the live jobs' [`list_entries`](records::list_entries).
    list_entries: usize,
}

impl Scheduler {
    /// Creates an empty schedule whose clock shows `now`.
    pub fn new(
        topology: Topology,
        settings: SchedulerSettings,
        now: Millis,
    ) -> Result<Self, SchedulerRefusal> {
        check_time("now", Some(now))?;
        let mut scheduler = Self {
            now,
            settings: settings.clone(),
            max_waiting: DEFAULT_MAX_WAITING,
            totals: Totals::since(now),
            jobs: BTreeMap::new(),
            outages: BTreeMap::new(),
            changes: Vec::new(),
            launchers: Launchers::default(),
            recent_use: BTreeMap::new(),
            timeline: Timeline::new(topology, Vec::new()),
            agenda: BTreeSet::new(),
            successors: Successors::default(),
            owners: Owners::default(),
            loans: Loans::default(),
            queue: BTreeSet::new(),
            held: BTreeSet::new(),
            cut_short: BTreeSet::new(),
            overdue: BTreeSet::new(),
            list_entries: 0,
        };
        scheduler.take_settings(settings)?;
        Ok(scheduler)
    }

    /// Returns the settings that a new job would be submitted under.
    pub fn settings(&self) -> &SchedulerSettings {
        &self.settings
    }

    /// Changes the settings. Live jobs keep their bookings, their promises and their terms.
    pub fn set_settings(&mut self, settings: SchedulerSettings) -> Result<(), SchedulerRefusal> {
        if settings.shares != self.settings.shares {
            settings.check_shares(self.topology())?;
        }
        self.take_settings(settings)?;
        self.run_due();
        Ok(())
    }

    /// A share may be above the machine here, since a cluster may have lost hosts.
    fn take_settings(&mut self, settings: SchedulerSettings) -> Result<(), SchedulerRefusal> {
        settings.validate()?;
        self.settings = settings;
        if self.settings.limits.max_processors_per_owner.is_some()
            || !self.settings.shares.is_empty()
        {
            self.owners.start_tracking_loads(self.jobs.values().map(|live| &live.job));
        }
        self.move_horizon();
        Ok(())
    }

    /// Sets how many jobs may be waiting or held. Once there are that many, every submit is
    /// refused.
    pub fn set_max_waiting(&mut self, limit: usize) {
        self.max_waiting = limit;
    }

    /// The mesh's sides and rings, or the cluster's hosts.
    pub fn topology(&self) -> &Topology {
        self.timeline.topology()
    }

    /// The time on the schedule's clock.
    pub fn now(&self) -> Millis {
        self.now
    }

    /// Returns a live job. The scheduler forgets a job once it is over.
    pub fn job(&self, index: JobIndex) -> Option<&Job> {
        self.jobs.get(&index).map(|live| &live.job)
    }

    /// Returns the live jobs, in order of index.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = &Job> {
        self.jobs.values().map(|live| &live.job)
    }

    /// Returns an outage that is active or planned.
    pub fn outage(&self, index: OutageIndex) -> Option<&Outage> {
        self.outages.get(&index)
    }

    /// Returns the outages that are active or planned, in order of index.
    pub fn outages(&self) -> impl ExactSizeIterator<Item = &Outage> {
        self.outages.values()
    }

    /// Sums over the whole history.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// Returns the changes since the last call, in the order in which they happened.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    fn is_flexible(&self) -> bool {
        self.settings.algorithm == Algorithm::Flexible
    }

    fn live_job(&self, index: JobIndex) -> Result<&Job, SchedulerRefusal> {
        self.job(index).ok_or(SchedulerRefusal::JobNotLive { index })
    }
}

fn check_time(field: &'static str, time: Option<Millis>) -> Result<(), SchedulerRefusal> {
    match time {
        Some(time) if time > MAX_TIME => Err(SchedulerRefusal::TimeTooLate { field, time }),
        _ => Ok(()),
    }
}

fn check_duration(duration: Millis) -> Result<(), SchedulerRefusal> {
    if (1..=MAX_DURATION).contains(&duration) {
        Ok(())
    } else {
        Err(SchedulerRefusal::Duration { duration })
    }
}

fn check_max_duration(duration: Millis, limit: Option<Millis>) -> Result<(), SchedulerRefusal> {
    match limit {
        Some(limit) if duration > limit => Err(SchedulerRefusal::DurationLimit { duration, limit }),
        _ => Ok(()),
    }
}

fn check_deadline(deadline: Option<Millis>, end: Millis) -> Result<(), SchedulerRefusal> {
    match deadline {
        Some(deadline) if end > deadline => {
            Err(SchedulerRefusal::Deadline { deadline, earliest_end: end })
        }
        _ => Ok(()),
    }
}
