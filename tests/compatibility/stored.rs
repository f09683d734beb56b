//! Databases that releases wrote, which every later version must open whole.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Client, Database, Server, leave_recent_placements};
use crate::{
    derived, elements, fields, fixtures, new_fixture, read_json, releases, sample, second_sample,
    third_sample,
};

/// The server needs a write token, or the fixture's named tokens would have no effect.
const ROOT: &str = "PACKLINE_WRITE_TOKENS=root";

#[test]
fn every_sqlite_fixture_opens_unchanged_and_takes_new_writes() {
    if let Some(file) = new_fixture("on-sqlite.sqlite") {
        let server = record(&Database::sqlite(), &file);
        assert!(server.database.run(&["backup", file.to_str().unwrap()]).status.success());
    }
    let sessions = read_json(&fixtures().join("schema-1.json"));
    check(&copy_of(&fixtures().join("schema-1.sqlite")), &json!({"sessions": sessions}));
    for release in releases() {
        check(
            &copy_of(&release.join("on-sqlite.sqlite")),
            &read_json(&release.join("on-sqlite.json")),
        );
    }
}

/// Without such rows, a later migration could forget that table and still pass the test above.
#[test]
fn the_fixture_of_schema_2_has_placements_that_are_not_yet_sorted() {
    let database = copy_of(&fixtures().join("0.2.0/on-sqlite.sqlite"));
    assert!(database.number("SELECT count(*) FROM recent_placements") > 0);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_postgresql_fixture_opens_unchanged_and_takes_new_writes() {
    if let Some(file) = new_fixture("on-postgres.sql") {
        let mut server = record(&Database::postgres(), &file);
        server.stop();
        fs::write(file, dump(&server.database)).unwrap();
    }
    for release in releases() {
        let database = Database::postgres();
        database.execute(&fs::read_to_string(release.join("on-postgres.sql")).unwrap());
        check(&database, &read_json(&release.join("on-postgres.json")));
    }
}

#[test]
fn the_third_sample_opens_unchanged_on_sqlite_and_its_work_continues() {
    if let Some(file) = new_fixture("third-on-sqlite.sqlite") {
        let server = record_third_sample(&Database::sqlite(), &file);
        assert!(server.database.run(&["backup", file.to_str().unwrap()]).status.success());
    }
    for file in third_samples("third-on-sqlite.sqlite") {
        check_third_sample(&copy_of(&file), &read_json(&file.with_extension("json")));
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_third_sample_opens_unchanged_on_postgresql_and_its_work_continues() {
    if let Some(file) = new_fixture("third-on-postgres.sql") {
        let mut server = record_third_sample(&Database::postgres(), &file);
        server.stop();
        fs::write(file, dump(&server.database)).unwrap();
    }
    for file in third_samples("third-on-postgres.sql") {
        let database = Database::postgres();
        database.execute(&fs::read_to_string(&file).unwrap());
        check_third_sample(&database, &read_json(&file.with_extension("json")));
    }
}

/// Returns this file of each release since 0.3.0.
fn third_samples(name: &str) -> Vec<PathBuf> {
    let has_sample = |release: &PathBuf| !release.ends_with("0.1.0") && !release.ends_with("0.2.0");
    let files = Vec::from_iter(releases().into_iter().filter(has_sample).map(|it| it.join(name)));
    assert!(!files.is_empty());
    files
}

fn record_third_sample(database: &Database, file: &Path) -> Server {
    let server = Server::start_on(database, &[]);
    let sent = third_sample::create(&server);
    let shown = json!({"shown": third_sample::shown(&server), "sent": sent});
    fs::write(file.with_extension("json"), format!("{shown}\n")).unwrap();
    server
}

fn check_third_sample(database: &Database, then: &Value) {
    let mut server = Server::start_on(database, &[]);
    // Without rows in a table, a later migration could forget that table and still pass.
    let new_tables = "retry_keys pruned moves items bins closed_totals history_points host_lists \
        commands leases share_lists spans usage_hours recent_use";
    for table in new_tables.split(' ') {
        assert!(database.number(format!("SELECT count(*) FROM {table}").leak()) > 0, "{table}");
    }
    for _ in 0..2 {
        assert_still_shows(&third_sample::shown(&server).into(), &then["shown"], "");
        database.assert_sound();
        server.restart();
    }
    assert_retries_get_their_first_answers(&server, &then["sent"]);
    third_sample::assert_work_continues(&server);
    database.assert_sound();
}

fn assert_retries_get_their_first_answers(server: &Client, all_sent: &Value) {
    for sent in elements(all_sent) {
        let path = sent["path"].as_str().unwrap();
        assert_still_shows(&server.post(path, &sent["request"]).expect(200), &sent["answer"], path);
    }
}

fn copy_of(file: &Path) -> Database {
    let database = Database::sqlite();
    fs::copy(file, database.path()).unwrap();
    database
}

/// Fills the database, and writes what the API shows of it beside `file`.
fn record(database: &Database, file: &Path) -> Server {
    let server = Server::start_on(database, &[ROOT]);
    let admin = server.with_token("root");
    let sent = [sample::create(&admin), second_sample::create(&admin)].concat();
    let secret = second_sample::use_a_token(&admin);
    let access = server.with_token(&secret).get("/v1/access").expect(200);
    if database.is_sqlite() {
        leave_recent_placements(&admin, database);
    }
    let mut sessions = admin.contents();
    for session in sessions.as_array_mut().unwrap() {
        // A restore changes the incarnation, and the passing time changes the utilization of a mesh
        // on the wall clock.
        session.as_object_mut().unwrap().remove("incarnation");
        if session["clock"] == "wall" {
            session["stats"].as_object_mut().unwrap().remove("utilization");
        }
    }
    let shown = json!({"sessions": sessions, "sent": sent, "tokens": {secret: access}});
    fs::write(file.with_extension("json"), format!("{shown}\n")).unwrap();
    server
}

/// Plain SQL, without the settings and `psql` commands that tie a dump to one version.
fn dump(database: &Database) -> String {
    let mut pg_dump = Command::new("pg_dump");
    pg_dump.args(["--no-owner", "--no-privileges", "--rows-per-insert=1000", &database.location]);
    let output = pg_dump.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let is_kept = |line: &&str| {
        let noise = ["--", "SET ", "\\", "SELECT pg_catalog.set_config"];
        !line.is_empty() && !noise.iter().any(|start| line.starts_with(start))
    };
    let text = String::from_utf8(output.stdout).unwrap();
    text.lines().filter(is_kept).flat_map(|line| [line, "\n"]).collect()
}

fn check(database: &Database, then: &Value) {
    let mut server = Server::start_on(database, &[ROOT]);
    // The first start migrates the database, and the second finds it already migrated.
    for _ in 0..2 {
        let now = server.with_token("root").contents();
        assert_eq!(elements(&now).len(), elements(&then["sessions"]).len());
        for (now, then) in elements(&now).iter().zip(elements(&then["sessions"])) {
            if !has_a_job_expired_since(then) {
                assert_still_shows(now, then, then["id"].as_str().unwrap());
            }
        }
        database.assert_sound();
        server.restart();
    }
    for (secret, access) in fields(&then["tokens"]) {
        assert_still_shows(
            &server.with_token(secret).get("/v1/access").expect(200),
            access,
            "access",
        );
    }
    let server = server.with_token("root");
    if elements(&then["sessions"]).iter().any(|session| session["id"] == "ends") {
        derived::assert_migrated_outcomes(&server);
    }
    assert_retries_get_their_first_answers(&server, &then["sent"]);

    for mesh in elements(&then["sessions"]).iter().filter(|it| it["kind"] == "mesh") {
        assert_first_promises_are_known(&server, mesh["id"].as_str().unwrap());
    }

    sample::fill(&server, "later");
    let newest =
        elements(&then["sessions"]).iter().filter_map(|it| it["incarnation"].as_u64()).max();
    assert!(server.create(json!({"container": [1]}))["incarnation"].as_u64() > newest);
    for mesh in elements(&then["sessions"]).iter().filter(|it| it["clock"] == "manual") {
        assert_live_jobs_keep_their_bookings(&server, mesh);
    }
    database.assert_sound();
    assert_history_can_be_pruned(&server, database, &then["sessions"]);
}

/// The migration must say of each stored event what it is about, or no prune would delete it.
fn assert_history_can_be_pruned(server: &Client, database: &Database, sessions: &Value) {
    for session in elements(sessions) {
        let path = format!("{}/prune", session["id"].as_str().unwrap());
        server.post(&path, json!({"before": "+1s"})).expect(200);
    }
    let left_over = "SELECT count(*) FROM events JOIN pruned USING (session) \
        WHERE kind <> 'session.closed' \
        AND NOT EXISTS (SELECT 1 FROM jobs WHERE session = events.session AND job = events.job) \
        AND NOT EXISTS (SELECT 1 FROM outages WHERE session = events.session AND outage = events.outage)";
    assert_eq!(database.number(left_over), 0);
    assert!(database.number("SELECT max(events) FROM pruned") > 0);
    database.assert_sound();
}

/// Whether the wall clock has by now passed the end of a job that was running.
fn has_a_job_expired_since(session: &Value) -> bool {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    let has_ended = |job: &Value| job["state"] == "running" && job["end"].as_f64() < Some(now);
    session["clock"] == "wall" && elements(&session["jobs"]).iter().any(has_ended)
}

/// Checks that each job and all its events show the promised start of its first event.
fn assert_first_promises_are_known(server: &Client, id: &str) {
    for job in server.list(&format!("{id}/jobs")) {
        let history = server.list(&format!("{id}/jobs/{}/events", job["index"]));
        let versions: Vec<_> = history.iter().map(|entry| &entry["event"]["job"]).collect();
        for version in versions.iter().chain([&&job]) {
            assert_eq!(version["first_promised_start"], versions[0]["promised_start"], "{version}");
        }
    }
}

fn assert_live_jobs_keep_their_bookings(server: &Client, mesh: &Value) {
    let id = mesh["id"].as_str().unwrap();
    server.post(&format!("{id}/clock"), json!({"now": 1e6})).expect(200);
    for (then, now) in elements(&mesh["jobs"]).iter().zip(server.list(&format!("{id}/jobs"))) {
        let state = match then["state"].as_str().unwrap() {
            "running" if then["id"] == "cut-short-and-running" => "failed",
            "running" | "waiting" => "finished",
            over => over,
        };
        assert_eq!(now["state"], state, "{now}");
        if then["movable"] == false {
            let booking = |job: &Value| json!([job["start"], job["end"], job["position"]]);
            assert_eq!(booking(&now), booking(then), "{now}");
        } else if state == "finished" {
            assert!(now["start"].as_f64() <= then["promised_start"].as_f64(), "{now}");
        }
    }
}

/// A later version may add fields, but not change or drop one.
fn assert_still_shows(now: &Value, then: &Value, path: &str) {
    match (now, then) {
        (_, Value::Object(fields)) => {
            for (name, then) in fields {
                let now = now.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone"));
                assert_still_shows(now, then, &format!("{path}.{name}"));
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            for (index, (now, then)) in now.iter().zip(then).enumerate() {
                assert_still_shows(now, then, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(now, then, "{path}"),
    }
}
