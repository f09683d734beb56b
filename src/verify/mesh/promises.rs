//! Checks that every job keeps its promised start and its duration, unless an outage or a forced
//! job took them away and an event announced that.

use std::collections::{HashMap, HashSet};

use packline_api::exact::{Decimal, Grid};
use packline_core::scheduling::{
    Job, JobIndex, JobState, Millis, Outage, OutageIndex, OutageMode, Outcome,
};
use packline_session::{EventNumber, JobRecord, StoredEvent, Summary};
use serde::Deserialize;

use super::is_booked;
use crate::store::Executor;
use crate::verify::{ONE_READ, Result, fault, require};

/// What the events say of broken promises and of outages.
#[derive(Default)]
pub struct Announcements {
    jobs_with_broken_promises: HashSet<JobIndex>,
    outages_added: HashMap<OutageIndex, Millis>,
}

#[derive(Deserialize)]
struct EventData {
    at: Option<Decimal>,
    #[serde(default)]
    promise_broken: bool,
}

impl Announcements {
    pub async fn read(
        snapshot: &mut Executor<'_>,
        summary: &Summary,
        jobs: &[JobRecord],
        outages: &[Outage],
    ) -> Result<Self> {
        // The times of forced jobs are collected first, because a forced job's event may come after
        // the events of the jobs that it displaces.
        let forced = jobs.iter().filter(|record| record.job.request.force);
        let times_forced: HashSet<Millis> = forced.map(|record| record.job.submitted).collect();
        let (mut announcements, mut last) = (Self::default(), EventNumber(0));
        let mut has_drain_or_force = false;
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
                let at = data.at.and_then(|at| Grid::MILLISECONDS.steps(at).ok()).unwrap_or(0);
                let outage = outage
                    .and_then(|index| {
                        outages.binary_search_by_key(&index, |outage| outage.index).ok()
                    })
                    .map(|position| &outages[position]);
                if let Some(outage) = outage.filter(|_| &*kind == "outage.added") {
                    announcements.outages_added.insert(outage.index, at);
                    has_drain_or_force |= outage.mode != OutageMode::Plain;
                }
                if data.promise_broken {
                    let has_cause = has_drain_or_force || times_forced.contains(&at);
                    require(has_cause || may_have_deleted_cause(number), || {
                        format!(
                            "event {number} breaks a promise, though nothing was forced or drained"
                        )
                    })?;
                    announcements.jobs_with_broken_promises.extend(job);
                }
            }
        }
        Ok(announcements)
    }

    pub fn time_added(&self, outage: OutageIndex) -> Option<Millis> {
        self.outages_added.get(&outage).copied()
    }
}

pub fn check(record: &JobRecord, announced: &Announcements) -> Result<()> {
    let job @ Job { index, submitted, start, promised_start, .. } = &record.job;
    if is_booked(job) {
        require(start >= submitted, || format!("job {index} starts before it was submitted"))?;
        require(start <= promised_start, || format!("job {index} starts after its promise"))?;
    }
    require(*promised_start >= job.first_promised_start, || {
        format!("job {index} has an earlier promise than its first")
    })?;
    let has_lost_its_promise = *promised_start > job.first_promised_start
        || job.state == JobState::Held
        || job.state == JobState::Running && job.end < start + job.duration
        || job.outcome == Some(Outcome::Outage);
    require(!has_lost_its_promise || announced.jobs_with_broken_promises.contains(index), || {
        format!("job {index} has lost what it was promised, and no event says so")
    })
}
