//! Restoring broken promises when an outage is removed.
//!
//! No promise is broken to restore another, so a job that was submitted meanwhile keeps its own.

use std::collections::BTreeSet;

use super::Scheduler;
use super::draft::Draft;
use super::make_way::Claim;
use super::work::{STEPS_FOR_A_WHOLE_QUEUE, Work};
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, OutageIndex};

/// The work for late jobs that cannot go back to their former bookings. It is that of one stage of
/// pulling forward.
const STEPS_FOR_LATE_JOBS: u64 = 4_000_000;

impl Scheduler {
    /// Makes each job's present promise its first, so that no earlier one will be restored.
    pub(crate) fn forget_first_promises(&mut self) {
        for live in self.jobs.values_mut() {
            live.job.first_promised_start = live.job.promised_start;
        }
    }

    /// Tries the schedule from before the outage that was removed. Outages may be removed in any
    /// order, so it then tries those from before the other outages that made jobs late.
    pub(super) fn return_to_former_schedules(&mut self, removed: OutageIndex) {
        let late = self.jobs().filter(|job| job.is_late());
        let formers = late.flat_map(|job| &job.former_bookings.0);
        let usable = formers.filter(|former| former.start >= self.now && former.outage != removed);
        let others: BTreeSet<_> = usable.map(|former| former.outage).collect();
        let mut work = Work::up_to(STEPS_FOR_A_WHOLE_QUEUE);
        for outage in [removed].into_iter().chain(others) {
            if work.is_left() && self.jobs().any(Job::is_late) {
                self.return_to_schedule_before(outage, &mut work);
            }
        }
    }

    /// Gives the waiting jobs that are still late earlier starts, if others can make way. The
    /// earliest first promise goes first.
    pub(super) fn bring_late_jobs_forward(&mut self) {
        self.advance_promises();
        let late = self.late_waiting_jobs().map(|job| (job.first_promised_start, job.index));
        let (mut draft, mut work) = (Draft::default(), Work::up_to(STEPS_FOR_LATE_JOBS));
        for (first_promise, index) in BTreeSet::from_iter(late) {
            if !work.is_left() {
                break;
            }
            let job = self.record_of(index);
            let mut starts = self.earlier_starts(job, &mut work);
            // Someone counts on a fixed job's start, so it is not given one that it never had.
            if !job.request.movable {
                starts = starts.start.max(first_promise)..starts.end.min(first_promise + 1);
            }
            self.claim_earliest(&mut draft, index, starts, Claim::Outright, &mut work);
            self.advance_promise(&mut draft, index);
        }
        self.commit(draft);
    }

    /// Makes every broken promise as early as its job's booking allows.
    pub(super) fn advance_promises(&mut self) {
        let late: Vec<_> = self.late_waiting_jobs().map(|job| job.index).collect();
        let mut draft = Draft::default();
        late.into_iter().for_each(|index| self.advance_promise(&mut draft, index));
        self.commit(draft);
    }

    /// The same for one waiting job. Its promise never becomes earlier than its first.
    pub(super) fn advance_promise(&mut self, draft: &mut Draft, index: JobIndex) {
        let job = self.record_of(index);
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
