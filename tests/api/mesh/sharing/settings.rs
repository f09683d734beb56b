//! The settings of sharing, and their refusals.

use serde_json::{Map, Value, json};

use super::{MeshServer, fields, job_of, shared_host};

#[test]
fn shares_are_replaced_merged_and_lifted() {
    let mut pod = shared_host();
    for (patch, expected) in [
        (
            json!({"set_shares": {"ana": 8}, "eviction_notice": "2m"}),
            json!([{"*": 4, "ana": 8}, 120, false]),
        ),
        (json!({"set_shares": {"*": null}, "preemptible": true}), json!([{"ana": 8}, 120, true])),
        (json!({"shares": {"ben": 2}, "eviction_notice": null}), json!([{"ben": 2}, 30, true])),
        (json!({"shares": null, "preemptible": null}), json!([{}, 30, false])),
    ] {
        pod.patch("pod", patch).expect(200);
        pod.restart();
        assert_eq!(
            fields(&pod.get("pod").expect(200), "shares eviction_notice preemptible"),
            expected
        );
    }
}

#[test]
fn a_retry_keeps_the_default_that_its_first_try_had() {
    let pod = shared_host();
    let job = job_of("ana", 10, json!({"id": "x"}));
    let first = pod.submit(job.clone());
    pod.patch("pod", json!({"preemptible": true})).expect(200);
    assert_eq!(pod.post("pod/jobs", job).expect(200), first);
}

#[test]
fn bad_settings_are_refused_with_their_field() {
    let (flexible, backfill) = (shared_host(), MeshServer::new(json!({})));
    let shares_named = |count, suffix: &str| json!({"shares": Map::from_iter((0..count).map(|n| (format!("{n}{suffix}"), Value::from(1))))});
    for (pod, patch, field, words) in [
        (&backfill, json!({"shares": {"*": 4}}), "shares", "needs the algorithm flexible"),
        (&backfill, json!({"preemptible": true}), "preemptible", "needs the algorithm flexible"),
        (&flexible, json!({"shares": {"ana": 9}}), "shares", "there are only 8"),
        (&flexible, json!({"shares": {"ana": 0}}), "shares", "0"),
        (&flexible, json!({"set_shares": {"ana": 1.5}}), "set_shares", "the share of \"ana\""),
        (&flexible, json!({"shares": {"": 1}}), "shares", "is empty"),
        (&flexible, json!({"shares": {}, "set_shares": {}}), "shares", "replaces all"),
        (&flexible, shares_named(17, "*"), "shares", "at most 16"),
        (&flexible, shares_named(1001, ""), "shares", "over 1000"),
        (&flexible, json!({"eviction_notice": -1}), "eviction_notice", "negative"),
    ] {
        let before = pod.get("pod").text;
        assert_eq!(
            pod.patch("pod", &patch).refused(422, "invalid", words)["field"],
            field,
            "{patch}"
        );
        assert_eq!(pod.get("pod").text, before);
    }
    for field in ["preemptible", "overrun"] {
        let refusal = backfill.post("pod/jobs", job_of("ana", 1, json!({field: true})));
        assert_eq!(refusal.refused(422, "invalid", "flexible")["field"], field);
    }
    let too_large =
        json!({"kind": "mesh", "container": [4], "algorithm": "flexible", "shares": {"*": 5}});
    backfill.post("/v1/sessions", too_large).refused(422, "invalid", "there are only 4");
    backfill
        .post("/v1/sessions", json!({"container": [4], "shares": {}}))
        .refused(422, "invalid", "shares");
}
