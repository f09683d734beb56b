//! Follows one job on the server, until it is over.

use std::time::{Duration, Instant};

use super::cutoff::{Cutoff, ServerClock};
use crate::cli::client::Error;
use crate::cli::jobs::mesh::{Job, JobKey, Mesh, ride_out};

/// A start and an end are answered at once. A new promise or a new end is seen within this long.
const LONGEST_POLL: Duration = Duration::from_secs(5);
const SHORTEST_POLL: Duration = Duration::from_millis(100);

/// A job as the server showed it.
#[derive(Clone)]
pub struct Reading {
    pub job: Job,
    pub clock: ServerClock,
    pub cutoff: Cutoff,
}

impl Reading {
    fn take(
        mesh: &Mesh,
        job: Job,
        grace: Option<Duration>,
        earlier: Option<&Self>,
    ) -> Result<Self, Error> {
        let session = mesh.reread()?;
        let seconds = session.stats.now.to_float();
        let clock = ServerClock { kind: session.clock_kind(), seconds, read_at: Instant::now() };
        let clock = earlier.map_or(clock, |earlier| earlier.clock.updated(clock));
        // In a state that this program does not know, a job may show no end.
        let last_seen = earlier.filter(|_| job.state.known().is_none() && job.end.is_none());
        let cutoff = last_seen.map_or_else(|| Cutoff::new(&job, &clock, grace), |it| it.cutoff);
        Ok(Self { job, clock, cutoff })
    }

    /// Whether work that has begun may go on. A state that this program does not know is no reason
    /// to stop it before its end.
    pub fn allows_work(&self) -> bool {
        !self.job.is_queued() && !self.job.is_over()
    }

    /// Polls come closer together before TERM and KILL, so that a late extension still counts.
    fn next_poll(&self) -> Duration {
        let Cutoff { term, kill, .. } = self.cutoff;
        let ahead = |instant: Option<Instant>| instant?.checked_duration_since(Instant::now());
        let next = ahead(term).or(ahead(kill)).filter(|_| self.allows_work());
        next.map_or(LONGEST_POLL, |next| (next / 2).clamp(SHORTEST_POLL, LONGEST_POLL))
    }
}

/// Gives `seen` every reading. It fails only for a cause that will not pass.
pub fn follow(
    mesh: &Mesh,
    job: JobKey,
    grace: Option<Duration>,
    tell: impl Fn(String),
    seen: impl Fn(Reading),
) -> Result<(), Error> {
    let mut last = ride_out(&tell, || Reading::take(mesh, mesh.same_job(job, "")?, grace, None))?;
    seen(last.clone());
    while !last.job.is_over() {
        last = ride_out(&tell, || {
            Reading::take(mesh, mesh.next_state(&last.job, last.next_poll())?, grace, Some(&last))
        })?;
        seen(last.clone());
    }
    Ok(())
}
