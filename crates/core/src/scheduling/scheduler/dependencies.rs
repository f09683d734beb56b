//! The dependencies between jobs.
//!
//! A predecessor has a lower index than its successor, so there are no cycles. Among jobs with
//! reservations, a successor starts no earlier than its predecessor ends, and its promise is no
//! earlier than its predecessor's promised end. All successors of a held job are held.

use std::collections::BTreeSet;

use super::Scheduler;
use crate::scheduling::{Job, JobIndex, JobRequest, JobState, MAX_PREDECESSORS, SchedulerRefusal};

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

    /// Removes the pairs of a job that is over.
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
        request.predecessors().filter_map(|index| self.job(index))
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
        Ok(())
    }
}
