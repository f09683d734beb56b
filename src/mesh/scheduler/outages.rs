//! Taking processors out of service, and putting them back.

use super::{Scheduler, check_time};
use crate::mesh::MAX_OUTAGES;
use crate::mesh::model::{
    Change, ChangeKind, Job, Outage, OutageIndex, OutageRequest, Refusal, Subject,
};
use crate::mesh::timeline::{Block, Holder};

impl Scheduler {
    /// Takes processors out of service.
    ///
    /// Over reservations it is refused, unless forced. Running jobs then fail when the outage
    /// starts. Waiting ones are booked again in the order of their starts, a fixed job no earlier
    /// than it was, and fail if nothing can hold them by their deadline.
    pub fn add_outage(&mut self, request: &OutageRequest) -> Result<Outage, Refusal> {
        let outage = self.checked_outage(request)?;
        let block = Block::from(&outage);
        let covered: Vec<Job> = self
            .timeline
            .clashes(&block.areas, block.start..block.end)
            .filter_map(|block| match block.holder {
                Holder::Job(index) => self.job(index).cloned(),
                Holder::Outage(_) => None,
            })
            .collect();
        if !covered.is_empty() && !request.force {
            return Err(Refusal::OutageOverJobs {
                jobs: covered.iter().map(|job| job.index).collect(),
            });
        }

        self.totals.outages += 1;
        self.outages.insert(outage.index, outage.clone());
        self.timeline.insert(block);
        self.report(ChangeKind::OutageAdded, outage.clone());
        if !covered.is_empty() {
            self.displace(covered, &outage);
            self.pull_forward();
        }
        Ok(outage)
    }

    /// Puts an outage's processors back in service, and returns it with the end it really had.
    ///
    /// A job that it would have stopped gets its time back, as far as nobody has booked it since.
    pub fn remove_outage(&mut self, index: OutageIndex) -> Result<Outage, Refusal> {
        let outage = self.outages.remove(&index).ok_or(Refusal::OutageNotLive { index })?;
        self.timeline.remove(Holder::Outage(index), outage.start);
        let outage = Outage { end: Some(outage.start.max(self.now)), ..outage };
        self.report(ChangeKind::OutageRemoved, outage.clone());

        let spared = |job: &&Job| {
            job.is_cut_short() && self.topology().any_overlap(&job.areas, &[outage.area])
        };
        for job in self.jobs().filter(spared).cloned().collect::<Vec<_>>() {
            let lost = job.end..job.start + job.duration;
            let end = self
                .timeline
                .clashes(&job.areas, lost.clone())
                .next()
                .map_or(lost.end, |block| block.start);
            if end > job.end {
                self.rebook(ChangeKind::Extended, Job { end, ..job });
            }
        }
        self.pull_forward();
        Ok(outage)
    }

    fn checked_outage(&self, request: &OutageRequest) -> Result<Outage, Refusal> {
        let &OutageRequest { area, start, end, .. } = request;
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
        Ok(Outage { index: OutageIndex(self.totals.outages), area, start, end })
    }

    fn report(&mut self, kind: ChangeKind, outage: Outage) {
        self.changes.push(Change {
            at: self.now,
            kind,
            subject: Subject::Outage(outage),
            promise_broken: false,
        });
    }
}
