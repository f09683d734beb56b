//! Forced jobs, which are booked as if no job were waiting.

use super::builders::{TestScheduler, job};
use crate::scheduling::ChangeKind::{Rebooked, Submitted};
use crate::scheduling::{JobState, Outcome};

#[test]
fn a_forced_job_waits_only_for_running_ones() {
    let mut schedule = TestScheduler::on(1, 1);
    let running = schedule.submit(job(1, 1, 100));
    let waiting = schedule.submit(job(1, 1, 10));
    let hurried = schedule.submit(job(1, 1, 10).with_deadline(120));
    schedule.take_job_changes();
    let urgent = schedule.submit(job(1, 1, 15).forced());
    assert_eq!(schedule.starts([running, urgent, waiting]), [0, 100, 115]);
    assert_eq!(schedule.ending_of(hurried), (JobState::Failed, Outcome::Outage, 0));
    assert_eq!(
        schedule.take_job_changes()[1..],
        [(Rebooked, waiting, true), (Submitted, urgent, false)]
    );
}

#[test]
fn a_forced_job_displaces_nobody_if_there_is_room_as_early() {
    let mut schedule = TestScheduler::on(2, 1);
    schedule.submit(job(1, 1, 10).not_before(5));
    schedule.take_job_changes();
    let urgent = schedule.submit(job(1, 1, 20).forced().not_before(1));
    assert_eq!(schedule.take_job_changes(), [(Submitted, urgent, false)]);
}

#[test]
fn a_forced_job_follows_its_predecessors_and_keeps_its_owners_limit() {
    let mut schedule = TestScheduler::on(4, 1);
    schedule.edit_limits(|limits| limits.max_processors_per_owner = Some(1));
    let [running, first, other] = [(); 3].map(|()| schedule.submit(job(1, 1, 10)));
    let urgent = schedule.submit(job(1, 1, 10).forced().after(first));
    assert_eq!(schedule.starts([running, first, urgent, other]), [0, 10, 20, 30]);
}
