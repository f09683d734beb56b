//! Shares, borrowing and reservations.

use super::builders::{TestScheduler, area, on_hosts};
use crate::scheduling::JobState::{Finished, Running, Waiting};
use crate::scheduling::topology::Host;
use crate::scheduling::{
    Algorithm, JobIndex, JobRequest, Millis, OutageMode, OutageRequest, Outcome, SchedulerSettings,
    Shares,
};

const NOTICE: Millis = 30_000;
const HOUR: Millis = 3_600_000;

/// Hosts of 8 processors under `flexible`, where every owner has this share.
fn cluster(hosts: u32, share: Option<u32>) -> TestScheduler {
    let mut test = TestScheduler::with_hosts(
        (0..hosts).map(|number| Host::new(number.to_string(), 8)).collect(),
    );
    let shares = Shares::new(share.map(|share| ("*".into(), share)));
    test.set_settings(SchedulerSettings {
        algorithm: Algorithm::Flexible,
        shares,
        ..Default::default()
    });
    test
}

fn firm(owner: &str, processors: u32, duration: Millis) -> JobRequest {
    on_hosts(processors, duration).movable().owned_by(owner)
}

fn preemptible(owner: &str, processors: u32, duration: Millis) -> JobRequest {
    JobRequest { preemptible: true, ..firm(owner, processors, duration) }
}

impl TestScheduler {
    fn evict_at(&mut self, index: JobIndex) -> Option<Millis> {
        self.job(index).loan.as_ref()?.evict_at
    }
}

#[test]
fn a_flood_fills_the_night_and_a_newcomer_waits_only_for_the_notice() {
    let mut test = cluster(4, Some(12));
    for count in 0..200 {
        test.advance(count * 7);
        test.submit(preemptible("night", 4, 4 * HOUR));
    }
    for minute in (1..10 * 60).step_by(7) {
        test.advance(minute * 60_000);
        assert_eq!(test.mesh.totals().busy, 32, "at minute {minute}");
    }
    assert!(test.mesh.jobs().all(|job| job.attempt == 1) && test.mesh.totals().finished == 16);

    let (now, newcomer) = (test.mesh.now(), test.submit(firm("morning", 8, HOUR)));
    assert_eq!(test.promised_starts([newcomer]), [now + NOTICE]);
    test.advance(now + NOTICE);
    assert_eq!(test.job(newcomer).state, Running);
    let evicted: Vec<_> = test.mesh.jobs().filter(|job| job.attempt == 2).collect();
    assert!(evicted.len() == 2 && evicted.iter().all(|job| job.state == Waiting && !job.is_late()));
}

#[test]
fn a_job_larger_than_its_share_runs_alone_and_other_jobs_never_borrow() {
    let mut test = cluster(2, Some(4));
    let jobs = [2, 9, 2, 2, 2].map(|processors| test.submit(firm("ana", processors, 100)));
    assert_eq!(test.starts(jobs), [0, 100, 0, 200, 200]);
    assert_eq!(test.mesh.totals().busy, 4);
}

#[test]
fn the_borrower_that_loses_the_least_is_evicted() {
    let mut test = cluster(3, Some(8));
    test.submit(firm("ana", 8, 9 * HOUR));
    let oldest = test.submit(preemptible("ana", 8, 5 * HOUR));
    test.advance(HOUR);
    let newer = [(); 2].map(|()| test.submit(preemptible("ana", 4, 5 * HOUR)));
    test.advance(2 * HOUR);
    test.submit(on_hosts(3, HOUR).owned_by("ben"));
    assert_eq!(test.evict_at(oldest), None);
    let notices = newer.map(|index| test.evict_at(index));
    assert_eq!(notices.iter().flatten().collect::<Vec<_>>(), [&(2 * HOUR + NOTICE)]);
}

#[test]
fn a_borrower_whose_share_gets_room_is_secured_where_it_runs() {
    let mut test = cluster(2, Some(8));
    let first = test.submit(firm("ana", 8, HOUR));
    let borrower = test.submit(preemptible("ana", 8, 2 * HOUR));
    let areas = test.job(borrower).run_areas().clone();
    test.advance(1_000);
    test.finish(first);
    let job = test.job(borrower);
    assert_eq!((job.state, job.is_borrowing(), job.start, &job.areas), (Running, false, 0, &areas));
}

