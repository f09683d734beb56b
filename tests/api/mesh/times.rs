//! Times and durations that are given as text.

use serde_json::json;

use super::{MeshServer, fields, small_job};

#[test]
fn times_may_be_text_and_a_retry_counts_from_the_first_try() {
    let mut pod = MeshServer::new(json!({}));
    pod.post("pod/clock", json!({"now": "+1m"})).expect(200);
    let job = json!({"id": "a", "processors": 1, "duration": "1h30m", "not_before": "+00:10:00",
                     "deadline": "1970-01-02T01:00:00+01:00"});
    let first = pod.submit(job.clone());
    assert_eq!(
        fields(&first, "duration not_before deadline start"),
        json!([5400, 660, 86400, 660])
    );
    assert_eq!(pod.job(0)["waits_for"]["reason"], "not-before");

    pod.set_clock(100);
    pod.restart();
    assert_eq!(pod.post("pod/jobs", job).expect(200), first);
    assert_eq!(pod.post("pod/jobs/0/extend", json!({"duration": "2h"})).expect(200)["end"], 7860);
    for (query, count) in [("to=+9m", 0), ("to=%2B10m", 1), ("from=1970-01-01T03:11:00+01:00", 0)] {
        assert_eq!(pod.list(&format!("pod/jobs?{query}")).len(), count, "{query}");
    }
}

#[test]
fn a_time_that_could_be_misread_is_refused() {
    let invalid = |more, words| (small_job(1, more), 422, "invalid", words);
    let pod = MeshServer::new(json!({}));
    pod.assert_refuses(
        "pod/jobs",
        &[
            invalid(json!({"duration": "90"}), "duration: \"90\" is not a duration"),
            invalid(json!({"duration": "1:30"}), "not a duration"),
            invalid(json!({"duration": "0s"}), "duration is 0"),
            invalid(
                json!({"deadline": "2027-01-31T09:00:00"}),
                "deadline: \"2027-01-31T09:00:00\" has no offset",
            ),
            invalid(json!({"not_before": "2h"}), "+ and a duration"),
            invalid(json!({"not_before": "9999-01-01T00:00:00Z"}), "past the latest time"),
        ],
    );
    pod.get("pod/jobs?from=2027-01-31").refused(
        422,
        "invalid",
        "from: \"2027-01-31\" has no offset",
    );
}
