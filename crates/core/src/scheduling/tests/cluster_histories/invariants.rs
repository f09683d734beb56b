//! What holds for a cluster's schedule between calls, and for each change to a job.

use std::collections::BTreeSet;

use super::calls::Call;
use super::ledger::{Ledger, allows, covers, processors_on};
use crate::scheduling::JobState::{Finished, Held, Running, Waiting};
use crate::scheduling::{
    Change, ChangeKind, Job, JobRequest, OutageMode, Outcome, PartEnd, Stage, Work,
};

impl Ledger {
    pub fn check(&self) {
        for job in self.booked_jobs() {
            self.check_parts(job);
            self.check_neighbours(job);
            assert!(job.start <= job.promised_start && self.now < job.end, "{job:?}");
            assert_eq!(job.state == Running, job.start <= self.now, "{job:?}");
            assert!(job.request.deadline.is_none_or(|deadline| job.end <= deadline), "{job:?}");
            for first in self.live_predecessors(&job.request) {
                assert!(
                    job.state == Waiting && first.state != Held && first.end <= job.start,
                    "{job:?} after {first:?}"
                );
            }
        }
        for job in self.live_jobs().filter(|job| job.state == Held) {
            self.check_has_no_room(job);
        }
        let busy =
            self.booked_jobs().filter(|job| job.state == Running).map(|job| job.areas.processors());
        assert_eq!(self.totals.busy, busy.sum());
    }

    fn check_parts(&self, job: &Job) {
        let (request, parts) = (&job.request, job.areas.parts());
        let processors = u64::from(request.demand.processors());
        let sizes: Vec<u64> = parts
            .iter()
            .map(|part| part.processors.iter().map(|run| run.len() as u64).sum())
            .collect();
        if job.terms.takes_whole_hosts {
            let (total, smallest) =
                (sizes.iter().sum::<u64>(), sizes.iter().min().expect("a part"));
            assert!((processors..processors + smallest).contains(&total), "{job:?}");
        } else {
            let count = request.parts.unwrap_or(1);
            assert_eq!(sizes, vec![processors / u64::from(count); count as usize], "{job:?}");
        }
        for part in parts {
            let host = self.hosts().at(part.row).expect("a host");
            assert!(host.name == part.host && allows(request, host), "{job:?}");
            assert!(
                processors_on(job, host).iter().all(|&processor| processor < host.processors),
                "{job:?}"
            );
        }
    }

    fn check_neighbours(&self, job: &Job) {
        let time = job.start.max(self.now)..job.end;
        let at_its_start =
            || self.booked_jobs().filter(|other| (other.start..other.end).contains(&time.start));
        for (row, host) in self.hosts().iter() {
            let taken: Vec<_> =
                at_its_start().flat_map(|other| processors_on(other, host)).collect();
            assert_eq!(BTreeSet::from_iter(&taken).len(), taken.len(), "beside {job:?}");
            for name in ["cpu", "memory"] {
                let at_start = time.start..time.start + 1;
                assert!(
                    self.peak(host, name, &at_start) <= host.resources.get(name).unwrap_or(0),
                    "{job:?}"
                );
            }
            let is_over_job = |outage| {
                processors_on(job, host)
                    .iter()
                    .any(|&processor| covers(outage, row, processor, &time))
            };
            for outage in self.live_outages().filter(|&outage| is_over_job(outage)) {
                let mut here = (0..).zip(job.areas.parts()).filter(|(_, part)| part.row == row);
                let may_stay = outage.mode == OutageMode::Drain
                    || outage.mode == OutageMode::Down
                        && here.all(|(part, _)| job.launch.has_finished(part));
                assert!(job.state == Running && may_stay, "{job:?} under {outage:?}");
            }
        }
        let own = at_its_start().filter(|other| other.request.owner == job.request.owner);
        let limit = self.settings.limits.max_processors_per_owner.map_or(u64::MAX, u64::from);
        assert!(own.map(|other| other.areas.processors()).sum::<u64>() <= limit, "{job:?}");
    }

    fn check_has_no_room(&self, job: &Job) {
        let request = JobRequest { duration: job.duration, ..(*job.request).clone() };
        let start = self.earliest(
            &request,
            job.terms.takes_whole_hosts,
            if request.movable { 0 } else { job.start },
        );
        let is_late =
            |start| request.deadline.is_some_and(|deadline| start + job.duration > deadline);
        let has_limit = job.terms.max_processors_per_owner.is_some();
        assert!(has_limit || start.is_none_or(is_late), "{job:?} could start at {start:?}");
    }

