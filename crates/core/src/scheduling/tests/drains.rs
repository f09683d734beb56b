//! Drains, held jobs, and what an outage says of itself.

use super::story::{Story, area, job};
use crate::scheduling::OutageMode::{Drain, Force, Plain};
use crate::scheduling::{ChangeKind, Job, JobState, OutageRequest, OutageState, Outcome, Refusal};

#[test]
fn a_drain_holds_a_job_that_force_would_fail_and_both_name_it() {
    let mut story = Story::on(8, 8);
    let running = story.submit(job(4, 4, 100));
    let whole = story.submit(job(8, 8, 100));
    story.told();
    for mode in [Force, Drain] {
        let dry_run = story.mesh.quote_outage(&OutageRequest::new(area([7, 7], [1, 1]), mode));
        assert_eq!(dry_run.unwrap().indexes(), [whole]);
    }
    assert_eq!((story.told(), story.mesh.outages().len()), (vec![], 0));

    let drain = story.take_out(Drain, 0, None);
    assert_eq!(drain.indexes(), [whole]);
    assert_eq!(story.told(), [(ChangeKind::Held, whole, true)]);
    story.advance(300);
    assert_eq!(story.end(running), (JobState::Finished, Outcome::Expired, 100));
    story.told();
    story.remove(&drain);
    assert_eq!(
        story.told(),
        [(ChangeKind::Rebooked, whole, true), (ChangeKind::Started, whole, false)]
    );
    assert_eq!(story.promises([whole]), [300]);
}

#[test]
fn a_held_job_keeps_its_promise_if_room_returns_in_time() {
    let mut story = Story::on(1, 1);
    story.submit(job(1, 1, 100));
    let waiting = story.submit(job(1, 1, 10));
    let before = story.job(waiting).clone();
    let drain = story.take_out(Drain, 0, None);
    story.told();
    story.remove(&drain);
    assert_eq!(story.told(), [(ChangeKind::Rebooked, waiting, false)]);
    let former_bookings = story.job(waiting).former_bookings.clone();
    assert_eq!(story.job(waiting), &Job { former_bookings, ..before });
}

#[test]
fn a_held_job_fails_at_its_deadline_and_those_after_it_are_held_with_it() {
    let mut story = Story::on(2, 1);
    let whole = story.submit(job(2, 1, 10).not_before(5).by(50));
    let next = story.submit(job(1, 1, 10).after(whole));
    let cleanup = story.submit(job(1, 1, 10).after_any(whole));
    assert_eq!(story.take_out(Drain, 0, None).indexes(), [whole, next, cleanup]);
    assert!(story.refusal(job(1, 1, 1).after(next)).contains("job 1 is held"));
    assert_eq!(story.mesh.extend(whole, 20), Err(Refusal::Held { index: whole }));
    assert_eq!(story.mesh.next_due(), Some(50));
    story.advance(55);
    assert_eq!(story.end(whole), (JobState::Failed, Outcome::Outage, 50));
    assert_eq!(story.end(next), (JobState::Cancelled, Outcome::Dependency, 50));
    assert_eq!(story.starts([whole, cleanup]), [50, 50]);
}

#[test]
fn a_job_that_is_held_for_its_deadline_is_booked_when_another_makes_room() {
    let mut story = Story::on(2, 1);
    story.submit(job(1, 1, 10));
    let long = story.submit(job(1, 1, 500));
    let hurried = story.submit(job(1, 1, 10).by(100));
    story.take_out(Drain, 0, None);
    assert_eq!(story.job(hurried).state, JobState::Held);
    story.advance(40);
    story.finish(long);
    assert_eq!((story.job(hurried).state, story.job(hurried).start), (JobState::Running, 40));
}

#[test]
fn a_job_runs_on_under_a_drain_but_is_not_extended_and_nothing_else_starts() {
    let mut story = Story::on(1, 1);
    let running = story.submit(job(1, 1, 100));
    let drain = story.take_out(Drain, 0, Some(200));
    let outages = vec![drain.outage.index];
    assert_eq!(
        story.mesh.extend(running, 101),
        Err(Refusal::ExtensionBlocked { jobs: vec![], outages, longest: 100 })
    );
    story.finish(running);
    let next = story.submit(job(1, 1, 10));
    assert_eq!(story.starts([next]), [200]);
}

#[test]
fn an_outage_shows_whether_it_ended_or_was_removed() {
    let mut story = Story::on(1, 1);
    let outage = story.take_out(Plain, 10, Some(20)).outage;
    let states = [OutageState::Planned, OutageState::Active, OutageState::Ended];
    assert_eq!([9, 10, 20].map(|now| outage.state(now)), states);
    let removed = story.mesh.remove_outage(outage.index).unwrap();
    assert_eq!([9, 10, 20].map(|now| removed.state(now)), [OutageState::Removed; 3]);
}

#[test]
fn a_fixed_job_that_is_held_for_its_deadline_is_booked_when_its_predecessor_starts_early() {
    let mut story = Story::on(2, 1);
    let blocker = story.submit(job(2, 1, 100));
    let first = story.submit(job(1, 1, 10).movable());
    let next = story.submit(job(1, 1, 10).after(first).by(120));
    let whole = OutageRequest::new(area([0, 0], [2, 1]), Drain);
    let outage = OutageRequest { start: Some(100), end: Some(105), ..whole };
    story.mesh.add_outage(&outage).unwrap();
    story.mesh.add_outage(&OutageRequest { start: None, end: Some(20), ..outage }).unwrap();
    story.finish(blocker);
    assert_eq!((story.starts([first]), story.promises([first])), ([20], [105]));
    assert_eq!(story.job(next).state, JobState::Held);
    story.advance(20);
    assert_eq!((story.job(next).state, story.job(next).start), (JobState::Waiting, 110));
}
