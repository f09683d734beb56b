//! Moving from SQLite to PostgreSQL.

use serde_json::json;

use crate::common::{Database, Server, eventually, stderr};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_is_refused_untouched_if_it_has_foreign_tables_or_the_wrong_encoding() {
    let (taken, mut latin) = (Database::postgres(), Database::postgres());
    taken.execute("CREATE TABLE jobs (title TEXT)");
    let name = format!("{}_latin", latin.location.rsplit_once('/').unwrap().1);
    latin.execute(&format!(
        "CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"
    ));
    latin.location += "_latin";
    for (database, words) in [(taken, "another program's tables"), (latin, "encoding LATIN1")] {
        assert!(stderr(&database.run(&["serve", "--listen", "127.0.0.1:0"])).contains(words));
        assert_eq!(
            database.number("SELECT count(*) FROM pg_tables WHERE tablename LIKE 'packline%'"),
            0
        );
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_sqlite_database_is_copied_whole_into_postgresql() {
    let (source, target) = (Database::sqlite(), Database::postgres());
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/schema-1.sqlite");
    std::fs::copy(fixture, source.path()).unwrap();
    let mut old = Server::start_on(&source, &[]);
    for _ in 0..2 {
        old.post("line/items/batch", json!({"items": vec![json!({"size": [3]}); 6000]}))
            .expect(200);
    }
    let hosts = json!([{"name": "a", "processors": 2, "resources": {"memory": "1Gi"}}]);
    old.create(json!({"id": "hosts", "hosts": hosts, "clock": "manual", "host_timeout": "1h"}));
    let job = json!({"processors": 1, "duration": 9, "command": {"args": ["true"]}});
    old.post("hosts/jobs", job).expect(201);
    old.put("hosts/leases/0123456789abcdef", json!({"host": "a", "process": "p"})).expect(200);
    old.delete("o3d").expect(204);
    let copy = || source.run(&["copy", &target.location]);
    assert!(stderr(&copy()).contains("another Packline server"));
    let contents = old.contents();
    old.stop();

    let copied = copy();
    assert!(copied.status.success(), "{copied:?}");
    assert!(stderr(&copy()).contains("has held sessions"));
    target.assert_sound();
    let new = Server::start_on(&target, &[]);
    assert!(new.contents() == contents);
    assert_eq!(new.post("line/items", json!({"size": [1]})).expect(201)["index"], 12_008);
    assert_eq!(new.create(json!({"container": [1]}))["incarnation"], 12);
    assert_eq!(new.get("hosts/jobs/0/command").expect(200)["args"], json!(["true"]));
    assert_eq!(new.get("hosts/hosts").expect(200)["data"][0]["launcher"], "p");
    assert!(stderr(&target.run(&["backup", "copy.db"])).contains("pg_dump"));
}

/// PostgreSQL ends a replica's transaction after it is idle for 2 s. It must not end the
/// transaction of a copy.
#[test]
#[ignore = "needs PostgreSQL"]
fn a_copy_outlasts_a_source_that_is_slow_to_answer() {
    let (source, target) = (Database::postgres(), Database::postgres());
    Server::start_on(&source, &[]).create(json!({"id": "s", "container": [10]}));
    let delay_the_next_reader = "DO $$ BEGIN
        LOCK TABLE placements;
        FOR tries IN 1..600 LOOP
            EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE relation = 'placements'::regclass AND NOT granted);
            PERFORM pg_sleep(0.1);
        END LOOP;
        PERFORM pg_sleep(2.5);
    END $$";
    let locks = "SELECT count(*) FROM pg_locks JOIN pg_database ON database = oid \
        WHERE datname = current_database() AND relation = 'placements'::regclass \
        AND mode = 'AccessExclusiveLock'";
    std::thread::scope(|scope| {
        scope.spawn(|| source.execute(delay_the_next_reader));
        eventually("the table is locked", || source.number(locks) > 0);
        let copied = source.run(&["copy", &target.location]);
        assert!(copied.status.success(), "{copied:?}");
    });
    assert_eq!(target.number("SELECT count(*) FROM sessions"), 1);
}
