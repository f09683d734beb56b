//! Many subscribers at once. `benches/service.sh` measures how they affect the time of a write.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::common::{Server, eventually};

fn subscribe(server: &Server, path: &str) -> TcpStream {
    let mut stream = server.connect();
    write!(stream, "GET /v1/sessions/{path} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    stream
}

#[test]
fn subscribers_who_are_up_to_date_share_one_read_of_each_event() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10]}));
    let mut streams: Vec<_> = (0..50).map(|_| server.events("s/events")).collect();
    for number in 1..=20 {
        server.post("s/items", json!({"size": [1]})).expect(201);
        streams.iter_mut().for_each(|events| assert_eq!(events.next().unwrap().id, Some(number)));
    }
    assert_eq!(server.metric("stream_reads_total"), 20.0);
}

#[test]
fn many_subscribers_share_the_pages_of_a_long_history_and_block_no_write() {
    const ITEMS: usize = 20_000;
    let server = Server::start();
    server.create(json!({"id": "long", "container": [10], "algorithm": "next-fit"}));
    server.create(json!({"id": "other", "container": [10]}));
    for _ in 0..ITEMS / 10_000 {
        server
            .post("long/items/batch", json!({"items": vec![json!({"size": [1]}); 10_000]}))
            .expect(200);
    }
    let mut crowd: Vec<_> = (0..400).map(|_| subscribe(&server, "long/events")).collect();
    eventually("all have subscribed", || server.metric("subscribers") == 400.0);
    for _ in 0..10 {
        crowd.iter_mut().for_each(|stream| stream.read_exact(&mut [0; 16 << 10]).unwrap());
        server.post("other/items", json!({"size": [1]})).expect(201);
        server.get("/readyz").expect(200);
    }
    let last = server.events("long/events?after=250").take(ITEMS - 250);
    assert!(last.map(|event| event.id.unwrap()).eq(251..=ITEMS as u64));
    assert_eq!(server.metric("stream_reads_total"), (ITEMS / 500) as f64);
}

#[test]
fn a_subscriber_misses_nothing_between_the_backlog_and_the_newest_events() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10], "algorithm": "next-fit"}));
    let (mut early, mut total) = (server.events("s/events"), 0);
    for count in [1, 499, 1, 1700, 3, 500, 2501] {
        server
            .post("s/items/batch", json!({"items": vec![json!({"size": [1]}); count]}))
            .expect(200);
        let late = server.events(&format!("s/events?after={}", total / 2));
        let (first, last) = (total + 1, total + count as u64);
        assert!(early.by_ref().take(count).map(|event| event.id.unwrap()).eq(first..=last));
        assert!(
            late.map(|event| event.id.unwrap())
                .take((last - total / 2) as usize)
                .eq(total / 2 + 1..=last)
        );
        total = last;
    }
    server.post("s/close", "").expect(200);
    assert_eq!(early.next().unwrap().kind, "session.closed");
    assert_eq!(server.events("s/events?after=5100").nth(105).unwrap().kind, "session.closed");
}
