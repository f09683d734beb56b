//! Taking processors out of service, and putting them back.

use std::collections::BTreeMap;

use super::draft::Draft;
use super::{Scheduler, check_time};
use crate::scheduling::timeline::{Block, Holder};
use crate::scheduling::{
    AddedOutage, Affected, Change, ChangeKind, Job, JobIndex, JobState, MAX_OUTAGES, Outage,
    OutageIndex, OutageMode, OutageRequest, Outcome, Refusal, Subject,
};

impl Scheduler {
    /// What [`add_outage`](Self::add_outage) would answer now. Nothing changes.
    pub fn quote_outage(&self, request: &OutageRequest) -> Result<AddedOutage, Refusal> {
        self.clone().add_outage(request)
    }

    /// Takes processors out of service. Its [mode](OutageMode) says what becomes of jobs on them.
    ///
    /// Waiting jobs are booked again in the order of their starts, a fixed job no earlier than it
    /// was. The successors of a job that is delayed are delayed as far as they must be.
    pub fn add_outage(&mut self, request: &OutageRequest) -> Result<AddedOutage, Refusal> {
        let outage = self.checked_outage(request)?;
        let block = Block::from(&outage);
        let clashes = self.timeline.clashes(&block.areas, block.start..block.end);
        let covered: Vec<_> = clashes.filter_map(|block| Some(self.job_of(block)?.index)).collect();
        if !covered.is_empty() && outage.mode == OutageMode::Plain {
            return Err(Refusal::OutageOverJobs { jobs: covered });
        }

        let first_change = self.changes.len();
        self.totals.outages += 1;
        self.outages.insert(outage.index, outage.clone());
        self.timeline.insert(block);
        self.report(ChangeKind::OutageAdded, outage.clone());
        if self.clear_for(&outage, covered) {
            self.offer_freed_room();
            self.run_due();
        }
        Ok(AddedOutage { outage, affected: affected_by(&self.changes[first_change..]) })
    }

    /// Puts an outage's processors back in service, and returns it with the end it really had.
    ///
    /// Broken promises are restored, as far as running jobs and the promises of other jobs allow.
    pub fn remove_outage(&mut self, index: OutageIndex) -> Result<Outage, Refusal> {
        let outage = self.outages.remove(&index).ok_or(Refusal::OutageNotLive { index })?;
        self.timeline.remove(Holder::Outage(index), outage.start);
        let outage = Outage { end: Some(outage.start.max(self.now)), removed: true, ..outage };
        self.report(ChangeKind::OutageRemoved, outage.clone());
        self.give_time_back();
        self.return_to_former_schedules(index);
        self.book_all_held_jobs();
        self.bring_late_jobs_forward();
        self.offer_freed_room();
        self.advance_promises();
        self.run_due();
        Ok(outage)
    }

    /// Deals with the jobs under a new outage. Says whether any changed.
    fn clear_for(&mut self, outage: &Outage, covered: Vec<JobIndex>) -> bool {
        let (running, mut waiting): (Vec<_>, Vec<_>) = covered
            .into_iter()
            .partition(|&index| self.record_of(index).state == JobState::Running);
        let mut draft = Draft::default();
        if outage.mode == OutageMode::Drain {
            self.displace_or_hold(&mut draft, &waiting);
        } else {
            self.lift(&mut draft, &running);
            for index in running {
                let job = self.record_of(index).clone();
                if outage.start > self.now {
                    self.edit(&mut draft, ChangeKind::CutShort, Job { end: outage.start, ..job });
                } else {
                    self.end(&mut draft, job, Outcome::Outage);
                }
            }
            waiting.retain(|&index| self.job(index).is_some());
            self.displace_or_fail(&mut draft, &waiting);
        }
        self.commit(draft) > 0
    }

    fn checked_outage(&self, request: &OutageRequest) -> Result<Outage, Refusal> {
        let OutageRequest { area, start, end, mode, reason } = request.clone();
        if !self.topology().contains(&area) {
            return Err(Refusal::OutageOffMesh { area, mesh: self.topology().sides().into() });
        }
        check_time("start", start)?;
        check_time("end", end)?;
        let start = start.unwrap_or(0).max(self.now);
        if let Some(end) = end.filter(|&end| end <= start) {
            return Err(Refusal::OutageEndsFirst { start, end });
        }
        if self.outages.len() >= MAX_OUTAGES {
            return Err(Refusal::TooManyOutages);
        }
        let index = OutageIndex(self.totals.outages);
        Ok(Outage { index, area, start, end, mode, reason, removed: false })
    }

    fn report(&mut self, kind: ChangeKind, outage: Outage) {
        let (at, subject) = (self.now, Subject::Outage(outage));
        self.changes.push(Change { at, kind, subject, promise_broken: false, with_next: false });
    }
}

fn affected_by(changes: &[Change]) -> Vec<Affected> {
    let mut affected: BTreeMap<JobIndex, Affected> = BTreeMap::new();
    for change in changes {
        if let Subject::Job(job) = &change.subject {
            let was_broken = affected.get(&job.index).is_some_and(|it| it.promise_broken);
            let promise_broken = was_broken || change.promise_broken;
            affected.insert(job.index, Affected { job: job.clone(), promise_broken });
        }
    }
    affected.into_values().collect()
}
