//! Taking, keeping and releasing leases.

use serde_json::json;

use super::{MeshServer, ask_for_lease, cluster, fields, hold_host, key};

#[test]
fn a_host_has_one_launcher_at_a_time() {
    let mut pod = cluster(json!({}));
    let on_a = || json!({"host": "a"});
    let lease = ask_for_lease(&pod, "first", on_a()).expect(200);
    assert_eq!(fields(&lease, "host heartbeat host_timeout"), json!(["a", 10, 60]));
    pod.restart();
    let refusal = ask_for_lease(&pod, "second", on_a()).refused(409, "lease-held", "stop it first");
    assert_eq!(refusal["process"], "first");
    ask_for_lease(&pod, "second", json!({"host": "a", "replaces": "other"})).expect(409);
    ask_for_lease(&pod, "second", json!({"host": "a", "replaces": "first"})).expect(200);
    assert_eq!(ask_for_lease(&pod, "first", on_a()).expect(409)["process"], "second");

    for name in ["first", "second", "second"] {
        pod.delete(&format!("pod/leases/{}", key(name))).expect(204);
    }
    pod.restart();
    assert_eq!(pod.hosts("state launcher")[0], json!(["up", null]));
    ask_for_lease(&pod, "third", on_a()).expect(200);
    assert_eq!(pod.hosts("launcher"), json!([["third"], [null], [null]]));
    let types =
        ["taken", "ended", "taken", "released", "taken"].map(|what| format!("lease.{what}"));
    assert_eq!(pod.event_types(), types);
}

#[test]
fn a_heartbeat_is_seen_but_not_stored_or_logged() {
    let pod = cluster(json!({}));
    hold_host(&pod, "a");
    let (first_seen, commits) = (pod.hosts("last_seen"), pod.metric("commit_seconds_count"));
    std::thread::sleep(std::time::Duration::from_millis(5));
    (0..20).for_each(|_| hold_host(&pod, "a"));
    assert!(pod.hosts("last_seen")[0][0].as_f64() > first_seen[0][0].as_f64());
    assert_eq!(pod.metric("commit_seconds_count"), commits);
    pod.post("pod/close", "").expect(200);
    pod.server.wait_for_log("/close");
    assert!(!pod.server.log().contains("leases"));
}

#[test]
fn a_users_lease_covers_its_own_jobs_and_gives_way_to_a_lease_for_all() {
    let pod = MeshServer::new(json!({}));
    let [ana, ben] = ["ana", "ben"].map(|name| pod.client_with_role(name, "user"));
    assert_eq!(ask_for_lease(&ana, "ana", json!({})).expect(200)["owner"], "ana");
    ask_for_lease(&ben, "ben", json!({})).expect(200);
    ask_for_lease(&ana, "ana2", json!({})).refused(409, "lease-held", "the jobs of \"ana\"");

    ask_for_lease(&pod.client_with_role("all", "launcher"), "all", json!({})).expect(200);
    ask_for_lease(&ana, "ana", json!({})).refused(409, "lease-held", "all jobs");
    ask_for_lease(&ana, "all", json!({"replaces": "all"})).expect(409);
    ana.delete(&format!("pod/leases/{}", key("all"))).expect(204);
    ask_for_lease(&ben, "ben", json!({})).expect(409);

    pod.delete(&format!("pod/leases/{}", key("all"))).expect(204);
    ask_for_lease(&ben, "ben", json!({})).expect(200);
    assert_eq!(pod.server.database.number("SELECT count(*) FROM leases"), 2);
    ask_for_lease(&pod, "x", json!({"host": "a"})).refused(422, "invalid", "needs hosts");
}

#[test]
fn a_lease_that_does_not_suit_the_hosts_is_refused_with_the_cause() {
    let pod = cluster(json!({}));
    ask_for_lease(&pod, "x", json!({})).refused(422, "invalid", "host is missing");
    ask_for_lease(&pod, "x", json!({"host": "d"})).refused(422, "invalid", "not one of the hosts");
    ask_for_lease(&pod, "x", json!({"host": "a", "process": ""}))
        .refused(422, "invalid", "process");
    pod.put("pod/leases/short", json!({"host": "a", "process": "x"}))
        .refused(422, "invalid", "16 to 64");
    let user = pod.client_with_role("ana", "user");
    ask_for_lease(&user, "x", json!({"host": "a"})).refused(
        403,
        "forbidden",
        "role launcher or admin",
    );
    assert_eq!(pod.event_types(), [""; 0]);
}
