//! Arrays: their ids, dependencies, lists and pruning.

use serde_json::{Value, json};

use super::{MeshServer, fields, merged, small_job};

/// An array of tasks that each take one processor for 10 s.
fn array(id: &str, count: u32, max_running: Option<u32>, more: Value) -> Value {
    merged(
        small_job(10, json!({"id": id, "array": {"count": count, "max_running": max_running}})),
        more,
    )
}

impl MeshServer {
    #[track_caller]
    fn listed(&self, query: &str) -> Vec<u64> {
        let jobs = self.list(&format!("pod/jobs?{query}"));
        assert_eq!(self.list_in_pages_of(1, &format!("pod/jobs?{query}")), jobs);
        jobs.iter().map(|job| job["index"].as_u64().unwrap()).collect()
    }

    #[track_caller]
    fn states_of_array(&self, first: u64) -> Value {
        let array = self.get(&format!("pod/arrays/{first}")).expect(200);
        fields(&array["states"], "waiting running finished cancelled failed")
    }
}

#[test]
fn an_array_is_booked_whole_and_a_retry_gets_the_first_answer() {
    let mut pod = MeshServer::new(json!({}));
    let sweep = array("sweep", 5, Some(2), json!({"command": {"args": ["true"]}}));
    let dry_run = pod.post("pod/jobs?dry_run=true", &sweep).expect(200);
    let first = pod.submit(sweep.clone());
    let whole =
        json!({"id": "sweep", "first": 0, "count": 5, "max_running": 2, "promised_end": 30});
    assert_eq!(fields(&first, "id task array"), json!(["sweep_0", 0, whole]));
    assert_eq!(dry_run, first);
    assert_eq!(fields(&pod.job(4), "id task start array"), json!(["sweep_4", 4, 20, whole]));
    assert_eq!(pod.get("pod/jobs/4/command").expect(200)["args"], json!(["true"]));
    assert_eq!(pod.server.database.number("SELECT count(*) FROM commands"), 1);

    for (now, states) in [(15, [1, 2, 2, 0, 0]), (99, [0, 0, 5, 0, 0])] {
        pod.set_clock(now);
        assert_eq!(pod.post("pod/jobs", &sweep).expect(200), first);
        pod.restart();
        assert_eq!(pod.post("pod/jobs", &sweep).expect(200), first);
        assert_eq!(pod.states_of_array(0), json!(states));
    }
    let unnamed = array("", 2, None, json!({"id": null}));
    let first = pod.post("pod/jobs?retry_key=k", &unnamed).expect(201);
    assert_eq!(pod.post("pod/jobs?retry_key=k", &unnamed).expect(200), first);
    assert_eq!(fields(&pod.job(6), "id task"), json!([null, 1]));
}

#[test]
fn a_bad_array_is_refused_and_books_nothing() {
    let pod = MeshServer::new(json!({"limits": {"max_waiting_per_owner": 20}}));
    pod.submit(small_job(10, json!({"id": "old_7"})));
    pod.submit(array("sweep", 2, None, json!({})));
    let labels = Value::Object((0..16).map(|n| (n.to_string(), "x".repeat(255).into())).collect());
    let plain = |id: &str, count| array(id, count, None, json!({}));
    for now in [0, 50] {
        pod.set_clock(now);
        pod.assert_refuses(
            "pod/jobs",
            &[
                (plain("a", 0), 422, "invalid", "give 1 to 10000"),
                (plain("a", 10_001), 422, "invalid", "give 1 to 10000"),
                (plain("a", u32::MAX), 422, "invalid", "give 1 to 10000"),
                (array("a", 2, Some(0), json!({})), 422, "invalid", "array.max_running"),
                (array("a", 2, None, json!({"force": true})), 422, "invalid", "cannot be forced"),
                (
                    array("a", 9999, None, json!({"labels": labels})),
                    422,
                    "too-large",
                    "give at most",
                ),
                (array("a", 3, Some(1), json!({"deadline": "+25s"})), 409, "no-room", "deadline"),
                (plain("a", 37), 409, "limit-reached", "max_waiting_per_owner"),
                (plain(&"a".repeat(253), 11), 422, "invalid", "leaves no room"),
                (plain("old", 8), 422, "id-reused", "\"old_7\", which job 0 has taken"),
                (plain("old_7", 2), 422, "id-reused", "belongs to job 0"),
                (plain("sweep", 3), 422, "id-reused", "belongs to job 1"),
                (small_job(10, json!({"id": "sweep"})), 422, "id-reused", "belongs to job 1"),
                (small_job(10, json!({"id": "sweep_1"})), 422, "id-reused", "belongs to job 2"),
            ],
        );
    }
    let batch = json!({"jobs": [plain("a", 10_000), plain("b", 10_000), plain("c", 1)]});
    pod.assert_refuses("pod/jobs/batch", &[(batch, 422, "invalid", "20001 tasks")]);
    pod.get("pod/arrays/0").refused(404, "not-found", "in no array");
    pod.get("pod/arrays/2").refused(404, "not-found", "begins at 1");
}

