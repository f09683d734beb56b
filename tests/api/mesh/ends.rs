//! The ways in which a job ends, its history, and the metrics of jobs.

use serde_json::{Value, json};

use super::{MeshServer, fields, small_job, whole_mesh_job};

#[test]
fn every_end_has_its_own_outcome_and_keeps_its_report() {
    let mut pod = MeshServer::new(json!({}));
    for _ in 0..4 {
        pod.submit(small_job(10, json!({})));
    }
    pod.patch("pod", json!({"on_expiry": "fail"})).expect(200);
    pod.submit(small_job(10, json!({})));
    pod.set_clock(5);
    pod.post("pod/jobs/0/finish", json!({"exit_code": 0})).expect(200);
    let failed =
        pod.post("pod/jobs/1/fail", json!({"exit_code": -9, "message": "no memory"})).expect(200);
    pod.post("pod/jobs/2/cancel", json!({"message": "not needed"})).expect(200);
    pod.restart();
    pod.set_clock(20);

    assert_eq!(pod.post("pod/jobs/1/finish", json!({"exit_code": 0})).expect(200), failed);
    assert_eq!(
        pod.jobs("state outcome exit_code message end"),
        json!([
            ["finished", "completed", 0, null, 5],
            ["failed", "error", -9, "no memory", 5],
            ["cancelled", "cancelled", null, "not needed", 5],
            ["finished", "expired", null, null, 10],
            ["failed", "expired", null, null, 10],
        ])
    );
}

#[test]
fn bad_reports_are_refused_with_the_cause() {
    let pod = MeshServer::new(json!({}));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.assert_refuses(
        "pod/jobs/0/fail",
        &[
            (json!({"exit_code": 1.5}), 422, "invalid", "exit_code is 1.5"),
            (json!({"exit_code": 1u64 << 40}), 422, "invalid", "to 2147483647"),
            (json!({"message": "x".repeat(1001)}), 422, "invalid", "message has 1001"),
            (json!({"dry_run": true}), 422, "invalid", "unknown field `dry_run`"),
        ],
    );
    pod.assert_refuses("pod/jobs/1/fail", &[(json!({}), 409, "wrong-state", "cancel it")]);
}

#[test]
fn a_job_has_a_history_of_its_own() {
    let pod = MeshServer::new(json!({"movable": true}));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.post("pod/jobs/0/cancel", "").expect(200);
    pod.set_clock(20);

    let (all, own) = (pod.history(), pod.list("pod/jobs/1/events"));
    let kinds: Value = own.iter().map(|entry| entry["event"]["type"].clone()).collect();
    assert_eq!(kinds, json!(["job.submitted", "job.moved", "job.started", "job.finished"]));
    for entry in &own {
        assert_eq!(entry["event"], all[entry["number"].as_u64().unwrap() as usize - 1]);
    }
    let page =
        pod.get(&format!("pod/jobs/1/events?limit=1&after={}", own[0]["number"])).expect(200);
    assert_eq!(fields(&page, "data next"), json!([[own[1]], own[1]["number"].to_string()]));
    pod.get("pod/jobs/2/events").refused(404, "not-found", "job 2");
}

#[test]
fn the_metrics_count_jobs_processors_waits_and_outcomes() {
    let pod = MeshServer::new(json!({}));
    // The series of owners have a bound, and a test, of their own.
    let is_fixed = |line: &&str| !line.contains("request") && !line.contains("packline_owner_");
    let series = || pod.get("/metrics").text.lines().filter(is_fixed).count();
    let series_when_empty = series();
    for owner in ["ana", "ben", "cem", "dana"] {
        pod.submit(whole_mesh_job(100, json!({"owner": owner})));
    }
    pod.set_clock(100);
    pod.post("pod/jobs/3/cancel", "").expect(200);
    pod.create(json!({"id": "other", "kind": "mesh", "container": [5]}));
    for (name, value) in [
        (r#"jobs{state="waiting"}"#, 1),
        (r#"jobs{state="running"}"#, 1),
        (r#"jobs{state="held"}"#, 0),
        ("processors", 21),
        ("busy_processors", 16),
        ("job_wait_seconds_count", 2),
        ("job_wait_seconds_sum", 100),
        (r#"ended_jobs_total{outcome="expired"}"#, 1),
        (r#"ended_jobs_total{outcome="cancelled"}"#, 1),
        (r#"ended_jobs_total{outcome="error"}"#, 0),
    ] {
        assert_eq!(pod.metric(name), f64::from(value), "{name}");
    }
    assert_eq!(series(), series_when_empty);
}

#[test]
fn several_jobs_shift_within_their_promises_for_an_extension() {
    let pod = MeshServer::new(json!({"algorithm": "flexible", "slack": "4h"}));
    for _ in 0..3 {
        pod.submit(whole_mesh_job(8 * 3600, json!({})));
    }
    pod.post("pod/jobs/0/extend", json!({"duration": "8h1m"})).expect(200);
    assert_eq!(
        pod.jobs("start promised_start"),
        json!([[0, 0], [28_860, 43_200], [57_660, 72_000]])
    );
    let too_long = (json!({"duration": "13h"}), 409, "jobs-in-the-way", "43200 s");
    pod.assert_refuses("pod/jobs/0/extend", &[too_long]);
}
