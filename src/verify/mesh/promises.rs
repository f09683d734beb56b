//! Checks that every job keeps its promised start and its duration, unless an event announced their
//! loss. Such a loss needs a cause: an outage, a forced job, a change of hosts or a launcher.

use std::collections::{HashMap, HashSet};

use packline_core::scheduling::{
    Job, JobIndex, JobState, Millis, Outage, OutageIndex, OutageMode, Outcome,
};
use packline_session::{EventNumber, JobRecord, SessionSettings, StoredEvent, Summary};

use super::event_data::EventData;
use super::is_booked;
use super::notices::Notices;
use crate::store::Executor;
use crate::verify::{ONE_READ, Result, fault, require};

/// What the events say of broken promises, outages and evictions.
#[derive(Default)]
pub struct Announcements {
    jobs_with_broken_promises: HashSet<JobIndex>,
    pub notices: Notices,
    outages_added: HashMap<OutageIndex, Millis>,
    /// The time of the last change of settings on hosts, or 0.
    pub last_change_of_hosts: Millis,
}

impl Announcements {
    pub async fn read(
        snapshot: &mut Executor<'_>,
        summary: &Summary,
        jobs: &[JobRecord],
        outages: &[Outage],
        has_had_launchers: bool,
    ) -> Result<Self> {
        // A cause that acts at one time may have its event after those of the jobs that it displaces.
        let forced = jobs.iter().filter(|record| record.job.request.force);
        let mut times_with_cause: HashSet<Millis> =
            forced.map(|record| record.job.submitted).collect();
        let (mut announcements, mut last) = (Self::default(), EventNumber(0));
        let (mut has_lasting_cause, mut unexplained) = (has_had_launchers, Vec::new());
        let mut running = HashSet::new();
        let has_hosts = matches!(&summary.settings, SessionSettings::Mesh(mesh) if mesh.topology.hosts().is_some());
        // What broke a promise may have been deleted since: an outage, or a forced job, whose last
        // event comes after the promises that it broke.
        let may_have_deleted_cause =
            |number| summary.pruned.outages > 0 || number < summary.pruned.last_event;
        while last < summary.last_event() {
            let range =
                snapshot.event_rows(summary.key, last, summary.last_event(), ONE_READ).await?;
            last = range.last;
            for StoredEvent { number, kind, data, job, outage, .. } in range.events {
                let data: EventData = serde_json::from_str(&data)
                    .map_err(|error| fault(format!("event {number} cannot be read: {error}")))?;
                let at = data.time();
                announcements.notices.follow(number, &kind, &data, has_had_launchers);
                let outage = outage
                    .and_then(|index| {
                        outages.binary_search_by_key(&index, |outage| outage.index).ok()
                    })
                    .map(|position| &outages[position]);
                if let Some(outage) = outage.filter(|_| &*kind == "outage.added") {
                    announcements.outages_added.insert(outage.index, at);
                    has_lasting_cause |= outage.mode != OutageMode::Plain;
                }
                let is_borrowed = data.job.as_ref().is_some_and(|job| job.borrowed);
                match &*kind {
                    "job.claimed" | "job.part-finished" => has_lasting_cause = true,
                    "job.started" if !is_borrowed => running.extend(job),
                    "job.secured" => running.extend(job),
                    // A running job was reported lost.
                    "job.rebooked" | "job.held" if job.is_some_and(|job| running.remove(&job)) => {
                        times_with_cause.insert(at);
                    }
                    "session.changed" if has_hosts => {
                        announcements.last_change_of_hosts = at;
                        times_with_cause.insert(at);
                    }
                    _ => {}
                }
                if data.promise_broken {
                    announcements.jobs_with_broken_promises.extend(job);
                    if !has_lasting_cause && !may_have_deleted_cause(number) {
                        unexplained.push((number, at));
                    }
                }
            }
        }
        match unexplained.iter().find(|(_, at)| !times_with_cause.contains(at)) {
            None => Ok(announcements),
            Some((number, _)) => Err(fault(format!(
                "event {number} breaks a promise, though nothing was forced or drained"
            ))),
        }
    }

    pub fn time_added(&self, outage: OutageIndex) -> Option<Millis> {
        self.outages_added.get(&outage).copied()
    }
}

pub fn check(record: &JobRecord, announced: &Announcements) -> Result<()> {
    let job @ Job { index, submitted, start, promised_start, .. } = &record.job;
    // A job that is held while it borrows runs on, though it has no promise left.
    let may_run_unpromised = job.request.preemptible
        && !job.state.is_live()
        && announced.jobs_with_broken_promises.contains(index);
    if is_booked(job) {
        require(start >= submitted, || format!("job {index} starts before it was submitted"))?;
        require(start <= promised_start || may_run_unpromised, || {
            format!("job {index} starts after its promise")
        })?;
    }
    require(*promised_start >= job.first_promised_start, || {
        format!("job {index} has an earlier promise than its first")
    })?;
    if !job.has_promise() {
        return require(!is_booked(job), || format!("job {index} is booked without a promise"));
    }
    let has_lost_its_promise = *promised_start > job.first_promised_start
        || job.state == JobState::Held
        || job.state == JobState::Running && job.end < start + job.duration
        || job.outcome == Some(Outcome::Outage);
    require(!has_lost_its_promise || announced.jobs_with_broken_promises.contains(index), || {
        format!("job {index} has lost what it was promised, and no event says so")
    })
}
