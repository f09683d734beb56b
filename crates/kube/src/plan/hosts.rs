//! Keeps the session's hosts equal to the nodes.

use std::collections::{BTreeSet, HashMap, HashSet};

use packline_api::{
    HostRequest, HostState, HostView, JobState, JobView, OutageRequest, OutageView,
};
use packline_core::scheduling::topology::{MAX_HOST_PROCESSORS, MAX_HOSTS};

use super::action::{HostChange, OWN_REASON, Plan};
use super::started::booked_job;
use super::view::{Hosts, View};
use crate::cluster::{Node, Phase, Requests};
use crate::units::{Millis, SECOND, thousandths};

/// A pod of ours that is still there this long after its grace counts like anyone else's.
const STUCK_AFTER: Millis = 30 * SECOND;

pub fn plan_hosts<'a>(view: &View<'a>, plan: &mut Plan) -> Hosts<'a> {
    let (free, busy) = (free_amounts(view), busy_processors(view));
    let has_queue = view.schedule.jobs.iter().any(JobView::is_queued);
    let (mut hosts, mut changed) = (Hosts::new(), Vec::new());
    let (mut drains, mut kept_outages) = (Vec::new(), HashSet::new());
    let mut free_rows = MAX_HOSTS.saturating_sub(view.schedule.hosts.len());
    for node in view.nodes {
        let (host, name) = (view.schedule.hosts.get(&*node.name), &*node.name);
        if !node.has_resource && host.is_none_or(|host| host.running == 0) {
            continue;
        }
        let unusable = why_unusable(view, node, free[name]);
        if host.is_none() {
            // A host can only be drained once it exists, and waiting jobs would start on it at once.
            if unusable.is_some() && has_queue || free_rows == 0 {
                continue;
            }
            free_rows -= 1;
        }
        hosts.insert(name, node);

        let busy = busy.get(name).unwrap_or(const { &BTreeSet::new() });
        let offered = processors(free[name]);
        // A host whose processors are all taken keeps them, so that jobs are held and not refused.
        let wanted = if offered > 0 { offered } else { processors(node.allocatable).max(1) };
        let size = wanted.max(busy.last().map_or(0, |highest| highest + 1));
        let request = host_request(name, size, free[name], host);
        if host.is_none_or(|host| {
            host.processors != size || Some(&host.resources) != request.resources.as_ref()
        }) {
            changed.push(request);
        }

        if let Some(reason) = unusable {
            let of_host =
                view.schedule.outages.iter().filter(|one| one.host.as_deref() == Some(name));
            kept_outages.extend(of_host.map(|outage| outage.index));
            if host.is_none_or(|host| host.state == HostState::Up) {
                drains.push(drain(
                    name,
                    OutageRequest::of_host(name),
                    &format!("the node {reason}"),
                ));
            }
        } else if let Some(host) = host {
            for (number, outage) in surplus(view, host.row, size, wanted, busy) {
                match outage {
                    Some(outage) => kept_outages.extend([outage.index]),
                    None => {
                        let block = OutageRequest::new([number, host.row].map(u64::from), [1, 1]);
                        drains.push(drain(name, block, "the node has fewer processors to offer"));
                    }
                }
            }
        }
    }

    let mut dropped = Vec::new();
    for name in view.schedule.hosts.keys().filter(|name| !hosts.contains_key(&***name)) {
        let change = if free.contains_key(&**name) { HostChange::Drop } else { HostChange::Lose };
        dropped.push(change(name.clone()));
    }
    let is_needless = |outage: &&OutageView| {
        outage.reason.as_ref().is_some_and(|reason| reason.starts_with(OWN_REASON))
            && !kept_outages.contains(&outage.index)
            && outage.host.as_ref().is_none_or(|name| hosts.contains_key(&**name))
    };
    let needless = view.schedule.outages.iter().filter(is_needless);
    plan.hosts.extend((!changed.is_empty()).then_some(HostChange::Set(changed)));
    plan.hosts.extend(drains.into_iter().chain(dropped));
    plan.hosts.extend(needless.map(|outage| resume(view, outage)));
    hosts
}

fn processors(amounts: Requests) -> u32 {
    amounts.processors_offered().try_into().unwrap_or(u32::MAX).min(MAX_HOST_PROCESSORS)
}

