//! Booking, running and ending jobs on a flat mesh.

use serde_json::{Value, json};

use crate::common::{Server, assert_consecutive_indexes_and_no_overlap};

fn mesh(size: [u32; 2]) -> Server {
    let server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": size, "clock": "manual"}));
    server
}

fn submit(server: &Server, size: [u32; 2], duration: u32) -> Value {
    server.post("pod/jobs", json!({"size": size, "duration": duration})).expect(201)
}

fn set_clock(server: &Server, now: u32) -> Value {
    server.post("pod/clock", json!({"now": now})).expect(200)
}

#[test]
fn a_job_is_booked_runs_and_finishes_with_an_event_for_each_change() {
    let server = mesh([4, 2]);
    let request = json!({"id": "train-7", "size": [4, 2], "duration": 3600});
    let foreseen = server.post("pod/jobs?dry_run=true", &request).expect(200);
    assert_eq!(server.post("pod/jobs", &request).expect(201), foreseen);
    assert_eq!(
        foreseen,
        json!({"index": 0, "id": "train-7", "state": "running", "size": [4, 2], "position": [0, 0],
               "submitted": 0, "start": 0, "end": 3600, "promised_start": 0, "movable": false,
               "first_promised_start": 0, "attempt": 1, "requeue": 0,
               "areas": [{"position": [0, 0], "size": [4, 2]}], "duration": 3600,
               "processors": null, "rotate": false, "scattered": false, "not_before": null,
               "deadline": null, "owner": null, "labels": {}, "after": [], "after_any": [],
               "priority": 0, "force": false, "outcome": null, "exit_code": null, "message": null})
    );
    let second = server.post("pod/jobs", json!({"processors": 4, "duration": 0.0101})).expect(201);
    assert_eq!((&second["state"], &second["end"]), (&json!("waiting"), &json!(3600.011)));
    server.post("pod/jobs/1/extend", json!({"duration": 7200})).expect(200);

    assert_eq!(
        set_clock(&server, 7200)["stats"],
        json!({"now": 7200, "waiting": 0, "running": 1, "finished": 1, "cancelled": 0, "failed": 0,
               "held": 0, "busy": 4, "utilization": 0.75, "mean_wait": 1800})
    );
    server.post("pod/jobs/1/cancel", "").expect(200);
    let events = server.events("pod/events").take(8);
    let told = events.map(|e| json!([e.id, e.kind, e.data["at"], e.data["job"]["index"]]));
    assert_eq!(
        told.collect::<Value>(),
        json!([
            [1, "job.submitted", 0, 0],
            [2, "job.started", 0, 0],
            [3, "job.submitted", 0, 1],
            [4, "job.extended", 0, 1],
            [5, "job.finished", 3600, 0],
            [6, "job.started", 3600, 1],
            [7, "clock.set", 7200, null],
            [8, "job.cancelled", 7200, 1],
        ])
    );
}

#[test]
fn freed_processors_are_still_free_after_a_crash() {
    let mut server = mesh([2, 2]);
    submit(&server, [2, 2], 100);
    server.restart();
    set_clock(&server, 30);
    assert_eq!(server.post("pod/jobs/0/finish", "").expect(200)["end"], 30);
    server.restart();
    assert_eq!(submit(&server, [2, 2], 5)["start"], 30);
}

