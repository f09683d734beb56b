//! Sessions and algorithms.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use packline_api::{
    AlgorithmView, Page, PruneRequest, PrunedView, SessionPatch, SessionQuery, SessionRequest,
    SessionState, SessionView,
};
use packline_session::{self as session, SessionSettings};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::body::{Body, NoInput};
use super::pages::{JsonText, PageSize};
use super::params::{IdempotencyKey, NoParams, Path, Query, status_of};
use super::{Action, AppState, Caller, Result, Routes};
use crate::engine::{Cost, Intent};
use crate::fairness::Holder;
use crate::store::SessionFilter;

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::ManageSessions, routes!(create_session))
        .allow(Action::Read, routes!(list_sessions))
        .allow(Action::Read, routes!(get_session))
        .allow(Action::ManageSessions, routes!(change_session))
        .allow(Action::ManageSessions, routes!(delete_session))
        .allow(Action::ManageSessions, routes!(close_session))
        .allow(Action::ManageSessions, routes!(prune_session))
        .allow(Action::Read, routes!(list_algorithms))
}

/// Create a session
#[utoipa::path(post, path = "/v1/sessions", tag = "Sessions", request_body = SessionRequest,
    params(("Idempotency-Key" = Option<String>, Header,
        description = "Serves as a missing `id`, hashed if it is not a valid one")), responses(
    (status = 201, body = SessionView, description = "Created", headers(("Location" = String))),
    (status = 200, body = SessionView, description = "The session exists, with the same settings"),
))]
async fn create_session(
    State(app): AppState,
    caller: Caller,
    _: Query<NoParams>,
    IdempotencyKey(key): IdempotencyKey,
    Body(mut request, _permit): Body<SessionRequest>,
) -> Result<impl IntoResponse> {
    let key = key.filter(|key| !key.is_empty());
    request.id = request.id.or_else(|| key.map(|key| session::session_id_from_key(&key)));
    caller.check_new_session(request.id.as_deref())?;
    let accepted = app.engine.create(&request).await?;
    let location = [(header::LOCATION, format!("/v1/sessions/{}", accepted.value.id))];
    Ok((status_of(&accepted), location, Json(accepted.value.view())))
}

/// List sessions
///
/// Sessions come in the order of their ids. A mesh's stats are as of its last event.
#[utoipa::path(get, path = "/v1/sessions", tag = "Sessions", params(SessionQuery),
    responses((status = 200, body = Page<SessionView>, description = "A page of sessions")))]
async fn list_sessions(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Query(query): Query<SessionQuery>,
) -> Result<JsonText> {
    let size = PageSize::of(query.limit)?;
    let filter = SessionFilter {
        after: query.after,
        kind: query.kind,
        closed: query.state.map(|state| state == SessionState::Closed),
        search: query.search.filter(|search| !search.is_empty()),
        within: caller.sessions().cloned(),
    };
    let page = app.engine.read_stored(holder, async |mut store| {
        let summaries = store.sessions(filter, size.read_limit()).await?;
        size.stored_page(summaries, |summary| (summary.id.clone(), summary.view()))
    });
    page.await
}

/// Get a session
#[utoipa::path(get, path = "/v1/sessions/{id}", tag = "Sessions",
    responses((status = 200, body = SessionView, description = "The session")))]
async fn get_session(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    _: Query<NoParams>,
) -> Result<JsonText> {
    let summary = app.engine.summary(&id, caller.id()).await?;
    let show = || JsonText::of(&summary.view());
    match &summary.settings {
        SessionSettings::Mesh(mesh) if mesh.has_many_hosts() => {
            app.engine.read_stored(holder, async |_| show()).await
        }
        _ => show(),
    }
}

/// Change a session's settings
///
/// `keep_for` also holds for the history so far. A change of hosts books waiting jobs again if
/// they lose their room. `host_timeout` holds at once, but a shorter one holds for a lease only from
/// its next heartbeat. A mesh's other settings hold for the jobs that are submitted from now on.
#[utoipa::path(patch, path = "/v1/sessions/{id}", tag = "Sessions", request_body = SessionPatch,
    responses((status = 200, body = SessionView, description = "The changed session")))]
async fn change_session(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
    Body(patch, _permit): Body<SessionPatch>,
) -> Result<Json<SessionView>> {
    let cost = if patch.changes_hosts() { Cost::Long } else { Cost::Light };
    let changed =
        app.engine.change(&id, Intent { cost, ..caller.write_intent() }, move |session| {
            session.patch(&patch)
        });
    Ok(Json(changed.await?.view()))
}

/// Close a session
///
/// The session takes no more items or jobs. Reads and retries still work, and booked jobs still
/// run.
#[utoipa::path(post, path = "/v1/sessions/{id}/close", tag = "Sessions",
    responses((status = 200, body = SessionView, description = "The closed session")))]
async fn close_session(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: NoInput,
) -> Result<Json<SessionView>> {
    let closed = app.engine.change(&id, caller.write_intent(), |session| {
        session.close();
        Ok(())
    });
    Ok(Json(closed.await?.view()))
}

/// Delete old history
///
/// The jobs and outages that ended, the items that were removed and the bins that closed before the
/// time are deleted, with their events. The session's totals stay. The answer comes when none of
/// them can be read any more, and the request is safe to repeat.
///
/// A request that is cut off has deleted a part. A job that depends on a deleted job is unchanged,
/// but a new job cannot name a deleted one: that is 410 by index, and 422 by id.
#[utoipa::path(post, path = "/v1/sessions/{id}/prune", tag = "Sessions", request_body = PruneRequest,
    responses((status = 200, body = PrunedView, description = "What this request has deleted")))]
async fn prune_session(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
    Body(request, _permit): Body<PruneRequest>,
) -> Result<Json<PrunedView>> {
    Ok(Json(app.engine.prune(&id, caller.id(), request.before).await?))
}

/// Delete a session
#[utoipa::path(delete, path = "/v1/sessions/{id}", tag = "Sessions",
    responses((status = 204, description = "The session is deleted, with its items, jobs and events")))]
async fn delete_session(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: NoInput,
) -> Result<StatusCode> {
    app.engine.delete(&id, caller.name()).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct AlgorithmQuery {
    /// The `m` for which guarantees are given. 1 unless set.
    #[param(minimum = 1, maximum = 100)]
    m: Option<u64>,
    /// 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<usize>,
    /// The `next` of the page before.
    after: Option<String>,
}

/// List algorithms
#[utoipa::path(get, path = "/v1/algorithms", tag = "Sessions", params(AlgorithmQuery),
    responses((status = 200, body = Page<AlgorithmView>, description = "Every algorithm")))]
async fn list_algorithms(Query(query): Query<AlgorithmQuery>) -> Result<JsonText> {
    let mut algorithms = session::algorithms(query.m.unwrap_or(1).into())?.into_iter();
    if let Some(after) = query.after {
        algorithms.find(|algorithm| algorithm.name == after);
    }
    PageSize::of(query.limit)?.page(algorithms.map(|algorithm| (algorithm.name.clone(), algorithm)))
}
