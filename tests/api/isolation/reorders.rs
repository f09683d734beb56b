//! Reorders that take seconds each. No test here waits for a reorder to finish.

use std::io::Read;
use std::net::TcpStream;

use serde_json::json;

use super::{ADMIN, admin_and_users};
use crate::common::costly::{begin, boxes, list_of_boxes, pallets, reorder_of_boxes};
use crate::common::{Client, Server, eventually};

fn is_answered(stream: &TcpStream) -> bool {
    stream.set_nonblocking(true).unwrap();
    let is_answered = stream.peek(&mut [0]).is_ok();
    stream.set_nonblocking(false).unwrap();
    is_answered
}

/// Waits until a long list is being packed in the session, which is created if need be.
fn begin_reorder(admin: &Client, sender: &Client, id: &str) -> TcpStream {
    let queued = admin.metric("queued_writes");
    admin.post("/v1/sessions", pallets(id)).expect_accepted();
    let stream = begin(sender, "POST", &format!("{id}/items/batch"), &reorder_of_boxes(10_000));
    eventually("the list is being packed", || admin.metric("queued_writes") > queued);
    stream
}

#[test]
fn abandoned_reorders_do_not_fill_the_write_queue() {
    let server = Server::start_with(&[ADMIN]);
    let [admin, greedy, modest] = admin_and_users(&server);
    let (first, list) = (begin_reorder(&admin, &greedy, "pallets"), reorder_of_boxes(10_000));
    let send = |_| {
        let stream = begin(&greedy, "POST", "pallets/items/batch", &list);
        // A second list is refused only after it is parsed. By then the server has read the first
        // list too.
        greedy.post("missing/items/batch", &list).expect(404);
        stream
    };
    let more: Vec<_> = (0..9).map(send).collect();
    drop((first, more));

    for client in [&greedy, &modest] {
        client.post("other/items", json!({"size": [1]})).expect(201);
    }
    assert_eq!(admin.metric("queued_writes"), 10_000.0);
}

#[test]
fn a_reorder_stops_when_its_session_is_deleted_and_never_reaches_a_new_session_with_that_id() {
    let server = Server::start_with(&[ADMIN]);
    let [admin, greedy, _] = admin_and_users(&server);
    let mut running = begin_reorder(&admin, &greedy, "pallets");
    admin.delete("pallets").expect(204);
    admin.create(pallets("pallets"));

    let mut answer = String::new();
    running.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 404"), "{answer:.200}");
    assert_eq!(admin.metric("queued_writes"), 0.0);
    assert_eq!(admin.get("pallets").expect(200)["stats"]["items"], 0);
}

#[test]
fn a_picture_is_not_delayed_by_pictures_of_a_busy_session() {
    let server = Server::start_with(&[ADMIN]);
    let [admin, greedy, modest] = admin_and_users(&server);
    modest.post("other/items", json!({"size": [1]})).expect(201);
    let mut running = Vec::new();
    let mut pictures = Vec::new();
    for id in ["pallets", "more-pallets"] {
        admin.create(pallets(id));
        admin.post(&format!("{id}/items/batch"), json!({"items": boxes(300, 2)})).expect(200);
        let picture = format!("{id}/bins/0/picture.svg");
        // Most of these pictures are still waiting to be drawn when the session becomes busy.
        pictures.extend((0..200).map(|_| begin(&greedy, "GET", &picture, "")));
        running.push(begin_reorder(&admin, &greedy, id));
    }
    for client in [&greedy, &modest] {
        assert_eq!(client.get("other/bins/0/picture.svg").status, 200);
    }
    assert!(!running.iter().any(is_answered));
}

#[test]
fn nobody_is_delayed_by_a_caller_that_reorders_in_many_sessions() {
    // These limits allow a long list on each core of a large machine.
    let limits = ["--max-queued-writes=100000000", "--max-buffered-bytes=10000000000"];
    let server = Server::start_with(&[ADMIN, limits[0], limits[1]]);
    let [admin, greedy, modest] = admin_and_users(&server);
    let cores = std::thread::available_parallelism().unwrap().get().max(2);
    let running: Vec<_> =
        (0..cores).map(|n| begin_reorder(&admin, &greedy, &format!("running-{n}"))).collect();
    let short_list = json!({"items": [{"size": [1, 1, 1]}], "reorder": true}).to_string();
    let waiting = (0..20).map(|n| {
        admin.create(pallets(&format!("waiting-{n}")));
        begin(&greedy, "POST", &format!("waiting-{n}/items/batch"), &short_list)
    });
    let waiting: Vec<_> = waiting.collect();

    greedy.post("waiting-0/items", json!({"size": [1, 1, 1]})).expect(201);
    modest.post("waiting-1/items/batch", &short_list).expect(200);
    assert!(!running.iter().chain(&waiting).any(is_answered), "a caller has only one turn a core");

    admin.delete("running-0").expect(204);
    eventually("the waiting lists have their turn", || waiting.iter().all(is_answered));
}

#[test]
fn a_cart_does_not_wait_for_long_lists_and_those_stop_when_their_client_hangs_up() {
    let server = Server::start_with(&[ADMIN, "--max-buffered-bytes=10000000000"]);
    let [_, greedy, modest] = admin_and_users(&server);
    let long_list = list_of_boxes(10_000);
    let running =
        [&greedy, &greedy, &modest].map(|client| begin(client, "POST", "/v1/pack", &long_list));
    // This list is too long for the quick lanes, and is done at once when it has its turn.
    let queued =
        json!({"container": [9], "items": [{"size": [9], "quantity": 2000}], "reorder": false});
    let mut waiting = None;
    eventually("a long list has the caller's turn", || {
        let stream = begin(&greedy, "POST", "/v1/pack", &queued.to_string());
        std::thread::sleep(std::time::Duration::from_millis(500));
        !is_answered(waiting.insert(stream))
    });
    for client in [&greedy, &modest] {
        client.post("/v1/pack", list_of_boxes(5)).expect(200);
    }
    assert!(!running.iter().chain(&waiting).any(is_answered));

    // The modest caller's list is as long, and began no later than the greedy caller's second one.
    let [first, second, of_modest] = running;
    drop((first, second));
    eventually("the waiting list has its turn", || waiting.iter().all(is_answered));
    assert!(!is_answered(&of_modest));
}

#[test]
fn a_long_plan_holds_up_no_reading_and_stops_when_its_client_hangs_up() {
    let server = Server::start_with(&[ADMIN, "--max-buffered-bytes=10000000000"]);
    let [_, greedy, modest] = admin_and_users(&server);
    let plan_of = |count| {
        let list = json!({"text": json!(boxes(count, 1)).to_string()});
        json!({"list": list, "container": "1200x800x1600", "support": 0.5, "rotate": "any"})
            .to_string()
    };
    let long_plan = plan_of(10_000);
    let [running, of_modest] =
        [&greedy, &modest].map(|client| begin(client, "POST", "/v1/plan", &long_plan));
    let queued =
        json!({"container": [9], "items": [{"size": [9], "quantity": 2000}], "reorder": false});
    let mut waiting = None;
    eventually("the plan has the caller's turn", || {
        let stream = begin(&greedy, "POST", "/v1/pack", &queued.to_string());
        std::thread::sleep(std::time::Duration::from_millis(500));
        !is_answered(waiting.insert(stream))
    });
    greedy.post("/v1/read", "12,8").expect(200);
    greedy.post("/v1/plan", plan_of(5)).expect(200);
    assert!(!is_answered(&running));

    drop(running);
    eventually("the waiting list has its turn", || waiting.iter().all(is_answered));
    assert!(!is_answered(&of_modest));
}
