//! The jobs and arrays that a request names in `after` and `after_any`.

use std::collections::BTreeSet;

use packline_api::JobRef;
use packline_core::scheduling::{AfterArray, Job, JobIndex, JobRequest, JobState};

use super::MeshSession;
use crate::{Cause, RequestRefusal};

/// A job's index, or the first index and the count of an array.
type Predecessor = (JobIndex, Option<u32>);

fn predecessors_of(request: &JobRequest, must_finish: bool) -> impl Iterator<Item = Predecessor> {
    let jobs = if must_finish { &request.after } else { &request.after_any };
    let arrays = request.after_arrays.iter().filter(move |array| array.must_finish == must_finish);
    jobs.iter().map(|&job| (job, None)).chain(arrays.map(|array| (array.first, Some(array.count))))
}

impl MeshSession {
    /// Reads `after` if the predecessors `must_finish`, and otherwise `after_any`. Returns them sorted
    /// and without repeats, so that two ways to name the same jobs compare equal.
    ///
    /// A retry may name predecessors whose ids were deleted with them. Such an id is unknown, or
    /// belongs to a job that came after `retried`. These ids stand for the predecessors of `retried`
    /// that no other name matches, if they are as many and none of those is live.
    pub(super) fn read_predecessors(
        &self,
        names: &Option<Vec<JobRef>>,
        must_finish: bool,
        retried: Option<&Job>,
    ) -> Result<(Vec<JobIndex>, Vec<AfterArray>), RequestRefusal> {
        let (mut found, mut unknown_ids) = (BTreeSet::new(), BTreeSet::new());
        let is_earlier = |(index, _): &Predecessor| retried.is_none_or(|job| *index < job.index);
        for name in names.iter().flatten() {
            match (name, self.find_predecessor(name).filter(is_earlier)) {
                (_, Some(predecessor)) => found.insert(predecessor),
                (&JobRef::Index(index), None) => found.insert((JobIndex(index), None)),
                (JobRef::Id(id), None) => unknown_ids.insert(id),
            };
        }
        let stored = retried.iter().flat_map(|job| predecessors_of(&job.request, must_finish));
        let may_be_deleted =
            |other: &Predecessor| !found.contains(other) && self.scheduler.job(other.0).is_none();
        let unmatched = Vec::from_iter(stored.filter(may_be_deleted));
        if unmatched.len() == unknown_ids.len() {
            found.extend(unmatched);
        } else if let Some(id) = unknown_ids.first() {
            let complaint = format_args!(
                "names job {id:?}, which does not exist: name a job that was submitted earlier"
            );
            let field = if must_finish { "after" } else { "after_any" };
            return Err(Cause::Invalid.of_field(field, complaint));
        }
        let (mut jobs, mut arrays) = (Vec::new(), Vec::new());
        for (first, count) in found {
            match count {
                Some(count) => arrays.push(AfterArray { first, count, must_finish }),
                None => jobs.push(first),
            }
        }
        Ok((jobs, arrays))
    }

    fn find_predecessor(&self, name: &JobRef) -> Option<Predecessor> {
        match (self.jobs.find(name), name) {
            (Some(record), _) => Some((record.job.index, None)),
            (None, JobRef::Id(id)) => {
                let first = &self.jobs.find_array(id)?.job;
                Some((first.index, Some(first.request.array?.count)))
            }
            (None, JobRef::Index(_)) => None,
        }
    }

    /// Refuses to let a new job depend on a deleted one, since nobody knows how that job ended.
    pub(super) fn check_predecessors_are_kept(
        &self,
        request: &JobRequest,
    ) -> Result<(), RequestRefusal> {
        for (field, jobs) in [("after", &request.after), ("after_any", &request.after_any)] {
            let mut refusals = jobs.iter().filter_map(|&job| self.job(job).err());
            if let Some(refusal) = refusals.find(|refusal| refusal.cause == Cause::Gone) {
                return Err(refusal.with_field(field));
            }
        }
        Ok(())
    }

    /// Returns the jobs to follow that are over, and of each array one task that did not finish.
    pub(super) fn ended_predecessors(&self, request: &JobRequest) -> Vec<(JobIndex, JobState)> {
        let find = |job: &JobIndex| self.jobs.find(&JobRef::Index(job.0));
        let jobs = request.after.iter().chain(&request.after_any).filter_map(find);
        let arrays = request.after_arrays.iter().filter_map(|array| find(&array.first));
        jobs.map(|record| (record.job.index, record.job.state))
            .filter(|(_, state)| !state.is_live())
            .chain(arrays.filter_map(|first| first.array.as_ref()?.unfinished))
            .collect()
    }
}
