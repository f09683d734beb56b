//! Accepting a job.

use super::arrays::check_array;
use super::draft::Draft;
use super::host_needs::{check_on_mesh, checked_need, explain_never_fits, slot_when_idle};
use super::records::list_entries;
use super::work::WorkBudget;
use super::{Scheduler, check_deadline, check_duration, check_max_duration, check_time};
use crate::scheduling::timeline::Slot;
use crate::scheduling::topology::{Areas, DemandError, HostNeed, Region, Shapes, Split};
use crate::scheduling::{
    ChangeKind, DemandOnMesh, Job, JobIndex, JobLimits, JobRequest, JobState, MAX_PRIORITY,
    MAX_REQUEUES, MAX_TIME, Millis, SchedulerRefusal, Terms,
};

/// The parts, `only_hosts` and tasks to follow that each job that may wait adds to their limit. A job
/// can have thousands, so the limit on waiting jobs alone would not bound the memory.
const ENTRIES_PER_JOB: usize = 50;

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
        // If the job can move others, or meets loans or launchers, the answer is known only once it
        // is booked, so book it in a copy.
        let is_plain = request.array.is_none()
            && !request.preemptible
            && !request.overrun
            && self.loans.jobs.is_empty()
            && !self.launchers.expect_claims();
        if !is_plain || request.force || self.may_improve_booking(&job) {
            self.clone().book(job)
        } else if job.state == JobState::Held {
            Ok(job)
        } else {
            self.with_promise(job, self.owners.queued(&request.owner))
        }
    }

    /// Books a job at the earliest start at which it has room for its whole duration, and returns it.
    /// Under `flexible` the start is earlier still if other jobs can make way. On hosts, a job for
    /// which outages leave no room is held. So is any job that follows an overdue job.
    ///
    /// For an array, this books all tasks or none, with consecutive indexes, and returns the first.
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
        let takes_whole_hosts =
            matches!(shapes, Shapes::OnHosts(HostNeed { split: Split::WholeHosts { .. }, .. }));
        let least = || match takes_whole_hosts {
            true => slot_when_idle(self.topology(), &shapes)
                .and_then(|slot| slot.areas.processors().try_into().ok()),
            false => None,
        };
        let share = self
            .settings
            .shares
            .of(&request.owner)
            .map(|share| share.max(least().unwrap_or(shapes.fewest_processors())));
        let terms = Terms { takes_whole_hosts, share, ..self.settings.terms() };
        let (index, nowhere) =
            (JobIndex(self.totals.jobs()), Region { position: [0; 3], size: [0; 3] });
        let job =
            Job::booked(index, request.clone().into(), terms, self.now, nowhere.into(), self.now);
        let (search, starts) = (
            self.slot_search(&job, &shapes),
            self.earliest_start(request)..MAX_TIME - request.duration + 1,
        );
        let slot = match request.force {
            true => self.forced_slot(&job, &search, starts),
            false => search.earliest(starts, &mut 0),
        };
        self.check_size(self.new_job_in(&job, &shapes, slot)?)
    }

    /// Books a job that is not stored yet in a slot, or holds it if there is none.
    pub(super) fn new_job_in(
        &self,
        job: &Job,
        shapes: &Shapes,
        slot: Option<Slot>,
    ) -> Result<Job, SchedulerRefusal> {
        let request = &job.request;
        let booked = |areas, start| Job {
            task: job.task,
            ..Job::booked(job.index, request.clone(), job.terms, self.now, areas, start)
        };
        let Some(Slot { areas, start }) = slot else {
            return Ok(booked(self.areas_while_held(request, shapes)?, self.now).held_from_submit());
        };
        let promised_start = self.earliest_promise(request, start);
        if promised_start > MAX_TIME - request.duration {
            return Err(SchedulerRefusal::NeverFits { asked: self.demand_on_mesh(request) });
        }
        Ok(booked(areas, start).promised(promised_start))
    }

    /// Refuses a request that has no room now, unless it may be held until there is room. A held job
    /// still needs areas, so this returns those that it would get on an idle machine.
    fn areas_while_held(
        &self,
        request: &JobRequest,
        shapes: &Shapes,
    ) -> Result<Areas, SchedulerRefusal> {
        let (topology, ready) = (self.topology(), request.not_before.unwrap_or(0).max(self.now));
        let may_be_held = (topology.hosts().is_some()
            || self.live_predecessors(request).any(Job::is_overdue))
            && ready <= MAX_TIME - request.duration;
        if !may_be_held {
            return Err(self.explain_no_room(request));
        }
        let Slot { areas, .. } =
            slot_when_idle(topology, shapes).ok_or_else(|| match (shapes, topology.hosts()) {
                (Shapes::OnHosts(need), Some(hosts)) => explain_never_fits(need, hosts).into(),
                _ => self.explain_no_room(request),
            })?;
        let processors = u32::try_from(areas.processors()).unwrap_or(u32::MAX);
        if let Some(limit) = self.settings.limits.max_processors_per_owner
            && shapes.up_to(limit).and_then(|shapes| slot_when_idle(topology, &shapes)).is_none()
        {
            return Err(SchedulerRefusal::OwnerProcessorLimit { processors, limit });
        }
        check_deadline(request.deadline, ready + request.duration)?;
        self.check_waiting_limit(request, self.owners.queued(&request.owner))?;
        Ok(areas)
    }

    /// Refuses a job that lists many hosts or tasks if the live jobs already list too many.
    fn check_size(&self, job: Job) -> Result<Job, SchedulerRefusal> {
        let (entries, limit) =
            (list_entries(&job), self.max_waiting.saturating_mul(ENTRIES_PER_JOB));
        if entries > ENTRIES_PER_JOB
            && self.list_entries + entries * job_count(&job.request) as usize > limit
        {
            return Err(SchedulerRefusal::TooManyParts { limit });
        }
        Ok(job)
    }

    fn may_improve_booking(&self, job: &Job) -> bool {
        self.is_flexible()
            && !job.request.force
            && job.state != JobState::Held
            && job.start > self.earliest_start(&job.request)
    }

    fn book(&mut self, job: Job) -> Result<Job, SchedulerRefusal> {
        let index = job.index;
        match job.request.array {
            Some(array) => self.book_array(job, array.count)?,
            None if job.state == JobState::Held => {
                _ = self.report_change(ChangeKind::Submitted, job)
            }
            None => self.book_one(job)?,
        }
        self.run_due();
        self.live_job(index).cloned()
    }

    /// Even a fixed job may be given another place, since its place has not been announced yet.
    pub(super) fn avoid_evictions_for_new_job(&mut self, draft: &mut Draft, index: JobIndex) {
        if !self.loans.jobs.is_empty() && self.placed_job(index).is_some() {
            self.avoid_evictions(
                draft,
                ChangeKind::Submitted,
                index,
                &mut WorkBudget::up_to(u64::MAX),
            );
        }
    }

    fn book_one(&mut self, job: Job) -> Result<(), SchedulerRefusal> {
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
        self.avoid_evictions_for_new_job(&mut draft, index);
        self.commit(draft);
        if !displaced.is_empty() {
            self.offer_freed_room();
        } else if has_moved_others {
            self.offer_room(Self::fill_after_a_submit);
        }
        Ok(())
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
            force,
            parts: _,
            resources: _,
            only_hosts: _,
            requeue,
            work: _,
            preemptible,
            overrun,
            array,
            after_arrays: _,
            _non_exhaustive: (),
        } = request;
        check_duration(duration)?;
        check_time("not_before", not_before)?;
        check_time("deadline", deadline)?;
        if !(-MAX_PRIORITY..=MAX_PRIORITY).contains(&priority) {
            return Err(SchedulerRefusal::Priority { priority });
        }
        if requeue > MAX_REQUEUES {
            return Err(SchedulerRefusal::Requeue { requeue });
        }
        array.map_or(Ok(()), |array| check_array(array, force))?;
        if (preemptible || overrun) && !self.is_flexible() {
            return Err(SchedulerRefusal::NeedsFlexible {
                field: if preemptible { "preemptible" } else { "overrun" },
            });
        }
        if let Some(hosts) = self.topology().hosts() {
            return checked_need(request, hosts).map(Shapes::OnHosts);
        }
        check_on_mesh(request)?;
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
        if self.totals.waiting + self.totals.held + u64::from(job_count(request))
            > self.max_waiting as u64
        {
            return Err(SchedulerRefusal::TooManyWaiting { limit: self.max_waiting });
        }
        Ok(())
    }

    /// Sets a new job's promised start. Refuses the job if it would miss its deadline, or if it
    /// must wait and its owner's number of waiting jobs, `queued`, is at the limit.
    pub(super) fn with_promise(&self, job: Job, queued: u32) -> Result<Job, SchedulerRefusal> {
        let (request, start) = (&job.request, job.start);
        check_deadline(request.deadline, self.earliest_promise(request, start) + request.duration)?;
        if start > self.now {
            self.check_waiting_limit(request, queued)?;
        }
        Ok(self.with_first_promise(job, start))
    }

    pub(super) fn check_waiting_limit(
        &self,
        request: &JobRequest,
        queued: u32,
    ) -> Result<(), SchedulerRefusal> {
        match self.settings.limits.max_waiting_per_owner {
            Some(limit) if queued >= limit => {
                Err(SchedulerRefusal::OwnerWaitingLimit { owner: request.owner.clone(), limit })
            }
            _ => Ok(()),
        }
    }

    /// Gives a job the promise that goes with a first booking at `start`.
    pub(super) fn with_first_promise(&self, job: Job, start: Millis) -> Job {
        let request = &job.request;
        // A forced job gets no slack, because slack would let other jobs go first.
        let gets_slack = request.movable && start > self.now && !request.force;
        let slack = if gets_slack { self.settings.slack } else { 0 };
        let latest = request.deadline.unwrap_or(MAX_TIME).saturating_sub(job.duration);
        let promised_start = (start + slack).min(latest).max(self.earliest_promise(request, start));
        job.promised(promised_start)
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

fn job_count(request: &JobRequest) -> u32 {
    request.array.map_or(1, |array| array.count)
}
