//! Launchers that are no longer seen, and a server that is away. These tests follow the wall clock.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::{Value, json};

use super::{
    MeshServer, ask_for_lease, claim, cluster, fields, hold_host, job, merged, three_hosts,
};
use crate::common::{Server, eventually};

const TIMEOUT: Duration = Duration::from_secs(3);

fn on_the_wall_clock() -> Value {
    json!({"clock": "wall", "host_timeout": TIMEOUT.as_secs()})
}

/// Keeps the server away for longer than a short job and the timeout together, by freezing it or by stopping it.
fn be_away(pod: &mut MeshServer, is_frozen: bool) {
    pod.server.signal(if is_frozen { Signal::STOP } else { Signal::KILL });
    sleep(TIMEOUT + Duration::from_millis(2500));
    if is_frozen { pod.server.signal(Signal::CONT) } else { pod.restart() }
}

#[test]
fn a_host_whose_launcher_is_not_seen_goes_down_and_is_up_when_one_returns() {
    let mut pod = cluster(on_the_wall_clock());
    ["a", "b"].into_iter().for_each(|host| hold_host(&pod, host));
    let on_a = |more| job(1, 600, merged(json!({"only_hosts": ["a"]}), more));
    for request in [on_a(json!({})), on_a(json!({"requeue": 1}))] {
        claim(&pod, &pod.submit(request), 0, "a", json!({})).expect(200);
    }
    pod.submit(on_a(json!({"not_before": "+1h"})));
    eventually("a is down", || {
        hold_host(&pod, "b");
        pod.hosts("state")[0] == json!(["down"])
    });
    assert_eq!(pod.hosts("state launcher"), json!([["down", null], ["up", "b"], ["up", null]]));
    let after_loss = json!([["failed", "outage", 1], ["held", null, 2], ["held", null, 1]]);
    assert_eq!(pod.jobs("state outcome attempt"), after_loss);
    assert_eq!(pod.metric("hosts{state=\"down\"}"), 1.0);

    pod.restart();
    let outage = &pod.list("pod/outages")[0];
    assert_eq!(fields(outage, "host down force state"), json!(["a", true, true, "active"]));
    pod.delete("pod/outages/0").refused(409, "wrong-state", "start its launcher");
    assert!(pod.hosts("last_seen")[0][0].as_f64() <= outage["start"].as_f64().map(|at| at - 3.0));
    hold_host(&pod, "a");
    assert_eq!(pod.hosts("state")[0], json!(["up"]));
    assert_eq!(pod.jobs("state"), json!([["failed"], ["running"], ["waiting"]]));
}

#[test]
fn a_lease_lapses_in_a_session_that_nobody_uses() {
    let mut pod = MeshServer::on(
        Server::start_with(&["PACKLINE_WRITE_TOKENS=root", "PACKLINE_MAX_LIVE_SESSIONS=1"]),
        json!({"host_timeout": 1}),
    );
    ask_for_lease(&pod, "whole", json!({})).expect(200);
    pod.create(json!({"id": "hosts", "hosts": three_hosts(), "host_timeout": 1}));
    let path = "hosts/leases/0123456789abcdef";
    pod.put(path, json!({"host": "a", "process": "a"})).expect(200);
    pod.delete(path).expect(204);
    pod.restart();
    let number = |query| pod.server.database.number(query);
    eventually("both leases end", || {
        number("SELECT count(*) FROM leases WHERE state = 'ended'") == 2
    });
    assert_eq!(number("SELECT count(*) FROM outages"), 1);
    assert_eq!(pod.event_types(), ["lease.taken", "lease.ended"]);
}

#[test]
fn another_launcher_takes_over_after_three_missed_heartbeats_and_the_host_stays_up() {
    let pod = cluster(json!({"host_timeout": 6}));
    let began = Instant::now();
    hold_host(&pod, "a");
    eventually("the lease is free", || {
        ask_for_lease(&pod, "next", json!({"host": "a"})).status == 200
    });
    assert!(began.elapsed() >= Duration::from_millis(2990));
    assert_eq!(pod.event_types(), ["lease.taken", "lease.ended", "lease.taken"]);
}

#[test]
fn a_shorter_timeout_holds_for_a_lease_only_once_its_launcher_knows_of_it() {
    let pod = cluster(json!({}));
    ["a", "b"].into_iter().for_each(|host| hold_host(&pod, host));
    pod.patch("pod", json!({"host_timeout": 1})).expect(200);
    hold_host(&pod, "b");
    eventually("b is down", || pod.hosts("state")[1] == json!(["down"]));
    assert_eq!(pod.hosts("state")[0], json!(["up"]));
}

#[test]
fn a_server_that_is_away_harms_neither_hosts_nor_jobs() {
    for is_frozen in [true, false] {
        let mut pod = cluster(merged(on_the_wall_clock(), json!({"on_expiry": "fail"})));
        hold_host(&pod, "a");
        let on_a = |more| job(1, 2, merged(json!({"only_hosts": ["a"]}), more));
        claim(&pod, &pod.submit(on_a(json!({}))), 0, "a", json!({})).expect(200);
        pod.submit(on_a(json!({"after": [0]})));
        let unclaimed = pod.submit(on_a(json!({"not_before": "+1s"})));
        be_away(&mut pod, is_frozen);

        // The checks of the leases get their turns before the launcher does.
        sleep(Duration::from_millis(500));
        assert_eq!(pod.hosts("state")[0], json!(["up"]));
        assert_eq!(
            pod.jobs("state overdue").as_array().unwrap()[..2],
            [json!(["running", true]), json!(["held", "absent"])]
        );
        assert!(pod.job(2)["start"].as_f64() > unclaimed["end"].as_f64());
        assert_eq!(pod.report(0, "finish", json!({"attempt": 1}))["outcome"], "completed");
        assert_eq!(fields(&pod.job(1), "state attempt"), json!(["running", 1]));
    }
}

#[test]
fn a_report_is_waited_for_only_until_the_timeout() {
    let pod = MeshServer::new(json!({"clock": "wall", "host_timeout": 1, "on_expiry": "fail"}));
    let started = pod.submit(job(1, 2, json!({})));
    claim(&pod, &started, 0, "run", json!({})).expect(200);
    let ended = pod.get("pod/jobs/0?wait=ended&timeout=60").expect(200);
    assert_eq!(fields(&ended, "state outcome end"), json!(["failed", "expired", started["end"]]));
    assert_eq!(pod.event_types()[2..], ["job.claimed", "job.overdue", "job.failed"]);
}
