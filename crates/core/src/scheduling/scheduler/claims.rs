//! Claims on the parts of running jobs, and the reports of their ends.

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::{
    ChangeKind, Claim, ClaimRequest, Job, JobIndex, JobState, Outcome, PartEnd, Report,
    SchedulerRefusal, Stage,
};

impl Scheduler {
    /// Gives one claimer the right to run a part of a running job. Repeating a claim changes nothing.
    ///
    /// No work may start until the job [has begun](crate::scheduling::Launch::has_begun), which is
    /// when every part that has a launcher is claimed. Until then the job may be booked again, and
    /// its claims are then void.
    ///
    /// ```
    /// # use packline_core as packline;
    /// # use packline::scheduling::{topology::*, *};
    /// let mut scheduler = Scheduler::new(Topology::open(&[8])?, SchedulerSettings::default(), 0)?;
    /// scheduler.set_host_timeout(Some(60_000));
    /// let job = scheduler.submit(&JobRequest::new(Demand::Count(8), 1_000))?;
    /// let claim = ClaimRequest { attempt: 1, start: 0, key: "one".into(), ..Default::default() };
    /// assert!(scheduler.claim(job.index, &claim)?.launch.has_begun());
    /// assert!(scheduler.claim(job.index, &ClaimRequest { key: "other".into(), ..claim }).is_err());
    ///
    /// // The report comes after the job's end, and still decides its outcome.
    /// scheduler.advance(30_000)?;
    /// let job = scheduler.report_part(job.index, 1, 0, PartEnd::Finished, Report::default())?;
    /// assert_eq!((job.outcome, job.end), (Some(Outcome::Completed), 1_000));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn claim(
        &mut self,
        index: JobIndex,
        request: &ClaimRequest,
    ) -> Result<Job, SchedulerRefusal> {
        let ClaimRequest { attempt, start, part, key, process, _non_exhaustive: () } =
            request.clone();
        let mut job = self.running_attempt(index, attempt, part)?;
        match job.launch.claim_on(part) {
            _ if job.run_time().start != start => {
                return Err(SchedulerRefusal::OtherBooking { index });
            }
            Some(claim) if claim.key == key => return Ok(job),
            Some(_) => return Err(SchedulerRefusal::AlreadyClaimed { index, part }),
            None if job.is_overdue() => return Err(SchedulerRefusal::Overdue { index }),
            None => job.launch.set_claim(Claim { part, key, process, is_finished: false }),
        }
        if self.launchers.parts_to_claim(&job).all(|part| job.launch.claim_on(part).is_some()) {
            job.launch.stage = Stage::Begun;
        }
        Ok(self.report_change(ChangeKind::Claimed, job))
    }

    /// Takes the report of one part of a running job. The job finishes when all its parts have, and
    /// fails as soon as one fails. If a part is lost, the job is treated as on a host that is
    /// [down](crate::scheduling::OutageMode::Down).
    pub fn report_part(
        &mut self,
        index: JobIndex,
        attempt: u32,
        part: u32,
        end: PartEnd,
        report: Report,
    ) -> Result<Job, SchedulerRefusal> {
        let job = self.running_attempt(index, attempt, part)?;
        Ok(match end {
            _ if job.launch.has_finished(part) => job,
            PartEnd::Finished => self.finish_part(job, part, report),
            PartEnd::Failed => self.end_as_reported(Job { report, ..job }, Outcome::Error),
            PartEnd::Lost => self.lose_part(job, report),
        })
    }

    fn running_attempt(
        &self,
        index: JobIndex,
        attempt: u32,
        part: u32,
    ) -> Result<Job, SchedulerRefusal> {
        let job = self.live_job(index)?;
        if (job.shown_state(), job.attempt) != (JobState::Running, attempt) {
            return Err(SchedulerRefusal::OtherBooking { index });
        }
        if part >= job.part_count() {
            return Err(SchedulerRefusal::NoSuchPart { index, part, parts: job.part_count() });
        }
        Ok(job.clone())
    }

    fn finish_part(&mut self, mut job: Job, part: u32, report: Report) -> Job {
        // Someone who starts work by hand may report it without a claim.
        let unclaimed = || Claim { part, key: "".into(), process: "".into(), is_finished: true };
        let claim = job.launch.claim_on(part).cloned().unwrap_or_else(unclaimed);
        job.launch.set_claim(Claim { is_finished: true, ..claim });
        if !job.is_overdue() {
            job.launch.stage = Stage::Begun;
        }
        if (0..job.part_count()).all(|part| job.launch.has_finished(part)) {
            return self.end_as_reported(Job { report, ..job }, Outcome::Completed);
        }
        self.report_change(ChangeKind::PartFinished, job)
    }

    fn lose_part(&mut self, job: Job, report: Report) -> Job {
        let (index, mut draft) = (job.index, Draft::default());
        if job.early_loan().is_some() {
            self.end_early_run(&mut draft, index);
        } else if job.launch.has_begun() && !job.may_be_requeued() {
            return self.end_as_reported(Job { report, ..job }, Outcome::Outage);
        } else {
            self.interrupt(&mut draft, index, job.launch.has_begun());
            self.book_again(&mut draft, &[index]);
        }
        let booked_again = self.live_record(index).clone();
        self.commit(draft);
        self.offer_freed_room();
        self.run_due();
        self.job(index).cloned().unwrap_or(booked_again)
    }

    /// Stores and reports a change that concerns no other job.
    pub(super) fn report_change(&mut self, kind: ChangeKind, job: Job) -> Job {
        let mut draft = Draft::default();
        self.edit(&mut draft, kind, job.clone());
        self.commit(draft);
        job
    }
}
