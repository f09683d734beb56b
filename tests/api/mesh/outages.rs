//! Outages, drains and forced jobs.

use serde_json::{Value, json};

use super::{MeshServer, fields, merged, small_job, whole_mesh_job};

fn corner_outage(more: Value) -> Value {
    merged(json!({"position": [3, 3], "size": [1, 1]}), more)
}

#[test]
fn a_drain_lets_running_jobs_end_and_holds_those_that_no_longer_fit() {
    let mut pod = MeshServer::new(json!({}));
    pod.submit(whole_mesh_job(100, json!({})));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.submit(whole_mesh_job(10, json!({"deadline": 150})));
    let (drain, before) =
        (corner_outage(json!({"drain": true, "reason": "bad fan"})), pod.get("pod").text);
    let foreseen = pod.post("pod/outages?dry_run=true", &drain).expect(200);
    assert_eq!(pod.get("pod").text, before);
    assert_eq!(pod.post("pod/outages", &drain).expect(201), foreseen);
    assert_eq!(
        fields(&foreseen, "state drain force reason affected"),
        json!(["active", true, false, "bad fan", [1, 2]])
    );

    pod.restart();
    assert_eq!(
        fields(&pod.job(1), "state start end promised_start position areas waits_for"),
        json!(["held", null, null, null, null, [], {"reason": "outage", "jobs": []}])
    );
    assert_eq!(
        fields(pod.history().last().unwrap(), "type promise_broken"),
        json!(["job.held", true])
    );
    assert_eq!(pod.list("pod/jobs?from=0").len(), 1);
    pod.post("pod/jobs/1/extend", json!({"duration": 20})).refused(409, "wrong-state", "held");

    pod.set_clock(200);
    pod.delete("pod/outages/0").expect(204);
    assert_eq!(
        pod.jobs("state outcome end"),
        json!([["finished", "expired", 100], ["running", null, 210], ["failed", "outage", 150]])
    );
}

#[test]
fn a_waiting_job_fails_if_it_no_longer_fits_after_a_forced_outage() {
    let pod = MeshServer::new(json!({}));
    pod.submit(json!({"size": [1, 1], "duration": 100}));
    pod.submit(whole_mesh_job(10, json!({})));
    let force = corner_outage(json!({"force": true}));
    assert_eq!(pod.post("pod/outages?dry_run=true", &force).expect(200)["affected"], json!([1]));
    assert_eq!(pod.post("pod/outages", &force).expect(201)["affected"], json!([1]));
    assert_eq!(fields(&pod.job(1), "state outcome"), json!(["failed", "outage"]));

    let outage_on_job_0 =
        |mode: &str| json!({"position": pod.job(0)["position"], "size": [1, 1], mode: true});
    assert_eq!(
        pod.post("pod/outages", outage_on_job_0("drain")).expect(201)["affected"],
        json!([])
    );
    assert_eq!(
        pod.post("pod/outages", outage_on_job_0("force")).expect(201)["affected"],
        json!([0])
    );
    pod.post("pod/outages", outage_on_job_0("force")).expect(200);
}

#[test]
fn an_outage_shows_whether_it_is_planned_active_ended_or_removed() {
    let pod = MeshServer::new(json!({}));
    for (start, end) in [(50, 60), (5, 60), (0, 5), (70, 80)] {
        pod.post("pod/outages", corner_outage(json!({"start": start, "end": end}))).expect(201);
    }
    pod.set_clock(10);
    pod.delete("pod/outages/3").expect(204);
    pod.delete("pod/outages/2").expect(204);
    let states: Value =
        pod.list("pod/outages").iter().map(|outage| outage["state"].clone()).collect();
    assert_eq!(states, json!(["planned", "active", "ended", "removed"]));
}

#[test]
fn deleting_an_outage_restores_the_time_that_it_cut_from_a_job() {
    for movable in [true, false] {
        let pod = MeshServer::new(json!({}));
        pod.submit(whole_mesh_job(100, json!({})));
        pod.post("pod/outages", corner_outage(json!({"start": 50, "end": 60, "force": true})))
            .expect(201);
        assert_eq!(pod.submit(whole_mesh_job(10, json!({"movable": movable})))["start"], 60);
        pod.delete("pod/outages/0").expect(204);
        assert_eq!(pod.job(0)["end"], 60);
        pod.post("pod/jobs/1/cancel", "").expect(200);
        assert_eq!(pod.job(0)["end"], 100);
    }

    let pod = MeshServer::new(json!({}));
    pod.submit(whole_mesh_job(100, json!({})));
    pod.submit(whole_mesh_job(10, json!({"movable": true})));
    pod.post("pod/outages", corner_outage(json!({"start": 50, "end": 60, "force": true})))
        .expect(201);
    pod.delete("pod/outages/0").expect(204);
    assert_eq!(pod.jobs("start end"), json!([[0, 100], [100, 110]]));
}

