//! Meshes that are given as hosts, and the launchers that run jobs.

mod booking;
mod changes;
mod claims;
mod commands;
mod job_tokens;
mod lapses;
mod leases;
pub(super) mod verify;

use serde_json::{Value, json};

use super::{MeshServer, fields, merged};
use crate::common::{Client, Reply};

/// Two hosts of 4 processors and 16 GiB, and one of 2 processors and 4 GiB.
fn three_hosts() -> Value {
    json!([host("a", 4, "16Gi"), host("b", 4, "16Gi"), host("c", 2, "4Gi")])
}

fn host(name: &str, processors: u32, memory: &str) -> Value {
    json!({"name": name, "processors": processors, "resources": {"memory": memory}})
}

/// A server whose mesh `pod` has the [`three_hosts`], with `more` settings.
pub(super) fn cluster(more: Value) -> MeshServer {
    MeshServer::new(merged(json!({"container": [], "hosts": three_hosts()}), more))
}

pub(super) fn job(processors: u32, duration: u64, more: Value) -> Value {
    merged(json!({"processors": processors, "duration": duration}), more)
}

/// A lease's key, or a claim's, that is long enough.
pub(super) fn key(name: &str) -> String {
    format!("{name:_<16}")
}

/// Asks for a lease as the process `name`, whose key follows from that name.
fn ask_for_lease(client: &Client, name: &str, more: Value) -> Reply {
    client.put(&format!("pod/leases/{}", key(name)), merged(json!({"process": name}), more))
}

/// Takes or keeps the lease of a host, as a process that has the host's name.
#[track_caller]
pub(super) fn hold_host(client: &Client, host: &str) {
    ask_for_lease(client, host, json!({"host": host})).expect(200);
}

/// Claims a part of the job as `job` shows it, as the process `name`.
pub(super) fn claim(client: &Client, job: &Value, part: u32, name: &str, more: Value) -> Reply {
    let claim = json!({"attempt": job["attempt"], "start": job["start"], "part": part,
                       "key": key(name), "process": name});
    client.post(&format!("pod/jobs/{}/claims", job["index"]), merged(claim, more))
}

impl MeshServer {
    /// Returns these fields of every host.
    pub(super) fn hosts(&self, names: &str) -> Value {
        let page = self.get("pod/hosts").expect(200);
        page["data"].as_array().unwrap().iter().map(|host| fields(host, names)).collect()
    }

    fn event_types(&self) -> Vec<String> {
        self.history().iter().map(|event| event["type"].as_str().unwrap().to_owned()).collect()
    }

    #[track_caller]
    pub(super) fn report(&self, index: u64, ending: &str, report: Value) -> Value {
        self.post(&format!("pod/jobs/{index}/{ending}"), report).expect(200)
    }
}
