//! The ledger: a cluster's schedule, built from the reported changes alone. It searches for room by
//! trying every processor.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::scheduling::topology::{Host, Hosts, Topology};
use crate::scheduling::{
    Job, JobIndex, JobRequest, JobState, Launcher, Millis, Outage, OutageIndex, Owner, RecentUse,
    Scheduler, SchedulerSettings, Stage, Totals, matches_pattern,
};

pub struct Ledger {
    pub cluster: Topology,
    pub settings: SchedulerSettings,
    pub launchers: Vec<Launcher>,
    pub timeout: Millis,
    pub reachable_since: Millis,
    pub now: Millis,
    pub jobs: BTreeMap<JobIndex, Job>,
    pub outages: BTreeMap<OutageIndex, Outage>,
    pub totals: Totals,
    /// The attempts whose work has begun.
    pub begun: BTreeSet<(JobIndex, u32)>,
    /// Whether the history has loans, arrays and reservations.
    pub is_sharing: bool,
    pub recent_use: BTreeMap<Owner, RecentUse>,
    /// The processor-milliseconds of the runs that are over.
    pub spans_of_runs: u64,
}

pub fn allows(request: &JobRequest, host: &Host) -> bool {
    request.only_hosts.is_empty()
        || request.only_hosts.iter().any(|entry| matches_pattern(entry, &host.name))
}

pub fn processors_on(job: &Job, host: &Host) -> Vec<u32> {
    let parts = job.areas.parts().iter().filter(|part| part.host == host.name);
    parts.flat_map(|part| part.processors.iter().cloned().flatten()).collect()
}

pub fn covers(outage: &Outage, row: u32, processor: u32, time: &Range<Millis>) -> bool {
    let area = outage.area;
    outage.start < time.end
        && outage.end.is_none_or(|end| time.start < end)
        && (area.position[1]..area.end(1)).contains(&row)
        && (outage.host.is_some() || (area.position[0]..area.end(0)).contains(&processor))
}

impl Ledger {
    pub fn hosts(&self) -> &Hosts {
        self.cluster.hosts().expect("a cluster")
    }

    pub fn reopen(&self) -> Scheduler {
        let (jobs, outages) = (self.live_jobs().cloned(), self.outages.values().cloned());
        let (cluster, settings) = (self.cluster.clone(), self.settings.clone());
        let mut scheduler =
            Scheduler::restore(cluster, settings, self.now, self.totals, jobs, outages)
                .expect("no damage");
        scheduler.set_launchers(self.launchers.clone());
        scheduler.set_host_timeout(Some(self.timeout));
        scheduler.set_reachable_since(self.reachable_since);
        self.recent_use
            .iter()
            .for_each(|(owner, &used)| scheduler.set_recent_use(owner.clone(), used));
        scheduler
    }

    pub fn live_jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.values().filter(|job| job.outcome.is_none())
    }

    pub fn booked_jobs(&self) -> impl Iterator<Item = &Job> {
        self.live_jobs()
            .filter(|job| job.state != JobState::Held && job.launch.stage != Stage::Overdue)
    }

    pub fn ended(&self) -> Vec<(JobIndex, JobState)> {
        self.jobs
            .values()
            .filter(|job| job.outcome.is_some())
            .map(|job| (job.index, job.state))
            .collect()
    }

    pub fn live_outages(&self) -> impl Iterator<Item = &Outage> {
        self.outages
            .values()
            .filter(|outage| !outage.removed && outage.end.is_none_or(|end| end > self.now))
    }

    pub fn live_predecessors<'a>(
        &'a self,
        request: &'a JobRequest,
    ) -> impl Iterator<Item = &'a Job> {
        request.predecessors().map(|index| &self.jobs[&index]).filter(|job| job.outcome.is_none())
    }

    /// Returns the most of a resource that jobs use on a host at any moment of `time`.
    pub fn peak(&self, host: &Host, resource: &str, time: &Range<Millis>) -> u64 {
        let used_at = |at: Millis| {
            let jobs = self.booked_jobs().filter(|job| (job.start..job.end).contains(&at));
            let parts = jobs.flat_map(|job| job.areas.parts().iter().map(move |part| (job, part)));
            let here = parts.filter(|(_, part)| part.host == host.name);
            here.map(|(job, _)| job.request.resources.get(resource).unwrap_or(0)).sum()
        };
        let starts = self.booked_jobs().map(|job| job.start).filter(|start| time.contains(start));
        starts.chain([time.start]).map(used_at).max().unwrap_or(0)
    }

    /// Returns the earliest start from `from` on at which the hosts have room for a request. It
    /// leaves out the owner's limit.
    pub fn earliest(
        &self,
        request: &JobRequest,
        takes_whole_hosts: bool,
        from: Millis,
    ) -> Option<Millis> {
        let mut from = from.max(self.now).max(request.not_before.unwrap_or(0));
        for first in self.live_predecessors(request) {
            self.booked_jobs().find(|job| job.index == first.index)?;
            from = from.max(if request.movable { first.end } else { first.promised_end() });
        }
        let ends = self
            .booked_jobs()
            .map(|job| job.end)
            .chain(self.live_outages().filter_map(|outage| outage.end));
        let processors = request.demand.processors();
        BTreeSet::from_iter(ends.filter(|&end| end > from).chain([from])).into_iter().find(
            |&start| {
                let supply = |(row, host): (u32, &Host)| {
                    let size = if takes_whole_hosts {
                        host.processors
                    } else {
                        processors / request.parts.unwrap_or(1)
                    };
                    size * self.parts_that_fit(
                        request,
                        (row, host),
                        size,
                        start..start + request.duration,
                    )
                };
                self.hosts()
                    .iter()
                    .filter(|(_, host)| allows(request, host))
                    .map(supply)
                    .sum::<u32>()
                    >= processors
            },
        )
    }

    fn parts_that_fit(
        &self,
        request: &JobRequest,
        (row, host): (u32, &Host),
        size: u32,
        time: Range<Millis>,
    ) -> u32 {
        let near = self.booked_jobs().filter(|job| job.start < time.end && time.start < job.end);
        let taken: BTreeSet<_> = near.flat_map(|job| processors_on(job, host)).collect();
        let is_out =
            |processor| self.live_outages().any(|outage| covers(outage, row, processor, &time));
        let free = (0..host.processors)
            .filter(|processor| !taken.contains(processor) && !is_out(*processor));
        let by_resources = request.resources.iter().filter_map(|(name, amount)| {
            (host.resources.get(name).unwrap_or(0) - self.peak(host, name, &time))
                .checked_div(amount)
        });
        by_resources.fold(free.count() as u64 / u64::from(size), u64::min) as u32
    }
}
