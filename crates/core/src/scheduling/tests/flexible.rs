//! `flexible`, priorities and slack.

use fastrand::Rng;

use super::builders::{TestScheduler, job};
use crate::scheduling::scheduler::SHORT_QUEUE;
use crate::scheduling::{
    Algorithm, ChangeKind, JobIndex, Millis, OutageMode, Report, Scheduler, SchedulerSettings,
};

fn flexible(width: u32, slack: Millis) -> TestScheduler {
    let mut schedule = TestScheduler::on(width, 1);
    schedule.set_settings(SchedulerSettings {
        algorithm: Algorithm::Flexible,
        slack,
        ..SchedulerSettings::default()
    });
    schedule
}

#[test]
fn a_job_starts_now_if_the_one_in_its_way_can_still_keep_its_promise() {
    for (duration, expected) in [(90, [10, 100]), (91, [60, 50])] {
        let mut schedule = flexible(2, 0);
        schedule.submit(job(1, 1, 50));
        let early = schedule.submit(job(1, 1, 100));
        let wide = schedule.submit(job(2, 1, 10).movable());
        schedule.advance(10);
        schedule.finish(early);
        assert_eq!((schedule.starts([wide]), schedule.promised_starts([wide])), ([50], [100]));
        let new = schedule.submit(job(1, 1, duration).movable());
        assert_eq!(schedule.starts([new, wide]), expected);
        assert_eq!(schedule.promised_starts([new, wide]), [expected[0], 100]);
    }
}

#[test]
fn a_job_whose_promise_is_tight_makes_way_by_taking_another_place() {
    let mut schedule = flexible(2, 0);
    let brief = schedule.submit(job(1, 1, 10));
    schedule.submit(job(1, 1, 20));
    let waiting = schedule.submit(job(1, 1, 50).movable().not_before(20));
    schedule.advance(10);
    let idle = schedule.job(brief).areas.clone();
    assert_eq!(schedule.job(waiting).areas, idle);
    let new = schedule.submit(job(1, 1, 50));
    assert_eq!(schedule.starts([new, waiting]), [10, 20]);
    assert_eq!(schedule.job(new).areas, idle);
}

#[test]
fn an_urgent_job_shifts_a_whole_queue_back_as_far_as_its_slack_allows() {
    for (duration, start) in [(60, 100), (61, 3_100)] {
        let mut schedule = flexible(1, 60);
        schedule.submit(job(1, 1, 100));
        let queue = [(); 30].map(|()| schedule.submit(job(1, 1, 100).movable()));
        let promises = schedule.promised_starts(queue);
        schedule.take_job_changes();
        let urgent = schedule.submit(job(1, 1, duration).movable().priority(1));
        assert_eq!(
            (schedule.starts([urgent]), schedule.promised_starts([urgent])),
            ([start], [start + 60])
        );
        assert_eq!(schedule.promised_starts(queue), promises);
        assert_eq!(schedule.starts(queue) == promises, start == 100);
        assert!(schedule.take_job_changes().iter().all(|&(.., is_broken)| !is_broken));
    }
}

#[test]
fn an_urgent_job_goes_behind_the_jobs_that_cannot_wait() {
    let mut schedule = flexible(1, 50);
    schedule.submit(job(1, 1, 100));
    let fixed = schedule.submit(job(1, 1, 100));
    let due = schedule.submit(job(1, 1, 100).movable().with_deadline(300));
    let peer = schedule.submit(job(1, 1, 100).movable().priority(5));
    let last = schedule.submit(job(1, 1, 100).movable());
    let urgent = schedule.submit(job(1, 1, 10).priority(5));
    assert_eq!(schedule.starts([fixed, due, peer, urgent, last]), [100, 200, 300, 400, 410]);
}

#[test]
fn a_deadline_is_judged_after_others_have_made_way() {
    let mut schedule = flexible(1, 50);
    schedule.submit(job(1, 1, 100));
    let waiting = schedule.submit(job(1, 1, 100).movable());
    schedule.take_job_changes();
    assert!(schedule.refusal(job(1, 1, 10).with_deadline(110)).contains("deadline"));
    assert_eq!((schedule.take_job_changes(), schedule.mesh.totals().jobs()), (vec![], 2));
    let urgent = schedule.submit(job(1, 1, 10).with_deadline(110).priority(1));
    assert_eq!(schedule.starts([urgent, waiting]), [100, 110]);
    let expected_changes =
        [(ChangeKind::Moved, waiting, false), (ChangeKind::Submitted, urgent, false)];
    assert_eq!(schedule.take_job_changes(), expected_changes);
}

