//! Nodes become hosts.

use packline_api::{Amount, HostState, JobState, OutageRequest, OutageState, Outcome};
use serde_json::json;

use crate::support::*;

#[test]
#[ignore = "needs a control plane"]
fn hosts_have_what_other_pods_leave_of_the_nodes_with_the_resource() {
    let cluster = Cluster::start(&["a"]);
    cluster.create(node("no-gpus", 0));
    cluster.create(node("b", 4));
    cluster.wait_for_hosts(&["a", "b"]);
    let host = cluster.wait_for_host("b", |host| host.processors == 4);
    assert_eq!(host.resources["memory"], "64Gi".parse().unwrap());

    let foreign = |name, node, limits| {
        let spec = json!({"nodeName": node, "containers": [container("main", limits)]});
        cluster.create(ungated(pod(name, 0)).with(json!({"spec": spec})));
    };
    foreign("daemon", "a", json!({GPU: "3", "cpu": "1500m", "memory": "4Gi"}));
    foreign("greedy", "b", json!({GPU: "4"}));
    let host = cluster.wait_for_host("a", |host| host.processors == 5);
    assert_eq!(host.resources["cpu"], "30.5".parse().unwrap());
    assert_eq!(host.resources["memory"], "60Gi".parse().unwrap());
    cluster.wait_for_host("b", |host| host.state == HostState::Draining);

    cluster.exit("daemon", 0);
    cluster.delete_pod("greedy", 0);
    cluster.wait_for_host("a", |host| {
        (host.processors, host.resources["cpu"]) == (8, Amount::from(32))
    });
    cluster.wait_for_host("b", |host| host.state == HostState::Up);
}

#[test]
#[ignore = "needs a control plane"]
fn processors_that_another_pod_takes_beside_a_running_job_are_not_promised() {
    let cluster = Cluster::start(&["a"]);
    let low = cluster.run(pod("low", 6));
    let high = cluster.run(pod("high", 2));
    assert_eq!(high.hosts()[0].processors, [6, 7]);
    cluster.exit("low", 0);
    cluster.wait_for_state(&low, JobState::Finished);

    cluster.create(ungated(pod("foreign", 3)));
    wait_until("the drains", || cluster.session.outages().count() == 5);
    cluster.run(pod("fits", 3));
    assert_eq!(cluster.book(pod("waits", 1)).state, JobState::Waiting);

    cluster.exit("high", 0);
    cluster.wait_for_host("a", |host| host.processors == 5);
    cluster.node_of("waits");
    wait_until("no drain", || {
        cluster.session.outages().all(|one| one.unwrap().state == OutageState::Removed)
    });
}

#[test]
#[ignore = "needs a control plane"]
fn a_node_that_is_cordoned_or_not_ready_is_drained_and_its_pods_run_on() {
    let cluster = Cluster::start(&["a"]);
    let running = cluster.run(pod("running", 8));
    let waiting = cluster.book(pod("waiting", 8));
    let ready = |status| {
        let conditions = json!([{"type": "Ready", "status": status}]);
        cluster.patch("nodes/a/status", json!({"status": {"conditions": conditions}}));
    };

    cluster.kubectl(&["cordon", "a"]);
    cluster.wait_for_problem("waiting", "out of service");
    assert_eq!(annotation(&cluster.pod("waiting"), "promised-start"), None);
    assert_eq!(cluster.hosts()[0].reason.as_deref(), Some("Kubernetes: the node is cordoned"));
    cluster.kubectl(&["uncordon", "a"]);
    let again = cluster.wait_for_state(&waiting, JobState::Waiting);
    assert_eq!(again.promised_start, waiting.promised_start);
    wait_until("no problem", || annotation(&cluster.pod("waiting"), "problem").is_none());

    ready("Unknown");
    cluster.wait_for_state(&waiting, JobState::Held);
    ready("True");
    cluster.wait_for_state(&waiting, JobState::Waiting);

    let by_operator = OutageRequest { drain: Some(true), ..OutageRequest::of_host("a") };
    cluster.session.add_outage(&by_operator).unwrap();
    cluster.settle();
    assert_eq!(cluster.hosts()[0].state, HostState::Draining);
    assert_eq!(cluster.session.job(running.index).unwrap().state, JobState::Running);
}

