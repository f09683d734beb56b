//! Kills of a server that is deleting old history.

use std::time::Duration;

use serde_json::json;

use crate::common::{Database, Server, eventually};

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

#[test]
fn a_kill_during_a_prune_leaves_each_job_whole_or_gone() {
    let mut server = Server::start_on(&Database::sqlite(), &[]);
    server.create(json!({"id": "pod", "kind": "mesh", "container": [9], "clock": "manual"}));
    server.post("pod/jobs", json!({"processors": 1, "duration": "1d"})).expect(201);
    (0..ROUNDS).for_each(|round| add_history(&server, round));
    let (stats, database) =
        (server.get("pod").expect(200)["stats"].take(), server.database.clone());
    let jobs_left = || database.number("SELECT count(*) FROM jobs");

    let (mut random, mut kills_midway) = (fastrand::Rng::with_seed(1), 0);
    while jobs_left() > 1 && kills_midway < 5 {
        let (client, before) = (server.clone(), jobs_left());
        let prune =
            std::thread::spawn(move || client.send("POST", "pod/prune", br#"{"before": "+1s"}"#));
        eventually("a step is stored", || jobs_left() < before);
        std::thread::sleep(Duration::from_millis(random.u64(..20)));
        server.restart();
        kills_midway += u32::from(prune.join().unwrap().is_err());
        database.assert_sound();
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
