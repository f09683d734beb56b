//! Storage that fails, and then works again.

use serde_json::{Value, json};

use crate::common::{Database, Server, eventually};

fn server_with_session(settings: &[&str]) -> Server {
    let server = Server::start_on(&Database::sqlite(), settings);
    server.create(json!({"id": "s", "container": [100, 100]}));
    server
}

/// Sends items until storage fails. Returns the items that were placed, and the item that was
/// refused.
fn write_until_refused(server: &Server, words: &str) -> (Vec<Value>, Value) {
    let mut placed = Vec::new();
    for n in 0..20_000 {
        let item = json!({"id": format!("{n:0>200}"), "size": [7, 9]});
        let reply = server.post("s/items", &item);
        if reply.status != 201 {
            reply.refused(503, "storage-down", words);
            assert_eq!(reply.header("retry-after"), "1");
            return (placed, item);
        }
        placed.push(reply.expect(201));
    }
    panic!("storage never failed");
}

fn assert_recovers(server: &Server, mut placed: Vec<Value>, refused: &Value) {
    eventually("the server is ready again", || server.get("/readyz").status == 200);
    placed.push(server.post("s/items", refused).expect(201));
    assert_eq!(server.list("s/items"), placed);
    server.database.assert_sound();
}

#[cfg(target_os = "linux")]
#[test]
fn the_server_refuses_writes_on_a_full_disk_and_shows_nothing_unstored_and_recovers() {
    use rustix::process::{Resource, Rlimit, prlimit};

    let server = server_with_session(&[]);
    let mut events = server.events("s/events");
    let limit_files = |current| {
        prlimit(Some(server.pid()), Resource::Fsize, Rlimit { current, maximum: None }).unwrap();
    };
    limit_files(Some(600_000));
    let (placed, refused) = write_until_refused(&server, "disk");

    server.get("/readyz").refused(503, "storage-down", "disk");
    server.get("/healthz").expect(200);
    server.post("/v1/sessions", json!({"container": [1]})).refused(503, "storage-down", "disk");
    assert_eq!(server.list("s/items"), placed);
    assert_eq!(server.get("s").expect(200)["stats"]["items"], placed.len());
    assert!(
        events
            .by_ref()
            .take(placed.len())
            .map(|event| event.data["item"].clone())
            .eq(placed.clone())
    );

    limit_files(None);
    let next = json!({"id": "not the refused one", "size": [1, 1]});
    assert_recovers(&server, placed, &next);
    assert_eq!(events.next().unwrap().data["item"]["id"], next["id"]);
    server.post("s/items", refused).expect(201);
}

#[test]
fn a_failed_commit_undoes_its_changes_in_memory() {
    let server = server_with_session(&[]);
    server.database.execute(
        "CREATE TRIGGER fault BEFORE INSERT ON sorted_placements WHEN new.item = 3
         BEGIN SELECT RAISE(ABORT, 'injected fault'); END",
    );
    let (placed, refused) = write_until_refused(&server, "injected fault");
    assert_eq!((placed.len(), server.metric("failed_commits_total")), (3, 1.0));
    assert_eq!(server.list("s/items"), placed);
    server.database.execute("DROP TRIGGER fault");
    assert_recovers(&server, placed, &refused);
}

#[test]
fn a_reader_that_never_ends_cannot_make_the_wal_fill_the_disk() {
    let server = server_with_session(&["--max-wal-bytes=1000000"]);
    let reader = server.database.connect_to_sqlite();
    reader.execute_batch("BEGIN; SELECT * FROM sessions").unwrap();

    let (placed, refused) = write_until_refused(&server, "max_wal_bytes");
    drop(reader);
    assert_recovers(&server, placed, &refused);
    let wal = std::fs::metadata(format!("{}-wal", server.database.location)).unwrap();
    assert!(wal.len() < 1_000_000);
}
