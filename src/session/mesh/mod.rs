//! A session that schedules jobs on a mesh.
//!
//! It holds the live jobs only. A request about one that is over is answered from the store:
//! whoever runs it first asks which jobs are [missing](MeshSession::is_missing), and
//! [lends](MeshSession::lend) those that exist.

mod named_job;
mod settings;

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

pub use named_job::{Booking, NamedJob, outage_view};
pub use settings::MeshSettings;

use super::numbers::{millis, seconds};
use super::{Accepted, Cause, Delta, EventNumber, Limits, Mode, Refusal, SessionStats};
use crate::exact::Decimal;
use crate::mesh::{self, Job, Millis, Outage, Scheduler, Totals};
use crate::wire::{ClockKind, Event, JobRequest, JobView, OutageRequest, OutageView, Subject};
use named_job::event;
use settings::{duration, outage};

/// How a request names a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum JobKey {
    Index(u64),
    Id(Arc<str>),
}

pub struct MeshSession {
    settings: MeshSettings,
    scheduler: Scheduler,
    /// The live jobs, and those in `ended`.
    jobs: HashMap<u64, NamedJob>,
    ids: HashMap<Arc<str>, u64>,
    /// Jobs that are over, each with the event that must be stored before it may be forgotten.
    ended: VecDeque<(EventNumber, u64)>,
    unstored: Unstored,
}

#[derive(Default)]
struct Unstored {
    events: Vec<Event>,
    jobs: Vec<NamedJob>,
    outages: Vec<Outage>,
}

impl MeshSession {
    pub fn restore(
        settings: MeshSettings,
        limits: Limits,
        (now, totals): (Millis, Totals),
        live_jobs: Vec<NamedJob>,
        outages: Vec<Outage>,
    ) -> Result<Self, Refusal> {
        let jobs = live_jobs.iter().map(|named| named.job);
        let mut scheduler = Scheduler::restore(settings.size, now, totals, jobs, outages)?;
        scheduler.set_max_waiting(limits.waiting_jobs);
        let (jobs, ids, ended, unstored) = Default::default();
        let mut this = Self { settings, scheduler, jobs, ids, ended, unstored };
        live_jobs.into_iter().for_each(|job| this.remember(job));
        this.collect_changes();
        Ok(this)
    }

    pub fn settings(&self) -> &MeshSettings {
        &self.settings
    }

    pub fn now(&self) -> Millis {
        self.scheduler.now()
    }

    pub(super) fn submit(
        &mut self,
        request: &JobRequest,
        mode: Mode,
        closed: bool,
    ) -> Result<Accepted<JobView>, Refusal> {
        let asked = self.settings.job(request)?;
        if let Some(id) = &request.id
            && let Some(known) = self.ids.get(id).and_then(|index| self.jobs.get(index))
        {
            if known.job.request != asked {
                return Err(Refusal::id_reused("job", id, known.job.index));
            }
            return Ok(Accepted { value: known.first_answer(), is_new: false });
        }
        if closed {
            return Err(Refusal::closed());
        }
        let job = match mode {
            Mode::Apply => self.scheduler.submit(&asked),
            Mode::DryRun => self.scheduler.quote(&asked),
        };
        let named = NamedJob::new(request.id.clone(), job?);
        let value = named.view();
        if mode == Mode::Apply {
            self.remember(named);
            self.collect_changes();
        }
        Ok(Accepted { value, is_new: mode == Mode::Apply })
    }

    pub fn job(&self, index: u64) -> Result<&NamedJob, Refusal> {
        let count = self.scheduler.totals().jobs();
        self.jobs.get(&index).ok_or_else(|| Refusal::no_such("job", index, count))
    }

    pub fn finish(&mut self, index: u64) -> Result<JobView, Refusal> {
        self.end(index, Scheduler::finish)
    }

    pub fn cancel(&mut self, index: u64) -> Result<JobView, Refusal> {
        self.end(index, Scheduler::cancel)
    }

    /// A job that is over stays as it ended, which makes the request safe to repeat.
    fn end(
        &mut self,
        index: u64,
        how: fn(&mut Scheduler, u64) -> Result<Job, mesh::Refusal>,
    ) -> Result<JobView, Refusal> {
        if self.job(index)?.job.state.is_live() {
            how(&mut self.scheduler, index)?;
            self.collect_changes();
        }
        Ok(self.job(index)?.view())
    }

    pub fn extend(&mut self, index: u64, total: Decimal) -> Result<JobView, Refusal> {
        let state = self.job(index)?.job.state;
        if !state.is_live() {
            let detail = format!("job {index} is {}: submit a new job instead", state.name());
            return Err(Cause::WrongState.because(detail));
        }
        self.scheduler.extend(index, duration(total)?)?;
        self.collect_changes();
        Ok(self.job(index)?.view())
    }

