//! The settings of a mesh.

use std::collections::BTreeMap;

use packline_api::exact::Decimal;
use packline_api::{
    ClockKind, Duration, Edit, Kind, LimitsRequest, LimitsView, SessionPatch, SessionRequest,
    SettingsView, Wrap,
};
use packline_core::scheduling::topology::{Host, Topology};
use packline_core::scheduling::{
    self, Algorithm, HostRefusal, JobLimits, MAX_DURATION, Millis, SchedulerRefusal, Shares,
};

use super::fields::{coordinates, duration, owner_pattern};
use super::hosts::{host_settings, patched_hosts};
use crate::numbers::{millis, reject_unused_settings, seconds, whole};
use crate::{Cause, RequestRefusal};

const DEFAULT_HOST_TIMEOUT: Millis = 60_000;
const MIN_HOST_TIMEOUT: Millis = 1_000;
const MANY_HOSTS: usize = 128;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeshSettings {
    pub topology: Topology,
    pub clock: ClockKind,
    pub movable: bool,
    pub scattered: bool,
    pub preemptible: bool,
    pub host_timeout: Millis,
    /// The scheduler's settings, of which all but the algorithm can be [changed](Self::patched).
    pub scheduling: scheduling::SchedulerSettings,
}

impl MeshSettings {
    pub fn new(request: &SessionRequest) -> Result<Self, RequestRefusal> {
        let one = Decimal::from(1);
        let unused = [
            ("m", request.m.is_some_and(|m| m != one)),
            ("resolution", request.resolution.is_some_and(|step| step != one)),
        ];
        reject_unused_settings(Kind::Mesh.name(), &unused)?;
        reject_unused_settings(Kind::Mesh.name(), &request.settings_by_kind().packing)?;
        let algorithm = request.algorithm.as_deref().map_or(Ok(Algorithm::default()), algorithm)?;
        let unpatched = Self {
            topology: topology(request)?,
            clock: request.clock.unwrap_or(ClockKind::Wall),
            movable: request.movable.unwrap_or(algorithm == Algorithm::Flexible),
            scattered: request.scattered.unwrap_or(false),
            preemptible: false,
            host_timeout: DEFAULT_HOST_TIMEOUT,
            scheduling: scheduling::SchedulerSettings { algorithm, ..Default::default() },
        };
        unpatched.patched(&changeable_part(request))
    }

    /// Returns the settings that `request` asks for when it tries to create this mesh again. A
    /// changeable setting that the request leaves out keeps its current value.
    pub fn settings_for_repeated_create(
        &self,
        request: &SessionRequest,
    ) -> Result<Self, RequestRefusal> {
        let requested = Self::new(request)?;
        if requested.scheduling.algorithm != self.scheduling.algorithm {
            return Ok(requested);
        }
        let both_have_hosts = self.topology.hosts().is_some() && request.hosts.is_some();
        let topology = if both_have_hosts { self.topology.clone() } else { requested.topology };
        let Self { scheduling, host_timeout, preemptible, .. } = self.clone();
        Self { topology, host_timeout, preemptible, scheduling, ..requested }
            .patched(&changeable_part(request))
    }

    #[deny(unused_variables)]
    pub fn patched(mut self, patch: &SessionPatch) -> Result<Self, RequestRefusal> {
        let SessionPatch {
            limits,
            slack,
            on_expiry,
            keep_for: _,
            hosts: _,
            add_hosts: _,
            drop_hosts: _,
            host_timeout,
            shares: _,
            set_shares: _,
            eviction_notice,
            preemptible,
            _non_exhaustive: (),
        } = patch;
        if let Some(hosts) = patched_hosts(self.topology.hosts(), patch)? {
            let rows = self.topology.hosts().map(|present| present.rows_for(hosts));
            self.topology =
                Topology::of_hosts(rows.unwrap_or_default()).map_err(HostRefusal::from)?;
        }
        if let Some(edit) = *host_timeout {
            self.host_timeout = edit.map_or(Ok(DEFAULT_HOST_TIMEOUT), read_host_timeout)?;
        }
        let old = self.scheduling;
        self.scheduling = scheduling::SchedulerSettings {
            algorithm: old.algorithm,
            slack: apply_edit(old.slack, *slack, |slack| millis("slack", slack.0))?,
            on_expiry: apply_edit(old.on_expiry, *on_expiry, |choice| Ok(choice.into()))?,
            limits: apply_edit(old.limits.clone(), limits.clone(), |limits| {
                edited_limits(old.limits, limits)
            })?,
            shares: patched_shares(&old.shares, patch)?,
            eviction_notice: match *eviction_notice {
                None => old.eviction_notice,
                Some(None) => scheduling::SchedulerSettings::default().eviction_notice,
                Some(Some(notice)) => millis("eviction_notice", notice.0)?,
            },
            _non_exhaustive: (),
        };
        self.scheduling.validate()?;
        // Shares that were valid stay when hosts are dropped.
        if self.scheduling.shares != old.shares {
            self.scheduling.check_shares(&self.topology)?;
        }
        self.preemptible = apply_edit(self.preemptible, *preemptible, Ok)?;
        if self.preemptible && old.algorithm != Algorithm::Flexible {
            return Err(SchedulerRefusal::NeedsFlexible { field: "preemptible" }.into());
        }
        Ok(self)
    }

