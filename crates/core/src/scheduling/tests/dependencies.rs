//! Jobs that follow others.

use super::story::{Story, job};
use crate::scheduling::ChangeKind::Rebooked;
use crate::scheduling::JobState::{Cancelled, Running};
use crate::scheduling::{JobIndex, JobRequest, OnExpiry, OutageMode, Outcome, Report, Settings};

#[test]
fn a_pipeline_is_told_when_it_will_be_done_and_movable_jobs_follow_forward() {
    let mut story = Story::on(4, 1);
    let first = story.submit(job(1, 1, 100));
    let second = story.submit(job(1, 1, 50).movable().after(first));
    let third = story.submit(job(1, 1, 10).movable().after(second));
    let fixed = story.submit(job(1, 1, 10).after(second));
    assert_eq!(story.promises([second, third, fixed]), [100, 150, 150]);
    story.advance(20);
    story.finish(first);
    assert_eq!(story.starts([second, third, fixed]), [20, 70, 150]);
}

#[test]
fn a_promise_allows_for_the_latest_that_a_predecessor_may_end() {
    let mut story = Story::on(1, 1);
    let blocker = story.submit(job(1, 1, 100));
    let first = story.submit(job(1, 1, 10).movable().not_before(30));
    story.finish(blocker);
    let movable = story.submit(job(1, 1, 5).movable().after(first));
    let fixed = story.submit(job(1, 1, 5).after(first));
    assert_eq!(story.starts([first, movable, fixed]), [30, 40, 110]);
    assert_eq!(story.promises([first, movable, fixed]), [100, 110, 110]);
    let hurried = job(1, 1, 5).movable().after(first).by(100);
    assert!(story.refusal(hurried).contains("the earliest end possible is 0.115 s"));
}

#[test]
fn a_failure_cancels_what_needed_it_and_frees_what_only_waited_for_it() {
    let mut story = Story::on(4, 1);
    let first = story.submit(job(1, 1, 100));
    let second = story.submit(job(1, 1, 10).after(first));
    let third = story.submit(job(1, 1, 10).after(second));
    let cleanup = story.submit(job(1, 1, 10).movable().after_any(third));
    story.advance(7);
    story.mesh.fail(first, Report::default()).unwrap();
    assert_eq!([story.end(second), story.end(third)], [(Cancelled, Outcome::Dependency, 7); 2]);
    assert_eq!((story.job(cleanup).state, story.job(cleanup).start), (Running, 7));
}

#[test]
fn a_job_that_expires_as_failed_cancels_its_successor_before_that_starts() {
    let mut story = Story::on(1, 1);
    story.set(Settings { on_expiry: OnExpiry::Fail, ..Settings::default() });
    let first = story.submit(job(1, 1, 10));
    let second = story.submit(job(1, 1, 10).after(first));
    let other = story.submit(job(1, 1, 50).movable());
    story.advance(30);
    assert_eq!(story.end(second), (Cancelled, Outcome::Dependency, 10));
    assert_eq!(story.starts([other]), [10]);
}

#[test]
fn a_forced_outage_delays_a_pipeline_no_more_than_it_must() {
    let mut story = Story::on(1, 1);
    let first = story.submit(job(1, 1, 10).not_before(10));
    let second = story.submit(job(1, 1, 10).after(first));
    let third = story.submit(job(1, 1, 10).after(second));
    let much_later = story.submit(job(1, 1, 10).after(third).not_before(500));
    story.told();
    story.take_out(OutageMode::Force, 10, Some(25));
    assert_eq!(story.starts([first, second, third, much_later]), [25, 35, 45, 500]);
    // Each leaves its place before the one in front takes it.
    assert_eq!(story.told(), [third, second, first].map(|index| (Rebooked, index, true)));
}

#[test]
fn a_predecessor_must_exist_and_not_have_failed() {
    let mut story = Story::on(1, 1);
    let [done, withdrawn] = [(); 2].map(|()| story.submit(job(1, 1, 10)));
    story.cancel(withdrawn);
    story.finish(done);
    let next = || job(1, 1, 10);
    assert!(
        story
            .refusal(next().after(JobIndex(2)))
            .contains("after names job 2, which does not exist")
    );
    assert!(story.refusal(next().after_any(JobIndex(u64::MAX))).contains("after_any names job"));
    assert!(story.refusal(next().after(withdrawn)).contains("job 1, whose state is cancelled"));
    assert!(
        story.refusal(JobRequest { after: vec![done; 65], ..next() }).contains("names 65 jobs")
    );
    let accepted =
        story.submit(JobRequest { after: vec![done; 64], ..next().after_any(withdrawn) });
    assert_eq!(story.job(accepted).state, Running);
}

#[test]
fn a_chain_of_ten_thousand_is_held_booked_again_and_cancelled_on_a_small_stack() {
    let chain = || {
        let mut story = Story::on(1, 1);
        let first = story.submit(job(1, 1, 10).not_before(10));
        let last = (1..10_000).fold(first, |last, _| story.submit(job(1, 1, 10).after(last)));
        let drain = story.take_out(OutageMode::Drain, 0, None);
        assert_eq!(story.mesh.totals().held, 10_000);
        story.advance(15);
        story.remove(&drain);
        assert_eq!(story.mesh.job(last).map(|job| job.start), Some(100_005));
        story.cancel(first);
        assert_eq!(story.mesh.totals().cancelled, 10_000);
        assert_eq!(story.end(last), (Cancelled, Outcome::Dependency, 15));
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(chain).unwrap().join().unwrap();
}
