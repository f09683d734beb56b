//! Checks which changes a call may make, and which fields each change may alter.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::calls::Call;
use super::ledger::Ledger;
use crate::scheduling::JobState::{Cancelled, Failed, Finished, Held, Running, Waiting};
use crate::scheduling::{
    Algorithm, Change, ChangeKind, Job, OnExpiry, OutageMode, Outcome, Report, Subject,
};

impl Ledger {
    /// Applies the changes of one call in order, as a client would.
    pub fn apply(&mut self, call: &Call, changes: &[Change]) {
        let has_extension = changes.iter().any(|change| change.kind == ChangeKind::Extended);
        let may_delay = has_extension || self.settings.algorithm == Algorithm::Flexible;
        for group in changes.split_inclusive(|change| !change.with_next) {
            if group.len() > 1 {
                assert!(group.iter().all(|change| self.shows_an_overlap(change)), "{group:?}");
            }
            for change in group {
                assert!(change.at >= self.now, "{change:?}");
                self.now = change.at;
                match &change.subject {
                    Subject::Outage(outage) => {
                        _ = self.outages.insert(outage.index, outage.clone())
                    }
                    Subject::Job(job) => self.apply_to_job(call, change, job, may_delay),
                }
            }
            assert!(!group.iter().any(|change| self.shows_an_overlap(change)), "{group:?}");
        }
        assert!(changes.last().is_none_or(|change| !change.with_next));
    }

    /// Checks that a job is delayed only for a job of at least its own priority that is new or
    /// starts earlier.
    pub fn check_priorities(&self, call: &Call, changes: &[Change]) {
        let is_plain =
            |change: &Change| !matches!(change.kind, ChangeKind::Rebooked | ChangeKind::Extended);
        if !changes.iter().all(is_plain) {
            return;
        }
        let (mut starts, mut gains, mut losses) = (BTreeMap::new(), Vec::new(), Vec::new());
        for change in changes {
            let Subject::Job(job @ Job { state: Waiting, .. }) = &change.subject else { continue };
            let first = self.jobs.get(&job.index).map_or(u64::MAX, |old| old.start);
            match job.start.cmp(&starts.insert(job.index, job.start).unwrap_or(first)) {
                Ordering::Less => gains.push(job.request.priority),
                Ordering::Greater => losses.push(job.request.priority),
                Ordering::Equal => {}
            }
        }
        assert!(losses.iter().max() <= gains.iter().max(), "{call:?}: {changes:?}");
    }

    fn shows_an_overlap(&self, change: &Change) -> bool {
        let Subject::Job(job @ Job { state: Waiting | Running, .. }) = &change.subject else {
            return false;
        };
        let taken = self.taken_by(job);
        self.booked.iter().any(|(&index, other)| index != job.index && other.clashes(&taken))
    }

    fn apply_to_job(&mut self, call: &Call, change: &Change, job: &Job, may_delay: bool) {
        match self.jobs.get(&job.index) {
            None => self.check_new_job(call, change, job),
            Some(old) => {
                let old = &Job { former_bookings: job.former_bookings.clone(), ..old.clone() };
                let expected = self.expected(call, change, old, job, may_delay);
                assert_eq!(
                    expected.as_ref(),
                    Some(job),
                    "{:?} at {} of {old:?}",
                    change.kind,
                    change.at
                );
                let lost_something = job.promised_start > old.promised_start
                    || job.state == Held
                    || change.kind == ChangeKind::CutShort
                    || job.outcome == Some(Outcome::Outage);
                assert_eq!(change.promise_broken, lost_something, "{change:?}");
            }
        }
        if change.kind == ChangeKind::Started {
            self.waits.push(change.at - job.submitted);
        }
        self.booked.remove(&job.index);
        if matches!(job.state, Waiting | Running) {
            self.booked.insert(job.index, self.taken_by(job));
        }
        self.jobs.insert(job.index, job.clone());
    }

    fn check_new_job(&self, call: &Call, change: &Change, job: &Job) {
        assert!(matches!(call, Call::Submit(request) if *request == *job.request));
        assert_eq!((change.kind, change.promise_broken), (ChangeKind::Submitted, false));
        assert_eq!(
            (job.index.0, job.state, job.submitted),
            (self.jobs.len() as u64, Waiting, change.at)
        );
        assert_eq!(job.first_promised_start, job.promised_start);
        assert_eq!((job.terms, job.duration), (self.settings.terms(), job.request.duration));
    }

