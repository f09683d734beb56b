//! Which jobs follow which.
//!
//! A predecessor has a lower index than its successor, so there are no circles. Between jobs that
//! have reservations, a successor starts no earlier than its predecessor ends, and is promised no
//! earlier than its predecessor's promised end. All successors of a held job are held.

use std::collections::BTreeSet;

use super::Scheduler;
use crate::scheduling::{Job, JobIndex, JobRequest, JobState, MAX_PREDECESSORS, Refusal};

/// The pairs of a live job and a live job that follows it directly.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Successors(BTreeSet<(JobIndex, JobIndex)>);

impl Successors {
    pub fn of(&self, first: JobIndex) -> impl Iterator<Item = JobIndex> {
        self.0.range((first, first)..=(first, JobIndex(u64::MAX))).map(|&(_, next)| next)
    }

    pub fn link(&mut self, first: JobIndex, next: JobIndex) {
        self.0.insert((first, next));
    }

    /// Removes the pairs of a job that is over.
    pub fn forget(&mut self, job: &Job) {
        let mut pairs: Vec<_> = self.of(job.index).map(|next| (job.index, next)).collect();
        pairs.extend(job.request.predecessors().map(|first| (first, job.index)));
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

    /// The jobs that follow these, directly or not, by links that `follow` accepts. It is asked
    /// about a job and its successor. Jobs in `seen` are passed over, and those found are added.
    pub(super) fn descendants(
        &self,
        roots: &[JobIndex],
        seen: &mut BTreeSet<JobIndex>,
        follow: impl Fn(JobIndex, &Job) -> bool,
    ) -> Vec<JobIndex> {
        let (mut unvisited, mut found) = (roots.to_vec(), Vec::new());
        while let Some(first) = unvisited.pop() {
            for next in self.successors.of(first) {
                if follow(first, self.record_of(next)) && seen.insert(next) {
                    unvisited.push(next);
                    found.push(next);
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// The live jobs that a request follows, directly or not.
    pub(super) fn ancestors(&self, request: &JobRequest) -> BTreeSet<JobIndex> {
        let (mut unvisited, mut found) = (vec![request], BTreeSet::new());
        while let Some(request) = unvisited.pop() {
            let new = self.live_predecessors(request).filter(|job| found.insert(job.index));
            unvisited.extend(new.map(|job| &*job.request));
        }
        found
    }

    /// Refuses a request unless each predecessor has a reservation, or has ended as it must.
    pub(super) fn check_predecessors(
        &self,
        request: &JobRequest,
        ended: &[(JobIndex, JobState)],
    ) -> Result<(), Refusal> {
        let state_of = |index| {
            let ended = || ended.iter().find(|(other, state)| *other == index && !state.is_live());
            let state = self.job(index).map(|job| job.state).or_else(|| Some(ended()?.1));
            state.filter(|_| index.0 < self.totals.jobs())
        };
        for (field, indexes, must_finish) in
            [("after", &request.after, true), ("after_any", &request.after_any, false)]
        {
            if indexes.len() > MAX_PREDECESSORS {
                return Err(Refusal::TooManyPredecessors { field, count: indexes.len() });
            }
            for &index in indexes {
                match state_of(index).ok_or(Refusal::UnknownPredecessor { field, index })? {
                    JobState::Held => return Err(Refusal::PredecessorHeld { index }),
                    state @ (JobState::Failed | JobState::Cancelled) if must_finish => {
                        return Err(Refusal::PredecessorFailed { index, state });
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