#[test]
fn repeated_requests_are_still_answered_after_a_job_is_over() {
    let mut server = mesh([1, 1]);
    submit(&server, [1, 1], 100);
    let request = json!({"id": "b", "size": [1, 1], "duration": 5, "movable": true});
    let first = server.post("pod/jobs", &request).expect(201);
    set_clock(&server, 10);
    let finished = server.post("pod/jobs/0/finish", "").expect(200);
    set_clock(&server, 50);
    for _ in 0..2 {
        assert_eq!(server.post("pod/jobs", &request).expect(200), first);
        let now = server.get("pod/jobs/1").expect(200);
        assert_eq!(
            json!([now["state"], now["start"], now["promised_start"]]),
            json!(["finished", 10, 100])
        );
        assert_eq!(server.post("pod/jobs/0/finish", "").expect(200), finished);
        assert_eq!(server.post("pod/jobs/0/cancel", "").expect(200), finished);
        let other = json!({"id": "b", "size": [1, 1], "duration": 6});
        server.post("pod/jobs", other).refused(422, "id-reused", "job 1");
        server.post("pod/jobs/0/extend", json!({"duration": 200})).refused(
            409,
            "wrong-state",
            "finished",
        );
        server.restart();
    }
    let batch = json!({"jobs": [request, {"id": "\0", "processors": 1, "duration": 1}, {"processors": 1, "duration": 1}]});
    let results = &server.post("pod/jobs/batch", batch).expect(200)["results"];
    assert_eq!(
        json!([results[0]["job"], results[1]["status"], results[2]["job"]["index"]]),
        json!([first, 422, 2])
    );
}

#[test]
fn jobs_are_listed_by_state_id_and_time() {
    let server = mesh([1, 1]);
    for id in ["a", "b", "c", "d"] {
        server.post("pod/jobs", json!({"id": id, "size": [1, 1], "duration": 10})).expect(201);
    }
    set_clock(&server, 15);
    for (query, expected) in [
        ("state=waiting", json!(["c", "d"])),
        ("state=finished", json!(["a"])),
        ("id=b", json!(["b"])),
        ("from=10&to=30", json!(["b", "c"])),
        ("from=9.5&after=0&limit=2", json!(["b", "c"])),
        ("from=40", json!([])),
    ] {
        let page = server.get(&format!("pod/jobs?{query}")).expect(200);
        let ids = page["data"].as_array().unwrap().iter().map(|job| job["id"].clone());
        assert_eq!(ids.collect::<Value>(), expected, "{query}");
    }
}

#[test]
fn only_a_forced_outage_breaks_a_promise_and_its_event_says_so() {
    let mut server = mesh([2, 1]);
    submit(&server, [2, 1], 10);
    submit(&server, [2, 1], 10);
    let mut outage = json!({"position": [0, 0], "size": [1, 1], "start": 5, "end": 50});
    let refusal = server.post("pod/outages", &outage).refused(409, "jobs-in-the-way", "force");
    assert_eq!(refusal["jobs"], json!([0, 1]));

    outage["force"] = true.into();
    let mut added = server.post("pod/outages", &outage).expect(201);
    assert_eq!(added["affected"], json!([0, 1]));
    let rebooked =
        server.events("pod/events").find(|event| event.kind == "job.rebooked").unwrap().data;
    assert_eq!(json!([rebooked["promise_broken"], rebooked["job"]["start"]]), json!([true, 50]));
    server.restart();
    (added["affected"], added["effects"], added["already_out"]) =
        (json!([]), json!([]), json!(true));
    assert_eq!(server.post("pod/outages", &outage).expect(200), added);
    for only_in_the_answer in ["affected", "effects", "already_out"] {
        added.as_object_mut().unwrap().remove(only_in_the_answer);
    }
    assert_eq!(server.list("pod/outages"), [added]);
    assert_eq!(set_clock(&server, 20)["stats"]["failed"], 1);

    for _ in 0..2 {
        server.delete("pod/outages/0").expect(204);
    }
    server.delete("pod/outages/1").refused(404, "not-found", "outage 1");
    assert_eq!(server.list("pod/outages")[0]["end"], 20);
    assert_eq!(submit(&server, [2, 1], 10)["start"], 20);
    server.database.assert_sound();
}

