//! Jobs that start after other jobs.

use serde_json::{Value, json};

use super::{MeshServer, small_job};

#[test]
fn a_pipeline_is_booked_at_once_and_moves_up_when_its_first_job_ends_early() {
    let mut pod = MeshServer::new(json!({"movable": true}));
    let jobs = [
        small_job(100, json!({"id": "fetch"})),
        small_job(50, json!({"id": "train", "after": ["fetch"]})),
        small_job(10, json!({"id": "report", "after": [1, "train"], "after_any": ["fetch"]})),
    ];
    pod.post("pod/jobs/batch", json!({"jobs": jobs})).expect(200);
    assert_eq!(
        pod.jobs("promised_start after after_any"),
        json!([[0, [], []], [100, [0], []], [150, [1], [0]]])
    );
    assert_eq!(pod.job(2)["waits_for"], json!({"reason": "dependency", "jobs": [0, 1]}));

    pod.restart();
    pod.set_clock(20);
    pod.post("pod/jobs/0/finish", "").expect(200);
    assert_eq!(pod.jobs("start promised_start"), json!([[0, 0], [20, 100], [70, 150]]));
    pod.restart();
    assert_eq!(pod.post("pod/jobs", &jobs[2]).expect(200)["start"], 150);
    assert_eq!(pod.submit(small_job(1, json!({"after": ["fetch"]})))["state"], "running");
}

#[test]
fn a_failure_cancels_dependent_jobs_unless_they_use_after_any() {
    let mut pod = MeshServer::new(json!({"movable": true}));
    pod.submit(small_job(100, json!({"id": "build"})));
    pod.submit(small_job(10, json!({"after": [0]})));
    pod.submit(small_job(10, json!({"after": [1]})));
    pod.submit(small_job(10, json!({"after_any": [2]})));
    pod.post("pod/jobs/0/fail", "").expect(200);
    assert_eq!(
        pod.jobs("state outcome"),
        json!([
            ["failed", "error"],
            ["cancelled", "dependency"],
            ["cancelled", "dependency"],
            ["running", null]
        ])
    );

    pod.restart();
    let too_many: Vec<u64> = (0..65).collect();
    pod.assert_refuses(
        "pod/jobs",
        &[
            (
                small_job(1, json!({"after": ["build"]})),
                409,
                "wrong-state",
                "job 0, whose state is failed",
            ),
            (small_job(1, json!({"after": [2]})), 409, "wrong-state", "after_any"),
            (small_job(1, json!({"after": [4]})), 422, "invalid", "after names job 4"),
            (small_job(1, json!({"after": [u64::MAX]})), 422, "invalid", "does not exist"),
            (
                small_job(1, json!({"id": "me", "after_any": ["me"]})),
                422,
                "invalid",
                "after_any names job \"me\"",
            ),
            (small_job(1, json!({"after": ["\0"]})), 422, "invalid", "does not exist"),
            (
                small_job(1, json!({"after": [-1]})),
                422,
                "invalid",
                "after[0]: give a job's id as text",
            ),
            (small_job(1, json!({"after": "build"})), 422, "invalid", "expected an array"),
            (small_job(1, json!({"after": too_many})), 422, "invalid", "after: it has over 64"),
        ],
    );
    assert_eq!(pod.submit(small_job(1, json!({"after_any": ["build"]})))["state"], "running");
}

#[test]
fn a_chain_of_ten_thousand_jobs_is_cancelled_whole() {
    let pod = MeshServer::new(json!({"container": [1]}));
    let chained_job = |n: u64| small_job(1, json!({"after": Vec::from_iter(n.checked_sub(1))}));
    pod.post("pod/jobs/batch", json!({"jobs": (0..10_000).map(chained_job).collect::<Value>()}))
        .expect(200);
    assert_eq!(pod.job(9_999)["promised_start"], 9_999);
    pod.post("pod/jobs/0/cancel", "").expect(200);
    assert_eq!(pod.get("pod").expect(200)["stats"]["cancelled"], 10_000);
    assert_eq!(pod.job(9_999)["outcome"], "dependency");
}
