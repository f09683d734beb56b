//! Pages are limited in bytes, however long their entries are.

use serde_json::{Value, json};

use crate::common::Server;
use crate::common::costly::long_jobs;

/// A page ends with the entry that takes its size past 2 MiB.
const MAX_PAGE_BYTES: usize = (2 << 20) + 32 * 1024;
const JOBS: usize = 1000;

fn mesh_of_long_jobs() -> Server {
    let server = Server::start();
    server.create(json!({"id": "pod", "kind": "mesh", "container": [64], "clock": "manual"}));
    for first in (0..JOBS).step_by(500) {
        server.post("pod/jobs/batch", long_jobs(first..first + 500)).expect(200);
    }
    server
}

/// The first page must be cut short, and the pages together must hold each of `count` entries once.
#[track_caller]
fn assert_short_pages(server: &Server, list: &str, count: usize) {
    let first = server.get(&format!("{list}&limit=10000"));
    assert!(first.text.len() <= MAX_PAGE_BYTES, "{list} has {} bytes", first.text.len());
    assert!(first.expect(200)["next"].is_string());
    let indexes = server.list(list).into_iter().map(|entry| entry["index"].as_u64().unwrap());
    assert!(indexes.eq(0..count as u64), "{list}");
}

#[test]
fn a_page_of_long_jobs_ends_early_and_the_next_page_continues() {
    let server = mesh_of_long_jobs();
    for query in ["sort=index", "sort=start", "state=waiting,running"] {
        assert_short_pages(&server, &format!("pod/jobs?{query}"), JOBS);
    }
}

#[test]
fn a_page_of_long_items_ends_early_and_the_next_page_continues() {
    let server = Server::start();
    server.create(json!({"id": "s", "container": [10_000], "algorithm": "next-fit"}));
    let item = |number| json!({"id": format!("{}{number}", "😀".repeat(250)), "size": [1]});
    server
        .post("s/items/batch", json!({"items": (0..3000).map(item).collect::<Value>()}))
        .expect(200);
    assert_short_pages(&server, "s/items?bin=0", 3000);
}

#[test]
fn long_events_are_read_in_small_pages_and_none_is_missed() {
    let server = mesh_of_long_jobs();
    let before = server.get("pod").expect(200)["last_event"].as_u64().unwrap();
    let events = server.events("pod/events");
    server.post("pod/jobs/batch", long_jobs(JOBS..JOBS + 100)).expect(200);
    let count = before + 100;
    assert!(events.take(count as usize).map(|event| event.id.unwrap()).eq(1..=count));
    // A subscriber that stops reading keeps its page in memory.
    assert!(server.metric("stream_reads_total") >= count as f64 / 16.0);
}