    /// Checks one change to a job that the ledger already has.
    pub fn check_change(&mut self, call: &Call, change: &Change, job: &Job) {
        let old = self.jobs[&job.index].clone();
        assert!(old.outcome.is_none(), "{change:?}");
        self.check_loan(call, change, &old, job);
        if change.kind == ChangeKind::Evicted {
            return;
        }
        let (old, job) = (old.as_shown(), &job.as_shown());
        if job.launch.has_begun() && !old.launch.has_begun() {
            assert!(self.begun.insert((job.index, job.attempt)), "an attempt began twice: {job:?}");
            let is_claimed = |(part, _)| job.launch.claim_on(part).is_some();
            let mut with_launcher =
                (0..).zip(job.areas.parts()).filter(|(_, part)| self.launches(job, &part.host));
            assert!(change.kind != ChangeKind::Claimed || with_launcher.all(is_claimed), "{job:?}");
        }
        if old.state == Running && job.state.is_queued() {
            let has_next_attempt = job.attempt == old.attempt + 1
                && job.attempt - job.evictions <= job.request.requeue + 1;
            assert!(
                has_next_attempt || job.attempt == old.attempt && !old.launch.has_begun(),
                "{old:?}"
            );
            assert!(!old.launch.has_begun() || self.has_lost_its_host(call, &old), "{old:?}");
        } else {
            assert_eq!(job.attempt, old.attempt);
        }
        if change.kind == ChangeKind::Started {
            assert!(
                self.live_predecessors(&job.request).next().is_none()
                    && change.at <= old.promised_start,
                "{job:?}"
            );
            assert!(
                job.request.after.iter().all(|index| self.jobs[index].state == Finished),
                "{job:?}"
            );
        }
        if old.has_promise() && job.promised_start > old.promised_start {
            let is_harmless_call = matches!(
                call,
                Call::Claim(..)
                    | Call::Extend(..)
                    | Call::Cancel(_)
                    | Call::RemoveOutage(_)
                    | Call::Submit(_)
            );
            assert!(
                change.promise_broken
                    && (self.jobs[&job.index].state == Held
                        || call.is_forced()
                        || !is_harmless_call),
                "{change:?}"
            );
        }
        self.check_outcome(call, change, &old, job);
    }

    fn check_outcome(&self, call: &Call, change: &Change, old: &Job, job: &Job) {
        let is_sound = match job.outcome {
            Some(Outcome::Completed) => {
                (0..job.part_count()).all(|part| job.launch.has_finished(part))
            }
            Some(Outcome::Expired)
                if old.launch.has_begun()
                    && old.loan.as_ref().is_some_and(|loan| loan.evict_at.is_some()) =>
            {
                change.at == old.end
                    && old.is_borrowing()
                    && self.reachable_since + self.settings.eviction_notice <= change.at
            }
            Some(Outcome::Expired) if old.launch.has_begun() => {
                (change.at, job.end) == (old.end.max(self.reachable_since) + self.timeout, old.end)
            }
            Some(Outcome::Expired) => {
                old.launch.stage == Stage::Unclaimed
                    && !job.areas.parts().iter().any(|part| self.launches(job, &part.host))
            }
            // A forced call fails a borrower whose reservation it leaves no room.
            Some(Outcome::Outage) if old.early_loan().is_some() => call.is_forced(),
            Some(Outcome::Outage) if old.state == Running => {
                let may_have_run = old.launch.has_begun() || call.is_forced() || old.is_cut_short();
                may_have_run
                    && old.attempt - old.evictions > job.request.requeue
                    && self.has_lost_its_host(call, old)
            }
            Some(Outcome::Outage) => {
                call.is_forced()
                    || job.request.deadline.is_some_and(|deadline| deadline <= change.at)
            }
            _ => true,
        };
        assert!(is_sound, "{old:?} became {change:?}");
    }

    fn has_lost_its_host(&self, call: &Call, job: &Job) -> bool {
        match call {
            Call::AddOutage(outage) if outage.mode == OutageMode::Down => {
                job.areas.parts().iter().any(|part| Some(&part.host) == outage.host.as_ref())
            }
            Call::Report { index, end: PartEnd::Lost, .. } => *index == job.index,
            _ => call.is_forced() || job.is_cut_short(),
        }
    }

    fn launches(&self, job: &Job, host: &str) -> bool {
        let mut here =
            self.launchers.iter().filter(|launcher| launcher.host.as_deref() == Some(host));
        here.any(|launcher| {
            job.request.work == Work::Command
                || job.request.work == Work::Unspecified && !launcher.needs_command
        })
    }
}
