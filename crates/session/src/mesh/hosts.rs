//! The hosts of a mesh: reading them from a request, and showing them with their state and load.

use std::collections::{BTreeMap, HashMap, HashSet};

use packline_api::exact::{Grid, Rounding};
use packline_api::{Amount, Amounts, HostRequest, HostSettings, HostState, HostView, SessionPatch};
use packline_core::scheduling::topology::{Host, Hosts, PARTS_PER_UNIT, Resources};
use packline_core::scheduling::{HostRefusal, Millis, Outage, OutageMode, OutageState};

use super::{LeaseState, MeshSession, fields};
use crate::numbers::{seconds, steps, whole};
use crate::{Cause, RequestRefusal};

const AMOUNTS: Grid = Grid { exponent: -3, rounding: Rounding::Up };
const _: () = assert!(10_u64.pow(AMOUNTS.exponent.unsigned_abs()) == PARTS_PER_UNIT);

pub(super) fn read_resources(
    field: &str,
    amounts: &Option<Amounts>,
) -> Result<Resources, RequestRefusal> {
    let read = |(name, &Amount(number)): (&String, &Amount)| {
        fields::name(&format!("a name in {field}"), name, "/")
            .map_err(|refusal| refusal.with_field(field))?;
        Ok((name.as_str().into(), steps(format_args!("{field}.{name}"), number, AMOUNTS)?))
    };
    let amounts: Result<Vec<_>, RequestRefusal> = amounts.iter().flatten().map(read).collect();
    Resources::new(amounts?)
        .map_err(|error| Cause::Invalid.with_detail(error.to_string()).with_field(field))
}

pub(super) fn amounts_view(resources: &Resources) -> Amounts {
    resources
        .iter()
        .map(|(name, amount)| (name.to_string(), Amount(AMOUNTS.number(amount))))
        .collect()
}

fn read_hosts(field: &str, hosts: &[HostRequest]) -> Result<Vec<Host>, RequestRefusal> {
    #[deny(unused_variables)]
    let read = |(position, host): (usize, &HostRequest)| {
        let HostRequest { name, processors, resources, _non_exhaustive: () } = host;
        fields::name(&format!("{field}[{position}].name"), name, "")?;
        let processors = whole(format_args!("{field}[{position}].processors"), *processors)?;
        let resources = read_resources(&format!("{field}[{position}].resources"), resources)?;
        Ok(Host { resources, ..Host::new(name.clone(), processors) })
    };
    hosts.iter().enumerate().map(read).collect()
}

/// Returns the hosts that the patch asks for, or `None` if it leaves the hosts alone.
pub(super) fn patched_hosts(
    present: Option<&Hosts>,
    patch: &SessionPatch,
) -> Result<Option<Vec<Host>>, RequestRefusal> {
    let field = match (&patch.hosts, &patch.add_hosts, &patch.drop_hosts) {
        (None, None, None) => return Ok(None),
        (Some(_), None, None) => "hosts",
        (Some(_), _, _) => {
            let complaint = "replaces all hosts: leave out add_hosts and drop_hosts, or hosts";
            return Err(Cause::Invalid.of_field("hosts", complaint));
        }
        (None, Some(_), _) => "add_hosts",
        (None, None, Some(_)) => "drop_hosts",
    };
    let present = present.ok_or(HostRefusal::NeedsHosts { field })?;
    if let Some(hosts) = &patch.hosts {
        return read_hosts(field, hosts).map(Some);
    }
    let added = read_hosts(field, patch.add_hosts.as_deref().unwrap_or_default())?;
    let mut left_out: HashSet<_> = patch.drop_hosts.iter().flatten().collect();
    if let Some(Host { name, .. }) = added.iter().find(|host| left_out.contains(&host.name)) {
        let complaint = format_args!("names {name:?}, which add_hosts adds: give it in only one");
        return Err(Cause::Invalid.of_field("drop_hosts", complaint));
    }
    left_out.extend(added.iter().map(|host| &host.name));
    let kept = present.iter().map(|(_, host)| host).filter(|host| !left_out.contains(&host.name));
    Ok(Some(kept.chain(&added).cloned().collect()))
}

pub(super) fn host_settings(host: &Host) -> HostSettings {
    HostSettings {
        name: host.name.clone(),
        processors: host.processors,
        resources: amounts_view(&host.resources),
        _non_exhaustive: (),
    }
}

