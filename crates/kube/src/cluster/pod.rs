//! A pod, reduced to what decides a booking. The controller holds every pod of the cluster.

use std::collections::BTreeMap;

use k8s_openapi::api::core::v1::{self as k8s, PodStatus};

use super::names;
use super::placement::Placement;
use super::requests::Requests;
use crate::units::{Millis, SECOND, millis};

#[derive(Clone, Debug, Default)]
pub struct Pod {
    pub namespace: String,
    pub name: String,
    pub uid: String,
    /// The `resourceVersion`, which every write to the pod names as its condition.
    pub version: String,
    pub created: Millis,
    /// When the grace of a pod that is being deleted ends.
    pub gone_by: Option<Millis>,
    pub grace: Millis,
    pub requests: Requests,
    pub placement: Placement,
    /// The node that the pod is bound to.
    pub node: Option<String>,
    pub phase: Phase,
    /// Why Kubernetes' scheduler cannot bind the pod.
    pub unschedulable: Option<String>,

    /// Whether the pod has Packline's gate.
    pub is_gated: bool,
    pub other_gates: Vec<String>,
    pub group: Option<String>,
    pub group_size: Option<String>,
    pub duration: Option<String>,
    pub active_deadline: Option<Millis>,

    pub booking: Booking,
    pub release: Option<Release>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    /// Pending or running.
    #[default]
    Active,
    Succeeded,
    Failed {
        exit_code: Option<i32>,
        reason: Option<String>,
    },
}

/// The annotations that tell the pod's owner how it stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Booking {
    pub job: Option<String>,
    pub job_id: Option<String>,
    pub promised_start: Option<String>,
    pub problem: Option<String>,
    /// When an unbound pod fails, if that was put off for the grace of another pod on its node.
    pub bind_by: Option<Millis>,
}

/// The annotations that are written as the gate is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Release {
    /// The pod's place in its job's `hosts`.
    pub part: usize,
    pub at: Millis,
}

impl Pod {
    pub fn read(pod: k8s::Pod, resource: &str) -> Self {
        let requests = Requests::of_pod(&pod, resource);
        let (metadata, status) = (pod.metadata, pod.status.unwrap_or_default());
        let mut spec = pod.spec.unwrap_or_default();
        let mut annotations = metadata.annotations.unwrap_or_default();
        let gates = spec.scheduling_gates.take().into_iter().flatten().map(|gate| gate.name);
        let (own_gates, other_gates): (Vec<_>, _) = gates.partition(|name| name == names::GATE);
        let is_gated = !own_gates.is_empty();
        let from_seconds = |count: i64| count.unsigned_abs().saturating_mul(SECOND);
        let group = metadata.labels.and_then(|mut labels| labels.remove(names::GROUP));
        Self {
            namespace: metadata.namespace.unwrap_or_default(),
            name: metadata.name.unwrap_or_default(),
            uid: metadata.uid.unwrap_or_default(),
            version: metadata.resource_version.unwrap_or_default(),
            created: metadata.creation_timestamp.map_or(0, |time| millis(time.0)),
            gone_by: metadata.deletion_timestamp.map(|time| millis(time.0)),
            grace: spec.termination_grace_period_seconds.map_or(0, from_seconds),
            requests,
            node: spec.node_name.take(),
            phase: Phase::read(&status),
            unschedulable: why_unschedulable(status),
            is_gated,
            other_gates,
            group: group.filter(|name| !name.is_empty()),
            group_size: annotations.remove(names::GROUP_SIZE),
            duration: annotations.remove(names::DURATION),
            active_deadline: spec.active_deadline_seconds.map(from_seconds),
            booking: Booking {
                job: annotations.remove(names::JOB),
                job_id: annotations.remove(names::JOB_ID),
                promised_start: annotations.remove(names::PROMISED_START),
                problem: annotations.remove(names::PROBLEM),
                bind_by: time_in(&annotations, names::BIND_BY),
            },
            // A gated pod has these annotations only if it was copied from another.
            release: Release::read(&annotations).filter(|_| !is_gated),
            placement: if is_gated { Placement::read(spec) } else { Placement::default() },
        }
    }

    /// Whether the pod asks for a start, or has been given one.
    pub fn is_ours(&self) -> bool {
        self.is_gated || self.booking.job_id.is_some()
    }

    /// Whether the pod has not ended, and nobody has deleted it.
    pub fn is_wanted(&self) -> bool {
        self.phase == Phase::Active && self.gone_by.is_none()
    }
}

impl Phase {
    fn read(status: &PodStatus) -> Self {
        match status.phase.as_deref() {
            Some("Succeeded") => Self::Succeeded,
            Some("Failed") => {
                // Sidecars are among the init containers, and are killed after the real failure.
                let containers = [&status.container_statuses, &status.init_container_statuses];
                let states = containers.into_iter().flatten().flatten();
                let mut ends = states.filter_map(|one| one.state.as_ref()?.terminated.as_ref());
                let failure = ends.find(|end| end.exit_code != 0);
                let of_pod = status.message.clone().or_else(|| status.reason.clone());
                Self::Failed {
                    exit_code: failure.map(|end| end.exit_code),
                    reason: of_pod.or_else(|| failure?.reason.clone()),
                }
            }
            _ => Self::Active,
        }
    }
}

fn why_unschedulable(status: PodStatus) -> Option<String> {
    let scheduled = status.conditions?.into_iter().find(|one| one.type_ == "PodScheduled")?;
    scheduled.message.filter(|_| scheduled.reason.as_deref() != Some("SchedulingGated"))
}

impl Release {
    fn read(annotations: &BTreeMap<String, String>) -> Option<Self> {
        let part = annotations.get(names::PART)?.parse().ok()?;
        Some(Self { part, at: time_in(annotations, names::RELEASED)? })
    }
}

fn time_in(annotations: &BTreeMap<String, String>, name: &str) -> Option<Millis> {
    annotations.get(name)?.parse().ok().map(millis)
}
