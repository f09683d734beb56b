//! A mesh's limits, and changes to its settings.

use serde_json::json;

use super::{MeshServer, fields, merged, small_job, whole_mesh_job};

#[test]
fn a_job_is_refused_if_over_a_limit_and_waits_if_over_its_owners_share() {
    let limits = json!({"max_duration": "1h", "max_processors": 8, "max_waiting_per_owner": 1,
                        "max_processors_per_owner": 8});
    let mut pod = MeshServer::new(json!({"limits": limits}));
    let half_mesh_job = |owner: &str| json!({"processors": 8, "duration": 100, "owner": owner});
    pod.submit(half_mesh_job("ana"));
    pod.restart();
    assert_eq!(pod.submit(half_mesh_job("ana"))["start"], 100);
    assert_eq!(pod.job(1)["waits_for"], json!({"reason": "limit", "jobs": [0]}));
    assert_eq!(pod.submit(half_mesh_job("ben"))["start"], 0);
    pod.assert_refuses(
        "pod/jobs",
        &[
            (small_job(3601, json!({})), 409, "limit-reached", "max_duration of 3600 s"),
            (whole_mesh_job(1, json!({})), 409, "limit-reached", "max_processors of 8"),
            (half_mesh_job("ana"), 409, "limit-reached", "max_waiting_per_owner of 1"),
        ],
    );
    pod.assert_refuses(
        "pod/jobs/2/extend",
        &[(json!({"duration": "2h"}), 409, "limit-reached", "max_duration")],
    );
}

#[test]
fn a_patch_is_an_event_and_changes_neither_omitted_settings_nor_earlier_jobs() {
    let mut pod =
        MeshServer::new(json!({"algorithm": "flexible", "limits": {"max_processors": 8}}));
    pod.submit(small_job(100, json!({})));
    let change = json!({"limits": {"max_duration": 10}, "slack": "1m"});
    for _ in 0..2 {
        pod.patch("pod", &change).expect(200);
    }
    pod.restart();
    let limits = json!({"max_duration": 10, "max_processors": 8, "max_waiting_per_owner": null,
                        "max_processors_per_owner": null});
    let expected = json!([limits, 60, "finish"]);
    assert_eq!(fields(&pod.list("/v1/sessions")[0], "limits slack on_expiry"), expected);
    let [.., before, event] = &pod.history()[..] else { panic!("too few events") };
    assert_eq!(json!([before["type"], event["type"]]), json!(["job.started", "session.changed"]));
    assert_eq!(fields(&event["settings"], "limits slack on_expiry"), expected);

    pod.post("pod/jobs/0/extend", json!({"duration": 200})).expect(200);
    pod.post("pod/jobs", small_job(11, json!({}))).refused(409, "limit-reached", "max_duration");
    let merging = pod.with_header("content-type", "application/merge-patch+json");
    let limits =
        &merging.patch("pod", json!({"limits": {"max_duration": null}})).expect(200)["limits"];
    assert_eq!(fields(limits, "max_duration max_processors"), json!([null, 8]));
    pod.patch("pod", json!({"limits": null})).expect(200);
    pod.submit(whole_mesh_job(11, json!({})));
}

#[test]
fn a_repeated_create_ignores_changeable_settings_that_it_omits() {
    let pod = MeshServer::new(json!({}));
    pod.patch("pod", json!({"limits": {"max_processors": 8}})).expect(200);
    let create_again = |more| {
        let settings = json!({"id": "pod", "kind": "mesh", "container": [4, 4], "clock": "manual"});
        pod.post("/v1/sessions", merged(settings, more))
    };
    create_again(json!({})).expect(200);
    create_again(json!({"limits": {"max_processors": 8}})).expect(200);
    create_again(json!({"limits": {"max_processors": 9}})).refused(409, "session-exists", "limits");
    create_again(json!({"wrap": true})).refused(409, "session-exists", "wrap");
    create_again(json!({"algorithm": "flexible", "slack": 5})).refused(
        409,
        "session-exists",
        "algorithm",
    );
}

#[test]
fn settings_that_make_no_sense_are_refused_with_the_cause() {
    let pod = MeshServer::new(json!({}));
    let before = pod.get("pod").text;
    for (settings, words) in [
        (json!({"limits": {"max_processors": 0}}), "limits.max_processors is 0"),
        (json!({"limits": {"max_waiting_per_owner": -1}}), "must not be negative"),
        (json!({"limits": {"max_processors_per_owner": 1.5}}), "give a whole number"),
        (json!({"limits": {"max_duration": 0}}), "limits.max_duration is 0"),
        (json!({"limits": {"max_duration": 1e12}}), "give at most"),
        (json!({"limits": {"max_jobs": 1}}), "unknown field `max_jobs`"),
        (
            json!({"limits": {"max_processors": 4}, "slack": 5}),
            "slack needs the algorithm flexible",
        ),
        (json!({"on_expiry": "cancel"}), "not one of finish, fail"),
    ] {
        pod.patch("pod", &settings).refused(422, "invalid", words);
        let new = merged(json!({"kind": "mesh", "container": [4]}), settings);
        pod.post("/v1/sessions", new).refused(422, "invalid", words);
    }
    pod.patch("pod", json!({"container": [8, 8]})).refused(422, "invalid", "`container`");
    assert_eq!(pod.get("pod").text, before);

    let bins = json!({"id": "bins", "container": [9]});
    pod.post("/v1/sessions", merged(bins.clone(), json!({"limits": {}}))).refused(
        422,
        "invalid",
        "limits has no meaning",
    );
    pod.create(bins);
    pod.patch("bins", json!({"slack": null})).refused(409, "wrong-kind", "settings that change");
}
