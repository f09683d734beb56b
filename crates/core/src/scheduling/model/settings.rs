//! The settings of a schedule, which may change while it runs.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{OnExpiry, SchedulerRefusal, Shares, Terms};
use crate::scheduling::topology::Topology;
use crate::scheduling::{MAX_DURATION, Millis};

/// How a mesh is scheduled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchedulerSettings {
    /// How freely waiting jobs are rearranged.
    pub algorithm: Algorithm,
    /// The time that is added to a waiting, movable job's booked start to give its promised start.
    /// It needs [`Algorithm::Flexible`]. Slack lets a job of a higher priority go first without
    /// breaking that promise.
    ///
    /// ```
    /// # use packline_core as packline;
    /// # use packline::scheduling::{topology::*, *};
    /// let settings =
    ///     SchedulerSettings { algorithm: Algorithm::Flexible, slack: 5_000, ..Default::default() };
    /// let mut scheduler = Scheduler::new(Topology::open(&[8])?, settings, 0)?;
    /// let job = JobRequest { movable: true, ..JobRequest::new(Demand::Count(8), 1_000) };
    ///
    /// scheduler.submit(&job)?;
    /// let ordinary = scheduler.submit(&job)?;
    /// assert_eq!((ordinary.start, ordinary.promised_start), (1_000, 6_000));
    ///
    /// let urgent = scheduler.submit(&JobRequest { priority: 10, ..job })?;
    /// assert_eq!(urgent.start, 1_000);
    /// assert_eq!(scheduler.job(ordinary.index).map(|job| job.start), Some(2_000));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub slack: Millis,
    /// What becomes of a job that reaches its end without being reported finished or failed.
    pub on_expiry: OnExpiry,
    /// The limits on one job and on one owner.
    pub limits: JobLimits,
    /// The owners' shares. They need [`Algorithm::Flexible`].
    pub shares: Shares,
    /// How long before its eviction a borrower is told. It is 30 s by default, and at least 1 ms.
    pub eviction_notice: Millis,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl Default for SchedulerSettings {
    fn default() -> Self {
        let (algorithm, slack, on_expiry, limits, shares) = Default::default();
        Self {
            algorithm,
            slack,
            on_expiry,
            limits,
            shares,
            eviction_notice: 30_000,
            _non_exhaustive: (),
        }
    }
}

/// How freely waiting jobs are rearranged.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// Movable jobs are pulled forward into freed room.
    #[default]
    Backfill,
    /// Movable jobs may also be delayed to make room for others, but never past their promised
    /// starts.
    Flexible,
}

/// Limits on one job and on one owner. `None` means no limit.
///
/// ```
/// # use packline_core as packline;
/// # use packline::scheduling::{topology::*, *};
/// let limits = JobLimits { max_processors_per_owner: Some(8), ..Default::default() };
/// let settings = SchedulerSettings { limits, ..Default::default() };
/// let mut scheduler = Scheduler::new(Topology::open(&[64])?, settings, 0)?;
/// let job_of = |owner: &str| JobRequest {
///     owner: Some(owner.into()),
///     ..JobRequest::new(Demand::Count(8), 1_000)
/// };
///
/// scheduler.submit(&job_of("ana"))?;
/// assert_eq!(scheduler.submit(&job_of("ben"))?.start, 0);
/// let second = scheduler.submit(&job_of("ana"))?;
/// assert_eq!(second.start, 1_000);
/// assert_eq!(scheduler.waits_for(second.index).map(|wait| wait.reason), Some(WaitReason::Limit));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct JobLimits {
    /// The longest job, extensions included.
    pub max_duration: Option<Millis>,
    /// The most processors that one job may ask for.
    pub max_processors: Option<u32>,
    /// The most jobs of one owner that may be waiting or held.
    pub max_waiting_per_owner: Option<u32>,
    /// The most processors that one owner's jobs may hold at a time.
    pub max_processors_per_owner: Option<u32>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl SchedulerSettings {
    /// Checks that the settings are in range and fit together.
    pub fn validate(&self) -> Result<(), SchedulerRefusal> {
        let &Self {
            algorithm,
            slack,
            on_expiry: _,
            ref limits,
            ref shares,
            eviction_notice,
            _non_exhaustive: (),
        } = self;
        let &JobLimits {
            max_duration,
            max_processors,
            max_waiting_per_owner,
            max_processors_per_owner,
            _non_exhaustive: (),
        } = limits;
        if slack > 0 && algorithm != Algorithm::Flexible {
            return Err(SchedulerRefusal::SlackWithoutFlexible);
        }
        if !shares.is_empty() && algorithm != Algorithm::Flexible {
            return Err(SchedulerRefusal::NeedsFlexible { field: "shares" });
        }
        if shares.are_too_many() {
            return Err(SchedulerRefusal::TooManyShares);
        }
        let durations = [
            ("slack", Some(slack)),
            ("limits.max_duration", max_duration),
            ("eviction_notice", Some(eviction_notice)),
        ];
        for (field, duration) in durations {
            if let Some(duration) = duration.filter(|&duration| duration > MAX_DURATION) {
                return Err(SchedulerRefusal::SettingTooLong { field, duration });
            }
        }
        let zeros = [
            ("limits.max_duration", max_duration == Some(0)),
            ("limits.max_processors", max_processors == Some(0)),
            ("limits.max_waiting_per_owner", max_waiting_per_owner == Some(0)),
            ("limits.max_processors_per_owner", max_processors_per_owner == Some(0)),
            ("shares", shares.iter().any(|(_, share)| share == 0)),
        ];
        match zeros.into_iter().find(|&(_, is_zero)| is_zero) {
            Some((field, _)) => Err(SchedulerRefusal::ZeroLimit { field }),
            None => Ok(()),
        }
    }

    /// Checks that no share is larger than the machine. A cluster that has no hosts yet takes any.
    pub fn check_shares(&self, topology: &Topology) -> Result<(), SchedulerRefusal> {
        let processors = topology.processors();
        match self.shares.iter().find(|&(_, share)| processors > 0 && share > processors) {
            Some((name, share)) => {
                Err(SchedulerRefusal::ShareTooLarge { name: name.clone(), share, processors })
            }
            None => Ok(()),
        }
    }

    /// Returns the terms that are the same for all jobs that are submitted under these settings.
    pub fn terms(&self) -> Terms {
        Terms {
            on_expiry: self.on_expiry,
            max_duration: self.limits.max_duration,
            max_processors_per_owner: self.limits.max_processors_per_owner,
            share: None,
            takes_whole_hosts: false,
            _non_exhaustive: (),
        }
    }
}
