//! Reading, ending and extending a job that has been accepted.

use packline_api::{Duration, JobRef, JobView, ReportRequest, Subject, WaitsFor};
use packline_core::scheduling::{self, ChangeKind, JobIndex, JobState, PartEnd, Report};

use super::views::{index_numbers, with_promised_end};
use super::{JobRecord, MeshEvent, MeshSession, event_type, fields};
use crate::{Cause, Mention, RequestRefusal};

/// The ways in which a request can end a job.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Finish,
    Fail,
    Cancel,
}

impl MeshSession {
    /// Returns a job that is live or has been looked up. Any other job that was once submitted has
    /// been deleted.
    pub fn job(&self, index: JobIndex) -> Result<&JobRecord, RequestRefusal> {
        let count = self.scheduler.totals().jobs();
        match self.jobs.find(&JobRef::Index(index.0)) {
            Some(record) => Ok(record),
            None if index.0 < count => Err(RequestRefusal::pruned_job(index)),
            None => Err(RequestRefusal::no_such("job", index.0, count)),
        }
    }

    /// Shows the job as it is now. If it has not started, the view says why.
    pub fn view_with_wait_reason(&self, index: JobIndex) -> Result<JobView, RequestRefusal> {
        let record = self.job(index)?;
        let is_queued = record.job.shown_state().is_queued();
        let waits_for =
            is_queued.then(|| self.scheduler.waits_for(index)).flatten().map(|waits_for| {
                WaitsFor {
                    reason: waits_for.reason.into(),
                    jobs: index_numbers(&waits_for.jobs),
                    _non_exhaustive: (),
                }
            });
        let promised_end = self.scheduler.promised_end_of_array(record.job.first_task());
        Ok(JobView { waits_for, ..with_promised_end(self.view(record), promised_end) })
    }

    /// Ends a job, or one part of one attempt. A job that has already ended is unchanged, and so is
    /// one that is not running that attempt, so the request is safe to repeat.
    pub fn end(
        &mut self,
        index: JobIndex,
        ending: Ending,
        report: &ReportRequest,
    ) -> Result<JobView, RequestRefusal> {
        let of_part = read_part_report(ending, report)?;
        let report = read_report(report)?;
        let job = &self.job(index)?.job;
        let is_current = of_part.map_or(job.state.is_live(), |(attempt, ..)| {
            (job.shown_state(), job.attempt) == (JobState::Running, attempt)
        });
        if is_current {
            match (of_part, ending) {
                (Some((attempt, part, end)), _) => {
                    self.scheduler.report_part(index, attempt, part, end, report)
                }
                (None, Ending::Finish) => self.scheduler.finish(index, report),
                (None, Ending::Fail) => self.scheduler.fail(index, report),
                (None, Ending::Cancel) => self.scheduler.cancel(index, report),
            }
            .map_err(|refusal| self.add_job_ids(refusal))?;
            let earlier_events = self.unstored.events.len();
            self.collect_changes();
            if let Some((.., PartEnd::Lost)) = of_part {
                self.mark_eviction_as_lost(index, earlier_events);
            }
        }
        Ok(self.view(self.job(index)?))
    }

    /// Tells the eviction that a report caused from one that lacks its notice.
    fn mark_eviction_as_lost(&mut self, index: JobIndex, earlier_events: usize) {
        let evicted = event_type(ChangeKind::Evicted);
        for event in &mut self.unstored.events[earlier_events..] {
            if let MeshEvent::Whole(event) = event {
                event.lost = event.kind == evicted
                    && matches!(&event.subject, Some(Subject::Job(job)) if job.index == index.0);
            }
        }
    }

    pub fn extend(&mut self, index: JobIndex, total: Duration) -> Result<JobView, RequestRefusal> {
        let state = self.job(index)?.job.state;
        if !state.is_live() {
            let detail = format!("job {index} is {state}: submit a new job instead");
            return Err(self.add_job_ids(
                Cause::WrongState.with_detail(detail).with_mentions([Mention::Job(index)]),
            ));
        }
        let extended = self.scheduler.extend(index, fields::duration("duration", total)?);
        extended.map_err(|refusal| match refusal {
            // This request has no field `deadline`, so the field at fault is its `duration`.
            scheduling::SchedulerRefusal::Deadline { .. } => {
                RequestRefusal::from(refusal).with_field("duration")
            }
            _ => self.add_job_ids(refusal),
        })?;
        self.collect_changes();
        Ok(self.view(self.job(index)?))
    }
}

pub(super) fn read_report(report: &ReportRequest) -> Result<Report, RequestRefusal> {
    let read_exit_code = |code| fields::integer("exit_code", code, i32::MIN, i32::MAX);
    Ok(Report {
        exit_code: report.exit_code.map(read_exit_code).transpose()?,
        message: fields::remark("message", &report.message)?,
        _non_exhaustive: (),
    })
}

/// Returns the attempt, the part and its end, or `None` if the report is on the whole job.
pub(super) fn read_part_report(
    ending: Ending,
    report: &ReportRequest,
) -> Result<Option<(u32, u32, PartEnd)>, RequestRefusal> {
    let refuse = |field, complaint| Err(Cause::Invalid.of_field(field, complaint));
    let is_lost = report.lost == Some(true);
    let Some(attempt) = report.attempt else {
        return match (report.part, is_lost) {
            (None, false) => Ok(None),
            _ => refuse("attempt", "is missing: part and lost need it"),
        };
    };
    let end = match (ending, is_lost) {
        (Ending::Cancel, _) => {
            return refuse(
                "attempt",
                "has no meaning for cancel, which ends the whole job: leave it out",
            );
        }
        (Ending::Finish, true) => return refuse("lost", "has no meaning for finish: use fail"),
        (Ending::Finish, false) => PartEnd::Finished,
        (Ending::Fail, false) => PartEnd::Failed,
        (Ending::Fail, true) => PartEnd::Lost,
    };
    Ok(Some((fields::attempt(attempt)?, fields::part(report.part.unwrap_or_default())?, end)))
}
