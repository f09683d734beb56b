//! Hosts that come and go on a live session.

use serde_json::json;

use super::{cluster, fields, hold_host, host, job, three_hosts};

#[test]
fn a_host_keeps_its_row_and_a_past_job_keeps_its_host() {
    let mut pod = cluster(json!({}));
    pod.submit(job(4, 10, json!({"only_hosts": ["b"]})));
    pod.submit(job(4, 10, json!({"only_hosts": ["b"]})));
    hold_host(&pod, "b");
    let refusal = pod.patch("pod", json!({"drop_hosts": ["b"], "host_timeout": 9}));
    assert_eq!(refusal.refused(409, "jobs-in-the-way", "still runs job 0")["jobs"], json!([0]));
    pod.patch("pod", json!({"add_hosts": [host("b", 2, "16Gi")]})).refused(
        409,
        "jobs-in-the-way",
        "too small",
    );
    assert_eq!(pod.get("pod").expect(200)["host_timeout"], 60);

    pod.report(1, "cancel", json!({}));
    pod.submit(job(4, 10, json!({"only_hosts": ["b"], "not_before": 50})));
    pod.set_clock(20);
    let seen = pod.history().len();
    let replaced =
        json!({"hosts": [host("d", 8, "1Gi"), host("c", 2, "4Gi"), host("a", 4, "16Gi")]});
    assert_eq!(pod.patch("pod", &replaced).expect(200)["container"], json!([8, 3]));
    pod.patch("pod", &replaced).expect(200);
    assert_eq!(pod.event_types()[seen..], ["session.changed", "lease.ended", "job.held"]);
    assert_eq!(pod.metric("broken_promises_total"), 1.0);

    pod.restart();
    assert_eq!(
        pod.hosts("name row launcher"),
        json!([["a", 0, null], ["d", 1, null], ["c", 2, null]])
    );
    assert_eq!(pod.job(0)["hosts"][0]["name"], "b");
    pod.patch("pod", json!({"add_hosts": [host("b", 4, "1")], "drop_hosts": ["x"]})).expect(200);
    assert_eq!(
        fields(&pod.job(2), "state position promised_start"),
        json!(["waiting", [0, 3], 50])
    );
    assert_eq!(pod.hosts("last_seen")[3], json!([null]));
}

#[test]
fn a_session_may_have_no_hosts() {
    let mut pod = cluster(json!({"hosts": []}));
    pod.post("pod/jobs", job(1, 10, json!({}))).refused(409, "no-room", "add a host first");
    pod.set_clock(10);
    pod.patch("pod", json!({"add_hosts": [host("a", 2, "1")]})).expect(200);
    pod.submit(job(1, 10, json!({})));
    pod.set_clock(20);
    pod.patch("pod", json!({"hosts": []})).expect(200);
    pod.restart();
    let session = pod.get("pod").expect(200);
    assert_eq!(fields(&session, "container hosts"), json!([[0, 0], []]));
    assert_eq!(session["stats"]["utilization"], 0.5);
    assert_eq!(pod.job(0)["hosts"], json!([{"name": "a", "processors": [0]}]));
}

#[test]
fn creating_the_session_again_compares_its_hosts_in_any_order() {
    let pod = cluster(json!({}));
    let create =
        |hosts| pod.post("/v1/sessions", json!({"id": "pod", "clock": "manual", "hosts": hosts}));
    let mut reversed = three_hosts();
    reversed.as_array_mut().unwrap().reverse();
    create(reversed).expect(200);
    create(json!([])).refused(409, "session-exists", "with hosts");
    let both = json!({"hosts": [], "drop_hosts": ["a"]});
    pod.patch("pod", both).refused(422, "invalid", "leave out add_hosts and drop_hosts");
}

#[test]
fn a_move_to_another_host_is_replayed_with_that_hosts_name() {
    let mut pod = cluster(json!({"hosts": [host("a", 4, "1")], "movable": true}));
    pod.submit(job(4, 10, json!({})));
    pod.submit(job(4, 10, json!({"not_before": 5})));
    pod.patch("pod", json!({"add_hosts": [host("b", 4, "1")]})).expect(200);
    let moved = pod.job(1);
    pod.report(1, "cancel", json!({}));
    pod.patch("pod", json!({"hosts": [host("a", 4, "1"), host("z", 4, "1")]})).expect(200);
    pod.restart();
    let event = pod.history().into_iter().find(|event| event["type"] == "job.moved").unwrap();
    assert_eq!(fields(&event["job"], "start hosts"), fields(&moved, "start hosts"));
    assert_eq!(moved["hosts"][0]["name"], "b");
}
