//! The nodes that a pod may run on.

use std::collections::BTreeMap;

use k8s_openapi::api::core::v1::{
    NodeSelectorRequirement, NodeSelectorTerm, PodSpec, Taint, Toleration,
};
use serde_json::{Value, json};

use super::node::Node;

const HOSTNAME: &str = "kubernetes.io/hostname";
const NAME_FIELD: &str = "metadata.name";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Placement {
    selector: BTreeMap<String, String>,
    /// The required node affinity, of which one term must hold.
    terms: Option<Vec<NodeSelectorTerm>>,
    tolerations: Vec<Toleration>,
}

impl Placement {
    pub fn read(spec: PodSpec) -> Self {
        let required = spec
            .affinity
            .and_then(|all| all.node_affinity?.required_during_scheduling_ignored_during_execution);
        Self {
            selector: spec.node_selector.unwrap_or_default(),
            terms: required.map(|required| required.node_selector_terms),
            tolerations: spec.tolerations.unwrap_or_default(),
        }
    }

    /// Whether the pod chooses among nodes by their labels or names.
    pub fn is_selective(&self) -> bool {
        !self.selector.is_empty() || self.terms.is_some()
    }

    pub fn allows(&self, node: &Node) -> bool {
        let is_tolerated = |taint| self.tolerations.iter().any(|one| tolerates(one, taint));
        self.selector.iter().all(|(key, value)| node.labels.get(key) == Some(value))
            && self.terms.as_ref().is_none_or(|terms| terms.iter().any(|term| holds(term, node)))
            && node.taints.iter().all(is_tolerated)
    }

    /// Returns a merge patch of the pod's `spec` that leaves it only this node. Kubernetes lets a
    /// gated pod gain selectors, and requirements in each term that it has.
    pub fn narrowed_to(&self, node: &Node) -> Value {
        if node.labels.get(HOSTNAME) == Some(&node.name) {
            return json!({"nodeSelector": {HOSTNAME: node.name}});
        }
        // The label may be missing or shared, and cannot hold a name of over 63 characters.
        let mut terms = self.terms.clone().unwrap_or_else(|| vec![NodeSelectorTerm::default()]);
        for term in &mut terms {
            term.match_fields.get_or_insert_default().push(NodeSelectorRequirement {
                key: NAME_FIELD.into(),
                operator: "In".into(),
                values: Some(vec![node.name.clone()]),
            });
        }
        json!({"affinity": {"nodeAffinity": {
            "requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": terms},
        }}})
    }
}

/// A term without requirements holds for no node.
fn holds(term: &NodeSelectorTerm, node: &Node) -> bool {
    let labels =
        term.match_expressions.iter().flatten().map(|one| (one, node.labels.get(&one.key)));
    let fields = term.match_fields.iter().flatten();
    let fields = fields.map(|one| (one, (one.key == NAME_FIELD).then_some(&node.name)));
    let mut requirements = labels.chain(fields).peekable();
    requirements.peek().is_some() && requirements.all(|(one, value)| is_met(one, value))
}

fn is_met(requirement: &NodeSelectorRequirement, value: Option<&String>) -> bool {
    let values = requirement.values.as_deref().unwrap_or_default();
    let is_listed = value.is_some_and(|value| values.contains(value));
    let numbers = || Some((value?.parse::<i64>().ok()?, values.first()?.parse::<i64>().ok()?));
    match requirement.operator.as_str() {
        "In" => is_listed,
        "NotIn" => !is_listed,
        "Exists" => value.is_some(),
        "DoesNotExist" => value.is_none(),
        "Gt" => numbers().is_some_and(|(value, bound)| value > bound),
        "Lt" => numbers().is_some_and(|(value, bound)| value < bound),
        _ => false,
    }
}

fn tolerates(toleration: &Toleration, taint: &Taint) -> bool {
    fn text(field: &Option<String>) -> &str {
        field.as_deref().unwrap_or_default()
    }
    let covers = |field, value: &str| text(field).is_empty() || text(field) == value;
    covers(&toleration.effect, &taint.effect)
        && covers(&toleration.key, &taint.key)
        && match text(&toleration.operator) {
            "Exists" => true,
            "" | "Equal" => text(&toleration.value) == text(&taint.value),
            _ => false,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(spec: Value, taints: Value) -> bool {
        let metadata = json!({"name": "a", "labels": {"model": "h100", "links": "4"}});
        let node = json!({"metadata": metadata, "spec": {"taints": taints}});
        let node = Node::read(serde_json::from_value(node).unwrap(), "gpu");
        Placement::read(serde_json::from_value(spec).unwrap()).allows(&node)
    }

    fn allows_terms(terms: Value) -> bool {
        let required = json!({"nodeSelectorTerms": terms});
        let affinity = json!({"requiredDuringSchedulingIgnoredDuringExecution": required});
        allows(json!({"affinity": {"nodeAffinity": affinity}}), json!([]))
    }

    #[test]
    fn each_operator_is_read_as_kubernetes_does() {
        for (key, operator, value, expected) in [
            ("model", "In", "h100", true),
            ("zone", "In", "h100", false),
            ("model", "NotIn", "h100", false),
            ("zone", "NotIn", "h100", true),
            ("model", "Exists", "", true),
            ("model", "DoesNotExist", "", false),
            ("links", "Gt", "3", true),
            ("links", "Gt", "4", false),
            ("links", "Lt", "10", true),
            ("model", "Lt", "10", false),
        ] {
            let expression = json!({"key": key, "operator": operator, "values": [value]});
            let terms = json!([{"matchExpressions": [expression]}]);
            assert_eq!(allows_terms(terms), expected, "{expression}");
        }
    }

    #[test]
    fn one_term_must_hold_with_all_its_requirements() {
        let named = |name| json!([{"key": NAME_FIELD, "operator": "In", "values": [name]}]);
        let has_model = json!([{"key": "model", "operator": "Exists"}]);
        assert!(allows_terms(json!([{"matchFields": named("b")}, {"matchFields": named("a")}])));
        assert!(!allows_terms(json!([{"matchFields": named("b"), "matchExpressions": has_model}])));
        assert!(!allows_terms(json!([{}])));
    }

    #[test]
    fn a_taint_needs_a_toleration_unless_it_is_only_a_preference() {
        let taint = |effect| json!([{"key": "team", "value": "x", "effect": effect}]);
        assert!(allows(json!({}), taint("PreferNoSchedule")));
        for (toleration, expected) in [
            (json!({"operator": "Exists"}), true),
            (json!({"key": "team", "value": "x"}), true),
            (json!({"key": "team", "value": "y"}), false),
            (json!({"key": "other", "operator": "Exists"}), false),
            (json!({"key": "team", "operator": "Exists", "effect": "NoExecute"}), false),
        ] {
            let spec = json!({"tolerations": [toleration]});
            assert_eq!(allows(spec, taint("NoSchedule")), expected, "{toleration}");
        }
    }
}