    /// Returns the job as it must be after a change, if the change is allowed. Fields that the
    /// scheduler is free to choose are copied from `new`.
    fn expected(
        &self,
        call: &Call,
        change: &Change,
        old: &Job,
        new: &Job,
        may_delay: bool,
    ) -> Option<Job> {
        let (at, old) = (change.at, old.clone());
        let is_force_or_drain = call.is_forced() || call.is_drain();
        let movable = old.request.movable;
        let (areas, start) = (new.areas.clone(), new.start);
        let moved = Job { state: Waiting, areas, start, end: start + old.duration, ..old.clone() };
        match (old.state, change.kind) {
            (Waiting, ChangeKind::Started) => {
                let has_finished = |index| self.jobs[index].state == Finished;
                let may_start = self.live_predecessors(&old.request).count() == 0
                    && old.request.after.iter().all(has_finished);
                (may_start && at == old.start && at <= old.promised_start)
                    .then_some(Job { state: Running, ..old })
            }
            (Waiting | Running, ChangeKind::Extended) => {
                let duration = match *call {
                    Call::Extend(index, asked) if index == old.index => asked.max(old.duration),
                    _ => old.duration,
                };
                (old.end + 1..=old.start + duration).contains(&new.end).then_some(Job {
                    duration,
                    end: new.end,
                    ..old
                })
            }
            (Running, ChangeKind::CutShort) => self
                .forced_out_at(call, &old)
                .map(|end| Job { end, ..old })
                .filter(|job| job.end > at),
            (Waiting, ChangeKind::Moved) => {
                let is_flexible = self.settings.algorithm == Algorithm::Flexible;
                (movable && start >= at && (start < old.start || is_flexible)).then_some(moved)
            }
            (Waiting | Held, ChangeKind::Rebooked) if matches!(call, Call::RemoveOutage(_)) => {
                // Only a held job may get a later promise, and no job may start too early.
                let latest = if old.state == Held { u64::MAX } else { old.promised_start };
                let (first, promised_start) = (old.first_promised_start, new.promised_start);
                let is_sound = (first.max(start)..=latest).contains(&promised_start);
                (is_sound && start >= at && (movable || start >= first))
                    .then_some(Job { promised_start, ..moved })
            }
            (Waiting | Held, ChangeKind::Rebooked) if is_force_or_drain || old.state == Held => {
                // A predecessor's new promise may be reported after this change.
                let promised_start = new.promised_start.max(old.promised_start).max(start);
                let is_tight = promised_start == old.promised_start.max(start) || old.state == Held;
                (is_tight && start >= at && (movable || start >= old.start))
                    .then_some(Job { promised_start, ..moved })
            }
            (Waiting, ChangeKind::Rebooked) => {
                (may_delay && movable && start >= at).then_some(moved)
            }
            (Waiting, ChangeKind::Held) => call.is_drain().then_some(Job { state: Held, ..old }),
            (Waiting | Held | Running, _) => self.expected_end(call, change, old, new.outcome?),
            _ => None,
        }
    }

    fn expected_end(
        &self,
        call: &Call,
        change: &Change,
        old: Job,
        outcome: Outcome,
    ) -> Option<Job> {
        let (at, runs) = (change.at, old.state == Running);
        let is_cut_short = old.end < old.start + old.duration;
        let has_failed = |index| matches!(self.jobs[index].state, Failed | Cancelled);
        let (state, report) = match (outcome, call) {
            (Outcome::Completed, Call::Finish(index, report)) if runs && *index == old.index => {
                (Finished, report.clone())
            }
            (Outcome::Error, Call::Fail(index, report)) if runs && *index == old.index => {
                (Failed, report.clone())
            }
            (Outcome::Cancelled, Call::Cancel(index, report)) if *index == old.index => {
                (Cancelled, report.clone())
            }
            (Outcome::Expired, _) if runs && at == old.end && !is_cut_short => (
                if old.terms.on_expiry == OnExpiry::Fail { Failed } else { Finished },
                Report::default(),
            ),
            (Outcome::Dependency, _) if old.request.after.iter().any(has_failed) => {
                (Cancelled, Report::default())
            }
            (Outcome::Outage, _) => {
                let is_due = match old.state {
                    Running => {
                        (is_cut_short && at == old.end)
                            || self.forced_out_at(call, &old) == Some(at)
                    }
                    Held => old.request.deadline == Some(at),
                    _ => call.is_forced(),
                };
                is_due.then_some((Failed, Report::default()))?
            }
            _ => return None,
        };
        let start = if runs { old.start } else { at };
        (change.kind.to_string() == state.to_string()).then_some(Job {
            state,
            start,
            end: at,
            outcome: Some(outcome),
            report,
            ..old
        })
    }

    /// If this call forces an outage onto the job's reservation, returns the outage's start.
    fn forced_out_at(&self, call: &Call, job: &Job) -> Option<u64> {
        let outage =
            self.outages.values().next_back().filter(|_| matches!(call, Call::AddOutage(_)))?;
        (outage.mode == OutageMode::Force
            && self.taken_by_outage(outage).clashes(&self.taken_by(job)))
        .then_some(outage.start)
    }
}
