//! Follows one job on the server, until it is over.

use std::time::{Duration, Instant};

use packline_remote::{Job, JobKey, Mesh, MeshSnapshot, Result, retry_while_unavailable};

use super::deadlines::{Deadlines, ServerClock};

/// The server answers a long poll at once when the job starts or ends. Any other change, such as a
/// new promised start or a new end, is noticed within this time.
const LONGEST_POLL: Duration = Duration::from_secs(5);
const SHORTEST_POLL: Duration = Duration::from_millis(100);

/// A job as the server last showed it, with the server's clock and the job's deadlines.
#[derive(Clone)]
pub struct JobStatus {
    pub job: Job,
    pub clock: ServerClock,
    pub deadlines: Deadlines,
}

impl JobStatus {
    fn new(mesh: &Mesh, job: Job, grace: Option<Duration>, earlier: Option<&Self>) -> Result<Self> {
        let session = MeshSnapshot::of(&mesh.current_session()?)?;
        let seconds = session.now().to_float();
        let clock = ServerClock { kind: session.clock_kind(), seconds, read_at: Instant::now() };
        let clock = earlier.map_or(clock, |earlier| earlier.clock.updated(clock));
        // In a state that this version does not know, a job may show no end. The earlier deadlines
        // are then kept.
        let earlier_to_keep = earlier.filter(|_| job.state.known().is_none() && job.end.is_none());
        let deadlines = earlier_to_keep
            .map_or_else(|| Deadlines::new(&job, &clock, grace), |earlier| earlier.deadlines);
        Ok(Self { job, clock, deadlines })
    }

    /// Whether a command that has started may go on. An unknown state is no reason to stop it
    /// early.
    pub fn lets_command_run(&self) -> bool {
        !self.job.is_queued() && !self.job.is_over()
    }

    /// Returns the timeout of the next poll. Polls become shorter before TERM and KILL, so that a
    /// late extension is still noticed.
    fn poll_timeout(&self) -> Duration {
        let Deadlines { term, kill, .. } = self.deadlines;
        let time_until = |instant: Option<Instant>| instant?.checked_duration_since(Instant::now());
        let next = time_until(term).or(time_until(kill)).filter(|_| self.lets_command_run());
        next.map_or(LONGEST_POLL, |next| (next / 2).clamp(SHORTEST_POLL, LONGEST_POLL))
    }
}

/// Calls `on_status` each time the job is read, until the job is over. Transient errors are
/// retried, and `notify` is told about them.
pub fn follow(
    mesh: &Mesh,
    job: JobKey,
    grace: Option<Duration>,
    notify: impl Fn(String),
    on_status: impl Fn(JobStatus),
) -> Result<()> {
    let mut latest = retry_while_unavailable(&notify, || {
        JobStatus::new(mesh, mesh.job_by_key(job)?, grace, None)
    })?;
    on_status(latest.clone());
    while !latest.job.is_over() {
        latest = retry_while_unavailable(&notify, || {
            JobStatus::new(
                mesh,
                mesh.wait_for_next_state(&latest.job, latest.poll_timeout())?,
                grace,
                Some(&latest),
            )
        })?;
        on_status(latest.clone());
    }
    Ok(())
}
