//! The server's limits on bodies, connections, subscribers and memory.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::common::{Server, eventually};

/// Sends the request, and returns all that the server writes until it closes the connection.
fn answer_to(request: &str, mut stream: TcpStream) -> String {
    let mut answer = String::new();
    stream.write_all(request.as_bytes()).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

#[test]
fn a_request_that_is_never_finished_is_cut_off() {
    let server = Server::start_with(&["--header-timeout=1", "--body-timeout=0.2"]);
    let head = "POST /v1/sessions HTTP/1.1\r\ncontent-type: application/json\r\n";
    assert_eq!(answer_to(head, server.connect()), "");
    let answer = answer_to(&format!("{head}content-length: 9\r\n\r\n{{"), server.connect());
    assert!(answer.starts_with("HTTP/1.1 408") && answer.contains("body-too-slow"), "{answer}");
}

#[test]
fn a_large_body_is_refused_whether_or_not_its_length_is_announced() {
    let server = Server::start_with(&["--max-body-bytes=1024"]);
    let head = "POST /v1/sessions HTTP/1.1\r\ncontent-type: application/json\r\n";
    let announced = format!("{head}content-length: 999999999999\r\n\r\n");
    let chunked = format!("{head}transfer-encoding: chunked\r\n\r\n401\r\n{}", " ".repeat(1025));
    for request in [announced, chunked] {
        assert!(answer_to(&request, server.connect()).starts_with("HTTP/1.1 413"));
    }
}

#[test]
fn the_number_of_large_bodies_in_memory_is_limited() {
    let server = Server::start_with(&["--max-large-bodies=1"]);
    server.create(json!({"id": "s", "container": [10], "algorithm": "next-fit"}));
    let batch = json!({"items": vec![json!({"size": [1]}); 2000]});
    server.post("s/items/batch", &batch).expect(200);

    let head = "POST /v1/sessions HTTP/1.1\r\ncontent-type: application/json\r\n";
    let mut unfinished = Vec::new();
    eventually("an unfinished request has the permit", || {
        let mut request = server.connect();
        write!(request, "{head}content-length: 999999\r\n\r\n{}", " ".repeat(100_000)).unwrap();
        unfinished.push(request);
        server.get("s/items?limit=2000").status == 503
    });
    server.post("s/items/batch", &batch).refused(503, "overloaded", "max_large_bodies (1)");
    assert_eq!(server.post("s/items", json!({"size": [1]})).expect(201)["index"], 2000);
    drop(unfinished);
    eventually("the permit is free", || server.get("s/items?limit=2000").status == 200);
}

#[test]
fn a_connection_past_the_limit_gets_a_503() {
    let server = Server::start_with(&["--max-connections=2"]);
    let held = [server.connect(), server.connect()];
    let refused = server.get("/healthz");
    refused.refused(503, "overloaded", "max_connections (2)");
    assert_eq!(refused.header("retry-after"), "1");
    drop(held);
    eventually("there is room again", || server.get("/healthz").status == 200);
}

#[test]
fn subscribers_are_limited_and_one_that_stops_reading_is_dropped() {
    let server = Server::start_with(&["--max-subscribers=1", "--send-timeout=0.3"]);
    server.create(json!({"id": "s", "container": [10], "algorithm": "next-fit"}));
    let mut subscriber = server.connect();
    subscriber.write_all(b"GET /v1/sessions/s/events HTTP/1.1\r\n\r\n").unwrap();
    eventually("the client has subscribed", || server.metric("subscribers") == 1.0);
    server.get("s/events").refused(503, "overloaded", "max_subscribers (1)");

    let mut ids = (0..).map(|n| format!("{n:0>250}"));
    eventually("the socket's buffers fill and the subscriber is dropped", || {
        let items: Vec<_> =
            ids.by_ref().take(2000).map(|id| json!({"id": id, "size": [1]})).collect();
        server.post("s/items/batch", json!({"items": items})).expect(200);
        server.metric("subscribers") == 0.0
    });
}

#[test]
fn a_full_session_refuses_more() {
    let server = Server::start_with(&["--max-items=2", "--max-waiting-jobs=1"]);
    server.create(json!({"id": "s", "container": [10]}));
    server.create(json!({"id": "pod", "kind": "mesh", "container": [1, 1], "clock": "manual"}));
    for (path, entry, words) in [
        ("s/items", json!({"size": [1]}), "max_items"),
        ("pod/jobs", json!({"processors": 1, "duration": 1}), "1 waiting jobs"),
    ] {
        server.post(path, &entry).expect(201);
        server.post(path, &entry).expect(201);
        server.post(path, &entry).refused(409, "limit-reached", words);
    }
}

#[test]
fn sessions_are_evicted_from_memory_and_reloaded_unchanged() {
    for (limit, stays) in
        [("--max-live-sessions=2", 2.0), ("--max-live-items=3", 1.0), ("--idle-timeout=0.05", 0.0)]
    {
        let server = Server::start_with(&[limit]);
        for id in 0..5 {
            server
                .create(json!({"id": id.to_string(), "container": [10], "algorithm": "first-fit"}));
        }
        for (round, id) in (0..3).flat_map(|round| (0..5).map(move |id| (round, id))) {
            let item = server.post(&format!("{id}/items"), json!({"size": [2]})).expect(201);
            assert_eq!(item["position"], json!([2 * round]));
        }
        eventually(limit, || server.metric("live_sessions") == stays);
        assert_eq!(
            server.post("0/items", json!({"size": [2]})).expect(201)["position"],
            json!([6])
        );
    }
}
