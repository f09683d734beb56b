//! Which jobs a launcher is expected to claim, and how long claims and reports are waited for.
//!
//! A job that is not claimed in time is booked again, as under a drain. If its start passed while
//! the server was away, and there is room for all of it at once, it starts again. A claimed job
//! that reaches its end unreported gives up its processors, so other jobs keep their promises. Only
//! its successors wait for the report.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Scheduler;
use crate::scheduling::{Job, Launcher, Millis, Stage, Work};

/// A job must begin within this share of its duration. Booking it again may cost it its place in the
/// queue, which is worse than a small loss of running time.
const CLAIM_TIME_DIVISOR: Millis = 20;

/// A busy machine may take this long to claim a job.
const LEAST_TIME_TO_CLAIM: Millis = 2_000;

/// What the caller has said about the launchers and about itself. None of it is stored.
#[derive(Clone, Debug, Default)]
pub(super) struct Launchers {
    by_host: BTreeMap<Option<Arc<str>>, Vec<Launcher>>,
    timeout: Option<Millis>,
    reachable_since: Millis,
}

impl Launchers {
    /// Whether some jobs must be claimed in time.
    pub fn expect_claims(&self) -> bool {
        self.timeout.is_some() && !self.by_host.is_empty()
    }

    pub fn was_reachable_since(&self, time: Millis) -> bool {
        self.reachable_since <= time
    }

    /// Returns the parts of a job that a launcher is expected to claim.
    pub fn parts_to_claim<'a>(&'a self, job: &'a Job) -> impl Iterator<Item = u32> {
        let takes_job = |launcher: &Launcher| {
            let takes_work = match job.request.work {
                Work::Unspecified => !launcher.needs_command,
                Work::Command => true,
                Work::StartedBySubmitter => false,
            };
            takes_work && (launcher.owner.is_none() || launcher.owner == job.request.owner)
        };
        (0..job.part_count()).filter(move |&number| {
            let host = job.run_areas().parts().get(number as usize).map(|part| part.host.clone());
            self.by_host.get(&host).is_some_and(|launchers| launchers.iter().any(takes_job))
        })
    }

    /// Returns the time by which a job must have begun, or `None` if it need not be claimed.
    pub fn claim_deadline(&self, job: &Job) -> Option<Millis> {
        let timeout = self.timeout?;
        // A host that has just been added has no launcher yet, and must not use up a command's time.
        let awaits_launcher =
            job.request.work == Work::Command && self.by_host.keys().any(Option::is_some);
        (awaits_launcher || self.parts_to_claim(job).next().is_some()).then_some(())?;
        let time_to_claim =
            (job.duration / CLAIM_TIME_DIVISOR).min(timeout).max(LEAST_TIME_TO_CLAIM);
        let run = job.run_time();
        Some(run.end.min(run.start + time_to_claim))
    }

    /// Returns the stage in which a run of the job starts.
    pub fn first_stage(&self, job: &Job) -> Stage {
        self.claim_deadline(job).map_or(Stage::Unclaimed, Stage::ClaimBy)
    }

    /// Whether a job that is claimed at `time` has lost more of its time than a busy machine takes.
    pub fn is_claimed_late(job: &Job, time: Millis) -> bool {
        time >= job.start + LEAST_TIME_TO_CLAIM
    }

    /// Returns until when the report of a job with this end is waited for, or `None` if reports are
    /// not waited for.
    pub fn report_deadline(&self, end: Millis) -> Option<Millis> {
        Some(end.max(self.reachable_since).saturating_add(self.timeout?))
    }
}

impl Scheduler {
    /// Says which launchers there are. A job that a launcher takes is booked again if it is not
    /// [claimed](Self::claim) soon after its start.
    ///
    /// The launchers, the [timeout](Self::set_host_timeout) and the
    /// [reachable time](Self::set_reachable_since) are not part of a stored schedule. Set them again
    /// after [`restore`](Self::restore).
    pub fn set_launchers(&mut self, launchers: Vec<Launcher>) {
        self.launchers.by_host.clear();
        for launcher in launchers {
            self.launchers.by_host.entry(launcher.host.clone()).or_default().push(launcher);
        }
    }

    /// Sets how long the report of a claimed job is waited for after the job's end. With `None`, the
    /// default, neither reports nor claims are waited for.
    pub fn set_host_timeout(&mut self, timeout: Option<Millis>) {
        self.launchers.timeout = timeout;
    }

    /// Says since when reports could have arrived. The time before does not count towards the
    /// [timeout](Self::set_host_timeout).
    pub fn set_reachable_since(&mut self, time: Millis) {
        self.launchers.reachable_since = time;
    }
}
