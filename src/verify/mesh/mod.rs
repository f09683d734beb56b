//! Checks a schedule: no processor is booked twice or during an outage, and every job starts no
//! later than its promised start.

mod hosts;
mod promises;
mod room;
mod terms;

use packline_core::scheduling::{Job, JobState};
use packline_session::{JobRecord, MeshSession, MeshSettings, SessionStats, StoredMesh, Summary};

use super::{NO_LIMITS, ONE_READ, Result, fault, require};
use crate::store::{Executor, JobFilter, ReadLimit};
use promises::Announcements;

pub async fn check(
    snapshot: &mut Executor<'_>,
    summary: &Summary,
    settings: MeshSettings,
) -> Result<u64> {
    let SessionStats::Mesh { now, totals, .. } = summary.progress.stats else {
        return Err(fault("it has no clock"));
    };
    let items = snapshot.count_placements(summary.key).await?;
    require(items == 0, || format!("it is a mesh, and has {items} items of another session"))?;
    let mut jobs: Vec<JobRecord> = Vec::new();
    loop {
        let first = jobs.last().map_or(0, |record| record.job.index.0 + 1);
        let page = snapshot.jobs(summary.key, &JobFilter::default(), first, ONE_READ).await?;
        jobs.extend(page.entries);
        if !page.has_more {
            break;
        }
    }
    let outages = snapshot.outages(summary.key, None, ReadLimit::rows(usize::MAX)).await?.entries;
    let job_indexes = jobs.iter().map(|record| record.job.index.0);
    check_numbering("job", job_indexes, totals.jobs(), summary.pruned.jobs)?;
    let outage_indexes = outages.iter().map(|outage| outage.index.0);
    check_numbering("outage", outage_indexes, totals.outages, summary.pruned.outages)?;

    let commands = snapshot.count_commands(summary.key).await?;
    let expected = jobs.iter().filter(|record| record.command_digest.is_some()).count() as u64;
    require(commands == expected, || {
        format!("it has {commands} commands for {expected} jobs with one")
    })?;

    let leases = snapshot.leases(summary.key).await?;
    let announced =
        Announcements::read(snapshot, summary, &jobs, &outages, !leases.is_empty()).await?;
    let mut booked: Vec<&Job> =
        jobs.iter().map(|record| &record.job).filter(|job| is_booked(job)).collect();
    booked.sort_by_key(|job| job.start);
    match settings.topology.hosts() {
        None => room::check_no_overlap(&booked, &settings.topology)?,
        Some(hosts) => {
            hosts::check_no_overlap(&booked)?;
            // The event of the last change may have been deleted.
            let is_pruned = summary.pruned.events > 0;
            let since = if is_pruned { now } else { announced.last_change_of_hosts };
            hosts::check_amounts(&booked, hosts, since)?;
        }
    }
    room::check_outages(&booked, &outages, &announced, &settings.topology)?;
    jobs.iter().try_for_each(|record| promises::check(record, &announced))?;
    jobs.iter().try_for_each(|record| terms::check_job(&record.job, &jobs))?;
    terms::check_owners(&booked)?;

    jobs.retain(JobRecord::must_stay_in_memory);
    let stored =
        StoredMesh { jobs, outages, leases, recent_use: snapshot.recent_use(summary.key).await? };
    MeshSession::restore(settings, NO_LIMITS, (now, totals), stored).map_err(fault)?;
    Ok(totals.jobs() - summary.pruned.jobs)
}

/// Whether the job has held processors, or is booked to.
fn is_booked(job: &Job) -> bool {
    job.end > job.start && job.state != JobState::Held
}

/// Checks that of the `count` entries that were ever numbered, just `deleted` are not stored.
fn check_numbering(
    noun: &str,
    indexes: impl ExactSizeIterator<Item = u64>,
    count: u64,
    deleted: u64,
) -> Result<()> {
    let stored = indexes.len() as u64;
    for (position, index) in (0..).zip(indexes) {
        require(deleted > 0 || index == position, || format!("{noun} {position} is missing"))?;
        require(deleted == 0 || index < count, || format!("{noun} {index} is not counted"))?;
    }
    let kept = count.saturating_sub(deleted);
    require(stored + deleted == count, || format!("it has {stored} {noun}s but counts {kept}"))
}
