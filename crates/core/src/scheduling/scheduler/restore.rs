//! Going on from a stored schedule.

use super::records::LiveJob;
use super::{Scheduler, check_duration};
use crate::scheduling::timeline::{Block, Timeline};
use crate::scheduling::topology::Topology;
use crate::scheduling::{Job, JobState, MAX_TIME, Millis, Outage, Refusal, Settings, Totals};

impl Scheduler {
    /// Goes on exactly as the scheduler would that had these settings, this time, these totals, and
    /// these live jobs and outages, in any order. Outages that are over are ignored.
    pub fn restore(
        topology: Topology,
        settings: Settings,
        now: Millis,
        totals: Totals,
        jobs: impl IntoIterator<Item = Job>,
        outages: impl IntoIterator<Item = Outage>,
    ) -> Result<Self, Refusal> {
        let mut this = Self { totals, ..Self::new(topology, settings, now)? };
        this.jobs = jobs.into_iter().map(|job| (job.index, LiveJob::new(job))).collect();
        let outages = outages.into_iter().filter(|outage| outage.is_live(now));
        this.outages = outages.map(|outage| (outage.index, outage)).collect();
        if let Some(reason) = this.damage() {
            return Err(Refusal::Damaged { reason });
        }
        this.rebuild_indexes();
        this.run_due();
        Ok(this)
    }

    /// Works out all that follows from the jobs and outages.
    pub(super) fn rebuild_indexes(&mut self) {
        let jobs: Vec<Job> = self.jobs().cloned().collect();
        jobs.iter().for_each(|job| self.reindex(None, job));
        let booked = jobs.iter().filter(|job| job.state.has_reservation());
        let blocks = booked.map(Block::from).chain(self.outages().map(Block::from));
        self.timeline = Timeline::new(*self.topology(), blocks.collect());
        self.owners.stop_tracking_loads();
        let mut terms = jobs.iter().map(|job| job.terms).chain([self.settings.terms()]);
        if terms.any(|terms| terms.max_processors_per_owner.is_some()) {
            self.owners.start_tracking_loads(jobs.iter());
        }
    }

    pub(super) fn damage(&self) -> Option<String> {
        if let Some(job) = self.jobs().find(|job| !self.is_sound(job)) {
            return Some(format!("job {} is not a live job of this mesh", job.index));
        }
        if let Some(job) = self.jobs().find(|job| !self.follows_its_predecessors(job)) {
            return Some(format!("job {} does not come after its predecessors", job.index));
        }
        let totals = &self.totals;
        let sound = |outage: &Outage| {
            outage.index.0 < totals.outages && self.topology().contains(&outage.area)
        };
        if let Some(outage) = self.outages().find(|outage| !sound(outage)) {
            return Some(format!("outage {} is not an outage of this mesh", outage.index));
        }
        let running = || self.jobs().filter(|job| job.state == JobState::Running);
        let agree = totals.jobs().max(totals.outages) < i64::MAX as u64
            && totals.running == running().count() as u64
            && totals.held == self.jobs().filter(|job| job.state == JobState::Held).count() as u64
            && totals.waiting + totals.held + totals.running == self.jobs.len() as u64
            && totals.busy == running().map(|job| job.areas.processors()).sum::<u64>();
        (!agree).then(|| "the totals do not agree with the live jobs".to_owned())
    }

    fn follows_its_predecessors(&self, job: &Job) -> bool {
        let is_in_time = |first: &Job| first.state.has_reservation() && first.end <= job.start;
        job.request.predecessors().all(|first| first < job.index)
            && (job.state == JobState::Held || self.live_predecessors(&job.request).all(is_in_time))
    }

    fn is_sound(&self, job: &Job) -> bool {
        let formers = job.former_bookings.0.iter().flat_map(|former| former.areas.iter());
        job.state.is_live()
            && job.outcome.is_none()
            && job.index.0 < self.totals.jobs()
            && job.areas.iter().chain(formers).all(|area| self.topology().contains(area))
            && check_duration(job.duration).is_ok()
            && job.start <= MAX_TIME - job.duration
            && (job.start + 1..=job.start + job.duration).contains(&job.end)
    }
}
