//! Each way for a job to end has its own outcome.

use super::story::{Story, job};
use crate::scheduling::JobState::{Cancelled, Failed, Finished};
use crate::scheduling::{ChangeKind, OnExpiry, Outcome, Refusal, Report, Settings};

#[test]
fn a_reported_end_keeps_its_report() {
    let mut story = Story::on(4, 1);
    let [done, crashed, withdrawn, unreported] = [(); 4].map(|()| story.submit(job(1, 1, 10)));
    let report = Report { exit_code: Some(139), message: Some("segfault".into()) };
    story.advance(3);
    story.finish(done);
    story.told();
    story.mesh.fail(crashed, report.clone()).unwrap();
    assert_eq!(story.told(), [(ChangeKind::Failed, crashed, false)]);
    story.cancel(withdrawn);
    story.advance(10);
    assert_eq!(story.end(done), (Finished, Outcome::Completed, 3));
    assert_eq!(story.end(crashed), (Failed, Outcome::Error, 3));
    assert_eq!(story.job(crashed).report, report);
    assert_eq!(story.end(withdrawn), (Cancelled, Outcome::Cancelled, 3));
    assert_eq!(story.end(unreported), (Finished, Outcome::Expired, 10));
}

#[test]
fn a_job_that_has_not_started_cannot_fail() {
    let mut story = Story::on(1, 1);
    let later = story.submit(job(1, 1, 10).not_before(5));
    let refusal = story.mesh.fail(later, Report::default());
    assert_eq!(refusal, Err(Refusal::NotStarted { index: later, start: 5 }));
}

#[test]
fn on_expiry_applies_to_jobs_submitted_from_then_on() {
    let mut story = Story::on(2, 1);
    let before = story.submit(job(1, 1, 10));
    story.set(Settings { on_expiry: OnExpiry::Fail, ..Settings::default() });
    let after = story.submit(job(1, 1, 10));
    story.advance(20);
    assert_eq!(story.end(before), (Finished, Outcome::Expired, 10));
    assert_eq!(story.end(after), (Failed, Outcome::Expired, 10));
}