#[test]
fn freed_room_is_kept_for_a_higher_priority_that_cannot_start_yet() {
    for (priority, expected) in [(0, [110, 10]), (1, [50, 60])] {
        let mut schedule = flexible(2, 0);
        schedule.submit(job(1, 1, 50));
        let early = schedule.submit(job(1, 1, 500));
        let wide = schedule.submit(job(2, 1, 10).movable().priority(priority).not_before(20));
        let narrow = schedule.submit(job(1, 1, 100).movable().after_any(early));
        schedule.advance(10);
        schedule.finish(early);
        assert_eq!(schedule.starts([wide, narrow]), expected);
    }
}

#[test]
fn a_pipeline_makes_way_as_a_whole() {
    let mut schedule = flexible(1, 50);
    schedule.submit(job(1, 1, 100));
    let first = schedule.submit(job(1, 1, 10).movable());
    let next = schedule.submit(job(1, 1, 10).movable().after(first));
    let urgent = schedule.submit(job(1, 1, 30).priority(1));
    assert_eq!(schedule.starts([urgent, first, next]), [100, 130, 140]);
}

#[test]
fn an_urgent_job_overtakes_the_jobs_that_fill_its_owners_limit() {
    let mut schedule = flexible(4, 50);
    schedule.edit_limits(|limits| limits.max_processors_per_owner = Some(1));
    schedule.submit(job(1, 1, 100).owned_by("ada"));
    let waiting = schedule.submit(job(1, 1, 100).movable().owned_by("ada"));
    let urgent = schedule.submit(job(1, 1, 10).owned_by("ada").priority(1));
    assert_eq!(schedule.starts([urgent, waiting]), [100, 110]);
}

/// Builds a mesh of one processor, with a job that runs until 1,000 and a queue that is too long to
/// be pulled forward.
fn long_queue() -> (TestScheduler, JobIndex, Vec<JobIndex>) {
    let mut schedule = flexible(1, 0);
    let running = schedule.submit(job(1, 1, 1_000));
    let queue = (0..SHORT_QUEUE + 4).map(|_| schedule.submit(job(1, 1, 10).movable())).collect();
    (schedule, running, queue)
}

#[test]
fn a_long_queue_leaves_no_processor_idle() {
    let (mut schedule, running, queue) = long_queue();
    schedule.finish(running);
    assert_eq!(schedule.starts([queue[0], queue[1]]), [0, 1_010]);
    schedule.advance(1_000);
    for (&index, start) in queue.iter().zip((0..).step_by(10)) {
        assert_eq!(schedule.starts([index]), [start]);
    }
}

#[test]
fn a_long_queue_is_offered_the_room_that_an_outage_leaves() {
    let (mut schedule, _, queue) = long_queue();
    schedule.add_outage(OutageMode::Force, 0, Some(30));
    assert_eq!(schedule.mesh.next_due(), Some(30));
    schedule.advance(35);
    assert_eq!(schedule.starts([queue[0]]), [30]);
}

#[test]
fn in_a_long_queue_a_job_follows_its_predecessor_forward() {
    let (mut schedule, running, queue) = long_queue();
    let next = schedule.submit(job(1, 1, 10).movable().after(queue[0]));
    schedule.finish(running);
    assert_eq!(schedule.starts([queue[0], next]), [0, 10]);
}

/// The queue is deep enough for the bounds on work to apply.
#[test]
fn a_restart_changes_no_schedule_where_work_is_bounded() {
    let mut rng = Rng::with_seed(0);
    let mut random_request =
        || job(rng.u32(1..=4), rng.u32(1..=4), rng.u64(1..200)).movable().priority(rng.i8(0..2));
    let mut schedule = TestScheduler::on(8, 8);
    // Each `not_before` keeps a search short.
    (0..1_100)
        .for_each(|number| _ = schedule.submit(random_request().not_before(number / 20 * 100)));
    schedule.set_settings(SchedulerSettings {
        algorithm: Algorithm::Flexible,
        slack: 500,
        ..SchedulerSettings::default()
    });
    let mut mesh = schedule.mesh;
    mesh.take_changes();
    for now in [150, 300, 450] {
        let (topology, jobs) = (mesh.topology().clone(), mesh.jobs().cloned());
        let mut twin = Scheduler::restore(
            topology,
            mesh.settings().clone(),
            mesh.now(),
            mesh.totals(),
            jobs,
            [],
        )
        .unwrap();
        let request = random_request();
        let [changes, twin_changes] = [&mut mesh, &mut twin].map(|mesh| {
            mesh.advance(now).unwrap();
            let running = mesh.jobs().filter(|job| job.start <= now);
            let freeing_most = running.max_by_key(|job| job.areas.processors() * (job.end - now));
            mesh.cancel(freeing_most.unwrap().index, Report::default()).unwrap();
            mesh.submit(&request).unwrap();
            mesh.take_changes()
        });
        assert_eq!(changes, twin_changes);
        assert!(changes.iter().any(|change| change.kind == ChangeKind::Moved));
        assert!(changes.iter().all(|change| !change.promise_broken));
    }
    mesh.check();
}
