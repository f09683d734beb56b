//! Small schedules with known answers. Most cases reproduce faults that other schedulers have had.

use crate::mesh::{
    ChangeKind, Demand, Job, JobRequest, JobState, Millis, OutageRequest, Rect, Refusal, Scheduler,
};

pub fn mesh(width: u32, height: u32) -> Scheduler {
    Scheduler::new([width, height], 0).expect("a mesh")
}

pub fn job(width: u32, height: u32, duration: Millis) -> JobRequest {
    JobRequest::new(Demand::Size { size: [width, height], rotate: false }, duration)
}

fn movable(width: u32, height: u32, duration: Millis) -> JobRequest {
    JobRequest { movable: true, ..job(width, height, duration) }
}

/// An outage of the processor at 0,0.
pub fn outage(start: Option<Millis>, end: Option<Millis>, force: bool) -> OutageRequest {
    OutageRequest { area: Rect { position: [0, 0], size: [1, 1] }, start, end, force }
}

pub fn submit<const N: usize>(mesh: &mut Scheduler, requests: [JobRequest; N]) -> [Job; N] {
    requests.map(|request| mesh.submit(&request).expect("room"))
}

fn starts(mesh: &Scheduler) -> Vec<Millis> {
    mesh.jobs().map(|job| job.start).collect()
}

fn take_timed_changes(mesh: &mut Scheduler) -> Vec<(Millis, ChangeKind)> {
    mesh.take_changes().iter().map(|change| (change.at, change.kind)).collect()
}

#[test]
fn one_processor_runs_one_job_at_a_time() {
    let mut mesh = mesh(1, 1);
    submit(&mut mesh, [job(1, 1, 10); 3]);
    assert_eq!(starts(&mesh), [0, 10, 20]);
    for (now, utilization) in [(0, 0.0), (5, 1.0), (10, 1.0), (30, 1.0), (60, 0.5)] {
        mesh.advance(now).unwrap();
        assert_eq!(mesh.totals().utilization([1, 1], now), utilization);
    }
    assert_eq!(mesh.totals().mean_wait(), 10.0);
}

#[test]
fn a_hole_is_given_away_once() {
    let mut mesh = mesh(4, 1);
    submit(&mut mesh, [job(2, 1, 10), job(4, 1, 10), job(2, 1, 6), job(2, 1, 6)]);
    assert_eq!(starts(&mesh), [0, 10, 0, 20]);
}

#[test]
fn a_large_job_does_not_starve() {
    let mut mesh = mesh(2, 1);
    submit(&mut mesh, [job(1, 1, 10), job(1, 1, 15)]);
    for (now, request) in [(1, job(2, 1, 5)), (2, job(1, 1, 10))] {
        mesh.advance(now).unwrap();
        submit(&mut mesh, [request]);
    }
    assert_eq!(starts(&mesh), [0, 0, 15, 20]);
}

#[test]
fn an_extension_delays_nobody() {
    let mut mesh = mesh(2, 2);
    submit(&mut mesh, [job(2, 2, 10), job(2, 2, 5)]);
    let blocked = Refusal::ExtensionBlocked { jobs: vec![1], outages: vec![], longest: 10 };
    assert_eq!(mesh.extend(0, 12), Err(blocked));
    assert_eq!(starts(&mesh), [0, 10]);
}

#[test]
fn an_endless_outage_is_worked_around() {
    let mut mesh = mesh(2, 1);
    mesh.add_outage(&outage(None, None, false)).unwrap();
    assert!(matches!(mesh.submit(&job(2, 1, 5)), Err(Refusal::NeverFits { .. })));
    let [small] = submit(&mut mesh, [job(1, 1, 5)]);
    assert_eq!((small.index, small.start, small.area.position), (0, 0, [1, 0]));
}

#[test]
fn a_job_that_finishes_after_reopening_frees_its_room() {
    let mut before = mesh(2, 2);
    let jobs = submit(&mut before, [job(2, 2, 100)]);
    let mut mesh = Scheduler::restore([2, 2], 0, before.totals(), jobs, []).unwrap();
    mesh.advance(30).unwrap();
    mesh.finish(0).unwrap();
    assert_eq!(submit(&mut mesh, [job(2, 2, 5)])[0].start, 30);
}

