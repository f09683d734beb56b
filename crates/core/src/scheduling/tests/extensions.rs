//! Extending a job, and giving back the time that a forced outage took.

use fastrand::Rng;

use super::builders::{TestScheduler, job};
use crate::scheduling::OutageMode::{Drain, Force};
use crate::scheduling::{
    Algorithm, ChangeKind, JobIndex, JobState, Millis, Outcome, SchedulerRefusal, SchedulerSettings,
};

#[test]
fn a_movable_job_goes_back_to_its_promise_when_an_outage_is_removed() {
    let mut schedule = TestScheduler::on(2, 2);
    let cut = schedule.submit(job(2, 2, 100));
    let movable = schedule.submit(job(2, 2, 10).movable());
    let outage = schedule.add_outage(Force, 50, Some(60));
    assert_eq!((schedule.job(cut).end, schedule.job(movable).start), (50, 60));
    schedule.remove_outage(&outage);
    assert_eq!((schedule.job(cut).end, schedule.job(movable).start), (100, 100));
    schedule.advance(100);
    assert_eq!(schedule.ending_of(cut), (JobState::Finished, Outcome::Expired, 100));
}

#[test]
fn a_job_gets_its_time_back_whenever_that_becomes_possible() {
    let mut schedule = TestScheduler::on(2, 2);
    let cut = schedule.submit(job(2, 2, 100));
    let outage = schedule.add_outage(Force, 50, Some(60));
    let fixed = schedule.submit(job(2, 2, 10));
    schedule.remove_outage(&outage);
    assert_eq!((schedule.job(cut).end, schedule.job(fixed).start), (60, 60));
    // A drain lets running jobs go on to their ends.
    schedule.add_outage(Drain, 80, None);
    schedule.cancel(fixed);
    assert_eq!(schedule.job(cut).end, 100);
}

#[test]
fn a_job_gets_back_as_much_as_the_promises_of_others_allow() {
    let mut schedule = TestScheduler::on(1, 1);
    let cut = schedule.submit(job(1, 1, 100));
    let outage = schedule.add_outage(Force, 50, Some(60));
    let fixed = schedule.submit(job(1, 1, 17));
    let movable = schedule.submit(job(1, 1, 10).movable());
    schedule.cancel(fixed);
    assert_eq!(schedule.starts([movable]), [60]);
    schedule.remove_outage(&outage);
    assert_eq!((schedule.job(cut).end, schedule.job(movable).start), (77, 77));
}

#[test]
fn the_answers_about_a_job_that_is_cut_short_agree() {
    let mut schedule = TestScheduler::on(2, 2);
    let cut = schedule.submit(job(2, 2, 100));
    let outage = schedule.add_outage(Force, 60, None);
    let blocked = SchedulerRefusal::ExtensionBlocked {
        jobs: vec![],
        outages: vec![outage.outage.index],
        longest: 60,
    };
    assert_eq!(schedule.mesh.extend(cut, 101), Err(blocked.clone()));
    assert_eq!(schedule.mesh.extend(cut, 60).map(|job| job.end), Ok(60));
    assert_eq!(schedule.mesh.extend(cut, 100), Err(blocked));
    assert_eq!(
        schedule.mesh.extend(cut, 59),
        Err(SchedulerRefusal::NotLonger { duration: 60, asked: 59 })
    );
    schedule.remove_outage(&outage);
    assert_eq!(schedule.job(cut).end, 100);
}

#[test]
fn a_movable_job_steps_aside_and_keeps_its_start() {
    let mut schedule = TestScheduler::on(8, 8);
    let long = schedule.submit(job(4, 4, 3600));
    for _ in 0..3 {
        schedule.submit(job(4, 4, 3000));
    }
    let movable = schedule.submit(job(2, 2, 100).movable().not_before(3600));
    schedule.take_job_changes();
    assert_eq!(schedule.mesh.extend(long, 4000).map(|job| job.end), Ok(4000));
    assert_eq!(
        schedule.take_job_changes(),
        [(ChangeKind::Rebooked, movable, false), (ChangeKind::Extended, long, false)]
    );
    assert_eq!(schedule.starts([movable]), [3600]);
}

#[test]
fn an_extension_delays_successors_up_to_their_promises_and_no_further() {
    let mut schedule = TestScheduler::on(2, 1);
    let blocker = schedule.submit(job(2, 1, 100));
    let first = schedule.submit(job(1, 1, 10).movable());
    let second = schedule.submit(job(1, 1, 10).movable().after(first));
    let third = schedule.submit(job(1, 1, 10).movable().after(second));
    schedule.finish(blocker);
    let is_blocked =
        |refusal| matches!(refusal, SchedulerRefusal::ExtensionBlocked { longest: 110, .. });
    assert!(schedule.mesh.extend(first, 111).is_err_and(is_blocked));
    assert_eq!(schedule.starts([second, third]), [10, 20]);
    schedule.mesh.extend(first, 110).unwrap();
    assert_eq!(schedule.starts([second, third]), [110, 120]);
}

fn with_slack(width: u32, height: u32, slack: Millis) -> TestScheduler {
    let mut schedule = TestScheduler::on(width, height);
    schedule.set_settings(SchedulerSettings {
        algorithm: Algorithm::Flexible,
        slack,
        ..SchedulerSettings::default()
    });
    schedule
}

#[test]
fn a_whole_queue_shifts_for_an_extension_as_far_as_its_slack_allows() {
    let mut schedule = with_slack(8, 1, 40);
    let [first, second, third] = [(); 3].map(|()| schedule.submit(job(8, 1, 80).movable()));
    let is_blocked =
        |refusal| matches!(refusal, SchedulerRefusal::ExtensionBlocked { longest: 120, .. });
    assert!(schedule.mesh.extend(first, 121).is_err_and(is_blocked));
    schedule.mesh.extend(first, 81).unwrap();
    assert_eq!(schedule.starts([second, third]), [81, 161]);
    assert_eq!(schedule.promised_starts([second, third]), [120, 200]);
}

#[test]
fn an_extension_within_the_slack_of_every_job_is_never_refused() {
    for seed in 0..30 {
        let (mut schedule, mut rng) = (with_slack(6, 4, 50), Rng::with_seed(seed));
        schedule
            .edit_limits(|limits| limits.max_processors_per_owner = (seed % 3 == 0).then_some(24));
        let running = schedule.submit(job(6, 4, 100).owned_by("first"));
        for index in 1..80 {
            let request = job(rng.u32(1..=6), rng.u32(1..=4), rng.u64(1..200)).movable();
            let follows = rng.u32(..5) == 0;
            schedule.submit(if follows {
                request.after(JobIndex(rng.u64(..index)))
            } else {
                request
            });
        }
        assert!(schedule.mesh.extend(running, 150).is_ok(), "seed {seed}");
        assert!(schedule.take_job_changes().iter().all(|&(.., is_broken)| !is_broken));
        assert_eq!(schedule.job(running).end, 150);
    }
}