/// Returns what each node has, less the requests of the pods that no job stands for.
fn free_amounts<'a>(view: &View<'a>) -> HashMap<&'a str, Requests> {
    let mut free: HashMap<_, _> =
        view.nodes.iter().map(|node| (&*node.name, node.allocatable)).collect();
    let unbooked = view.workloads.iter().filter(|workload| booked_job(view, workload).is_none());
    let unbooked: HashSet<_> = unbooked.flat_map(|one| &one.pods).map(|pod| &pod.uid).collect();
    for pod in view.pods.iter().filter(|pod| pod.phase == Phase::Active) {
        let is_stuck = pod.gone_by.is_some_and(|time| time + STUCK_AFTER < view.schedule.now);
        if let Some(free) = pod.node.as_deref().and_then(|node| free.get_mut(node))
            && (!pod.is_ours() || unbooked.contains(&pod.uid) || is_stuck)
        {
            *free = free.without(pod.requests);
        }
    }
    free
}

fn busy_processors<'a>(view: &View<'a>) -> HashMap<&'a str, BTreeSet<u32>> {
    let mut busy: HashMap<_, BTreeSet<_>> = HashMap::new();
    let running = view.schedule.jobs.iter().filter(|job| job.state == JobState::Running);
    for part in running.filter(|job| !job.overdue).flat_map(JobView::hosts) {
        busy.entry(&*part.name).or_default().extend(&part.processors);
    }
    busy
}

fn why_unusable(view: &View, node: &Node, free: Requests) -> Option<String> {
    if node.unavailable.is_some() {
        node.unavailable.clone()
    } else if processors(free) == 0 {
        Some(format!("has no {} to offer", view.settings.resource))
    } else {
        has_untolerated_taint(view, node)
            .then(|| "has a taint that no waiting pod tolerates".into())
    }
}

/// Whether a taint that came after some pods were booked keeps every waiting pod off the node. A
/// drain then moves their jobs, where otherwise each would have to be replaced and lose its promise.
fn has_untolerated_taint(view: &View, node: &Node) -> bool {
    let mut waiting = view.workloads.iter().filter(|workload| !workload.has_started());
    !node.taints.is_empty()
        && !waiting.clone().any(|workload| workload.pods[0].placement.allows(node))
        && waiting.any(|workload| {
            view.schedule.job_of(workload).is_some_and(|job| may_use(job, &node.name))
        })
}

fn may_use(job: &JobView, host: &str) -> bool {
    job.only_hosts.is_empty() || job.only_hosts.iter().any(|name| **name == *host)
}

/// A host cannot shrink below what its running jobs hold. It shrinks further as they end.
fn host_request(name: &str, size: u32, free: Requests, host: Option<&HostView>) -> HostRequest {
    let used = |name| host.and_then(|host| host.used.get(name)).map_or(0, |one| thousandths(one.0));
    let (cpu, memory) = (free.cpu.max(used("cpu")), free.memory.max(used("memory")));
    let resources = Some(Requests { cpu, memory, ..free }.resources());
    HostRequest { resources, ..HostRequest::new(name, size) }
}

/// Chooses the processors to drain while a job on a high number keeps a host from shrinking: all
/// that will go, and an idle processor for each of those that is busy. Each comes with the outage
/// that it already has.
fn surplus<'a>(
    view: &View<'a>,
    row: u32,
    size: u32,
    wanted: u32,
    busy: &BTreeSet<u32>,
) -> Vec<(u32, Option<&'a OutageView>)> {
    if size == wanted {
        return Vec::new();
    }
    let outage_of = |number| {
        let mut blocks = view.schedule.outages.iter().filter(|outage| outage.host.is_none());
        blocks.find(|outage| outage.position == [number, row] && outage.size == [1, 1])
    };
    let with_outage = |number| (number, outage_of(number));
    let idle = (0..wanted).rev().filter(|number| !busy.contains(number));
    let mut surplus = Vec::from_iter(idle.map(with_outage));
    surplus.sort_by_key(|(_, outage)| outage.is_none());
    surplus.truncate(busy.range(wanted..).count());
    surplus.extend((wanted..size).map(with_outage));
    surplus
}

fn drain(host: &str, target: OutageRequest, reason: &str) -> HostChange {
    let reason = Some(HostChange::reason(reason));
    HostChange::Drain(OutageRequest { drain: Some(true), reason, ..target }, host.into())
}

fn resume(view: &View, outage: &OutageView) -> HostChange {
    let host = view.schedule.hosts.values().find(|host| outage.position.get(1) == Some(&host.row));
    HostChange::Resume(outage.index, outage.host.clone().or(host.map(|host| host.name.clone())))
}
