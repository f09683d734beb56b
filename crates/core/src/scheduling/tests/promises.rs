//! Promises that outages broke, and that their removal restores.

use fastrand::Rng;

use super::builders::{TestScheduler, area, job};
use crate::scheduling::OutageMode::{Drain, Force};
use crate::scheduling::{
    Algorithm, ChangeKind, JobIndex, JobRequest, JobState, OutageRequest, SchedulerSettings,
};

#[test]
fn a_job_that_took_the_room_of_a_held_job_gives_it_back() {
    for movable in [true, false] {
        let mut schedule = TestScheduler::on(8, 2);
        let [_, wide, long] = [(2, 4), (2, 2), (1, 12)]
            .map(|(rows, time)| schedule.submit(JobRequest { movable, ..job(8, rows, time) }));
        let drain = schedule.add_outage(Drain, 0, None);
        assert!(schedule.job(wide).is_late());
        schedule.remove_outage(&drain);
        assert_eq!(
            (schedule.starts([wide, long]), schedule.promised_starts([wide, long])),
            ([4, 6], [4, 6])
        );
    }
}

#[test]
fn a_fixed_job_goes_back_to_its_first_promise_and_no_further() {
    let mut schedule = TestScheduler::on(1, 1);
    let running = schedule.submit(job(1, 1, 100));
    let fixed = schedule.submit(job(1, 1, 10));
    let drain = schedule.add_outage(Drain, 0, Some(500));
    schedule.finish(running);
    schedule.take_job_changes();
    schedule.remove_outage(&drain);
    assert_eq!(schedule.take_job_changes(), [(ChangeKind::Rebooked, fixed, false)]);
    assert_eq!((schedule.starts([fixed]), schedule.promised_starts([fixed])), ([100], [100]));
}

#[test]
fn a_job_that_was_submitted_meanwhile_makes_way_only_within_its_promise() {
    for (slack, starts) in [(10, [100, 110]), (9, [130, 100])] {
        let mut schedule = TestScheduler::on(2, 1);
        schedule.submit(job(2, 1, 100));
        let held = schedule.submit(job(2, 1, 10).movable());
        let drain = schedule.add_outage(Drain, 0, None);
        schedule.set_settings(SchedulerSettings {
            algorithm: Algorithm::Flexible,
            slack,
            ..SchedulerSettings::default()
        });
        let newer = schedule.submit(job(1, 1, 30).movable());
        schedule.remove_outage(&drain);
        assert_eq!(schedule.starts([held, newer]), starts);
        assert_eq!(schedule.promised_starts([held, newer]), [starts[0], 100 + slack]);
    }
}

#[test]
fn a_job_whose_first_promise_has_passed_starts_as_soon_as_others_allow() {
    let mut schedule = TestScheduler::on(1, 1);
    let [_, missed, next] = [100, 10, 100].map(|time| schedule.submit(job(1, 1, time).movable()));
    let drain = schedule.add_outage(Drain, 0, Some(1_000));
    schedule.advance(105);
    schedule.remove_outage(&drain);
    assert_eq!(schedule.promised_starts([missed, next]), [205, 110]);
}

/// Builds a queue of every kind of job, behind a job that holds the whole mesh. Some jobs have
/// ended early, so many have moved from their first bookings.
fn busy_mesh(rng: &mut Rng) -> TestScheduler {
    let mut schedule = TestScheduler::on(8, 6);
    let algorithm = if rng.bool() { Algorithm::Flexible } else { Algorithm::Backfill };
    schedule.set_settings(SchedulerSettings { algorithm, ..SchedulerSettings::default() });
    let limit = (rng.u32(..4) == 0).then_some(48);
    schedule.edit_limits(|limits| limits.max_processors_per_owner = limit);
    for index in 0..60 {
        let request = job(rng.u32(1..=8), rng.u32(1..=6), rng.u64(10..500));
        let request = JobRequest { movable: rng.u32(..8) > 0, ..request.priority(rng.i8(0..2)) };
        let follows = index > 0 && rng.u32(..6) == 0;
        schedule.submit(if follows { request.after(JobIndex(rng.u64(..index))) } else { request });
        let running = schedule.mesh.jobs().find(|job| job.state == JobState::Running);
        if let Some(running) = running.map(|job| job.index).filter(|_| index % 7 == 6) {
            schedule.advance(schedule.mesh.now() + 1);
            schedule.finish(running);
        }
    }
    schedule
}

#[test]
fn outages_that_are_removed_in_any_order_before_a_job_starts_leave_no_job_late() {
    let mut restored = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut schedule = busy_mesh(&mut rng);
        let started = schedule.mesh.totals().started;
        let last_end = schedule.mesh.jobs().map(|job| job.end).max().unwrap();
        let mut outages = Vec::new();
        for _ in 0..rng.u32(1..=3) {
            let block = area([rng.u32(..7), rng.u32(..5)], [2, 2]);
            let (mode, end) = if rng.bool() { (Drain, None) } else { (Force, Some(last_end / 2)) };
            let start = (mode == Force).then_some(600);
            let request = OutageRequest { start, end, ..OutageRequest::new(block, mode) };
            outages.push(schedule.mesh.add_outage(&request).unwrap());
        }
        let late = schedule.mesh.jobs().filter(|job| job.is_late()).count();
        rng.shuffle(&mut outages);
        let last = outages.pop().unwrap();
        outages.iter().for_each(|outage| schedule.remove_outage(outage));
        let has_any_started = schedule.mesh.totals().started > started;
        schedule.remove_outage(&last);
        schedule.mesh.check();
        if !has_any_started {
            assert_eq!(schedule.mesh.jobs().find(|job| job.is_late()), None, "seed {seed}");
            restored += late;
        }
    }
    assert!(restored > 500, "only {restored} promises were put to the test");
}
