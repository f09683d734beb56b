//! Checks that the tasks of each array belong together, and that their first task counts them.

use packline_session::{ArrayRecord, JobRecord};

use crate::verify::{Result, require};

/// `jobs` must be in the order of their indexes.
pub fn check(jobs: &[JobRecord], has_deleted_jobs: bool) -> Result<()> {
    for tasks in jobs.chunk_by(|a, b| a.job.first_task() == b.job.first_task()) {
        let (first, index) = (&tasks[0], tasks[0].job.first_task());
        if tasks.len() == 1 && first.job.request.array.is_none() {
            continue;
        }
        let require_of_array =
            |is_true, complaint| require(is_true, || format!("array {index} {complaint}"));
        require_of_array(first.job.index == index, "lacks its first task")?;
        let is_like_first = |task: &JobRecord| {
            (&task.job.request, task.array_id()) == (&first.job.request, first.array_id())
        };
        require_of_array(tasks.iter().all(is_like_first), "has tasks that differ")?;
        let mut counted = ArrayRecord::default();
        tasks.iter().for_each(|task| counted.count_change(None, &task.job));
        let counts = |array: &ArrayRecord| {
            let states = &array.states;
            (
                [states.waiting, states.held, states.running],
                [states.finished, states.cancelled, states.failed],
            )
        };
        let (live, ended) = counts(&counted);
        let (stored_live, stored_ended) = first.array.as_deref().map(counts).unwrap_or_default();
        let total: u64 = stored_live.into_iter().chain(stored_ended).map(u64::from).sum();
        require_of_array(
            live == stored_live
                && (ended == stored_ended || has_deleted_jobs)
                && first.job.request.array.is_some_and(|array| total == u64::from(array.count)),
            "miscounts its tasks",
        )?;
    }
    Ok(())
}
