//! Accepting a job.

use super::booking::Need;
use super::draft::Draft;
use super::owners::Allowance;
use super::{Scheduler, check_deadline, check_duration, check_max_duration, check_time};
use crate::mesh::model::{
    Asked, ChangeKind, Job, JobIndex, JobRequest, JobState, Limits, MAX_PRIORITY, Refusal,
};
use crate::mesh::timeline::Slot;
use crate::mesh::topology::{Demand, DemandError, Shapes};
use crate::mesh::{MAX_TIME, Millis};

impl Scheduler {
    /// What [`submit`](Self::submit) would answer now. Nothing is booked.
    pub fn quote(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, Refusal> {
        // A forced job may be pulled into room that those it displaces leave.
        if request.force {
            self.clone().submit(request, ended)
        } else {
            self.first_booking(request, ended)
        }
    }

    fn first_booking(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, Refusal> {
        let shapes = self.validate(request)?;
        self.check_predecessors(request, ended)?;
        self.check_limits(request, &shapes)?;
        let Slot { areas, start } =
            self.first_slot(request, &shapes).ok_or(self.never_fits(request))?;
        let promised_start = self.promise(request, start)?;
        if let Some(limit) = self.settings.limits.max_waiting_per_owner
            && start > self.now
            && self.owners.queued(&request.owner) >= limit
        {
            return Err(Refusal::OwnerWaitingLimit { owner: request.owner.clone(), limit });
        }
        let (index, terms) = (JobIndex(self.totals.jobs()), self.settings.terms());
        let job = Job::booked(index, request.clone().into(), terms, self.now, areas, start);
        Ok(Job { promised_start, ..job })
    }

    /// Books a job at the earliest start at which it has room for its whole duration, and returns
    /// it as it is after the call.
    ///
    /// The scheduler forgets jobs that are over, so `ended` gives the state of each predecessor
    /// that is.
    pub fn submit(
        &mut self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, Refusal> {
        let job = Job { state: JobState::Waiting, ..self.first_booking(request, ended)? };
        let index = job.index;
        let displaced = if request.force { self.displaced_by(&job) } else { Vec::new() };
        let mut draft = Draft::default();
        self.edit(&mut draft, ChangeKind::Submitted, job);
        self.displace_or_fail(&mut draft, &displaced);
        self.commit(draft);
        if !displaced.is_empty() {
            self.offer_freed_room();
        }
        self.run_due();
        self.live_job(index).cloned()
    }

    /// Refuses what no schedule on this mesh could accept, and returns the job's shapes.
    fn validate(&self, request: &JobRequest) -> Result<Shapes, Refusal> {
        // Every field is named, so that a new one does not compile until it is considered here.
        let &JobRequest {
            demand,
            duration,
            not_before,
            deadline,
            priority,
            movable: _,
            owner: _,
            labels: _,
            after: _,
            after_any: _,
            force: _,
        } = request;
        check_duration(duration)?;
        check_time("not_before", not_before)?;
        check_time("deadline", deadline)?;
        if !(-MAX_PRIORITY..=MAX_PRIORITY).contains(&priority) {
            return Err(Refusal::Priority { priority });
        }
        demand.shapes(self.topology()).map_err(|error| match error {
            DemandError::Empty => Refusal::EmptyJob,
            DemandError::TooLarge { fits_rotated } => {
                let mesh = self.topology().sides().into();
                Refusal::TooLarge { asked: self.asked(request), mesh, fits_rotated }
            }
        })
    }

    /// The limits that do not depend on when the job would start.
    fn check_limits(&self, request: &JobRequest, shapes: &Shapes) -> Result<(), Refusal> {
        let Limits {
            max_duration,
            max_processors,
            max_processors_per_owner,
            max_waiting_per_owner: _,
        } = self.settings.limits;
        check_max_duration(request.duration, max_duration)?;
        let fewest = shapes.fewest_processors();
        let processors = match request.demand {
            Demand::Count(count) | Demand::Scattered(count) => count,
            Demand::Size { .. } => fewest,
        };
        if let Some(limit) = max_processors.filter(|&limit| processors > limit) {
            return Err(Refusal::ProcessorLimit { processors, limit });
        }
        if let Some(limit) = max_processors_per_owner.filter(|&limit| fewest > limit) {
            return Err(Refusal::OwnerProcessorLimit { processors: fewest, limit });
        }
        if self.totals.waiting + self.totals.held >= self.max_waiting as u64 {
            return Err(Refusal::TooManyWaiting { limit: self.max_waiting });
        }
        Ok(())
    }

    fn first_slot(&self, request: &JobRequest, shapes: &Shapes) -> Option<Slot> {
        let (duration, load) = (request.duration, self.owners.load(&request.owner));
        let limit = self.settings.limits.max_processors_per_owner;
        let allowance = limit.map(|limit| Allowance { limit, load, ignoring: None });
        let need = Need { timeline: &self.timeline, shapes, duration, ignoring: None, allowance };
        let starts = self.ready(request)..MAX_TIME - duration + 1;
        if request.force {
            self.forced_slot(request, need, starts)
        } else {
            need.earliest(starts, &mut 0)
        }
    }

    /// The promise for a job that is booked at `start`.
    fn promise(&self, request: &JobRequest, start: Millis) -> Result<Millis, Refusal> {
        let earliest = self.earliest_promise(request, start);
        if earliest > MAX_TIME - request.duration {
            return Err(self.never_fits(request));
        }
        check_deadline(request.deadline, earliest + request.duration)?;
        // Slack lets others go first, which is not what a forced job is for.
        let gets_slack = request.movable && start > self.now && !request.force;
        let slack = if gets_slack { self.settings.slack } else { 0 };
        let latest = request.deadline.unwrap_or(MAX_TIME) - request.duration;
        Ok((start + slack).clamp(earliest, latest))
    }

    fn never_fits(&self, request: &JobRequest) -> Refusal {
        Refusal::NeverFits { asked: self.asked(request) }
    }

    fn asked(&self, request: &JobRequest) -> Asked {
        Asked { demand: request.demand, sides: self.topology().sides().len() }
    }
}
