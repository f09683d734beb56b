//! Checks a schedule on hosts: no processor is booked twice, and no host's amounts are exceeded. The
//! jobs must be sorted by start.

use std::collections::{BTreeMap, HashMap};

use packline_core::scheduling::topology::{Hosts, MAX_HOST_PROCESSORS, Part};
use packline_core::scheduling::{Job, Millis};

use super::room::take_processor;
use crate::verify::{Result, fault, require};

/// Hosts are told apart by their names, because a row may have had several hosts.
pub fn check_no_overlap(jobs: &[&Job]) -> Result<()> {
    let mut last_holders: HashMap<(&str, u32), Option<&Job>> = HashMap::new();
    for &job in jobs {
        for Part { host, processors, .. } in job.areas.parts() {
            require(processors.iter().all(|run| run.end <= MAX_HOST_PROCESSORS), || {
                format!("job {} has processors that no host has", job.index)
            })?;
            for processor in processors.iter().cloned().flatten() {
                take_processor(last_holders.entry((host, processor)).or_default(), job)?;
            }
        }
    }
    Ok(())
}

/// Checks the time from `since` on, in which the hosts have been as they are now.
pub fn check_amounts(jobs: &[&Job], hosts: &Hosts, since: Millis) -> Result<()> {
    // For each row and resource: by how much its use changes at each time.
    let mut steps: BTreeMap<(u32, &str), BTreeMap<Millis, i128>> = BTreeMap::new();
    for job in jobs.iter().filter(|job| job.end > since) {
        for part in job.areas.parts() {
            let is_on_host = hosts.at(part.row).is_some_and(|host| {
                let has_run = |run: &std::ops::Range<u32>| run.end <= host.processors;
                host.name == part.host && part.processors.iter().all(has_run)
            });
            require(is_on_host, || {
                format!("job {} has processors that host {:?} does not have", job.index, part.host)
            })?;
            for (name, amount) in job.request.resources.iter() {
                let steps = steps.entry((part.row, name)).or_default();
                *steps.entry(job.start.max(since)).or_default() += i128::from(amount);
                *steps.entry(job.end).or_default() -= i128::from(amount);
            }
        }
    }
    for ((row, name), steps) in steps {
        let Some(host) = hosts.at(row) else { continue };
        let (amount, mut used) = (host.resources.get(name).unwrap_or(0), 0);
        for (time, step) in steps {
            used += step;
            if used > amount.into() {
                let host = &host.name;
                return Err(fault(format!("host {host:?} has too little {name:?} at {time} ms")));
            }
        }
    }
    Ok(())
}
