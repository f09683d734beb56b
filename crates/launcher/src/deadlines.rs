//! When a job's command gets TERM, and when it gets KILL.
//!
//! | cause | TERM | KILL |
//! |---|---|---|
//! | the job's end | one grace period before the end | up to 1 s before the end, so that the failure can still be reported |
//! | an eviction | at the notice | 0.2 s before `evict_at` |
//! | a cancel, a forced outage, Ctrl-C, TERM | at once | after the grace, or by the job's end |
//! | the command exits, and leaves processes behind | at once | the same; the command's exit code still counts |
//!
//! The grace period is a tenth of the job's duration, kept between 1 and 10 s, and never over a
//! quarter of the duration. `--grace` sets another, up to half the duration. Work that got TERM has
//! not finished, whatever it exits with, and the job's `message` says why it was stopped.
//!
//! An extension moves TERM and KILL if it comes at least 0.1 s before them. An end that an outage
//! brings forward is seen within 5 s. Under a manual clock, TERM comes when the job is over. A job
//! that overruns keeps all of its own time. It is stopped as at any time limit if it has no room to
//! overrun, or once it reaches the session's `max_duration` or its own deadline.

use std::time::{Duration, Instant};

use packline_api::{ClockKind, Decimal, JobView};
use packline_remote::times::TimeFormat;

/// After this long, a reading of the server's clock is replaced by the next one, even if the next
/// one lags further behind the server.
const MAX_READING_AGE: Duration = Duration::from_secs(30);
/// How many seconds before its eviction a command gets KILL. No report has to follow, so the command
/// gets nearly all of its notice.
const KILL_BEFORE_EVICTION: f64 = 0.2;
/// The server's times are whole milliseconds, so seconds that differ by less than this are equal.
pub const HALF_A_MILLISECOND: f64 = 0.0005;

/// A reading of the server's clock. Later times are computed from it with this machine's monotonic
/// clock, so this machine's time of day need not be right.
#[derive(Clone, Copy)]
pub struct ServerClock {
    pub kind: ClockKind,
    pub seconds: f64,
    pub read_at: Instant,
}

impl ServerClock {
    pub fn now(&self) -> f64 {
        match self.kind {
            ClockKind::Wall => self.seconds + self.read_at.elapsed().as_secs_f64(),
            _ => self.seconds,
        }
    }

    pub fn time_format(&self) -> TimeFormat {
        TimeFormat::new(self.kind, self.now())
    }

    /// Returns the more accurate of two readings. A reading lags by as long as the server's answer
    /// took to arrive, so the reading that is further ahead is more accurate. An old reading is
    /// dropped anyway, since the server's clock may have been set back.
    pub fn updated(self, new: Self) -> Self {
        let age = new.read_at.saturating_duration_since(self.read_at);
        let is_ahead = self.seconds + age.as_secs_f64() > new.seconds;
        if self.kind == ClockKind::Wall && is_ahead && age < MAX_READING_AGE { self } else { new }
    }

    /// Converts a time on the server's clock to an instant on this machine. Returns `None` for a
    /// manual clock, which moves at unknown times.
    fn instant_of(&self, seconds: f64) -> Option<Instant> {
        let ahead = Duration::try_from_secs_f64((seconds - self.seconds).max(0.0)).ok()?;
        self.read_at.checked_add(ahead).filter(|_| self.kind == ClockKind::Wall)
    }
}

/// The moments at which a job's command gets TERM and KILL, and at which the job ends.
#[derive(Clone, Copy)]
pub struct Deadlines {
    /// The time from TERM to KILL if the command is stopped for any reason except its time limit.
    pub grace: Duration,
    pub term: Option<Instant>,
    pub kill: Option<Instant>,
    pub end: Option<Instant>,
}

impl Deadlines {
    pub fn new(job: &JobView, clock: &ServerClock, grace: Option<Duration>) -> Self {
        let (grace, kill_lead) =
            lead_times(job.duration.to_float(), grace.map(|grace| grace.as_secs_f64()));
        let before = |time: Option<Decimal>, lead: f64| clock.instant_of(time?.to_float() - lead);
        let (end, term_lead) = (last_end(job), grace.max(kill_lead));
        let (term, kill) = match is_being_evicted(job) {
            false => (before(end, term_lead), before(end, kill_lead)),
            true if job.is_borrowing() => (Some(clock.read_at), before(end, KILL_BEFORE_EVICTION)),
            // A notice takes none of a job's own time away.
            true => (before(job.end, term_lead), before(end, KILL_BEFORE_EVICTION.min(kill_lead))),
        };
        let grace = Duration::try_from_secs_f64(grace).unwrap_or_default();
        Self { grace, term, kill, end: before(end, 0.0) }
    }
}

/// Whether a notice ends the job's run. A notice for the job's own end only forbids it to overrun, so
/// that job is stopped and reported as any other is.
pub fn is_being_evicted(job: &JobView) -> bool {
    job.evict_at.is_some() && (job.is_borrowing() || job.evict_at != job.end)
}

/// Returns when a running job must have left its processors, as far as is known.
pub fn last_end(job: &JobView) -> Option<Decimal> {
    job.evict_at.or(job.overrun_until).or(job.end)
}

pub fn has_passed(instant: Option<Instant>) -> bool {
    instant.is_some_and(|instant| instant <= Instant::now())
}

/// Returns how many seconds before the job's end TERM and KILL are sent. KILL is a little early, so
/// that the report of the failure arrives while the job still runs.
fn lead_times(duration: f64, grace: Option<f64>) -> (f64, f64) {
    let default_grace = (duration / 10.0).clamp(1.0, 10.0).min(duration / 4.0);
    let grace = grace.unwrap_or(default_grace).min(duration / 2.0);
    (grace, (grace / 2.0).clamp(0.5, 1.0).min(duration / 8.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_job_keeps_at_least_half_its_time() {
        assert_eq!(lead_times(7200.0, None), (10.0, 1.0));
        assert_eq!(lead_times(20.0, None), (2.0, 1.0));
        assert_eq!(lead_times(8.0, None), (1.0, 0.5));
        assert_eq!(lead_times(2.0, None), (0.5, 0.25));
        assert_eq!(lead_times(7200.0, Some(300.0)), (300.0, 1.0));
        assert_eq!(lead_times(60.0, Some(300.0)), (30.0, 1.0));
        assert_eq!(lead_times(60.0, Some(0.0)), (0.0, 0.5));
    }

    #[test]
    fn a_slow_answer_does_not_set_the_clock_back() {
        let began = Instant::now();
        let reading = |seconds, after| ServerClock {
            kind: ClockKind::Wall,
            seconds,
            read_at: began + Duration::from_secs(after),
        };
        let first = reading(100.0, 0);
        assert_eq!(first.updated(reading(104.0, 5)).seconds, 100.0);
        assert_eq!(first.updated(reading(106.0, 5)).seconds, 106.0);
        assert_eq!(first.updated(reading(104.0, 60)).seconds, 104.0);
    }
}
