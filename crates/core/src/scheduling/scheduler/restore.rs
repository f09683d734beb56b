//! Reopening a stored schedule.

use super::clock::Lending;
use super::owners::Owners;
use super::records::LiveJob;
use super::{Scheduler, check_duration};
use crate::scheduling::timeline::{Block, Timeline};
use crate::scheduling::topology::{MAX_HOST_PROCESSORS, MAX_HOSTS, Region, Topology};
use crate::scheduling::{
    Job, JobState, Launch, LoanKind, MAX_TIME, Millis, Outage, SchedulerRefusal, SchedulerSettings,
    Terms, Totals,
};

impl Scheduler {
    /// Reopens a schedule from its settings, its time, its totals, and its live jobs and outages in
    /// any order. The result behaves exactly as the original would. Outages that are over are ignored.
    ///
    /// To store a schedule as it runs, save the subject of each [change](Self::take_changes).
    ///
    /// ```
    /// # use packline_core as packline;
    /// # use packline::scheduling::{topology::*, *};
    /// let mut original = Scheduler::new(Topology::open(&[4])?, SchedulerSettings::default(), 0)?;
    /// let request = JobRequest::new(Demand::Count(3), 1_000);
    /// original.submit(&request)?;
    ///
    /// let mut reopened = Scheduler::restore(
    ///     original.topology().clone(),
    ///     original.settings().clone(),
    ///     original.now(),
    ///     original.totals(),
    ///     original.jobs().cloned(),
    ///     original.outages().cloned(),
    /// )?;
    /// assert_eq!(reopened.submit(&request)?, original.dry_run(&request)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn restore(
        topology: Topology,
        settings: SchedulerSettings,
        now: Millis,
        totals: Totals,
        jobs: impl IntoIterator<Item = Job>,
        outages: impl IntoIterator<Item = Outage>,
    ) -> Result<Self, SchedulerRefusal> {
        let mut scheduler = Self { totals, ..Self::new(topology, settings, now)? };
        scheduler.jobs = jobs.into_iter().map(|job| (job.index, LiveJob::new(job))).collect();
        let outages = outages.into_iter().filter(|outage| outage.is_live(now));
        scheduler.outages = outages.map(|outage| (outage.index, outage)).collect();
        if let Some(reason) = scheduler.find_inconsistency() {
            return Err(SchedulerRefusal::Damaged { reason });
        }
        scheduler.rebuild_indexes();
        scheduler.run_until(now, Lending::Settled);
        Ok(scheduler)
    }

    /// Recomputes everything that is derived from the jobs and outages.
    pub(super) fn rebuild_indexes(&mut self) {
        let jobs: Vec<Job> = self.jobs().cloned().collect();
        self.owners = Owners::default();
        let has_limit = |terms: Terms| terms.max_processors_per_owner.or(terms.share).is_some();
        if jobs.iter().map(|job| job.terms).chain([self.settings.terms()]).any(has_limit)
            || !self.settings.shares.is_empty()
        {
            self.owners.start_tracking_loads(std::iter::empty());
        }
        jobs.iter().for_each(|job| self.reindex(None, job));
        let booked = || jobs.iter().filter(|job| job.has_reservation());
        booked().for_each(|job| self.owners.reserve(job));
        let loans = jobs.iter().filter_map(|job| self.loans.block_of(job));
        let blocks = booked().map(Block::from).chain(loans).chain(self.outages().map(Block::from));
        self.timeline = Timeline::new(self.topology().clone(), blocks.collect());
    }

    /// Describes the first inconsistency among the jobs, the outages and the totals, if there is
    /// one.
    pub(super) fn find_inconsistency(&self) -> Option<String> {
        if let Some(job) = self.jobs().find(|job| !self.is_valid_live_job(job)) {
            return Some(format!("job {} is not a live job of this mesh", job.index));
        }
        if let Some(job) = self.jobs().find(|job| !self.follows_its_predecessors(job)) {
            return Some(format!("job {} does not come after its predecessors", job.index));
        }
        let totals = &self.totals;
        let is_valid = |outage: &Outage| {
            outage.index.0 < totals.outages && self.may_have_contained(&outage.area)
        };
        if let Some(outage) = self.outages().find(|outage| !is_valid(outage)) {
            return Some(format!("outage {} is not an outage of this mesh", outage.index));
        }
        let running = || self.jobs().filter(|job| job.shown_state() == JobState::Running);
        let totals_agree = totals.jobs().max(totals.outages) < i64::MAX as u64
            && totals.running == running().count() as u64
            && totals.held
                == self.jobs().filter(|job| job.shown_state() == JobState::Held).count() as u64
            && totals.waiting + totals.held + totals.running == self.jobs.len() as u64
            && totals.busy
                == running()
                    .filter(|job| job.is_busy())
                    .map(|job| job.run_areas().processors())
                    .sum::<u64>();
        (!totals_agree).then(|| "the totals do not agree with the live jobs".to_owned())
    }

    fn follows_its_predecessors(&self, job: &Job) -> bool {
        let is_in_time =
            |predecessor: &Job| predecessor.state.has_reservation() && predecessor.end <= job.start;
        job.request.predecessors().all(|predecessor| predecessor < job.index)
            && (job.state == JobState::Held || self.live_predecessors(&job.request).all(is_in_time))
    }

    /// Whether a region is on the mesh. A cluster may have been larger once.
    fn may_have_contained(&self, area: &Region) -> bool {
        match self.topology().hosts() {
            Some(_) => area.end(0) <= MAX_HOST_PROCESSORS && area.end(1) as usize <= MAX_HOSTS,
            None => self.topology().contains(area),
        }
    }

    fn is_on_its_hosts(&self, job: &Job) -> bool {
        let parts = job.areas.parts();
        let Some(hosts) = self.topology().hosts() else { return parts.is_empty() };
        !parts.is_empty()
            && (!job.has_reservation() || parts.iter().all(|part| hosts.contains(part)))
    }

    fn is_valid_live_job(&self, job: &Job) -> bool {
        let formers = job.former_bookings.0.iter().flat_map(|former| former.areas.iter());
        job.state.is_live()
            && job.outcome.is_none()
            && job.index.0 < self.totals.jobs()
            && job.areas.iter().chain(formers).all(|area| self.may_have_contained(area))
            && self.is_on_its_hosts(job)
            && (job.shown_state() == JobState::Running || job.launch == Launch::default())
            && self.has_valid_loan(job)
            && u64::from(job.task) <= job.index.0
            && check_duration(job.duration).is_ok()
            && job.start <= MAX_TIME - job.duration
            && job.start < job.end
            && (job.end <= job.start + job.duration || job.is_overdue() && job.request.overrun)
    }

    fn has_valid_loan(&self, job: &Job) -> bool {
        let Some(loan) = &job.loan else { return true };
        let is_on_machine = match self.topology().hosts() {
            Some(hosts) => {
                !loan.areas.parts().is_empty()
                    && loan.areas.parts().iter().all(|part| hosts.contains(part))
            }
            None => loan.areas.iter().all(|area| self.topology().contains(area)),
        };
        let is_asked_for = match loan.kind {
            LoanKind::Early | LoanKind::Secured => {
                job.request.preemptible && loan.start <= self.now
            }
            LoanKind::Planned | LoanKind::Overrun => job.request.overrun,
        };
        is_on_machine
            && is_asked_for
            && (loan.kind == LoanKind::Early) == job.state.is_queued()
            && loan.start < loan.end
            && loan.end <= MAX_TIME
    }
}
