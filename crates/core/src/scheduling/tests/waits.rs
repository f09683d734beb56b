//! Why a job waits.

use super::story::{Story, job};
use crate::scheduling::WaitReason::{Dependency, Fixed, Limit, NotBefore, Outage, Room};
use crate::scheduling::{JobIndex, OutageMode, WaitReason};

fn why(story: &Story, index: JobIndex) -> (WaitReason, Vec<JobIndex>) {
    story.mesh.waits_for(index).map(|waits| (waits.reason, waits.jobs)).expect("a queued job")
}

#[test]
fn a_job_waits_for_room_and_a_fixed_one_then_for_its_start() {
    let mut story = Story::on(2, 1);
    let [left, right] = [job(1, 1, 10), job(1, 1, 20)].map(|it| story.submit(it));
    let whole = story.submit(job(2, 1, 10));
    assert_eq!(why(&story, whole), (Room, vec![left, right]));
    assert_eq!(story.mesh.waits_for(left), None);
    story.finish(right);
    assert_eq!(why(&story, whole), (Fixed, vec![]));
}

#[test]
fn a_job_waits_for_what_it_asked_for_or_for_its_owner() {
    let mut story = Story::on(4, 1);
    story.limit(|limits| limits.max_processors_per_owner = Some(1));
    let first = story.submit(job(1, 1, 10).of("ada"));
    let limited = story.submit(job(1, 1, 10).of("ada"));
    let next = story.submit(job(1, 1, 10).after(first));
    let later = story.submit(job(1, 1, 10).not_before(500));
    assert_eq!(why(&story, limited), (Limit, vec![first]));
    assert_eq!(why(&story, next), (Dependency, vec![first]));
    assert_eq!(why(&story, later), (NotBefore, vec![]));
}

#[test]
fn a_job_waits_for_an_outage_whether_booked_or_held() {
    let mut story = Story::on(2, 1);
    story.take_out(OutageMode::Plain, 0, Some(50));
    let whole = story.submit(job(2, 1, 10));
    let next = story.submit(job(1, 1, 10).after(whole));
    assert_eq!(why(&story, whole), (Outage, vec![]));
    story.take_out(OutageMode::Drain, 0, None);
    assert_eq!(
        [why(&story, whole), why(&story, next)],
        [(Outage, vec![]), (Dependency, vec![whole])]
    );
}
