//! A schedule as a store sees it, built from changes alone, and the rules that it must obey.

use std::collections::BTreeMap;

use crate::mesh::{
    Change, ChangeKind, Job, JobRequest, JobState, Millis, Outage, Scheduler, Subject, Totals,
};

use super::brute_force::{Taken, allowed_shapes, earliest_start};

pub struct Model {
    pub mesh: [u32; 2],
    pub jobs: BTreeMap<u64, Job>,
    pub outages: BTreeMap<u64, Outage>,
    /// The time and the totals at the last change.
    saved: (Millis, Totals),
    waits: Vec<Millis>,
}

impl Model {
    pub fn of(empty: &Scheduler) -> Self {
        let saved = (empty.now(), empty.totals());
        Self {
            mesh: empty.size(),
            jobs: BTreeMap::new(),
            outages: BTreeMap::new(),
            saved,
            waits: vec![],
        }
    }

    pub fn reopen(&self) -> Scheduler {
        let (now, totals) = self.saved;
        let (jobs, outages) = (self.live_jobs().rev().copied(), self.outages.values().copied());
        Scheduler::restore(self.mesh, now, totals, jobs, outages).expect("a sound schedule")
    }

    pub fn live_jobs(&self) -> impl DoubleEndedIterator<Item = &Job> {
        self.jobs.values().filter(|job| job.state.is_live())
    }

    /// All that is or ever was taken, but for one job.
    pub fn taken(&self, but: Option<u64>) -> Vec<Taken> {
        let jobs = self.jobs.values().filter(|job| Some(job.index) != but && job.start < job.end);
        let outages = self.outages.values().filter(|outage| outage.end != Some(outage.start));
        jobs.map(Taken::from).chain(outages.map(Taken::from)).collect()
    }

    pub fn earliest(&self, request: &JobRequest, now: Millis, but: Option<u64>) -> Option<Millis> {
        let from = now.max(request.not_before.unwrap_or(0));
        earliest_start(self.mesh, &self.taken(but), request.demand, request.duration, from)
    }

    /// Takes in the changes of one call. `forced` is the outage, if the call forced one.
    pub fn apply(&mut self, changes: &[Change], forced: Option<Taken>, scheduler: &Scheduler) {
        assert!(changes.is_sorted_by_key(|change| change.at));
        for change in changes {
            assert!((self.saved.0..=scheduler.now()).contains(&change.at));
            assert_eq!(change.kind.name().parse(), Ok(change.kind));
            match change.what {
                Subject::Outage(outage) => {
                    self.outages.insert(outage.index, outage);
                }
                Subject::Job(job) => self.apply_to_job(change, job, forced),
            }
        }
        if !changes.is_empty() {
            self.saved = (scheduler.now(), scheduler.totals());
        }
    }

    fn apply_to_job(&mut self, &Change { at, kind, .. }: &Change, job: Job, forced: Option<Taken>) {
        use JobState::{Cancelled, Failed, Finished, Running, Waiting};
        assert_eq!(job.state.name().parse(), Ok(job.state));
        let Some(old) = self.jobs.insert(job.index, job) else {
            assert_eq!((kind, job.state, job.submitted), (ChangeKind::Submitted, Waiting, at));
            assert_eq!((job.index + 1, job.promised_start), (self.jobs.len() as u64, job.start));
            return;
        };
        let displaced = forced.is_some_and(|outage| outage.clashes(&(&old).into()));
        let ended = |state| Job { state, start: old.start.min(at), end: at, ..old };
        let moved = Job { area: job.area, start: job.start, end: job.start + old.duration, ..old };
        let (allowed, expected) = match (old.state, kind) {
            (Waiting, ChangeKind::Started) => {
                self.waits.push(at - job.submitted);
                (at == old.start, Job { state: Running, ..old })
            }
            (Running, ChangeKind::Finished) => (at <= old.end, ended(Finished)),
            (Waiting | Running, ChangeKind::Cancelled) => (true, ended(Cancelled)),
            (Waiting | Running, ChangeKind::Failed) => {
                (displaced || (old.is_cut_short() && at == old.end), ended(Failed))
            }
            (Waiting | Running, ChangeKind::Extended) => {
                (job.end > old.end, Job { duration: job.duration, end: job.end, ..old })
            }
            (Running, ChangeKind::CutShort) => {
                (displaced, Job { end: forced.map_or(0, |outage| outage.start), ..old })
            }
            (Waiting, ChangeKind::Moved) => {
                (old.request.movable && (at..old.start).contains(&job.start), moved)
            }
            (Waiting, ChangeKind::Rebooked) => (displaced && job.start >= at, moved),
            (Waiting, ChangeKind::PromiseBroken) => (
                displaced && job.start > old.promised_start,
                Job { promised_start: job.start, ..moved },
            ),
            _ => (false, old),
        };
        assert!(allowed, "{kind:?} at {at} of {old:?} to {job:?}");
        assert_eq!(job, expected, "{kind:?} at {at}");
    }

