//! Checking, showing and cancelling whole arrays.

use std::sync::Arc;

use packline_api::{ArrayRequest, ArrayView, JobRef, JobRequest, ReportRequest};
use packline_core::scheduling::topology::Demand;
use packline_core::scheduling::{self, Array, JobIndex, MAX_TASKS};

use super::array_record::task_id;
use super::jobs::{read_part_report, read_report};
use super::{Ending, JobRecord, MeshSession};
use crate::numbers::{check_id, seconds, whole};
use crate::{Cause, RequestRefusal};

/// One commit stores all tasks, and other sessions wait for it. So this limits what the tasks repeat
/// of their request.
const MAX_REPEATED_BYTES: usize = 16 << 20;
/// About what a label or a part takes in the database, without its text.
const BYTES_PER_ENTRY: usize = 96;
/// The same for a number in a list.
const BYTES_PER_NUMBER: usize = 6;

/// Returns how many tasks the request would book. It is 0 unless the request is for a possible array.
pub fn task_count(request: &JobRequest) -> u32 {
    let array = request.array.as_ref().and_then(|array| read_array(array).ok());
    array.map(|array| array.count).filter(|&count| count <= MAX_TASKS).unwrap_or(0)
}

pub(super) fn task_ids(request: &JobRequest) -> impl Iterator<Item = Arc<str>> {
    request.id.iter().flat_map(|id| (0..task_count(request)).map(|task| task_id(id, task)))
}

pub(super) fn read_array(array: &ArrayRequest) -> Result<Array, RequestRefusal> {
    let max_running = array.max_running.map(|most| whole("array.max_running", most)).transpose()?;
    Ok(Array { count: whole("array.count", array.count)?, max_running })
}

impl MeshSession {
    /// Refuses an array whose tasks cannot have their ids, or are too large to store at once.
    pub(super) fn check_tasks(
        &self,
        request: &JobRequest,
        converted: &scheduling::JobRequest,
    ) -> Result<(), RequestRefusal> {
        let count = task_count(request) as usize;
        let most = MAX_REPEATED_BYTES / self.repeated_bytes(converted).max(1);
        if count > most {
            let complaint = format_args!(
                "is {count}, which is too much to store at once with so many processors, labels or \
                 only_hosts: give at most {most}"
            );
            return Err(Cause::TooLarge.of_field("array.count", complaint));
        }
        for id in task_ids(request) {
            if check_id(Some(&id)).is_err() {
                let complaint = "leaves no room for the numbers of the tasks: give a shorter one";
                return Err(Cause::Invalid.of_field("id", complaint));
            }
            if let Some(holder) = self.jobs.holder_of(&id) {
                let complaint = format_args!(
                    "would give a task the id {id:?}, which job {} has taken: choose another id",
                    holder.job.index
                );
                return Err(Cause::IdReused.of_field("id", complaint));
            }
        }
        Ok(())
    }

    /// Estimates what each task stores beyond the fields that every job has.
    fn repeated_bytes(&self, request: &scheduling::JobRequest) -> usize {
        let lists_processors = self.settings.topology.hosts().is_some()
            || matches!(request.demand, Demand::Scattered(_));
        let processors = if lists_processors { request.demand.processors() as usize } else { 0 };
        let numbers =
            processors + request.after.len() + request.after_any.len() + request.after_arrays.len();
        let labels = request.labels.iter().map(|(key, value)| key.len() + value.len());
        labels.chain(request.only_hosts.iter().map(|name| name.len())).sum::<usize>()
            + (request.labels.len() + request.parts.unwrap_or(0) as usize) * BYTES_PER_ENTRY
            + numbers * BYTES_PER_NUMBER
    }

    /// Returns the first task of the array that begins at this index.
    pub fn array(&self, first: JobIndex) -> Result<&JobRecord, RequestRefusal> {
        let record = self.job(first)?;
        if record.array.is_some() {
            return Ok(record);
        }
        Err(Cause::NotFound.with_detail(match record.job.request.array {
            Some(_) => format!("the array of job {first} begins at {}", record.job.first_task()),
            None => format!("job {first} is in no array"),
        }))
    }

    /// Returns the first task of the array with this name.
    pub fn find_array(&self, name: &JobRef) -> Option<&JobRecord> {
        match name {
            JobRef::Index(first) => self.array(JobIndex(*first)).ok(),
            JobRef::Id(id) => self.jobs.find_array(id),
        }
    }

    pub fn array_view(&self, first: JobIndex) -> Result<ArrayView, RequestRefusal> {
        let record = self.array(first)?;
        let size = record.job.request.array;
        Ok(ArrayView {
            id: record.array_id().map(Into::into),
            first: first.0,
            count: size.map_or(0, |size| size.count),
            max_running: size.and_then(|size| size.max_running),
            promised_end: self.scheduler.promised_end_of_array(first).map(seconds),
            states: record.array.as_ref().map(|array| array.states.clone()).unwrap_or_default(),
            _non_exhaustive: (),
        })
    }

    /// Cancels the tasks that are not over, so the request is safe to repeat.
    pub fn cancel_array(
        &mut self,
        first: JobIndex,
        report: &ReportRequest,
    ) -> Result<ArrayView, RequestRefusal> {
        read_part_report(Ending::Cancel, report)?;
        self.array(first)?;
        self.scheduler.cancel_array(first, read_report(report)?);
        self.collect_changes();
        self.array_view(first)
    }
}
