//! Old history is deleted, on request or by `keep_for`.

use serde_json::{Value, json};

use super::{MeshServer, fields, small_job, whole_mesh_job};
use crate::common::{Database, Server, eventually};

impl MeshServer {
    fn last_event(&self) -> u64 {
        self.get("pod").expect(200)["last_event"].as_u64().unwrap()
    }

    /// Returns the numbers and the data of the events after `after`. The last event must be kept.
    fn events_after(&self, after: u64) -> Vec<(u64, Value)> {
        let (last, mut events) = (self.last_event(), Vec::new());
        for event in self.events(&format!("pod/events?after={after}")) {
            events.push((event.id.unwrap(), event.data));
            if event.id == Some(last) {
                break;
            }
        }
        events
    }

    /// Submits movable jobs that queue behind each other, and finishes the first `ended` of them,
    /// one each second. Each end moves all the waiting jobs.
    fn end_queued_jobs_early(&self, jobs: usize, ended: u64) {
        let job = whole_mesh_job(1000, json!({"movable": true, "labels": {"team": "a"}}));
        self.post("pod/jobs/batch", json!({"jobs": vec![job; jobs]})).expect(200);
        for index in 0..ended {
            self.set_clock(index + 1);
            self.post(&format!("pod/jobs/{index}/finish"), "{}").expect(200);
        }
    }
}

#[test]
fn a_prune_deletes_what_ended_before_its_time_and_keeps_the_totals() {
    let mut pod = MeshServer::new(json!({}));
    pod.submit(small_job(1000, json!({"id": "long"})));
    let old = small_job(10, json!({"id": "old", "owner": "ana", "labels": {"k": "v"}}));
    pod.post("pod/jobs?retry_key=k", &old).expect(201);
    let dependent = small_job(10, json!({"id": "next", "after": ["old"], "not_before": 500}));
    let first_answer = pod.submit(dependent.clone());
    pod.submit(small_job(50, json!({"id": "borderline"})));
    for end in [20, 600] {
        let outage = json!({"position": [3, 3], "size": [1, 1], "start": end - 10, "end": end});
        pod.post("pod/outages", outage).expect(201);
    }
    pod.set_clock(100);
    let stats = pod.get("pod").expect(200)["stats"].clone();

    assert_eq!(pod.prune(50), json!([1, 1]));
    assert_eq!(pod.prune(50), json!([0, 0]));
    for _ in 0..2 {
        assert_eq!(pod.get("pod").expect(200)["stats"], stats);
        assert_eq!(pod.jobs("id"), json!([["long"], ["next"], ["borderline"]]));
        assert_eq!(fields(&pod.list("pod/outages")[0], "index"), json!([1]));
        for filter in ["owner=ana", "label=k=v", "search=old"] {
            assert_eq!(pod.list(&format!("pod/jobs?{filter}")), [] as [Value; 0]);
        }
        for path in ["", "/events", "?wait=ended"] {
            pod.get(&format!("pod/jobs/1{path}")).refused(410, "gone", "job 1 is over");
        }
        for action in ["cancel", "finish", "fail"] {
            pod.post(&format!("pod/jobs/1/{action}"), "{}").refused(410, "gone", "job 1");
        }
        pod.post("pod/jobs?retry_key=k", &old).refused(410, "gone", "job 1");
        let refusal = pod.post("pod/jobs", small_job(1, json!({"after_any": [1]})));
        assert_eq!(refusal.refused(410, "gone", "job 1")["field"], "after_any");
        pod.get("pod/jobs/4").refused(404, "not-found", "no job 4");
        assert_eq!(pod.post("pod/jobs", &dependent).expect(200), first_answer);
        pod.restart();
    }

    assert_eq!(pod.submit(old)["index"], 4, "the id is free again, and the index is not");
    assert_eq!(pod.post("pod/jobs", &dependent).expect(200), first_answer);
    pod.set_clock(505);
    assert_eq!(fields(&pod.job(2), "state after"), json!(["running", [1]]));
    assert_eq!(pod.prune(99_999), json!([2, 0]), "what is not over stays");
}

#[test]
fn a_held_job_and_the_promises_of_a_deleted_outage_are_kept_sound() {
    let pod = MeshServer::new(json!({}));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.post("pod/outages", json!({"position": [0, 0], "size": [1, 1], "drain": true})).expect(201);
    pod.set_clock(100);
    assert_eq!(pod.prune(100), json!([1, 0]));
    assert_eq!(pod.job(1)["state"], "held");
    pod.delete("pod/outages/0").expect(204);
    assert_eq!(pod.prune(101), json!([0, 1]));
    pod.delete("pod/outages/0").expect(204);
    assert!(pod.events_after(0).iter().all(|(_, event)| event["job"]["index"] == 1));
}

