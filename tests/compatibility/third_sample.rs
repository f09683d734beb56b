//! Sessions with what version 0.3.0 added: items that leave, rolls, hosts, loans, arrays and pruned
//! history. They have a database of their own, because they cannot all take the other samples' writes.

use serde_json::{Map, Value, json};

use crate::common::Client;
use crate::sample::{Mesh, send};

const LEASE: &str = "the-lease-of-host-a";

/// Returns the items and jobs that were sent and that a retry still finds, as
/// `{"path", "request", "answer"}`.
pub fn create(server: &Client) -> Vec<Value> {
    pruned_mesh(server);
    [dynamic_packing(server), roll_and_cartons(server), cluster(server), shared_host(server)]
        .concat()
}

/// Returns what the API shows of the sessions, by path.
pub fn shown(server: &Client) -> Map<String, Value> {
    let mut shown = Map::new();
    for mut session in server.list("/v1/sessions") {
        let id = session["id"].as_str().unwrap().to_owned();
        let is_mesh = session["kind"] == "mesh";
        let lists: &[&str] =
            if is_mesh { &["jobs", "outages", "arrays", "usage"] } else { &["items", "bins"] };
        for path in lists.iter().map(|list| format!("{id}/{list}")) {
            shown.insert(path.clone(), server.list(&path).into());
        }
        shown.insert(format!("{id}/events"), kept_events(server, &session));
        // A restore changes the incarnation.
        remove(&mut session, "incarnation");
        shown.insert(id, session);
    }
    for path in ["shelf/history", "roll/bins/0/cuts", "cluster/jobs/0/command"] {
        shown.insert(path.into(), server.get(path).expect(200));
    }
    let mut hosts = server.get("cluster/hosts").expect(200)["data"].take();
    // Heartbeats are not stored.
    hosts.as_array_mut().unwrap().iter_mut().for_each(|host| remove(host, "last_seen"));
    shown.insert("cluster/hosts".into(), hosts);
    shown
}

/// Checks that the stored state still decides what happens next.
pub fn assert_work_continues(server: &Client) {
    server.get("shelf/items/0").refused(410, "gone", "item 0");
    let red = server.post("shelf/items", json!({"size": [1, 1], "group": "red"})).expect(201);
    assert_eq!(red["bin"], server.list("shelf/items?id=red")[0]["bin"]);
    let next = server.post("roll/items", json!({"size": [1480, 5]})).expect(201);
    assert_eq!(next["position"], json!([10, 715]));
    let heavy = json!({"size": [5, 5, 5], "weight": 9.7});
    assert_eq!(server.post("cartons/items", heavy).problem()["code"], "too-heavy");

    let rival = json!({"host": "a", "process": "rival"});
    server.put("cluster/leases/the-lease-of-a-rival", rival).refused(409, "lease-held", "stop it");
    let last_part = json!({"attempt": 1, "part": 0});
    assert_eq!(server.post("cluster/jobs/0/finish", last_part).expect(200)["state"], "finished");

    server.post("shared/clock", json!({"now": 1e6})).expect(200);
    assert!(server.list("shared/jobs").iter().all(|job| job["state"] == "finished"));
    server.get("pruned/jobs/0").refused(410, "gone", "job 0");
}

fn remove(object: &mut Value, field: &str) {
    object.as_object_mut().unwrap().remove(field);
}

/// Returns the events that no prune has deleted, with their numbers.
fn kept_events(server: &Client, session: &Value) -> Value {
    let mut kept = Vec::new();
    for event in server.events(&format!("{}/events", session["id"].as_str().unwrap())) {
        kept.push(json!([event.id, event.data]));
        if event.id == session["last_event"].as_u64() {
            break;
        }
    }
    kept.into()
}

/// The packing `shelf`, with pruned, closed and open bins, a removed item, a group and a given place.
fn dynamic_packing(server: &Client) -> Vec<Value> {
    server.create(json!({"id": "shelf", "container": [10, 10], "max_open_bins": 2}));
    let place = |id: &str, mut item: Value| {
        item["id"] = id.into();
        send(server, "shelf/items", item)
    };
    place("pruned", json!({"size": [10, 10]}));
    server.post("shelf/bins/0/close", "").expect(200);
    server.post("shelf/prune", json!({"before": "+1s"})).expect(200);
    let closed = place("closed", json!({"size": [10, 9], "weight": 2.5}));
    place("removed", json!({"size": [5, 5]}));
    let given = place("given", json!({"size": [2, 2], "bin": 2, "position": [7, 7]}));
    server.delete("shelf/items/2").expect(204);
    vec![closed, given, place("red", json!({"size": [3, 3], "group": "red"}))]
}

