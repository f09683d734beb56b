//! `verify` accepts every history on hosts that the API can make, and finds each kind of damage.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{MeshServer, claim, cluster, host, job, key, merged};
use crate::mesh::verify::{assert_damage_is_found, assert_restarts_change_nothing};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

fn random_job(random: &mut Rng, jobs: u64) -> Value {
    let after = Vec::from_iter((jobs > 0 && random.u8(..5) == 0).then(|| jobs - 1));
    let more = json!({"resources": {"memory": format!("{}Gi", random.u8(..9))}, "after": after,
                      "requeue": random.u8(..3), "movable": random.u8(..4) > 0, "command": {"args": ["true"]}});
    let room = match random.u8(..6) {
        0 => json!({"processors": 2 * random.u8(1..=3), "parts": 2}),
        1 => json!({"processors": random.u8(5..=7)}),
        2 => json!({"only_hosts": [NAMES[random.usize(..4)]], "deadline": "+90s"}),
        _ => json!({}),
    };
    merged(job(random.u32(1..=3), random.u64(1..40), more), room)
}

pub fn random_call(random: &mut Rng, pod: &MeshServer, jobs: u64) -> (&'static str, String, Value) {
    let name = NAMES[random.usize(..4)];
    let running = random.choice(pod.list("pod/jobs?state=running"));
    let running = running.unwrap_or(json!({"index": 0, "attempt": 1, "start": 0}));
    let of_job = |action| format!("pod/jobs/{}/{action}", running["index"]);
    let part = json!({"attempt": running["attempt"], "part": random.u8(..3) / 2});
    match random.u8(..24) {
        0..8 => ("POST", "pod/jobs".into(), random_job(random, jobs)),
        8..11 => ("POST", "pod/clock".into(), json!({"now": format!("+{}s", random.u8(1..20))})),
        11..14 => {
            let claim = json!({"start": running["start"], "key": key(name), "process": name});
            ("POST", of_job("claims"), merged(part, claim))
        }
        14..16 => ("POST", of_job("finish"), part),
        16..18 => ("POST", of_job("fail"), merged(part, json!({"lost": random.u8(..4) > 0}))),
        18 => {
            let (mode, end) =
                (["drain", "force"][random.usize(..2)], random.bool().then_some("+30s"));
            ("POST", "pod/outages".into(), json!({"host": name, "end": end, mode: true}))
        }
        19 => ("DELETE", format!("pod/outages/{}", random.u8(..8)), json!({})),
        20 => ("PATCH", "pod".into(), json!({"drop_hosts": [name]})),
        _ => {
            let resized = host(name, random.u32(2..=4), ["8Gi", "16Gi"][random.usize(..2)]);
            ("PATCH", "pod".into(), json!({"add_hosts": [resized]}))
        }
    }
}

#[test]
fn a_random_history_gets_the_same_answers_with_and_without_restarts() {
    for (seed, algorithm, slack) in [(1, "backfill", 0), (2, "flexible", 15)] {
        let start = || cluster(json!({"algorithm": algorithm, "slack": slack}));
        assert_restarts_change_nothing(start, seed, random_call);
    }
}

#[test]
fn each_kind_of_damage_is_found() {
    let mut pod = cluster(json!({}));
    let on_a =
        json!({"only_hosts": ["a"], "resources": {"memory": "8Gi"}, "command": {"args": ["true"]}});
    claim(&pod, &pod.submit(job(1, 10, on_a.clone())), 0, "a", json!({})).expect(200);
    pod.submit(job(1, 10, on_a));
    pod.submit(job(4, 10, json!({"parts": 2, "only_hosts": ["b"]})));
    pod.post("pod/outages", json!({"host": "c"})).expect(201);
    pod.set_clock(100);
    let parts =
        |parts: &str, job: u64| format!("jobs SET more_areas = '[{parts}]' WHERE job = {job}");
    assert_damage_is_found(
        &mut pod,
        &[
            (&parts(r#"["a",0,[[0,1]]]"#, 1), "job 1 overlaps job 0"),
            (&parts(r#"["a",0,[[4,5]]]"#, 1), "that host \"a\" does not have"),
            (&parts(r#"["c",2,[[0,1]]]"#, 1), "has too little \"memory\""),
            (&parts(r#"["b",1,[[0,1]]],["b",1,[[1,4]]]"#, 2), "job 2 does not have the processors"),
            ("jobs SET only_hosts = '[\"b\"]' WHERE job = 0", "outside its only_hosts"),
            (
                "host_lists SET hosts = replace(hosts, '17179869184000', '17179869183999')",
                "host \"a\" has too little",
            ),
            ("outages SET host = 'b'", "job 2 overlaps outage 0"),
            ("jobs SET attempt = 2 WHERE job = 1", "more attempts than its requeue allows"),
            (
                "jobs SET launch = replace(launch, '[[0,', '[[1,')",
                "a claim on a part that it does not have",
            ),
            ("commands SET session = 9 WHERE job = 1", "it has 1 commands for 2 jobs"),
        ],
    );
}