    /// Returns the host in each row, and nothing for a mesh without hosts.
    pub(super) fn host_rows(&self) -> &[Option<Host>] {
        self.topology.hosts().map_or(&[], |hosts| hosts.rows())
    }

    /// Whether work for each host is too much for a thread that serves HTTP.
    pub fn has_many_hosts(&self) -> bool {
        self.host_rows().len() > MANY_HOSTS
    }

    /// How long claims and reports are waited for. There is no timeout on a manual clock.
    pub(super) fn report_timeout(&self) -> Option<Millis> {
        Some(self.host_timeout).filter(|_| self.clock == ClockKind::Wall)
    }

    /// The time on the clock of a mesh that is created at `wall_time`.
    pub fn initial_time(&self, wall_time: Millis) -> Millis {
        if self.clock == ClockKind::Wall { wall_time } else { 0 }
    }

    pub fn view(&self) -> SettingsView {
        let scheduling::SchedulerSettings {
            algorithm,
            slack,
            on_expiry,
            limits,
            shares,
            eviction_notice,
            _non_exhaustive: (),
        } = self.scheduling.clone();
        let container = self.topology.sides().iter().map(|&side| u64::from(side).into());
        SettingsView {
            clock: Some(self.clock.into()),
            movable: Some(self.movable),
            scattered: Some(self.scattered),
            wrap: Some(self.topology.wrap().into()),
            slack: Some(seconds(slack)),
            on_expiry: Some(on_expiry.into()),
            limits: Some(LimitsView {
                max_duration: limits.max_duration.map(seconds),
                max_processors: limits.max_processors,
                max_waiting_per_owner: limits.max_waiting_per_owner,
                max_processors_per_owner: limits.max_processors_per_owner,
                _non_exhaustive: (),
            }),
            hosts: self
                .topology
                .hosts()
                .map(|hosts| hosts.iter().map(|(_, host)| host_settings(host)).collect()),
            host_timeout: Some(seconds(self.host_timeout)),
            shares: Some(shares.iter().map(|(name, share)| (name.to_string(), share)).collect()),
            eviction_notice: Some(seconds(eviction_notice)),
            preemptible: Some(self.preemptible),
            ..SettingsView::new(Kind::Mesh, container.collect(), algorithm.into())
        }
    }
}

fn algorithm(name: &str) -> Result<Algorithm, RequestRefusal> {
    name.parse().map_err(|_| {
        Cause::Invalid.of_field(
            "algorithm",
            format_args!("{name:?} does not schedule a mesh: use backfill or flexible"),
        )
    })
}

fn read_host_timeout(given: Duration) -> Result<Millis, RequestRefusal> {
    let timeout = millis("host_timeout", given.0)?;
    if !(MIN_HOST_TIMEOUT..=MAX_DURATION).contains(&timeout) {
        let complaint = format_args!("is {} s: give from a second to ten years", given.0);
        return Err(Cause::Invalid.of_field("host_timeout", complaint));
    }
    Ok(timeout)
}

