//! A mesh session on a server, in which a command finds, submits and follows jobs.

use std::time::Duration;

use packline_api::{
    ClockKind, Decimal, JobQuery, JobRequest, JobView, Kind, Open, SessionView, WaitUntil,
};
use packline_client::{Client, SessionClient};
use serde::{Deserialize, Serialize};

use crate::Job;
use crate::connection::Connection;
use crate::describe::localized_detail;
use crate::error::{Error, Result};
use crate::text::printable;
use crate::times::TimeFormat;

/// How often a job is read while it is in a state that this version does not know.
const UNKNOWN_STATE_POLL_INTERVAL: Duration = Duration::from_millis(500);
/// The request timeout for a caller that does its own retries. It is short, so that a dead
/// connection is soon noticed.
const SHORT_TIMEOUT: Duration = Duration::from_secs(20);

/// Identifies a job. The index alone does not, because a session that is created again or restored
/// can give the same index to another job.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct JobKey {
    pub index: u64,
    submitted: Decimal,
}

impl JobKey {
    pub fn of(job: &JobView) -> Self {
        Self { index: job.index, submitted: job.submitted }
    }

    /// Returns `job` if it is the job with this key.
    fn check(self, job: Job) -> Result<Job> {
        if Self::of(&job) != self {
            return Err(Error::NotFound(format!(
                "job #{} has been replaced by another",
                self.index
            )));
        }
        Ok(job)
    }
}

/// A mesh's identity and size, and the time on its clock when it was read.
///
/// A supervisor gets the snapshot as JSON, perhaps from an earlier release, so the fields must not
/// change.
#[derive(Clone, Serialize, Deserialize)]
pub struct MeshSnapshot {
    pub id: String,
    pub container: Vec<u32>,
    pub clock: Open<ClockKind>,
    pub created_at: String,
    #[serde(rename = "stats")]
    time: ClockTime,
}

#[derive(Clone, Serialize, Deserialize)]
struct ClockTime {
    now: Decimal,
}

impl MeshSnapshot {
    /// Fails if the session is not a mesh.
    pub fn of(session: &SessionView) -> Result<Self> {
        let (id, settings, kind) = (&session.id, &session.settings, &session.settings.kind);
        if *kind != Kind::Mesh {
            let message = format!("session {id:?} is of the kind {kind}: name one that is a mesh");
            return Err(Error::Usage(printable(&message)));
        }
        let sides = settings.container.iter().map(|side| side.whole()?.try_into().ok()).collect();
        let (Some(container), Some(clock), Some(stats)) =
            (sides, settings.clock.clone(), session.stats.mesh())
        else {
            return Err(Error::Failed(format!(
                "cannot read session {id:?} (its sides, clock or stats are missing): upgrade the server"
            )));
        };
        let (created_at, time) = (session.created_at.clone(), ClockTime { now: stats.now });
        Ok(Self { id: id.to_string(), container, clock, created_at, time })
    }

    /// Returns the time on the mesh's clock when the snapshot was taken.
    pub fn now(&self) -> Decimal {
        self.time.now
    }

    /// Treats an unknown clock as manual, since it may not count Unix seconds.
    pub fn clock_kind(&self) -> ClockKind {
        self.clock.known().unwrap_or(ClockKind::Manual)
    }

    pub fn time_format(&self) -> TimeFormat {
        TimeFormat::new(self.clock_kind(), self.now().to_float())
    }
}

#[derive(Clone)]
pub struct Mesh {
    pub connection: Connection,
    /// The client of the whole server.
    pub server: Client,
    /// The session as it was when the command began.
    pub snapshot: MeshSnapshot,
}

impl Mesh {
    /// Reads the session with this id, which must be a mesh. `server` is the client of `connection`.
    pub fn open(connection: Connection, server: Client, id: &str) -> Result<Self> {
        let session = server.session(id).get().map_err(|error| {
            if !error.is_not_found() {
                return error.into();
            }
            Error::Failed(format!(
                "there is no session {id:?} that you may see: `packline session list` shows those \
                 that there are, and `packline session create` makes one"
            ))
        })?;
        Ok(Self { connection, server, snapshot: MeshSnapshot::of(&session)? })
    }

    pub fn client(&self) -> SessionClient {
        self.server.session(&self.snapshot.id)
    }

    /// Turns off the client's retries and shortens its timeout, for a caller that does its own
    /// retries.
    pub fn without_retries(self) -> Self {
        Self {
            server: self.server.with_retry_for(Duration::ZERO).with_timeout(SHORT_TIMEOUT),
            ..self
        }
    }

