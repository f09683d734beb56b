//! The requests to Kubernetes' API server, apart from the watches.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use k8s_openapi::api::core::v1 as k8s;
use k8s_openapi::apimachinery::pkg::apis::meta::v1::{ObjectMeta, Time};
use k8s_openapi::jiff::Timestamp;
use kube::api::{DeleteParams, ListParams, Patch, PatchParams, PostParams, Preconditions};
use kube::{Api, Client};
use serde_json::{Value, json};

use crate::cluster::{Booking, Pod, Source, names};
use crate::plan::PodChange;
use crate::units::{SECOND, rfc3339};

const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", .0.message)]
    Refused(Box<kube::core::Status>),
    #[error(transparent)]
    Failed(kube::Error),
    #[error("Kubernetes' API server does not answer")]
    TimedOut,
}

impl Error {
    /// Whether someone else has changed, created or deleted the object first.
    fn is_lost_race(&self) -> bool {
        matches!(self, Self::Refused(status) if matches!(status.code, 404 | 409))
    }

    /// Whether a rule forbids the request, such as an admission policy.
    fn is_denial(&self) -> bool {
        matches!(self, Self::Refused(status) if matches!(status.code, 400 | 403 | 422))
    }
}

async fn call<T>(request: impl Future<Output = kube::Result<T>>) -> Result<T, Error> {
    match tokio::time::timeout(TIMEOUT, request).await {
        Ok(Ok(answer)) => Ok(answer),
        Ok(Err(kube::Error::Api(status))) => Err(Error::Refused(status)),
        Ok(Err(error)) => Err(Error::Failed(error)),
        Err(_) => Err(Error::TimedOut),
    }
}

pub struct Kubernetes(pub Client);

impl Kubernetes {
    pub async fn node(&self, name: &str) -> Result<Option<k8s::Node>, Error> {
        let named = ListParams::default().fields(&format!("metadata.name={name}"));
        Ok(call(Api::all(self.0.clone()).list(&named)).await?.items.pop())
    }

    /// Reads from the API server's cache, which has an index of the pods by their nodes.
    pub async fn pods_on(&self, node: &str) -> Result<Vec<k8s::Pod>, Error> {
        let bound = ListParams::default().fields(&format!("spec.nodeName={node}")).match_any();
        Ok(call(Api::all(self.0.clone()).list(&bound)).await?.items)
    }

    pub async fn pods_of(&self, source: &Source) -> Result<Vec<k8s::Pod>, Error> {
        let selection = match source.is_group {
            true => ListParams::default().labels(&format!("{}={}", names::GROUP, source.name)),
            false => ListParams::default().fields(&format!("metadata.name={}", source.name)),
        };
        let pods = Api::namespaced(self.0.clone(), &source.namespace);
        Ok(call(pods.list(&selection)).await?.items)
    }

    /// Makes a change, unless the pod is no longer as the plan saw it.
    pub async fn change(&self, pod: &Pod, change: &PodChange<'_>) -> Result<(), Error> {
        let result = match (self.announce_and_write(pod, change).await, change) {
            // The pod can never start, and would otherwise hold processors in job after job.
            (Err(error), PodChange::Release(booking, ..)) if error.is_denial() => {
                let problem = Some(format!("the pod's gate cannot be removed: {error}"));
                let failure = PodChange::Fail(Booking { problem, ..booking.clone() });
                self.announce_and_write(pod, &failure).await
            }
            (result, _) => result,
        };
        match result {
            Err(error) if error.is_lost_race() => Ok(()),
            Err(error @ Error::Refused(_)) => {
                let message = format!("Kubernetes refuses Packline's change to the pod: {error}");
                self.record(pod, Event::warning("Problem", message)).await;
                Err(error)
            }
            result => result,
        }
    }

    /// The events go first, because after a crash the change is planned again and an event is not.
    /// A dry run keeps them from telling of a change that cannot be made. A promise is true anyway.
    async fn announce_and_write(&self, pod: &Pod, change: &PodChange<'_>) -> Result<(), Error> {
        if !matches!(change, PodChange::Annotate(Booking { problem: None, .. })) {
            self.write(pod, change, true).await?;
        }
        for event in events_of(pod, change) {
            self.record(pod, event).await;
        }
        self.write(pod, change, false).await
    }

