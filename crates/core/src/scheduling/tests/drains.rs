//! Drains, held jobs, and the states of outages.

use super::builders::{TestScheduler, area, job};
use crate::scheduling::OutageMode::{Drain, Force, Plain};
use crate::scheduling::{
    ChangeKind, Job, JobState, OutageRequest, OutageState, Outcome, SchedulerRefusal,
};

#[test]
fn a_drain_holds_a_job_that_force_would_fail_and_both_name_it() {
    let mut schedule = TestScheduler::on(8, 8);
    let running = schedule.submit(job(4, 4, 100));
    let whole = schedule.submit(job(8, 8, 100));
    schedule.take_job_changes();
    for mode in [Force, Drain] {
        let dry_run = schedule.mesh.dry_run_outage(&OutageRequest::new(area([7, 7], [1, 1]), mode));
        assert_eq!(dry_run.unwrap().affected_indexes(), [whole]);
    }
    assert_eq!((schedule.take_job_changes(), schedule.mesh.outages().len()), (vec![], 0));

    let drain = schedule.add_outage(Drain, 0, None);
    assert_eq!(drain.affected_indexes(), [whole]);
    assert_eq!(schedule.take_job_changes(), [(ChangeKind::Held, whole, true)]);
    schedule.advance(300);
    assert_eq!(schedule.ending_of(running), (JobState::Finished, Outcome::Expired, 100));
    schedule.take_job_changes();
    schedule.remove_outage(&drain);
    assert_eq!(
        schedule.take_job_changes(),
        [(ChangeKind::Rebooked, whole, true), (ChangeKind::Started, whole, false)]
    );
    assert_eq!(schedule.promised_starts([whole]), [300]);
}

#[test]
fn a_held_job_keeps_its_promise_if_room_returns_in_time() {
    let mut schedule = TestScheduler::on(1, 1);
    schedule.submit(job(1, 1, 100));
    let waiting = schedule.submit(job(1, 1, 10));
    let before = schedule.job(waiting).clone();
    let drain = schedule.add_outage(Drain, 0, None);
    schedule.take_job_changes();
    schedule.remove_outage(&drain);
    assert_eq!(schedule.take_job_changes(), [(ChangeKind::Rebooked, waiting, false)]);
    let former_bookings = schedule.job(waiting).former_bookings.clone();
    assert_eq!(schedule.job(waiting), &Job { former_bookings, ..before });
}

#[test]
fn a_held_job_fails_at_its_deadline_and_those_after_it_are_held_with_it() {
    let mut schedule = TestScheduler::on(2, 1);
    let whole = schedule.submit(job(2, 1, 10).not_before(5).with_deadline(50));
    let next = schedule.submit(job(1, 1, 10).after(whole));
    let cleanup = schedule.submit(job(1, 1, 10).after_any(whole));
    assert_eq!(schedule.add_outage(Drain, 0, None).affected_indexes(), [whole, next, cleanup]);
    assert!(schedule.refusal(job(1, 1, 1).after(next)).contains("job 1 is held"));
    assert_eq!(schedule.mesh.extend(whole, 20), Err(SchedulerRefusal::Held { index: whole }));
    assert_eq!(schedule.mesh.next_due(), Some(50));
    schedule.advance(55);
    assert_eq!(schedule.ending_of(whole), (JobState::Failed, Outcome::Outage, 50));
    assert_eq!(schedule.ending_of(next), (JobState::Cancelled, Outcome::Dependency, 50));
    assert_eq!(schedule.starts([whole, cleanup]), [50, 50]);
}

#[test]
fn a_job_that_is_held_for_its_deadline_is_booked_when_another_makes_room() {
    let mut schedule = TestScheduler::on(2, 1);
    schedule.submit(job(1, 1, 10));
    let long = schedule.submit(job(1, 1, 500));
    let hurried = schedule.submit(job(1, 1, 10).with_deadline(100));
    schedule.add_outage(Drain, 0, None);
    assert_eq!(schedule.job(hurried).state, JobState::Held);
    schedule.advance(40);
    schedule.finish(long);
    assert_eq!((schedule.job(hurried).state, schedule.job(hurried).start), (JobState::Running, 40));
}

#[test]
fn a_job_runs_on_under_a_drain_but_is_not_extended_and_nothing_else_starts() {
    let mut schedule = TestScheduler::on(1, 1);
    let running = schedule.submit(job(1, 1, 100));
    let drain = schedule.add_outage(Drain, 0, Some(200));
    let outages = vec![drain.outage.index];
    assert_eq!(
        schedule.mesh.extend(running, 101),
        Err(SchedulerRefusal::ExtensionBlocked { jobs: vec![], outages, longest: 100 })
    );
    schedule.finish(running);
    let next = schedule.submit(job(1, 1, 10));
    assert_eq!(schedule.starts([next]), [200]);
}

#[test]
fn an_outage_shows_whether_it_ended_or_was_removed() {
    let mut schedule = TestScheduler::on(1, 1);
    let outage = schedule.add_outage(Plain, 10, Some(20)).outage;
    let states = [OutageState::Planned, OutageState::Active, OutageState::Ended];
    assert_eq!([9, 10, 20].map(|now| outage.state(now)), states);
    let removed = schedule.mesh.remove_outage(outage.index).unwrap();
    assert_eq!([9, 10, 20].map(|now| removed.state(now)), [OutageState::Removed; 3]);
}

#[test]
fn a_fixed_job_that_is_held_for_its_deadline_is_booked_when_its_predecessor_starts_early() {
    let mut schedule = TestScheduler::on(2, 1);
    let blocker = schedule.submit(job(2, 1, 100));
    let first = schedule.submit(job(1, 1, 10).movable());
    let next = schedule.submit(job(1, 1, 10).after(first).with_deadline(120));
    let whole = OutageRequest::new(area([0, 0], [2, 1]), Drain);
    let outage = OutageRequest { start: Some(100), end: Some(105), ..whole };
    schedule.mesh.add_outage(&outage).unwrap();
    schedule.mesh.add_outage(&OutageRequest { start: None, end: Some(20), ..outage }).unwrap();
    schedule.finish(blocker);
    assert_eq!((schedule.starts([first]), schedule.promised_starts([first])), ([20], [105]));
    assert_eq!(schedule.job(next).state, JobState::Held);
    schedule.advance(20);
    assert_eq!((schedule.job(next).state, schedule.job(next).start), (JobState::Waiting, 110));
}
