//! Sessions with what version 0.2.0 added: stock, cuts and loads, and meshes that teams share.

use serde_json::{Value, json};

use crate::common::Client;
use crate::sample::{Mesh, send};

/// Returns every item and job that was sent, as `{"path", "request", "answer"}`.
pub fn create(server: &Client) -> Vec<Value> {
    [packings(server), shared_mesh(server), strict_mesh(server), torus(server)].concat()
}

/// Creates a named token, sends a job and an item with it, and returns its secret.
pub fn use_a_token(admin: &Client) -> String {
    let token =
        json!({"name": "vision", "role": "user", "sessions": ["t*", "cuts"], "max_priority": 5});
    let secret = admin.post("/v1/tokens", token).expect(201)["token"].as_str().unwrap().to_owned();
    let user = Client::new(&admin.url).with_token(&secret);
    user.post("teams/jobs", json!({"size": [1, 1, 1], "duration": 5, "priority": 5})).expect(201);
    user.post("cuts/items", json!({"size": [1, 1]})).expect(201);
    secret
}

fn packings(server: &Client) -> Vec<Value> {
    server.create(json!({"id": "cuts", "guillotine": true, "gap": 0.3, "rotate": "any", "stock": [
        {"size": [24.4, 12.2], "cost": 42.5},
        {"id": "'é\"<b>", "size": [12, 6], "count": 1, "cost": 0},
    ]}));
    server.create(json!({"id": "loads", "container": [6, 6, 9], "support": 0.75}));
    let mut sent = Vec::new();
    for n in 0..6 {
        sent.push(send(
            server,
            "cuts/items",
            json!({"id": format!("part-{n}"), "size": [7, n + 2]}),
        ));
        let max_load = [json!(9.5), json!(null), json!(0)][n % 3].clone();
        let case = json!({"id": format!("case-{n}"), "size": [6, 3, 2], "weight": 4, "max_load": max_load});
        sent.push(send(server, "loads/items", case));
    }
    sent.push(send(server, "cuts/items", json!({"id": "grain", "size": [2, 5], "rotate": "none"})));
    let list: Vec<_> = (1..=6).map(|side| json!({"size": [side, 7 - side]})).collect();
    server.post("cuts/items/batch", json!({"items": list, "reorder": true})).expect(200);
    sent
}

/// The mesh `teams`, left at 10 s. Each job's id says what has become of it.
fn shared_mesh(server: &Client) -> Vec<Value> {
    let mut mesh = Mesh::with(
        server,
        "teams",
        json!({
            "container": [6, 6, 7], "wrap": [true, false, true], "algorithm": "flexible", "slack": "1m",
            "limits": {"max_duration": "1d", "max_waiting_per_owner": 50},
        }),
    );
    let labels = json!({"run": "r1", "note": "'é<b>"});
    for mut job in [
        json!({"id": "completed", "size": [2, 2, 2], "owner": "speech", "labels": labels}),
        json!({"id": "error", "size": [2, 1, 1], "owner": "speech"}),
        json!({"id": "dependency", "size": [1, 1, 1], "after": ["error"]}),
        json!({"id": "scattered", "processors": 17, "scattered": true, "priority": -3}),
        json!({"id": "waiting", "size": [1, 2, 3], "rotate": true, "after_any": ["scattered", 1]}),
        json!({"id": "held", "size": [6, 6, 7], "priority": 7}),
    ] {
        job["duration"] = "100s".into();
        mesh.submit(job);
    }
    mesh.set_clock(10);
    mesh.act("completed", "finish", r#"{"exit_code": 0}"#);
    mesh.act("error", "fail", r#"{"exit_code": 3, "message": "out of memory"}"#);
    let drain = json!({"position": [5, 5, 6], "size": [1, 1, 1], "drain": true, "reason": "a fan"});
    server.post("teams/outages", drain).expect(201);
    mesh.assert_states(&[
        ("dependency", "cancelled"),
        ("scattered", "running"),
        ("waiting", "waiting"),
        ("held", "held"),
    ]);
    mesh.sent
}

/// A closed session on a 1-D mesh, whose settings were changed and whose one job expired.
fn strict_mesh(server: &Client) -> Vec<Value> {
    let mut mesh = Mesh::with(server, "strict", json!({"container": [8], "scattered": true}));
    let change = json!({"on_expiry": "fail", "limits": {"max_processors_per_owner": 4}});
    server.send("PATCH", "strict", change.to_string().as_bytes()).unwrap().expect(200);
    mesh.submit(json!({"id": "expired", "processors": 3, "duration": 5}));
    mesh.set_clock(10);
    mesh.assert_states(&[("expired", "failed")]);
    server.post("strict/close", "").expect(200);
    mesh.sent
}

/// A torus with an outage, on which a job was forced past one that waited.
fn torus(server: &Client) -> Vec<Value> {
    let settings = json!({"container": [7, 7, 7], "wrap": true, "limits": {"max_processors": 300}});
    let mut mesh = Mesh::with(server, "torus", settings);
    let outage = json!({"position": [1, 2, 3], "size": [2, 3, 4], "start": 5000, "end": 6000});
    server.post("torus/outages", outage).expect(201);
    for (id, force) in [("running", false), ("overtaken", false), ("forced", true)] {
        mesh.submit(json!({"id": id, "size": [6, 6, 6], "duration": 100, "force": force}));
    }
    mesh.assert_states(&[("running", "running"), ("overtaken", "waiting"), ("forced", "waiting")]);
    mesh.sent
}
