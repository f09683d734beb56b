//! A pod that cannot be booked or bound says why, and the other pods go on.

use packline_api::JobState;
use serde_json::json;

use crate::support::*;

#[test]
#[ignore = "needs a control plane"]
fn each_bad_pod_is_told_the_cause_and_then_nothing_is_written() {
    let cluster = Cluster::start(&["a", "b"]);
    let endless = |name| pod(name, 1).with(json!({"spec": {"activeDeadlineSeconds": null}}));
    let needing = |name, limits| {
        pod(name, 1).with(json!({"spec": {"containers": [container("main", limits)]}}))
    };
    let cases = [
        (endless("endless"), "has no duration"),
        (annotated(pod("soon", 1), "packline/duration", "soon"), "\"soon\" is not a duration"),
        (annotated(endless("ages"), "packline/duration", "9999d"), "duration"),
        (lasting(pod("brief", 1), 1), "duration is too short"),
        (pod("idle", 0), "requests no nvidia.com/gpu"),
        (pod("wide", 16), "no host could hold a part of 16 processors"),
        (needing("deep", json!({GPU: "1", "memory": "1Ti"})), "1Ti of \"memory\""),
        (needing("vast", json!({GPU: "1", "memory": "7Ei"})), "memory"),
        (pod("choosy", 1).with(json!({"spec": {"nodeSelector": {"a": "b"}}})), "node selector"),
        (pod(&"n".repeat(253), 1), "name is too long"),
        (in_group(pod("small", 1), "uneven", 2), "differ in their requests"),
        (in_group(pod("large", 2), "uneven", 2), "differ in their requests"),
        (in_group(pod("of-two", 1), "unsure", 2), "differ in their packline/group-size"),
        (in_group(pod("of-three", 1), "unsure", 3), "differ in their packline/group-size"),
        (in_group(pod("wordy", 1), "wordy", "two"), "\"two\": give a number from 1 to 1024"),
        (in_group(pod("lonely", 1), "few", 2), "has 1 of the 2"),
        (annotated(pod("unlabelled", 1), "packline/group-size", "2"), "needs the label"),
        (
            pod("sizeless", 1).with(json!({"metadata": {"labels": {"packline/group": "g"}}})),
            "has no size",
        ),
    ];
    cases.iter().for_each(|(pod, _)| cluster.create(pod.clone()));
    cluster.run(pod("good", 8));
    cluster.run(pod(&"n".repeat(193), 8));
    cluster.book(pod("waiting", 8));
    for (pod, cause) in &cases {
        cluster.wait_for_problem(name_of(pod), cause);
        assert!(cluster.is_gated(name_of(pod)));
    }
    assert_eq!(cluster.jobs().len(), 3);
    assert!(
        cluster
            .kubectl(&["describe", "pod", "endless"])
            .contains("packline  the pod has no duration")
    );

    cluster.settle();
    let writes = || (cluster.writes(), cluster.to_server.writes());
    let before = writes();
    assert!(before.0 > 0 && before.1 > 0);
    (0..3).for_each(|_| cluster.settle());
    assert_eq!(writes(), before);

    // A problem goes away with its cause.
    cluster.kubectl(&["annotate", "pod", "endless", "packline/duration=1h"]);
    cluster.job_of("endless");
    cluster.create(node("huge", 32));
    assert_eq!(cluster.node_of("wide"), "huge");
    assert_eq!(annotation(&cluster.pod("wide"), "problem"), None);
}

#[test]
#[ignore = "needs a control plane"]
fn a_group_with_too_many_pods_is_not_booked() {
    let mut cluster = Cluster::without_controller(&["a"]);
    ["one", "two", "three"]
        .iter()
        .for_each(|name| cluster.create(in_group(pod(name, 1), "crowd", 2)));
    cluster.start_controller(&[]);
    cluster.wait_for_problem("one", "group crowd has 3 waiting pods, but packline/group-size is 2");
    assert!(cluster.jobs().is_empty());
}

#[test]
#[ignore = "needs a control plane"]
fn another_gate_is_left_alone_and_waited_for() {
    let cluster = Cluster::start(&["a"]);
    let gates = json!([{"name": "example.com/quota"}, {"name": "packline/start"}]);
    cluster.create(pod("twice", 8).with(json!({"spec": {"schedulingGates": gates}})));
    cluster.wait_for_problem("twice", "example.com/quota");
    assert_eq!(cluster.pod("twice")["spec"]["schedulingGates"], gates);
    assert!(cluster.jobs().is_empty());
    cluster
        .patch("namespaces/default/pods/twice", json!({"spec": {"schedulingGates": [gates[1]]}}));
    cluster.node_of("twice");
}

#[test]
#[ignore = "needs a control plane"]
fn a_pod_that_is_not_bound_fails_with_the_schedulers_reason_and_frees_its_processors() {
    let mut cluster = Cluster::without_controller(&["a"]);
    cluster.start_controller(&["--bind-timeout=5s"]);
    let volumes = json!([{"name": "data", "persistentVolumeClaim": {"claimName": "missing"}}]);
    let stuck = cluster.book(pod("stuck", 8).with(json!({"spec": {"volumes": volumes}})));
    cluster.create(pod("next", 8));
    cluster.wait_for_problem("stuck", "persistentvolumeclaim \"missing\" not found");
    let failed = cluster.wait_for_state(&stuck, JobState::Failed);
    assert!(failed.message.unwrap().contains("did not bind the pod to node a"));
    assert_eq!(cluster.pod("stuck")["status"]["phase"], "Failed");
    cluster.node_of("next");
}

#[test]
#[ignore = "needs a control plane"]
fn a_pod_whose_gate_is_removed_by_hand_gives_up_its_job() {
    let cluster = Cluster::start(&["a"]);
    cluster.run(pod("running", 4));
    let whole = cluster.book(pod("whole", 8));
    let impatient = cluster.book(pod("impatient", 2));
    cluster.patch("namespaces/default/pods/impatient", json!({"spec": {"schedulingGates": null}}));
    cluster.wait_for_problem("impatient", "removed by hand");
    cluster.wait_for_state(&impatient, JobState::Cancelled);
    cluster.wait_for_state(&whole, JobState::Held);
    assert!(cluster.pod("impatient")["metadata"]["deletionTimestamp"].is_null());
}
