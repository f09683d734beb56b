//! The hosts of a mesh, and the leases of launchers.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use packline_api::{HostView, LeaseRequest, LeaseView, Page};
use packline_session::WantedLease;
use utoipa_axum::routes;

use super::body::{Body, NoInput};
use super::pages::JsonText;
use super::params::{NoParams, Path, Query};
use super::{Action, AppState, Caller, Result, Routes};
use crate::fairness::Holder;

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Read, routes!(list_hosts))
        .allow(Action::FinishJobs, routes!(hold_lease))
        .allow(Action::FinishJobs, routes!(release_lease))
}

/// List hosts, with their states and loads
#[utoipa::path(get, path = "/v1/sessions/{id}/hosts", tag = "Hosts",
    responses((status = 200, body = Page<HostView>, description = "All hosts, on one page")))]
async fn list_hosts(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    _: Query<NoParams>,
) -> Result<JsonText> {
    let hosts = app.engine.hosts(&id, caller.id()).await?;
    // Thousands of hosts take too long to serialize on a thread that serves HTTP.
    app.engine.read_stored(holder, async |_| JsonText::of(&Page::whole(hosts))).await
}

/// Take a launcher's lease, or keep it
///
/// Repeat the request as often as the answer's `heartbeat` says. A second launcher for the same jobs
/// gets `lease-held`, until the holder has released the lease or has missed three heartbeats. The
/// lease of a token with the role `user` covers only its own jobs, and cannot be a host's.
///
/// A session of hosts has one lease for each host. Any other mesh has one for all jobs, or else one
/// for each token with the role `user`. A heartbeat is no event, and is not stored.
///
/// A host whose launcher is not seen for `host_timeout` goes down, but one that never had a
/// launcher stays up. Timeouts start afresh after the server has been stopped, frozen or without
/// its database.
#[utoipa::path(put, path = "/v1/sessions/{id}/leases/{key}", tag = "Hosts", request_body = LeaseRequest,
    responses((status = 200, body = LeaseView, description = "The lease is held")))]
async fn hold_lease(
    State(app): AppState,
    caller: Caller,
    Path((id, key)): Path<(String, String)>,
    _: Query<NoParams>,
    Body(request, _permit): Body<LeaseRequest>,
) -> Result<Json<LeaseView>> {
    let wanted = WantedLease::new(&key, request, caller.required_owner())?;
    Ok(Json(app.engine.hold_lease(&id, caller.write_intent(), wanted).await?))
}

/// Release a launcher's lease
///
/// Another launcher may take the lease at once. A host goes down unless one does so within
/// `host_timeout`. The request is safe to repeat.
#[utoipa::path(delete, path = "/v1/sessions/{id}/leases/{key}", tag = "Hosts",
    responses((status = 204, description = "No lease with this key is held")))]
async fn release_lease(
    State(app): AppState,
    caller: Caller,
    Path((id, key)): Path<(String, String)>,
    _: NoInput,
) -> Result<StatusCode> {
    app.engine.release_lease(&id, caller.write_intent(), key, caller.required_owner()).await?;
    Ok(StatusCode::NO_CONTENT)
}
