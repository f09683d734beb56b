//! Jobs that are booked as if no job waited.

use super::story::{Story, job};
use crate::scheduling::ChangeKind::{Rebooked, Submitted};
use crate::scheduling::{JobState, Outcome};

#[test]
fn a_forced_job_waits_only_for_running_ones() {
    let mut story = Story::on(1, 1);
    let running = story.submit(job(1, 1, 100));
    let waiting = story.submit(job(1, 1, 10));
    let hurried = story.submit(job(1, 1, 10).by(120));
    story.told();
    let urgent = story.submit(job(1, 1, 15).forced());
    assert_eq!(story.starts([running, urgent, waiting]), [0, 100, 115]);
    assert_eq!(story.end(hurried), (JobState::Failed, Outcome::Outage, 0));
    assert_eq!(story.told()[1..], [(Rebooked, waiting, true), (Submitted, urgent, false)]);
}

#[test]
fn a_forced_job_displaces_nobody_if_there_is_room_as_early() {
    let mut story = Story::on(2, 1);
    story.submit(job(1, 1, 10).not_before(5));
    story.told();
    let urgent = story.submit(job(1, 1, 20).forced().not_before(1));
    assert_eq!(story.told(), [(Submitted, urgent, false)]);
}

#[test]
fn a_forced_job_follows_its_predecessors_and_keeps_its_owners_limit() {
    let mut story = Story::on(4, 1);
    story.limit(|limits| limits.max_processors_per_owner = Some(1));
    let [running, first, other] = [(); 3].map(|()| story.submit(job(1, 1, 10)));
    let urgent = story.submit(job(1, 1, 10).forced().after(first));
    assert_eq!(story.starts([running, first, urgent, other]), [0, 10, 20, 30]);
}
