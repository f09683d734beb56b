//! When a job's work is told to stop, and when it is killed.

use std::time::{Duration, Instant};

use packline_api::{ClockKind, JobView};

const MAX_AGE: Duration = Duration::from_secs(30);

/// The server's clock, carried forward by this machine's monotonic one. This machine's time of day
/// plays no part, so it may be wrong.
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

    /// A reading is behind by as long as its answer took, so of two the one that is ahead is the
    /// better. An old one is dropped all the same, since the server's clock may have been set back.
    pub fn updated(self, new: Self) -> Self {
        let age = new.read_at.saturating_duration_since(self.read_at);
        let is_ahead = self.seconds + age.as_secs_f64() > new.seconds;
        if self.kind == ClockKind::Wall && is_ahead && age < MAX_AGE { self } else { new }
    }

    /// None on a manual clock, of which nobody knows when it will move.
    fn instant(&self, seconds: f64) -> Option<Instant> {
        let ahead = Duration::try_from_secs_f64((seconds - self.seconds).max(0.0)).ok()?;
        self.read_at.checked_add(ahead).filter(|_| self.kind == ClockKind::Wall)
    }
}

#[derive(Clone, Copy)]
pub struct Cutoff {
    /// How long the work has after TERM, when something other than the time stops it.
    pub grace: Duration,
    pub term: Option<Instant>,
    pub kill: Option<Instant>,
    pub end: Option<Instant>,
}

impl Cutoff {
    pub fn new(job: &JobView, clock: &ServerClock, grace: Option<Duration>) -> Self {
        let (grace, margin) = leads(job.duration.to_float(), grace.map(|it| it.as_secs_f64()));
        let before_end = |lead: f64| clock.instant(job.end?.to_float() - lead);
        Self {
            grace: Duration::try_from_secs_f64(grace).unwrap_or_default(),
            term: before_end(grace.max(margin)),
            kill: before_end(margin),
            end: before_end(0.0),
        }
    }
}

pub fn has_passed(instant: Option<Instant>) -> bool {
    instant.is_some_and(|instant| instant <= Instant::now())
}

/// How many seconds before the end TERM and KILL are sent. KILL is a little early so that the
/// report of the failure arrives while the job still runs.
fn leads(duration: f64, grace: Option<f64>) -> (f64, f64) {
    let usual = (duration / 10.0).clamp(1.0, 10.0).min(duration / 4.0);
    let grace = grace.unwrap_or(usual).min(duration / 2.0);
    (grace, (grace / 2.0).clamp(0.5, 1.0).min(duration / 8.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_job_keeps_at_least_half_its_time() {
        assert_eq!(leads(7200.0, None), (10.0, 1.0));
        assert_eq!(leads(20.0, None), (2.0, 1.0));
        assert_eq!(leads(8.0, None), (1.0, 0.5));
        assert_eq!(leads(2.0, None), (0.5, 0.25));
        assert_eq!(leads(7200.0, Some(300.0)), (300.0, 1.0));
        assert_eq!(leads(60.0, Some(300.0)), (30.0, 1.0));
        assert_eq!(leads(60.0, Some(0.0)), (0.0, 0.5));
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
