//! Submitting a job.

use std::collections::BTreeSet;
use std::sync::Arc;

use packline_api::{JobRef, JobRequest, JobView};
use packline_core::scheduling::topology::{Demand, MAX_PROCESSORS};
use packline_core::scheduling::{self, HostRefusal, JobIndex, JobState, Millis};

use super::command::{checked_digest, work_of};
use super::hosts::read_resources;
use super::{JobRecord, MeshSession, fields};
use crate::numbers::{check_id, whole};
use crate::{Accepted, Cause, Mode, RequestRefusal, retry_keys};

/// The jobs that a request refers to: its predecessors, and any earlier job with the same id.
pub fn referenced_jobs(request: &JobRequest) -> impl Iterator<Item = JobRef> {
    let predecessors = request.after.iter().chain(&request.after_any).flatten().cloned();
    // An invalid id cannot belong to any job, so it needs no lookup.
    let is_possible =
        |name: &JobRef| !matches!(name, JobRef::Id(id) if check_id(Some(id)).is_err());
    request.id.clone().map(JobRef::Id).into_iter().chain(predecessors).filter(is_possible)
}

fn command_digest(request: &JobRequest) -> Result<Option<Arc<str>>, RequestRefusal> {
    request.command.as_ref().map(checked_digest).transpose()
}

impl MeshSession {
    pub(crate) fn submit(
        &mut self,
        request: &JobRequest,
        mode: Mode,
        closed: bool,
    ) -> Result<Accepted<JobView>, RequestRefusal> {
        check_id(request.id.as_deref())?;
        if let Some(id) = &request.id
            && let Some(known) = self.jobs.find(&JobRef::Id(id.clone()))
        {
            let id_reused_error = || RequestRefusal::id_reused("job", id, known.job.index.0);
            let value =
                self.first_answer_if_same_request(request, known)?.ok_or_else(id_reused_error)?;
            return Ok(Accepted { value, is_new: false });
        }
        let converted = self.convert_request(request, self.now())?;
        let command_digest = command_digest(request)?;
        if closed {
            return Err(RequestRefusal::closed());
        }
        self.check_predecessors_are_kept(&converted)?;
        let ended_predecessors = self.ended_predecessors(&converted);
        let job = match mode {
            Mode::Apply => self.scheduler.submit_with_ended(&converted, &ended_predecessors),
            Mode::DryRun => self.scheduler.dry_run_with_ended(&converted, &ended_predecessors),
        };
        let job = job.map_err(|refusal| self.explain_refusal(request, refusal))?;
        let record = JobRecord { command_digest, ..JobRecord::new(request.id.clone(), job) };
        let value = self.view(&record);
        if mode == Mode::Apply {
            self.unstored
                .commands
                .extend(request.command.clone().map(|command| (record.job.index, command)));
            self.jobs.insert(record);
            self.collect_changes();
        }
        Ok(Accepted { value, is_new: mode == Mode::Apply })
    }

    /// Returns the answer that was given when job `index` was submitted. Refuses a `request` that
    /// differs from the one that submitted the job.
    pub fn first_answer(
        &self,
        request: &JobRequest,
        index: JobIndex,
    ) -> Result<JobView, RequestRefusal> {
        let answer = self.first_answer_if_same_request(request, self.job(index)?)?;
        answer.ok_or_else(|| retry_keys::reused_key_error("job", index.0))
    }

    /// Returns the answer that was given when the known job was submitted, or `None` if `request`
    /// differs from the job's own request.
    fn first_answer_if_same_request(
        &self,
        request: &JobRequest,
        known: &JobRecord,
    ) -> Result<Option<JobView>, RequestRefusal> {
        let resolved = JobRequest {
            after: self.resolve_deleted(&request.after, &known.job.request.after, known),
            after_any: self.resolve_deleted(
                &request.after_any,
                &known.job.request.after_any,
                known,
            ),
            ..request.clone()
        };
        let converted = self.convert_request(&resolved, known.job.submitted)?;
        let is_same = request.id == known.id
            && converted == *known.job.request
            && command_digest(request)? == known.command_digest;
        Ok(is_same.then(|| self.view(&known.as_first_booked())))
    }

    /// Lets a retry name predecessors whose ids were deleted with them. Such an id is unknown, or
    /// belongs to a job that came after `known`. These ids stand for the `stored` predecessors that
    /// no other name matches, if they are as many and none of those jobs is live.
    fn resolve_deleted(
        &self,
        names: &Option<Vec<JobRef>>,
        stored: &[JobIndex],
        known: &JobRecord,
    ) -> Option<Vec<JobRef>> {
        let (mut indexes, mut unknown_ids) = (BTreeSet::new(), BTreeSet::new());
        for name in names.as_ref()? {
            match (name, self.jobs.find(name).map(|record| record.job.index)) {
                (&JobRef::Index(index), _) => indexes.insert(JobIndex(index)),
                (_, Some(index)) if index < known.job.index => indexes.insert(index),
                (JobRef::Id(id), _) => unknown_ids.insert(id),
            };
        }
        let may_be_deleted =
            |job: &&JobIndex| !indexes.contains(job) && self.scheduler.job(**job).is_none();
        let unmatched: Vec<_> = stored.iter().filter(may_be_deleted).collect();
        if unmatched.len() != unknown_ids.len() {
            return names.clone();
        }
        Some(indexes.iter().chain(unmatched).map(|job| JobRef::Index(job.0)).collect())
    }

