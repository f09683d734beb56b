//! Meshes as several teams use them.

mod arrays;
mod dependencies;
mod ends;
mod filters;
mod hosts;
mod limits;
mod outages;
mod owners;
mod retention;
mod shapes;
mod sharing;
mod times;
mod verify;
mod waiting;

use std::ops::Deref;

use serde_json::{Value, json};

use crate::common::{Client, Server};

/// A server with the mesh `pod`, which has a manual clock. It dereferences to a client with the
/// admin token `root`.
struct MeshServer {
    server: Server,
    admin: Client,
}

impl MeshServer {
    /// `settings` are added to those of a 4 × 4 mesh.
    fn new(settings: Value) -> Self {
        Self::on(Server::start_with(&["PACKLINE_WRITE_TOKENS=root"]), settings)
    }

    fn on(server: Server, settings: Value) -> Self {
        let pod = json!({"id": "pod", "kind": "mesh", "container": [4, 4], "clock": "manual"});
        let admin = server.with_token("root");
        admin.create(merged(pod, settings));
        Self { server, admin }
    }

    fn restart(&mut self) {
        self.server.restart();
        self.admin = self.server.with_token("root");
    }

    fn client_with_role(&self, name: &str, role: &str) -> Client {
        self.server.with_token(&self.create_token(json!({"name": name, "role": role})))
    }

    #[track_caller]
    fn submit(&self, job: Value) -> Value {
        self.post("pod/jobs", job).expect(201)
    }

    #[track_caller]
    fn job(&self, index: u64) -> Value {
        self.get(&format!("pod/jobs/{index}")).expect(200)
    }

    #[track_caller]
    fn set_clock(&self, now: u64) {
        self.post("pod/clock", json!({"now": now})).expect(200);
    }

    #[track_caller]
    fn prune(&self, before: u64) -> Value {
        fields(&self.post("pod/prune", json!({"before": before})).expect(200), "jobs outages")
    }

    /// Returns these fields of every job.
    fn jobs(&self, names: &str) -> Value {
        self.list("pod/jobs").iter().map(|job| fields(job, names)).collect()
    }

    /// The data of every event so far.
    fn history(&self) -> Vec<Value> {
        let count = self.get("pod").expect(200)["last_event"].as_u64().unwrap() as usize;
        self.events("pod/events").take(count).map(|event| event.data).collect()
    }

    /// Sends each request, which must be refused with its code and words, and change nothing.
    #[track_caller]
    fn assert_refuses(&self, path: &str, cases: &[(Value, u16, &str, &str)]) {
        let before = self.get("pod").text;
        for (body, status, code, words) in cases {
            self.post(path, body).refused(*status, code, words);
        }
        assert_eq!(self.get("pod").text, before);
    }
}

impl Deref for MeshServer {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.admin
    }
}

/// Runs `verify`, so that every test ends with a check of the database.
impl Drop for MeshServer {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.server.database.assert_sound();
        }
    }
}

/// A job that takes all of the 4 × 4 mesh, with `more` fields.
fn whole_mesh_job(duration: u64, more: Value) -> Value {
    merged(json!({"size": [4, 4], "duration": duration}), more)
}

/// A job of one processor, with `more` fields.
fn small_job(duration: u64, more: Value) -> Value {
    merged(json!({"processors": 1, "duration": duration}), more)
}

fn merged(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

/// The values of some fields, whose names are separated by spaces.
fn fields(object: &Value, names: &str) -> Value {
    names.split(' ').map(|name| object.get(name).unwrap_or(&json!("absent")).clone()).collect()
}
