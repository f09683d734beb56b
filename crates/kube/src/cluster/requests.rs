//! The amounts that pods request and nodes have, counted as Kubernetes' scheduler does.

use std::collections::BTreeMap;

use k8s_openapi::api::core::v1::{Container, Pod, ResourceRequirements};
use k8s_openapi::apimachinery::pkg::api::resource::Quantity;
use packline_api::{Amount, Amounts};

use crate::units::{from_thousandths, thousandths};

type Quantities = BTreeMap<String, Quantity>;

/// Amounts in thousandths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Requests {
    /// The resource that Packline counts as processors.
    pub counted: u64,
    pub cpu: u64,
    pub memory: u64,
}

impl Requests {
    pub fn read(quantities: Option<&Quantities>, resource: &str) -> Self {
        Self::each(resource, |name| amount(quantities, name).unwrap_or(0))
    }

    pub fn of_pod(pod: &Pod, resource: &str) -> Self {
        Self::each(resource, |name| request_of(pod, name))
    }

    fn each(resource: &str, amount: impl Fn(&str) -> u64) -> Self {
        Self { counted: amount(resource), cpu: amount("cpu"), memory: amount("memory") }
    }

    pub fn without(self, taken: Self) -> Self {
        Self {
            counted: self.counted.saturating_sub(taken.counted),
            cpu: self.cpu.saturating_sub(taken.cpu),
            memory: self.memory.saturating_sub(taken.memory),
        }
    }

    /// Returns the processors that hold this request.
    pub fn processors_needed(self) -> u64 {
        self.counted.div_ceil(1_000)
    }

    /// Returns the processors that a host with these amounts offers.
    pub fn processors_offered(self) -> u64 {
        self.counted / 1_000
    }

    /// Returns the `resources` of a job or a host.
    pub fn resources(self) -> Amounts {
        let amounts = [("cpu", self.cpu), ("memory", self.memory)];
        amounts.map(|(name, amount)| (name.into(), Amount(from_thousandths(amount)))).into()
    }
}

/// The API server has checked the text, so only exabytes cannot be read.
fn amount(quantities: Option<&Quantities>, name: &str) -> Option<u64> {
    let Quantity(text) = quantities?.get(name)?;
    Some(text.parse().map_or(u64::MAX, |Amount(number)| thousandths(number)))
}

fn requested(resources: Option<&ResourceRequirements>, name: &str) -> Option<u64> {
    amount(resources?.requests.as_ref(), name)
}

/// Follows `PodRequests` of k8s.io/component-helpers. The API server has already copied limits to
/// requests that were left out.
fn request_of(pod: &Pod, name: &str) -> u64 {
    let Some(spec) = &pod.spec else { return 0 };
    let statuses =
        pod.status.iter().flat_map(|all| [&all.container_statuses, &all.init_container_statuses]);
    let of_container = |container: &Container| {
        // A container that is being made smaller still has its old amount.
        let status = statuses.clone().flatten().flatten().find(|one| one.name == container.name);
        let held = status.and_then(|status| requested(status.resources.as_ref(), name));
        requested(container.resources.as_ref(), name).max(held).unwrap_or(0)
    };

    // A sidecar runs beside all that starts after it. Other init containers run one at a time.
    let (mut sidecars, mut peak) = (0_u64, 0);
    for container in spec.init_containers.iter().flatten() {
        let with_sidecars = sidecars.saturating_add(of_container(container));
        peak = peak.max(with_sidecars);
        if container.restart_policy.as_deref() == Some("Always") {
            sidecars = with_sidecars;
        }
    }
    let running = spec.containers.iter().map(of_container).fold(sidecars, u64::saturating_add);
    let of_pod = requested(spec.resources.as_ref(), name).unwrap_or(running.max(peak));
    of_pod.saturating_add(amount(spec.overhead.as_ref(), name).unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn cpu_of(pod: Value) -> u64 {
        Requests::of_pod(&serde_json::from_value(pod).unwrap(), "gpu").cpu
    }

    fn container(cpu: &str) -> Value {
        json!({"name": cpu, "resources": {"requests": {"cpu": cpu}}})
    }

    fn sidecar(cpu: &str) -> Value {
        json!({"name": cpu, "restartPolicy": "Always", "resources": {"requests": {"cpu": cpu}}})
    }

    #[test]
    fn init_containers_count_with_the_sidecars_before_them() {
        for (init, expected) in [
            (vec![], 1_500),
            (vec![container("1")], 1_500),
            (vec![container("4"), container("3")], 4_000),
            (vec![sidecar("2")], 3_500),
            (vec![sidecar("2"), container("4")], 6_000),
            (vec![container("4"), sidecar("2")], 4_000),
        ] {
            let containers = [container("1"), container("500m")];
            let spec = json!({"containers": containers, "initContainers": init});
            assert_eq!(cpu_of(json!({"spec": spec})), expected, "{spec}");
        }
    }

    #[test]
    fn a_request_of_the_pod_replaces_its_containers_and_overhead_is_added() {
        let mut spec = json!({"containers": [container("1")], "overhead": {"cpu": "250m"}});
        assert_eq!(cpu_of(json!({"spec": spec})), 1_250);
        spec["resources"] = json!({"requests": {"memory": "1Gi"}});
        assert_eq!(cpu_of(json!({"spec": spec})), 1_250);
        spec["resources"] = json!({"requests": {"cpu": "3"}});
        assert_eq!(cpu_of(json!({"spec": spec})), 3_250);
    }

    #[test]
    fn a_container_holds_its_old_amount_until_it_has_shrunk() {
        let status = json!([{"name": "1", "resources": {"requests": {"cpu": "2"}}}]);
        let spec = json!({"containers": [container("1")]});
        assert_eq!(cpu_of(json!({"spec": spec, "status": {"containerStatuses": status}})), 2_000);
    }

    #[test]
    fn huge_amounts_do_not_overflow() {
        let containers = [container("7Ei"), container("900P"), container("1e30")];
        assert_eq!(cpu_of(json!({"spec": {"containers": containers}})), u64::MAX);
    }
}
