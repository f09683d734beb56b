//! Limits on jobs and owners, and invalid settings.

use super::builders::{TestScheduler, job};
use crate::scheduling::topology::Demand;
use crate::scheduling::{
    Algorithm, JobLimits, JobRequest, MAX_DURATION, SchedulerRefusal, SchedulerSettings,
};

#[test]
fn max_duration_holds_for_extensions_of_jobs_submitted_under_it() {
    let mut schedule = TestScheduler::on(2, 1);
    let before = schedule.submit(job(1, 1, 10));
    schedule.edit_limits(|limits| limits.max_duration = Some(1_000));
    assert!(schedule.refusal(job(1, 1, 1_001)).contains("over the max_duration of 1 s"));
    let under = schedule.submit(job(1, 1, 10));
    assert_eq!(
        schedule.mesh.extend(under, 1_001),
        Err(SchedulerRefusal::DurationLimit { duration: 1_001, limit: 1_000 })
    );
    assert!(
        schedule.mesh.extend(under, 1_000).is_ok() && schedule.mesh.extend(before, 5_000).is_ok()
    );
}

#[test]
fn max_processors_counts_what_is_asked_for_and_the_owners_limit_what_is_held() {
    let mut schedule = TestScheduler::on(3, 3);
    let five = JobRequest::new(Demand::Count(5), 10);
    schedule.edit_limits(|limits| limits.max_processors = Some(5));
    assert!(
        schedule.refusal(job(3, 2, 10)).contains("6 processors is over the max_processors of 5")
    );
    schedule.submit(five.clone());
    schedule.edit_limits(|limits| limits.max_processors_per_owner = Some(5));
    assert!(schedule.refusal(five).contains("would hold 6 processors"));
}

#[test]
fn an_owner_at_the_waiting_limit_may_still_start_a_job_at_once() {
    let mut schedule = TestScheduler::on(2, 1);
    schedule.edit_limits(|limits| limits.max_waiting_per_owner = Some(1));
    schedule.submit(job(1, 1, 100).owned_by("ada"));
    schedule.submit(job(2, 1, 10).owned_by("ada"));
    assert!(
        schedule
            .refusal(job(2, 1, 10).owned_by("ada"))
            .contains(r#"reached for the jobs of "ada""#)
    );
    let [other, at_once] = [job(2, 1, 10).owned_by("bo"), job(1, 1, 10).owned_by("ada")]
        .map(|request| schedule.submit(request));
    assert_eq!(schedule.starts([other, at_once]), [110, 0]);
}

#[test]
fn an_owners_limit_books_later_and_holds_under_moves_and_extensions() {
    let mut schedule = TestScheduler::on(8, 1);
    let first = schedule.submit(job(3, 1, 100).owned_by("ada"));
    schedule.edit_limits(|limits| limits.max_processors_per_owner = Some(4));
    let second = schedule.submit(job(2, 1, 50).owned_by("ada").movable());
    let small = schedule.submit(job(1, 1, 10).owned_by("ada"));
    let other = schedule.submit(job(4, 1, 10).owned_by("bo"));
    assert_eq!(schedule.starts([second, small, other]), [100, 0, 0]);
    schedule.finish(other);
    assert_eq!(schedule.starts([second]), [100]);
    schedule.finish(first);
    assert_eq!(schedule.starts([second]), [0]);

    let third = schedule.submit(job(4, 1, 10).owned_by("ada").not_before(70));
    let refusal = schedule.mesh.extend(second, 71).unwrap_err();
    assert!(refusal.to_string().contains("the longest duration possible is 0.07 s"), "{refusal}");
    assert_eq!(schedule.starts([third]), [70]);
}

#[test]
fn slack_is_given_to_movable_jobs_that_wait_as_far_as_their_deadlines_allow() {
    let mut schedule = TestScheduler::on(1, 1);
    schedule.set_settings(SchedulerSettings {
        algorithm: Algorithm::Flexible,
        slack: 50,
        ..SchedulerSettings::default()
    });
    let movable = || job(1, 1, 10).movable();
    let jobs = [movable(), movable(), movable().with_deadline(45), job(1, 1, 10)]
        .map(|request| schedule.submit(request));
    assert_eq!(schedule.promised_starts(jobs), [0, 60, 35, 30]);
}

#[test]
fn settings_and_priorities_that_make_no_sense_are_refused() {
    let mut schedule = TestScheduler::on(1, 1);
    let (plain, none) = (SchedulerSettings::default(), JobLimits::default());
    let limited = |limits| SchedulerSettings { limits, ..plain.clone() };
    for (settings, cause) in [
        (SchedulerSettings { slack: 1, ..plain.clone() }, "slack needs the algorithm flexible"),
        (
            SchedulerSettings { algorithm: Algorithm::Flexible, slack: u64::MAX, ..plain.clone() },
            "slack is",
        ),
        (limited(JobLimits { max_duration: Some(0), ..none }), "limits.max_duration is 0"),
        (limited(JobLimits { max_duration: Some(MAX_DURATION + 1), ..none }), "give at most"),
        (limited(JobLimits { max_processors: Some(0), ..none }), "limits.max_processors is 0"),
        (
            limited(JobLimits { max_waiting_per_owner: Some(0), ..none }),
            "max_waiting_per_owner is 0",
        ),
        (
            limited(JobLimits { max_processors_per_owner: Some(0), ..none }),
            "processors_per_owner is 0",
        ),
    ] {
        let message = schedule.mesh.set_settings(settings).expect_err(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(schedule.mesh.settings(), &plain);
    for priority in [i8::MIN, -101, 101] {
        assert!(
            schedule.refusal(JobRequest { priority, ..job(1, 1, 1) }).contains("give -100 to 100")
        );
    }
}
