//! Shares, borrowing, reservations and usage.

mod borrowing;
mod settings;
mod usage;
mod verify;

use serde_json::{Value, json};

use super::hosts::job;
use super::{MeshServer, fields, merged};

/// A server whose mesh `pod` has one host of 8 processors, and shares of 4.
fn shared_host() -> MeshServer {
    let hosts = json!([{"name": "a", "processors": 8}]);
    MeshServer::new(
        json!({"container": [], "hosts": hosts, "algorithm": "flexible", "shares": {"*": 4}}),
    )
}

/// A job that takes a whole share of the [`shared_host`].
fn job_of(owner: &str, duration: u64, more: Value) -> Value {
    merged(job(4, duration, json!({"owner": owner})), more)
}

/// Has ana run job 0 and borrow for job 1, which is promised the start 1,000.
fn lend_to_ana(pod: &MeshServer) -> Value {
    pod.submit(job_of("ana", 1000, json!({})));
    pod.submit(job_of("ana", 1000, json!({"id": "extra", "preemptible": true})))
}

impl MeshServer {
    /// Returns all figures of each owner.
    #[track_caller]
    fn usage(&self, query: &str) -> Value {
        let names = "owner jobs processor_seconds borrowed_seconds lost_seconds mean_wait";
        self.list_in_pages_of(1, &format!("pod/usage?{query}"))
            .iter()
            .map(|entry| fields(entry, names))
            .collect()
    }
}