#[test]
fn a_mesh_refuses_bad_requests_with_the_cause_and_changes_nothing() {
    let server = mesh([2, 2]);
    submit(&server, [2, 2], 10);
    submit(&server, [2, 2], 5);
    let before = set_clock(&server, 1);
    for (path, body, status, code, words) in [
        (
            "jobs",
            r#"{"size": [3, 1], "duration": 1}"#,
            422,
            "too-large",
            "larger than the 2x2 mesh",
        ),
        ("jobs", r#"{"size": [1, 1], "duration": 0}"#, 422, "invalid", "duration is 0"),
        ("jobs", r#"{"size": [1, 1], "duration": -5}"#, 422, "invalid", "duration is -5"),
        ("jobs", r#"{"size": [1, 1], "duration": 1e15}"#, 422, "invalid", "not possible"),
        ("jobs", r#"{"size": [1, 1], "processors": 1, "duration": 1}"#, 422, "invalid", "both"),
        ("jobs", r#"{"duration": 1}"#, 422, "invalid", "neither"),
        ("jobs", r#"{"size": [1.5, 1], "duration": 1}"#, 422, "invalid", "size[0] is 1.5"),
        ("jobs", r#"{"size": [1, 1], "duration": 1, "deadline": 15}"#, 409, "no-room", "is 16 s"),
        ("jobs/0/extend", r#"{"duration": 12}"#, 409, "jobs-in-the-way", "job 1"),
        ("jobs/1/finish", "", 409, "wrong-state", "cancel it"),
        ("jobs/2/cancel", "", 404, "not-found", "job 2"),
        ("clock", r#"{"now": 0.5}"#, 409, "clock-backwards", "cannot go back"),
        (
            "outages",
            r#"{"position": [1, 1], "size": [2, 1]}"#,
            422,
            "invalid",
            "not on the 2x2 mesh",
        ),
        ("items", r#"{"size": [1, 1]}"#, 409, "wrong-kind", "/jobs"),
    ] {
        server.post(&format!("pod/{path}"), body).refused(status, code, words);
    }
    assert_eq!(server.get("pod").expect(200), before);
}

#[test]
fn the_wall_clock_moves_while_a_long_batch_is_worked_through() {
    let server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [8, 8]}));
    let jobs = vec![json!({"processors": 6, "duration": 1000}); 1500];
    let answer = server.post("pod/jobs/batch", json!({"jobs": jobs})).expect(200);
    let jobs: Vec<Value> =
        answer["results"].as_array().unwrap().iter().map(|r| r["job"].clone()).collect();
    assert_consecutive_indexes_and_no_overlap(&jobs);
    assert!(jobs[1499]["submitted"].as_f64() > jobs[0]["submitted"].as_f64());
}

#[test]
fn the_wall_clock_starts_and_ends_jobs_by_itself_after_a_restart() {
    let mut server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [1, 1]}));
    server.post("pod/clock", json!({"now": 5})).refused(409, "clock-not-manual", "wall");
    let job = json!({"size": [1, 1], "duration": 0.4});
    let results = server.post("pod/jobs/batch", json!({"jobs": [job, job]})).expect(200);
    server.restart();
    // A stream only reads the database, so following it does not wake the session.
    let last = server.events("pod/events").nth(5).unwrap();
    assert_eq!(
        (last.kind.as_str(), &last.data["at"]),
        ("job.finished", &results["results"][1]["job"]["end"])
    );
}

#[test]
fn a_busy_mesh_knows_the_ids_of_its_past_jobs_and_arrays_before_and_after_a_restart() {
    let mut server = mesh([40, 30]);
    let job = |id: &str| json!({"id": id, "size": [1, 1], "duration": 1});
    let array = json!({"id": "sweep", "size": [1, 1], "duration": 1, "array": {"count": 1100}});
    server.post("pod/jobs", &array).expect(201);
    server.post("pod/jobs", job("last")).expect(201);
    set_clock(&server, 10);
    for round in 0..2 {
        // The mesh reads its past ids during these submits, so the retries meet each stage of that.
        for number in 0..60 {
            server.post("pod/jobs", job(&format!("new-{round}-{number}"))).expect(201);
            if number % 20 == 19 || number > 45 {
                assert_eq!(server.post("pod/jobs", job("last")).expect(200)["index"], 1100);
            }
        }
        assert_eq!(server.post("pod/jobs", &array).expect(200)["index"], 0);
        server.post("pod/jobs", job("sweep")).expect(422);
        server.restart();
    }
}
