//! A caller gets only a part of each limit of the server.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use super::{ADMIN, admin_and_users};
use crate::common::costly::begin;
use crate::common::{Client, Server, eventually};

/// Announces a large body, and sends only some of it.
fn unfinished_batch(client: &Client) -> TcpStream {
    let mut stream = client.connect();
    let head = client.head("POST", "shared/items/batch", 1_000_000);
    drop(write!(stream, "{head}\r\n{}", " ".repeat(100_000)));
    stream
}

#[test]
fn one_caller_cannot_take_all_the_room_for_large_bodies() {
    for limit in ["max_large_bodies=8", "max_buffered_bytes=8000000"] {
        let server = Server::start_with(&[ADMIN, &format!("--{}", limit.replace('_', "-"))]);
        let [_, greedy, modest] = admin_and_users(&server);
        let batch = json!({"items": vec![json!({"size": [1]}); 3000]});
        let mut unfinished = Vec::new();
        eventually("the caller has used up its share", || {
            unfinished.push(unfinished_batch(&greedy));
            greedy.post("shared/items/batch", &batch).status == 503
        });
        let name = limit.split_once('=').unwrap().0;
        greedy.post("shared/items/batch", &batch).refused(503, "overloaded", name);
        modest.post("other/items/batch", &batch).expect(200);
        assert_eq!(modest.list("other/items").len(), 3000);
    }
}

#[test]
fn a_caller_with_many_connections_leaves_some_for_others() {
    let server = Server::start_with(&[ADMIN, "--max-connections=16"]);
    let [_, greedy, modest] = admin_and_users(&server);
    let kept_alive = std::iter::repeat_with(|| {
        let (mut stream, mut status_line) = (greedy.connect(), [0; 12]);
        write!(stream, "{}\r\n", greedy.head("GET", "shared", 0)).unwrap();
        stream.read_exact(&mut status_line).unwrap();
        status_line.ends_with(b"200").then_some(stream)
    });
    let kept_alive: Vec<_> = kept_alive.map_while(|stream| stream).collect();
    assert!((6..=9).contains(&kept_alive.len()), "{}", kept_alive.len());
    modest.post("other/items", json!({"size": [1]})).expect(201);
    modest.post("shared/items", json!({"size": [1]})).expect(201);
}

#[test]
#[cfg(target_os = "linux")]
fn a_burst_of_new_connections_is_queued_and_none_is_dropped() {
    let server = Server::start();
    let address = server.url.trim_start_matches("http://").parse().unwrap();
    server.signal(rustix::process::Signal::STOP);
    let connect = |_| TcpStream::connect_timeout(&address, std::time::Duration::from_secs(10));
    (0..300).map(connect).collect::<Result<Vec<_>, _>>().unwrap();
}

#[test]
fn a_stream_is_ended_to_free_a_slot_for_another_caller() {
    let server = Server::start_with(&[ADMIN, "--max-subscribers=4"]);
    let [_, greedy, modest] = admin_and_users(&server);
    let mut streams: Vec<_> = (0..4).map(|_| greedy.events("shared/events")).collect();
    greedy.get("shared/events").refused(503, "overloaded", "max_subscribers (4)");

    let admitted = modest.events("shared/events");
    assert_eq!(streams.pop().unwrap().next(), None);
    modest.post("shared/items", json!({"size": [1]})).expect(201);
    for mut events in streams.into_iter().chain([admitted]) {
        assert_eq!(events.next().unwrap().id, Some(1));
    }
}

#[test]
fn a_long_poll_is_answered_early_to_free_a_slot_for_another_caller() {
    let server = Server::start_with(&[ADMIN, "--max-long-polls=2"]);
    let [admin, greedy, modest] = admin_and_users(&server);
    admin.create(json!({"id": "pod", "kind": "mesh", "container": [1], "clock": "manual"}));
    greedy.post("pod/jobs", json!({"processors": 1, "duration": 60})).expect(201);
    let wait = "pod/jobs/0?wait=ended&timeout=";
    let [_older, mut newer] = [1.0, 2.0].map(|count| {
        let poll = begin(&greedy, "GET", &format!("{wait}300"), "");
        eventually("the long poll is waiting", || admin.metric("long_polls") == count);
        poll
    });

    assert_eq!(modest.get(&format!("{wait}2")).expect(200)["state"], "running");
    let mut answer = String::new();
    newer.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 200") && answer.contains("running"), "{answer}");
}
