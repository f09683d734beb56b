//! Accepting a job.

use super::booking::Need;
use super::draft::Draft;
use super::owners::Allowance;
use super::{Scheduler, check_deadline, check_duration, check_max_duration, check_time};
use crate::scheduling::timeline::Slot;
use crate::scheduling::topology::{DemandError, Shapes};
use crate::scheduling::{
    Asked, ChangeKind, Job, JobIndex, JobRequest, JobState, Limits, MAX_PRIORITY, MAX_TIME, Refusal,
};

impl Scheduler {
    /// What [`submit`](Self::submit) would answer now. Nothing is booked.
    pub fn quote(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, Refusal> {
        let job = self.first_booking(request, ended)?;
        // What becomes of a job that moves others is known only when they have moved.
        if request.force || self.may_improve(&job) {
            self.clone().book(job)
        } else {
            self.with_promise(job, self.owners.queued(&request.owner))
        }
    }

    /// Books a job at the earliest start at which it has room for its whole duration, or under
    /// `flexible` at an earlier one if others can make way. Returns it as it is after the call.
    ///
    /// The scheduler forgets jobs that are over, so `ended` gives the state of each predecessor
    /// that is.
    pub fn submit(
        &mut self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, Refusal> {
        self.book(self.first_booking(request, ended)?)
    }

    /// The job in its earliest room, with the earliest promise that it could have there.
    fn first_booking(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, Refusal> {
        let shapes = self.validate(request)?;
        self.check_predecessors(request, ended)?;
        self.check_limits(request, &shapes)?;
        let Slot { areas, start } =
            self.first_slot(request, &shapes).ok_or_else(|| self.no_room(request))?;
        let promised_start = self.earliest_promise(request, start);
        if promised_start > MAX_TIME - request.duration {
            return Err(Refusal::NeverFits { asked: self.asked(request) });
        }
        let (index, terms) = (JobIndex(self.totals.jobs()), self.settings.terms());
        let job = Job::booked(index, request.clone().into(), terms, self.now, areas, start);
        Ok(job.promised(promised_start))
    }

    fn may_improve(&self, job: &Job) -> bool {
        self.is_flexible() && !job.request.force && job.start > self.ready(&job.request)
    }

    fn book(&mut self, job: Job) -> Result<Job, Refusal> {
        let (index, queued) = (job.index, self.owners.queued(&job.request.owner));
        let mut job = Job { state: JobState::Waiting, ..job };
        let mut draft = Draft::default();
        if self.may_improve(&job) {
            self.edit(&mut draft, ChangeKind::Submitted, job);
            self.improve_booking(&mut draft, index);
            job = self.record_of(index).clone();
        }
        let job = match self.with_promise(job, queued) {
            Ok(job) => job,
            Err(refusal) => {
                self.undo(draft);
                return Err(refusal);
            }
        };
        let have_made_way = draft.len() > 1;
        let displaced = if job.request.force { self.displaced_by(&job) } else { Vec::new() };
        self.edit(&mut draft, ChangeKind::Submitted, job);
        self.displace_or_fail(&mut draft, &displaced);
        self.commit(draft);
        if !displaced.is_empty() {
            self.offer_freed_room();
        } else if have_made_way {
            self.offer_room(Self::fill_after_a_submit);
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
        let processors = request.demand.processors();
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

    /// A new job with its promise, unless its start is too late for its deadline, or it must wait
    /// and its owner has `queued` too many.
    fn with_promise(&self, job: Job, queued: u32) -> Result<Job, Refusal> {
        let (request, must_wait) = (&job.request, job.start > self.now);
        let earliest = self.earliest_promise(request, job.start);
        check_deadline(request.deadline, earliest + request.duration)?;
        if let Some(limit) = self.settings.limits.max_waiting_per_owner
            && must_wait
            && queued >= limit
        {
            return Err(Refusal::OwnerWaitingLimit { owner: request.owner.clone(), limit });
        }
        // Slack lets others go first, which is not what a forced job is for.
        let gets_slack = request.movable && must_wait && !request.force;
        let slack = if gets_slack { self.settings.slack } else { 0 };
        let latest = request.deadline.unwrap_or(MAX_TIME) - request.duration;
        let promised_start = (job.start + slack).clamp(earliest, latest);
        Ok(job.promised(promised_start))
    }

    /// Why a request has no room at any time.
    fn no_room(&self, request: &JobRequest) -> Refusal {
        let asked = self.asked(request);
        let endless = || self.outages().filter(|outage| outage.end.is_none());
        let is_too_late = self.ready(request) > MAX_TIME - request.duration;
        match endless().max_by_key(|outage| outage.area.processors()) {
            Some(largest) if !is_too_late => Refusal::OutOfService {
                asked,
                outage: largest.index,
                reason: largest.reason.clone(),
                others: endless().count() - 1,
            },
            _ => Refusal::NeverFits { asked },
        }
    }

    fn asked(&self, request: &JobRequest) -> Asked {
        Asked { demand: request.demand, sides: self.topology().sides().len() }
    }
}
