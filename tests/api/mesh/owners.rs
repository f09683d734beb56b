//! Owners, labels and priorities, and who may change whose jobs.

use serde_json::{Value, json};

use super::{MeshServer, fields, small_job, whole_mesh_job};

#[test]
fn a_user_may_change_only_its_own_jobs_but_a_launcher_may_end_any_job() {
    let pod = MeshServer::new(json!({}));
    let [ana, ben] = ["ana", "ben"].map(|name| pod.client_with_role(name, "user"));
    assert_eq!(ana.post("pod/jobs", small_job(10, json!({}))).expect(201)["owner"], "ana");
    assert_eq!(pod.submit(small_job(10, json!({"owner": "ben"})))["owner"], "ben");
    assert_eq!(pod.submit(small_job(10, json!({})))["owner"], Value::Null);

    for (call, body) in
        [("finish", "{}"), ("fail", ""), ("cancel", ""), ("extend", r#"{"duration": 20}"#)]
    {
        ben.post(&format!("pod/jobs/0/{call}"), body).refused(
            403,
            "forbidden",
            "belongs to \"ana\"",
        );
        ben.post(&format!("pod/jobs/2/{call}"), body).refused(403, "forbidden", "has no owner");
    }
    assert_eq!(ben.post("pod/jobs/1/cancel", "").expect(200)["state"], "cancelled");
    assert_eq!(
        pod.client_with_role("runner", "launcher").post("pod/jobs/0/fail", "").expect(200)["state"],
        "failed"
    );
    ben.post("pod/jobs/0/cancel", "").refused(403, "forbidden", "belongs to");
}

#[test]
fn only_an_admin_may_force_or_set_another_owner_and_no_token_exceeds_its_max_priority() {
    let pod = MeshServer::new(json!({}));
    let with_priority = |name: &str, most: i32| {
        let token = pod.create_token(json!({"name": name, "role": "user", "max_priority": most}));
        pod.server.with_token(&token)
    };
    let ana = with_priority("ana", 5);
    let refused = [
        (json!({"owner": "ben"}), "another owner"),
        (json!({"force": true}), "role admin"),
        (json!({"priority": 6}), "at most 5"),
    ];
    for (more, words) in refused {
        let job = small_job(1, more);
        ana.post("pod/jobs", &job).refused(403, "forbidden", words);
        ana.post("pod/jobs?dry_run=true", &job).refused(403, "forbidden", words);
        let batch = ana.post("pod/jobs/batch", json!({"jobs": [job]})).expect(200);
        assert_eq!(batch["results"][0]["status"], 403);
    }
    ana.post("pod/jobs", small_job(1, json!({"owner": "ana", "priority": 5}))).expect(201);
    with_priority("guest", -10).post("pod/jobs", small_job(1, json!({}))).expect(201);
    assert_eq!(pod.jobs("owner priority"), json!([["ana", 5], ["guest", -10]]));
}

#[test]
fn the_same_id_from_another_owner_is_not_a_retry() {
    let pod = MeshServer::new(json!({}));
    let job = small_job(10, json!({"id": "train"}));
    pod.client_with_role("ana", "user").post("pod/jobs", &job).expect(201);
    pod.client_with_role("ben", "user").post("pod/jobs", &job).refused(422, "id-reused", "job 0");
}

#[test]
fn events_say_who_acted_and_name_nobody_for_the_clock() {
    let mut pod = MeshServer::new(json!({}));
    let (ana, olga) = (pod.client_with_role("ana", "user"), pod.client_with_role("olga", "admin"));
    ana.post("pod/jobs", whole_mesh_job(10, json!({}))).expect(201);
    pod.submit(whole_mesh_job(10, json!({})));
    olga.post("pod/clock", json!({"now": 10})).expect(200);
    olga.patch("pod", json!({"on_expiry": "fail"})).expect(200);
    olga.post("pod/jobs/1/cancel", "").expect(200);
    olga.post("pod/close", "").expect(200);
    olga.create(json!({"id": "bins", "container": [9]}));
    ana.post("bins/items", json!({"size": [1]})).expect(201);
    pod.post("bins/items", json!({"size": [1]})).expect(201);

    let olga = pod.create_token(json!({"name": "olga-2", "role": "admin"}));
    pod.restart();
    let told: Value = pod.history().iter().map(|event| fields(event, "type by")).collect();
    assert_eq!(
        told,
        json!([
            ["job.submitted", "ana"],
            ["job.started", "ana"],
            ["job.submitted", "absent"],
            ["job.finished", "absent"],
            ["job.started", "absent"],
            ["clock.set", "olga"],
            ["session.changed", "olga"],
            ["job.cancelled", "olga"],
            ["session.closed", "olga"],
        ])
    );
    let mut events = pod.events("bins/events").map(|event| fields(&event.data, "type by"));
    assert_eq!(events.next().unwrap(), json!(["item.placed", "ana"]));
    assert_eq!(events.next().unwrap(), json!(["item.placed", "absent"]));
    pod.server.with_token(&olga).delete("bins").expect(204);
    assert_eq!(events.next().unwrap(), json!(["session.deleted", "olga-2"]));
}

#[test]
fn special_characters_are_preserved_in_owners_labels_messages_and_reasons() {
    let mut pod = MeshServer::new(json!({}));
    let text = "<b>\"';--%_\\\r\n\ndata: é\u{1F4E6}";
    let labels = json!({text: text, "empty": ""});
    pod.submit(small_job(10, json!({"owner": text, "labels": labels})));
    pod.post("pod/jobs/0/fail", json!({"message": text})).expect(200);
    pod.post("pod/outages", json!({"position": [0, 0], "size": [1, 1], "reason": text}))
        .expect(201);
    pod.restart();

    let expected = json!([text, labels, text]);
    assert_eq!(fields(&pod.job(0), "owner labels message"), expected);
    assert_eq!(fields(&pod.history()[2]["job"], "owner labels message"), expected);
    assert_eq!(pod.list("pod/outages")[0]["reason"], text);
    let encoded: String = text.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let query = format!("owner={encoded}&label={encoded}={encoded}&search={encoded}&label=empty=");
    assert_eq!(pod.list(&format!("pod/jobs?{query}")).len(), 1);
    assert!(!pod.get("/metrics").text.contains("<b>"));
}

#[test]
fn bad_owners_labels_and_priorities_are_refused_with_the_cause() {
    let many: serde_json::Map<_, _> = (0..17).map(|n| (n.to_string(), json!(""))).collect();
    let invalid = |more, words| (small_job(1, more), 422, "invalid", words);
    let pod = MeshServer::new(json!({}));
    pod.assert_refuses(
        "pod/jobs",
        &[
            invalid(json!({"owner": ""}), "owner is empty"),
            invalid(json!({"owner": "é".repeat(65)}), "owner has 65 characters"),
            invalid(json!({"owner": "a\0"}), "U+0000"),
            invalid(json!({"labels": many}), "labels: there are over 16"),
            invalid(json!({"labels": {"": "x"}}), "a key of labels is empty"),
            invalid(json!({"labels": {"a=b": "x"}}), "holds ="),
            invalid(json!({"labels": {"a": "x".repeat(256)}}), "label \"a\" has 256"),
            invalid(json!({"labels": {"a": 1}}), "labels.a"),
            invalid(json!({"labels": ["a"]}), "an object of texts"),
            invalid(
                json!({"priority": 101}),
                "priority is 101: give a whole number from -100 to 100",
            ),
            invalid(json!({"priority": 0.5}), "priority is 0.5"),
        ],
    );
    let twice = r#"{"processors": 1, "duration": 1, "labels": {"a": "1", "a": "2"}}"#;
    pod.post("pod/jobs", twice).refused(422, "invalid", "\"a\" is there twice");
}
