//! Statements that the database rejects.

use serde_json::json;

use crate::common::Server;

#[test]
fn a_rejected_statement_is_a_500_and_does_not_mark_storage_as_down() {
    let server = Server::start();
    server.create(json!({"id": "bins", "container": [10]}));
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 2], "clock": "manual"}));
    server.database.execute("ALTER TABLE jobs RENAME COLUMN movable TO renamed");

    let job = json!({"processors": 1, "duration": 5});
    server.post("pod/jobs", &job).refused(500, "internal", "movable");
    server.get("pod/jobs").refused(500, "internal", "movable");
    server.get("/readyz").expect(200);
    server.post("bins/items", json!({"size": [1]})).expect(201);

    server.database.execute("ALTER TABLE jobs RENAME COLUMN renamed TO movable");
    assert_eq!(server.post("pod/jobs", &job).expect(201)["index"], 0);
}

#[test]
fn a_rejected_commit_does_not_fail_other_sessions_in_its_group() {
    let server = Server::start();
    for id in ["broken", "sound"] {
        server.create(json!({"id": id, "container": [10]}));
    }
    // This row has the key that the session's first item will need.
    let table = if server.database.is_sqlite() { "sorted_placements" } else { "placements" };
    server.database.execute(&format!(
        "INSERT INTO {table} (session, item, bin, x, size_x, placed_by) VALUES (1, 0, 0, 0, 1, 'classic')",
    ));
    std::thread::scope(|scope| {
        for (list, status) in [("broken/items", 500), ("sound/items", 201)].repeat(4) {
            let client = server.clone();
            scope.spawn(move || {
                (0..25).for_each(|_| drop(client.post(list, json!({"size": [1]})).expect(status)));
            });
        }
    });
}
