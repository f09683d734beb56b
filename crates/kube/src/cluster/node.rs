//! A node.

use std::collections::BTreeMap;

use k8s_openapi::api::core::v1::{self as k8s, Taint};

use super::requests::Requests;

/// Kubernetes sets the taints with these prefixes on a node that is unwell or not yet set up.
const CONDITION_TAINTS: [&str; 2] = ["node.kubernetes.io/", "node.cloudprovider.kubernetes.io/"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub name: String,
    pub labels: BTreeMap<String, String>,
    /// The taints that keep pods away, except those that make the node `unavailable`.
    pub taints: Vec<Taint>,
    pub allocatable: Requests,
    /// Whether the node has the counted resource. While a device plugin restarts, a node has the
    /// resource and none of it is allocatable.
    pub has_resource: bool,
    /// Why no pod should start here now.
    pub unavailable: Option<String>,
}

impl Node {
    pub fn read(node: k8s::Node, resource: &str) -> Self {
        let (spec, status) = (node.spec.unwrap_or_default(), node.status.unwrap_or_default());
        let taints = spec.taints.into_iter().flatten();
        let (conditions, taints): (Vec<_>, _) = taints
            .filter(|taint| taint.effect != "PreferNoSchedule")
            .partition(|taint| CONDITION_TAINTS.iter().any(|prefix| taint.key.starts_with(prefix)));
        let is_ready = |one: &k8s::NodeCondition| one.type_ == "Ready" && one.status == "True";
        let unavailable = if spec.unschedulable == Some(true) {
            Some("is cordoned".into())
        } else if !status.conditions.iter().flatten().any(is_ready) {
            Some("is not ready".into())
        } else {
            conditions.first().map(|taint| format!("has the taint {}", taint.key))
        };
        let allocatable = Requests::read(status.allocatable.as_ref(), resource);
        let capacity = Requests::read(status.capacity.as_ref(), resource);
        Self {
            name: node.metadata.name.unwrap_or_default(),
            labels: node.metadata.labels.unwrap_or_default(),
            taints,
            allocatable,
            has_resource: capacity.counted.max(allocatable.counted) > 0,
            unavailable,
        }
    }
}
