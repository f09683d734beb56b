//! What the controller has read from its session.

use std::collections::{BTreeMap, HashMap};
use std::ops::Bound;
use std::sync::Arc;

use packline_api::{HostView, JobRequest, JobView, OutageView};

use crate::cluster::{Workload, key_of};
use crate::units::Millis;

#[derive(Debug, Default)]
pub struct Schedule {
    /// The time on the server's clock.
    pub now: Millis,
    pub hosts: BTreeMap<Arc<str>, HostView>,
    /// The outages that are under way.
    pub outages: Vec<OutageView>,
    /// All live jobs, and the ended jobs that pods still wait on or run under.
    pub jobs: Vec<JobView>,
    /// The places in `jobs`, by id.
    ids: BTreeMap<Arc<str>, usize>,
    /// The server's last refusal of each job, by id.
    pub refusals: HashMap<Arc<str>, Refusal>,
}

/// A refusal is remembered, so that an idle controller does not submit the job again and again.
#[derive(Debug)]
pub struct Refusal {
    request: String,
    pub detail: String,
    /// Whether the session has changed since, so that the job may now be accepted.
    pub is_outdated: bool,
}

impl Refusal {
    pub fn new(request: &JobRequest, detail: String) -> Self {
        Self { request: format!("{request:?}"), detail, is_outdated: false }
    }

    pub fn is_of(&self, request: &JobRequest) -> bool {
        self.request == format!("{request:?}")
    }
}

impl Schedule {
    pub fn insert(&mut self, job: JobView) {
        if let Some(id) = &job.id {
            self.ids.insert(id.clone(), self.jobs.len());
        }
        self.jobs.push(job);
    }

    pub fn take_jobs(&mut self) -> Vec<JobView> {
        self.ids.clear();
        std::mem::take(&mut self.jobs)
    }

    pub fn job(&self, id: &str) -> Option<&JobView> {
        self.ids.get(id).map(|&place| &self.jobs[place])
    }

    pub fn job_of(&self, workload: &Workload) -> Option<&JobView> {
        if workload.has_started() {
            return self.job(workload.annotated_id()?);
        }
        let from_key =
            self.ids.range::<str, _>((Bound::Included(&*workload.key), Bound::Unbounded));
        let own = from_key.take_while(|(id, _)| key_of(id) == workload.key);
        own.map(|(_, &place)| &self.jobs[place]).max_by_key(|job| job.index)
    }
}
