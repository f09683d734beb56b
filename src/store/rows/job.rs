//! The rows of `jobs`, and of `job_tags` and `job_names`, which the filters read.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_core::scheduling::topology::{Demand, Region, Resources};
use packline_core::scheduling::{
    Array, FormerBooking, FormerBookings, Job, JobIndex, JobRequest, JobState, OnExpiry,
    OutageIndex, Outcome, Report, Terms,
};
use packline_session::{FirstBooking, JobRecord, SessionKey, work_of};

use super::areas::{StoredAreas, areas, more_areas_json};
use super::arrays::{after_arrays_json, array_json, parse_after_arrays, parse_array};
use super::borrowing::{borrowing_json, restore_borrowing};
use super::hosts::{StoredResources, stored_resources};
use super::json::{from_json, json_unless_empty};
use super::launch::{launch_json, parse_launch};
use crate::store::error::{Error, Result};
use crate::store::table::row;

row!(JobRow in "jobs", key 2, upsert true, fixed id, fixed task {
    session: SessionKey,
    job: JobIndex,
    id: Option<Arc<str>>,
    state: JobState,
    x: u32,
    y: u32,
    z: u32,
    size_x: u32,
    size_y: u32,
    size_z: u32,
    more_areas: Option<Arc<str>>,
    duration_ms: u64,
    submitted_ms: u64,
    start_ms: u64,
    end_ms: u64,
    promised_start_ms: u64,
    outcome: Option<Outcome>,
    exit_code: Option<i32>,
    message: Option<Arc<str>>,
    asked_size_x: Option<u32>,
    asked_size_y: Option<u32>,
    asked_size_z: u32,
    asked_processors: Option<u32>,
    asked_duration_ms: u64,
    rotate: bool,
    scattered: bool,
    not_before_ms: Option<u64>,
    deadline_ms: Option<u64>,
    movable: bool,
    owner: Option<Arc<str>>,
    labels: Option<Arc<str>>,
    after_jobs: Option<Arc<str>>,
    after_any_jobs: Option<Arc<str>>,
    priority: i8,
    forced: bool,
    on_expiry: OnExpiry,
    max_duration_ms: Option<u64>,
    max_processors_per_owner: Option<u32>,
    first_x: u32,
    first_y: u32,
    first_z: u32,
    first_size_x: u32,
    first_size_y: u32,
    first_size_z: u32,
    first_more_areas: Option<Arc<str>>,
    first_start_ms: u64,
    first_slack_ms: u64,
    former_bookings: Option<Arc<str>>,
    first_held: bool,
    asked_parts: Option<u32>,
    resources: Option<Arc<str>>,
    only_hosts: Option<Arc<str>>,
    requeue: u32,
    command_digest: Option<Arc<str>>,
    takes_whole_hosts: bool,
    attempt: u32,
    launch: Option<Arc<str>>,
    processors: u64,
    share: Option<u32>,
    preemptible: bool,
    overrun: bool,
    borrowing: Option<Arc<str>>,
    borrowed_since_ms: Option<u64>,
    task: Option<u32>,
    array_facts: Option<Arc<str>>,
    after_arrays: Option<Arc<str>>,
});

row!(TagRow in "job_tags", key 3, upsert false {
    session: SessionKey,
    job: JobIndex,
    number: u64,
    tag: Arc<str>,
});

row!(NameRow in "job_names", key 2, upsert false {
    session: SessionKey,
    job: JobIndex,
    id: Arc<str>,
    owner: Arc<str>,
});