#[test]
fn a_stream_skips_deleted_events_and_cannot_resume_from_one() {
    let pod = MeshServer::new(json!({}));
    // This subscriber keeps the events in the server's caches.
    let mut up_to_date = pod.events("pod/events");
    pod.end_queued_jobs_early(40, 30);
    let all = pod.events_after(0);
    assert_eq!(up_to_date.by_ref().take(all.len()).count(), all.len());

    assert_eq!(pod.prune(21), json!([20, 0]));
    let is_kept = |event: &Value| match event["job"]["index"].as_u64() {
        Some(index) => index >= 20,
        None => event["at"].as_u64() >= Some(21),
    };
    let (kept, deleted): (Vec<_>, Vec<_>) = all.into_iter().partition(|(_, event)| is_kept(event));
    assert_eq!(pod.events_after(0), kept);
    let (last_deleted, earlier) = deleted.split_last().unwrap();
    assert_eq!(pod.get("pod").expect(200)["last_deleted_event"], last_deleted.0);
    for (number, _) in earlier.iter().step_by(7) {
        pod.get(&format!("pod/events?after={number}")).refused(410, "gone", "last_event");
    }
    for after in kept.iter().step_by(97).map(|event| event.0).chain([last_deleted.0]) {
        assert_eq!(pod.events_after(after), kept[kept.partition_point(|event| event.0 <= after)..]);
    }

    for index in (30..40).rev() {
        pod.post(&format!("pod/jobs/{index}/cancel"), "{}").expect(200);
    }
    assert_eq!(up_to_date.by_ref().take(10).count(), 10);
    assert_eq!(pod.prune(31), json!([20, 0]));
    let last = pod.last_event();
    let others = [pod.events("pod/events"), pod.events(&format!("pod/events?after={last}"))];
    pod.set_clock(32);
    for mut stream in others.into_iter().chain([up_to_date]) {
        assert_eq!(stream.next().unwrap().id, Some(last + 1));
    }
}

#[test]
fn a_stream_that_lags_behind_a_prune_ends_without_a_gap() {
    let pod = MeshServer::new(json!({}));
    // The events must be more than the sockets hold.
    let labels: serde_json::Map<_, _> =
        (0..16).map(|key| (key.to_string(), "x".repeat(255).into())).collect();
    let job = whole_mesh_job(1000, json!({"movable": true, "labels": labels}));
    pod.post("pod/jobs/batch", json!({"jobs": vec![job; 100]})).expect(200);
    for index in 0..100 {
        pod.post(&format!("pod/jobs/{index}/cancel"), "{}").expect(200);
    }
    let mut lagging = pod.events("pod/events");
    assert_eq!(lagging.next().unwrap().id, Some(1));
    assert_eq!(pod.prune(1), json!([100, 0]));

    let last = lagging.fold(1, |previous, event| {
        assert_eq!(event.id, Some(previous + 1));
        previous + 1
    });
    pod.get(&format!("pod/events?after={last}")).refused(410, "gone", "deleted");
}

#[test]
fn moves_share_rows_and_are_in_the_history_of_each_job() {
    let pod = MeshServer::new(json!({}));
    pod.end_queued_jobs_early(60, 50);
    let all = pod.events_after(0);
    let moves = all.iter().filter(|(_, event)| event["type"] == "job.moved").count();
    assert_eq!(moves, (10..60).sum::<usize>());
    let rows = "SELECT (SELECT count(*) FROM events) + (SELECT count(*) FROM moves)";
    assert!(pod.server.database.number(rows) < (all.len() - moves + 100) as i64);

    for (index, limit) in [(0, 100), (25, 1), (49, 7), (59, 13)] {
        let (mut history, mut query) = (Vec::new(), String::new());
        loop {
            let page =
                pod.get(&format!("pod/jobs/{index}/events?limit={limit}{query}")).expect(200);
            let entries = page["data"].as_array().unwrap().iter();
            history.extend(entries.map(|at| (at["number"].as_u64().unwrap(), at["event"].clone())));
            let Some(next) = page["next"].as_str() else { break };
            query = format!("&after={next}");
        }
        let expected = all.iter().filter(|(_, event)| event["job"]["index"] == index);
        assert_eq!(history, Vec::from_iter(expected.cloned()));
    }
}

