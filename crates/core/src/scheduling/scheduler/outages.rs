//! Taking processors out of service, and putting them back.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::draft::Draft;
use super::{Scheduler, check_time};
use crate::scheduling::timeline::Block;
use crate::scheduling::topology::Region;
use crate::scheduling::{
    AddedOutage, AffectedJob, Change, ChangeKind, HostRefusal, Job, JobIndex, JobState, LoanKind,
    MAX_OUTAGES, Outage, OutageIndex, OutageMode, OutageRequest, Outcome, SchedulerRefusal, Stage,
    Subject,
};

/// The most rows of a cluster that all live outages cover together. Each costs memory in its host's
/// profile.
const MAX_ROWS_OUT: u32 = 100_000;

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
        let mut covered: Vec<_> = clashes.filter_map(|block| self.job_of(block)).collect();
        if outage.mode == OutageMode::Down {
            covered.extend(self.overdue.iter().map(|&(_, index)| self.live_record(index)));
            covered.retain(|job| {
                job.state != JobState::Running || self.has_unfinished_part_in(job, &block)
            });
        }
        covered.retain(|job| !outage.is_open_to(&job.request.owner));
        let mut covered: Vec<_> = covered.iter().map(|job| job.index).collect();
        let borrowers = self.borrowers_under(&outage, &block);
        if outage.mode == OutageMode::Plain {
            let is_too_soon = |&index: &JobIndex| {
                self.loans
                    .safe_until(self.live_record(index))
                    .is_some_and(|until| outage.start < until)
            };
            let borrowers: Vec<_> = borrowers
                .iter()
                .copied()
                .filter(|index| is_too_soon(index) && !covered.contains(index))
                .collect();
            covered.extend(borrowers);
            if !covered.is_empty() {
                return Err(SchedulerRefusal::OutageOverJobs { jobs: covered });
            }
        }

        let first_change = self.changes.len();
        self.totals.outages += 1;
        self.outages.insert(outage.index, outage.clone());
        self.timeline.insert(block);
        self.report_outage(ChangeKind::OutageAdded, outage.clone());
        let has_changed_loans = self.end_loans_for(&outage, &borrowers, &mut covered);
        if self.evict_jobs_for(&outage, covered) || has_changed_loans {
            self.offer_freed_room();
        }
        self.run_due();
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
        let outage = self.outage(index).ok_or(SchedulerRefusal::OutageNotLive { index })?;
        let outage = self.end_outage(outage.clone());
        self.give_time_back();
        self.return_to_former_schedules(index);
        self.offer_added_room();
        Ok(outage)
    }

    pub(super) fn end_outage(&mut self, outage: Outage) -> Outage {
        self.outages.remove(&outage.index);
        self.timeline.remove(Block::from(&outage).holder, outage.start);
        let outage = Outage { end: Some(outage.start.max(self.now)), removed: true, ..outage };
        self.report_outage(ChangeKind::OutageRemoved, outage.clone());
        outage
    }

    /// Offers processors that have come into service, first to the jobs that are held or late.
    pub(super) fn offer_added_room(&mut self) {
        self.book_all_held_jobs();
        self.bring_late_jobs_forward();
        self.offer_freed_room();
        self.restore_promises();
        self.run_due();
    }

    fn has_unfinished_part_in(&self, job: &Job, block: &Block) -> bool {
        let parts = job.run_areas().parts();
        if parts.is_empty() {
            return self.topology().any_overlap(job.run_areas(), &block.areas);
        }
        let rows = block.areas[0].position[1]..block.areas[0].end(1);
        (0..)
            .zip(parts)
            .any(|(number, part)| rows.contains(&part.row) && !job.launch.has_finished(number))
    }

    /// Returns the jobs whose loans are in a new outage's way, unless the horizon will deal with them
    /// when it reaches the outage's start.
    fn borrowers_under(&self, outage: &Outage, block: &Block) -> Vec<JobIndex> {
        let is_under = |job: &&Job| {
            job.loan.as_ref().is_some_and(|loan| {
                loan.kind != LoanKind::Secured
                    && block.start.max(loan.start) < block.end.min(loan.stop())
                    && (block.start < self.loans.horizon || block.start <= loan.start)
                    && self.topology().any_overlap(&loan.areas, &block.areas)
                    && !outage.is_open_to(&job.request.owner)
                    && (outage.mode != OutageMode::Down
                        || !job.is_borrowing()
                        || self.has_unfinished_part_in(job, block))
            })
        };
        self.loans
            .jobs
            .iter()
            .map(|&index| self.live_record(index))
            .filter(is_under)
            .map(|job| job.index)
            .collect()
    }

    /// Gives borrowers their notices. Force and a lost host allow no notice, and a job that overruns
    /// there is added to the `covered` jobs. Returns whether any job changed.
    fn end_loans_for(
        &mut self,
        outage: &Outage,
        borrowers: &[JobIndex],
        covered: &mut Vec<JobIndex>,
    ) -> bool {
        let is_forced = matches!(outage.mode, OutageMode::Force | OutageMode::Down);
        let (time, mut draft) =
            (if is_forced { outage.start } else { self.loans.horizon }, Draft::default());
        for &index in borrowers {
            let job = self.live_record(index);
            if time > self.now || !job.is_borrowing() {
                self.evict_by(&mut draft, index, time);
            } else if job.state == JobState::Running {
                covered.push(index);
            } else {
                self.end_early_run(&mut draft, index);
            }
        }
        self.commit(draft) > 0
    }

    /// Stops, cuts short or books again the jobs on a new outage's processors. Returns whether any
    /// job changed.
    fn evict_jobs_for(&mut self, outage: &Outage, covered: Vec<JobIndex>) -> bool {
        let (running, mut waiting): (Vec<_>, Vec<_>) = covered
            .into_iter()
            .partition(|&index| self.live_record(index).state == JobState::Running);
        let mut draft = Draft::default();
        let mut interrupted = match outage.mode {
            OutageMode::Drain => Vec::new(),
            _ => self.stop_running_jobs(&mut draft, outage, &running),
        };
        // A job may have been cancelled, because a predecessor failed.
        waiting.retain(|&index| self.job(index).is_some());
        if outage.mode == OutageMode::Force {
            self.book_again(&mut draft, &interrupted);
            waiting.retain(|&index| self.placed_job(index).is_some());
            self.displace_or_fail(&mut draft, &waiting);
        } else if interrupted.is_empty() {
            self.displace_or_hold(&mut draft, &waiting);
        } else {
            interrupted.extend(waiting);
            self.book_again(&mut draft, &interrupted);
        }
        self.commit(draft) > 0
    }

    /// Cuts short, fails or interrupts running jobs. Returns those that must be booked again.
    fn stop_running_jobs(
        &mut self,
        draft: &mut Draft,
        outage: &Outage,
        jobs: &[JobIndex],
    ) -> Vec<JobIndex> {
        self.lift(draft, jobs);
        let mut interrupted = Vec::new();
        for &index in jobs {
            let job = self.live_record(index).clone();
            // After a forced outage nobody knows whether work that was never claimed has run.
            let has_run = job.launch.has_begun()
                || outage.mode == OutageMode::Force
                    && !matches!(job.launch.stage, Stage::ClaimBy(_));
            if outage.start > self.now {
                self.edit(
                    draft,
                    ChangeKind::CutShort,
                    Job { end: outage.start, loan: None, ..job },
                );
            } else if has_run && !job.may_be_requeued() {
                self.end(draft, job, Outcome::Outage);
            } else {
                self.interrupt(draft, index, has_run);
                interrupted.push(index);
            }
        }
        interrupted
    }

    fn checked_outage(&self, request: &OutageRequest) -> Result<Outage, SchedulerRefusal> {
        let OutageRequest { area, host, start, end, mode, owners, reason, _non_exhaustive: () } =
            request.clone();
        let area = host.as_ref().map_or(Ok(area), |name| self.area_of_host(name))?;
        if !self.topology().contains(&area) {
            return Err(SchedulerRefusal::OutageOffMesh {
                area,
                mesh: self.topology().sides().into(),
            });
        }
        self.check_reservation(&owners)?;
        check_time("start", start)?;
        check_time("end", end)?;
        let start = start.filter(|_| mode != OutageMode::Down).unwrap_or(0).max(self.now);
        if let Some(end) = end.filter(|&end| end <= start) {
            return Err(SchedulerRefusal::OutageEndsFirst { start, end });
        }
        let rows_out =
            || self.outages().map(|outage| outage.area.size[1]).sum::<u32>() + area.size[1];
        if self.outages.len() >= MAX_OUTAGES
            || self.topology().hosts().is_some() && rows_out() > MAX_ROWS_OUT
        {
            return Err(SchedulerRefusal::TooManyOutages);
        }
        let index = OutageIndex(self.totals.outages);
        Ok(Outage { host, end, owners, reason, ..Outage::new(index, area, start, mode) })
    }

    fn area_of_host(&self, name: &Arc<str>) -> Result<Region, HostRefusal> {
        let hosts = self.topology().hosts().ok_or(HostRefusal::NeedsHosts { field: "host" })?;
        let host = hosts.row_of(name).and_then(|row| Some((row, hosts.at(row)?)));
        let (row, host) =
            host.ok_or_else(|| HostRefusal::UnknownHost { field: "host", name: name.clone() })?;
        Ok(Region { position: [0, row, 0], size: [host.processors, 1, 1] })
    }

    fn report_outage(&mut self, kind: ChangeKind, outage: Outage) {
        let (at, subject) = (self.now, Subject::Outage(outage));
        let (promise_broken, with_next, spans) = Default::default();
        self.changes.push(Change { at, kind, subject, promise_broken, with_next, spans });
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