    /// Refuses to let a new job depend on a deleted one, since nobody knows how that job ended.
    fn check_predecessors_are_kept(
        &self,
        request: &scheduling::JobRequest,
    ) -> Result<(), RequestRefusal> {
        for (field, jobs) in [("after", &request.after), ("after_any", &request.after_any)] {
            let mut refusals = jobs.iter().filter_map(|&job| self.job(job).err());
            if let Some(refusal) = refusals.find(|refusal| refusal.cause == Cause::Gone) {
                return Err(refusal.with_field(field));
            }
        }
        Ok(())
    }

    fn explain_refusal(
        &self,
        request: &JobRequest,
        refusal: scheduling::SchedulerRefusal,
    ) -> RequestRefusal {
        let refusal = self.add_job_ids(refusal);
        let is_about_size = refusal.data.field.as_deref() == Some("size");
        if is_about_size && request.size.is_none() {
            refusal.with_field("processors")
        } else {
            refusal
        }
    }

    /// Converts a request. Times such as `+2h` count from `submitted`, so that a retry gives the
    /// same result as the first try.
    #[deny(unused_variables)]
    fn convert_request(
        &self,
        request: &JobRequest,
        submitted: Millis,
    ) -> Result<scheduling::JobRequest, RequestRefusal> {
        let JobRequest {
            id: _,
            size: _,
            processors: _,
            rotate: _,
            scattered: _,
            duration,
            not_before,
            deadline,
            movable,
            owner,
            labels,
            after,
            after_any,
            priority,
            force,
            parts,
            resources,
            only_hosts,
            command,
            requeue,
            preemptible: _,
            overrun: _,
            array: _,
            _non_exhaustive: (),
        } = request;
        Ok(scheduling::JobRequest {
            demand: self.read_demand(request)?,
            duration: fields::duration("duration", *duration)?,
            not_before: fields::time("not_before", *not_before, submitted)?,
            deadline: fields::time("deadline", *deadline, submitted)?,
            movable: movable.unwrap_or(self.settings.movable),
            owner: fields::owner(owner)?,
            labels: fields::labels(labels)?,
            after: self.read_predecessors("after", after.iter().flatten())?,
            after_any: self.read_predecessors("after_any", after_any.iter().flatten())?,
            priority: fields::priority("priority", priority.unwrap_or_default())?,
            force: force.unwrap_or(false),
            parts: parts.map(|count| whole("parts", count)).transpose()?,
            resources: read_resources("resources", resources)?,
            only_hosts: fields::only_hosts(only_hosts)?,
            requeue: whole("requeue", requeue.unwrap_or_default())?,
            work: work_of(labels.iter().flat_map(|labels| labels.keys()), command.is_some()),
            preemptible: false,
            overrun: false,
            array: None,
            after_arrays: Vec::new(),
            _non_exhaustive: (),
        })
    }

    fn read_demand(&self, request: &JobRequest) -> Result<Demand, RequestRefusal> {
        let has_hosts = self.settings.topology.hosts().is_some();
        let complaint = match (&request.size, request.processors) {
            (Some(_), _) if has_hosts => {
                return Err(HostRefusal::NeedsMesh { field: "size" }.into());
            }
            (None, None) if has_hosts => {
                return Err(Cause::Invalid.of_field("processors", "is missing: add it"));
            }
            (Some(_), None) if request.scattered == Some(true) => {
                "a scattered job has no shape: give processors in place of size"
            }
            (Some(size), None) => {
                let size = self.settings.topology.size_of(&fields::coordinates("size", size)?)?;
                return Ok(Demand::Size { size, rotate: request.rotate.unwrap_or(false) });
            }
            (None, Some(count)) => {
                let count = whole("processors", count)?;
                // A job's answer lists each of its processors on hosts.
                if has_hosts && count > MAX_PROCESSORS {
                    let complaint = format_args!("is {count}: a job may have {MAX_PROCESSORS}");
                    return Err(Cause::TooLarge.of_field("processors", complaint));
                }
                let is_scattered = request.scattered.unwrap_or(self.settings.scattered);
                return Ok(if is_scattered {
                    Demand::Scattered(count)
                } else {
                    Demand::Count(count)
                });
            }
            (Some(_), Some(_)) => "the job has both size and processors: give one of them",
            (None, None) => "the job has neither size nor processors: give one of them",
        };
        Err(Cause::Invalid.with_detail(complaint))
    }

    /// Returns the indexes sorted and without repeats, so that two ways to name the same jobs
    /// compare equal.
    fn read_predecessors<'a>(
        &self,
        field: &str,
        names: impl Iterator<Item = &'a JobRef>,
    ) -> Result<Vec<JobIndex>, RequestRefusal> {
        let index_of = |name: &JobRef| match name {
            JobRef::Index(index) => Ok(JobIndex(*index)),
            JobRef::Id(id) => {
                self.jobs.find(name).map(|record| record.job.index).ok_or_else(|| {
                    Cause::Invalid.of_field(
                        field,
                        format_args!(
                            "names job {id:?}, which does not exist: \
                     name a job that was submitted earlier"
                        ),
                    )
                })
            }
        };
        Ok(names.map(index_of).collect::<Result<BTreeSet<_>, _>>()?.into_iter().collect())
    }

    fn ended_predecessors(&self, request: &scheduling::JobRequest) -> Vec<(JobIndex, JobState)> {
        let known = request.predecessors().filter_map(|job| self.jobs.find(&JobRef::Index(job.0)));
        let states = known.map(|record| (record.job.index, record.job.state));
        states.filter(|(_, state)| !state.is_live()).collect()
    }
}
