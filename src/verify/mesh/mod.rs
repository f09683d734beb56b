//! Checks a schedule: no processor is booked twice or during an outage, every job starts no later
//! than its promised start, owners keep to their shares, and borrowers get their notices.

mod arrays;
mod event_data;
mod hosts;
mod limits;
mod notices;
mod promises;
mod room;
mod terms;

use std::ops::Range;

use packline_core::scheduling::{Job, JobIndex, JobState, LoanKind, Millis};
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
    let expected = jobs
        .iter()
        .filter(|record| record.command_digest.is_some() && record.job.task == 0)
        .count() as u64;
    require(commands == expected, || {
        format!("it has {commands} commands for {expected} jobs with one")
    })?;

    let leases = snapshot.leases(summary.key).await?;
    let announced =
        Announcements::read(snapshot, summary, &jobs, &outages, !leases.is_empty()).await?;
    let loans = Vec::from_iter(jobs.iter().filter_map(|record| run_on_loan(&record.job, now)));
    let reserved = || jobs.iter().map(|record| &record.job).filter(|job| is_booked(job));
    let mut booked: Vec<&Job> = reserved().chain(&loans).collect();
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
    loans.iter().try_for_each(|run| terms::check_job(run, &jobs))?;
    arrays::check(&jobs, summary.pruned.jobs > 0)?;
    limits::check_limits(&booked)?;
    let past_loans = snapshot.past_loans(summary.key).await?;
    limits::check_shares(reserved(), &past_loans)?;
    check_borrowers(&jobs, &past_loans)?;
    // The outage that allowed no notice may have been deleted, and so may a change of the settings.
    if summary.pruned.outages == 0 {
        let has_changed = announced.notices.has_seen_settings() || summary.pruned.events > 0;
        announced.notices.check((!has_changed).then_some(settings.scheduling.eviction_notice))?;
    }

    jobs.retain(JobRecord::must_stay_in_memory);
    let stored =
        StoredMesh { jobs, outages, leases, recent_use: snapshot.recent_use(summary.key).await? };
    MeshSession::restore(settings, NO_LIMITS, (now, totals), stored).map_err(fault)?;
    Ok(totals.jobs() - summary.pruned.jobs)
}

/// Returns what a job holds beside its reservation, as if that were a job. Without a notice, a loan
/// holds its processors only up to the present moment.
fn run_on_loan(job: &Job, now: Millis) -> Option<Job> {
    let loan = job
        .loan
        .as_ref()
        .filter(|loan| matches!(loan.kind, LoanKind::Early | LoanKind::Overrun))?;
    let end = loan.evict_at.unwrap_or(now + 1).min(loan.end);
    Some(Job { start: loan.start, end, loan: None, ..job.as_shown() })
}

fn check_borrowers(jobs: &[JobRecord], past_loans: &[(JobIndex, Range<Millis>)]) -> Result<()> {
    past_loans.iter().try_for_each(|(index, _)| {
        let position = jobs.binary_search_by_key(index, |record| record.job.index);
        let request = position.map(|position| &jobs[position].job.request);
        require(request.is_ok_and(|request| request.preemptible || request.overrun), || {
            format!("job {index} has borrowed without asking for it")
        })
    })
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