    /// One that is already in force or to come is found again, which makes a retry safe.
    pub fn add_outage(&mut self, request: &OutageRequest) -> Result<Accepted<OutageView>, Refusal> {
        let (asked, now) = (outage(request)?, self.scheduler.now());
        let span = |start: Millis, end| (start.max(now), end);
        let same = self.scheduler.outages().find(|live| {
            live.area == asked.area
                && span(live.start, live.end) == span(asked.start.unwrap_or(0), asked.end)
        });
        if let Some(same) = same {
            return Ok(Accepted { value: outage_view(same), is_new: false });
        }
        let added = self.scheduler.add_outage(&asked)?;
        self.collect_changes();
        Ok(Accepted { value: outage_view(&added), is_new: true })
    }

    /// An outage that is over stays as it ended.
    pub fn remove_outage(&mut self, index: u64) -> Result<(), Refusal> {
        let count = self.scheduler.totals().outages;
        if index >= count {
            return Err(Refusal::no_such("outage", index, count));
        }
        if self.scheduler.remove_outage(index).is_ok() {
            self.collect_changes();
        }
        Ok(())
    }

    pub fn set_clock(&mut self, now: Decimal) -> Result<(), Refusal> {
        if self.settings.clock != ClockKind::Manual {
            return Err(Cause::ClockNotManual.because(
                "the session follows the wall clock, which cannot be set: \
                 create one with clock manual to simulate",
            ));
        }
        let (before, now) = (self.scheduler.now(), millis("now", now)?);
        self.scheduler.advance(now)?;
        self.collect_changes();
        if now > before {
            self.unstored.events.push(Event { at: Some(seconds(now)), ..Event::new("clock.set") });
        }
        Ok(())
    }

    pub(super) fn catch_up(&mut self, now: Millis) {
        if self.scheduler.advance(now).is_ok() {
            self.collect_changes();
        }
    }

    pub(super) fn due(&self) -> Option<Millis> {
        self.scheduler.next_due().filter(|_| self.settings.clock == ClockKind::Wall)
    }

    /// Whether the store may hold this job though the session does not.
    pub fn is_missing(&self, key: &JobKey) -> bool {
        let count = self.scheduler.totals().jobs();
        match key {
            JobKey::Index(index) => *index < count && !self.jobs.contains_key(index),
            JobKey::Id(id) => (self.jobs.len() as u64) < count && !self.ids.contains_key(id),
        }
    }

    /// Holds a job that is over until ended jobs are next forgotten.
    pub fn lend(&mut self, named: NamedJob) {
        let index = named.job.index;
        // Anything else was written by another replica since this state was loaded.
        if !named.job.state.is_live() && self.is_missing(&JobKey::Index(index)) {
            self.ended.push_front((EventNumber(0), index));
            self.remember(named);
        }
    }

    pub(super) fn drop_ended_jobs(&mut self, stored_event: EventNumber) {
        while let Some((_, index)) = self.ended.pop_front_if(|(event, _)| *event <= stored_event) {
            if let Some(id) = self.jobs.remove(&index).and_then(|named| named.id) {
                self.ids.remove(&id);
            }
        }
    }

    fn remember(&mut self, named: NamedJob) {
        if let Some(id) = &named.id {
            self.ids.insert(id.clone(), named.job.index);
        }
        self.jobs.insert(named.job.index, named);
    }

    fn collect_changes(&mut self) {
        for change in self.scheduler.take_changes() {
            let subject = match change.what {
                mesh::Subject::Job(job) => {
                    let named = self.jobs.entry(job.index).or_insert(NamedJob::new(None, job));
                    named.job = job;
                    self.unstored.jobs.push(named.clone());
                    Subject::Job(named.view())
                }
                mesh::Subject::Outage(outage) => {
                    self.unstored.outages.push(outage);
                    Subject::Outage(outage_view(&outage))
                }
            };
            self.unstored.events.push(event(&change, subject));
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
            now: self.scheduler.now(),
            due: self.due(),
            totals: self.scheduler.totals(),
        }
    }

    pub(super) fn drain_into(&mut self, delta: &mut Delta) {
        let Unstored { events, jobs, outages } = std::mem::take(&mut self.unstored);
        events.iter().for_each(|event| delta.push_event(event));
        let ended = jobs.iter().filter(|named| !named.job.state.is_live());
        self.ended.extend(ended.map(|named| (delta.progress.position.event, named.job.index)));
        delta.jobs.extend(jobs.into_iter().map(|named| (named.job.index, named)));
        delta.outages.extend(outages.into_iter().map(|outage| (outage.index, outage)));
    }
}
