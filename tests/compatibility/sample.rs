//! Sessions of every kind, with jobs and outages in every state, made with the first release's API.

use serde_json::{Value, json};

use crate::common::Client;

/// Returns every item and job that was sent, as `{"path", "request", "answer"}`.
pub fn create(server: &Client) -> Vec<Value> {
    for settings in [
        json!({"id": "deleted", "container": [10]}),
        json!({"id": "line", "container": [10]}),
        json!({"id": "harmonic", "container": [10], "algorithm": "harmonic", "classes": 5}),
        json!({"id": "sheet", "container": [12.5, 10], "resolution": 0.1, "gap": 0.2}),
        json!({"id": "turned", "container": [12, 7], "rotate": "any"}),
        json!({"id": "o2d", "container": [20, 20], "algorithm": "o2d", "m": 2}),
        json!({"id": "o3d", "container": [9, 9, 9], "algorithm": "o3d"}),
        json!({"id": "pallet", "container": [12, 8, 9], "rotate": "upright", "support": 0.75,
               "max_weight": 20, "max_bins": 50}),
        json!({"id": "strip", "kind": "strip", "container": [8, 8]}),
        json!({"id": "otp", "kind": "strip", "container": [8, 8], "algorithm": "otp", "p": 0.7,
               "max_height": 9}),
        json!({"id": "closed", "kind": "mesh", "container": [6, 6], "clock": "manual"}),
        json!({"id": "pod", "kind": "mesh", "container": [8, 8]}),
    ] {
        server.create(settings);
    }
    let mut sent = fill(server, "first");
    // Ten years, the longest that a job may take.
    server.create(json!({"id": "wall", "kind": "mesh", "container": [8, 8]}));
    sent.push(send(server, "wall/jobs", json!({"id": "long", "size": [2, 2], "duration": 3.15e8})));
    sent.push(send(server, "line/items", json!({"id": "'é\"\\; --<b>", "size": [0.1]})));
    sent.extend(mesh_with_every_outcome(server));
    sent.extend(mesh_with_moved_jobs(server));
    server.create(json!({"id": "empty", "container": [1, 1]}));
    server.post("harmonic/close", "").expect(200);
    server.post("closed/close", "").expect(200);
    server.delete("deleted").expect(204);
    sent.retain(|entry| entry["path"] != "deleted/items");
    sent
}

pub fn send(server: &Client, path: &str, request: Value) -> Value {
    json!({"path": path, "answer": server.post(path, &request).expect(201), "request": request})
}

/// Sends a few items or jobs to every open session.
pub fn fill(server: &Client, prefix: &str) -> Vec<Value> {
    let (mut random, mut sent) = (fastrand::Rng::with_seed(7), Vec::new());
    for session in server.list("/v1/sessions?state=open") {
        let container = session["container"].as_array().unwrap();
        let sides = container.len() + usize::from(session["kind"] == "strip");
        let largest = container[0].as_f64().unwrap().min(6.0) as u8;
        for n in 0..8 {
            let size: Vec<u8> = (0..sides).map(|_| random.u8(1..=largest)).collect();
            let mut entry = json!({"id": format!("{prefix}-{n}"), "size": size});
            let list = if session["kind"] == "mesh" { "jobs" } else { "items" };
            entry[if list == "jobs" { "duration" } else { "weight" }] = 4.5.into();
            if session["clock"] == "wall" {
                // This time is so far ahead that the stored jobs are still waiting whenever a test
                // opens them.
                entry["not_before"] = 9e9.into();
            }
            sent.push(send(server, &format!("{}/{list}", session["id"].as_str().unwrap()), entry));
        }
    }
    sent
}

/// A mesh with a manual clock, whose jobs are known by their ids.
pub struct Mesh<'a> {
    server: &'a Client,
    id: &'a str,
    pub sent: Vec<Value>,
}

impl<'a> Mesh<'a> {
    fn create(server: &'a Client, id: &'a str, side: u32) -> Self {
        Self::with(server, id, json!({"container": [side, side]}))
    }

    pub fn with(server: &'a Client, id: &'a str, mut settings: Value) -> Self {
        (settings["id"], settings["kind"], settings["clock"]) =
            (id.into(), "mesh".into(), "manual".into());
        server.create(settings);
        Self { server, id, sent: Vec::new() }
    }

    pub fn submit(&mut self, job: Value) {
        self.sent.push(send(self.server, &format!("{}/jobs", self.id), job));
    }

    fn job(&self, id: &str) -> Value {
        self.server.list(&format!("{}/jobs?id={id}", self.id)).remove(0)
    }

    pub fn act(&self, id: &str, action: &str, body: &str) {
        let path = format!("{}/jobs/{}/{action}", self.id, self.job(id)["index"]);
        self.server.post(&path, body).expect(200);
    }

