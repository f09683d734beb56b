//! Restoring broken promises when an outage is removed.
//!
//! No promise is broken to restore another, so a job that was submitted during the outage keeps its
//! promise.
//!
//! - Jobs go back to the bookings that they had before the outage. If no job has started or been
//!   submitted since, and no such booking has passed, that restores every promise.
//! - Jobs that started since stay where they are. Jobs that were submitted since make way only
//!   within their own promises.
//! - A movable job that cannot go back gets the earliest start for which others can make way. That
//!   may be behind the jobs that are on time.
//! - A job that is not movable goes back only to a start that it had before. Otherwise it keeps the
//!   start that it has.
//! - A job that a forced outage had cut short gets back the time that has not been promised to
//!   others since, and the rest if that becomes free.

use std::collections::BTreeSet;

use super::Scheduler;
use super::draft::Draft;
use super::make_way::Claim;
use super::work::{STEPS_FOR_A_WHOLE_QUEUE, WorkBudget};
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, OutageIndex};

/// The limit on steps for moving the late jobs that cannot return to their former bookings.
const STEPS_FOR_LATE_JOBS: u64 = 4_000_000;

impl Scheduler {
    /// Treats each job's current promise as its first, so that no earlier promise will be restored.
    pub(crate) fn forget_first_promises(&mut self) {
        for live in self.jobs.values_mut() {
            live.job.first_promised_start = live.job.promised_start;
        }
    }

    /// Tries to return to the schedule from before the removed outage. Since outages may be removed
    /// in any order, it then tries the schedules from before the other outages that made jobs late.
    pub(super) fn return_to_former_schedules(&mut self, removed: OutageIndex) {
        let late = self.jobs().filter(|job| job.is_late());
        let former_bookings = late.flat_map(|job| &job.former_bookings.0);
        let usable =
            former_bookings.filter(|former| former.start >= self.now && former.outage != removed);
        let other_outages: BTreeSet<_> = usable.map(|former| former.outage).collect();
        let mut work = WorkBudget::up_to(STEPS_FOR_A_WHOLE_QUEUE);
        for outage in [removed].into_iter().chain(other_outages) {
            if work.has_steps_left() && self.jobs().any(Job::is_late) {
                self.return_to_schedule_before(outage, &mut work);
            }
        }
    }

    /// Moves the waiting jobs that are still late to earlier starts, if other jobs can make way.
    /// The job with the earliest first promise goes first.
    pub(super) fn bring_late_jobs_forward(&mut self) {
        self.restore_promises();
        let late = self.late_waiting_jobs().map(|job| (job.first_promised_start, job.index));
        let (mut draft, mut work) = (Draft::default(), WorkBudget::up_to(STEPS_FOR_LATE_JOBS));
        for (first_promise, index) in BTreeSet::from_iter(late) {
            if !work.has_steps_left() {
                break;
            }
            let job = self.live_record(index);
            let mut starts = self.earlier_starts(job, &mut work);
            // A fixed job's owner relies on its start, so the job may return only to the start that
            // it was first promised.
            if !job.request.movable {
                starts = starts.start.max(first_promise)..starts.end.min(first_promise + 1);
            }
            self.claim_earliest(&mut draft, index, starts, Claim::AnyPriority, &mut work);
            self.restore_promise(&mut draft, index);
        }
        self.commit(draft);
    }

    /// Makes every late job's promised start as early as its booking allows.
    pub(super) fn restore_promises(&mut self) {
        let late: Vec<_> = self.late_waiting_jobs().map(|job| job.index).collect();
        let mut draft = Draft::default();
        late.into_iter().for_each(|index| self.restore_promise(&mut draft, index));
        self.commit(draft);
    }

    /// Makes one waiting job's promise as early as its booking allows, but not earlier than its
    /// first promise.
    pub(super) fn restore_promise(&mut self, draft: &mut Draft, index: JobIndex) {
        let job = self.live_record(index);
        let earliest = self.earliest_promise(&job.request, job.start);
        let promised_start = earliest.max(job.first_promised_start);
        if promised_start < job.promised_start {
            self.edit(draft, ChangeKind::Rebooked, Job { promised_start, ..job.clone() });
        }
    }

    fn late_waiting_jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs().filter(|job| job.state == JobState::Waiting && job.is_late())
    }
}
