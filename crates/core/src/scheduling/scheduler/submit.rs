//! Accepting a job.

use super::booking::SlotSearch;
use super::draft::Draft;
use super::owners::Allowance;
use super::{Scheduler, check_deadline, check_duration, check_max_duration, check_time};
use crate::scheduling::timeline::Slot;
use crate::scheduling::topology::{DemandError, Shapes};
use crate::scheduling::{
    ChangeKind, DemandOnMesh, Job, JobIndex, JobLimits, JobRequest, JobState, MAX_PRIORITY,
    MAX_TIME, SchedulerRefusal,
};

impl Scheduler {
    /// Returns what [`submit`](Self::submit) would return now, and books nothing.
    pub fn dry_run(&self, request: &JobRequest) -> Result<Job, SchedulerRefusal> {
        self.dry_run_with_ended(request, &[])
    }

    /// Returns what [`submit_with_ended`](Self::submit_with_ended) would return now, and books nothing.
    pub fn dry_run_with_ended(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, SchedulerRefusal> {
        let job = self.first_booking(request, ended)?;
        // If the job can move others, its booking is known only after they have moved, so book it
        // in a copy.
        if request.force || self.may_improve_booking(&job) {
            self.clone().book(job)
        } else {
            self.with_promise(job, self.owners.queued(&request.owner))
        }
    }

    /// Books a job at the earliest start at which it has room for its whole duration, and returns it.
    /// Under `flexible` the start is earlier still if other jobs can make way.
    ///
    /// The job's predecessors must be live. If some may be over, use
    /// [`submit_with_ended`](Self::submit_with_ended).
    pub fn submit(&mut self, request: &JobRequest) -> Result<Job, SchedulerRefusal> {
        self.submit_with_ended(request, &[])
    }

    /// Books a job as [`submit`](Self::submit) does. The scheduler forgets jobs that are over, so
    /// `ended` must give the final state of each such predecessor.
    pub fn submit_with_ended(
        &mut self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, SchedulerRefusal> {
        self.book(self.first_booking(request, ended)?)
    }

    /// Returns the new job booked in the earliest free slot, with the earliest start that could be
    /// promised there. The job is not stored yet.
    fn first_booking(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<Job, SchedulerRefusal> {
        let shapes = self.validate(request)?;
        self.check_predecessors(request, ended)?;
        self.check_limits(request, &shapes)?;
        let Slot { areas, start } =
            self.first_slot(request, &shapes).ok_or_else(|| self.explain_no_room(request))?;
        let promised_start = self.earliest_promise(request, start);
        if promised_start > MAX_TIME - request.duration {
            return Err(SchedulerRefusal::NeverFits { asked: self.demand_on_mesh(request) });
        }
        let (index, terms) = (JobIndex(self.totals.jobs()), self.settings.terms());
        let job = Job::booked(index, request.clone().into(), terms, self.now, areas, start);
        Ok(job.promised(promised_start))
    }

    fn may_improve_booking(&self, job: &Job) -> bool {
        self.is_flexible() && !job.request.force && job.start > self.earliest_start(&job.request)
    }

    fn book(&mut self, job: Job) -> Result<Job, SchedulerRefusal> {
        let (index, queued) = (job.index, self.owners.queued(&job.request.owner));
        let mut job = Job { state: JobState::Waiting, ..job };
        let mut draft = Draft::default();
        if self.may_improve_booking(&job) {
            self.edit(&mut draft, ChangeKind::Submitted, job);
            self.improve_booking(&mut draft, index);
            job = self.live_record(index).clone();
        }
        let job = match self.with_promise(job, queued) {
            Ok(job) => job,
            Err(refusal) => {
                self.undo(draft);
                return Err(refusal);
            }
        };
        let has_moved_others = draft.len() > 1;
        let displaced = if job.request.force { self.displaced_by(&job) } else { Vec::new() };
        self.edit(&mut draft, ChangeKind::Submitted, job);
        self.displace_or_fail(&mut draft, &displaced);
        self.commit(draft);
        if !displaced.is_empty() {
            self.offer_freed_room();
        } else if has_moved_others {
            self.offer_room(Self::fill_after_a_submit);
        }
        self.run_due();
        self.live_job(index).cloned()
    }

    /// Refuses a request that no schedule on this mesh could accept, and otherwise returns its
    /// shapes.
    fn validate(&self, request: &JobRequest) -> Result<Shapes, SchedulerRefusal> {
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
            _non_exhaustive: (),
        } = request;
        check_duration(duration)?;
        check_time("not_before", not_before)?;
        check_time("deadline", deadline)?;
        if !(-MAX_PRIORITY..=MAX_PRIORITY).contains(&priority) {
            return Err(SchedulerRefusal::Priority { priority });
        }
        demand.shapes(self.topology()).map_err(|error| match error {
            DemandError::Empty => SchedulerRefusal::EmptyJob,
            DemandError::TooLarge { fits_rotated } => {
                let mesh = self.topology().sides().into();
                SchedulerRefusal::TooLarge {
                    asked: self.demand_on_mesh(request),
                    mesh,
                    fits_rotated,
                }
            }
        })
    }

    /// Checks the limits that do not depend on when the job would start.
    fn check_limits(&self, request: &JobRequest, shapes: &Shapes) -> Result<(), SchedulerRefusal> {
        let JobLimits {
            max_duration,
            max_processors,
            max_processors_per_owner,
            max_waiting_per_owner: _,
            _non_exhaustive: (),
        } = self.settings.limits;
        check_max_duration(request.duration, max_duration)?;
        let fewest = shapes.fewest_processors();
        let processors = request.demand.processors();
        if let Some(limit) = max_processors.filter(|&limit| processors > limit) {
            return Err(SchedulerRefusal::ProcessorLimit { processors, limit });
        }
        if let Some(limit) = max_processors_per_owner.filter(|&limit| fewest > limit) {
            return Err(SchedulerRefusal::OwnerProcessorLimit { processors: fewest, limit });
        }
        if self.totals.waiting + self.totals.held >= self.max_waiting as u64 {
            return Err(SchedulerRefusal::TooManyWaiting { limit: self.max_waiting });
        }
        Ok(())
    }

    fn first_slot(&self, request: &JobRequest, shapes: &Shapes) -> Option<Slot> {
        let (duration, load) = (request.duration, self.owners.load(&request.owner));
        let limit = self.settings.limits.max_processors_per_owner;
        let allowance = limit.map(|limit| Allowance { limit, load, ignoring: None });
        let search =
            SlotSearch { timeline: &self.timeline, shapes, duration, ignoring: None, allowance };
        let starts = self.earliest_start(request)..MAX_TIME - duration + 1;
        if request.force {
            self.forced_slot(request, search, starts)
        } else {
            search.earliest(starts, &mut 0)
        }
    }

    /// Sets a new job's promised start. Refuses the job if it would miss its deadline, or if it
    /// must wait and its owner's number of waiting jobs, `queued`, is at the limit.
    fn with_promise(&self, job: Job, queued: u32) -> Result<Job, SchedulerRefusal> {
        let (request, must_wait) = (&job.request, job.start > self.now);
        let earliest = self.earliest_promise(request, job.start);
        check_deadline(request.deadline, earliest + request.duration)?;
        if let Some(limit) = self.settings.limits.max_waiting_per_owner
            && must_wait
            && queued >= limit
        {
            return Err(SchedulerRefusal::OwnerWaitingLimit {
                owner: request.owner.clone(),
                limit,
            });
        }
        // A forced job gets no slack, because slack would let other jobs go first.
        let gets_slack = request.movable && must_wait && !request.force;
        let slack = if gets_slack { self.settings.slack } else { 0 };
        let latest = request.deadline.unwrap_or(MAX_TIME) - request.duration;
        let promised_start = (job.start + slack).clamp(earliest, latest);
        Ok(job.promised(promised_start))
    }

    /// Explains why a request has no room at any time.
    fn explain_no_room(&self, request: &JobRequest) -> SchedulerRefusal {
        let asked = self.demand_on_mesh(request);
        let endless_outages = || self.outages().filter(|outage| outage.end.is_none());
        let is_too_late = self.earliest_start(request) > MAX_TIME - request.duration;
        match endless_outages().max_by_key(|outage| outage.area.processors()) {
            Some(largest) if !is_too_late => SchedulerRefusal::OutOfService {
                asked,
                outage: largest.index,
                reason: largest.reason.clone(),
                others: endless_outages().count() - 1,
            },
            _ => SchedulerRefusal::NeverFits { asked },
        }
    }

    fn demand_on_mesh(&self, request: &JobRequest) -> DemandOnMesh {
        DemandOnMesh { demand: request.demand, sides: self.topology().sides().len() }
    }
}
