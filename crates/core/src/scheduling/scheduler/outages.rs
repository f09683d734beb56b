//! Taking processors out of service, and putting them back.

use std::collections::BTreeMap;

use super::draft::Draft;
use super::{Scheduler, check_time};
use crate::scheduling::timeline::{Block, Holder};
use crate::scheduling::{
    AddedOutage, AffectedJob, Change, ChangeKind, Job, JobIndex, JobState, MAX_OUTAGES, Outage,
    OutageIndex, OutageMode, OutageRequest, Outcome, SchedulerRefusal, Subject,
};

impl Scheduler {
    /// Returns what [`add_outage`](Self::add_outage) would return now, and changes nothing.
    pub fn dry_run_outage(&self, request: &OutageRequest) -> Result<AddedOutage, SchedulerRefusal> {
        self.clone().add_outage(request)
    }

    /// Takes processors out of service. The [mode](OutageMode) says what becomes of the jobs on them.
    ///
    /// Waiting jobs are booked again in the order of their starts. A fixed job never gets an
    /// earlier start than it had. The successors of a delayed job are delayed as far as necessary.
    ///
    /// ```
    /// # use packline_core as packline;
    /// # use packline::scheduling::{topology::*, *};
    /// let mut scheduler = Scheduler::new(Topology::open(&[2, 2])?, SchedulerSettings::default(), 0)?;
    /// let whole_mesh = JobRequest::new(Demand::block([2, 2]), 1_000);
    /// scheduler.submit(&whole_mesh)?;
    /// let waiting = scheduler.submit(&whole_mesh)?;
    ///
    /// let corner = scheduler.topology().region(&[0, 0], &[1, 1])?;
    /// let added = scheduler.add_outage(&OutageRequest::new(corner, OutageMode::Drain))?;
    /// assert_eq!(added.affected[0].job.state, JobState::Held);
    ///
    /// scheduler.remove_outage(added.outage.index)?;
    /// assert_eq!(scheduler.job(waiting.index).map(|job| job.promised_start), Some(1_000));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_outage(&mut self, request: &OutageRequest) -> Result<AddedOutage, SchedulerRefusal> {
        let outage = self.checked_outage(request)?;
        let block = Block::from(&outage);
        let clashes = self.timeline.clashes(&block.areas, block.start..block.end);
        let covered: Vec<_> = clashes.filter_map(|block| Some(self.job_of(block)?.index)).collect();
        if !covered.is_empty() && outage.mode == OutageMode::Plain {
            return Err(SchedulerRefusal::OutageOverJobs { jobs: covered });
        }

        let first_change = self.changes.len();
        self.totals.outages += 1;
        self.outages.insert(outage.index, outage.clone());
        self.timeline.insert(block);
        self.report_outage(ChangeKind::OutageAdded, outage.clone());
        if self.evict_jobs_for(&outage, covered) {
            self.offer_freed_room();
            self.run_due();
        }
        Ok(AddedOutage {
            outage,
            affected: affected_by(&self.changes[first_change..]),
            _non_exhaustive: (),
        })
    }

    /// Puts an outage's processors back in service, and returns it with the end it really had.
    ///
    /// Broken promises are restored, as far as running jobs and the promises of other jobs allow.
    pub fn remove_outage(&mut self, index: OutageIndex) -> Result<Outage, SchedulerRefusal> {
        let outage =
            self.outages.remove(&index).ok_or(SchedulerRefusal::OutageNotLive { index })?;
        self.timeline.remove(Holder::Outage(index), outage.start);
        let outage = Outage { end: Some(outage.start.max(self.now)), removed: true, ..outage };
        self.report_outage(ChangeKind::OutageRemoved, outage.clone());
        self.give_time_back();
        self.return_to_former_schedules(index);
        self.book_all_held_jobs();
        self.bring_late_jobs_forward();
        self.offer_freed_room();
        self.restore_promises();
        self.run_due();
        Ok(outage)
    }

    /// Stops, cuts short or books again the jobs on a new outage's processors. Returns whether any
    /// job changed.
    fn evict_jobs_for(&mut self, outage: &Outage, covered: Vec<JobIndex>) -> bool {
        let (running, mut waiting): (Vec<_>, Vec<_>) = covered
            .into_iter()
            .partition(|&index| self.live_record(index).state == JobState::Running);
        let mut draft = Draft::default();
        if outage.mode == OutageMode::Drain {
            self.displace_or_hold(&mut draft, &waiting);
        } else {
            self.lift(&mut draft, &running);
            for index in running {
                let job = self.live_record(index).clone();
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

    fn checked_outage(&self, request: &OutageRequest) -> Result<Outage, SchedulerRefusal> {
        let OutageRequest { area, start, end, mode, reason, _non_exhaustive: () } = request.clone();
        if !self.topology().contains(&area) {
            return Err(SchedulerRefusal::OutageOffMesh {
                area,
                mesh: self.topology().sides().into(),
            });
        }
        check_time("start", start)?;
        check_time("end", end)?;
        let start = start.unwrap_or(0).max(self.now);
        if let Some(end) = end.filter(|&end| end <= start) {
            return Err(SchedulerRefusal::OutageEndsFirst { start, end });
        }
        if self.outages.len() >= MAX_OUTAGES {
            return Err(SchedulerRefusal::TooManyOutages);
        }
        let index = OutageIndex(self.totals.outages);
        Ok(Outage { index, area, start, end, mode, reason, removed: false, _non_exhaustive: () })
    }

    fn report_outage(&mut self, kind: ChangeKind, outage: Outage) {
        let (at, subject) = (self.now, Subject::Outage(outage));
        self.changes.push(Change { at, kind, subject, promise_broken: false, with_next: false });
    }
}

fn affected_by(changes: &[Change]) -> Vec<AffectedJob> {
    let mut affected: BTreeMap<JobIndex, AffectedJob> = BTreeMap::new();
    for change in changes {
        if let Subject::Job(job) = &change.subject {
            let was_broken = affected.get(&job.index).is_some_and(|earlier| earlier.promise_broken);
            let promise_broken = was_broken || change.promise_broken;
            affected.insert(job.index, AffectedJob { job: job.clone(), promise_broken });
        }
    }
    affected.into_values().collect()
}
