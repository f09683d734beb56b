//! A session that schedules jobs on a mesh.
//!
//! The session holds only its live jobs in memory. Before a request is run, the caller asks which
//! of the jobs that it names [need a lookup](MeshSession::lookups), reads those from the
//! store, and [caches](MeshSession::cache_ended_job) them.

mod array_record;
mod arrays;
mod claims;
mod command;
pub mod fields;
mod hosts;
mod jobs;
mod known_jobs;
mod launchers;
mod lease;
mod moves;
mod outages;
mod past_ids;
mod predecessors;
mod refusal;
mod settings;
mod submit;
mod usage;
mod views;

use std::collections::{BTreeMap, BTreeSet};

use packline_api::{
    Actor, ClockKind, Event, JobCommand, JobRef, JobView, SessionPatch, Subject, Time,
};
use packline_core::scheduling::{
    self, ChangeKind, Job, JobIndex, Millis, Outage, Outcome, Owner, RecentUse, Scheduler, Totals,
};

use super::numbers::seconds;
use super::{Cause, EventNumber, RequestRefusal, SessionLimits, SessionStats};
pub use array_record::ArrayRecord;
use array_record::task_id;
pub use arrays::task_count;
pub use command::work_of;
pub use hosts::HostOutages;
pub use jobs::Ending;
use known_jobs::KnownJobs;
pub use known_jobs::{FirstBooking, JobRecord};
pub use launchers::{LEASE_ENDED, LEASE_RELEASED, LEASE_TAKEN, WantedLease};
use lease::Leases;
pub use lease::{Lease, LeaseNumber, LeaseState};
pub use moves::Move;
use past_ids::PastIds;
pub use settings::MeshSettings;
pub use submit::referenced_jobs;
pub use usage::SpanRecord;
pub use views::{event_type, outage_view};

pub struct MeshSession {
    settings: MeshSettings,
    scheduler: Scheduler,
    jobs: KnownJobs,
    leases: Leases,
    /// The wall time since which launchers could have reached the server.
    reachable_since: Millis,
    /// The sender of the request that is being run.
    pub(super) actor: Actor,
    /// The jobs whose records have changed since the last delta.
    changed_jobs: BTreeSet<JobIndex>,
    unstored: MeshChanges,
}

/// The changes that have not yet been handed over to be stored.
#[derive(Default)]
pub struct MeshChanges {
    pub events: Vec<MeshEvent>,
    pub jobs: Vec<JobRecord>,
    pub outages: Vec<Outage>,
    pub submitted: Vec<JobIndex>,
    pub commands: Vec<(JobIndex, JobCommand)>,
    pub leases: Vec<Lease>,
    pub changes_hosts: bool,
    pub changes_shares: bool,
    pub spans: Vec<SpanRecord>,
    pub recent_use: BTreeMap<Owner, RecentUse>,
    /// How long each job that started had waited.
    pub waits: Vec<Millis>,
    /// The outcome of each job that ended.
    pub outcomes: Vec<Outcome>,
    pub evictions: u64,
}

impl MeshChanges {
    fn count(&mut self, kind: ChangeKind, job: &Job) {
        match kind {
            ChangeKind::Submitted => self.submitted.push(job.index),
            ChangeKind::Started => {
                self.waits.push(job.run_time().start.saturating_sub(job.submitted))
            }
            ChangeKind::Evicted => self.evictions += 1,
            _ => self.outcomes.extend(job.outcome),
        }
    }
}

/// What a mesh needs from the store, besides its summary.
pub struct StoredMesh {
    /// The jobs that [must stay in memory](JobRecord::must_stay_in_memory).
    pub jobs: Vec<JobRecord>,
    pub outages: Vec<Outage>,
    pub leases: Vec<Lease>,
    pub recent_use: Vec<(Owner, RecentUse)>,
}

pub enum MeshEvent {
    Whole(Box<Event>),
    Move(Move),
}

