//! Bad input and limits.

use crate::mesh::{
    Demand, Job, JobRequest, MAX_DURATION, MAX_OUTAGES, MAX_TIME, OutageRequest, Rect, Refusal,
    Scheduler, Totals,
};

use super::cases::{job, mesh, outage, submit};

#[test]
fn a_refusal_names_its_cause_and_changes_nothing() {
    let mut mesh = mesh(4, 2);
    submit(&mut mesh, [job(4, 2, 10_500), job(4, 2, 5_000)]);
    mesh.advance(1_000).unwrap();
    let before = format!("{mesh:?}");
    let count = |count| JobRequest::new(Demand::Processors(count), 1);
    let at = |position, size| OutageRequest {
        area: Rect { position, size },
        ..outage(None, None, true)
    };
    let small = job(1, 1, 1_000);
    for (refusal, cause) in [
        (mesh.submit(&job(5, 1, 1)).err(), "size 5x1 is larger than the 4x2 mesh"),
        (mesh.submit(&job(2, 4, 1)).err(), "set rotate"),
        (mesh.submit(&job(u32::MAX, u32::MAX, 1)).err(), "larger than"),
        (mesh.submit(&count(u32::MAX)).err(), "larger than"),
        (mesh.submit(&count(0)).err(), "no processors"),
        (mesh.submit(&job(1, 0, 1)).err(), "no processors"),
        (mesh.submit(&job(1, 1, 0)).err(), "a duration of 0 s"),
        (mesh.submit(&job(1, 1, u64::MAX)).err(), "give 0.001 to 315619200 s"),
        (mesh.submit(&JobRequest { not_before: Some(u64::MAX), ..small }).err(), "not_before"),
        (
            mesh.submit(&JobRequest { not_before: Some(MAX_TIME), ..small }).err(),
            "no room at any time",
        ),
        (mesh.submit(&JobRequest { deadline: Some(2_000), ..small }).err(), "possible is 16.5 s"),
        (mesh.advance(999).err(), "at 1 s and cannot go back to 0.999 s"),
        (mesh.advance(u64::MAX).err(), "past the latest time of 100000000000 s"),
        (mesh.finish(1).err(), "does not start until 10.5 s"),
        (mesh.cancel(2).err(), "index 2"),
        (mesh.extend(0, 1).err(), "less than the job's 10.5 s"),
        (mesh.extend(0, 11_000).err(), "run into job 1"),
        (mesh.extend(1, u64::MAX).err(), "not possible"),
        (mesh.add_outage(&at([3, 0], [2, 1])).err(), "2x1 at 3,0 is not on the 4x2 mesh"),
        (mesh.add_outage(&at([u32::MAX; 2], [u32::MAX; 2])).err(), "not on"),
        (mesh.add_outage(&at([0, 0], [0, 1])).err(), "not on"),
        (mesh.add_outage(&outage(None, Some(1_000), true)).err(), "give a later end"),
        (mesh.add_outage(&outage(None, None, false)).err(), "covers job 0, job 1"),
        (mesh.remove_outage(0).err(), "index 0"),
        (Scheduler::new([257, 1], 0).err(), "1 to 256"),
        (Scheduler::new([1, 0], 0).err(), "1 to 256"),
    ] {
        let message = refusal.expect(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(format!("{mesh:?}"), before);
}

#[test]
fn waiting_jobs_and_outages_are_limited() {
    let mut mesh = mesh(1, 1);
    mesh.set_max_waiting(2);
    submit(&mut mesh, [job(1, 1, 10); 3]);
    assert_eq!(mesh.submit(&job(1, 1, 10)), Err(Refusal::TooManyWaiting { limit: 2 }));
    mesh.advance(10).unwrap();
    submit(&mut mesh, [job(1, 1, 10)]);

    let at = |start| outage(Some(start), Some(start + 1), false);
    // Add the latest outage first, because that order is the fastest to check against the others.
    for start in (100..).take(MAX_OUTAGES).collect::<Vec<_>>().into_iter().rev() {
        mesh.add_outage(&at(start)).unwrap();
    }
    assert_eq!(mesh.add_outage(&at(50)), Err(Refusal::TooManyOutages));
}

#[test]
fn the_largest_values_do_not_overflow() {
    let mut mesh = mesh(256, 256);
    mesh.advance(MAX_TIME - MAX_DURATION).unwrap();
    let [last] = submit(&mut mesh, [JobRequest::new(Demand::Processors(65_536), MAX_DURATION)]);
    assert_eq!(last.end, MAX_TIME);
    mesh.advance(MAX_TIME).unwrap();
    assert_eq!(mesh.totals().work, 65_536 * MAX_DURATION);
    assert!(matches!(mesh.submit(&job(1, 1, 1)), Err(Refusal::NeverFits { .. })));
    assert!(i64::try_from(65_536 * MAX_TIME).is_ok());
}

#[test]
fn a_damaged_schedule_is_not_restored() {
    let mut mesh = mesh(2, 2);
    let [job] = submit(&mut mesh, [job(2, 2, 10)]);
    let totals = mesh.totals();
    for (totals, job) in [
        (totals, Job { area: Rect { position: [1, 0], ..job.area }, ..job }),
        (totals, Job { start: u64::MAX, ..job }),
        (totals, Job { end: 0, ..job }),
        (totals, Job { index: 1, ..job }),
        (Totals { busy: 0, ..totals }, job),
        (Totals { waiting: u64::MAX, ..totals }, job),
    ] {
        let restored = Scheduler::restore([2, 2], 0, totals, [job], []);
        assert!(matches!(restored, Err(Refusal::Damaged { .. })), "{totals:?} {job:?}");
    }
}
