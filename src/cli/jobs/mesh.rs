//! A mesh session on a server.

use std::convert::Infallible;
use std::str::FromStr;
use std::time::Duration;

use packline_api::exact::Decimal;
use packline_api::{ClockKind, JobView, Kind, Open};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::describe::reworded;
use super::times::Times;
use crate::cli::Failure;
use crate::cli::client::{Cause, Client, Error, spread};
use crate::cli::connection::{SessionArgs, session_path};
use crate::cli::console::printable;
use crate::cli::received::Received;

pub type Job = Received<JobView>;

/// The value of the filter `state` for the jobs that are not over.
pub const LIVE_STATES: &str = "waiting,held,running";

const POLL_OF_AN_UNKNOWN_STATE: Duration = Duration::from_millis(500);

/// Tells a job from one with the same index in a session that was made again, or restored.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct JobKey {
    pub index: u64,
    submitted: Decimal,
}

impl JobKey {
    pub fn of(job: &JobView) -> Self {
        Self { index: job.index, submitted: job.submitted }
    }
}

/// A job as a user names it.
#[derive(Clone)]
pub struct JobName(pub String);

impl FromStr for JobName {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self(text.to_owned()))
    }
}

#[derive(Clone)]
pub struct Mesh {
    pub client: Client,
    pub path: String,
    /// As it was when the command began.
    pub session: Session,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Session {
    pub id: String,
    pub container: Vec<u32>,
    pub clock: Open<ClockKind>,
    pub created_at: String,
    pub last_event: u64,
    pub stats: Stats,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Stats {
    pub now: Decimal,
    pub waiting: u64,
    pub held: u64,
    pub running: u64,
    pub busy: u64,
}

#[derive(Deserialize)]
pub struct AnySession {
    pub id: String,
    pub kind: Open<Kind>,
    pub container: Vec<Decimal>,
}

impl Session {
    pub fn of(session: &Received<AnySession>) -> Result<Self, Failure> {
        let AnySession { id, kind, .. } = &**session;
        if *kind != Kind::Mesh {
            let message = format!("session {id:?} is of the kind {kind}: name one that is a mesh");
            return Err(Failure::Usage(printable(&message)));
        }
        serde_json::from_str(session.json()).map_err(|error| {
            Failure::failed(format!("cannot read session {id:?} ({error}): upgrade the server"))
        })
    }

    /// A clock that this program does not know is not assumed to count Unix seconds.
    pub fn clock_kind(&self) -> ClockKind {
        self.clock.known().unwrap_or(ClockKind::Manual)
    }

    pub fn times(&self) -> Times {
        Times::new(self.clock_kind(), self.stats.now.to_float())
    }
}

impl Mesh {
    pub fn open(args: &SessionArgs) -> Result<Self, Failure> {
        let (client, path) = (args.server.client()?, session_path(args.session.as_deref())?);
        let session = client.get(&path).map_err(|error| {
            if !error.is_not_found() {
                return error.into();
            }
            Failure::failed(format!(
                "there is no session {:?} that you may see: `packline session list` shows those \
                 that there are, and `packline session create` makes one",
                args.session.as_deref().unwrap_or_default()
            ))
        })?;
        Ok(Self { session: Session::of(&session)?, client, path })
    }

    /// For a caller that tries again by itself, and must soon notice a connection that is dead.
    pub fn without_retries(mut self) -> Self {
        self.client.retry_for = Duration::ZERO;
        self.client.timeout = Duration::from_secs(20);
        self
    }

    /// A refusal, with the times and the jobs in it as `queue` shows them.
    pub fn explain(&self, error: Error) -> Failure {
        if error.parts.is_empty() {
            return error.into();
        }
        Error { message: reworded(&error.parts, &self.session.times()), ..error }.into()
    }

    /// The session as it is now.
    pub fn reread(&self) -> Result<Session, Error> {
        let session: Received<AnySession> = self.client.get(&self.path)?;
        let same = Session::of(&session).ok().filter(|it| it.created_at == self.session.created_at);
        same.ok_or_else(|| not_found(format!("session {:?} has been replaced", self.session.id)))
    }

    /// Posts to a route under the session's.
    pub fn post<T: DeserializeOwned>(
        &self,
        route: &str,
        body: &impl Serialize,
    ) -> Result<T, Failure> {
        self.client.post(&format!("{}/{route}", self.path), body).map_err(|it| self.explain(it))
    }

    pub fn jobs(&self, filters: &[(&str, String)]) -> Result<Vec<Job>, Error> {
        self.client.list(&format!("{}/jobs", self.path), filters)
    }

    pub fn job_path(&self, index: u64) -> String {
        format!("{}/jobs/{index}", self.path)
    }

    pub fn job(&self, index: u64) -> Result<Job, Error> {
        self.client.get(&self.job_path(index))
    }

    /// `#7` is an index. So is `7` unless a job has that id, since a shell takes `#` for a comment.
    pub fn find(&self, JobName(name): &JobName) -> Result<Job, Error> {
        if let Some(index) = name.strip_prefix('#').and_then(|digits| digits.parse().ok()) {
            return self.job(index);
        }
        match (self.jobs(&[("id", name.clone())])?.pop(), name.parse()) {
            (Some(job), _) => Ok(job),
            (None, Ok(index)) => self.job(index),
            (None, Err(_)) => Err(not_found(format!(
                "there is no job {name:?} in session {:?}: `packline queue --all` lists its jobs",
                self.session.id
            ))),
        }
    }

    /// A name that is no job's may be a list with commas, as Slurm takes them.
    pub fn find_all(&self, names: &[JobName]) -> Result<Vec<Job>, Error> {
        let mut jobs = Vec::new();
        for name in names {
            match self.find(name) {
                Err(error) if error.is_not_found() && name.0.contains(',') => {
                    for part in name.0.split(',') {
                        jobs.push(self.find(&JobName(part.into()))?);
                    }
                }
                found => jobs.push(found?),
            }
        }
        Ok(jobs)
    }

    /// The job once it has started, if it was queued, or else once it is over; or as it stands
    /// after `timeout`. No request waits for the end of an unknown state, so that is polled.
    pub fn next_state(&self, job: &JobView, timeout: Duration) -> Result<Job, Error> {
        if job.state.known().is_none() {
            std::thread::sleep(timeout.min(POLL_OF_AN_UNKNOWN_STATE));
            return self.same_job(JobKey::of(job), "");
        }
        let wait = if job.is_queued() { "started" } else { "ended" };
        let query = format!("?wait={wait}&timeout={:.3}", timeout.as_secs_f64());
        self.same_job(JobKey::of(job), &query)
    }

    pub fn same_job(&self, key: JobKey, query: &str) -> Result<Job, Error> {
        let job: Job = self.client.get(&(self.job_path(key.index) + query))?;
        if JobKey::of(&job) != key {
            return Err(not_found(format!("job #{} has been replaced by another", key.index)));
        }
        Ok(job)
    }
}

fn not_found(message: String) -> Error {
    Error::new(Cause::Refused(404), message)
}

/// Tries for as long as the server is away, and tells when it goes and when it is back.
pub fn ride_out<T>(
    tell: impl Fn(String),
    mut attempt: impl FnMut() -> Result<T, Error>,
) -> Result<T, Error> {
    let mut was_away = false;
    loop {
        match attempt() {
            Err(Error { cause: Cause::Unavailable { retry_after, .. }, message, .. }) => {
                if !std::mem::replace(&mut was_away, true) {
                    tell(format!("{message}; still trying"));
                }
                std::thread::sleep(spread(retry_after.max(Duration::from_millis(400))));
            }
            outcome => {
                if was_away {
                    tell("the server is back".into());
                }
                return outcome;
            }
        }
    }
}
