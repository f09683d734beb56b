//! A session's stream of events.

use serde_json::json;

use crate::common::Server;

#[test]
fn a_stream_sends_stored_events_then_new_events_and_ends_with_the_session() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let past = server.post("s/items", json!({"id": "a\n\ndata: forged", "size": [4]})).expect(201);
    let mut events = server.events("s/events");
    let event = events.next().unwrap();
    assert_eq!((event.id, event.kind.as_str()), (Some(1), "item.placed"));
    assert_eq!(event.data, json!({"type": "item.placed", "item": past}));

    server.post("s/items?dry_run=true", json!({"size": [1]})).expect(200);
    let present = server.post("s/items", json!({"size": [5]})).expect(201);
    assert_eq!(events.next().unwrap().data["item"], present);
    server.post("s/close", "").expect(200);
    let event = events.next().unwrap();
    assert_eq!((event.id, event.kind.as_str()), (Some(3), "session.closed"));

    server.delete("s").expect(204);
    let rest: Vec<_> = events.map(|event| (event.id, event.kind)).collect();
    assert_eq!(rest, [(None, "session.deleted".to_owned())]);
}

#[test]
fn a_stream_resumes_without_a_gap_after_a_restart() {
    let mut server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    server.post("s/items/batch", json!({"items": vec![json!({"size": [3]}); 2500]})).expect(200);
    server.restart();
    let resumed = server.with_header("last-event-id", "7").events("s/events?after=2000");
    assert!(resumed.take(2493).map(|event| event.id.unwrap()).eq(8..=2500));
    assert_eq!(server.events("s/events?after=2000").next().unwrap().id, Some(2001));
}

#[test]
fn a_stream_is_not_resumed_on_another_session_of_the_same_id() {
    let server = Server::start();
    let old = server.create(json!({"id": "s", "container": [10]}));
    server.delete("s").expect(204);
    server.create(json!({"id": "s", "container": [10]}));
    let pinned = server.get(&format!("s/events?incarnation={}", old["incarnation"]));
    pinned.refused(409, "session-replaced", "begin again");
    server.get("s/events?after=1").refused(409, "session-replaced", "last event is 0");
    server.with_header("last-event-id", "x").get("s/events").refused(
        422,
        "invalid",
        "Last-Event-ID",
    );
}