#[test]
fn a_job_follows_all_tasks_and_is_cancelled_with_any() {
    let mut pod = MeshServer::new(json!({}));
    pod.submit(array("sweep", 3, Some(1), json!({"owner": "ana"})));
    let after = small_job(10, json!({"id": "sum", "after": ["sweep"]}));
    let first = pod.submit(after.clone());
    assert_eq!(fields(&first, "start after after_arrays"), json!([30, [], [0]]));
    pod.submit(small_job(10, json!({"after_any": ["sweep"]})));
    pod.set_clock(15);
    pod.restart();

    let ben = pod.client_with_role("ben", "user");
    ben.post("pod/arrays/0/cancel", "").refused(403, "forbidden", "only its own jobs");
    for _ in 0..2 {
        pod.post("pod/arrays/0/cancel", json!({"message": "enough"})).expect(200);
        assert_eq!(pod.states_of_array(0), json!([0, 0, 1, 2, 0]));
    }
    assert_eq!(
        pod.jobs("outcome"),
        json!([["expired"], ["cancelled"], ["cancelled"], ["dependency"], [null]])
    );
    assert_eq!(pod.metric(r#"ended_jobs_total{outcome="expired"}"#), 0.0);
    pod.restart();
    assert_eq!(pod.post("pod/jobs", after).expect(200), first);
    pod.post("pod/jobs", small_job(1, json!({"after": ["sweep"]}))).refused(
        409,
        "wrong-state",
        "job 1",
    );
    pod.submit(small_job(1, json!({"after_any": ["sweep"]})));
}

#[test]
fn lists_show_one_array_or_each_array_once() {
    let pod = MeshServer::new(json!({}));
    pod.submit(array("a", 6, Some(2), json!({"owner": "ana"})));
    pod.submit(small_job(100, json!({})));
    pod.submit(array("3", 3, Some(1), json!({})));
    pod.set_clock(15);
    for (query, expected) in [
        ("array=a&state=running", &[2, 3][..]),
        ("array=7&sort=start", &[7, 8, 9]),
        ("array=3", &[7, 8, 9]),
        ("array=none", &[]),
        ("arrays=collapsed", &[0, 6, 7]),
        ("arrays=collapsed&owner=ana", &[0]),
        ("arrays=collapsed&state=running,waiting", &[2, 6, 8]),
        ("arrays=collapsed&state=running,waiting&sort=start", &[6, 2, 8]),
        ("arrays=collapsed&from=25", &[4, 6, 9]),
        ("arrays=collapsed&search=_2", &[2, 9]),
        ("arrays=collapsed&job_id=a_3", &[3]),
    ] {
        assert_eq!(pod.listed(query), expected, "{query}");
    }
    let ids = |query| {
        Value::from_iter(
            pod.list_in_pages_of(1, &format!("pod/arrays?{query}"))
                .iter()
                .map(|array| array["id"].clone()),
        )
    };
    assert_eq!(
        ["", "array_id=3", "array_id=a_0"].map(ids),
        [json!(["a", "3"]), json!(["3"]), json!([])]
    );
}

#[test]
fn the_first_task_is_deleted_last_so_that_the_array_keeps_its_id_and_command() {
    let mut pod = MeshServer::new(json!({}));
    let sweep = array("sweep", 4, Some(1), json!({"command": {"args": ["true"]}}));
    let first = pod.submit(sweep.clone());
    let after = small_job(500, json!({"id": "last", "after_any": ["sweep"]}));
    pod.submit(after.clone());
    pod.set_clock(35);
    assert_eq!(pod.prune(35), json!([2, 0]));
    pod.restart();
    assert_eq!(
        (pod.listed("array=sweep"), pod.states_of_array(0)),
        (vec![0, 3], json!([0, 1, 3, 0, 0]))
    );
    assert_eq!(pod.post("pod/jobs", &sweep).expect(200), first);
    pod.get("pod/jobs/3/command").expect(200);
    pod.server.database.assert_sound();

    pod.set_clock(50);
    assert_eq!(pod.prune(50), json!([2, 0]));
    pod.get("pod/arrays/0").refused(410, "gone", "deleted");
    pod.post("pod/jobs", after).expect(200);
    pod.submit(sweep);
}
