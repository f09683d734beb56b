//! Checks what a job asks of a cluster, and explains why no hosts could ever hold it.

use crate::scheduling::timeline::{Search, Slot, Timeline};
use crate::scheduling::topology::{
    Demand, Host, HostFilter, HostNeed, Hosts, Shapes, Split, Topology,
};
use crate::scheduling::{
    HostRefusal, JobRequest, MAX_HOST_PATTERNS, MAX_ONLY_HOSTS, MAX_PARTS, SchedulerRefusal,
};

/// Returns the need of a request that has been checked.
pub(super) fn need_of(request: &JobRequest, takes_whole_hosts: bool) -> HostNeed {
    let processors = request.demand.processors().max(1);
    let split = match takes_whole_hosts {
        true => Split::whole_hosts(processors),
        false => Split::Parts(request.parts.unwrap_or(1).clamp(1, processors)),
    };
    let (resources, filter) = (request.resources.clone(), HostFilter::new(&request.only_hosts));
    HostNeed { processors, split, resources, filter }
}

/// Refuses the fields that only a cluster has.
pub(super) fn check_on_mesh(request: &JobRequest) -> Result<(), HostRefusal> {
    let fields = [
        ("parts", request.parts.is_some()),
        ("resources", !request.resources.is_empty()),
        ("only_hosts", !request.only_hosts.is_empty()),
    ];
    match fields.into_iter().find(|&(_, is_given)| is_given) {
        Some((field, _)) => Err(HostRefusal::NeedsHosts { field }),
        None => Ok(()),
    }
}

/// Checks a request, and decides how it is divided among hosts.
pub(super) fn checked_need(
    request: &JobRequest,
    hosts: &Hosts,
) -> Result<HostNeed, SchedulerRefusal> {
    let processors = match request.demand {
        Demand::Count(0) => return Err(SchedulerRefusal::EmptyJob),
        Demand::Count(count) => count,
        Demand::Size { .. } => Err(HostRefusal::NeedsMesh { field: "size" })?,
        Demand::Scattered(_) => Err(HostRefusal::NeedsMesh { field: "scattered" })?,
    };
    let need = need_of(request, false);
    check_parts(processors, request.parts.unwrap_or(1))?;
    check_names(&need, request, hosts)?;
    let mut allowed = hosts.iter().filter(|(_, host)| need.filter.allows(host));
    if request.parts.is_some() || allowed.any(|(_, host)| host.processors >= processors) {
        return Ok(need);
    }
    Ok(HostNeed { split: Split::whole_hosts(processors), ..need })
}

fn check_parts(processors: u32, parts: u32) -> Result<(), HostRefusal> {
    if !(1..=MAX_PARTS).contains(&parts) {
        Err(HostRefusal::PartCount { parts })
    } else if !processors.is_multiple_of(parts) {
        Err(HostRefusal::UnequalParts { processors, parts })
    } else {
        Ok(())
    }
}

fn check_names(need: &HostNeed, request: &JobRequest, hosts: &Hosts) -> Result<(), HostRefusal> {
    if request.only_hosts.len() > MAX_ONLY_HOSTS || need.filter.pattern_count() > MAX_HOST_PATTERNS
    {
        return Err(HostRefusal::TooManyNames);
    }
    if hosts.processors() == 0 {
        return Err(HostRefusal::NoHosts);
    }
    if let Some(name) = need.filter.names().iter().find(|name| hosts.row_of(name).is_none()) {
        return Err(HostRefusal::UnknownHost { field: "only_hosts", name: name.clone() });
    }
    let is_unknown = |name: &str| hosts.iter().all(|(_, host)| host.resources.get(name).is_none());
    match need.resources.iter().find(|(name, _)| is_unknown(name)) {
        Some((name, _)) => Err(HostRefusal::UnknownResource { name: name.clone() }),
        None => Ok(()),
    }
}

/// Returns the place that a job would get if nothing else were booked.
pub(super) fn slot_when_idle(topology: &Topology, shapes: &Shapes) -> Option<Slot> {
    Timeline::new(topology.clone(), Vec::new()).earliest(&Search::new(shapes, 1, 0), &mut 0)
}

/// Explains why a need has no room even on idle hosts.
pub(super) fn explain_never_fits(need: &HostNeed, hosts: &Hosts) -> HostRefusal {
    let allowed: Vec<&Host> =
        hosts.iter().map(|(_, host)| host).filter(|host| need.filter.allows(host)).collect();
    let Some(largest) = allowed.iter().max_by_key(|host| host.processors) else {
        return HostRefusal::NoMatchingHost;
    };
    let processors = need.part_size_on(largest);
    if processors > largest.processors {
        return HostRefusal::PartTooLarge { processors, largest: largest.processors };
    }
    for (name, amount) in need.resources.iter() {
        let largest = allowed.iter().filter_map(|host| host.resources.get(name)).fold(0, u64::max);
        if amount > largest {
            return HostRefusal::AmountTooLarge { name: name.clone(), amount, largest };
        }
    }
    HostRefusal::NeverFits {
        processors: need.processors,
        has_resources: !need.resources.is_empty(),
    }
}
