//! Pods become jobs.

use packline_api::{JobState, Outcome, ReportRequest, SessionPatch};
use serde_json::json;

use crate::support::*;

#[test]
#[ignore = "needs a control plane"]
fn a_large_pod_is_promised_a_start_that_later_small_pods_cannot_take() {
    let cluster = Cluster::start(&["a"]);
    let first = cluster.run(pod("first", 1));
    let whole = cluster.book(pod("whole", 8));
    let shown = cluster.pod("whole");
    let promise = annotation(&shown, "promised-start").unwrap();
    assert_eq!(seconds(promise), first.end.unwrap().to_float());
    assert_eq!(cluster.events(&shown), [format!("Promised: job 1 starts by {promise}")]);

    let late = cluster.book(pod("late", 1));
    cluster.run(lasting(pod("short", 1), 600));
    assert!(cluster.is_gated("whole") && cluster.is_gated("late"));

    cluster.exit("first", 0);
    cluster.exit("short", 0);
    assert_eq!(cluster.node_of("whole"), "a");
    assert_eq!(cluster.pod("whole")["spec"]["nodeSelector"], json!({HOSTNAME: "a"}));
    assert!(cluster.is_gated("late"));
    let finished = cluster.wait_for_state(&first, JobState::Finished);
    assert_eq!((finished.outcome, finished.exit_code), (Some(Outcome::Completed.into()), Some(0)));

    cluster.exit("whole", 3);
    let failed = cluster.wait_for_state(&whole, JobState::Failed);
    assert_eq!(
        (failed.exit_code, failed.message.as_deref()),
        (Some(3), Some("pod whole failed: Error"))
    );
    cluster.wait_for_state(&late, JobState::Running);
    cluster.settle();
    assert!(cluster.pods().iter().all(|pod| pod["metadata"]["deletionTimestamp"].is_null()));
}

#[test]
#[ignore = "needs a control plane"]
fn requests_are_counted_as_the_scheduler_counts_them() {
    let cluster = Cluster::start(&["a"]);
    cluster.create(json!({
        "apiVersion": "node.k8s.io/v1", "kind": "RuntimeClass", "metadata": {"name": "boxed"},
        "handler": "boxed", "overhead": {"podFixed": {"cpu": "250m", "memory": "1Gi"}},
    }));
    let sidecar = container("sidecar", json!({"cpu": "1750m", "memory": "2Gi"}));
    let spec = json!({
        "runtimeClassName": "boxed",
        "activeDeadlineSeconds": null,
        "initContainers": [
            sidecar.with(json!({"restartPolicy": "Always"})),
            container("prepare", json!({GPU: "3", "cpu": "30"})),
        ],
        "containers": [container("main", json!({GPU: "2", "cpu": "4", "memory": "8Gi"}))],
    });
    let job = cluster
        .run(annotated(pod("full", 0), "packline/duration", "1h30m").with(json!({"spec": spec})));
    assert_eq!((job.processors, job.duration), (Some(3), 5400.into()));
    assert_eq!(
        (job.resources["cpu"], job.resources["memory"]),
        (32.into(), "11Gi".parse().unwrap())
    );

    // Kubernetes agrees that the pod has all of the node's cpu, and no more.
    let spec = json!({"containers": [container("main", json!({"cpu": "1m"}))]});
    cluster.create(ungated(pod("probe", 0)).with(json!({"spec": spec})));
    wait_until("no cpu", || {
        cluster.pod("probe")["status"].to_string().contains("Insufficient cpu")
    });
}

#[test]
#[ignore = "needs a control plane"]
fn deleting_a_pod_cancels_its_job_and_its_name_can_be_used_again() {
    let cluster = Cluster::start(&["a"]);
    let running = cluster.run(pod("running", 8));
    let waiting = cluster.book(pod("again", 8));
    cluster.delete_pod("again", 30);
    let again = cluster.book(pod("again", 8));
    assert_ne!(again.id, waiting.id);
    cluster.wait_for_state(&waiting, JobState::Cancelled);

    cluster.delete_pod("running", 600);
    cluster.settle();
    assert!(cluster.is_gated("again"), "a pod has its processors during its grace");
    cluster.exit("running", 143);
    cluster.wait_for_state(&running, JobState::Cancelled);
    cluster.node_of("again");
}