#[test]
fn only_movable_jobs_are_pulled_forward() {
    let mut mesh = mesh(1, 1);
    submit(&mut mesh, [job(1, 1, 100), movable(1, 1, 5), job(1, 1, 5)]);
    mesh.advance(10).unwrap();
    mesh.finish(0).unwrap();
    assert_eq!(starts(&mesh), [10, 105]);
}

#[test]
fn the_shortest_job_is_pulled_first_and_each_move_is_reported_once() {
    let mut mesh = mesh(1, 1);
    submit(&mut mesh, [job(1, 1, 100), movable(1, 1, 20), movable(1, 1, 5)]);
    mesh.take_changes();
    mesh.cancel(0).unwrap();
    assert_eq!(starts(&mesh), [5, 0]);
    let expected_kinds =
        [ChangeKind::Cancelled, ChangeKind::Moved, ChangeKind::Moved, ChangeKind::Started];
    assert_eq!(take_timed_changes(&mut mesh), expected_kinds.map(|kind| (0, kind)));
}

#[test]
fn a_job_goes_beside_one_that_stays_as_long() {
    let mut mesh = mesh(6, 1);
    let [_, gap, _] = submit(&mut mesh, [job(1, 1, 1), job(4, 1, 1), job(1, 1, 100)]);
    assert_eq!(gap.area.position, [1, 0]);
    mesh.cancel(gap.index).unwrap();
    assert_eq!(submit(&mut mesh, [job(1, 1, 100)])[0].area.position, [4, 0]);
}

#[test]
fn a_count_gets_the_smallest_rectangle_when_none_is_within_fifteen_percent() {
    let request = JobRequest::new(Demand::Processors(5), 1);
    assert_eq!(mesh(3, 3).quote(&request).unwrap().area.processors(), 6);
}

#[test]
fn force_stops_a_running_job_when_the_outage_starts() {
    let mut mesh = mesh(1, 1);
    submit(&mut mesh, [job(1, 1, 100), job(1, 1, 5)]);
    mesh.take_changes();
    let refused = mesh.add_outage(&outage(Some(50), Some(102), false));
    assert_eq!(refused, Err(Refusal::OutageOverJobs { jobs: vec![0, 1] }));
    mesh.add_outage(&outage(Some(50), Some(102), true)).unwrap();
    mesh.advance(103).unwrap();
    use ChangeKind::{CutShort, Failed, OutageAdded, PromiseBroken, Started};
    assert_eq!(
        take_timed_changes(&mut mesh),
        [(0, OutageAdded), (0, CutShort), (0, PromiseBroken), (50, Failed), (102, Started)]
    );
}

#[test]
fn force_keeps_a_promise_where_there_is_other_room_and_fails_a_job_where_there_is_none() {
    let mut mesh = mesh(2, 1);
    let later = |request, start| JobRequest { not_before: Some(start), ..request };
    submit(&mut mesh, [later(job(1, 1, 5), 10), later(job(2, 1, 5), 20)]);
    mesh.take_changes();
    mesh.add_outage(&outage(None, None, true)).unwrap();
    let expected_kinds = [ChangeKind::OutageAdded, ChangeKind::Rebooked, ChangeKind::Failed];
    assert_eq!(take_timed_changes(&mut mesh), expected_kinds.map(|kind| (0, kind)));
    assert_eq!(mesh.job(0).map(|job| (job.start, job.area.position)), Some((10, [1, 0])));
}

#[test]
fn removing_an_outage_spares_the_job_it_would_have_stopped() {
    let mut mesh = mesh(1, 1);
    let [running] = submit(&mut mesh, [job(1, 1, 100)]);
    mesh.add_outage(&outage(Some(50), None, true)).unwrap();
    assert_eq!(mesh.remove_outage(0).unwrap().end, Some(50));
    assert_eq!(mesh.job(0), Some(&running));
    mesh.advance(100).unwrap();
    assert_eq!((mesh.totals().finished, mesh.totals().failed), (1, 0));
}

#[test]
fn a_job_that_never_ran_ends_when_it_starts() {
    let mut mesh = mesh(1, 1);
    submit(&mut mesh, [job(1, 1, 10); 2]);
    mesh.advance(3).unwrap();
    let Job { state, start, end, .. } = mesh.cancel(1).unwrap();
    assert_eq!((state, start, end), (JobState::Cancelled, 3, 3));
}
