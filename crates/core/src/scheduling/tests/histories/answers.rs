//! Predicts which calls the scheduler must accept, and which start and promise a new job must get.

use super::calls::Call;
use super::cells::boxes;
use super::ledger::Ledger;
use crate::scheduling::JobState::{Cancelled, Failed, Held, Running};
use crate::scheduling::topology::Demand;
use crate::scheduling::{
    Algorithm, Job, JobRequest, Millis, Outage, OutageIndex, OutageMode, OutageRequest,
};

impl Ledger {
    /// Whether a call must be accepted, or `None` if that depends on whether other jobs can be
    /// moved.
    pub fn accepts(&self, call: &Call) -> Option<bool> {
        let live_job = |index| self.jobs.get(index).filter(|job| job.outcome.is_none());
        Some(match call {
            Call::Submit(request) => match self.earliest_start(request) {
                None => false,
                Some(start) if self.promise(request, start).is_some() => true,
                Some(_) => return (!self.may_displace(request)).then_some(false),
            },
            Call::Finish(index, _) | Call::Fail(index, _) => {
                live_job(index).is_some_and(|job| job.state == Running)
            }
            Call::Cancel(index, _) => live_job(index).is_some(),
            Call::Extend(index, duration) => {
                match live_job(index).filter(|job| job.state != Held) {
                    Some(job) => self.accepts_extension(job, *duration)?,
                    None => false,
                }
            }
            &Call::AddOutage(OutageRequest { area, start, end, mode, .. }) => {
                let start = start.unwrap_or(0).max(self.now);
                let index = OutageIndex(0);
                let outage_block = self.taken_by_outage(&Outage {
                    index,
                    area,
                    host: None,
                    owners: Vec::new(),
                    start,
                    end,
                    mode,
                    reason: None,
                    removed: false,
                    _non_exhaustive: (),
                });
                let is_free = !self.booked.values().any(|taken| taken.clashes(&outage_block));
                start < outage_block.end && (is_free || mode != OutageMode::Plain)
            }
            Call::RemoveOutage(index) => self.live_outages().any(|outage| outage.index == *index),
            Call::SetSettings(_) => true,
            Call::Advance(to) => *to >= self.now,
        })
    }

    fn accepts_extension(&self, job: &Job, duration: Millis) -> Option<bool> {
        let end = job.start + duration;
        let is_allowed = job.request.deadline.is_none_or(|deadline| end <= deadline)
            && job.terms.max_duration.is_none_or(|limit| duration <= limit);
        if end <= job.end || !is_allowed {
            return Some(end == job.end);
        }
        self.is_free_until(job, end).then_some(true)
    }

    /// Whether a request may start before its earliest free room.
    pub fn may_displace(&self, request: &JobRequest) -> bool {
        self.settings.algorithm == Algorithm::Flexible && !request.force
    }

    /// Returns the start of a request's earliest free room, or `None` if it must be refused
    /// whatever its start.
    pub fn earliest_start(&self, request: &JobRequest) -> Option<Millis> {
        let limits = &self.settings.limits;
        let processors = match request.demand {
            Demand::Count(count) | Demand::Scattered(count) => count,
            demand => boxes(demand, &self.mesh).first()?.iter().product(),
        };
        let is_refused = self.predecessors(request).count()
            < request.after.len() + request.after_any.len()
            || self.predecessors(request).any(|predecessor| predecessor.state == Held)
            || request
                .after
                .iter()
                .any(|index| matches!(self.jobs[index].state, Failed | Cancelled))
            || limits.max_duration.is_some_and(|limit| request.duration > limit)
            || limits.max_processors.is_some_and(|limit| processors > limit);
        if is_refused {
            return None;
        }

        let ancestors = self.ancestors(request);
        let taken = self
            .taken(|job| !request.force || job.state == Running || ancestors.contains(&job.index));
        self.earliest(request, limits.max_processors_per_owner, &taken, 0)
    }

    /// Returns the promise for a request that is booked at `start`, or `None` if it must then be
    /// refused.
    pub fn promise(&self, request: &JobRequest, start: Millis) -> Option<Millis> {
        let limits = &self.settings.limits;
        let queued = self
            .live_jobs()
            .filter(|job| job.state != Running && job.request.owner == request.owner);
        if start > self.now
            && queued.count() as u32 >= limits.max_waiting_per_owner.unwrap_or(u32::MAX)
        {
            return None;
        }
        let earliest = start.max(self.latest_promised_end(request));
        let latest = request.deadline.unwrap_or(Millis::MAX).checked_sub(request.duration)?;
        let gets_slack = request.movable && !request.force && start > self.now;
        let with_slack = start + if gets_slack { self.settings.slack } else { 0 };
        (earliest <= latest).then(|| with_slack.clamp(earliest, latest))
    }
}