/// Returns the request's mesh, or a cluster to which its hosts have yet to be added.
fn topology(request: &SessionRequest) -> Result<Topology, RequestRefusal> {
    if request.hosts.is_some() {
        let wraps = match &request.wrap {
            Some(Wrap::Each(rings)) => rings.contains(&true),
            all => matches!(all, Some(Wrap::All(true))),
        };
        let given = [
            ("container", !request.container.is_empty()),
            ("wrap", wraps),
            ("scattered", request.scattered == Some(true)),
        ];
        if let Some((field, _)) = given.into_iter().find(|&(_, is_given)| is_given) {
            return Err(Cause::Invalid.of_field(field, "has no meaning with hosts: leave it out"));
        }
        return Ok(Topology::of_hosts(Vec::new()).map_err(HostRefusal::from)?);
    }
    let sides = coordinates("container", &request.container)?;
    Topology::open(&sides).map_err(|error| {
        Cause::Invalid.with_detail(format!("container: {error}")).with_mentioned_field("container")
    })?;
    Ok(match &request.wrap {
        None => Topology::open(&sides),
        Some(Wrap::All(is_ring)) => Topology::new(&sides, &vec![*is_ring; sides.len()]),
        Some(Wrap::Each(rings)) => Topology::new(&sides, rings),
    }?)
}

fn changeable_part(request: &SessionRequest) -> SessionPatch {
    SessionPatch {
        limits: request.limits.clone().map(Some),
        slack: request.slack.map(Some),
        on_expiry: request.on_expiry.map(Some),
        hosts: request.hosts.clone(),
        host_timeout: request.host_timeout.map(Some),
        shares: request.shares.clone().map(Some),
        eviction_notice: request.eviction_notice.map(Some),
        preemptible: request.preemptible.map(Some),
        ..SessionPatch::default()
    }
}

fn patched_shares(old: &Shares, patch: &SessionPatch) -> Result<Shares, RequestRefusal> {
    let (field, kept, edits): (_, _, Vec<_>) = match (&patch.shares, &patch.set_shares) {
        (None, None) => return Ok(old.clone()),
        (Some(all), None) => {
            let edits = all.iter().flatten().map(|(name, &share)| (name, Some(share)));
            ("shares", &Shares::default(), edits.collect())
        }
        (None, Some(edits)) => {
            ("set_shares", old, edits.iter().map(|(name, &share)| (name, share)).collect())
        }
        (Some(_), Some(_)) => {
            let complaint = "replaces all shares: leave out set_shares, or shares";
            return Err(Cause::Invalid.of_field("shares", complaint));
        }
    };
    let mut shares = BTreeMap::from_iter(kept.iter().map(|(name, share)| (name.clone(), share)));
    for (name, share) in edits {
        owner_pattern(field, name)?;
        let read = |share| whole(format_args!("the share of {name:?}"), share);
        match share.map(read).transpose().map_err(|refusal| refusal.with_field(field))? {
            Some(share) => shares.insert(name.as_str().into(), share),
            None => shares.remove(name.as_str()),
        };
    }
    Ok(Shares::new(shares))
}

#[deny(unused_variables)]
fn edited_limits(old: JobLimits, edits: LimitsRequest) -> Result<JobLimits, RequestRefusal> {
    let LimitsRequest {
        max_duration,
        max_processors,
        max_waiting_per_owner,
        max_processors_per_owner,
        _non_exhaustive: (),
    } = edits;
    let edited_count = |name: &str, old, edit| {
        apply_edit(old, edit, |count| whole(format_args!("limits.{name}"), count).map(Some))
    };
    Ok(JobLimits {
        max_duration: apply_edit(old.max_duration, max_duration, |longest| {
            duration("limits.max_duration", longest).map(Some)
        })?,
        max_processors: edited_count("max_processors", old.max_processors, max_processors)?,
        max_waiting_per_owner: edited_count(
            "max_waiting_per_owner",
            old.max_waiting_per_owner,
            max_waiting_per_owner,
        )?,
        max_processors_per_owner: edited_count(
            "max_processors_per_owner",
            old.max_processors_per_owner,
            max_processors_per_owner,
        )?,
        _non_exhaustive: (),
    })
}

fn apply_edit<Given, T: Default>(
    old: T,
    edit: Edit<Given>,
    read: impl FnOnce(Given) -> Result<T, RequestRefusal>,
) -> Result<T, RequestRefusal> {
    match edit {
        None => Ok(old),
        Some(None) => Ok(T::default()),
        Some(Some(given)) => read(given),
    }
}