impl MeshSession {
    pub fn restore(
        settings: MeshSettings,
        limits: SessionLimits,
        (now, totals): (Millis, Totals),
        StoredMesh { jobs: records, outages, leases, recent_use }: StoredMesh,
    ) -> Result<Self, RequestRefusal> {
        let jobs =
            records.iter().map(|record| &record.job).filter(|job| job.state.is_live()).cloned();
        let mut scheduler = Scheduler::restore(
            settings.topology.clone(),
            settings.scheduling.clone(),
            now,
            totals,
            jobs,
            outages,
        )?;
        recent_use.into_iter().for_each(|(owner, used)| scheduler.set_recent_use(owner, used));
        scheduler.set_max_waiting(limits.waiting_jobs);
        scheduler.set_host_timeout(settings.report_timeout());
        let leases = Leases::restore(leases)
            .ok_or_else(|| Cause::Invalid.with_detail("a lease is missing"))?;
        let (jobs, reachable_since, actor, changed_jobs, unstored) = Default::default();
        let mut session = Self {
            settings,
            scheduler,
            jobs,
            leases,
            reachable_since,
            actor,
            changed_jobs,
            unstored,
        };
        session.update_scheduler_launchers();
        if (records.len() as u64) < totals.jobs() {
            session.jobs.past_ids = PastIds::unread();
        }
        records.into_iter().for_each(|job| session.jobs.insert(job));
        session.collect_changes();
        Ok(session)
    }

    pub fn settings(&self) -> &MeshSettings {
        &self.settings
    }

    pub fn now(&self) -> Millis {
        self.scheduler.now()
    }

    /// Says since when launchers could have reached the server. The time before does not count
    /// towards `host_timeout`.
    pub fn set_reachable_since(&mut self, time: Millis) {
        self.reachable_since = time;
        self.scheduler.set_reachable_since(time);
    }

    /// Changes the settings. If that changes anything, [`announce_patch`](Self::announce_patch) must
    /// follow.
    pub(super) fn patch(&mut self, patch: &SessionPatch) -> Result<(), RequestRefusal> {
        let patched = self.settings.clone().patched(patch)?;
        if patched.topology != self.settings.topology {
            let hosts = patched.host_rows().iter().flatten().cloned().collect();
            self.scheduler.set_hosts(hosts).map_err(|refusal| self.add_job_ids(refusal))?;
            self.unstored.changes_hosts = true;
        }
        self.scheduler.set_settings(patched.scheduling.clone())?;
        self.scheduler.set_host_timeout(patched.report_timeout());
        self.unstored.changes_shares |=
            patched.scheduling.shares != self.settings.scheduling.shares;
        self.settings = patched;
        Ok(())
    }

    /// Adds the `session.changed` of a patch, and then the events of what followed from the patch.
    pub(super) fn announce_patch(&mut self, event: Event) {
        self.push_event(event);
        self.end_leases_of_dropped_hosts();
        self.collect_changes();
    }

    pub fn set_clock(&mut self, time: Time) -> Result<(), RequestRefusal> {
        if self.settings.clock != ClockKind::Manual {
            return Err(Cause::ClockNotManual.with_detail(
                "the session follows the wall clock, which cannot be set: \
                 create one with clock manual to simulate",
            ));
        }
        let before = self.now();
        self.scheduler.advance(fields::time("now", Some(time), before)?.unwrap_or(before))?;
        self.collect_changes_by(None);
        if self.now() > before {
            self.push_event(Event::new("clock.set", self.actor.clone()));
        }
        Ok(())
    }

    pub(super) fn advance_wall_clock(&mut self, now: Millis) {
        if self.scheduler.advance(now).is_ok() {
            self.collect_changes_by(None);
        }
    }

    pub(super) fn next_due(&self) -> Option<Millis> {
        self.scheduler.next_due().filter(|_| self.settings.clock == ClockKind::Wall)
    }

    /// Returns the jobs to read from the store for requests that use these names. An id may name an
    /// array, which is found by the id of its first task.
    pub fn lookups(&self, mut names: Vec<JobRef>) -> Vec<JobRef> {
        names.retain(|name| self.needs_lookup(name));
        let first_tasks = names.iter().filter_map(|name| match name {
            JobRef::Id(id) => Some(JobRef::Id(task_id(id, 0))),
            JobRef::Index(_) => None,
        });
        names.extend(Vec::from_iter(first_tasks.filter(|name| self.needs_lookup(name))));
        names.retain(|name| !matches!(name, JobRef::Id(id) if !self.jobs.past_ids.may_contain(id)));
        names
    }

