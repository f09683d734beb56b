//! The pods of a group are the parts of one job.

use packline_api::JobState;
use serde_json::json;

use crate::support::*;

fn member(name: &str, gpus: u32) -> serde_json::Value {
    in_group(pod(name, gpus), "ring", 2)
}

#[test]
#[ignore = "needs a control plane"]
fn a_group_starts_together_and_finishes_with_its_last_pod() {
    let cluster = Cluster::start(&["a", "b"]);
    cluster.run(pod("blocker", 1));
    cluster.create(member("one", 8));
    cluster.wait_for_problem("one", "group ring has 1 of the 2");
    let job = cluster.book(member("two", 8));
    assert_eq!((job.parts, job.processors), (Some(2), Some(16)));
    assert_eq!(cluster.job_of("one").index, job.index);

    // One more pod of that name does not disturb the booked pods.
    cluster.create(member("three", 8));
    cluster.wait_for_problem("three", "group ring has 1 of the 2");
    assert!(cluster.is_gated("one") && cluster.is_gated("two"));
    cluster.exit("blocker", 0);
    assert_ne!(cluster.node_of("one"), cluster.node_of("two"));

    cluster.exit("one", 0);
    wait_until("a report", || !cluster.job_of("two").claims.is_empty());
    cluster.delete_pod("one", 0);
    let next = cluster.book(member("four", 8));
    assert_eq!(cluster.job_of("two").state, JobState::Running);
    cluster.exit("two", 0);
    cluster.wait_for_state(&job, JobState::Finished);
    assert_ne!(cluster.node_of("three"), cluster.node_of("four"));

    cluster.delete_pod("three", 0);
    cluster.wait_for_state(&next, JobState::Cancelled);
    cluster.wait_for_deletion("four");
}

#[test]
#[ignore = "needs a control plane"]
fn a_waiting_group_that_loses_a_pod_is_booked_again_once_it_is_whole() {
    let cluster = Cluster::start(&["a"]);
    cluster.run(pod("blocker", 8));
    cluster.create(member("one", 4));
    let first = cluster.book(member("two", 4));
    cluster.delete_pod("two", 0);
    cluster.wait_for_state(&first, JobState::Cancelled);
    cluster.wait_for_problem("one", "has 1 of the 2");
    cluster.book(member("two", 4));
    cluster.exit("blocker", 0);
    assert_eq!([cluster.node_of("one"), cluster.node_of("two")], ["a", "a"]);
}

#[test]
#[ignore = "needs a control plane"]
fn a_pod_that_leaves_its_group_and_comes_back_is_booked_again() {
    let cluster = Cluster::start(&["a"]);
    cluster.run(pod("blocker", 8));
    cluster.create(member("one", 4));
    let first = cluster.book(member("two", 4));
    cluster.kubectl(&["label", "--overwrite", "pod", "two", "packline/group=typo"]);
    cluster.wait_for_state(&first, JobState::Cancelled);
    cluster.kubectl(&["label", "--overwrite", "pod", "two", "packline/group=ring"]);
    cluster.exit("blocker", 0);
    assert_eq!([cluster.node_of("one"), cluster.node_of("two")], ["a", "a"]);
}

#[test]
#[ignore = "needs a control plane"]
fn a_batch_job_starts_its_whole_group_again_after_one_pod_fails() {
    let cluster = Cluster::start(&["a"]);
    cluster.create(batch_job("train", 2, &member("", 4)));
    let bound_pods_of = |job: &str| {
        wait_for("two bound pods", || {
            let mut pods = cluster.pods_where("spec.nodeName=a");
            pods.retain(|pod| annotation(pod, "job") == Some(job));
            <[_; 2]>::try_from(pods).ok()
        })
    };
    let [one, other] = bound_pods_of("0");
    cluster.exit(name_of(&one), 7);
    cluster.wait_for_deletion(name_of(&other));
    assert_eq!(cluster.jobs()[0].exit_code, Some(7));
    cluster.delete_pod(name_of(&other), 0);
    bound_pods_of("1");
}

#[test]
#[ignore = "needs a control plane"]
fn a_pod_whose_gate_cannot_be_removed_fails_and_its_group_does_not_run_on() {
    let cluster = Cluster::start(&["a"]);
    let rule = json!({"apiGroups": [""], "apiVersions": ["v1"], "operations": ["*"], "resources": ["pods"]});
    let policy = |kind, spec| {
        let version = "admissionregistration.k8s.io/v1";
        cluster.create(json!({"apiVersion": version, "kind": kind, "metadata": {"name": "gate"}, "spec": spec}));
    };
    let expression = "request.name != 'kept' || request.operation == 'DELETE' || has(object.spec.schedulingGates)";
    let validations = json!([{"expression": expression, "message": "it keeps its gate"}]);
    policy(
        "ValidatingAdmissionPolicy",
        json!({"matchConstraints": {"resourceRules": [rule]}, "validations": validations}),
    );
    policy(
        "ValidatingAdmissionPolicyBinding",
        json!({"policyName": "gate", "validationActions": ["Deny"]}),
    );
    wait_until("the policy to hold", || !cluster.would_accept(&ungated(pod("kept", 1))));

    let has_failed = |job| {
        cluster.wait_for_problem("kept", "it keeps its gate");
        cluster.wait_for_state(&job, JobState::Cancelled);
        let kept = cluster.pod("kept");
        assert_eq!(kept["status"]["phase"], "Failed");
        assert!(!cluster.events(&kept).iter().any(|event| event.starts_with("Released")));
    };
    has_failed(cluster.book(pod("kept", 8)));
    cluster.delete_pod("kept", 0);

    cluster.create(member("kept", 4));
    cluster.create(member("other", 4));
    has_failed(cluster.job_of("kept"));
    cluster.wait_for_deletion("other");
}
