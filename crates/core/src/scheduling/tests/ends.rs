//! Each way for a job to end has its own outcome.

use super::builders::{TestScheduler, job};
use crate::scheduling::JobState::{Cancelled, Failed, Finished};
use crate::scheduling::{
    ChangeKind, OnExpiry, Outcome, Report, SchedulerRefusal, SchedulerSettings,
};

#[test]
fn a_reported_end_keeps_its_report() {
    let mut schedule = TestScheduler::on(4, 1);
    let [done, crashed, withdrawn, unreported] = [(); 4].map(|()| schedule.submit(job(1, 1, 10)));
    let report =
        Report { exit_code: Some(139), message: Some("segfault".into()), _non_exhaustive: () };
    schedule.advance(3);
    schedule.finish(done);
    schedule.take_job_changes();
    schedule.mesh.fail(crashed, report.clone()).unwrap();
    assert_eq!(schedule.take_job_changes(), [(ChangeKind::Failed, crashed, false)]);
    schedule.cancel(withdrawn);
    schedule.advance(10);
    assert_eq!(schedule.ending_of(done), (Finished, Outcome::Completed, 3));
    assert_eq!(schedule.ending_of(crashed), (Failed, Outcome::Error, 3));
    assert_eq!(schedule.job(crashed).report, report);
    assert_eq!(schedule.ending_of(withdrawn), (Cancelled, Outcome::Cancelled, 3));
    assert_eq!(schedule.ending_of(unreported), (Finished, Outcome::Expired, 10));
}

#[test]
fn a_job_that_has_not_started_cannot_fail() {
    let mut schedule = TestScheduler::on(1, 1);
    let later = schedule.submit(job(1, 1, 10).not_before(5));
    let refusal = schedule.mesh.fail(later, Report::default());
    assert_eq!(refusal, Err(SchedulerRefusal::NotStarted { index: later, start: 5 }));
}

#[test]
fn on_expiry_applies_to_jobs_submitted_from_then_on() {
    let mut schedule = TestScheduler::on(2, 1);
    let before = schedule.submit(job(1, 1, 10));
    schedule.set_settings(SchedulerSettings {
        on_expiry: OnExpiry::Fail,
        ..SchedulerSettings::default()
    });
    let after = schedule.submit(job(1, 1, 10));
    schedule.advance(20);
    assert_eq!(schedule.ending_of(before), (Finished, Outcome::Expired, 10));
    assert_eq!(schedule.ending_of(after), (Failed, Outcome::Expired, 10));
}