#[test]
fn keep_for_is_a_setting_of_at_least_a_minute() {
    let mut pod = MeshServer::new(json!({"keep_for": "90d"}));
    let settings = json!({"id": "pod", "kind": "mesh", "container": [4, 4], "clock": "manual"});
    assert_eq!(pod.post("/v1/sessions", &settings).expect(200)["keep_for"], 7_776_000);
    let other = super::merged(settings, json!({"keep_for": 60}));
    pod.post("/v1/sessions", other).refused(409, "session-exists", "keep_for 7776000, not 60");
    for bad in [json!(59.9), json!(0), json!(-60), json!("30s")] {
        let refusal = pod.patch("pod", json!({"keep_for": bad, "on_expiry": "fail"}));
        assert_eq!(refusal.refused(422, "invalid", "under a minute")["field"], "keep_for");
        let new = pod.post("/v1/sessions", json!({"container": [9], "keep_for": bad}));
        new.refused(422, "invalid", "under a minute");
    }
    pod.patch("pod", json!({"keep_for": 60, "slack": 5})).refused(422, "invalid", "slack");
    pod.assert_refuses(
        "pod/prune",
        &[
            (json!({}), 422, "invalid", "before"),
            (json!({"before": -1}), 422, "invalid", "negative"),
            (json!({"before": "90d"}), 422, "invalid", "is not a time"),
        ],
    );

    for keep_for in [json!("1h"), json!(3600), json!(null)] {
        pod.patch("pod", json!({"keep_for": keep_for})).expect(200);
        pod.restart();
    }
    let changes = pod.history().into_iter().map(|event| fields(&event["settings"], "keep_for"));
    assert_eq!(Value::from_iter(changes), json!([[3600], ["absent"]]));
}

#[test]
fn keep_for_empties_every_table_of_a_mesh_that_is_not_in_memory() {
    let mut pod = MeshServer::new(json!({}));
    pod.end_queued_jobs_early(30, 30);
    let job = small_job(1, json!({"owner": "ana"}));
    for key in 0..1010 {
        pod.post(&format!("pod/jobs?retry_key={key}"), &job).expect(201);
    }
    pod.restart();
    pod.post("pod/outages", json!({"position": [0, 0], "size": [1, 1], "start": 200, "end": 300}))
        .expect(201);
    pod.set_clock(1000);
    pod.set_clock(1061);
    pod.server.stop();
    pod.server.database.execute("UPDATE progress SET keep_for_ms = 60000");
    pod.restart();

    let rows = "SELECT (SELECT count(*) FROM jobs) + (SELECT count(*) FROM job_tags) \
        + (SELECT count(*) FROM job_names) + (SELECT count(*) FROM outages) \
        + (SELECT count(*) FROM moves) + (SELECT count(*) FROM events) \
        + (SELECT count(*) FROM writers) + (SELECT count(*) FROM retry_keys)";
    eventually("only the last event, its writer and the newest keys are left", || {
        pod.server.database.number(rows) == 1 + 1 + 1000
    });
    assert_eq!(pod.metric("live_sessions"), 0.0);
    assert_eq!(pod.get("pod").expect(200)["stats"]["finished"], 1040);
}

#[test]
fn a_copy_has_the_same_history_and_knows_what_was_deleted() {
    let mut pod = MeshServer::new(json!({"keep_for": "1d"}));
    pod.end_queued_jobs_early(20, 10);
    pod.prune(6);
    let (session, events) = (pod.get("pod").expect(200), pod.events_after(0));
    pod.server.stop();
    let target = Database::sqlite();
    let copy = pod.server.database.run(&["copy", &target.location]);
    assert!(copy.status.success(), "{copy:?}");

    let server = Server::start_on(&target, &[]);
    let copied = MeshServer { admin: server.clone(), server };
    assert_eq!((copied.get("pod").expect(200), copied.events_after(0)), (session, events));
    copied.get("pod/events?after=1").refused(410, "gone", "event 1");
}

#[test]
fn verify_tells_a_lost_row_from_a_pruned_one() {
    for (damage, words) in [
        ("DELETE FROM events WHERE number = 7", "events but counts"),
        ("DELETE FROM moves WHERE last_event = (SELECT max(last_event) FROM moves)", "is missing"),
        ("UPDATE pruned SET jobs = jobs - 1", "jobs but counts"),
    ] {
        let mut pod = MeshServer::new(json!({}));
        pod.end_queued_jobs_early(10, 5);
        pod.prune(3);
        pod.server.stop();
        pod.server.database.execute(damage);
        let output = pod.server.database.run(&["verify"]);
        let said = crate::common::stderr(&output) + &String::from_utf8_lossy(&output.stdout);
        assert!(!output.status.success() && said.contains(words), "{damage}: {said}");
        pod.restart();
        pod.delete("pod").expect(204);
    }
}
