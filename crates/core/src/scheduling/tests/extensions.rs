//! Extending a job, and giving back the time that a forced outage took.

use fastrand::Rng;

use super::story::{Story, job};
use crate::scheduling::OutageMode::{Drain, Force};
use crate::scheduling::{
    Algorithm, ChangeKind, JobIndex, JobState, Millis, Outcome, Refusal, Settings,
};

#[test]
fn a_movable_job_goes_back_to_its_promise_when_an_outage_is_removed() {
    let mut story = Story::on(2, 2);
    let cut = story.submit(job(2, 2, 100));
    let movable = story.submit(job(2, 2, 10).movable());
    let outage = story.take_out(Force, 50, Some(60));
    assert_eq!((story.job(cut).end, story.job(movable).start), (50, 60));
    story.remove(&outage);
    assert_eq!((story.job(cut).end, story.job(movable).start), (100, 100));
    story.advance(100);
    assert_eq!(story.end(cut), (JobState::Finished, Outcome::Expired, 100));
}

#[test]
fn a_job_gets_its_time_back_whenever_that_becomes_possible() {
    let mut story = Story::on(2, 2);
    let cut = story.submit(job(2, 2, 100));
    let outage = story.take_out(Force, 50, Some(60));
    let fixed = story.submit(job(2, 2, 10));
    story.remove(&outage);
    assert_eq!((story.job(cut).end, story.job(fixed).start), (60, 60));
    // A drain lets running jobs go on to their ends.
    story.take_out(Drain, 80, None);
    story.cancel(fixed);
    assert_eq!(story.job(cut).end, 100);
}

#[test]
fn a_job_gets_back_as_much_as_the_promises_of_others_allow() {
    let mut story = Story::on(1, 1);
    let cut = story.submit(job(1, 1, 100));
    let outage = story.take_out(Force, 50, Some(60));
    let fixed = story.submit(job(1, 1, 17));
    let movable = story.submit(job(1, 1, 10).movable());
    story.cancel(fixed);
    assert_eq!(story.starts([movable]), [60]);
    story.remove(&outage);
    assert_eq!((story.job(cut).end, story.job(movable).start), (77, 77));
}

#[test]
fn the_answers_about_a_job_that_is_cut_short_agree() {
    let mut story = Story::on(2, 2);
    let cut = story.submit(job(2, 2, 100));
    let outage = story.take_out(Force, 60, None);
    let blocked =
        Refusal::ExtensionBlocked { jobs: vec![], outages: vec![outage.outage.index], longest: 60 };
    assert_eq!(story.mesh.extend(cut, 101), Err(blocked.clone()));
    assert_eq!(story.mesh.extend(cut, 60).map(|job| job.end), Ok(60));
    assert_eq!(story.mesh.extend(cut, 100), Err(blocked));
    assert_eq!(story.mesh.extend(cut, 59), Err(Refusal::NotLonger { duration: 60, asked: 59 }));
    story.remove(&outage);
    assert_eq!(story.job(cut).end, 100);
}

#[test]
fn a_movable_job_steps_aside_and_keeps_its_start() {
    let mut story = Story::on(8, 8);
    let long = story.submit(job(4, 4, 3600));
    for _ in 0..3 {
        story.submit(job(4, 4, 3000));
    }
    let movable = story.submit(job(2, 2, 100).movable().not_before(3600));
    story.told();
    assert_eq!(story.mesh.extend(long, 4000).map(|job| job.end), Ok(4000));
    assert_eq!(
        story.told(),
        [(ChangeKind::Rebooked, movable, false), (ChangeKind::Extended, long, false)]
    );
    assert_eq!(story.starts([movable]), [3600]);
}

#[test]
fn an_extension_delays_successors_up_to_their_promises_and_no_further() {
    let mut story = Story::on(2, 1);
    let blocker = story.submit(job(2, 1, 100));
    let first = story.submit(job(1, 1, 10).movable());
    let second = story.submit(job(1, 1, 10).movable().after(first));
    let third = story.submit(job(1, 1, 10).movable().after(second));
    story.finish(blocker);
    let is_blocked = |refusal| matches!(refusal, Refusal::ExtensionBlocked { longest: 110, .. });
    assert!(story.mesh.extend(first, 111).is_err_and(is_blocked));
    assert_eq!(story.starts([second, third]), [10, 20]);
    story.mesh.extend(first, 110).unwrap();
    assert_eq!(story.starts([second, third]), [110, 120]);
}

fn with_slack(width: u32, height: u32, slack: Millis) -> Story {
    let mut story = Story::on(width, height);
    story.set(Settings { algorithm: Algorithm::Flexible, slack, ..Settings::default() });
    story
}

#[test]
fn a_whole_queue_shifts_for_an_extension_as_far_as_its_slack_allows() {
    let mut story = with_slack(8, 1, 40);
    let [first, second, third] = [(); 3].map(|()| story.submit(job(8, 1, 80).movable()));
    let is_blocked = |refusal| matches!(refusal, Refusal::ExtensionBlocked { longest: 120, .. });
    assert!(story.mesh.extend(first, 121).is_err_and(is_blocked));
    story.mesh.extend(first, 81).unwrap();
    assert_eq!(story.starts([second, third]), [81, 161]);
    assert_eq!(story.promises([second, third]), [120, 200]);
}

#[test]
fn an_extension_within_the_slack_of_every_job_is_never_refused() {
    for seed in 0..30 {
        let (mut story, mut rng) = (with_slack(6, 4, 50), Rng::with_seed(seed));
        story.limit(|limits| limits.max_processors_per_owner = (seed % 3 == 0).then_some(24));
        let running = story.submit(job(6, 4, 100).of("first"));
        for index in 1..80 {
            let request = job(rng.u32(1..=6), rng.u32(1..=4), rng.u64(1..200)).movable();
            let follows = rng.u32(..5) == 0;
            story.submit(if follows { request.after(JobIndex(rng.u64(..index))) } else { request });
        }
        assert!(story.mesh.extend(running, 150).is_ok(), "seed {seed}");
        assert!(story.told().iter().all(|&(.., is_broken)| !is_broken));
        assert_eq!(story.job(running).end, 150);
    }
}