    pub fn check(&self, scheduler: &Scheduler) {
        scheduler.check();
        let now = scheduler.now();
        assert!(scheduler.jobs().eq(self.live_jobs()));
        let is_live =
            |outage: &&Outage| outage.end.is_none_or(|end| end > now && end > outage.start);
        assert!(scheduler.outages().eq(self.outages.values().filter(is_live)));
        let due = |job: &Job| if job.state == JobState::Waiting { job.start } else { job.end };
        assert_eq!(scheduler.next_due(), self.live_jobs().map(due).min());
        for job in self.live_jobs() {
            assert!(
                now < due(job) && (job.state == JobState::Waiting || job.start <= now),
                "{job:?}"
            );
            self.check_reservation(job, now);
        }
        self.check_totals(scheduler.totals(), now);
    }

    fn check_reservation(&self, job: &Job, now: Millis) {
        let Job { area, request, .. } = job;
        assert!(allowed_shapes(request.demand, self.mesh).contains(&area.size), "{job:?}");
        assert!((0..2).all(|axis| area.position[axis] + area.size[axis] <= self.mesh[axis]));
        let ready = job.submitted.max(request.not_before.unwrap_or(0));
        assert!((ready..=job.promised_start).contains(&job.start), "{job:?}");
        assert!(request.deadline.is_none_or(|deadline| job.end <= deadline), "{job:?}");
        let clash =
            self.taken(Some(job.index)).into_iter().find(|taken| taken.clashes(&job.into()));
        assert!(clash.is_none(), "{job:?} shares processors with {clash:?}");
        if job.state == JobState::Waiting && request.movable {
            let request = JobRequest { duration: job.duration, ..*request };
            assert_eq!(self.earliest(&request, now, Some(job.index)), Some(job.start), "{job:?}");
        }
    }

    fn check_totals(&self, totals: Totals, now: Millis) {
        use JobState::{Cancelled, Failed, Finished, Running, Waiting};
        let count = |state| self.jobs.values().filter(|job| job.state == state).count() as u64;
        assert_eq!(
            [totals.waiting, totals.running, totals.finished, totals.cancelled, totals.failed],
            [Waiting, Running, Finished, Cancelled, Failed].map(count)
        );
        let held = |job: &Job| job.area.processors() * (job.end.min(now) - job.start.min(now));
        let work: u64 = self.jobs.values().map(held).sum();
        let offered = u64::from(self.mesh[0] * self.mesh[1]) * (now - totals.since);
        assert!(work <= offered);
        assert_eq!(totals.utilization(self.mesh, now), work as f64 / offered.max(1) as f64);
        let waited: u64 = self.waits.iter().sum();
        assert_eq!(totals.mean_wait(), waited as f64 / self.waits.len().max(1) as f64);
    }
}
