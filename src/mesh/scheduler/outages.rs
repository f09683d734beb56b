//! Taking processors out of service, and putting them back.

use super::{Scheduler, check_time};
use crate::mesh::timeline::{Block, Holder};
use crate::mesh::{Change, ChangeKind, Job, MAX_OUTAGES, Outage, OutageRequest, Refusal, Subject};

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
                Holder::Job(index) => self.job(index).copied(),
                Holder::Outage(_) => None,
            })
            .collect();
        if !covered.is_empty() && !request.force {
            return Err(Refusal::OutageOverJobs {
                jobs: covered.iter().map(|job| job.index).collect(),
            });
        }

        self.totals.outages += 1;
        self.outages.insert(outage.index, outage);
        self.timeline.insert(block);
        self.report(ChangeKind::OutageAdded, outage);
        if !covered.is_empty() {
            self.displace(covered, &outage);
            self.pull_forward();
        }
        Ok(outage)
    }

    /// Puts an outage's processors back in service, and returns it with the end it really had.
    ///
    /// A job that it would have stopped gets its time back, as far as nobody has booked it since.
    pub fn remove_outage(&mut self, index: u64) -> Result<Outage, Refusal> {
        let outage = self.outages.remove(&index).ok_or(Refusal::NotLive { index })?;
        self.timeline.remove(Holder::Outage(index), outage.start);
        let outage = Outage { end: Some(outage.start.max(self.now)), ..outage };
        self.report(ChangeKind::OutageRemoved, outage);

        let spared = |job: &&Job| {
            job.is_cut_short()
                && self.timeline.topology().overlap(&job.area.into(), &outage.area.into())
        };
        for job in self.jobs().filter(spared).copied().collect::<Vec<_>>() {
            let lost = job.end..job.start + job.duration;
            let end = self
                .timeline
                .clashes(&[job.area.into()], lost.clone())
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
        if !area.lies_on(self.size()) {
            return Err(Refusal::OutageOffMesh { area, mesh: self.size() });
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
        Ok(Outage { index: self.totals.outages, area, start, end })
    }

    fn report(&mut self, kind: ChangeKind, outage: Outage) {
        self.changes.push(Change { at: self.now, kind, what: Subject::Outage(outage) });
    }
}
