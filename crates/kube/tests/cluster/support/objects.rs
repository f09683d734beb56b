//! The JSON of nodes and pods.

use serde_json::{Value, json};

pub const GPU: &str = "nvidia.com/gpu";
pub const HOSTNAME: &str = "kubernetes.io/hostname";

pub trait With {
    /// Merges the objects of `more` into this value. Null removes a field.
    fn with(self, more: Value) -> Value;
}

impl With for Value {
    fn with(self, more: Value) -> Value {
        match (self, more) {
            (Value::Object(mut fields), Value::Object(more)) => {
                for (name, value) in more {
                    let old = fields.remove(&name).unwrap_or_default();
                    fields.extend((!value.is_null()).then(|| (name, old.with(value))));
                }
                fields.into()
            }
            (_, more) => more,
        }
    }
}

pub fn node(name: &str, gpus: u32) -> Value {
    let amounts = json!({GPU: gpus.to_string(), "cpu": "32", "memory": "64Gi", "pods": "110"});
    json!({
        "apiVersion": "v1",
        "kind": "Node",
        "metadata": {"name": name, "labels": {HOSTNAME: name}},
        "status": {
            "capacity": amounts,
            "allocatable": amounts,
            "conditions": [{"type": "Ready", "status": "True"}],
        },
    })
}

/// Kubernetes takes the limits as the requests.
pub fn container(name: &str, limits: Value) -> Value {
    json!({"name": name, "image": "none", "resources": {"limits": limits}})
}

/// Returns a gated pod of an hour.
pub fn pod(name: &str, gpus: u32) -> Value {
    json!({
        "apiVersion": "v1",
        "kind": "Pod",
        "metadata": {"name": name, "namespace": "default"},
        "spec": {
            "schedulingGates": [{"name": "packline/start"}],
            "activeDeadlineSeconds": 3600,
            "restartPolicy": "Never",
            "containers": [container("main", json!({GPU: gpus.to_string()}))],
        },
    })
}

pub fn ungated(pod: Value) -> Value {
    pod.with(json!({"spec": {"schedulingGates": null}}))
}

pub fn lasting(pod: Value, seconds: u64) -> Value {
    pod.with(json!({"spec": {"activeDeadlineSeconds": seconds}}))
}

pub fn annotated(pod: Value, name: &str, value: &str) -> Value {
    pod.with(json!({"metadata": {"annotations": {name: value}}}))
}

pub fn in_group(pod: Value, group: &str, size: impl ToString) -> Value {
    let pod = pod.with(json!({"metadata": {"labels": {"packline/group": group}}}));
    annotated(pod, "packline/group-size", &size.to_string())
}

/// Returns a Job that runs this many copies of a pod at once.
pub fn batch_job(name: &str, count: u32, pod: &Value) -> Value {
    let metadata = pod["metadata"].clone().with(json!({"name": null, "namespace": null}));
    let template = json!({"metadata": metadata, "spec": pod["spec"]});
    json!({
        "apiVersion": "batch/v1",
        "kind": "Job",
        "metadata": {"name": name, "namespace": "default"},
        "spec": {"parallelism": count, "completions": count, "template": template},
    })
}
