//! The requests to Packline's server. They all block.

use std::collections::HashSet;

use packline_api::{
    BatchResult, ClockKind, JobQuery, JobRequest, JobState, OnExpiry, OutageRequest, OutageState,
    ProblemCode, SessionPatch, SessionRequest, SessionView,
};
use packline_client::{Client, List, Received, SessionClient};

use crate::cluster::{Phase, Pod, Workload, key_of};
use crate::plan::{Ending, HostChange};
use crate::schedule::{Refusal, Schedule};
use crate::units::thousandths;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Request(#[from] packline_client::Error),
    #[error(
        "session {0} must have hosts and a wall clock: name another, or one that does not exist"
    )]
    WrongKind(String),
}

impl Error {
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Request(error) if error.is_transient())
    }
}

pub struct Server {
    client: Client,
    session: SessionClient,
}

/// A schedule, with the session's incarnation and last event when it was read.
#[derive(Default)]
pub struct Reading {
    pub schedule: Schedule,
    version: Option<(u64, u64)>,
}

impl Server {
    pub fn new(client: Client, session: &str) -> Self {
        Self { session: client.session(session), client }
    }

    /// Brings the reading up to date. While the session does not change, that takes one request.
    pub fn read(&self, reading: &mut Reading, workloads: &[Workload]) -> Result<(), Error> {
        let session = self.open()?;
        let stats = session.stats.mesh().filter(|_| {
            session.settings.hosts.is_some()
                && session.settings.clock == Some(ClockKind::Wall.into())
        });
        let now = stats.ok_or_else(|| Error::WrongKind(self.session.id().into()))?.now;
        let version = Some((session.incarnation, session.last_event));
        if reading.version.is_some_and(|(incarnation, _)| incarnation != session.incarnation) {
            *reading = Reading::default();
        }
        let schedule = &mut reading.schedule;
        if reading.version != version {
            self.list(schedule, workloads)?;
            reading.version = version;
        }
        schedule.now = thousandths(now);
        let is_active = |pod: &&Pod| pod.phase == Phase::Active;
        for workload in workloads.iter().filter(|one| one.pods.iter().any(is_active)) {
            if let Some(id) = workload.annotated_id() {
                self.look_up(schedule, id)?;
            }
        }
        Ok(())
    }

    fn open(&self) -> Result<Received<SessionView>, Error> {
        match self.session.get() {
            Err(error) if error.is_not_found() => {
                let request = SessionRequest {
                    algorithm: Some("flexible".into()),
                    on_expiry: Some(OnExpiry::Fail),
                    ..SessionRequest::of_hosts(self.session.id(), Vec::new())
                };
                let session = match self.client.create_session(&request) {
                    // Another controller made the change first.
                    Err(error) if error.code() == Some(ProblemCode::SessionExists) => {
                        self.session.get()
                    }
                    answer => answer,
                }?;
                tracing::info!(
                    session = self.session.id(),
                    "the session was missing, and now exists"
                );
                Ok(session)
            }
            answer => Ok(answer?),
        }
    }

    fn list(&self, schedule: &mut Schedule, workloads: &[Workload]) -> Result<(), Error> {
        let state = vec![JobState::Waiting, JobState::Held, JobState::Running];
        let live = all(self.session.jobs(&JobQuery { state, ..JobQuery::default() }))?;
        let hosts = all(self.session.hosts())?;
        schedule.hosts = hosts.into_iter().map(|host| (host.name.clone(), host)).collect();
        schedule.outages = all(self.session.outages())?;
        schedule.outages.retain(|outage| outage.state == OutageState::Active);

        let annotated = workloads.iter().filter_map(Workload::annotated_id).map(key_of);
        let keys: HashSet<_> = workloads.iter().map(|one| &*one.key).chain(annotated).collect();
        let is_needed = |id: &str| keys.contains(key_of(id));
        // A job that is over never changes, so it need not be looked up again.
        let mut ended = schedule.take_jobs();
        ended.retain(|job| job.is_over() && job.id.as_deref().is_some_and(is_needed));
        ended.into_iter().chain(live).for_each(|job| schedule.insert(job));
        schedule.refusals.retain(|id, _| is_needed(id));
        schedule.refusals.values_mut().for_each(|refusal| refusal.is_outdated = true);
        Ok(())
    }

    fn look_up(&self, schedule: &mut Schedule, id: &str) -> Result<(), Error> {
        if schedule.job(id).is_none()
            && let Some(job) = self.session.job_by_id(id)?
        {
            schedule.insert(job.into_inner());
        }
        Ok(())
    }

    pub fn change_hosts(&self, change: &HostChange) -> Result<(), Error> {
        let drop_host = |name| {
            let patch = SessionPatch { drop_hosts: Some(vec![name]), ..SessionPatch::default() };
            self.session.change(&patch).map(drop)
        };
        match change {
            HostChange::Set(hosts) => {
                let patch = SessionPatch { add_hosts: Some(hosts.clone()), ..Default::default() };
                self.session.change(&patch)?;
            }
            HostChange::Drain(outage, _) => drop(self.session.add_outage(outage)?),
            HostChange::Resume(outage, _) => self.session.remove_outage(*outage)?,
            HostChange::Drop(name) => drop_host(name.clone())?,
            HostChange::Lose(name) => match drop_host(name.clone()) {
                Err(error) if error.code() == Some(ProblemCode::JobsInTheWay) => {
                    // Force alone would also fail the waiting jobs that have no other room.
                    let reason = Some(HostChange::reason("the node was deleted"));
                    let outage = OutageRequest { reason, ..OutageRequest::of_host(name) };
                    self.session
                        .add_outage(&OutageRequest { drain: Some(true), ..outage.clone() })?;
                    self.session.add_outage(&OutageRequest { force: Some(true), ..outage })?;
                    drop_host(name.clone())?;
                }
                answer => answer?,
            },
        }
        tracing::info!("{change}");
        Ok(())
    }

    pub fn end(&self, ending: &Ending) -> Result<(), Error> {
        let job = match ending {
            Ending::Finish(job, report) => self.session.finish_job(*job, report),
            Ending::Fail(job, report) => self.session.fail_job(*job, report),
            Ending::Cancel(job, report, _) => self.session.cancel_job(*job, report),
        }?;
        tracing::info!(id = job.id.as_deref(), "job {} is {}", job.index, job.state);
        Ok(())
    }

    /// Submits jobs, and notes in the schedule what the next listing would not show.
    pub fn submit(&self, schedule: &mut Schedule, requests: &[JobRequest]) -> Result<(), Error> {
        let results = match self.session.submit_jobs(requests) {
            // The pods should hear of a refusal of the whole batch too, as for a token's role.
            Err(error) if !error.is_transient() && error.problem().is_some() => {
                let problem = error.problem().cloned();
                vec![BatchResult { problem, ..BatchResult::default() }; requests.len()]
            }
            answer => answer?,
        };
        for (request, result) in requests.iter().zip(results) {
            let Some(id) = &request.id else { continue };
            schedule.refusals.remove(id);
            match result.problem {
                None if result.status == 201 => {}
                Some(problem) if problem.code != ProblemCode::IdReused => {
                    schedule.refusals.insert(id.clone(), Refusal::new(request, problem.detail));
                }
                // The job was submitted before, and may have ended before its pods were told of it.
                _ => self.look_up(schedule, id)?,
            }
        }
        Ok(())
    }
}

fn all<T: k8s_openapi::serde::de::DeserializeOwned>(list: List<T>) -> Result<Vec<T>, Error> {
    list.map(|entry| Ok(entry?.into_inner())).collect()
}
