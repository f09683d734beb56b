//! Why a job waits.

use super::builders::{TestScheduler, job};
use crate::scheduling::WaitReason::{Dependency, Fixed, Limit, NotBefore, Outage, Room};
use crate::scheduling::{JobIndex, OutageMode, WaitReason};

fn wait_reason(schedule: &TestScheduler, index: JobIndex) -> (WaitReason, Vec<JobIndex>) {
    schedule.mesh.waits_for(index).map(|waits| (waits.reason, waits.jobs)).expect("a queued job")
}

#[test]
fn a_job_waits_for_room_and_a_fixed_one_then_for_its_start() {
    let mut schedule = TestScheduler::on(2, 1);
    let [left, right] = [job(1, 1, 10), job(1, 1, 20)].map(|request| schedule.submit(request));
    let whole = schedule.submit(job(2, 1, 10));
    assert_eq!(wait_reason(&schedule, whole), (Room, vec![left, right]));
    assert_eq!(schedule.mesh.waits_for(left), None);
    schedule.finish(right);
    assert_eq!(wait_reason(&schedule, whole), (Fixed, vec![]));
}

#[test]
fn a_job_waits_for_what_it_asked_for_or_for_its_owner() {
    let mut schedule = TestScheduler::on(4, 1);
    schedule.edit_limits(|limits| limits.max_processors_per_owner = Some(1));
    let first = schedule.submit(job(1, 1, 10).owned_by("ada"));
    let limited = schedule.submit(job(1, 1, 10).owned_by("ada"));
    let next = schedule.submit(job(1, 1, 10).after(first));
    let later = schedule.submit(job(1, 1, 10).not_before(500));
    assert_eq!(wait_reason(&schedule, limited), (Limit, vec![first]));
    assert_eq!(wait_reason(&schedule, next), (Dependency, vec![first]));
    assert_eq!(wait_reason(&schedule, later), (NotBefore, vec![]));
}

#[test]
fn a_job_waits_for_an_outage_whether_booked_or_held() {
    let mut schedule = TestScheduler::on(2, 1);
    schedule.add_outage(OutageMode::Plain, 0, Some(50));
    let whole = schedule.submit(job(2, 1, 10));
    let next = schedule.submit(job(1, 1, 10).after(whole));
    assert_eq!(wait_reason(&schedule, whole), (Outage, vec![]));
    schedule.add_outage(OutageMode::Drain, 0, None);
    assert_eq!(
        [wait_reason(&schedule, whole), wait_reason(&schedule, next)],
        [(Outage, vec![]), (Dependency, vec![whole])]
    );
}