#[test]
fn a_movable_job_is_moved_to_make_room_for_an_extension() {
    let pod = MeshServer::new(json!({"container": [8, 8]}));
    for duration in [3600, 3000, 3000, 3000] {
        pod.submit(json!({"size": [4, 4], "duration": duration}));
    }
    pod.submit(json!({"size": [2, 2], "duration": 100, "movable": true, "not_before": 3600}));
    assert_eq!(pod.post("pod/jobs/0/extend", json!({"duration": 4000})).expect(200)["end"], 4000);
    assert_eq!(pod.job(4)["start"], 3600);
}

#[test]
fn a_forced_job_goes_first_and_the_broken_promise_is_announced() {
    let pod = MeshServer::new(json!({}));
    pod.submit(whole_mesh_job(100, json!({})));
    pod.submit(whole_mesh_job(10, json!({})));
    assert_eq!(pod.submit(whole_mesh_job(50, json!({"force": true})))["start"], 100);
    let event = pod.history().into_iter().find(|event| event["type"] == "job.rebooked").unwrap();
    assert_eq!(
        json!([event["promise_broken"], event["job"]["promised_start"]]),
        json!([true, 150])
    );
}

#[test]
fn bad_outages_are_refused_with_the_cause() {
    let pod = MeshServer::new(json!({}));
    pod.submit(small_job(1, json!({})));
    pod.assert_refuses(
        "pod/outages",
        &[
            (
                corner_outage(json!({"force": true, "drain": true})),
                422,
                "invalid",
                "set one of them",
            ),
            (corner_outage(json!({"reason": "x".repeat(1001)})), 422, "invalid", "reason has 1001"),
            (corner_outage(json!({"end": "2027-01-31T09:00:00"})), 422, "invalid", "has no offset"),
            (corner_outage(json!({"position": [1]})), 422, "invalid", "position has a length of 1"),
        ],
    );
}

fn flexible_mesh(container: Value) -> MeshServer {
    MeshServer::new(json!({"container": container, "algorithm": "flexible"}))
}

#[test]
fn a_removed_drain_restores_the_promises_that_it_broke_even_after_a_restart() {
    let mut pod = flexible_mesh(json!([8, 2]));
    for (id, rows, duration) in [("a", 2, 400), ("b", 2, 200), ("c", 1, 1200)] {
        pod.submit(json!({"id": id, "size": [8, rows], "duration": duration}));
    }
    let drain = json!({"position": [0, 0], "size": [1, 1], "drain": true});
    pod.post("pod/outages", drain).expect(201);
    assert_eq!(pod.jobs("start"), json!([[0], [null], [400]]));
    pod.restart();
    pod.delete("pod/outages/0").expect(204);
    assert_eq!(
        pod.jobs("start promised_start first_promised_start"),
        json!([[0, 0, 0], [400, 400, 400], [600, 600, 600]])
    );
}

#[test]
fn the_answer_to_an_outage_says_what_becomes_of_each_job() {
    let pod = MeshServer::new(json!({}));
    pod.submit(whole_mesh_job(100, json!({})));
    pod.submit(whole_mesh_job(10, json!({"id": "late"})));
    pod.submit(whole_mesh_job(10, json!({"deadline": 150})));
    let force = corner_outage(json!({"force": true, "start": 50, "end": 200}));
    let foreseen = pod.post("pod/outages?dry_run=true", &force).expect(200);
    assert_eq!(pod.post("pod/outages", &force).expect(201), foreseen);
    let names = "id state outcome previous_start start end first_promised_start promise_broken";
    let effects = foreseen["effects"].as_array().unwrap().iter().map(|job| fields(job, names));
    assert_eq!(
        effects.collect::<Value>(),
        json!([
            [null, "running", null, 0, 0, 50, 0, true],
            ["late", "waiting", null, 100, 200, 210, 100, true],
            [null, "failed", "outage", 110, 0, 0, 110, true],
        ])
    );
    let rebooked = pod.history().into_iter().find(|event| event["type"] == "job.rebooked").unwrap();
    assert_eq!(fields(&rebooked["job"], "promised_start first_promised_start"), json!([200, 100]));
}

#[test]
fn an_outage_and_its_reason_are_named_in_a_refusal_and_to_a_second_drain() {
    let pod = MeshServer::new(json!({}));
    let drain = |reason| corner_outage(json!({"drain": true, "reason": reason}));
    assert_eq!(pod.post("pod/outages", drain("bad fan")).expect(201)["already_out"], false);
    let second = pod.post("pod/outages", drain("bad disk")).expect(200);
    assert_eq!(fields(&second, "index reason already_out"), json!([0, "bad fan", true]));
    let words = r#"outage 0 ("bad fan") has no end"#;
    pod.assert_refuses("pod/jobs", &[(whole_mesh_job(10, json!({})), 409, "no-room", words)]);
}
