//! Rings, tori, scattered jobs and slack.

use serde_json::{Value, json};

use super::{MeshServer, fields, merged, whole_mesh_job};

#[test]
fn a_job_wraps_around_a_ring_but_not_around_an_open_side() {
    for (wrap, start) in [(json!([true]), 0), (json!(false), 50)] {
        let mut pod = MeshServer::new(json!({"container": [6], "wrap": wrap}));
        pod.post("pod/outages", json!({"position": [2], "size": [2], "end": 50})).expect(201);
        pod.restart();
        let job = pod.submit(json!({"size": [4], "duration": 10}));
        assert_eq!(job["start"], start);
        assert!(start > 0 || job["areas"] == json!([{"position": [4], "size": [4]}]));
        pod.restart();
        assert_eq!(pod.list("pod/jobs"), [job]);
    }
}

#[test]
fn a_torus_takes_rotated_boxes_and_books_a_count_of_processors_as_a_cube() {
    let mut pod = MeshServer::new(json!({"container": [8, 4, 2], "wrap": true}));
    let cube = pod.submit(json!({"id": "cube", "processors": 8, "duration": 10}));
    assert_eq!(fields(&cube, "size processors"), json!([[2, 2, 2], 8]));
    let tall = json!({"id": "tall", "size": [1, 1, 8], "duration": 10});
    pod.assert_refuses("pod/jobs", &[(tall.clone(), 422, "too-large", "set rotate")]);
    let rotated = merged(tall, json!({"rotate": true}));
    let first = pod.submit(rotated.clone());
    assert_eq!(first["size"], json!([8, 1, 1]));
    pod.restart();
    assert_eq!(pod.post("pod/jobs", rotated).expect(200), first);
    assert_eq!(pod.get("pod").expect(200)["wrap"], json!([true, true, true]));
}

#[test]
fn a_scattered_job_takes_the_fragments_that_no_block_could() {
    let mut pod = MeshServer::new(json!({"container": [5], "scattered": true}));
    for position in [1, 3] {
        pod.post("pod/outages", json!({"position": [position], "size": [1], "end": 50}))
            .expect(201);
    }
    let block = json!({"processors": 3, "duration": 10, "scattered": false});
    assert_eq!(pod.submit(block)["start"], 50);
    let request = json!({"id": "spread", "processors": 3, "duration": 10});
    let job = pod.submit(request.clone());
    let mut positions: Vec<_> =
        job["areas"].as_array().unwrap().iter().map(|area| area["position"][0].as_u64()).collect();
    positions.sort();
    assert_eq!(json!([job["start"], job["scattered"], positions]), json!([0, true, [0, 2, 4]]));
    assert_eq!(fields(&job, "position size"), fields(&job["areas"][0], "position size"));
    pod.restart();
    assert_eq!((pod.job(1), pod.post("pod/jobs", request).expect(200)), (job.clone(), job));
}

#[test]
fn with_slack_an_urgent_job_goes_first_and_no_promise_is_broken() {
    let mut pod = MeshServer::new(json!({"algorithm": "flexible", "slack": "1m"}));
    pod.submit(whole_mesh_job(100, json!({})));
    let ordinary = whole_mesh_job(30, json!({"id": "ordinary"}));
    let first = pod.submit(ordinary.clone());
    assert_eq!(fields(&first, "movable start promised_start"), json!([true, 100, 160]));
    pod.submit(whole_mesh_job(50, json!({"priority": 10})));
    pod.restart();
    pod.set_clock(1000);
    assert_eq!(pod.jobs("start"), json!([[0], [150], [100]]));
    assert!(pod.history().iter().all(|event| event["promise_broken"] != true));
    assert_eq!(pod.post("pod/jobs", ordinary).expect(200), first);
}

#[test]
fn sides_that_do_not_fit_together_are_refused_with_the_cause() {
    let pod = MeshServer::new(json!({}));
    let mesh =
        |settings: Value, words| (merged(json!({"kind": "mesh"}), settings), 422, "invalid", words);
    pod.assert_refuses(
        "/v1/sessions",
        &[
            mesh(json!({"container": []}), "give 1, 2 or 3"),
            mesh(json!({"container": [2, 2, 2, 2]}), "give 1, 2 or 3"),
            mesh(json!({"container": [65_537]}), "1 to 65536"),
            mesh(json!({"container": [257, 1]}), "1 to 256"),
            mesh(json!({"container": [64, 64, 17]}), "at most 65536 processors"),
            mesh(json!({"container": [4, 4], "wrap": [true]}), "wrap has a length of 1"),
            mesh(json!({"container": [4, 4], "wrap": "x"}), "wrap: give true, false"),
            mesh(json!({"container": [4, 4], "algorithm": "adaptive"}), "backfill or flexible"),
        ],
    );
    pod.assert_refuses(
        "pod/jobs",
        &[
            (
                whole_mesh_job(1, json!({"size": [1, 1, 1]})),
                422,
                "invalid",
                "but the mesh has 2 sides",
            ),
            (
                whole_mesh_job(1, json!({"scattered": true})),
                422,
                "invalid",
                "give processors in place of size",
            ),
        ],
    );
}
