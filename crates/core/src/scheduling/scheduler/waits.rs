//! Finds why a job has not started, by searching again with one constraint left out at a time.

use std::collections::BTreeSet;

use super::Scheduler;
use super::booking::SlotSearch;
use crate::scheduling::timeline::Block;
use crate::scheduling::{Job, JobIndex, JobState, MAX_PREDECESSORS, WaitReason, WaitsFor};

/// The most jobs that an answer lists. It is enough for all predecessors.
const MAX_LISTED: usize = 2 * MAX_PREDECESSORS;

impl Scheduler {
    /// Returns what keeps a waiting or held job from starting earlier, or `None` for any other job.
    /// This costs up to three searches.
    pub fn waits_for(&self, index: JobIndex) -> Option<WaitsFor> {
        let job = self.job(index).filter(|job| job.shown_state().is_queued())?;
        let reason = self.wait_reason(job);
        let until_start = self.now..job.start;
        let jobs: Vec<&Job> = match reason {
            WaitReason::Dependency => self.live_predecessors(&job.request).collect(),
            WaitReason::Limit => self.jobs_under_same_limits(job, until_start).collect(),
            WaitReason::Room => self.jobs_in_the_way(job),
            WaitReason::NotBefore | WaitReason::Outage | WaitReason::Fixed => Vec::new(),
        };
        // If there are too many, list the jobs that start last.
        let listed: BTreeSet<_> = jobs.iter().rev().take(MAX_LISTED).map(|job| job.index).collect();
        Some(WaitsFor { reason, jobs: listed.into_iter().collect() })
    }

    fn wait_reason(&self, job: &Job) -> WaitReason {
        let mut predecessors = self.live_predecessors(&job.request);
        if job.state == JobState::Held {
            let follows_held = predecessors.any(|predecessor| !predecessor.has_reservation());
            return if follows_held { WaitReason::Dependency } else { WaitReason::Outage };
        }
        if predecessors.next().is_some() {
            return WaitReason::Dependency;
        }
        if job.request.not_before == Some(job.start) {
            return WaitReason::NotBefore;
        }
        let search = self.slot_search_for(job.index);
        let has_earlier_room = |search: SlotSearch| {
            search.earliest(self.earliest_start(&job.request)..job.start, &mut 0).is_some()
        };
        if has_earlier_room(search.clone()) {
            // A movable job has earlier room only if the queue is too long to be pulled forward.
            return if job.request.movable { WaitReason::Room } else { WaitReason::Fixed };
        }
        if search.allowance.is_some()
            && has_earlier_room(SlotSearch { allowance: None, ..search.clone() })
        {
            return WaitReason::Limit;
        }
        if !self.outages.is_empty() {
            let mut timeline = self.timeline.clone();
            timeline.retain(|block| block.holder.outage().is_none());
            if has_earlier_room(SlotSearch { timeline: &timeline, ..search }) {
                return WaitReason::Outage;
            }
        }
        WaitReason::Room
    }

    /// The jobs that hold a job's processors or resources before it starts.
    fn jobs_in_the_way(&self, job: &Job) -> Vec<&Job> {
        let clashes = self.timeline.clashes(&job.areas, self.now..job.start);
        let sooner = Block { start: self.now, end: job.start, ..job.into() };
        let shortages = self.timeline.shortages(&sooner, |_| true);
        let blocks = clashes.chain(shortages.iter().map(|shortage| shortage.block));
        blocks.filter_map(|block| self.job(block.holder.job_or_borrower()?)).collect()
    }
}