    pub fn set_clock(&self, now: u32) {
        self.server.post(&format!("{}/clock", self.id), json!({"now": now})).expect(200);
    }

    /// Forces an outage on the corner of a job's rectangle, and returns the outage's path.
    fn outage_on(&self, job: &str, start: u32, end: Option<u32>) -> String {
        let outage = json!({"position": self.job(job)["position"], "size": [1, 1],
                            "start": start, "end": end, "force": true});
        let path = format!("{}/outages", self.id);
        format!("{path}/{}", self.server.post(&path, outage).expect(201)["index"])
    }

    #[track_caller]
    pub fn assert_states(&self, states: &[(&str, &str)]) {
        for (id, state) in states {
            assert_eq!(self.job(id)["state"], *state, "{id}");
        }
    }
}

/// The mesh `ends`, left at 50 s. Each job's id says what has become of it.
fn mesh_with_every_outcome(server: &Client) -> Vec<Value> {
    let mut mesh = Mesh::create(server, "ends", 12);
    let jobs = [
        ("finished-early", 100, "finished"),
        ("finished-at-its-start", 100, "finished"),
        ("reached-its-end", 10, "finished"),
        ("extended-and-reached-its-end", 10, "finished"),
        ("extended-and-finished-early", 10, "finished"),
        ("cut-short-and-finished-early", 100, "finished"),
        ("cancelled-while-running", 100, "cancelled"),
        ("cancelled-at-its-start", 100, "cancelled"),
        ("failed-at-once", 100, "failed"),
        ("failed-when-cut-short", 100, "failed"),
        ("cut-short-and-running", 1000, "running"),
        ("extended-and-running", 100, "running"),
        ("running", 1000, "running"),
    ];
    for (id, duration, _) in jobs {
        mesh.submit(json!({"id": id, "size": [2, 2], "duration": duration}));
    }
    mesh.submit(
        json!({"id": "cancelled-while-waiting", "size": [2, 2], "duration": 9, "not_before": 500}),
    );
    mesh.submit(json!({"id": "failed-while-waiting", "size": [12, 12], "duration": 9}));
    mesh.act("finished-at-its-start", "finish", "");
    mesh.act("cancelled-at-its-start", "cancel", "");
    mesh.act("extended-and-reached-its-end", "extend", r#"{"duration": 15}"#);
    mesh.act("extended-and-finished-early", "extend", r#"{"duration": 40}"#);
    mesh.act("extended-and-running", "extend", r#"{"duration": 300}"#);

    mesh.set_clock(5);
    // The outages end up, in this order: active, ended, ended, planned, removed after the start,
    // and removed before the start.
    mesh.outage_on("failed-at-once", 5, None);
    mesh.outage_on("failed-when-cut-short", 30, Some(40));
    mesh.outage_on("cut-short-and-finished-early", 30, Some(45));
    mesh.outage_on("cut-short-and-running", 200, Some(260));
    let begun = mesh.outage_on("reached-its-end", 12, Some(900));
    server.delete(&mesh.outage_on("running", 2000, Some(2100))).expect(204);

    mesh.set_clock(20);
    server.delete(&begun).expect(204);
    for id in ["finished-early", "extended-and-finished-early", "cut-short-and-finished-early"] {
        mesh.act(id, "finish", "");
    }
    mesh.act("cancelled-while-running", "cancel", "");
    mesh.act("cancelled-while-waiting", "cancel", "");
    mesh.set_clock(50);
    mesh.submit(json!({"id": "waiting", "size": [3, 1], "rotate": true, "duration": 9.5, "not_before": 400}));
    mesh.submit(json!({"id": "waiting-and-movable", "processors": 100, "duration": 9,
                       "deadline": 9000, "movable": true}));

    mesh.assert_states(&jobs.map(|(id, _, state)| (id, state)));
    mesh.assert_states(&[
        ("cancelled-while-waiting", "cancelled"),
        ("failed-while-waiting", "failed"),
        ("waiting", "waiting"),
        ("waiting-and-movable", "waiting"),
    ]);
    mesh.sent
}

/// The mesh `moves`, whose waiting jobs are no longer where they were first booked.
fn mesh_with_moved_jobs(server: &Client) -> Vec<Value> {
    let mut mesh = Mesh::create(server, "moves", 2);
    mesh.submit(json!({"id": "finished-early", "size": [2, 2], "duration": 100}));
    mesh.submit(json!({"id": "pulled-forward", "size": [2, 2], "duration": 50, "movable": true}));
    mesh.submit(json!({"id": "promise-broken", "size": [2, 2], "duration": 50}));
    mesh.set_clock(10);
    mesh.act("finished-early", "finish", "");
    mesh.outage_on("promise-broken", 140, Some(160));
    mesh.assert_states(&[("pulled-forward", "running"), ("promise-broken", "waiting")]);
    mesh.sent
}
