//! Changing the hosts of a cluster.

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::timeline::{Block, Timeline};
use crate::scheduling::topology::{Host, Hosts, Topology};
use crate::scheduling::{HostRefusal, Job, JobState, Outage, SchedulerRefusal};

impl Scheduler {
    /// Makes these the cluster's hosts: it adds new hosts, changes the amounts of others, and drops
    /// those that are left out, with their outages. A host cannot be dropped while it runs a job.
    ///
    /// Waiting jobs that lose their room are booked again, as under a drain. Held and movable jobs
    /// are offered the new room.
    ///
    /// ```
    /// # use packline_core as packline;
    /// # use packline::scheduling::{topology::*, *};
    /// let cluster = Topology::of_hosts(vec![Some(Host::new("a", 8))])?;
    /// let mut scheduler = Scheduler::new(cluster, SchedulerSettings::default(), 0)?;
    /// let request = JobRequest { movable: true, ..JobRequest::new(Demand::Count(8), 1_000) };
    /// scheduler.submit(&request)?;
    /// let second = scheduler.submit(&request)?;
    /// assert_eq!(second.start, 1_000);
    ///
    /// scheduler.set_hosts(vec![Host::new("a", 8), Host::new("b", 8)])?;
    /// let second = scheduler.job(second.index).expect("it has not ended");
    /// assert_eq!((second.start, &*second.areas.parts()[0].host), (0, "b"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_hosts(&mut self, hosts: Vec<Host>) -> Result<(), SchedulerRefusal> {
        let old =
            self.topology().hosts().ok_or(HostRefusal::NeedsHosts { field: "hosts" })?.clone();
        let topology = Topology::of_hosts(old.rows_for(hosts)).map_err(HostRefusal::from)?;
        let Some(new) = topology.hosts().filter(|&new| *new != old).cloned() else { return Ok(()) };
        let is_on_changed_host =
            |job: &Job| job.areas.parts().iter().any(|part| old.at(part.row) != new.at(part.row));
        let running =
            self.jobs().filter(|job| job.shown_state() == JobState::Running).map(Job::as_shown);
        check_running_jobs(&topology, &new, running.filter(is_on_changed_host))?;
        let waiting =
            self.jobs().filter(|job| job.state == JobState::Waiting && is_on_changed_host(job));
        let waiting: Vec<_> = waiting.map(|job| job.index).collect();

        let is_dropped =
            |outage: &&Outage| outage.host.as_ref().is_some_and(|name| new.row_of(name).is_none());
        for outage in Vec::from_iter(self.outages().filter(is_dropped).cloned()) {
            self.end_outage(outage);
        }
        let mut draft = Draft::default();
        self.lift(&mut draft, &waiting);
        self.totals.count_resize(old.processors(), new.processors(), self.now);
        self.timeline = self.timeline.on(topology);
        self.displace_or_hold(&mut draft, &waiting);
        self.commit(draft);
        self.offer_added_room();
        Ok(())
    }
}

/// Checks that the jobs that run on changed hosts can go on.
fn check_running_jobs(
    topology: &Topology,
    hosts: &Hosts,
    jobs: impl Iterator<Item = Job>,
) -> Result<(), HostRefusal> {
    let mut timeline = Timeline::new(topology.clone(), Vec::new());
    for job in jobs {
        let (block, parts) = (Block::from(&job), job.areas.parts());
        if let Some(part) = parts.iter().find(|part| hosts.row_of(&part.host).is_none()) {
            return Err(HostRefusal::DropInUse { name: part.host.clone(), job: job.index });
        }
        if job.is_overdue() {
            continue;
        }
        if let Some(part) = timeline.first_part_without_room(&block) {
            return Err(HostRefusal::ShrinkInUse { name: part.host.clone(), job: job.index });
        }
        timeline.insert(block);
    }
    Ok(())
}
