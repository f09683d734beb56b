//! A launcher's lease, which says that it is there and keeps a second launcher away.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use packline_api::{LeaseRequest, LeaseView, ProblemCode};
use packline_remote::{Error, Mesh, Result};

use crate::assignment::REQUEST_TIMEOUT;
use crate::claim::random_key;
use crate::process_id::{Liveness, ProcessName};

/// The longest pause after a heartbeat that got no answer.
const RETRY_PAUSE: Duration = Duration::from_millis(500);
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(1);

/// A lease that a thread keeps with heartbeats. It is released when it is dropped.
pub struct Lease {
    pub key: String,
    /// A message makes the thread send a heartbeat, and dropping the sender stops it.
    renewer: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Lease {
    /// Takes the lease, at once if its holder is a dead process of this machine. `on_lost` is called
    /// if the lease cannot be kept. Returns `None` for a server of version 0.2.0.
    pub fn take(
        mesh: &Mesh,
        host: Option<&str>,
        needs_command: bool,
        on_lost: impl FnOnce(Error) + Send + 'static,
    ) -> Result<Option<Self>> {
        let (key, this) = (random_key()?, ProcessName::this());
        let request = LeaseRequest {
            host: host.map(Into::into),
            process: this.to_string().into(),
            needs_command,
            ..LeaseRequest::default()
        };
        let mut answer = mesh.client().keep_lease(&key, &request);
        if let Some(holder) = answer.as_ref().err().and_then(holder_in)
            && this.look_for(holder) == Liveness::Dead
        {
            let takeover = LeaseRequest { replaces: Some(holder.into()), ..request.clone() };
            answer = mesh.client().keep_lease(&key, &takeover);
        }
        let renewer = Renewer { mesh: mesh.clone().without_retries(), key: key.clone(), request };
        let interval = match answer {
            Ok(lease) => heartbeat_interval(&lease),
            Err(error) if error.code() == Some(ProblemCode::NoRoute) => return Ok(None),
            Err(error) => return Err(renewer.explain(error, "stop it first")),
        };
        let (wake, woken) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || {
            let has_waited =
                |pause| woken.recv_timeout(pause) != Err(RecvTimeoutError::Disconnected);
            match renewer.keep(interval, has_waited) {
                Ok(()) => renewer.release(),
                Err(error) => on_lost(error),
            }
        })?;
        Ok(Some(Self { key, renewer: Some((wake, thread)) }))
    }

    /// Sends the next heartbeat now.
    pub fn renew(&self) {
        if let Some((wake, _)) = &self.renewer {
            let _ = wake.send(());
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((wake, thread)) = self.renewer.take() {
            drop(wake);
            drop(thread.join());
        }
    }
}

struct Renewer {
    mesh: Mesh,
    key: String,
    request: LeaseRequest,
}

impl Renewer {
    /// Sends heartbeats until `has_waited` returns false or the server refuses one.
    fn keep(&self, mut interval: Duration, has_waited: impl Fn(Duration) -> bool) -> Result<()> {
        let mut pause = interval;
        while has_waited(pause) {
            // A dead connection must not cost so many heartbeats that the host goes down.
            let mesh =
                self.mesh.clone().with_timeout(interval.clamp(SHORTEST_TIMEOUT, REQUEST_TIMEOUT));
            pause = match mesh.client().keep_lease(&self.key, &self.request) {
                Ok(lease) => {
                    interval = heartbeat_interval(&lease);
                    interval
                }
                Err(error) if error.is_transient() => interval.min(RETRY_PAUSE),
                Err(error) => return Err(self.explain_loss(error)),
            };
        }
        Ok(())
    }

    /// If the release fails, the lease ends by itself.
    fn release(&self) {
        drop(self.mesh.clone().with_timeout(SHORTEST_TIMEOUT).client().release_lease(&self.key));
    }

    fn explain_loss(&self, error: packline_client::Error) -> Error {
        let hosts = match self.mesh.current_session() {
            Err(deleted) if deleted.is_not_found() => return deleted,
            session => session.ok().and_then(|session| session.settings.hosts),
        };
        match (&self.request.host, hosts) {
            (Some(name), Some(hosts)) if hosts.iter().all(|host| host.name != *name) => {
                let session = &self.mesh.snapshot.id;
                Error::NotFound(format!("host {name} has been dropped from session {session:?}"))
            }
            _ => self.explain(error, "this launcher stops, and its work goes on"),
        }
    }

    fn explain(&self, error: packline_client::Error, consequence: &str) -> Error {
        let Some(holder) = holder_in(&error) else {
            return Error::Failed(Error::from(error).to_string());
        };
        let holder =
            ProcessName::parse(holder).map_or(format!("{holder:?}"), |name| name.describe());
        let host = self.request.host.as_ref().map(|host| format!("host {host} of "));
        Error::Failed(format!(
            "another launcher serves {}session {:?} ({holder}): {consequence}",
            host.unwrap_or_default(),
            self.mesh.snapshot.id
        ))
    }
}

/// Returns the process that holds the lease, if that is why a request was refused.
fn holder_in(error: &packline_client::Error) -> Option<&str> {
    error.problem()?.process.as_deref().filter(|_| error.code() == Some(ProblemCode::LeaseHeld))
}

fn heartbeat_interval(lease: &LeaseView) -> Duration {
    Duration::try_from_secs_f64(lease.heartbeat.to_float()).unwrap_or_default().max(SHORTEST_PAUSE)
}
