//! The commands `backup` and `verify`.

use serde_json::json;

use crate::common::{Database, Load, Server, stderr};

#[test]
fn a_backup_made_under_load_holds_all_that_was_answered_before_it() {
    let (server, copy) = (Server::start_on(&Database::sqlite(), &[]), Database::sqlite());
    let (load, mut before) = (Load::new(vec![server.clone()]), Vec::new());
    load.during(4, || {
        load.wait_for_answers(100);
        before = server.list("sheets/items");
        let output = server.database.run(&["backup", &copy.location]);
        assert!(output.status.success(), "{output:?}");
        server.database.assert_sound();
    });
    assert!(stderr(&server.database.run(&["backup", &copy.location])).contains("exists"));

    let mixed_up = stderr(&server.database.run(&["backup", "postgres://me:secret@db/packs"]));
    assert!(mixed_up.contains("packline copy") && !mixed_up.contains("secret"));

    copy.assert_sound();
    let restored = Server::start_on(&copy, &[]);
    let items = restored.list("sheets/items");
    assert!(items.starts_with(&before) && server.list("sheets/items").starts_with(&items));
    let next = restored.post("sheets/items", json!({"size": [1, 1]})).expect(201);
    assert_eq!(next["index"], items.len());
}

#[test]
fn verify_names_each_kind_of_fault() {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.create(
        json!({"id": "s", "container": [30, 10], "gap": 1, "max_weight": 9, "resolution": 1}),
    );
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 1], "clock": "manual"}));
    server.post("pod/outages", json!({"position": [1, 0], "size": [1, 1]})).expect(201);
    for id in ["a", "b", "c"] {
        server.post("s/items", json!({"id": id, "size": [9, 10], "weight": 3})).expect(201);
        server.post("pod/jobs", json!({"size": [1, 1], "duration": 10})).expect(201);
    }
    server.stop();
    server.database.assert_sound();

    for (damage, fault) in [
        ("UPDATE sorted_placements SET x = 0", "session s: item 1 overlaps item 0"),
        ("UPDATE sorted_placements SET x = 9 * item", "item 1 is nearer than the gap to item 0"),
        ("UPDATE sorted_placements SET y = 1", "item 0 is not within the container"),
        (
            "UPDATE sorted_placements SET weight = weight * 2",
            "item 1 has no weight, or takes its bin over",
        ),
        ("UPDATE sorted_placements SET id = 'a'", "item 1 has an earlier item's id"),
        ("DELETE FROM sorted_placements WHERE item = 1", "item 1 is missing"),
        ("DELETE FROM events WHERE number = 2", "session pod: event 2 is missing"),
        ("DELETE FROM progress WHERE items > 0", "session s: its progress is missing"),
        ("UPDATE progress SET fill = 0.5", "session s: its stats say 1 used and a fill of 0.5"),
        (
            "UPDATE sorted_placements SET session = 2 WHERE item = 2",
            "session pod: it is a mesh, and has 1",
        ),
        ("UPDATE progress SET writer = 7", "its last event has another writer"),
        ("DELETE FROM jobs WHERE job = 1", "job 1 is missing"),
        ("UPDATE jobs SET start_ms = 5000 WHERE job = 1", "job 1 overlaps job 0"),
        ("UPDATE jobs SET x = 1 WHERE job = 2", "job 2 overlaps outage 0"),
        ("UPDATE jobs SET promised_start_ms = 0", "job 1 starts after its promise"),
    ] {
        let damaged = Database::sqlite();
        std::fs::copy(server.database.path(), damaged.path()).unwrap();
        damaged.execute(damage);
        let output = damaged.run(&["verify"]);
        assert_eq!(output.status.code(), Some(3), "{damage}");
        assert!(String::from_utf8_lossy(&output.stdout).contains(fault), "{damage}: {output:?}");
    }
}
