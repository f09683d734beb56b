//! A first start that was killed while it had a rollback journal.

use std::fs;

use serde_json::{Value, json};

use crate::common::{Database, Server, stderr};

/// The files on which a server may start for the first time: none, a backup, and a backup by
/// version 0.1.0.
pub fn first_files() -> [Option<Vec<u8>>; 3] {
    let (server, backup) = (Server::start_on(&Database::sqlite(), &[]), Database::sqlite());
    server.create(json!({"id": "s", "container": [10]}));
    server.post("s/items", json!({"size": [3]})).expect(201);
    assert!(server.database.run(&["backup", &backup.location]).status.success());
    let old = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/schema-1.sqlite");
    [None, Some(fs::read(backup.path()).unwrap()), Some(fs::read(old).unwrap())]
}

/// Starts a server, and returns the id and the number of items of each session.
pub fn sessions(database: &Database) -> Vec<[Value; 2]> {
    let sessions = Server::start_on(database, &[]).list("/v1/sessions");
    sessions
        .iter()
        .map(|session| [session["id"].clone(), session["stats"]["items"].clone()])
        .collect()
}

/// A copy of `database` from the middle of a commit, with its journal.
fn interrupted(database: &Database) -> Database {
    let (connection, copy) = (database.connect_to_sqlite(), Database::sqlite());
    let is_new = fs::metadata(database.path()).unwrap().len() == 0;
    let change = if is_new { "PRAGMA user_version = 0" } else { "CREATE TABLE half (made)" };
    // Without syncs, the journal is valid from its first write on.
    connection
        .execute_batch("PRAGMA journal_mode = DELETE; PRAGMA synchronous = OFF; BEGIN")
        .unwrap();
    connection.execute_batch(change).unwrap();
    let journal = |database: &Database| format!("{}-journal", database.location);
    fs::copy(journal(database), journal(&copy)).unwrap();
    connection.execute_batch("COMMIT").unwrap();
    fs::copy(database.path(), copy.path()).unwrap();
    copy
}

#[test]
fn a_journal_that_is_left_behind_is_rolled_back() {
    for file in first_files() {
        let holding_file = || {
            let database = Database::sqlite();
            fs::write(database.path(), file.as_deref().unwrap_or_default()).unwrap();
            database
        };
        assert_eq!(sessions(&interrupted(&holding_file())), sessions(&holding_file()));
        if file.is_some() {
            interrupted(&holding_file()).assert_sound();
        }
    }
}

#[test]
fn another_programs_journal_is_left_alone() {
    let foreign = Database::sqlite();
    foreign.execute("CREATE TABLE recipes (name TEXT)");
    let foreign = interrupted(&foreign);
    let before = fs::read(foreign.path()).unwrap();
    let said = stderr(&foreign.run(&["serve", "--listen", "127.0.0.1:0"]));
    assert!(said.contains("another program's"), "{said}");
    assert!(fs::read(foreign.path()).unwrap() == before, "the file was changed");
}