/// The active outages that each cover all of one host, and are no reservations.
#[derive(Default)]
pub struct HostOutages<'a>(Vec<&'a Outage>);

impl<'a> HostOutages<'a> {
    /// Returns the outages of each host that has any.
    pub fn by_row(
        hosts: &Hosts,
        outages: impl IntoIterator<Item = &'a Outage>,
        now: Millis,
    ) -> HashMap<u32, Self> {
        let mut by_row: HashMap<u32, Self> = HashMap::new();
        let keeps_all_jobs_away =
            |outage: &&Outage| outage.owners.is_empty() && outage.state(now) == OutageState::Active;
        for outage in outages.into_iter().filter(keeps_all_jobs_away) {
            let area = outage.area;
            let covers = |host: &Host| {
                outage.host.is_some() || area.position[0] == 0 && area.size[0] >= host.processors
            };
            for row in
                (area.position[1]..area.end(1)).filter(|&row| hosts.at(row).is_some_and(covers))
            {
                by_row.entry(row).or_default().0.push(outage);
            }
        }
        by_row
    }

    fn worst(&self) -> Option<&Outage> {
        self.0.iter().copied().max_by_key(|outage| outage.mode != OutageMode::Drain)
    }

    pub fn state(&self) -> HostState {
        match self.worst().map(|outage| outage.mode) {
            None => HostState::Up,
            Some(OutageMode::Drain) => HostState::Draining,
            Some(_) => HostState::Down,
        }
    }
}

/// What the running jobs hold of one host.
#[derive(Default)]
struct Load<'a> {
    jobs: u64,
    processors: u32,
    amounts: BTreeMap<&'a str, u64>,
}

impl MeshSession {
    /// Shows every host as it is now, in the order of their rows.
    pub fn host_views(&self) -> Result<Vec<HostView>, RequestRefusal> {
        let hosts = self.settings.topology.hosts().ok_or_else(|| {
            Cause::WrongKind.with_detail(
                "the session is a mesh without hosts: create one with hosts in place of container",
            )
        })?;
        let (mut loads, mut outages) =
            (self.loads(), HostOutages::by_row(hosts, self.scheduler.outages(), self.now()));
        let leases: HashMap<_, _> = self
            .leases
            .iter()
            .filter_map(|lease| Some((lease.launcher.host.as_ref()?, lease)))
            .collect();
        let view = |(row, host): (u32, &Host)| {
            let load = loads.remove(&row).unwrap_or_default();
            let outages = outages.remove(&row).unwrap_or_default();
            let used = |name: &str| Amount(AMOUNTS.number(*load.amounts.get(name).unwrap_or(&0)));
            let lease = leases.get(&host.name);
            HostView {
                name: host.name.clone(),
                row,
                processors: host.processors,
                resources: amounts_view(&host.resources),
                state: outages.state().into(),
                outages: outages.0.iter().map(|outage| outage.index.0).collect(),
                reason: outages.worst().and_then(|outage| outage.reason.clone()),
                last_seen: lease.map(|lease| seconds(lease.last_seen)),
                launcher: lease
                    .filter(|lease| lease.state == LeaseState::Held)
                    .map(|lease| lease.process.clone()),
                busy: load.processors,
                used: host
                    .resources
                    .iter()
                    .map(|(name, _)| (name.to_string(), used(name)))
                    .collect(),
                running: load.jobs,
                _non_exhaustive: (),
            }
        };
        Ok(hosts.iter().map(view).collect())
    }

    /// Returns the load of each row on which a job runs.
    fn loads(&self) -> HashMap<u32, Load<'_>> {
        let mut loads: HashMap<u32, Load> = HashMap::new();
        for job in self.scheduler.jobs().filter(|job| job.is_busy()) {
            for parts in job.run_areas().parts().chunk_by(|a, b| a.row == b.row) {
                let load = loads.entry(parts[0].row).or_default();
                load.jobs += 1;
                let runs = parts.iter().flat_map(|part| &part.processors);
                load.processors += runs.map(|run| run.end - run.start).sum::<u32>();
                for (name, amount) in job.request.resources.iter() {
                    *load.amounts.entry(name).or_default() += amount * parts.len() as u64;
                }
            }
        }
        loads
    }
}