impl JobRow {
    pub fn new(session: SessionKey, record: &JobRecord) -> Self {
        let JobRecord { id, job, command_digest, first, array: _ } = record;
        let (areas, time) = (job.run_areas(), job.run_time());
        let request = &*job.request;
        #[deny(clippy::wildcard_enum_match_arm)]
        let (asked_size, asked_processors) = match request.demand {
            Demand::Size { size, .. } => (Some(size), None),
            Demand::Count(count) | Demand::Scattered(count) => (None, Some(count)),
            _ => (None, Some(request.demand.processors())),
        };
        let Region { position: [x, y, z], size: [size_x, size_y, size_z] } = areas.first();
        let first_area = first.areas.first();
        Self {
            session,
            job: job.index,
            id: id.clone(),
            state: job.shown_state(),
            x,
            y,
            z,
            size_x,
            size_y,
            size_z,
            more_areas: more_areas_json(areas),
            duration_ms: job.duration,
            submitted_ms: job.submitted,
            start_ms: time.start,
            end_ms: time.end,
            promised_start_ms: job.promised_start,
            outcome: job.outcome,
            exit_code: job.report.exit_code,
            message: job.report.message.clone(),
            asked_size_x: asked_size.map(|size| size[0]),
            asked_size_y: asked_size.map(|size| size[1]),
            asked_size_z: asked_size.map_or(1, |size| size[2]),
            asked_processors,
            asked_duration_ms: request.duration,
            rotate: matches!(request.demand, Demand::Size { rotate: true, .. }),
            scattered: matches!(request.demand, Demand::Scattered(_)),
            not_before_ms: request.not_before,
            deadline_ms: request.deadline,
            movable: request.movable,
            owner: request.owner.clone(),
            labels: json_unless_empty(&request.labels),
            after_jobs: job_list_json(&request.after),
            after_any_jobs: job_list_json(&request.after_any),
            priority: request.priority,
            forced: request.force,
            on_expiry: job.terms.on_expiry,
            max_duration_ms: job.terms.max_duration,
            max_processors_per_owner: job.terms.max_processors_per_owner,
            first_x: first_area.position[0],
            first_y: first_area.position[1],
            first_z: first_area.position[2],
            first_size_x: first_area.size[0],
            first_size_y: first_area.size[1],
            first_size_z: first_area.size[2],
            first_more_areas: more_areas_json(&first.areas),
            first_start_ms: first.start,
            first_slack_ms: job.first_promised_start.saturating_sub(first.start),
            former_bookings: former_bookings_json(&job.former_bookings),
            first_held: first.is_held,
            asked_parts: request.parts,
            resources: json_unless_empty(&stored_resources(&request.resources)),
            only_hosts: json_unless_empty(&request.only_hosts),
            requeue: request.requeue,
            command_digest: command_digest.clone(),
            takes_whole_hosts: job.terms.takes_whole_hosts,
            attempt: job.attempt,
            launch: launch_json(&job.launch),
            processors: areas.processors(),
            share: job.terms.share,
            preemptible: request.preemptible,
            overrun: request.overrun,
            borrowing: borrowing_json(record),
            borrowed_since_ms: job
                .loan
                .as_ref()
                .filter(|_| job.is_borrowing())
                .map(|loan| loan.start),
            task: request.array.map(|_| job.task),
            array_facts: array_json(record),
            after_arrays: after_arrays_json(&request.after_arrays),
        }
    }

    pub fn into_job(self) -> Result<JobRecord> {
        let area = Region {
            position: [self.x, self.y, self.z],
            size: [self.size_x, self.size_y, self.size_z],
        };
        let first_area = Region {
            position: [self.first_x, self.first_y, self.first_z],
            size: [self.first_size_x, self.first_size_y, self.first_size_z],
        };
        let (size, array) = parse_array(&self.array_facts)?;
        let job = Job {
            index: self.job,
            request: self.request(size)?.into(),
            terms: Terms {
                on_expiry: self.on_expiry,
                max_duration: self.max_duration_ms,
                max_processors_per_owner: self.max_processors_per_owner,
                takes_whole_hosts: self.takes_whole_hosts,
                share: self.share,
                _non_exhaustive: (),
            },
            state: self.state,
            areas: areas(area, &self.more_areas, "jobs.more_areas")?,
            duration: self.duration_ms,
            submitted: self.submitted_ms,
            start: self.start_ms,
            end: self.end_ms,
            promised_start: self.promised_start_ms,
            first_promised_start: self.first_start_ms + self.first_slack_ms,
            former_bookings: parse_former_bookings(&self.former_bookings)?,
            outcome: self.outcome,
            report: Report {
                exit_code: self.exit_code,
                message: self.message,
                _non_exhaustive: (),
            },
            attempt: self.attempt,
            launch: parse_launch(&self.launch)?,
            evictions: 0,
            lost_run_time: 0,
            loan: None,
            task: self.task.unwrap_or(0),
            _non_exhaustive: (),
        };
        let first = FirstBooking {
            areas: areas(first_area, &self.first_more_areas, "jobs.first_more_areas")?,
            start: self.first_start_ms,
            is_held: self.first_held,
            loan: None,
        };
        let mut record =
            JobRecord { id: self.id, job, command_digest: self.command_digest, first, array };
        restore_borrowing(&mut record, &self.borrowing)?;
        Ok(record)
    }

