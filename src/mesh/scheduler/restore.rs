//! Going on from a stored schedule.

use super::jobs::check_duration;
use super::{Due, Scheduler};
use crate::mesh::model::{Job, JobState, Outage, Refusal, Totals};
use crate::mesh::timeline::{Block, Timeline};
use crate::mesh::topology::Topology;
use crate::mesh::{MAX_TIME, Millis};

impl Scheduler {
    /// Goes on exactly as the scheduler would that had this time, these totals, and these live
    /// jobs and outages, in any order. Outages that are over are ignored.
    pub fn restore(
        topology: Topology,
        now: Millis,
        totals: Totals,
        jobs: impl IntoIterator<Item = Job>,
        outages: impl IntoIterator<Item = Outage>,
    ) -> Result<Self, Refusal> {
        let mut this = Self { totals, ..Self::new(topology, now)? };
        this.jobs = jobs.into_iter().map(|job| (job.index, job.into())).collect();
        let outages = outages.into_iter().filter(|outage| outage.is_live(now));
        this.outages = outages.map(|outage| (outage.index, outage)).collect();
        if let Some(reason) = this.damage() {
            return Err(Refusal::Damaged { reason });
        }
        this.agenda = this.jobs().map(Due::from).collect();
        let blocks = this.jobs().map(Block::from).chain(this.outages().map(Block::from));
        this.timeline = Timeline::new(topology, blocks.collect());
        this.run_due();
        Ok(this)
    }

    pub(super) fn damage(&self) -> Option<String> {
        if let Some(job) = self.jobs().find(|job| !self.is_sound(job)) {
            return Some(format!("job {} is not a live job of this mesh", job.index));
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
            && totals.waiting + totals.running == self.jobs.len() as u64
            && totals.busy == running().map(|job| job.areas.processors()).sum::<u64>();
        (!agree).then(|| "the totals do not agree with the live jobs".to_owned())
    }

    fn is_sound(&self, job: &Job) -> bool {
        job.state.is_live()
            && job.index.0 < self.totals.jobs()
            && job.areas.iter().all(|area| self.topology().contains(area))
            && check_duration(job.duration).is_ok()
            && job.start <= MAX_TIME - job.duration
            && (job.start + 1..=job.start + job.duration).contains(&job.end)
    }
}
