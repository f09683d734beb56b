//! Which pods make one job, and how that job is named.
//!
//! A job's id is its workload's key: `NAMESPACE/POD/UID`, or `NAMESPACE/GROUP/DIGEST` with a digest
//! of the members' UIDs. So every copy of the controller gives a workload the same id, and a new pod
//! of an old name gets another. If job 7 is replaced, the next job's id is `KEY+7`.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_api::JobView;
use sha2::{Digest, Sha256};

use super::pod::Pod;

const POD_LABEL: &str = "kubernetes.pod";
const GROUP_LABEL: &str = "kubernetes.group";

/// The name under which a job's pods are found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source {
    pub namespace: String,
    pub name: String,
    pub is_group: bool,
}

impl Source {
    pub fn of_pod(pod: &Pod) -> Self {
        let name = pod.group.as_ref().unwrap_or(&pod.name).clone();
        Self { namespace: pod.namespace.clone(), name, is_group: pod.group.is_some() }
    }

    /// Returns `None` for a job that no controller submitted.
    pub fn of_job(job: &JobView) -> Option<Self> {
        let group = job.labels.get(GROUP_LABEL);
        let (namespace, name) = (job.owner.as_deref()?, group.or(job.labels.get(POD_LABEL))?);
        // Anyone may submit these texts, and they go into a URL.
        let is_name = |text: &str| {
            text.starts_with(|first: char| first.is_ascii_alphanumeric())
                && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        (is_name(namespace) && is_name(name)).then(|| Self {
            namespace: namespace.into(),
            name: name.clone(),
            is_group: group.is_some(),
        })
    }

    pub fn includes(&self, pod: &Pod) -> bool {
        (&pod.namespace, pod.group.is_some()) == (&self.namespace, self.is_group)
            && *pod.group.as_ref().unwrap_or(&pod.name) == self.name
    }

    pub fn job_label(&self) -> (String, String) {
        (if self.is_group { GROUP_LABEL } else { POD_LABEL }.into(), self.name.clone())
    }

    fn key(&self, rest: &str) -> String {
        format!("{}/{}/{rest}", self.namespace, self.name)
    }
}

/// A pod, or the pods of a group that start together.
#[derive(Debug)]
pub struct Workload<'a> {
    pub source: Source,
    pub key: String,
    /// Never empty, and in the order of their names.
    pub pods: Vec<&'a Pod>,
}

impl<'a> Workload<'a> {
    fn new(source: Source, mut pods: Vec<&'a Pod>) -> Self {
        pods.sort_by_key(|pod| &pod.name);
        let key = if source.is_group {
            let uids = pods.iter().fold(Sha256::new(), |uids, pod| uids.chain_update(&pod.uid));
            source.key(&String::from_iter(uids.finalize()[..8].iter().map(|b| format!("{b:02x}"))))
        } else {
            source.key(&pods[0].uid)
        };
        Self { source, key, pods }
    }

    /// Whether any pod has lost its gate. The workload then stays with the job that it has.
    pub fn has_started(&self) -> bool {
        self.pods.iter().any(|pod| !pod.is_gated)
    }

    /// Returns the id of the job that the pods were last told of, unless that is another's job.
    pub fn annotated_id(&self) -> Option<&'a str> {
        // A group that has started may have lost members, and so its digest.
        let is_own = |id: &&str| match self.source.is_group && self.has_started() {
            true => id.starts_with(&self.source.key("")),
            false => key_of(id) == self.key,
        };
        self.pods.iter().filter_map(|pod| pod.booking.job_id.as_deref()).find(is_own)
    }

    pub fn id_after(&self, replaced: Option<&JobView>) -> String {
        replaced.map_or_else(|| self.key.clone(), |job| format!("{}+{}", self.key, job.index))
    }
}

pub fn key_of(id: &str) -> &str {
    id.split_once('+').map_or(id, |(key, _)| key)
}

/// Divides our pods into workloads, the oldest first.
pub fn workloads(pods: &[Arc<Pod>]) -> Vec<Workload<'_>> {
    let mut by_source: BTreeMap<Source, BTreeMap<Option<&str>, Vec<&Pod>>> = BTreeMap::new();
    for pod in pods.iter().filter(|pod| pod.is_ours() && (pod.is_wanted() || !pod.is_gated)) {
        let by_job = by_source.entry(Source::of_pod(pod)).or_default();
        by_job.entry(pod.booking.job_id.as_deref()).or_default().push(pod);
    }
    let mut workloads = Vec::new();
    for (source, by_job) in by_source {
        // A group's name may be used again while its earlier pods exist. Pods that were booked
        // together stay together if all of them are left, or if they have started.
        let mut others = Vec::new();
        for pods in by_job.into_values() {
            let workload = Workload::new(source.clone(), pods);
            if workload.has_started() || workload.annotated_id().is_some() {
                workloads.push(workload);
            } else {
                others.extend(workload.pods);
            }
        }
        if !others.is_empty() {
            workloads.push(Workload::new(source, others));
        }
    }
    workloads.sort_by_cached_key(|workload| workload.pods.iter().map(|pod| pod.created).max());
    workloads
}
