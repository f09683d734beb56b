//! The settings of a mesh, and jobs and outages under them.

use crate::exact::Decimal;
use crate::mesh::{self, Demand, Millis, Rect, Scheduler};
use crate::session::numbers::{check_id, millis, pair, positive, refuse_unused, whole};
use crate::session::{Cause, Refusal};
use crate::wire::{ClockKind, JobRequest, Kind, OutageRequest, SessionRequest, SettingsView};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshSettings {
    pub size: [u32; 2],
    pub clock: ClockKind,
    pub movable: bool,
}

impl MeshSettings {
    pub const ALGORITHM: &str = "backfill";

    pub fn new(request: &SessionRequest) -> Result<Self, Refusal> {
        let one = Decimal::from(1);
        let unused = [
            ("m", request.m.is_some_and(|m| m != one)),
            ("resolution", request.resolution.is_some_and(|step| step != one)),
        ];
        refuse_unused(Kind::Mesh.name(), &unused)?;
        refuse_unused(Kind::Mesh.name(), &request.settings_by_kind().packing)?;
        if let Some(other) = request.algorithm.as_ref().filter(|&name| name != Self::ALGORITHM) {
            return Err(Cause::Invalid.because(format!(
                "algorithm {other:?} does not schedule a mesh: use {}",
                Self::ALGORITHM
            )));
        }
        let size = pair("container", &request.container)?;
        Scheduler::new(size, 0)
            .map_err(|refusal| Cause::Invalid.because(format!("container: {refusal}")))?;
        let clock = request.clock.unwrap_or(ClockKind::Wall);
        Ok(Self { size, clock, movable: request.movable.unwrap_or(false) })
    }

    /// The time on the clock of a mesh that is created at `wall_time`.
    pub fn first_time(&self, wall_time: Millis) -> Millis {
        if self.clock == ClockKind::Wall { wall_time } else { 0 }
    }

    pub(super) fn job(&self, request: &JobRequest) -> Result<mesh::JobRequest, Refusal> {
        check_id(request.id.as_deref())?;
        let demand = match (&request.size, request.processors) {
            (Some(size), None) => {
                Demand::Size { size: pair("size", size)?, rotate: request.rotate.unwrap_or(false) }
            }
            (None, Some(count)) => Demand::Processors(whole("processors", count)?),
            (size, _) => {
                let has = if size.is_some() { "both size and" } else { "neither size nor" };
                let detail = format!("the job has {has} processors: give one of them");
                return Err(Cause::Invalid.because(detail));
            }
        };
        Ok(mesh::JobRequest {
            demand,
            duration: duration(request.duration)?,
            not_before: time("not_before", request.not_before)?,
            deadline: time("deadline", request.deadline)?,
            movable: request.movable.unwrap_or(self.movable),
        })
    }

    pub fn view(&self) -> SettingsView {
        let container = self.size.map(|side| u64::from(side).into()).to_vec();
        SettingsView {
            clock: Some(self.clock),
            movable: Some(self.movable),
            ..SettingsView::new(Kind::Mesh, container, Self::ALGORITHM)
        }
    }
}

pub(super) fn outage(request: &OutageRequest) -> Result<mesh::OutageRequest, Refusal> {
    Ok(mesh::OutageRequest {
        area: Rect {
            position: pair("position", &request.position)?,
            size: pair("size", &request.size)?,
        },
        start: time("start", request.start)?,
        end: time("end", request.end)?,
        force: request.force.unwrap_or(false),
    })
}

pub(super) fn duration(seconds: Decimal) -> Result<Millis, Refusal> {
    millis("duration", positive("duration", seconds)?)
}

fn time(field: &str, seconds: Option<Decimal>) -> Result<Option<Millis>, Refusal> {
    seconds.map(|seconds| millis(field, seconds)).transpose()
}