#[test]
#[ignore = "needs a control plane"]
fn a_deleted_node_is_dropped_and_its_waiting_pod_takes_a_new_node() {
    let cluster = Cluster::start(&["a"]);
    let running = cluster.run(pod("running", 8));
    let waiting = cluster.book(pod("waiting", 8));
    cluster.kubectl(&["delete", "node", "a"]);
    cluster.wait_for_hosts(&[]);
    let lost = cluster.wait_for_state(&running, JobState::Failed);
    assert_eq!(lost.outcome, Some(Outcome::Outage.into()));
    cluster.wait_for_deletion("running");

    // Its name is too long for a label.
    let long = format!("{0}.{0}.example", "n".repeat(60));
    cluster.create(node(&long, 8).with(json!({"metadata": {"labels": null}})));
    assert_eq!(cluster.node_of("waiting"), long);
    assert_eq!(cluster.job_of("waiting").index, waiting.index);
}

#[test]
#[ignore = "needs a control plane"]
fn selectors_affinity_and_taints_choose_the_hosts() {
    let cluster = Cluster::start(&["a"]);
    let labels = json!({"model": "h100", HOSTNAME: "shared"});
    let labelled = |name| node(name, 8).with(json!({"metadata": {"labels": labels}}));
    cluster.create(labelled("b"));
    cluster.create(
        labelled("c").with(json!({"spec": {"taints": [{"key": "team", "effect": "NoSchedule"}]}})),
    );
    cluster.wait_for_hosts(&["a", "b", "c"]);

    let terms = json!([{"matchExpressions": [{"key": "model", "operator": "Exists"}]}]);
    let required =
        json!({"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": terms}});
    let tolerations = json!([{"key": "team", "operator": "Exists"}]);
    for (name, spec, hosts) in [
        ("selector", json!({"nodeSelector": {"model": "h100"}}), &["b"][..]),
        (
            "affinity",
            json!({"affinity": {"nodeAffinity": required}, "tolerations": tolerations}),
            &["b", "c"],
        ),
        ("plain", json!({}), &["a", "b"]),
        ("tolerant", json!({"tolerations": tolerations}), &[]),
    ] {
        let job = cluster.run(pod(name, 1).with(json!({"spec": spec})));
        assert_eq!(Vec::from_iter(job.only_hosts.iter().map(|name| &**name)), hosts, "{name}");
        assert_eq!(cluster.node_of(name), *job.hosts()[0].name, "{name}");
    }
}

#[test]
#[ignore = "needs a control plane"]
fn a_waiting_pod_follows_a_change_of_taints_and_labels() {
    let cluster = Cluster::start(&["a"]);
    let label = |node: &str, label| cluster.kubectl(&["label", "node", node, label]);
    cluster.run(pod("running", 8));
    let waiting = cluster.book(pod("waiting", 8));
    cluster.kubectl(&["taint", "node", "a", "repair:NoSchedule"]);
    cluster.wait_for_state(&waiting, JobState::Held);
    cluster.kubectl(&["taint", "node", "a", "repair-"]);
    cluster.wait_for_state(&waiting, JobState::Waiting);

    label("a", "model=h100");
    let choosy =
        cluster.book(pod("choosy", 8).with(json!({"spec": {"nodeSelector": {"model": "h100"}}})));
    label("a", "model-");
    cluster.wait_for_problem("choosy", "suits the pod's node selector");
    cluster.wait_for_state(&choosy, JobState::Cancelled);
    cluster.create(node("b", 8));
    assert_eq!(cluster.node_of("waiting"), "b");
    cluster.exit("waiting", 0);
    label("b", "model=h100");
    assert_eq!(cluster.node_of("choosy"), "b");
}

#[test]
#[ignore = "needs a control plane"]
fn cores_can_be_the_processors_and_are_counted_whole() {
    let mut cluster = Cluster::without_controller(&["a"]);
    let needing = |name, cpu| {
        pod(name, 0).with(json!({"spec": {"containers": [container("main", json!({"cpu": cpu}))]}}))
    };
    cluster.create(ungated(needing("daemon", "100m")).with(json!({"spec": {"nodeName": "a"}})));
    cluster.start_controller(&["--resource=cpu"]);
    cluster.wait_for_host("a", |host| host.processors == 31);
    assert_eq!(cluster.run(needing("first", "30500m")).processors, Some(31));
    assert_eq!(cluster.book(needing("second", "1")).state, JobState::Waiting);
}
