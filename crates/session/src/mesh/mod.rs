//! A session that schedules jobs on a mesh.
//!
//! It holds the live jobs only. A request about one that is over is answered from the store:
//! whoever runs it first asks which jobs are [missing](MeshSession::needs_lookup), and
//! [lends](MeshSession::cache_ended_job) those that exist.

pub mod fields;
mod jobs;
mod known_jobs;
mod outages;
mod refusal;
mod settings;
mod submit;
mod views;

use packline_api::{Actor, ClockKind, Event, JobRef, JobView, SessionPatch, Subject, Time};
use packline_core::scheduling::{self, ChangeKind, JobIndex, Millis, Outage, Scheduler, Totals};

use super::numbers::seconds;
use super::{Cause, Delta, EventNumber, RequestRefusal, SessionLimits, SessionStats};
pub use jobs::Ending;
use known_jobs::KnownJobs;
pub use known_jobs::{FirstBooking, NamedJob};
pub use settings::MeshSettings;
pub use submit::referenced_jobs;
pub use views::{event_type, outage_view};

pub struct MeshSession {
    settings: MeshSettings,
    scheduler: Scheduler,
    jobs: KnownJobs,
    /// Whose request is being run.
    pub(super) actor: Actor,
    unstored: Unstored,
}

#[derive(Default)]
struct Unstored {
    events: Vec<Event>,
    jobs: Vec<NamedJob>,
    outages: Vec<Outage>,
    submitted: Vec<JobIndex>,
    waits: Vec<Millis>,
}

impl MeshSession {
    pub fn restore(
        settings: MeshSettings,
        limits: SessionLimits,
        (now, totals): (Millis, Totals),
        live_jobs: Vec<NamedJob>,
        outages: Vec<Outage>,
    ) -> Result<Self, RequestRefusal> {
        let jobs = live_jobs.iter().map(|named| named.job.clone());
        let mut scheduler =
            Scheduler::restore(settings.topology, settings.scheduling, now, totals, jobs, outages)?;
        scheduler.set_max_waiting(limits.waiting_jobs);
        let (jobs, actor, unstored) = Default::default();
        let mut this = Self { settings, scheduler, jobs, actor, unstored };
        live_jobs.into_iter().for_each(|job| this.jobs.insert(job));
        this.collect_changes();
        Ok(this)
    }

    pub fn settings(&self) -> &MeshSettings {
        &self.settings
    }

    pub fn now(&self) -> Millis {
        self.scheduler.now()
    }

    /// Changes the settings for the jobs that are submitted from now on.
    pub fn patch(&mut self, patch: &SessionPatch) -> Result<(), RequestRefusal> {
        let patched = self.settings.patched(patch)?;
        if patched != self.settings {
            self.scheduler.set_settings(patched.scheduling)?;
            self.settings = patched;
            self.announce("session.changed", Some(Subject::Settings(patched.view().into())));
        }
        Ok(())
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
            self.announce("clock.set", None);
        }
        Ok(())
    }

    pub(super) fn catch_up(&mut self, now: Millis) {
        if self.scheduler.advance(now).is_ok() {
            self.collect_changes_by(None);
        }
    }

    pub(super) fn next_due(&self) -> Option<Millis> {
        self.scheduler.next_due().filter(|_| self.settings.clock == ClockKind::Wall)
    }

    /// Whether the store may hold this job though the session does not.
    pub fn needs_lookup(&self, name: &JobRef) -> bool {
        let count = self.scheduler.totals().jobs();
        let may_exist = match name {
            JobRef::Index(index) => *index < count,
            JobRef::Id(_) => (self.jobs.len() as u64) < count,
        };
        may_exist && self.jobs.find(name).is_none()
    }

    /// Holds a job that is over until ended jobs are next dropped.
    pub fn cache_ended_job(&mut self, named: NamedJob) {
        // Anything else was written by another replica since this state was loaded.
        if !named.job.state.is_live() && self.needs_lookup(&JobRef::Index(named.job.index.0)) {
            self.jobs.borrow(named);
        }
    }

    pub(super) fn drop_ended_jobs(&mut self, stored_event: EventNumber) {
        self.jobs.drop_ended(stored_event);
    }

    fn view(&self, named: &NamedJob) -> JobView {
        named.view(&self.settings.topology)
    }

    fn announce(&mut self, kind: &str, subject: Option<Subject>) {
        let at = Some(seconds(self.now()));
        self.unstored.events.push(Event { at, subject, ..Event::new(kind, self.actor.clone()) });
    }

    fn collect_changes(&mut self) {
        self.collect_changes_by(self.actor.clone());
    }

    fn collect_changes_by(&mut self, actor: Actor) {
        let (mesh, unstored) = (&self.settings.topology, &mut self.unstored);
        for change in self.scheduler.take_changes() {
            let subject = match &change.subject {
                scheduling::Subject::Job(job) => {
                    match change.kind {
                        ChangeKind::Submitted => unstored.submitted.push(job.index),
                        ChangeKind::Started => {
                            unstored.waits.push(job.start.saturating_sub(job.submitted));
                        }
                        _ => {}
                    }
                    let named = self.jobs.update(job.clone());
                    unstored.jobs.push(named.clone());
                    Subject::Job(named.view(mesh).into())
                }
                scheduling::Subject::Outage(outage) => {
                    unstored.outages.push(outage.clone());
                    Subject::Outage(outage_view(outage, mesh, change.at))
                }
            };
            unstored.events.push(views::event(&change, subject, actor.clone()));
        }
    }

    pub(super) fn live_jobs(&self) -> usize {
        self.jobs.len()
    }

    pub(super) fn unstored_events(&self) -> u64 {
        self.unstored.events.len() as u64
    }

    pub(super) fn stats(&self) -> SessionStats {
        SessionStats::Mesh {
            now: self.now(),
            due: self.next_due(),
            totals: self.scheduler.totals(),
        }
    }

    pub(super) fn drain_into(&mut self, delta: &mut Delta) {
        let Unstored { events, jobs, outages, submitted, waits } =
            std::mem::take(&mut self.unstored);
        events.iter().for_each(|event| delta.push_event(event));
        for named in jobs.iter().filter(|named| !named.job.state.is_live()) {
            self.jobs.note_ended(named.job.index, delta.progress.position.event);
        }
        delta.jobs.extend(jobs.into_iter().map(|named| (named.job.index, named)));
        delta.outages.extend(outages.into_iter().map(|outage| (outage.index, outage)));
        (delta.submitted, delta.waits) = (submitted, waits);
        delta.scheduling = Some(self.settings.scheduling);
    }
}
