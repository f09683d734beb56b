//! Databases that releases wrote, which every later version must open whole.
//!
//! A release with a new schema adds its own, and none is ever changed:
//! `PACKLINE_NEW_FIXTURE=schema-2 cargo test --test faults fixture`

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::common::{Database, Server};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

#[test]
fn every_fixture_opens_shows_what_it_showed_and_goes_on() {
    if let Some(name) = std::env::var_os("PACKLINE_NEW_FIXTURE") {
        make(&folder().join(name));
    }
    let files = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let fixtures: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|e| e == "sqlite")).collect();
    assert!(!fixtures.is_empty());
    for fixture in fixtures {
        let database = Database::sqlite();
        fs::copy(&fixture, database.path()).unwrap();
        let server = Server::start_on(&database, &[]);
        let shown = fs::read_to_string(fixture.with_extension("json")).unwrap();
        assert_still_shows(&server.contents(), &serde_json::from_str(&shown).unwrap());
        fill(&server, "later");
        database.assert_sound();
    }
}

/// A later version may add fields, but not change or drop one.
fn assert_still_shows(now: &Value, then: &Value) {
    match (now, then) {
        (_, Value::Object(fields)) => {
            fields.iter().for_each(|(name, then)| assert_still_shows(&now[name], then));
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            now.iter().zip(then).for_each(|(now, then)| assert_still_shows(now, then));
        }
        _ => assert_eq!(now, then),
    }
}

fn make(name: &Path) {
    let server = Server::start_on(&Database::sqlite(), &[]);
    for settings in [
        json!({"id": "line", "container": [10]}),
        json!({"id": "harmonic", "container": [10], "algorithm": "harmonic", "classes": 5}),
        json!({"id": "sheet", "container": [12.5, 10], "resolution": 0.1, "gap": 0.2}),
        json!({"id": "o2d", "container": [20, 20], "algorithm": "o2d", "m": 2}),
        json!({"id": "o3d", "container": [9, 9, 9], "algorithm": "o3d"}),
        json!({"id": "pallet", "container": [12, 8, 9], "rotate": "any", "support": 0.75,
               "max_weight": 20, "max_bins": 50}),
        json!({"id": "strip", "kind": "strip", "container": [8, 8]}),
        json!({"id": "otp", "kind": "strip", "container": [8, 8], "algorithm": "otp", "p": 0.7, "max_height": 9}),
        json!({"id": "sim", "kind": "mesh", "container": [6, 6], "clock": "manual", "movable": true}),
        json!({"id": "pod", "kind": "mesh", "container": [6, 6]}),
    ] {
        server.create(settings);
    }
    fill(&server, "first");
    server.post("sim/clock", json!({"now": 1})).expect(200);
    server.post("sim/jobs/0/finish", "").expect(200);
    server.post("sim/jobs/7/cancel", "").expect(200);
    let outage = json!({"position": [0, 0], "size": [2, 6], "end": 90, "force": true});
    server.post("sim/outages", outage).expect(201);
    server.post("harmonic/close", "").expect(200);
    fs::write(name.with_extension("json"), server.contents().to_string()).unwrap();
    assert!(
        server
            .database
            .run(&["backup", name.with_extension("sqlite").to_str().unwrap()])
            .status
            .success()
    );
}

fn fill(server: &Server, prefix: &str) {
    let mut random = fastrand::Rng::with_seed(7);
    for session in server.list("/v1/sessions?state=open") {
        let sides = session["container"].as_array().unwrap().len()
            + usize::from(session["kind"] == "strip");
        for n in 0..8 {
            let size: Vec<u8> = (0..sides).map(|_| random.u8(1..=6)).collect();
            let mut entry = json!({"id": format!("{prefix}-{n}"), "size": size});
            let list = if session["kind"] == "mesh" { "jobs" } else { "items" };
            entry[if list == "jobs" { "duration" } else { "weight" }] = 4.5.into();
            if session["clock"] == "wall" {
                // So far off that the stored jobs still wait whenever this test runs.
                entry["not_before"] = 9e9.into();
            }
            server.post(&format!("{}/{list}", session["id"].as_str().unwrap()), entry).expect(201);
        }
    }
}
