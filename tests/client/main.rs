//! Drives a real server through `packline::client`.
#![cfg(feature = "service")]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../common/mod.rs"]
mod common;
mod lost_answers;
mod routes;

use packline::api::{ClockKind, Duration, JobRequest, Kind, SessionRequest};
use packline::client::{Client, SessionClient};

fn client_of(url: &str) -> Client {
    Client::without_proxy(url).unwrap()
}

/// Creates the session `atlas`, with bins of 10 by 10.
fn create_bins(client: &Client) -> SessionClient {
    client.create_session(&SessionRequest::new("atlas", Kind::Bins, [10, 10])).unwrap();
    client.session("atlas")
}

/// Creates the session `pod`, a mesh of 2 by 2 with a manual clock.
fn create_mesh(client: &Client) -> SessionClient {
    let request = SessionRequest::new("pod", Kind::Mesh, [2, 2]);
    client.create_session(&SessionRequest { clock: Some(ClockKind::Manual), ..request }).unwrap();
    client.session("pod")
}

/// Returns a job that takes all of `pod` for a minute.
fn whole_mesh_job() -> JobRequest {
    JobRequest::for_block([2, 2], Duration::from_secs(60))
}
