//! Turns a workload into a job, or says why it cannot be one.

use std::cmp::Reverse;
use std::sync::Arc;

use packline_api::{Duration, JobRequest, JobView};
use packline_core::scheduling::{MAX_ONLY_HOSTS, MAX_PARTS};

use super::view::Hosts;
use crate::cluster::{Node, Pod, Workload, names};
use crate::units::{Millis, SECOND, from_thousandths, thousandths};

/// Leaves room for a UID and a job's index in the 255 characters of an id.
const MAX_NAME_LENGTH: usize = 200;

/// A shorter job could be over before its pods are bound.
const MIN_DURATION: Millis = 5 * SECOND;

/// The server's limit on the text of `only_hosts`.
const MAX_ONLY_HOSTS_BYTES: usize = 64 * 1024;

/// The job's label for the milliseconds before its end at which its pods are deleted. The job has
/// to know this when the pods are gone.
const GRACE_LABEL: &str = "kubernetes.grace-ms";

pub enum Problem {
    /// More pods of the group may still be created.
    Incomplete(String),
    Invalid(String),
}

impl<T: Into<String>> From<T> for Problem {
    fn from(text: T) -> Self {
        Self::Invalid(text.into())
    }
}

pub fn job_request(
    workload: &Workload,
    id: String,
    hosts: &Hosts,
    resource: &str,
) -> Result<JobRequest, Problem> {
    let (source, pods, first) = (&workload.source, &workload.pods, workload.pods[0]);
    let length = source.namespace.len() + source.name.len();
    if length > MAX_NAME_LENGTH {
        Err(format!(
            "the name is too long for a job's id: with its namespace it has {length} characters, \
             and may have {MAX_NAME_LENGTH}"
        ))?;
    }
    check_group(workload)?;
    let duration = duration_of(first)?;
    if duration < MIN_DURATION {
        Err(format!("the duration is too short: give at least {}s", MIN_DURATION / SECOND))?;
    }
    let processors = first.requests.processors_needed();
    if processors == 0 {
        Err(format!("the pod requests no {resource}: request some, or leave out its gate"))?;
    }
    if let Some(gate) = pods.iter().find_map(|pod| pod.other_gates.first()) {
        Err(format!("the pod will be booked once the scheduling gate {gate} has been removed"))?;
    }

    let mut resources = first.requests.resources();
    resources.retain(|_, amount| !amount.0.is_zero());
    // A long grace must not use up a short job.
    let grace = pods.iter().map(|pod| pod.grace).fold(0, Millis::max).min(duration / 2);
    let parts = pods.len() as u64;
    let duration = Duration(from_thousandths(duration));
    Ok(JobRequest {
        id: Some(id.into()),
        owner: Some(source.namespace.as_str().into()),
        labels: Some([source.job_label(), (GRACE_LABEL.into(), grace.to_string())].into()),
        // Without `parts`, a pod that is too large for a node would be given several.
        parts: Some(parts.into()),
        resources: Some(resources),
        only_hosts: only_hosts(first, hosts, resource)?,
        preemptible: Some(false),
        ..JobRequest::for_processors(processors.saturating_mul(parts), duration)
    })
}

/// Returns the time at which a job's pods are deleted, so that they are gone by its end.
pub fn stop_time(job: &JobView) -> Millis {
    let grace = job.labels.get(GRACE_LABEL).and_then(|text| text.parse().ok()).unwrap_or(0);
    // The extra second covers the pause between two plans.
    job.end.map_or(Millis::MAX, thousandths).saturating_sub(grace).saturating_sub(SECOND)
}

fn duration_of(pod: &Pod) -> Result<Millis, String> {
    let read = |text: &str| match text.parse() {
        Ok(Duration(seconds)) => Ok(thousandths(seconds)),
        Err(error) => Err(format!("{} cannot be read: {error}", names::DURATION)),
    };
    let annotated = pod.duration.as_deref().map(read).transpose()?;
    annotated.into_iter().chain(pod.active_deadline).min().ok_or_else(|| {
        format!(
            "the pod has no duration: give it (in a Job, the template) activeDeadlineSeconds, or \
             the annotation {}, such as 2h",
            names::DURATION
        )
    })
}

fn check_group(workload: &Workload) -> Result<(), Problem> {
    use names::{GROUP, GROUP_SIZE};
    let (group, first) = (&workload.source.name, workload.pods[0]);
    for pod in &workload.pods[1..] {
        let differences = [
            (GROUP_SIZE, pod.group_size != first.group_size),
            ("requests", pod.requests != first.requests),
            ("duration", duration_of(pod) != duration_of(first)),
            ("node selector, affinity or tolerations", pod.placement != first.placement),
        ];
        if let Some((what, _)) = differences.iter().find(|(_, differs)| *differs) {
            let (one, other) = (&first.name, &pod.name);
            Err(format!("the pods {one} and {other} of group {group} differ in their {what}"))?;
        }
    }
    let text = match (workload.source.is_group, &first.group_size) {
        (false, None) => return Ok(()),
        (false, Some(_)) => Err(format!("{GROUP_SIZE} needs the label {GROUP}"))?,
        (true, None) => Err(format!("group {group} has no size: add the annotation {GROUP_SIZE}"))?,
        (true, Some(text)) => text,
    };
    let size = text.parse().ok().filter(|size| (1..=MAX_PARTS as usize).contains(size));
    let size =
        size.ok_or(format!("{GROUP_SIZE} is {text:?}: give a number from 1 to {MAX_PARTS}"))?;
    match workload.pods.len() {
        count if count < size => Err(Problem::Incomplete(format!(
            "group {group} has {count} of the {size} waiting pods that {GROUP_SIZE} asks for"
        ))),
        count if count > size => {
            Err(format!("group {group} has {count} waiting pods, but {GROUP_SIZE} is {size}"))?
        }
        _ => Ok(()),
    }
}

/// Returns `None` if the job may use any host, including those that come later.
pub fn only_hosts(
    pod: &Pod,
    hosts: &Hosts,
    resource: &str,
) -> Result<Option<Vec<Arc<str>>>, String> {
    let mut allowed: Vec<&Node> =
        hosts.values().copied().filter(|node| pod.placement.allows(node)).collect();
    if hosts.is_empty() {
        return Err(format!("no node has {resource}"));
    } else if allowed.is_empty() {
        return Err(format!(
            "no node with {resource} suits the pod's node selector, affinity and tolerations"
        ));
    }
    let longest = allowed.iter().map(|node| node.name.len()).fold(1, usize::max);
    let limit = MAX_ONLY_HOSTS.min(MAX_ONLY_HOSTS_BYTES / longest);
    if allowed.len() == hosts.len() && (!pod.placement.is_selective() || allowed.len() > limit) {
        return Ok(None);
    }
    if allowed.len() > limit {
        // Each pod gets another selection, so that together they use all nodes.
        let offset =
            pod.uid.bytes().fold(0, |sum, byte| (sum * 31 + usize::from(byte)) % allowed.len());
        allowed.rotate_left(offset);
        let can_hold = |node: &Node| pod.requests.without(node.allocatable) == Default::default();
        allowed.sort_by_key(|node| Reverse((can_hold(node), node.unavailable.is_none())));
        allowed.truncate(limit);
    }
    Ok(Some(allowed.iter().map(|node| node.name.as_str().into()).collect()))
}
