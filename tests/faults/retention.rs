//! Kills of a server that is deleting old history.

use std::time::Duration;

use serde_json::json;

use crate::common::{Database, Server, eventually};

const JOBS: &str = "SELECT count(*) FROM jobs";
const ROUNDS: u64 = 12;
const JOBS_PER_ROUND: usize = 600;

/// Runs jobs to their end. The first ones end early, which moves the others.
fn add_history(server: &Server, round: u64) {
    let job = json!({"processors": 1, "duration": 2, "movable": true, "owner": "ana"});
    server.post("pod/jobs/batch", json!({"jobs": vec![job; JOBS_PER_ROUND]})).expect(200);
    let first = 1 + round * JOBS_PER_ROUND as u64;
    server.post(&format!("pod/jobs/{first}/finish"), "{}").expect(200);
    server.post("pod/clock", json!({"now": 1000 * (round + 1)})).expect(200);
}

/// Kills the server soon after it has stored a step of a prune, and returns whether the prune was
/// still under way. `rows` is a query for a count that each step lowers.
fn kill_during_a_prune(server: &mut Server, id: &str, rows: &'static str, delay: Duration) -> bool {
    let (client, path, before) =
        (server.clone(), format!("{id}/prune"), server.database.number(rows));
    let prune = std::thread::spawn(move || client.send("POST", &path, br#"{"before": "+1s"}"#));
    eventually("a step is stored", || server.database.number(rows) < before);
    std::thread::sleep(delay);
    server.restart();
    server.database.assert_sound();
    prune.join().unwrap().is_err()
}

#[test]
fn a_kill_during_a_prune_leaves_a_packing_sound() {
    const ROWS: &str =
        "SELECT (SELECT count(left_at_ms) FROM items) + (SELECT count(closed_event) FROM bins)";
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.create(json!({"id": "s", "container": [10], "max_open_bins": 2}));
    server.post("s/items/batch", json!({"items": vec![json!({"size": [3]}); 4000]})).expect(200);
    server
        .post("s/items/remove", json!({"items": Vec::from_iter((0..4000).step_by(7))}))
        .expect(200);
    let stats = server.get("s").expect(200)["stats"].take();

    let (mut random, mut kills_midway) = (fastrand::Rng::with_seed(1), 0);
    while server.database.number(ROWS) > 0 {
        let delay = Duration::from_millis(random.u64(..50));
        kills_midway += u32::from(kill_during_a_prune(&mut server, "s", ROWS, delay));
        assert_eq!(server.get("s").expect(200)["stats"], stats);
    }
    assert!(kills_midway > 0);
    assert_eq!(
        server.database.number("SELECT count(*) FROM events"),
        server.list("s/items").len() as i64
    );
    assert_eq!(server.post("s/items", json!({"size": [3]})).expect(201)["index"], 4000);
}

#[test]
fn a_kill_during_a_prune_leaves_each_job_whole_or_gone() {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.create(json!({"id": "pod", "kind": "mesh", "container": [9], "clock": "manual"}));
    server.post("pod/jobs", json!({"processors": 1, "duration": "1d"})).expect(201);
    (0..ROUNDS).for_each(|round| add_history(&server, round));
    let (stats, database) =
        (server.get("pod").expect(200)["stats"].take(), server.database.clone());
    let jobs_left = || database.number(JOBS);

    let (mut random, mut kills_midway) = (fastrand::Rng::with_seed(1), 0);
    while jobs_left() > 1 && kills_midway < 5 {
        let delay = Duration::from_millis(random.u64(..20));
        kills_midway += u32::from(kill_during_a_prune(&mut server, "pod", JOBS, delay));
        let oldest = &server.get("pod/jobs?state=finished&limit=1").expect(200)["data"][0];
        if let Some(index) = oldest["index"].as_u64() {
            let history = server.list(&format!("pod/jobs/{index}/events"));
            assert_eq!(history[0]["event"]["type"], "job.submitted");
            assert_eq!(history.last().unwrap()["event"]["job"], *oldest);
        }
    }
    assert!(kills_midway > 0);

    // The background takes over, and is killed too.
    server.patch("pod", json!({"keep_for": 60})).expect(200);
    while jobs_left() > 1 {
        let before = jobs_left();
        eventually("a step is stored", || jobs_left() < before);
        std::thread::sleep(Duration::from_millis(random.u64(..200)));
        server.restart();
    }
    server.post("pod/prune", json!({"before": "+1s"})).expect(200);
    assert_eq!(database.number("SELECT count(*) FROM moves"), 0);
    assert_eq!(server.get("pod").expect(200)["stats"], stats);

    let backup = Database::sqlite();
    assert!(database.run(&["backup", &backup.location]).status.success());
    backup.assert_sound();
    let restored = Server::start_on(&backup, &[]);
    restored.get("pod/jobs/1").refused(410, "gone", "job 1");
    assert_eq!(restored.get("pod/jobs/0").expect(200)["state"], "running");
}
