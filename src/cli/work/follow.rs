//! Follows one job on the server, until it is over.

use std::time::{Duration, Instant};

use super::cutoff::{Cutoff, ServerClock};
use crate::cli::client::Error;
use crate::cli::jobs::mesh::{Job, JobKey, Mesh, is_over, ride_out};
use crate::wire::JobState;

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
        earlier: Option<ServerClock>,
    ) -> Result<Self, Error> {
        let session = mesh.reread()?;
        let seconds = session.stats.now.to_float();
        let clock = ServerClock { kind: session.clock, seconds, read_at: Instant::now() };
        let clock = earlier.map_or(clock, |earlier| earlier.updated(clock));
        Ok(Self { cutoff: Cutoff::new(&job, &clock, grace), job, clock })
    }

    /// Polls come closer together before TERM and KILL, so that a late extension still counts.
    fn next_poll(&self) -> Duration {
        let Cutoff { term, kill, .. } = self.cutoff;
        let ahead = |instant: Option<Instant>| instant?.checked_duration_since(Instant::now());
        let next = ahead(term).or(ahead(kill)).filter(|_| self.job.state == JobState::Running);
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
    while !is_over(&last.job) {
        last = ride_out(&tell, || {
            Reading::take(
                mesh,
                mesh.next_state(&last.job, last.next_poll())?,
                grace,
                Some(last.clock),
            )
        })?;
        seen(last.clone());
    }
    Ok(())
}
