//! Arrays of equal jobs.

use super::builders::{TestScheduler, job};
use crate::scheduling::JobState::{Cancelled, Waiting};
use crate::scheduling::{AfterArray, Array, JobIndex, JobRequest, Report};

fn array(count: u32, max_running: Option<u32>) -> JobRequest {
    JobRequest { array: Some(Array { count, max_running }), ..job(1, 1, 100).movable() }
}

#[test]
fn an_array_keeps_max_running_tasks_running_however_they_end() {
    let mut test = TestScheduler::on(4, 4);
    let first = test.submit(array(200, Some(8)));
    assert_eq!(test.mesh.promised_end_of_array(first), Some(2_500));
    let mut rng = fastrand::Rng::with_seed(0);
    while test.mesh.totals().waiting > 0 {
        assert_eq!(test.mesh.totals().running, 8);
        let running =
            Vec::from_iter(test.mesh.jobs().filter(|task| task.is_busy()).map(|task| task.index));
        test.finish(rng.choice(running).unwrap());
        test.advance(test.mesh.now() + rng.u64(..20));
    }
}

#[test]
fn an_array_is_booked_whole_or_not_at_all() {
    let mut test = TestScheduler::on(2, 1);
    test.edit_limits(|limits| limits.max_waiting_per_owner = Some(5));
    for (request, cause) in [
        (array(8, None), "max_waiting_per_owner of 5"),
        (array(5, None).with_deadline(299), "cannot end by its deadline"),
        (array(0, None), "an array of 0 tasks"),
        (array(10_001, None), "an array of 10001 tasks"),
        (array(2, Some(0)), "array.max_running is 0"),
    ] {
        let refusal = test.refusal(request);
        assert!(refusal.contains(cause), "{refusal}");
        test.mesh.check();
        assert_eq!(test.mesh.totals().jobs(), 0);
    }
    assert_eq!(test.submit(array(7, None)), JobIndex(0));
}

#[test]
fn a_job_after_an_array_follows_all_its_tasks() {
    let mut test = TestScheduler::on(2, 1);
    let first = test.submit(array(5, None));
    let follower = |must_finish| JobRequest {
        after_arrays: vec![AfterArray { first, count: 5, must_finish }],
        ..job(1, 1, 10)
    };
    let followers = [true, false].map(|must_finish| test.submit(follower(must_finish)));
    assert_eq!(test.starts(followers), [300, 300]);
    assert_eq!(test.mesh.cancel_array(first, Report::default()), 5);
    assert_eq!(followers.map(|index| test.job(index).state), [Cancelled, Waiting]);
    assert!(test.refusal(follower(true)).contains("whose state is cancelled"));
}
