//! Usage by owner, before and after pruning, and the owners' metrics.

use serde_json::json;

use super::{MeshServer, job, job_of, lend_to_ana, shared_host};
use crate::common::{Database, Server};
use crate::mesh::small_job;

#[test]
fn usage_counts_runs_loans_and_lost_work_within_the_span_asked_for() {
    let mut pod = shared_host();
    lend_to_ana(&pod);
    pod.set_clock(100);
    assert_eq!(pod.usage(""), json!([["ana", 2, 800, 400, 0, 0]]));
    pod.submit(job_of("ben", 5000, json!({})));
    pod.set_clock(1500);
    pod.restart();
    assert_eq!(pod.usage(""), json!([["ana", 2, 6520, 520, 520, 500], ["ben", 1, 5480, 0, 0, 30]]));
    assert_eq!(pod.usage("from=120&to=130"), json!([["ana", 1, 80, 40, 40, 0]]));
    assert_eq!(
        pod.usage("from=1000&to=9999"),
        json!([["ana", 1, 2000, 0, 0, 1000], ["ben", 1, 2000, 0, 0, 30]])
    );
    assert_eq!(pod.usage("from=2000"), json!([]));
    assert_eq!(pod.list("pod/usage")[0]["share"], 4);
    pod.get("pod/usage?from=9&to=8").refused(422, "invalid", "to is before from");
    pod.get("pod/usage?from=soon").refused(422, "invalid", "not a time");
}

#[test]
fn usage_between_full_hours_outlives_pruning_and_a_copy() {
    let mut pod = shared_host();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let owner = random.choice([json!("ana"), json!("ben"), json!(null)]);
        let more = json!({"owner": owner, "preemptible": random.bool()});
        pod.submit(job(random.u32(1..=4), 900 * random.u64(1..12), more));
        pod.post("pod/clock", json!({"now": format!("+{}s", 900 * random.u64(..3))})).expect(200);
    }
    pod.set_clock(400_000);
    let spans = ["", "from=3600&to=7200", "from=18000&to=36000", "from=36000", "to=10800"];
    let kept = spans.map(|span| pod.usage(span));
    assert!(kept[0].as_array().unwrap().iter().any(|owner| owner[4] != 0), "no work was lost");
    for before in [20_000, 400_000] {
        assert_ne!(pod.prune(before)[0], 0);
        assert_eq!(spans.map(|span| pod.usage(span)), kept);
    }
    assert_eq!(pod.server.database.number("SELECT count(*) FROM spans"), 0);

    pod.server.stop();
    let target = Database::sqlite();
    assert!(pod.server.database.run(&["copy", &target.location]).status.success());
    for count in ["SELECT count(*) FROM recent_use", "SELECT count(*) FROM share_lists"] {
        assert_eq!(target.number(count), pod.server.database.number(count).max(1));
    }
    let server = Server::start_on(&target, &[]);
    let copied = MeshServer { admin: server.clone(), server };
    assert_eq!(spans.map(|span| copied.usage(span)), kept);
}

#[test]
fn deleted_jobs_take_rows_only_for_the_hours_of_their_starts_and_ends() {
    let pod = MeshServer::new(json!({}));
    pod.submit(small_job(300_000_000, json!({})));
    pod.post("pod/jobs/batch", json!({"jobs": vec![small_job(1, json!({})); 600]})).expect(200);
    pod.set_clock(400_000_000);
    pod.prune(400_000_000);
    assert_eq!(pod.server.database.number("SELECT count(*) FROM usage_hours"), 2);
    assert_eq!(
        pod.usage("")[0].as_array().unwrap()[..3],
        [json!(null), json!(601), json!(300_000_600)]
    );
    assert_eq!(pod.usage("from=7200&to=10800"), json!([[null, 1, 3600, 0, 0, 0]]));
}

#[test]
fn the_metrics_name_the_largest_owners_and_sum_the_others() {
    let pod = MeshServer::new(json!({}));
    pod.submit(json!({"size": [4, 4], "duration": 9, "owner": "a\"b\\\n"}));
    let jobs = Vec::from_iter((0..210).map(|n| small_job(9, json!({"owner": n.to_string()}))));
    pod.post("pod/jobs/batch", json!({"jobs": jobs})).expect(200);
    assert_eq!(pod.metric(r#"owner_processors{session="pod",owner="a\"b\\\n"}"#), 16.0);
    assert_eq!(pod.metric(r#"owner_waiting_jobs{session="*",owner="*"}"#), 11.0);
    assert_eq!(pod.get("/metrics").text.matches("packline_owner_waiting_jobs{").count(), 201);
}