    fn request(&self, array: Option<Array>) -> Result<JobRequest> {
        let demand = match (self.asked_size_x, self.asked_size_y, self.asked_processors) {
            (Some(x), Some(y), None) => {
                Demand::Size { size: [x, y, self.asked_size_z], rotate: self.rotate }
            }
            (None, None, Some(count)) if self.scattered => Demand::Scattered(count),
            (None, None, Some(count)) => Demand::Count(count),
            _ => return Err(Error::bad_value("jobs.asked_processors")),
        };
        let parse_jobs = |json, column| -> Result<Vec<JobIndex>> {
            Ok(from_json::<Vec<u64>>(json, column)?.into_iter().map(JobIndex).collect())
        };
        let labels: BTreeMap<String, String> = from_json(&self.labels, "jobs.labels")?;
        let resources: StoredResources = from_json(&self.resources, "jobs.resources")?;
        Ok(JobRequest {
            demand,
            duration: self.asked_duration_ms,
            not_before: self.not_before_ms,
            deadline: self.deadline_ms,
            movable: self.movable,
            owner: self.owner.clone(),
            work: work_of(labels.keys(), self.command_digest.is_some()),
            labels,
            after: parse_jobs(&self.after_jobs, "jobs.after_jobs")?,
            after_any: parse_jobs(&self.after_any_jobs, "jobs.after_any_jobs")?,
            priority: self.priority,
            force: self.forced,
            parts: self.asked_parts,
            resources: Resources::new(resources).map_err(|_| Error::bad_value("jobs.resources"))?,
            only_hosts: from_json(&self.only_hosts, "jobs.only_hosts")?,
            requeue: self.requeue,
            preemptible: self.preemptible,
            overrun: self.overrun,
            array,
            after_arrays: parse_after_arrays(&self.after_arrays)?,
            _non_exhaustive: (),
        })
    }
}

fn former_bookings_json(bookings: &FormerBookings) -> Option<Arc<str>> {
    let entry =
        |former: &FormerBooking| (former.outage.0, former.start, StoredAreas::new(&former.areas));
    json_unless_empty(&bookings.0.iter().map(entry).collect::<Vec<_>>())
}

fn parse_former_bookings(json: &Option<Arc<str>>) -> Result<FormerBookings> {
    const COLUMN: &str = "jobs.former_bookings";
    let booking = |(outage, start, areas): (u64, u64, StoredAreas)| {
        let areas = areas.into_areas().ok_or_else(|| Error::bad_value(COLUMN))?;
        Ok(FormerBooking { outage: OutageIndex(outage), areas, start })
    };
    let entries: Vec<_> = from_json(json, COLUMN)?;
    entries.into_iter().map(booking).collect::<Result<_>>().map(FormerBookings)
}

fn job_list_json(jobs: &[JobIndex]) -> Option<Arc<str>> {
    json_unless_empty(&jobs.iter().map(|index| index.0).collect::<Vec<_>>())
}

impl TagRow {
    pub fn all_of(session: SessionKey, job: &Job) -> impl Iterator<Item = Self> {
        let owner = job.request.owner.as_deref().map(Self::owner_tag);
        let labels = job.request.labels.iter().map(|(key, value)| Self::label_tag(key, value));
        let numbered = (0..).zip(owner.into_iter().chain(labels));
        numbered.map(move |(number, tag)| Self { session, job: job.index, number, tag })
    }

    pub fn label_tag(key: &str, value: &str) -> Arc<str> {
        format!("{key}={value}").into()
    }

    /// The tag of an owner is a label with an empty key, which no real label has.
    pub fn owner_tag(owner: &str) -> Arc<str> {
        Self::label_tag("", owner)
    }
}

impl NameRow {
    pub fn of(session: SessionKey, record: &JobRecord) -> Option<Self> {
        let names = [&record.id, &record.job.request.owner];
        let [id, owner] = names.map(|name| Self::lowercased(name.as_deref().unwrap_or_default()));
        let has_any = names.iter().any(|name| name.is_some());
        has_any.then_some(Self { session, job: record.job.index, id, owner })
    }

    /// Converts only A to Z to lower case, because the migrations of both databases must be able to
    /// produce the same text.
    pub fn lowercased(text: &str) -> Arc<str> {
        text.to_ascii_lowercase().into()
    }
}
