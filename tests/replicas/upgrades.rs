//! A replica that is still running when a newer one migrates the database.

use serde_json::json;
use sqlx::{Connection, PgConnection};

use crate::common::{Database, Server, eventually};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_replica_stops_writing_once_a_newer_one_has_migrated() {
    let server = Server::start_on(&Database::postgres(), &[]);
    server.create(json!({"id": "s", "container": [10]}));
    server.post("s/items", json!({"size": [1]})).expect(201);
    server.database.execute(
        "INSERT INTO packline_migrations (version, description, success, checksum, execution_time)
         VALUES (1000, 'of a later release', true, '', 0)",
    );

    server.post("s/items", json!({"size": [1]})).refused(503, "storage-down", "upgrade it");
    server.post("/v1/sessions", json!({"container": [1]})).refused(
        503,
        "storage-down",
        "upgrade it",
    );
    server.delete("s").refused(503, "storage-down", "upgrade it");
    eventually("the replica says why it is not ready", || {
        server.get("/readyz").text.contains("newer Packline")
    });
    assert_eq!(server.database.number("SELECT count(*) FROM placements"), 1);
}

/// A replica of schema 1 does not check for later schemas, so the database itself must refuse its
/// writes.
#[test]
#[ignore = "needs PostgreSQL"]
fn the_database_refuses_every_kind_of_write_from_a_replica_of_schema_1() {
    let server = Server::start_on(&Database::postgres(), &[]);
    let url = format!("{}?application_name=packline", server.database.location);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut old = PgConnection::connect(&url).await.unwrap();
        for statement in [
            "WITH passed AS (UPDATE progress SET last_event = 1 RETURNING session) SELECT FROM passed",
            "UPDATE service SET last_incarnation = last_incarnation + 1",
            "DELETE FROM sessions WHERE id = 's'",
            "UPDATE meshes SET now_ms = 1",
            "DELETE FROM deleted_sessions",
        ] {
            let refusal = sqlx::query(statement).execute(&mut old).await.unwrap_err().to_string();
            assert!(refusal.contains("this replica writes 1: upgrade it"), "{refusal}");
        }
    });
}
