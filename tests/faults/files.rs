//! Files that the server must refuse and leave unchanged.

use std::fs;

use serde_json::json;

use crate::common::{Database, Server, stderr};

fn used_database() -> Database {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.create(json!({"id": "s", "container": [10]}));
    server.post("s/items/batch", json!({"items": vec![json!({"size": [3]}); 3000]})).expect(200);
    server.stop();
    server.database.clone()
}

#[track_caller]
fn assert_refused_untouched(database: &Database, words: &str) {
    let before = fs::read(database.path()).unwrap();
    let output = database.run(&["serve", "--listen", "127.0.0.1:0"]);
    let said = stderr(&output);
    assert_eq!((output.status.code(), said.lines().count()), (Some(1), 1), "{said}");
    assert!(said.contains(words) && said.contains(&database.location), "{said}");
    assert!(fs::read(database.path()).unwrap() == before, "the file was changed");
}

#[test]
fn a_second_server_is_refused_under_any_name_for_the_file() {
    let server = Server::start_on(&used_database(), &[]);
    assert_refused_untouched(&server.database, "another Packline server");
    let alias = Database::sqlite();
    std::os::unix::fs::symlink(server.database.path(), alias.path()).unwrap();
    assert_refused_untouched(&alias, "another Packline server");
    server.post("s/items", json!({"size": [1]})).expect(201);
}

#[test]
fn a_damaged_file_is_refused() {
    let database = used_database();
    let whole = fs::read(database.path()).unwrap();
    let mut scribbled = whole.clone();
    scribbled[whole.len() - 3 * 4096..][..4096].fill(0xAB);
    for damaged in [&scribbled, &whole[..whole.len() / 2]] {
        fs::write(database.path(), damaged).unwrap();
        assert_refused_untouched(&database, "damaged");
        assert_eq!(database.run(&["verify"]).status.code(), Some(3));
    }
}

#[test]
fn a_file_that_is_not_ours_is_refused() {
    for text in ["Dear diary, today I packed 500 boxes.\n", "x"] {
        let database = Database::sqlite();
        fs::write(database.path(), text).unwrap();
        assert_refused_untouched(&database, "not a SQLite database");
    }
    let database = Database::sqlite();
    database.execute("CREATE TABLE recipes (name TEXT)");
    assert_refused_untouched(&database, "another program's");
}

#[test]
fn a_database_from_a_newer_version_is_refused() {
    let database = used_database();
    database.execute("UPDATE packline_migrations SET version = version + 1000");
    assert_refused_untouched(&database, "newer Packline");
}