    pub fn past_ids(&mut self) -> &mut PastIds {
        &mut self.jobs.past_ids
    }

    /// Whether this job is not in memory, but may be in the store.
    fn needs_lookup(&self, name: &JobRef) -> bool {
        let count = self.scheduler.totals().jobs();
        let may_exist = match name {
            JobRef::Index(index) => *index < count,
            JobRef::Id(_) => (self.jobs.len() as u64) < count,
        };
        may_exist && self.jobs.find(name).is_none()
    }

    /// Caches an ended job that was read from the store. A later `drop_ended_jobs` removes it.
    pub fn cache_ended_job(&mut self, record: JobRecord) {
        // Ignore a job that is live, or that is newer than this session in memory. Another replica
        // wrote such a job after the session was loaded.
        if !record.must_stay_in_memory() && self.needs_lookup(&JobRef::Index(record.job.index.0)) {
            self.jobs.insert_ended(record);
        }
    }

    pub(super) fn drop_ended_jobs(&mut self, last_stored_event: EventNumber) {
        self.jobs.drop_ended(last_stored_event);
    }

    fn view(&self, record: &JobRecord) -> JobView {
        record.view(&self.settings.topology)
    }

    /// Adds an event that happens now.
    pub(super) fn push_event(&mut self, event: Event) {
        let event = Event { at: Some(seconds(self.now())), ..event };
        self.unstored.events.push(MeshEvent::Whole(event.into()));
    }

    /// Turns the scheduler's changes into events that the current actor caused.
    fn collect_changes(&mut self) {
        self.collect_changes_by(self.actor.clone());
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn collect_changes_by(&mut self, actor: Actor) {
        let (mesh, unstored) = (&self.settings.topology, &mut self.unstored);
        for change in self.scheduler.take_changes() {
            let subject = match &change.subject {
                scheduling::Subject::Job(job) => {
                    unstored.count(change.kind, job);
                    let before = self.jobs.find(&JobRef::Index(job.index.0));
                    let before = before.map(|record| &record.job);
                    unstored.spans.extend(SpanRecord::all_of(before, job, &change.spans));
                    let owner = &job.request.owner;
                    if !change.spans.is_empty()
                        && let Some(used) = self.scheduler.recent_use(owner)
                    {
                        unstored.recent_use.insert(owner.clone(), used);
                    }
                    if before.map(Job::shown_state) != Some(job.shown_state()) {
                        self.changed_jobs.insert(job.first_task());
                    }
                    self.changed_jobs.insert(job.index);
                    let record = self.jobs.update(job);
                    if let Some(step) = Move::of(&change, record, &actor) {
                        unstored.events.push(MeshEvent::Move(step));
                        continue;
                    }
                    Subject::Job(record.view(mesh).into())
                }
                scheduling::Subject::Outage(outage) => {
                    unstored.outages.push(outage.clone());
                    Subject::Outage(outage_view(outage, mesh, change.at))
                }
                _ => continue,
            };
            let event = views::event(&change, subject, actor.clone());
            unstored.events.push(MeshEvent::Whole(event.into()));
        }
    }

    pub(super) fn known_job_count(&self) -> usize {
        self.jobs.len()
    }

    pub(super) fn unstored_event_count(&self) -> u64 {
        self.unstored.events.len() as u64
    }

    pub(super) fn stats(&self) -> SessionStats {
        SessionStats::Mesh {
            now: self.now(),
            due: self.next_due(),
            totals: self.scheduler.totals(),
        }
    }

    /// Returns the changes since the last call. `last_event` is the number of their last event.
    pub(super) fn take_unstored(&mut self, last_event: EventNumber) -> MeshChanges {
        let changed = std::mem::take(&mut self.changed_jobs).into_iter();
        let records = changed.filter_map(|index| self.jobs.find(&JobRef::Index(index.0)));
        self.unstored.jobs = records.cloned().collect();
        for record in self.unstored.jobs.iter().filter(|record| !record.must_stay_in_memory()) {
            self.jobs.mark_ended(record.job.index, last_event);
        }
        MeshChanges { leases: self.leases.take_unstored(), ..std::mem::take(&mut self.unstored) }
    }
}
