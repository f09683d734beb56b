//! The settings of a mesh.

use packline_api::exact::Decimal;
use packline_api::{
    ClockKind, Edit, Kind, LimitsRequest, LimitsView, SessionPatch, SessionRequest, SettingsView,
    Wrap,
};
use packline_core::scheduling::topology::Topology;
use packline_core::scheduling::{self, Algorithm, JobLimits, Millis};

use super::fields::{coordinates, duration};
use crate::numbers::{millis, reject_unused_settings, seconds, whole};
use crate::{Cause, RequestRefusal};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeshSettings {
    pub topology: Topology,
    pub clock: ClockKind,
    pub movable: bool,
    pub scattered: bool,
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
        Self { scheduling: self.scheduling.clone(), ..requested }.patched(&changeable_part(request))
    }

    #[deny(unused_variables)]
    pub fn patched(mut self, patch: &SessionPatch) -> Result<Self, RequestRefusal> {
        let (SessionPatch { limits, slack, on_expiry, keep_for: _, .. }, old) =
            (patch.clone(), self.scheduling);
        self.scheduling = scheduling::SchedulerSettings {
            algorithm: old.algorithm,
            slack: apply_edit(old.slack, slack, |slack| millis("slack", slack.0))?,
            on_expiry: apply_edit(old.on_expiry, on_expiry, |choice| Ok(choice.into()))?,
            limits: apply_edit(old.limits.clone(), limits, |limits| {
                edited_limits(old.limits, limits)
            })?,
            _non_exhaustive: (),
        };
        self.scheduling.validate()?;
        Ok(self)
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

fn topology(request: &SessionRequest) -> Result<Topology, RequestRefusal> {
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
        ..SessionPatch::default()
    }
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
