//! Jobs and outages, as rows.

use std::sync::Arc;

use crate::mesh::{Demand, Job, JobRequest, JobState, Outage, Rect};
use crate::session::{Booking, NamedJob, SessionKey};
use crate::store::error::{Error, Result};
use crate::store::table::row;

row!(JobRow in "jobs", key 2, replaces true {
    session: SessionKey,
    job: u64,
    id: Option<Arc<str>>,
    state: JobState,
    x: u32,
    y: u32,
    size_x: u32,
    size_y: u32,
    duration_ms: u64,
    submitted_ms: u64,
    start_ms: u64,
    end_ms: u64,
    promised_start_ms: u64,
    asked_size_x: Option<u32>,
    asked_size_y: Option<u32>,
    asked_processors: Option<u32>,
    asked_duration_ms: u64,
    rotate: bool,
    not_before_ms: Option<u64>,
    deadline_ms: Option<u64>,
    movable: bool,
    first_x: u32,
    first_y: u32,
    first_size_x: u32,
    first_size_y: u32,
    first_start_ms: u64,
});

row!(OutageRow in "outages", key 2, replaces true {
    session: SessionKey,
    outage: u64,
    x: u32,
    y: u32,
    size_x: u32,
    size_y: u32,
    start_ms: u64,
    end_ms: Option<u64>,
});

impl JobRow {
    pub fn new(session: SessionKey, named: &NamedJob) -> Self {
        let NamedJob { id, job, first } = named;
        let (asked_size, asked_processors, rotate) = match job.request.demand {
            Demand::Size { size, rotate } => (Some(size), None, rotate),
            Demand::Processors(count) => (None, Some(count), false),
        };
        Self {
            session,
            job: job.index,
            id: id.clone(),
            state: job.state,
            x: job.area.position[0],
            y: job.area.position[1],
            size_x: job.area.size[0],
            size_y: job.area.size[1],
            duration_ms: job.duration,
            submitted_ms: job.submitted,
            start_ms: job.start,
            end_ms: job.end,
            promised_start_ms: job.promised_start,
            asked_size_x: asked_size.map(|size| size[0]),
            asked_size_y: asked_size.map(|size| size[1]),
            asked_processors,
            asked_duration_ms: job.request.duration,
            rotate,
            not_before_ms: job.request.not_before,
            deadline_ms: job.request.deadline,
            movable: job.request.movable,
            first_x: first.area.position[0],
            first_y: first.area.position[1],
            first_size_x: first.area.size[0],
            first_size_y: first.area.size[1],
            first_start_ms: first.start,
        }
    }

    pub fn into_job(self) -> Result<NamedJob> {
        let demand = match (self.asked_size_x, self.asked_size_y, self.asked_processors) {
            (Some(x), Some(y), None) => Demand::Size { size: [x, y], rotate: self.rotate },
            (None, None, Some(count)) => Demand::Processors(count),
            _ => return Err(Error::bad_value("jobs.asked_processors")),
        };
        let job = Job {
            index: self.job,
            request: JobRequest {
                demand,
                duration: self.asked_duration_ms,
                not_before: self.not_before_ms,
                deadline: self.deadline_ms,
                movable: self.movable,
            },
            state: self.state,
            area: Rect { position: [self.x, self.y], size: [self.size_x, self.size_y] },
            duration: self.duration_ms,
            submitted: self.submitted_ms,
            start: self.start_ms,
            end: self.end_ms,
            promised_start: self.promised_start_ms,
        };
        let area = Rect {
            position: [self.first_x, self.first_y],
            size: [self.first_size_x, self.first_size_y],
        };
        Ok(NamedJob { id: self.id, job, first: Booking { area, start: self.first_start_ms } })
    }
}

impl OutageRow {
    pub fn new(session: SessionKey, outage: &Outage) -> Self {
        let Rect { position: [x, y], size: [size_x, size_y] } = outage.area;
        let (start_ms, end_ms) = (outage.start, outage.end);
        Self { session, outage: outage.index, x, y, size_x, size_y, start_ms, end_ms }
    }

    pub fn into_outage(self) -> Outage {
        let area = Rect { position: [self.x, self.y], size: [self.size_x, self.size_y] };
        Outage::new(self.outage, area, self.start_ms, self.end_ms)
    }
}
