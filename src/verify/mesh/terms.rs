//! Checks that each job has what it asked for, and starts after its predecessors.

use packline_core::scheduling::topology::{Demand, Part};
use packline_core::scheduling::{Job, JobState, matches_pattern};
use packline_session::JobRecord;

use super::is_booked;
use crate::verify::{Result, fault, require};

/// `all_jobs` are the session's kept jobs, in the order of their indexes.
pub fn check_job(job: &Job, all_jobs: &[JobRecord]) -> Result<()> {
    let (index, request) = (job.index, &job.request);
    let require_of_job =
        |is_true, complaint| require(is_true, || format!("job {index} {complaint}"));
    require_of_job(
        job.state.is_live() == job.outcome.is_none(),
        "has an outcome that does not fit its state",
    )?;
    require_of_job(
        job.terms.max_duration.is_none_or(|limit| job.duration <= limit),
        "is over its max_duration",
    )?;
    require_of_job(has_its_demand(job), "does not have the processors that it asked for")?;
    let is_allowed =
        |host: &str| request.only_hosts.iter().any(|pattern| matches_pattern(pattern, host));
    require_of_job(
        request.only_hosts.is_empty()
            || job.areas.parts().iter().all(|part| is_allowed(&part.host)),
        "is outside its only_hosts",
    )?;
    require_of_job(
        (1..=request.requeue.saturating_add(1))
            .contains(&job.attempt.saturating_sub(job.evictions)),
        "has had more attempts than its requeue allows",
    )?;
    require_of_job(
        request.preemptible || job.evictions == 0,
        "was evicted, though it may not borrow",
    )?;
    let claims = &job.launch.claims;
    require_of_job(claims.is_sorted_by(|a, b| a.part < b.part), "has two claims on one part")?;
    require_of_job(
        claims.iter().all(|claim| claim.part < job.part_count()),
        "has a claim on a part that it does not have",
    )?;
    require_of_job(
        request.predecessors().all(|predecessor| predecessor < job.first_task()),
        "follows a job that came later",
    )?;
    if !is_booked(job) {
        return Ok(());
    }
    require_of_job(
        request.not_before.is_none_or(|time| job.start >= time),
        "starts before its not_before",
    )?;
    let position_of = |job| all_jobs.binary_search_by_key(&job, |record| record.job.index).ok();
    for position in request.predecessors().filter_map(position_of) {
        let predecessor = &all_jobs[position].job;
        let has_failed = matches!(predecessor.state, JobState::Failed | JobState::Cancelled);
        if predecessor.state == JobState::Held || predecessor.end > job.start {
            return Err(fault(format!(
                "job {index} starts before job {} is over",
                predecessor.index
            )));
        }
        require(!(has_failed && request.needs_to_finish(predecessor.index)), || {
            format!("job {index} runs though job {} did not finish", predecessor.index)
        })?;
    }
    Ok(())
}

fn has_its_demand(job: &Job) -> bool {
    let sorted = |mut sides: [u32; 3]| {
        sides.sort_unstable();
        sides
    };
    let (parts, part_count) = (job.areas.parts(), job.request.parts.unwrap_or(1));
    let size_of = |part: &Part| part.processors.iter().map(|run| run.len() as u64).sum::<u64>();
    match (job.request.demand, &job.areas[..]) {
        (Demand::Count(count), _) if job.terms.takes_whole_hosts => {
            job.areas.processors() >= count.into()
        }
        (Demand::Count(count), _) if !parts.is_empty() => {
            parts.len() == part_count as usize
                && parts
                    .iter()
                    .all(|part| size_of(part) * u64::from(part_count) == u64::from(count))
        }
        (Demand::Size { size, rotate: false }, [area]) => area.size == size,
        (Demand::Size { size, rotate: true }, [area]) => sorted(area.size) == sorted(size),
        (Demand::Count(count), [area]) => area.processors() >= count.into(),
        (Demand::Scattered(count), _) => job.areas.processors() == u64::from(count),
        _ => false,
    }
}