fn roll_and_cartons(server: &Client) -> Vec<Value> {
    server.create(json!({"id": "roll", "kind": "strip", "container": [1500], "gap": 5, "trim": 10,
                         "guillotine": true}));
    server.create(json!({"id": "cartons", "trim": 0.5, "stock": [
        {"id": "light", "size": [30, 20, 10], "cost": 0.4, "max_weight": 2, "tare": 0.15},
        {"id": "strong", "size": [30, 20, 10], "cost": 0.9, "max_weight": 10, "tare": 0.4, "trim": 0},
    ]}));
    vec![
        send(server, "roll/items?retry_key=banner", json!({"size": [1480, 700]})),
        send(server, "cartons/items", json!({"id": "cups", "size": [5, 5, 5], "weight": 1})),
        send(server, "cartons/items", json!({"id": "nails", "size": [5, 5, 5], "weight": 8})),
    ]
}

/// The mesh `cluster`, left at 3 s, whose host `a` has a launcher and whose host `c` was dropped.
fn cluster(server: &Client) -> Vec<Value> {
    let hosts = ["a", "b", "c", "d"]
        .map(|name| json!({"name": name, "processors": 4, "resources": {"memory": "16Gi"}}));
    let mut mesh = Mesh::with(server, "cluster", json!({"hosts": hosts, "host_timeout": "1h"}));
    let lease = json!({"host": "a", "process": "launcher"});
    server.put(&format!("cluster/leases/{LEASE}"), lease).expect(200);
    let command =
        json!({"args": ["train", "'é<b>"], "directory": "/srv", "environment": {"SEED": "7"}});
    for job in [
        json!({"id": "half-finished", "processors": 8, "parts": 2, "only_hosts": ["a", "b"],
               "resources": {"memory": "1Gi"}, "command": command, "duration": 100}),
        json!({"id": "requeued", "processors": 1, "only_hosts": ["d"], "requeue": 1, "duration": 100}),
        json!({"id": "held", "processors": 1, "only_hosts": ["c"], "not_before": 50, "duration": 9}),
    ] {
        mesh.submit(job);
    }
    for (job, part) in [(0, 0), (0, 1), (1, 0)] {
        let claim = json!({"attempt": 1, "start": 0, "part": part, "process": "launcher",
                           "key": format!("the-claim-on-{job}-{part}")});
        server.post(&format!("cluster/jobs/{job}/claims"), claim).expect(200);
    }
    mesh.set_clock(3);
    mesh.act("half-finished", "finish", r#"{"attempt": 1, "part": 1}"#);
    mesh.act("requeued", "fail", r#"{"attempt": 1, "lost": true}"#);
    server.patch("cluster", json!({"drop_hosts": ["c"]})).expect(200);
    let reservation = json!({"host": "b", "start": 500, "end": 600, "owners": ["class-*"]});
    server.post("cluster/outages", reservation).expect(201);
    mesh.assert_states(&[("half-finished", "running"), ("requeued", "running"), ("held", "held")]);
    mesh.sent
}

/// The mesh `shared`, left at 200 s, with a loan that is over, a loan that lasts, and an array.
fn shared_host(server: &Client) -> Vec<Value> {
    let settings = json!({"hosts": [{"name": "a", "processors": 8}], "algorithm": "flexible",
                          "shares": {"*": 4}, "eviction_notice": 20, "limits": {"max_duration": 5000}});
    let mut mesh = Mesh::with(server, "shared", settings);
    let job = |id, owner, duration| json!({"id": id, "owner": owner, "processors": 4, "duration": duration});
    mesh.submit(job("within-its-share", "ana", 1000));
    let mut borrower = job("borrower", "ana", 1000);
    borrower["preemptible"] = true.into();
    mesh.submit(borrower);
    mesh.set_clock(100);
    mesh.submit(job("evicts-the-borrower", "ben", 30));
    mesh.set_clock(200);
    let borrower = server.get("shared/jobs/1").expect(200);
    assert_eq!((&borrower["borrowed"], &borrower["attempt"]), (&json!(true), &json!(2)));
    mesh.submit(json!({"id": "sweep", "processors": 1, "duration": 10, "not_before": 3000,
                       "array": {"count": 3, "max_running": 2}, "command": {"args": ["true"]}}));
    mesh.submit(
        json!({"id": "sum", "processors": 1, "duration": 10, "after": ["sweep"], "overrun": true}),
    );
    mesh.sent
}

/// The mesh `pruned`, whose first job is deleted, and whose queue was moved by each early end.
fn pruned_mesh(server: &Client) {
    let mut mesh = Mesh::with(server, "pruned", json!({"container": [2, 2], "keep_for": "30d"}));
    for n in 0..12 {
        mesh.submit(
            json!({"id": format!("job-{n}"), "size": [2, 2], "duration": 1000, "movable": true}),
        );
    }
    for (now, id) in [(10, "job-0"), (20, "job-1")] {
        mesh.set_clock(now);
        mesh.act(id, "finish", "");
    }
    assert_eq!(server.post("pruned/prune", json!({"before": 15})).expect(200)["jobs"], 1);
}