#[test]
fn a_gap_that_looks_too_short_is_borrowed_unless_eviction_is_near() {
    for (gap, borrows) in [(HOUR, true), (NOTICE + 1, false)] {
        let mut test = cluster(1, None);
        test.submit(on_hosts(8, HOUR).not_before(gap));
        let index = test.submit(preemptible("ana", 8, 2 * HOUR));
        assert_eq!(test.job(index).is_borrowing(), borrows);
        test.advance(gap + HOUR);
        assert_eq!(
            (test.job(index).state, test.job(index).attempt),
            (Running, 1 + u32::from(borrows))
        );
    }
}

#[test]
fn idle_processors_go_first_to_the_owner_who_has_lately_used_less() {
    for (earlier, other) in [("ana", "ben"), ("ben", "ana")] {
        let mut test = cluster(3, Some(8));
        test.submit(firm(earlier, 8, HOUR));
        test.advance(2 * HOUR);
        let blocker = test.submit(firm("cy", 8, 9 * HOUR));
        let [_, _, of_earlier, of_other] = [earlier, other, earlier, other]
            .map(|owner| test.submit(preemptible(owner, 8, 9 * HOUR)));
        test.finish(blocker);
        assert_eq!(
            [of_earlier, of_other].map(|index| test.job(index).is_borrowing()),
            [false, true]
        );
    }
}

#[test]
fn a_job_overruns_until_it_is_evicted_or_reaches_max_duration() {
    for newcomer_at in [Some(2 * HOUR), None] {
        let mut test = cluster(1, None);
        test.edit_limits(|limits| limits.max_duration = Some(3 * HOUR));
        let index = test.submit(JobRequest { overrun: true, ..firm("ana", 8, HOUR) });
        test.advance(2 * HOUR);
        assert!(test.job(index).is_borrowing());
        newcomer_at.inspect(|_| _ = test.submit(firm("ben", 1, HOUR)));
        test.advance(4 * HOUR);
        let end = newcomer_at.map_or(3 * HOUR, |at| at + NOTICE);
        assert_eq!(test.ending_of(index), (Finished, Outcome::Expired, end));
    }
}

#[test]
fn a_reservation_is_used_only_by_its_owners() {
    let on_mesh =
        (TestScheduler::on(8, 1), OutageRequest::new(area([0, 0], [8, 1]), OutageMode::Plain));
    let on_a_host = (cluster(1, None), OutageRequest::of_host("0", OutageMode::Plain));
    for (mut test, outage) in [on_mesh, on_a_host] {
        test.mesh
            .add_outage(&OutageRequest { owners: vec!["class-*".into()], end: Some(500), ..outage })
            .unwrap();
        let jobs = ["ana", "class-1", "class-2"].map(|owner| test.submit(firm(owner, 8, 100)));
        assert_eq!(test.starts(jobs), [500, 0, 100]);
    }
}

#[test]
fn shares_and_borrowing_are_refused_where_they_cannot_work() {
    let mut test = cluster(1, None);
    let with_share = |algorithm, share| SchedulerSettings {
        algorithm,
        shares: Shares::new([("ana".into(), share)]),
        ..Default::default()
    };
    for (settings, cause) in [
        (with_share(Algorithm::Backfill, 4), "shares needs the algorithm flexible"),
        (
            with_share(Algorithm::Flexible, 9),
            r#"the share of "ana" is 9 processors, and there are only 8"#,
        ),
        (with_share(Algorithm::Flexible, 0), "shares is 0"),
    ] {
        let refusal = test.mesh.set_settings(settings).unwrap_err().to_string();
        assert!(refusal.starts_with(cause), "{refusal}");
    }
    assert!(
        TestScheduler::on(2, 2).refusal(preemptible("ana", 1, 1)).starts_with("preemptible needs")
    );
}
