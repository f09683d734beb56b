//! Submitting a job.

use std::sync::Arc;

use packline_api::{JobRef, JobRequest, JobView};
use packline_core::scheduling::topology::{Demand, MAX_PROCESSORS};
use packline_core::scheduling::{self, HostRefusal, Job, JobIndex, Millis, SchedulerRefusal};

use super::array_record::ArrayRecord;
use super::arrays::{read_array, task_ids};
use super::command::{checked_digest, work_of};
use super::hosts::read_resources;
use super::views::with_promised_end;
use super::{JobRecord, MeshSession, fields};
use crate::numbers::{check_id, whole};
use crate::{Accepted, Cause, Mode, RequestRefusal, retry_keys};

/// The jobs that a request refers to: its predecessors, and any earlier job with its id or a task's.
pub fn referenced_jobs(request: &JobRequest) -> impl Iterator<Item = JobRef> {
    let predecessors = request.after.iter().chain(&request.after_any).flatten().cloned();
    // An invalid id cannot belong to any job, so it needs no lookup.
    let is_possible =
        |name: &JobRef| !matches!(name, JobRef::Id(id) if check_id(Some(id)).is_err());
    let ids = request.id.clone().into_iter().chain(task_ids(request));
    ids.map(JobRef::Id).chain(predecessors).filter(is_possible)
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
            && let Some(known) = self.jobs.holder_of(id)
        {
            let id_reused_error = || RequestRefusal::id_reused("job", id, known.job.index.0);
            let value =
                self.first_answer_if_same_request(request, known)?.ok_or_else(id_reused_error)?;
            return Ok(Accepted { value, is_new: false });
        }
        let converted = self.convert_request(request, None)?;
        let command_digest = command_digest(request)?;
        if closed {
            return Err(RequestRefusal::closed());
        }
        self.check_predecessors_are_kept(&converted)?;
        self.check_tasks(request, &converted)?;
        let booked = self.book(&converted, mode);
        let (job, promised_end) =
            booked.map_err(|refusal| self.explain_refusal(request, refusal))?;
        let array = converted.array.map(|_| {
            let mut array = ArrayRecord { first_promised_end: promised_end, ..Default::default() };
            array.count_change(None, &job);
            Box::new(array)
        });
        let id = task_ids(request).next().or_else(|| request.id.clone());
        let record = JobRecord { command_digest, array, ..JobRecord::new(id, job) };
        let value = with_promised_end(self.view(&record), promised_end);
        if mode == Mode::Apply {
            self.unstored
                .commands
                .extend(request.command.clone().map(|command| (record.job.index, command)));
            self.jobs.insert(record);
            self.collect_changes();
        }
        Ok(Accepted { value, is_new: mode == Mode::Apply })
    }

    /// Returns the job or the first task, and the promised end of an array.
    fn book(
        &mut self,
        request: &scheduling::JobRequest,
        mode: Mode,
    ) -> Result<(Job, Option<Millis>), SchedulerRefusal> {
        let ended = self.ended_predecessors(request);
        let scheduler = match (mode, request.array) {
            (Mode::Apply, _) => &mut self.scheduler,
            (Mode::DryRun, Some(_)) => &mut self.scheduler.clone(),
            (Mode::DryRun, None) => {
                return Ok((self.scheduler.dry_run_with_ended(request, &ended)?, None));
            }
        };
        let job = scheduler.submit_with_ended(request, &ended)?;
        let promised_end = request.array.and_then(|_| scheduler.promised_end_of_array(job.index));
        Ok((job, promised_end))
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
        let converted = self.convert_request(request, Some(&known.job))?;
        let known_id = if known.array.is_some() { known.array_id() } else { known.id.as_deref() };
        let is_same = request.id.as_deref() == known_id
            && converted == *known.job.request
            && command_digest(request)? == known.command_digest;
        let promised_end = known.array.as_ref().and_then(|array| array.first_promised_end);
        Ok(is_same.then(|| with_promised_end(self.view(&known.as_first_booked()), promised_end)))
    }

    fn explain_refusal(&self, request: &JobRequest, refusal: SchedulerRefusal) -> RequestRefusal {
        let refusal = self.add_job_ids(refusal);
        let is_about_size = refusal.data.field.as_deref() == Some("size");
        if is_about_size && request.size.is_none() {
            refusal.with_field("processors")
        } else {
            refusal
        }
    }

    /// Converts a request. For a retry, times such as `+2h` and defaults that can change are those
    /// of the job that is `retried`, so that the result is the same as at the first try.
    #[deny(unused_variables)]
    fn convert_request(
        &self,
        request: &JobRequest,
        retried: Option<&Job>,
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
            preemptible,
            overrun,
            array,
            _non_exhaustive: (),
        } = request;
        let (submitted, is_preemptible_by_default) = match retried {
            Some(job) => (job.submitted, job.request.preemptible),
            None => (self.now(), self.settings.preemptible),
        };
        let (after, after_arrays) = self.read_predecessors(after, true, retried)?;
        let (after_any, after_any_arrays) = self.read_predecessors(after_any, false, retried)?;
        Ok(scheduling::JobRequest {
            demand: self.read_demand(request)?,
            duration: fields::duration("duration", *duration)?,
            not_before: fields::time("not_before", *not_before, submitted)?,
            deadline: fields::time("deadline", *deadline, submitted)?,
            movable: movable.unwrap_or(self.settings.movable),
            owner: fields::owner(owner)?,
            labels: fields::labels(labels)?,
            after,
            after_any,
            priority: fields::priority("priority", priority.unwrap_or_default())?,
            force: force.unwrap_or(false),
            parts: parts.map(|count| whole("parts", count)).transpose()?,
            resources: read_resources("resources", resources)?,
            only_hosts: fields::only_hosts(only_hosts)?,
            requeue: whole("requeue", requeue.unwrap_or_default())?,
            work: work_of(labels.iter().flat_map(|labels| labels.keys()), command.is_some()),
            preemptible: preemptible.unwrap_or(is_preemptible_by_default),
            overrun: overrun.unwrap_or(false),
            array: array.as_ref().map(read_array).transpose()?,
            after_arrays: [after_arrays, after_any_arrays].concat(),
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
}
