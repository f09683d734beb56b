//! Safe retries of items and jobs that have no id.

use serde_json::json;

use crate::common::Server;

#[test]
fn an_item_is_placed_once_for_a_key_even_after_a_crash_and_gets_no_id() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let item = json!({"size": [4]});
    server.post("s/items?retry_key=a&dry_run=true", &item).expect(200);
    server.post("s/items?retry_key=a", json!({"size": [11]})).expect(422);
    let first = server.post("s/items?retry_key=a", &item).expect(201);
    assert_eq!(first["id"], json!(null));
    assert_eq!(server.post("s/items?retry_key=a", &item).expect(200), first);
    assert_eq!(server.post("s/items?retry_key=b", &item).expect(201)["index"], 1);

    server.post("s/close", "").expect(200);
    server.restart();
    assert_eq!(server.post("s/items?retry_key=a", &item).expect(200), first);
    for other in [json!({"size": [5]}), json!({"size": [4], "id": "named"})] {
        let problem = server.post("s/items?retry_key=a", other).refused(422, "id-reused", "item 0");
        assert_eq!(problem["field"], "retry_key");
    }
    for key in ["", &"k".repeat(65)] {
        server.post(&format!("s/items?retry_key={key}"), &item).refused(
            422,
            "invalid",
            "retry_key",
        );
    }
    assert_eq!(server.list("s/items").len(), 2);

    server.delete("s").expect(204);
    server.create(json!({"id": "s", "container": [10]}));
    server.post("s/items?retry_key=a", &item).expect(201);
}

#[test]
fn a_retry_gets_the_first_answer_even_after_the_job_is_over() {
    let mut server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2], "clock": "manual"}));
    let job = json!({"processors": 1, "duration": 60, "not_before": "+10s"});
    let first = server.post("pod/jobs?retry_key=a", &job).expect(201);
    server.post("pod/clock", json!({"now": 100})).expect(200);
    assert_eq!(server.post("pod/jobs?retry_key=a", &job).expect(200), first);
    server.restart();
    assert_eq!(server.post("pod/jobs?retry_key=a", &job).expect(200), first);
    let other = json!({"processors": 2, "duration": 60});
    server.post("pod/jobs?retry_key=a", other).refused(422, "id-reused", "job 0");
    assert_eq!(server.list("pod/jobs").len(), 1);
}

#[test]
fn concurrent_retries_store_only_one_item() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            let client = server.with_header("user-agent", "racer");
            scope.spawn(move || {
                for key in 0..20 {
                    let reply =
                        client.post(&format!("s/items?retry_key={key}"), r#"{"size": [1]}"#);
                    assert!([200, 201].contains(&reply.status), "{}", reply.text);
                }
            });
        }
    });
    assert_eq!(server.list("s/items").len(), 20);
}

#[test]
fn the_latest_thousand_keys_are_remembered_before_and_after_a_restart() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let send = |server: &Server, key: u32, query: &str| {
        server.post(&format!("s/items?retry_key={key}{query}"), json!({"size": [1]}))
    };
    (0..=1000).for_each(|key| drop(send(&server, key, "").expect(201)));
    for _ in 0..2 {
        let indexes = [0, 1, 1000]
            .map(|key| send(&server, key, "&dry_run=true").expect(200)["index"].clone());
        assert_eq!(indexes, [1001, 1, 1000]);
        server.restart();
    }
}
