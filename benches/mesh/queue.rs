//! Building a long queue, and reopening it.

use packline::scheduling::{Job, JobRequest, Scheduler, SchedulerSettings};

pub fn submit_until_waiting(
    mesh: &mut Scheduler,
    waiting: u64,
    mut draw: impl FnMut() -> JobRequest,
) {
    while mesh.totals().waiting < waiting {
        mesh.submit(&draw()).expect("room");
    }
    mesh.take_changes();
}

pub fn reopened(
    mesh: &Scheduler,
    settings: &SchedulerSettings,
    jobs: impl Iterator<Item = Job>,
) -> Scheduler {
    Scheduler::restore(
        mesh.topology().clone(),
        settings.clone(),
        mesh.now(),
        mesh.totals(),
        jobs,
        [],
    )
    .expect("no damage")
}