    /// Sets the longest that one attempt of a request may take.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { server: self.server.with_timeout(timeout), ..self }
    }

    /// Rewrites the times and the jobs in a refusal as `packline queue` shows them.
    pub fn reword_refusal(&self, error: impl Into<Error>) -> Error {
        let error = error.into();
        if error.detail_parts().is_empty() {
            return error;
        }
        let message = localized_detail(error.detail_parts(), &self.snapshot.time_format());
        if error.is_usage() { Error::Usage(message) } else { Error::Failed(message) }
    }

    /// Reads the session again. Fails if another session has taken its id.
    pub fn current_session(&self) -> Result<SessionView> {
        let session = self.client().get()?.into_inner();
        if MeshSnapshot::of(&session).is_ok_and(|mesh| mesh.created_at == self.snapshot.created_at)
        {
            return Ok(session);
        }
        Err(Error::NotFound(format!("session {:?} has been replaced", self.snapshot.id)))
    }

    pub fn jobs(&self, query: &JobQuery) -> Result<Vec<Job>> {
        Ok(self.client().jobs(query).collect::<Result<_, _>>()?)
    }

    /// Finds the job that a user names by its id or its index. `#7` is an index. Because a shell
    /// takes `#` for a comment, a bare `7` is an index too, unless a job has the id `7`.
    pub fn find_job(&self, name: &str) -> Result<Job> {
        let client = self.client();
        if let Some(index) = name.strip_prefix('#').and_then(|digits| digits.parse().ok()) {
            return Ok(client.job(index)?);
        }
        match (client.job_by_id(name)?, name.parse()) {
            (Some(job), _) => Ok(job),
            (None, Ok(index)) => Ok(client.job(index)?),
            (None, Err(_)) => Err(Error::NotFound(format!(
                "there is no job {name:?} in session {:?}: `packline queue --all` lists its jobs",
                self.snapshot.id
            ))),
        }
    }

    /// Finds the named jobs. A name that matches no job is tried as a list with commas, as in Slurm.
    pub fn find_jobs(&self, names: &[String]) -> Result<Vec<Job>> {
        let mut jobs = Vec::new();
        for name in names {
            match self.find_job(name) {
                Err(error) if error.is_not_found() && name.contains(',') => {
                    for part in name.split(',') {
                        jobs.push(self.find_job(part)?);
                    }
                }
                found => jobs.push(found?),
            }
        }
        Ok(jobs)
    }

    /// Reads a job. Fails if another job has taken its index.
    pub fn job_by_key(&self, key: JobKey) -> Result<Job> {
        key.check(self.client().job(key.index)?)
    }

    /// Waits until a queued job has started, until a job that can be evicted has its notice, or until
    /// the job is over, and returns the job. After `timeout` it returns the job as it is.
    pub fn wait_for_next_state(&self, job: &JobView, timeout: Duration) -> Result<Job> {
        // The server cannot be asked to wait for the end of an unknown state, so poll instead.
        if job.state.known().is_none() {
            std::thread::sleep(timeout.min(UNKNOWN_STATE_POLL_INTERVAL));
            return self.job_by_key(JobKey::of(job));
        }
        let until = match job.evict_at {
            _ if job.is_queued() => WaitUntil::Started,
            None if job.is_borrowing() || job.overrun_until.is_some() => WaitUntil::Evicting,
            _ => WaitUntil::Ended,
        };
        JobKey::of(job).check(self.client().wait_for_job(job.index, until, timeout)?)
    }

    /// Submits a job that has an id. If the job was submitted before, returns the job as it is now.
    pub fn submit(&self, request: &JobRequest) -> Result<Job> {
        let (client, id) = (self.client(), request.id.as_deref().unwrap_or_default());
        let is_id_taken = || client.job_by_id(id).is_ok_and(|job| job.is_some());
        match client.submit_job(request).map_err(Error::from) {
            Ok(job) if job.is_new() => Ok(job),
            Ok(first_answer) => Ok(client.job(first_answer.index).unwrap_or(first_answer)),
            Err(error) if error.is_transient() => {
                Err(Error::Failed(format!("{error}; {}", unanswered_submit_advice(request))))
            }
            Err(error) if error.refusal_status() == Some(422) && is_id_taken() => {
                Err(Error::Usage(format!(
                    "an earlier job has the id {id:?}: choose another --id, or leave it out"
                )))
            }
            Err(error) => Err(self.reword_refusal(error)),
        }
    }
}

/// Returns the advice for a user whose submit got no answer.
pub fn unanswered_submit_advice(request: &JobRequest) -> String {
    let id = request.id.as_deref().unwrap_or_default();
    format!("the job may have been booked, so look for {id:?} in `packline queue`")
}
