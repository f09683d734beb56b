//! `verify` accepts every history with borrowing that the API can make, and finds each kind of damage.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{MeshServer, job_of, lend_to_ana, merged, shared_host};
use crate::mesh::hosts::{self, cluster};
use crate::mesh::verify::{assert_damage_is_found, assert_restarts_change_nothing, random_call};

type Call = (&'static str, String, Value);

/// Adds the fields of sharing to a random request. Now and then it checks the database, since loans
/// leave fewer traces once they are over.
fn with_sharing((method, path, body): Call, random: &mut Rng, pod: &MeshServer, jobs: u64) -> Call {
    if random.u8(..12) == 0 {
        pod.server.database.assert_sound();
    }
    let owner = ["ana", "ben", "cleo"][random.usize(..3)];
    let more = match &*path {
        "pod/jobs" => {
            let array =
                json!({"count": random.u8(1..5), "max_running": random.bool().then_some(2)});
            let mut more = json!({"id": format!("j{jobs}"), "owner": owner, "preemptible": random.u8(..3) > 0,
                                  "overrun": random.u8(..4) == 0, "array": (random.u8(..6) == 0).then_some(array)});
            if jobs > 0 && random.u8(..8) == 0 {
                more["after_any"] = json!([format!("j{}", jobs - 1)]);
            }
            more
        }
        "pod/outages" if random.bool() => json!({"owners": [owner]}),
        "pod" => {
            json!({"eviction_notice": random.u8(1..6), "set_shares": {owner: random.u8(2..5)}})
        }
        _ => json!({}),
    };
    (method, path, merged(body, more))
}

#[test]
fn a_random_history_on_a_mesh_gets_the_same_answers_with_and_without_restarts() {
    let settings = json!({"container": [4, 3, 2], "algorithm": "flexible", "shares": {"*": 8}, "eviction_notice": 3});
    assert_restarts_change_nothing(
        || MeshServer::new(settings.clone()),
        1,
        |random, pod, jobs| with_sharing(random_call(random, jobs), random, pod, jobs),
    );
}

#[test]
fn a_random_history_on_hosts_gets_the_same_answers_with_and_without_restarts() {
    let settings = json!({"algorithm": "flexible", "shares": {"*": 3}, "eviction_notice": 3});
    assert_restarts_change_nothing(
        || cluster(settings.clone()),
        1,
        |random, pod, jobs| {
            with_sharing(hosts::verify::random_call(random, pod, jobs), random, pod, jobs)
        },
    );
}

#[test]
fn each_kind_of_damage_to_a_live_loan_is_found() {
    let mut pod = shared_host();
    lend_to_ana(&pod);
    assert_damage_is_found(
        &mut pod,
        &[
            ("jobs SET more_areas = '[[\"a\",0,[[2,6]]]]' WHERE job = 0", "job 1 overlaps job 0"),
            ("jobs SET max_processors_per_owner = 4", "over max_processors_per_owner"),
            ("jobs SET preemptible = false", "job 1"),
            ("jobs SET start_ms = 5 WHERE job = 1", "jobs.borrowing"),
            (
                "jobs SET promised_start_ms = 5, first_start_ms = 5 WHERE job = 1",
                "job 1 starts after its promise",
            ),
        ],
    );
}

#[test]
fn each_kind_of_damage_to_shares_notices_and_arrays_is_found() {
    let mut pod = shared_host();
    lend_to_ana(&pod);
    pod.submit(job_of("ben", 5000, json!({})));
    pod.set_clock(6000);
    pod.submit(job_of(
        "cleo",
        10,
        json!({"processors": 2, "array": {"count": 2, "max_running": 2}}),
    ));
    pod.post("pod/outages", json!({"host": "a", "end": 7000, "owners": ["cleo"]})).expect(201);
    assert_damage_is_found(
        &mut pod,
        &[
            ("jobs SET share = 3 WHERE job > 2", "takes its owner over its share"),
            ("events SET kind = 'job.moved' WHERE kind = 'job.evicting'", "without its notice"),
            ("meshes SET eviction_notice_ms = 31000", "without its notice"),
            ("jobs SET preemptible = false", "job 1 was evicted, though it may not borrow"),
            ("spans SET job = 2", "job 2 has borrowed without asking"),
            ("outages SET owners = '[\"ben\"]'", "job 3 overlaps outage 0"),
            (
                "jobs SET array_facts = replace(array_facts, 'max_running\":2', 'max_running\":1')",
                "over max_running",
            ),
            (
                "jobs SET array_facts = replace(array_facts, '\"failed\":0', '\"failed\":1')",
                "array 3 miscounts",
            ),
            ("jobs SET priority = 1 WHERE job = 4", "array 3 has tasks that differ"),
        ],
    );
}