#[test]
#[ignore = "needs a control plane"]
fn cancelling_a_job_deletes_its_pod_and_the_next_pod_waits_out_the_grace() {
    let mut cluster = Cluster::without_controller(&["a"]);
    cluster.start_controller(&["--bind-timeout=5s"]);
    let running = cluster
        .run(pod("running", 8).with(json!({"spec": {"terminationGracePeriodSeconds": 600}})));
    let (waiting, next) = (cluster.book(pod("waiting", 8)), cluster.book(pod("next", 8)));
    let report = ReportRequest { message: Some("not needed".into()), ..ReportRequest::default() };
    cluster.session.cancel_job(waiting.index, &report).unwrap();
    assert!(cluster.wait_for_deletion("waiting").is_null());

    cluster.session.cancel_job(running.index, &report).unwrap();
    let stopping = cluster.wait_for_deletion("running");
    assert_eq!(stopping["metadata"]["deletionGracePeriodSeconds"], 600);
    assert!(
        cluster
            .events(&stopping)
            .contains(&"Stopping: job 0 is over (cancelled): not needed".into())
    );

    cluster.wait_for_problem("next", "has not yet bound");
    let gone_by = seconds(stopping["metadata"]["deletionTimestamp"].as_str().unwrap());
    assert_eq!(annotation(&cluster.pod("next"), "bind-by").map(seconds), Some(gone_by + 5.0));
    cluster.delete_pod("running", 0);
    cluster.node_of("next");
    wait_until("no problem", || annotation(&cluster.pod("next"), "problem").is_none());
    assert_eq!(cluster.job_of("next").index, next.index);
}

#[test]
#[ignore = "needs a control plane"]
fn a_pod_is_deleted_early_enough_for_its_grace_and_the_next_starts_as_promised() {
    let cluster = Cluster::start(&["a"]);
    let slow =
        lasting(pod("slow", 8), 18).with(json!({"spec": {"terminationGracePeriodSeconds": 6}}));
    let slow = cluster.run(slow);
    let next = cluster.book(pod("next", 8));

    let metadata = &cluster.wait_for_deletion("slow")["metadata"];
    let (gone_by, end) =
        (seconds(metadata["deletionTimestamp"].as_str().unwrap()), slow.end.unwrap());
    let deleted = gone_by - metadata["deletionGracePeriodSeconds"].as_f64().unwrap();
    // Kubernetes keeps these times in whole seconds.
    assert!(deleted >= end.to_float() - 8.0 && gone_by <= end.to_float() + 1.0, "{metadata} {end}");
    cluster.delete_pod("slow", 0);

    cluster.node_of("next");
    assert_eq!(cluster.job_of("next").start, next.promised_start);
    assert_eq!(cluster.session.job(slow.index).unwrap().outcome, Some(Outcome::Expired.into()));
}

#[test]
#[ignore = "needs a control plane"]
fn a_namespace_is_held_to_its_share_and_does_not_borrow() {
    let cluster = Cluster::start(&["a"]);
    let shares = Some(Some([("vision".into(), 2.into())].into()));
    let patch = SessionPatch { shares, preemptible: Some(Some(true)), ..SessionPatch::default() };
    cluster.session.change(&patch).unwrap();
    let of = |namespace, name| pod(name, 2).with(json!({"metadata": {"namespace": namespace}}));
    let first = cluster.run(of("vision", "first"));
    let second = cluster.book(of("vision", "second"));
    let other = cluster.run(of("speech", "other"));
    assert_eq!((first.owner.as_deref(), other.owner.as_deref()), (Some("vision"), Some("speech")));
    assert_eq!(second.promised_start, first.end);
    assert!(cluster.is_gated("second"));
}

#[test]
#[ignore = "needs a control plane"]
fn a_batch_job_works_as_it_is_with_its_retries() {
    let cluster = Cluster::start(&["a"]);
    cluster.create(batch_job("train", 2, &pod("", 8)));
    for code in [1, 0, 0] {
        let running = wait_for("a bound pod", || {
            cluster.pods_where("spec.nodeName=a,status.phase=Pending").pop()
        });
        cluster.exit(name_of(&running), code);
    }
    cluster.kubectl(&["wait", "--for=condition=complete", "--timeout=90s", "job/train"]);
    wait_until("all jobs to end", || cluster.jobs().iter().all(|job| job.is_over()));
    let mut codes = Vec::from_iter(cluster.jobs().iter().map(|job| job.exit_code));
    codes.sort();
    assert_eq!(codes, [Some(0), Some(0), Some(1)]);
}
