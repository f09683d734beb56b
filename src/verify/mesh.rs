//! Checks a schedule: no processor is given twice, or while it is out, and every promise is kept.

use super::{NO_LIMITS, ROWS_PER_READ, Result, fault, require};
use crate::check::{Checker, Placed, Reason, Rules, Violation};
use crate::mesh::{Job, MAX_TIME, Outage};
use crate::session::{MeshSession, MeshSettings, SessionStats, Summary};
use crate::store::{Executor, JobFilter};

pub async fn check(
    stored: &mut Executor<'_>,
    summary: &Summary,
    settings: MeshSettings,
) -> Result<u64> {
    let SessionStats::Mesh { now, totals, .. } = summary.progress.stats else {
        return Err(fault("it has no clock"));
    };
    let items = stored.count_placements(summary.key).await?;
    require(items == 0, || format!("it is a mesh, and has {items} items of another session"))?;
    let mut jobs: Vec<Job> = Vec::new();
    loop {
        let filter = JobFilter { after: jobs.last().map(|job| job.index), ..JobFilter::default() };
        let page = stored.jobs(summary.key, filter, ROWS_PER_READ).await?;
        if page.is_empty() {
            break;
        }
        jobs.extend(page.iter().map(|named| named.job));
    }
    let outages = stored.outages(summary.key, None, usize::MAX).await?;
    check_order("job", jobs.iter().map(|job| job.index), totals.jobs())?;
    check_order("outage", outages.iter().map(|outage| outage.index), totals.outages)?;

    jobs.retain(|job| job.end > job.start);
    for Job { index, submitted, start, promised_start, .. } in &jobs {
        require(start >= submitted, || format!("job {index} starts before it was submitted"))?;
        require(start <= promised_start, || format!("job {index} starts after its promise"))?;
    }
    check_apart(&jobs, settings.size)?;
    check_outages(jobs, &outages)?;

    let live = stored.live_jobs(summary.key).await?;
    MeshSession::restore(settings, NO_LIMITS, (now, totals), live, outages).map_err(fault)?;
    Ok(totals.jobs())
}

fn check_order(thing: &str, indexes: impl ExactSizeIterator<Item = u64>, count: u64) -> Result<()> {
    let stored = indexes.len() as u64;
    for (expected, index) in (0..).zip(indexes) {
        require(index == expected, || format!("{thing} {expected} is missing"))?;
    }
    require(stored == count, || format!("it has {stored} {thing}s but counts {count}"))
}

/// A schedule is a strip whose height is time.
fn check_apart(jobs: &[Job], [width, height]: [u32; 2]) -> Result<()> {
    let container = [width.into(), height.into(), MAX_TIME];
    let mut checker = Checker::new(&container, true, Rules::default());
    let added = jobs.iter().try_for_each(|Job { area, start, end, .. }| {
        let position = [area.position[0].into(), area.position[1].into(), *start];
        let size = [area.size[0].into(), area.size[1].into(), end - start];
        checker.add(&Placed { given: &size, position: &position, size: &size, ..Placed::default() })
    });
    added.and_then(|()| checker.finish()).map_err(|Violation { index, reason }| {
        let job = jobs[index].index;
        match reason {
            Reason::Overlaps(other) => {
                fault(format!("job {job} overlaps job {}", jobs[other].index))
            }
            _ => fault(format!("job {job} {reason}")),
        }
    })
}

fn check_outages(mut jobs: Vec<Job>, outages: &[Outage]) -> Result<()> {
    jobs.sort_unstable_by_key(|job| job.start);
    let longest = jobs.iter().map(|job| job.end - job.start).max().unwrap_or(0);
    for outage in outages.iter().filter(|outage| outage.end != Some(outage.start)) {
        let first = jobs.partition_point(|job| job.start + longest <= outage.start);
        let begun =
            jobs[first..].iter().take_while(|job| outage.end.is_none_or(|end| job.start < end));
        for job in begun.filter(|job| job.end > outage.start) {
            let (ours, out) = (job.area, outage.area);
            let meets = |axis: usize| {
                ours.position[axis] < out.position[axis].saturating_add(out.size[axis])
                    && out.position[axis] < ours.position[axis] + ours.size[axis]
            };
            let complaint = || format!("job {} overlaps outage {}", job.index, outage.index);
            require(!(meets(0) && meets(1)), complaint)?;
        }
    }
    Ok(())
}
