//! The dependencies between jobs.
//!
//! A predecessor has a lower index than its successor, so there are no cycles. Among jobs with
//! reservations, a successor starts no earlier than its predecessor ends, and its promise is no
//! earlier than its predecessor's promised end. All successors of a held job are held.

use std::collections::BTreeSet;

use super::Scheduler;
use crate::scheduling::{
    AfterArray, Job, JobIndex, JobRequest, JobState, MAX_PREDECESSORS, MAX_TASKS, SchedulerRefusal,
};

/// Every pair of a live job and a live direct successor.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Successors(BTreeSet<(JobIndex, JobIndex)>);

impl Successors {
    pub fn of(&self, predecessor: JobIndex) -> impl Iterator<Item = JobIndex> {
        self.0
            .range((predecessor, predecessor)..=(predecessor, JobIndex(u64::MAX)))
            .map(|&(_, successor)| successor)
    }

    pub fn link(&mut self, predecessor: JobIndex, successor: JobIndex) {
        self.0.insert((predecessor, successor));
    }

    /// Removes the dependency links of a job that is over.
    pub fn forget(&mut self, job: &Job) {
        let mut pairs: Vec<_> =
            self.of(job.index).map(|successor| (job.index, successor)).collect();
        pairs.extend(job.request.predecessors().map(|predecessor| (predecessor, job.index)));
        for pair in &pairs {
            self.0.remove(pair);
        }
    }
}

impl Scheduler {
    pub(super) fn live_predecessors<'a>(
        &'a self,
        request: &'a JobRequest,
    ) -> impl Iterator<Item = &'a Job> {
        let named =
            request.after.iter().chain(&request.after_any).filter_map(|&index| self.job(index));
        let tasks = request.after_arrays.iter().flat_map(|array| self.jobs.range(array.tasks()));
        named.chain(tasks.map(|(_, live)| &live.job))
    }

    /// Returns the direct and indirect successors of `roots`, along the links for which
    /// `should_follow(predecessor, successor)` is true. Jobs in `seen` are skipped, and the jobs
    /// found are added to it.
    pub(super) fn descendants(
        &self,
        roots: &[JobIndex],
        seen: &mut BTreeSet<JobIndex>,
        should_follow: impl Fn(JobIndex, &Job) -> bool,
    ) -> Vec<JobIndex> {
        let (mut unvisited, mut found) = (roots.to_vec(), Vec::new());
        while let Some(predecessor) = unvisited.pop() {
            for successor in self.successors.of(predecessor) {
                if should_follow(predecessor, self.live_record(successor)) && seen.insert(successor)
                {
                    unvisited.push(successor);
                    found.push(successor);
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// Returns the live direct and indirect predecessors of a request.
    pub(super) fn ancestors(&self, request: &JobRequest) -> BTreeSet<JobIndex> {
        let (mut unvisited, mut found) = (vec![request], BTreeSet::new());
        while let Some(request) = unvisited.pop() {
            let unseen = self.live_predecessors(request).filter(|job| found.insert(job.index));
            unvisited.extend(unseen.map(|job| &*job.request));
        }
        found
    }

    /// Refuses a request unless each predecessor has a reservation, or has ended in a way that lets
    /// the request run. On hosts a predecessor may also be held.
    pub(super) fn check_predecessors(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<(), SchedulerRefusal> {
        let state_of = |index| {
            let find_ended =
                || ended.iter().find(|(other, state)| *other == index && !state.is_live());
            let state = self.job(index).map(|job| job.state).or_else(|| Some(find_ended()?.1));
            state.filter(|_| index.0 < self.totals.jobs())
        };
        for (field, indexes, must_finish) in
            [("after", &request.after, true), ("after_any", &request.after_any, false)]
        {
            if indexes.len() > MAX_PREDECESSORS {
                return Err(SchedulerRefusal::TooManyPredecessors { field, count: indexes.len() });
            }
            for &index in indexes {
                match state_of(index)
                    .ok_or(SchedulerRefusal::UnknownPredecessor { field, index })?
                {
                    JobState::Held if self.topology().hosts().is_none() => {
                        return Err(SchedulerRefusal::PredecessorHeld { index });
                    }
                    state @ (JobState::Failed | JobState::Cancelled) if must_finish => {
                        return Err(SchedulerRefusal::PredecessorFailed { index, state });
                    }
                    _ => {}
                }
            }
        }
        self.check_arrays_to_follow(&request.after_arrays, ended)
    }

    fn check_arrays_to_follow(
        &self,
        arrays: &[AfterArray],
        ended: &[(JobIndex, JobState)],
    ) -> Result<(), SchedulerRefusal> {
        if arrays.len() > MAX_PREDECESSORS {
            return Err(SchedulerRefusal::TooManyPredecessors {
                field: "after",
                count: arrays.len(),
            });
        }
        for array in arrays {
            let (tasks, field) =
                (array.tasks(), if array.must_finish { "after" } else { "after_any" });
            if array.count > MAX_TASKS || tasks.end.0 > self.totals.jobs() {
                return Err(SchedulerRefusal::UnknownPredecessor { field, index: array.first });
            }
            if let Some(&index) =
                self.held.range(tasks.clone()).next().filter(|_| self.topology().hosts().is_none())
            {
                return Err(SchedulerRefusal::PredecessorHeld { index });
            }
            let has_failed = |(index, state): &&(JobIndex, JobState)| {
                tasks.contains(index) && matches!(state, JobState::Failed | JobState::Cancelled)
            };
            if let Some(&(index, state)) =
                ended.iter().find(has_failed).filter(|_| array.must_finish)
            {
                return Err(SchedulerRefusal::PredecessorFailed { index, state });
            }
        }
        Ok(())
    }
}
