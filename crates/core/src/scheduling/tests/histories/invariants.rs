//! The invariants that hold for a schedule between any two calls.

use super::cells::boxes;
use super::ledger::{Ledger, Taken, peak_load};
use crate::scheduling::JobState::{Cancelled, Failed, Finished, Held, Running, Waiting};
use crate::scheduling::topology::Demand;
use crate::scheduling::{Algorithm, Job, JobRequest, OutageMode, Scheduler, Totals};

impl Ledger {
    /// Checks that the ledger's schedule is valid, and equals the scheduler's.
    pub fn check(&self, scheduler: &Scheduler) {
        scheduler.check();
        assert!(scheduler.jobs().eq(self.live_jobs()));
        assert!(scheduler.outages().eq(self.live_outages()));
        let due = |job: &Job| match job.state {
            Waiting => Some(job.start),
            Held => job.request.deadline,
            _ => Some(job.end),
        };
        let offers_room = self.settings.algorithm == Algorithm::Flexible
            && self.live_jobs().any(|job| job.state == Waiting);
        let outage_ends =
            self.live_outages().filter_map(|outage| outage.end).filter(|_| offers_room);
        assert_eq!(scheduler.next_due(), self.live_jobs().filter_map(due).chain(outage_ends).min());
        for job in self.live_jobs() {
            assert!(due(job).is_none_or(|at| at > self.now), "{job:?}");
            let has_failed = |index| matches!(self.jobs[index].state, Failed | Cancelled);
            assert!(!job.request.after.iter().any(has_failed), "{job:?}");
            if job.state != Held {
                self.check_reservation(job);
                self.check_owners_limit(job);
            }
        }
        self.check_totals(scheduler.totals());
    }

    fn check_reservation(&self, job: &Job) {
        let (request, taken) = (&job.request, &self.booked[&job.index]);
        match request.demand {
            Demand::Scattered(count) => assert_eq!(taken.cells.count(), count, "{job:?}"),
            demand => {
                let is_allowed = boxes(demand, &self.mesh).contains(&job.areas[0].size);
                assert!(is_allowed && job.areas.len() == 1, "{job:?}");
            }
        }
        let ready = job.submitted.max(request.not_before.unwrap_or(0));
        assert!((ready..=job.promised_start).contains(&job.start), "{job:?}");
        assert!(request.deadline.is_none_or(|deadline| job.end <= deadline), "{job:?}");
        assert!(job.terms.max_duration.is_none_or(|limit| job.duration <= limit), "{job:?}");
        assert!(job.promised_start >= self.latest_promised_end(request), "{job:?}");
        for first in self.live_predecessors(request) {
            assert!(first.state != Held && first.end <= job.start, "{job:?} after {first:?}");
        }
        for outage in
            self.live_outages().filter(|outage| self.taken_by_outage(outage).clashes(taken))
        {
            let runs_on = outage.mode == OutageMode::Drain && job.state == Running;
            assert!(runs_on && job.start <= outage.start, "{job:?} under {outage:?}");
        }
    }

    /// Checks the owner's limit. Jobs may have been submitted under different limits, and each
    /// obeyed only its own, so only the loosest of them must hold.
    fn check_owners_limit(&self, job: &Job) {
        if job.terms.max_processors_per_owner.is_none() {
            return;
        }
        let ends = self.booked.values().map(|taken| taken.end);
        for at in
            ends.chain([job.start.max(self.now)]).filter(|at| (job.start..job.end).contains(at))
        {
            let beside = |other: &&Job| {
                other.state != Held
                    && other.request.owner == job.request.owner
                    && (other.start..other.end).contains(&at)
            };
            let jobs = || self.live_jobs().filter(beside);
            let limit =
                jobs().map(|job| job.terms.max_processors_per_owner.unwrap_or(u32::MAX)).max();
            let held = jobs().map(|job| self.booked[&job.index].cells.count()).sum();
            assert!(Some(held) <= limit, "{held} processors at {at} beside {job:?}");
        }
    }

    /// Checks that no job waits although there is free room for it. A schedule this small reaches
    /// no limit on steps. Under `flexible`, a job in a long queue need only be given room that lets
    /// it start now.
    pub fn check_nothing_is_wasted(&self) {
        for job in self.live_jobs() {
            let others = || self.taken(|other| other.index != job.index);
            let request = JobRequest { duration: job.duration, ..(*job.request).clone() };
            let limit = job.terms.max_processors_per_owner;
            let earliest = |from| self.earliest(&request, limit, &others(), from);
            match job.state {
                Waiting if request.movable => {
                    let may_stay =
                        self.queue_has_been_long && self.settings.algorithm == Algorithm::Flexible;
                    let is_fine = |start| start >= job.start || may_stay && start > self.now;
                    assert!(earliest(0).is_none_or(is_fine), "{job:?}")
                }
                Held if self.live_predecessors(&request).all(|first| first.state != Held) => {
                    let start = earliest(if request.movable { 0 } else { job.start });
                    let is_late =
                        |start| request.deadline.is_some_and(|last| start + job.duration > last);
                    assert!(start.is_none_or(is_late), "{job:?} could start at {start:?}");
                }
                Running if job.end < job.start + job.duration => {
                    assert!(!self.is_free_until(job, job.end + 1), "{job:?} could go on");
                }
                _ => {}
            }
        }
    }

    /// Whether a job could go on until `end` with nothing else moving.
    pub fn is_free_until(&self, job: &Job, end: u64) -> bool {
        let more = Taken { start: job.end, end, ..self.taken_by(job) };
        let beyond = Taken { start: job.start + job.duration, ..more.clone() };
        let others: Vec<_> = self.booked.values().cloned().collect();
        let slack = if job.state == Waiting { job.promised_start - job.start } else { 0 };
        let follows = |next: &&Job| {
            next.state == Waiting
                && self
                    .predecessors(&next.request)
                    .any(|predecessor| predecessor.index == job.index)
        };
        let held = more.cells.count() + peak_load(&others, &job.request.owner, job.end, end);
        !others.iter().any(|other| other.clashes(&more))
            && !self.live_outages().any(|outage| {
                self.taken_by_outage(outage).clashes(if outage.mode == OutageMode::Drain {
                    &beyond
                } else {
                    &more
                })
            })
            && self
                .live_jobs()
                .filter(follows)
                .all(|next| end <= next.start && end + slack <= next.promised_start)
            && job.terms.max_processors_per_owner.is_none_or(|limit| held <= limit)
    }

    fn check_totals(&self, totals: Totals) {
        let count = |state| self.jobs.values().filter(|job| job.state == state).count() as u64;
        assert_eq!(
            [
                totals.waiting,
                totals.held,
                totals.running,
                totals.finished,
                totals.cancelled,
                totals.failed
            ],
            [Waiting, Held, Running, Finished, Cancelled, Failed].map(count)
        );
        let held =
            |job: &Job| job.areas.processors() * (job.end.min(self.now) - job.start.min(self.now));
        let work: u64 = self.jobs.values().filter(|job| job.state != Held).map(held).sum();
        let processors = u64::from(self.mesh.processors());
        let capacity = processors * (self.now - totals.since);
        assert!(work <= capacity);
        assert_eq!(totals.utilization(processors, self.now), work as f64 / capacity.max(1) as f64);
        let waited: u64 = self.waits.iter().sum();
        assert_eq!(totals.mean_wait(), waited as f64 / self.waits.len().max(1) as f64);
    }
}
