use crate::scheduling::{self, Millis};

/// Running sums over a schedule's whole history. They change only with a [`Change`](super::Change),
/// and every integer fits an `i64`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Totals {
    /// The number of waiting jobs.
    pub waiting: u64,
    /// The number of running jobs.
    pub running: u64,
    /// The number of finished jobs.
    pub finished: u64,
    /// The number of cancelled jobs.
    pub cancelled: u64,
    /// The number of failed jobs.
    pub failed: u64,
    /// The number of outages ever accepted, which is the next outage's index.
    pub outages: u64,
    /// The number of jobs that ever started.
    pub started: u64,
    /// The milliseconds from submit to start, summed over the jobs that started.
    pub waited: f64,
    /// When the schedule began.
    pub since: Millis,
    /// When a job last started or stopped running.
    pub as_of: Millis,
    /// The processor-milliseconds that jobs held between `since` and `as_of`.
    pub work: u64,
    /// The processors that running jobs hold.
    pub busy: u64,
}

impl Totals {
    /// Returns the number of jobs ever accepted, which is the next job's index.
    pub fn jobs(&self) -> u64 {
        self.to_scheduling().jobs()
    }

    /// Returns the share of processor time that jobs have held until `now`, on a mesh of this size.
    pub fn utilization(&self, size: [u32; 2], now: Millis) -> f64 {
        self.to_scheduling().utilization(u64::from(size[0]) * u64::from(size[1]), now)
    }

    /// The mean milliseconds from submission to start over the jobs that started, or 0 if none has.
    pub fn mean_wait(&self) -> f64 {
        self.to_scheduling().mean_wait()
    }

    pub(super) fn to_scheduling(self) -> scheduling::Totals {
        let Self {
            waiting,
            running,
            finished,
            cancelled,
            failed,
            outages,
            started,
            waited,
            since,
            as_of,
            work,
            busy,
        } = self;
        scheduling::Totals {
            held: 0,
            waiting,
            running,
            finished,
            cancelled,
            failed,
            outages,
            started,
            waited,
            since,
            as_of,
            work,
            busy,
            capacity_offset: 0.0,
            _non_exhaustive: (),
        }
    }

    pub(super) fn from_scheduling(totals: scheduling::Totals) -> Self {
        let scheduling::Totals {
            held: _,
            waiting,
            running,
            finished,
            cancelled,
            failed,
            outages,
            started,
            waited,
            since,
            as_of,
            work,
            busy,
            capacity_offset: _,
            _non_exhaustive: (),
        } = totals;
        Self {
            waiting,
            running,
            finished,
            cancelled,
            failed,
            outages,
            started,
            waited,
            since,
            as_of,
            work,
            busy,
        }
    }
}
