//! Claims on the parts of jobs, and the reports of their ends.

use serde_json::json;

use super::{claim, cluster, fields, hold_host, job, key};

#[test]
fn a_job_begins_and_finishes_with_its_last_part_whenever_the_server_restarts() {
    let mut pod = cluster(json!({}));
    ["a", "b"].into_iter().for_each(|host| hold_host(&pod, host));
    let started = pod.submit(job(8, 10, json!({"parts": 2})));
    let on_a = claim(&pod, &started, 0, "a", json!({"lease": key("a")})).expect(200);
    let claims = json!([{"part": 0, "process": "a", "finished": false}]);
    assert_eq!(fields(&on_a["job"], "claims begun"), json!([claims, "absent"]));

    pod.restart();
    assert_eq!(claim(&pod, &started, 0, "a", json!({"lease": key("a")})).expect(200), on_a);
    for (part, more, status, code, words) in [
        (0, json!({}), 409, "already-claimed", "already claimed"),
        (1, json!({"lease": key("a")}), 409, "no-lease", "does not cover"),
        (1, json!({"lease": key("x")}), 409, "no-lease", "is not held"),
        (1, json!({"attempt": 2}), 409, "booking-changed", "read the job again"),
        (1, json!({"start": 1}), 409, "booking-changed", "read the job again"),
        (2, json!({}), 422, "invalid", "has no part 2"),
        (1, json!({"key": "short"}), 422, "invalid", "has 5 characters"),
    ] {
        claim(&pod, &started, part, "x", more).refused(status, code, words);
    }
    let user = pod.client_with_role("ana", "user");
    claim(&user, &started, 1, "x", json!({})).refused(403, "forbidden", "only its own jobs");
    assert_eq!(
        claim(&pod, &started, 1, "b", json!({"lease": key("b")})).expect(200)["job"]["begun"],
        true
    );

    for (part, state) in [(1, "running"), (1, "running"), (0, "finished"), (0, "finished")] {
        pod.restart();
        assert_eq!(pod.report(0, "finish", json!({"attempt": 1, "part": part}))["state"], state);
    }
    let types =
        ["claimed", "claimed", "part-finished", "finished"].map(|what| format!("job.{what}"));
    assert_eq!(pod.event_types()[4..], types);
    claim(&pod, &started, 0, "a", json!({})).expect(409);
}

#[test]
fn a_lost_part_requeues_its_job_and_a_late_report_on_that_attempt_changes_nothing() {
    let mut pod = cluster(json!({}));
    let lost = |attempt: u32| json!({"attempt": attempt, "lost": true, "message": "rebooted"});
    claim(&pod, &pod.submit(job(1, 10, json!({"requeue": 1}))), 0, "a", json!({})).expect(200);
    pod.set_clock(3);
    let again = pod.report(0, "fail", lost(1));
    assert_eq!(fields(&again, "state attempt start claims"), json!(["running", 2, 3, "absent"]));

    pod.restart();
    assert_eq!(pod.report(0, "fail", lost(1)), again);
    assert_eq!(pod.report(0, "finish", json!({"attempt": 1})), again);
    claim(&pod, &again, 0, "b", json!({})).expect(200);
    let ended = pod.report(0, "fail", lost(2));
    assert_eq!(fields(&ended, "state outcome message"), json!(["failed", "outage", "rebooted"]));
}

#[test]
fn one_failed_part_fails_the_job_and_a_report_must_make_sense() {
    let pod = cluster(json!({}));
    pod.submit(job(8, 10, json!({"parts": 2})));
    for (ending, report, words) in [
        ("fail", json!({"part": 1}), "attempt is missing"),
        ("fail", json!({"lost": true}), "attempt is missing"),
        ("fail", json!({"attempt": 0}), "give a whole number from 1"),
        ("fail", json!({"attempt": 1, "part": 2}), "has no part 2"),
        ("finish", json!({"attempt": 1, "lost": true}), "use fail"),
        ("cancel", json!({"attempt": 1}), "ends the whole job"),
    ] {
        pod.post(&format!("pod/jobs/0/{ending}"), report).refused(422, "invalid", words);
    }
    let failed = pod.report(0, "fail", json!({"attempt": 1, "part": 1, "exit_code": 3}));
    assert_eq!(fields(&failed, "state outcome exit_code"), json!(["failed", "error", 3]));
}
