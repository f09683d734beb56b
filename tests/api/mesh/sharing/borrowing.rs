//! Loans, evictions, overruns and reservations.

use serde_json::{Value, json};

use super::{MeshServer, fields, job, job_of, lend_to_ana, shared_host};
use crate::mesh::hosts::{claim, hold_host, key};

const HOUR: u64 = 3600;

#[test]
fn a_flood_fills_the_night_and_a_newcomer_waits_only_for_the_notice() {
    let hosts = ["a", "b", "c", "d"].map(|name| json!({"name": name, "processors": 8}));
    let mut pod = MeshServer::new(json!({"container": [], "hosts": hosts, "algorithm": "flexible",
                                         "shares": {"*": 12}, "preemptible": true}));
    let flood = vec![job(4, 4 * HOUR, json!({"owner": "vision"})); 200];
    pod.post("pod/jobs/batch", json!({"jobs": flood})).expect(200);
    for hour in [0, 5, 9] {
        pod.set_clock(hour * HOUR);
        assert_eq!(pod.hosts("busy"), json!([[8], [8], [8], [8]]));
    }
    let labels = r#"{session="pod",owner="vision"}"#;
    let gauges = ["processors", "borrowed_processors", "waiting_jobs", "share"];
    assert_eq!(
        gauges.map(|name| pod.metric(&format!("owner_{name}{labels}"))),
        [32., 20., 176., 12.]
    );

    let promises = pod.jobs("promised_start");
    let newcomer = pod.submit(job(8, HOUR, json!({"owner": "speech", "preemptible": false})));
    assert_eq!(newcomer["promised_start"], 9 * HOUR + 30);
    let running = pod.list("pod/jobs?state=running");
    let noticed = Vec::from_iter(running.iter().filter(|job| job["evict_at"] == 9 * HOUR + 30));
    assert_eq!(noticed.len(), 2);

    pod.restart();
    pod.set_clock(9 * HOUR + 30);
    assert_eq!(pod.job(200)["state"], "running");
    for evicted in noticed {
        let now = pod.job(evicted["index"].as_u64().unwrap());
        assert_eq!(
            fields(&now, "state attempt borrowed evict_at"),
            json!(["waiting", 2, false, "absent"])
        );
    }
    assert_eq!(pod.metric("evictions_total"), 2.0);
    assert_eq!(
        pod.jobs("promised_start").as_array().unwrap()[..200],
        promises.as_array().unwrap()[..]
    );
}

#[test]
fn a_borrower_is_shown_running_everywhere_and_its_retry_gets_the_first_answer() {
    let mut pod = shared_host();
    let first = lend_to_ana(&pod);
    let names = "state borrowed start end promised_start";
    assert_eq!(fields(&first, names), json!(["running", true, 0, 1000, 1000]));
    pod.restart();
    assert_eq!(pod.job(1), first);
    for query in ["state=running&job_id=extra", "to=1&search=extra", "sort=start&after=0-0"] {
        assert_eq!(pod.list(&format!("pod/jobs?{query}")), std::slice::from_ref(&first), "{query}");
    }

    pod.set_clock(100);
    pod.submit(job_of("ben", 5000, json!({})));
    pod.set_clock(130);
    pod.patch("pod", json!({"preemptible": true})).expect(200);
    pod.restart();
    let retry = job_of("ana", 1000, json!({"id": "extra", "preemptible": true}));
    assert_eq!(pod.post("pod/jobs", retry).expect(200), first);
    pod.set_clock(1000);
    assert_eq!(fields(&pod.job(1), names), json!(["running", false, 1000, 2000, 1000]));
    let history = pod.list("pod/jobs/1/events");
    let types = Value::from_iter(history.iter().map(|entry| entry["event"]["type"].clone()));
    assert_eq!(
        types,
        json!(["job.submitted", "job.started", "job.evicting", "job.evicted", "job.started"])
    );
}

#[test]
fn a_claim_and_its_token_hold_for_one_run_of_a_borrower() {
    let pod = shared_host();
    hold_host(&pod, "a");
    let borrower = lend_to_ana(&pod);
    let claimed = claim(&pod, &borrower, 0, "a", json!({"lease": key("a")})).expect(200);
    let command = pod.server.with_token(claimed["token"].as_str().unwrap());
    assert_eq!(command.get("pod/jobs/1").expect(200)["begun"], true);
    for path in ["pod/usage", "pod/arrays"] {
        command.get(path).refused(403, "forbidden", "only read and extend");
    }

    pod.submit(job_of("ben", 50, json!({})));
    pod.post("pod/jobs/1/extend", json!({"duration": 2000})).refused(
        409,
        "wrong-state",
        "borrowed",
    );
    pod.set_clock(30);
    assert_eq!(command.get("pod/jobs/1").status, 401);
    assert_eq!(pod.report(1, "fail", json!({"attempt": 1}))["state"], "waiting");
    pod.set_clock(80);
    claim(&pod, &borrower, 0, "a", json!({})).refused(409, "booking-changed", "read the job again");

    pod.report(1, "fail", json!({"attempt": 2, "lost": true}));
    let evictions = pod.history().into_iter().filter(|event| event["type"] == "job.evicted");
    assert_eq!(
        Value::from_iter(evictions.map(|event| fields(&event, "at lost"))),
        json!([[30, "absent"], [80, true]])
    );
}

#[test]
fn a_job_overruns_until_its_processors_are_needed() {
    let mut pod = shared_host();
    pod.patch("pod", json!({"limits": {"max_duration": 500}})).expect(200);
    assert_eq!(pod.submit(job_of("ana", 100, json!({"overrun": true})))["overrun_until"], 500);
    pod.set_clock(200);
    pod.restart();
    assert_eq!(fields(&pod.job(0), "state borrowed end"), json!(["running", true, 500]));
    assert_eq!(pod.submit(job(8, 10, json!({"owner": "ben"})))["start"], 230);
    pod.set_clock(240);
    assert_eq!(fields(&pod.job(0), "outcome end"), json!(["expired", 230]));
    assert_eq!(pod.usage(""), json!([["ana", 1, 920, 520, 0, 0], ["ben", 1, 80, 0, 0, 30]]));
}

#[test]
fn a_reservation_admits_only_its_owners() {
    let mut pod = shared_host();
    let class = json!({"host": "a", "end": 500, "owners": ["class-*", "ana", "ana"]});
    assert_eq!(pod.post("pod/outages", &class).expect(201)["owners"], json!(["ana", "class-*"]));
    pod.restart();
    assert_eq!(pod.post("pod/outages", &class).expect(200)["already_out"], true);
    assert_eq!(pod.hosts("state"), json!([["up"]]));
    let starts = ["ben", "class-7", "ana"]
        .map(|owner| pod.submit(job_of(owner, 10, json!({})))["start"].clone());
    assert_eq!(starts, [500, 0, 0]);
    let for_owners = |owners: Value| json!({"host": "a", "end": 500, "owners": owners});
    pod.assert_refuses(
        "pod/outages",
        &[
            (for_owners(json!(["ben"])), 409, "jobs-in-the-way", "job"),
            (for_owners(json!([])), 422, "invalid", "owners is empty"),
            (for_owners(json!([""])), 422, "invalid", "a name in owners"),
            (for_owners(json!(vec!["x"; 257])), 422, "invalid", "over 256"),
        ],
    );
}
