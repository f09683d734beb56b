//! A SQLite file is restored from a backup, and subscribers had already seen events that it lacks.

use std::fs;

use serde_json::{Value, json};

use crate::common::{Database, Server};

fn place(server: &Server, ids: &[&str]) {
    for id in ids {
        server.post("s/items", json!({"id": id, "size": [1]})).expect(201);
    }
}

fn server_with_two_items() -> Server {
    let server = Server::start_on(&Database::sqlite(), &[]);
    server.create(json!({"id": "s", "container": [10]}));
    place(&server, &["a", "b"]);
    server
}

/// `lost` is the session as a subscriber knew it at event 4. The restored server has only 2 events.
#[track_caller]
fn assert_no_silent_skip(restored: &Server, lost: &Value) {
    place(restored, &["x", "y", "z"]);
    let pinned = format!("s/events?after=4&incarnation={}", lost["incarnation"]);
    restored.get(&pinned).refused(409, "session-replaced", "begin again");
    let bare = restored.with_header("last-event-id", "4").get("s/events");
    bare.refused(409, "session-replaced", "begin again");

    let ids = restored.events("s/events").take(5).map(|event| event.data["item"]["id"].clone());
    assert!(ids.eq(["a", "b", "x", "y", "z"]));
    let now = restored.get("s").expect(200);
    let pinned = format!("s/events?after=4&incarnation={}", now["incarnation"]);
    assert_eq!(restored.events(&pinned).next().unwrap().id, Some(5));
    let mut from_now = restored.events(&format!("s/events?after={}", now["last_event"]));
    place(restored, &["next"]);
    assert_eq!(from_now.next().unwrap().id, Some(6));
    restored.database.assert_sound();
}

#[test]
fn a_subscriber_gets_409_after_a_backup_is_restored_elsewhere() {
    let (server, backup) = (server_with_two_items(), Database::sqlite());
    assert!(server.database.run(&["backup", &backup.location]).status.success());
    place(&server, &["c", "d"]);
    let lost = server.get("s").expect(200);
    assert_no_silent_skip(&Server::start_on(&backup, &[]), &lost);
}

#[test]
fn a_subscriber_gets_409_after_a_plain_copy_is_put_back() {
    let mut server = server_with_two_items();
    server.stop();
    let copy = fs::read(server.database.path()).unwrap();
    server.restart();
    place(&server, &["c", "d"]);
    let lost = server.get("s").expect(200);
    server.stop();
    fs::write(server.database.path(), copy).unwrap();
    server.restart();
    assert_no_silent_skip(&server, &lost);
}

#[test]
fn a_session_that_is_made_again_after_a_restore_has_a_new_incarnation() {
    let (server, backup) = (server_with_two_items(), Database::sqlite());
    assert!(server.database.run(&["backup", &backup.location]).status.success());
    let settings = json!({"id": "later", "container": [10]});
    let lost = server.create(&settings);
    assert_ne!(
        Server::start_on(&backup, &[]).create(&settings)["incarnation"],
        lost["incarnation"]
    );
}

#[test]
fn no_restore_is_detected_after_a_crash_a_stop_or_a_move_of_the_file() {
    let mut server = server_with_two_items();
    let before = server.get("s").expect(200);
    server.restart();
    server.stop();
    server.restart();
    server.stop();
    let moved = Database::sqlite();
    fs::copy(server.database.path(), moved.path()).unwrap();
    let server = Server::start_on(&moved, &[]);
    assert_eq!(server.events("s/events?after=1").next().unwrap().id, Some(2));
    assert_eq!(server.get("s").expect(200), before);
}
