//! Jobs that follow others.

use super::builders::{TestScheduler, job};
use crate::scheduling::ChangeKind::Rebooked;
use crate::scheduling::JobState::{Cancelled, Running};
use crate::scheduling::{
    JobIndex, JobRequest, OnExpiry, OutageMode, Outcome, Report, SchedulerSettings,
};

#[test]
fn a_pipeline_is_told_when_it_will_be_done_and_movable_jobs_follow_forward() {
    let mut schedule = TestScheduler::on(4, 1);
    let first = schedule.submit(job(1, 1, 100));
    let second = schedule.submit(job(1, 1, 50).movable().after(first));
    let third = schedule.submit(job(1, 1, 10).movable().after(second));
    let fixed = schedule.submit(job(1, 1, 10).after(second));
    assert_eq!(schedule.promised_starts([second, third, fixed]), [100, 150, 150]);
    schedule.advance(20);
    schedule.finish(first);
    assert_eq!(schedule.starts([second, third, fixed]), [20, 70, 150]);
}

#[test]
fn a_promise_allows_for_the_latest_that_a_predecessor_may_end() {
    let mut schedule = TestScheduler::on(1, 1);
    let blocker = schedule.submit(job(1, 1, 100));
    let first = schedule.submit(job(1, 1, 10).movable().not_before(30));
    schedule.finish(blocker);
    let movable = schedule.submit(job(1, 1, 5).movable().after(first));
    let fixed = schedule.submit(job(1, 1, 5).after(first));
    assert_eq!(schedule.starts([first, movable, fixed]), [30, 40, 110]);
    assert_eq!(schedule.promised_starts([first, movable, fixed]), [100, 110, 110]);
    let hurried = job(1, 1, 5).movable().after(first).with_deadline(100);
    assert!(schedule.refusal(hurried).contains("the earliest end possible is 0.115 s"));
}

#[test]
fn a_failure_cancels_what_needed_it_and_frees_what_only_waited_for_it() {
    let mut schedule = TestScheduler::on(4, 1);
    let first = schedule.submit(job(1, 1, 100));
    let second = schedule.submit(job(1, 1, 10).after(first));
    let third = schedule.submit(job(1, 1, 10).after(second));
    let cleanup = schedule.submit(job(1, 1, 10).movable().after_any(third));
    schedule.advance(7);
    schedule.mesh.fail(first, Report::default()).unwrap();
    assert_eq!(
        [schedule.ending_of(second), schedule.ending_of(third)],
        [(Cancelled, Outcome::Dependency, 7); 2]
    );
    assert_eq!((schedule.job(cleanup).state, schedule.job(cleanup).start), (Running, 7));
}

#[test]
fn a_job_that_expires_as_failed_cancels_its_successor_before_that_starts() {
    let mut schedule = TestScheduler::on(1, 1);
    schedule.set_settings(SchedulerSettings {
        on_expiry: OnExpiry::Fail,
        ..SchedulerSettings::default()
    });
    let first = schedule.submit(job(1, 1, 10));
    let second = schedule.submit(job(1, 1, 10).after(first));
    let other = schedule.submit(job(1, 1, 50).movable());
    schedule.advance(30);
    assert_eq!(schedule.ending_of(second), (Cancelled, Outcome::Dependency, 10));
    assert_eq!(schedule.starts([other]), [10]);
}

#[test]
fn a_forced_outage_delays_a_pipeline_no_more_than_it_must() {
    let mut schedule = TestScheduler::on(1, 1);
    let first = schedule.submit(job(1, 1, 10).not_before(10));
    let second = schedule.submit(job(1, 1, 10).after(first));
    let third = schedule.submit(job(1, 1, 10).after(second));
    let much_later = schedule.submit(job(1, 1, 10).after(third).not_before(500));
    schedule.take_job_changes();
    schedule.add_outage(OutageMode::Force, 10, Some(25));
    assert_eq!(schedule.starts([first, second, third, much_later]), [25, 35, 45, 500]);
    // The last job is reported first, so that each leaves its place before its predecessor takes
    // it.
    assert_eq!(
        schedule.take_job_changes(),
        [third, second, first].map(|index| (Rebooked, index, true))
    );
}

#[test]
fn a_predecessor_must_exist_and_not_have_failed() {
    let mut schedule = TestScheduler::on(1, 1);
    let [done, withdrawn] = [(); 2].map(|()| schedule.submit(job(1, 1, 10)));
    schedule.cancel(withdrawn);
    schedule.finish(done);
    let next = || job(1, 1, 10);
    assert!(
        schedule
            .refusal(next().after(JobIndex(2)))
            .contains("after names job 2, which does not exist")
    );
    assert!(schedule.refusal(next().after_any(JobIndex(u64::MAX))).contains("after_any names job"));
    assert!(schedule.refusal(next().after(withdrawn)).contains("job 1, whose state is cancelled"));
    assert!(
        schedule.refusal(JobRequest { after: vec![done; 65], ..next() }).contains("names 65 jobs")
    );
    let accepted =
        schedule.submit(JobRequest { after: vec![done; 64], ..next().after_any(withdrawn) });
    assert_eq!(schedule.job(accepted).state, Running);
}

#[test]
fn a_chain_of_ten_thousand_is_held_booked_again_and_cancelled_on_a_small_stack() {
    let chain = || {
        let mut schedule = TestScheduler::on(1, 1);
        let first = schedule.submit(job(1, 1, 10).not_before(10));
        let last = (1..10_000).fold(first, |last, _| schedule.submit(job(1, 1, 10).after(last)));
        let drain = schedule.add_outage(OutageMode::Drain, 0, None);
        assert_eq!(schedule.mesh.totals().held, 10_000);
        schedule.advance(15);
        schedule.remove_outage(&drain);
        assert_eq!(schedule.mesh.job(last).map(|job| job.start), Some(100_005));
        schedule.cancel(first);
        assert_eq!(schedule.mesh.totals().cancelled, 10_000);
        assert_eq!(schedule.ending_of(last), (Cancelled, Outcome::Dependency, 15));
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(chain).unwrap().join().unwrap();
}
