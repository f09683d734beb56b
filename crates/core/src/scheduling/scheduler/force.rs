//! Booking a forced job, which ignores all waiting jobs except its own predecessors.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scheduler;
use super::booking::SlotSearch;
use super::owners::{Allowance, Load};
use crate::scheduling::timeline::{Block, Slot, Timeline};
use crate::scheduling::{Job, JobIndex, JobRequest, JobState, Millis};

impl Scheduler {
    /// Finds a forced job's slot. `search` is the search as it would be without force.
    pub(super) fn forced_slot(
        &self,
        request: &JobRequest,
        search: SlotSearch,
        starts: Range<Millis>,
    ) -> Option<Slot> {
        let ancestors = self.ancestors(request);
        let staying_jobs = || {
            self.jobs().filter(|job| job.has_reservation() && keeps_its_booking(job, &ancestors))
        };
        let blocks = staying_jobs().map(Block::from).chain(self.outages().map(Block::from));
        let timeline = Timeline::new(self.topology().clone(), blocks.collect());
        let mut load = Load::default();
        if search.allowance.is_some() {
            staying_jobs()
                .filter(|job| job.request.owner == request.owner)
                .for_each(|job| load.add(job));
        }
        let allowance = search.allowance.map(|allowance| Allowance { load: &load, ..allowance });
        let forced =
            SlotSearch { timeline: &timeline, allowance, ..search }.earliest(starts, &mut 0)?;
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
            displaced.extend(self.jobs_of_owner(&job.request, time));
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
