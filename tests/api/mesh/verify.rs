//! `verify` accepts every history that the API can make, and finds each kind of damage.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{MeshServer, merged, small_job, whole_mesh_job};
use crate::common::stderr;

fn random_job(random: &mut Rng, jobs: u64) -> Value {
    let mut earlier = || {
        Vec::from_iter(
            (jobs > 0 && random.u8(..5) == 0).then(|| jobs - 1 - random.u64(..jobs.min(6))),
        )
    };
    let (after, after_any) = (earlier(), earlier());
    let room = match random.u8(..3) {
        0 => {
            json!({"size": [random.u8(1..=4), random.u8(1..=3), random.u8(1..=2)], "rotate": true})
        }
        kind => json!({"processors": random.u8(1..=20), "scattered": kind == 1}),
    };
    let owner = ["ana", "ben"][random.usize(..2)];
    merged(
        room,
        json!({"duration": random.u8(1..40), "owner": owner, "after": after, "after_any": after_any,
               "priority": random.i8(-1..=1), "movable": random.u8(..4) > 0, "force": random.u8(..15) == 0}),
    )
}

pub(super) fn random_call(random: &mut Rng, jobs: u64) -> (&'static str, String, Value) {
    let job = format!("pod/jobs/{}", jobs.saturating_sub(1 + random.u64(..12)));
    match random.u8(..20) {
        0..8 => ("POST", "pod/jobs".into(), random_job(random, jobs)),
        8..11 => ("POST", "pod/clock".into(), json!({"now": format!("+{}s", random.u8(1..20))})),
        11..15 => (
            "POST",
            format!("{job}/{}", ["finish", "finish", "fail", "cancel"][random.usize(..4)]),
            json!({}),
        ),
        15 => ("POST", format!("{job}/extend"), json!({"duration": random.u8(20..60)})),
        16 => {
            let (mode, end) =
                (["drain", "force"][random.usize(..2)], random.bool().then_some("+30s"));
            let position = [random.u8(..4), random.u8(..3), 0];
            (
                "POST",
                "pod/outages".into(),
                json!({"position": position, "size": [2, 1, 1], "end": end, mode: true}),
            )
        }
        17..19 => ("DELETE", format!("pod/outages/{}", random.u8(..12)), json!({})),
        _ => (
            "PATCH",
            "pod".into(),
            json!({"limits": {"max_processors_per_owner": random.u8(16..30)}}),
        ),
    }
}

#[test]
fn a_random_history_gets_the_same_answers_with_and_without_restarts() {
    for (seed, algorithm) in [(1, "backfill"), (2, "flexible")] {
        let slack = if algorithm == "flexible" { 15 } else { 0 };
        let settings = json!({"container": [4, 3, 2], "wrap": [true, false, true], "algorithm": algorithm, "slack": slack});
        let start = || MeshServer::new(settings.clone());
        assert_restarts_change_nothing(start, seed, |random, _, jobs| random_call(random, jobs));
    }
}

/// Sends the same random requests to two servers, one of which is restarted again and again.
/// `random_call` is given the other server, and the number of jobs so far.
pub(super) fn assert_restarts_change_nothing(
    start: impl Fn() -> MeshServer,
    seed: u64,
    random_call: impl Fn(&mut Rng, &MeshServer, u64) -> (&'static str, String, Value),
) {
    let (steady, mut restarted) = (start(), start());
    let (random, mut jobs) = (&mut Rng::with_seed(seed), 0);
    for step in 0..240 {
        if step % 40 == 39 {
            restarted.restart();
        }
        let (method, path, body) = random_call(random, &steady, jobs);
        let [reply, other] = [&steady, &restarted]
            .map(|pod| pod.send(method, &path, body.to_string().as_bytes()).unwrap());
        assert!(
            reply.status < 500 && reply.status == other.status,
            "{path} {body}: {}",
            reply.text
        );
        jobs += u64::from(path == "pod/jobs" && reply.status == 201);
    }
    assert!(jobs > 40);
    assert_eq!(steady.history(), restarted.history());
}

#[test]
fn each_kind_of_damage_is_found() {
    let mut pod = MeshServer::new(
        json!({"wrap": true, "limits": {"max_processors_per_owner": 16, "max_duration": 100}}),
    );
    pod.submit(json!({"size": [1, 1], "duration": 10}));
    pod.submit(json!({"size": [2, 1], "duration": 10}));
    pod.submit(small_job(10, json!({"after": [0]})));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.post("pod/outages", json!({"position": [3, 3], "size": [1, 1], "drain": true, "end": 50}))
        .expect(201);
    pod.set_clock(100);
    assert_damage_is_found(
        &mut pod,
        &[
            ("jobs SET x = 3 * job, y = 0 WHERE job < 2", "job 1 overlaps job 0"),
            ("jobs SET x = 3, y = 3 WHERE job = 2", "job 2 overlaps outage 0"),
            (
                "jobs SET start_ms = 9000, x = 2, y = 2 WHERE job = 2",
                "job 2 starts before job 0 is over",
            ),
            ("jobs SET state = 'failed' WHERE job = 0", "job 2 runs though job 0 did not finish"),
            ("jobs SET promised_start_ms = 9000 WHERE job = 2", "job 2 starts after its promise"),
            (
                "jobs SET max_processors_per_owner = 2 WHERE job < 2",
                "over max_processors_per_owner",
            ),
            ("jobs SET max_duration_ms = 1 WHERE job = 1", "job 1 is over its max_duration"),
            ("jobs SET size_x = 1 WHERE job = 1", "job 1 does not have the processors"),
            ("jobs SET outcome = NULL WHERE job = 1", "job 1 has an outcome that does not fit"),
            (
                "events SET data = replace(data, 'broken\":true', 'broken\":false')",
                "job 3 has lost what it was promised",
            ),
            ("outages SET mode = 'plain'", "nothing was forced or drained"),
        ],
    );
}

/// Stops the server. Then it makes each `UPDATE` in turn, of which `verify` must say these words.
pub(super) fn assert_damage_is_found(pod: &mut MeshServer, cases: &[(&str, &str)]) {
    pod.server.stop();
    let database = &pod.server.database;
    for (damage, words) in cases {
        let table = damage.split(' ').next().unwrap();
        database.execute(&format!("CREATE TABLE sound AS SELECT * FROM {table}; UPDATE {damage}"));
        let output = database.run(&["verify"]);
        let said = stderr(&output) + &String::from_utf8_lossy(&output.stdout);
        assert!(!output.status.success() && said.contains(words), "{damage}: {said}");
        database.execute(&format!(
            "DELETE FROM {table}; INSERT INTO {table} SELECT * FROM sound; DROP TABLE sound"
        ));
    }
}
