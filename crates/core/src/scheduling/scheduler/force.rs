//! Booking a forced job, which ignores all waiting jobs except its own predecessors.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scheduler;
use super::booking::SlotSearch;
use super::owners::Owners;
use crate::scheduling::timeline::{Slot, Timeline};
use crate::scheduling::{Job, JobIndex, JobState, Millis};

impl Scheduler {
    /// Finds a forced job's slot. `search` is the search as it would be without force.
    pub(super) fn forced_slot(
        &self,
        job: &Job,
        search: &SlotSearch,
        starts: Range<Millis>,
    ) -> Option<Slot> {
        let ancestors = self.ancestors(&job.request);
        let stays = |other: &Job| keeps_its_booking(other, &ancestors);
        let blocks = self
            .timeline
            .during(self.now..Millis::MAX)
            .filter(|block| self.job_of(block).is_none_or(stays));
        let timeline = Timeline::new(self.topology().clone(), blocks.cloned().collect());
        let owners = Owners::of_only(
            self.jobs_under_same_limits(job, self.now..Millis::MAX).filter(|other| stays(other)),
        );
        let allowance = self.allowance_within(&owners, job, None);
        let forced = SlotSearch { timeline: &timeline, allowance, ..search.clone() }
            .earliest(starts, &mut 0)?;
        // Prefer free room at the same start, so that no job is displaced needlessly.
        search.earliest(forced.start..forced.start + 1, &mut 0).or(Some(forced))
    }

    /// Returns the waiting jobs that must make way for a forced job, which is not stored yet.
    pub(super) fn displaced_by(&self, job: &Job) -> Vec<JobIndex> {
        let time = job.start..job.end;
        let clashes = self.timeline.clashes(&job.areas, time.clone());
        let mut displaced: Vec<&Job> = clashes.filter_map(|block| self.job_of(block)).collect();
        let shortages = self.timeline.shortages(&job.into(), |_| true);
        displaced.extend(shortages.iter().filter_map(|shortage| self.job_of(shortage.block)));
        let spare =
            self.allowance_of(job).map(|allowance| allowance.throughout(time.clone(), &mut 0));
        if spare.is_some_and(|spare| job.areas.processors() > spare.into()) {
            displaced.extend(self.jobs_under_same_limits(job, time));
        }
        let ancestors = self.ancestors(&job.request);
        displaced
            .iter()
            .filter(|job| !keeps_its_booking(job, &ancestors))
            .map(|job| job.index)
            .collect()
    }
}

fn keeps_its_booking(job: &Job, ancestors: &BTreeSet<JobIndex>) -> bool {
    job.state == JobState::Running || ancestors.contains(&job.index)
}