    async fn write(&self, pod: &Pod, change: &PodChange<'_>, dry_run: bool) -> Result<(), Error> {
        let pods = Api::<k8s::Pod>::namespaced(self.0.clone(), &pod.namespace);
        let options = PatchParams { dry_run, ..PatchParams::default() };
        match change {
            PodChange::Annotate(booking) => {
                call(pods.patch(&pod.name, &options, &Patch::Merge(patch(pod, booking)))).await?;
            }
            PodChange::Release(booking, release, node) => {
                let mut patch = patch(pod, booking);
                patch["metadata"]["annotations"][names::PART] = release.part.to_string().into();
                patch["metadata"]["annotations"][names::RELEASED] = rfc3339(release.at).into();
                patch["spec"] = pod.placement.narrowed_to(node);
                let gates = pod.other_gates.iter().map(|name| json!({"name": name}));
                patch["spec"]["schedulingGates"] = gates.collect();
                call(pods.patch(&pod.name, &options, &Patch::Merge(patch))).await?;
            }
            PodChange::Fail(booking) => {
                let mut patch = patch(pod, booking);
                patch["status"] =
                    json!({"phase": "Failed", "reason": "NotBound", "message": booking.problem});
                call(pods.patch_status(&pod.name, &options, &Patch::Merge(patch))).await?;
            }
            PodChange::Delete { grace, .. } => {
                let (uid, resource_version) = (Some(pod.uid.clone()), Some(pod.version.clone()));
                let options = DeleteParams {
                    dry_run,
                    grace_period_seconds: (grace / SECOND).try_into().ok(),
                    preconditions: Some(Preconditions { uid, resource_version }),
                    ..DeleteParams::default()
                };
                call(pods.delete(&pod.name, &options)).await?;
            }
        }
        Ok(())
    }

    /// The event's name follows from its content, so a retry or a second controller adds no copy.
    async fn record(&self, pod: &Pod, event: Event) {
        let mut hasher = DefaultHasher::new();
        event.hash(&mut hasher);
        let Event { kind, reason, message } = event;
        let now = Some(Time(Timestamp::now()));
        let event = k8s::Event {
            metadata: ObjectMeta {
                name: Some(format!("{}.{:x}", pod.uid, hasher.finish())),
                ..ObjectMeta::default()
            },
            involved_object: k8s::ObjectReference {
                api_version: Some("v1".into()),
                kind: Some("Pod".into()),
                namespace: Some(pod.namespace.clone()),
                name: Some(pod.name.clone()),
                uid: Some(pod.uid.clone()),
                ..k8s::ObjectReference::default()
            },
            type_: Some(kind.into()),
            reason: Some(reason.into()),
            message: Some(message.clone()),
            source: Some(k8s::EventSource { component: Some("packline".into()), host: None }),
            first_timestamp: now.clone(),
            last_timestamp: now,
            count: Some(1),
            ..k8s::Event::default()
        };
        let events = Api::namespaced(self.0.clone(), &pod.namespace);
        match call(events.create(&PostParams::default(), &event)).await {
            Ok(_) => tracing::info!(pod.namespace, pod.name, reason, text = message),
            Err(error) if error.is_lost_race() => {}
            Err(error) => tracing::warn!(pod.namespace, pod.name, "cannot add an event: {error}"),
        }
    }
}

/// Returns a merge patch, in which null removes an annotation.
fn patch(pod: &Pod, booking: &Booking) -> Value {
    json!({"metadata": {"resourceVersion": pod.version, "annotations": {
        names::JOB: booking.job,
        names::JOB_ID: booking.job_id,
        names::PROMISED_START: booking.promised_start,
        names::PROBLEM: booking.problem,
        names::BIND_BY: booking.bind_by.map(rfc3339),
    }}})
}

#[derive(Hash)]
struct Event {
    kind: &'static str,
    reason: &'static str,
    message: String,
}

impl Event {
    fn normal(reason: &'static str, message: String) -> Self {
        Self { kind: "Normal", reason, message }
    }

    fn warning(reason: &'static str, message: String) -> Self {
        Self { kind: "Warning", reason, message }
    }
}

fn events_of(pod: &Pod, change: &PodChange) -> Vec<Event> {
    let new = match change {
        PodChange::Annotate(new) | PodChange::Release(new, ..) | PodChange::Fail(new) => new,
        PodChange::Delete { reason, .. } => {
            return vec![Event::warning("Stopping", reason.clone())];
        }
    };
    let (old, mut events) = (&pod.booking, Vec::new());
    let job = new.job.as_deref().unwrap_or_default();
    if (&new.job, &new.promised_start) != (&old.job, &old.promised_start) && new.job.is_some() {
        events.push(match &new.promised_start {
            Some(start) => Event::normal("Promised", format!("job {job} starts by {start}")),
            None => Event::normal("Held", format!("job {job} has no start yet")),
        });
    }
    if new.problem != old.problem {
        events.extend(new.problem.clone().map(|problem| Event::warning("Problem", problem)));
    }
    if let PodChange::Release(.., node) = change {
        events.push(Event::normal("Released", format!("job {job} starts on node {}", node.name)));
    }
    events
}
