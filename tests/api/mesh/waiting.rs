//! Long polls that wait for a job to start or end.

use std::thread::{JoinHandle, spawn};

use serde_json::json;

use super::{MeshServer, whole_mesh_job};
use crate::common::{Client, Reply, Server, eventually};

/// Starts a long poll, and returns once the poll is waiting in the server.
fn poll(pod: &MeshServer, client: &Client, query: &str) -> JoinHandle<Reply> {
    let (client, path) = (client.clone(), format!("pod/jobs/{query}&timeout=100"));
    let before = pod.metric("long_polls");
    let poll = spawn(move || client.get(&path));
    eventually("the poll waits", || pod.metric("long_polls") > before);
    poll
}

fn with_two_jobs(settings: &[&str]) -> MeshServer {
    let server = Server::start_with(&[&["PACKLINE_WRITE_TOKENS=root"], settings].concat());
    let pod = MeshServer::on(server, json!({}));
    pod.submit(whole_mesh_job(10, json!({})));
    pod.submit(whole_mesh_job(10, json!({})));
    pod
}

#[test]
fn a_long_poll_answers_when_the_job_starts_or_ends() {
    let pod = with_two_jobs(&[]);
    let (started, ended) = (poll(&pod, &pod, "1?wait=started"), poll(&pod, &pod, "1?wait=ended"));
    pod.post("pod/jobs/1/extend", json!({"duration": 20})).expect(200);
    pod.set_clock(10);
    assert_eq!(started.join().unwrap().expect(200)["state"], "running");
    pod.post("pod/jobs/1/fail", "").expect(200);
    assert_eq!(ended.join().unwrap().expect(200)["state"], "failed");
    assert_eq!(pod.get("pod/jobs/1?wait=started").expect(200)["state"], "failed");
}

#[test]
fn the_wall_clock_ends_a_long_poll_by_itself() {
    let pod = MeshServer::new(json!({"clock": "wall"}));
    pod.submit(whole_mesh_job(1, json!({"not_before": "+0.2s"})));
    assert_eq!(pod.get("pod/jobs/0?wait=ended&timeout=100").expect(200)["outcome"], "expired");
}

#[test]
fn a_long_poll_returns_the_unchanged_job_at_its_timeout_or_a_shutdown() {
    let mut pod = with_two_jobs(&[]);
    let standing = pod.get("pod/jobs/1?wait=started&timeout=0.05").expect(200);
    assert_eq!(standing["waits_for"], json!({"reason": "room", "jobs": [0]}));
    let waiting = poll(&pod, &pod, "1?wait=started");
    pod.server.stop();
    assert_eq!(waiting.join().unwrap().expect(200), standing);
}

#[test]
fn a_long_poll_ends_with_its_token_or_its_session() {
    let pod = with_two_jobs(&[]);
    let revoked = poll(&pod, &pod.client_with_role("ana", "reader"), "1?wait=ended");
    let orphaned = poll(&pod, &pod, "1?wait=ended");
    pod.delete("/v1/tokens/ana").expect(204);
    revoked.join().unwrap().refused(401, "unauthorized", "");
    pod.delete("pod").expect(204);
    orphaned.join().unwrap().refused(404, "not-found", "pod");
}

#[test]
fn long_polls_count_against_a_limit_only_while_they_wait() {
    let pod = with_two_jobs(&["--max-long-polls=1"]);
    let waiting = poll(&pod, &pod, "1?wait=started");
    pod.get("pod/jobs/1?wait=ended").refused(503, "overloaded", "max_long_polls (1)");
    pod.get("pod/jobs/0?wait=started").expect(200);
    pod.set_clock(10);
    waiting.join().unwrap().expect(200);
    assert_eq!(pod.metric("long_polls"), 0.0);

    for (query, words) in [
        ("wait=soon", "`started`, `ended`, `evicting`"),
        ("wait=ended&timeout=301", "give 0 to 300 seconds"),
        ("wait=ended&timeout=-1", "give 0 to 300 seconds"),
        ("timeout=5", "add wait"),
    ] {
        pod.get(&format!("pod/jobs/1?{query}")).refused(422, "invalid", words);
    }
}
