//! Claims one job on the server, and follows it until it is over.

use std::time::{Duration, Instant};

use packline_api::{Decimal, JobState, ProblemCode};
use packline_remote::{Job, Mesh, MeshSnapshot, Result, retry_while_unavailable};

use super::assignment::{Assignment, LeasedPart, REQUEST_TIMEOUT, Starter};
use super::claim::{Claim, Claimer, PartKey};
use super::deadlines::{Deadlines, HALF_A_MILLISECOND, ServerClock};

/// The server answers a long poll at once when the job starts, gets its notice or ends. Any other
/// change, such as a new promised start or a new end, is noticed within this time.
const LONGEST_POLL: Duration = Duration::from_secs(5);
const SHORTEST_POLL: Duration = Duration::from_millis(100);
/// The polls for the claims of a job's other parts start at this length, and double up to a second.
const FIRST_POLL_FOR_CLAIMS: Duration = Duration::from_millis(10);

/// A job as the server last showed it, with the server's clock and the job's deadlines.
#[derive(Clone)]
pub struct JobStatus {
    pub job: Job,
    pub clock: ServerClock,
    pub deadlines: Deadlines,
    /// This supervisor's claim. There is none before the job runs, or on a server of version 0.2.0.
    pub claim: Option<Claim>,
}

impl JobStatus {
    pub fn part_number(&self) -> u32 {
        self.claim.as_ref().map_or(0, |claim| claim.part.number)
    }

    pub fn lets_command_start(&self) -> bool {
        self.job.state == JobState::Running && (self.claim.is_none() || self.job.begun)
    }

    /// Whether a command that has started may go on. An unknown state is no reason to stop it
    /// early.
    pub fn lets_command_run(&self) -> bool {
        !self.job.is_queued() && !self.is_final()
    }

    /// Whether the job is over, or has been booked again since this supervisor claimed it.
    pub fn is_final(&self) -> bool {
        self.job.is_over() || self.claim.as_ref().is_some_and(|claim| !claim.is_shown_by(&self.job))
    }

    /// Whether the job has had this attempt, and gets or already has another.
    pub fn is_booked_again(&self) -> bool {
        self.is_final() && !self.job.is_over()
    }

    /// Whether the job has its notice for a time before it has run for its whole duration. It then
    /// waits again, whereas a job that overruns expires.
    pub fn is_losing_its_run(&self) -> bool {
        let (job, seconds) = (&self.job, |time: Option<Decimal>| Some(time?.to_float()));
        let run = seconds(job.evict_at).zip(seconds(job.start)).map(|(end, start)| end - start);
        run.is_some_and(|run| run < job.duration.to_float() - HALF_A_MILLISECOND)
    }

    /// Returns the timeout of the next poll. Polls become shorter before TERM and KILL, so that a
    /// late extension is still noticed.
    fn poll_timeout(&self) -> Duration {
        let Deadlines { term, kill, .. } = self.deadlines;
        let time_until = |instant: Option<Instant>| instant?.checked_duration_since(Instant::now());
        let next = time_until(term).or(time_until(kill)).filter(|_| self.lets_command_run());
        // No long poll ends at an eviction, after which the next attempt may start at once.
        let otherwise = if self.job.evict_at.is_some() { SHORTEST_POLL } else { LONGEST_POLL };
        next.map_or(otherwise, |next| (next / 2).clamp(SHORTEST_POLL, LONGEST_POLL))
    }
}

/// Calls `on_status` each time the job is read, until its status is final. A running job is claimed
/// before `on_status` sees it. Transient errors are retried, and `notify` is told about them.
pub fn follow(
    mesh: &Mesh,
    assignment: &Assignment,
    notify: impl Fn(String),
    on_status: impl Fn(JobStatus),
) -> Result<()> {
    let follower = Follower { mesh, assignment, claimer: Claimer::new()? };
    let mut latest = retry_while_unavailable(&notify, || follower.first_status())?;
    let mut poll_for_claims = FIRST_POLL_FOR_CLAIMS;
    loop {
        on_status(latest.clone());
        if latest.is_final() {
            return Ok(());
        }
        let mut timeout = latest.poll_timeout();
        if latest.claim.is_some() && !latest.job.begun {
            timeout = poll_for_claims;
            poll_for_claims = Duration::from_secs(1).min(2 * poll_for_claims);
        }
        latest = retry_while_unavailable(&notify, || {
            follower.status_of(mesh.wait_for_next_state(&latest.job, timeout)?, Some(&latest))
        })?;
    }
}

struct Follower<'a> {
    mesh: &'a Mesh,
    assignment: &'a Assignment,
    claimer: Claimer,
}

impl Follower<'_> {
    fn first_status(&self) -> Result<JobStatus> {
        let Some(LeasedPart { part, lease }) = self.assignment.leased_part() else {
            return self.status_of(self.mesh.job_by_key(self.assignment.job)?, None);
        };
        // Read the clock first, so that a claimed job needs nothing more from the server to start.
        let mesh = self.mesh.clone().with_timeout(REQUEST_TIMEOUT);
        let clock = read_clock(&mesh)?;
        let (job, claim) =
            self.claimer.claim(&mesh, self.assignment.job.index, *part, Some(lease))?;
        let deadlines = Deadlines::new(&job, &clock, self.assignment.grace);
        Ok(JobStatus { job, clock, deadlines, claim: Some(claim) })
    }

    fn status_of(&self, mut job: Job, earlier: Option<&JobStatus>) -> Result<JobStatus> {
        let clock = read_clock(self.mesh)?;
        let clock = earlier.map_or(clock, |earlier| earlier.clock.updated(clock));
        let mut claim = earlier.and_then(|earlier| earlier.claim.clone());
        let has_started = job.state == JobState::Running
            && earlier.is_none_or(|earlier| earlier.job.state != JobState::Running);
        if has_started && claim.is_none() && matches!(self.assignment.starter, Starter::Run { .. })
        {
            (job, claim) = self.claim_own_job(job)?;
        }
        // In a state that this version does not know, a job may show no end. The earlier deadlines
        // are then kept.
        let earlier_to_keep = earlier.filter(|_| job.state.known().is_none() && job.end.is_none());
        let deadlines = earlier_to_keep.map_or_else(
            || Deadlines::new(&job, &clock, self.assignment.grace),
            |earlier| earlier.deadlines,
        );
        Ok(JobStatus { job, clock, deadlines, claim })
    }

    /// Claims the job of `packline run`, unless it has ended meanwhile or the server has no claims.
    fn claim_own_job(&self, job: Job) -> Result<(Job, Option<Claim>)> {
        let part = PartKey::of(&job, 0);
        match self.claimer.claim(self.mesh, job.index, part, None) {
            Ok((job, claim)) => Ok((job, Some(claim))),
            Err(error) if error.code() == Some(ProblemCode::NoRoute) => Ok((job, None)),
            Err(error) if error.refusal_status() == Some(409) => {
                let job = self.mesh.job_by_key(self.assignment.job)?;
                match job.state == JobState::Running {
                    false => Ok((job, None)),
                    // The job was evicted meanwhile, and has started again.
                    true if PartKey::of(&job, 0) != part => self.claim_own_job(job),
                    true => Err(error),
                }
            }
            Err(error) => Err(error),
        }
    }
}

fn read_clock(mesh: &Mesh) -> Result<ServerClock> {
    let session = MeshSnapshot::of(&mesh.current_session()?)?;
    let seconds = session.now().to_float();
    Ok(ServerClock { kind: session.clock_kind(), seconds, read_at: Instant::now() })
}
