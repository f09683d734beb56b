//! Outages of a mesh.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use packline_api::{OutageRequest, OutageView, Page};
use packline_core::scheduling::OutageIndex;
use packline_session::outage_view;
use utoipa_axum::routes;

use super::body::{Body, NoInput};
use super::current_mesh::CurrentMesh;
use super::pages::{JsonText, PageSize};
use super::params::{DryRun, Paging, Path, Query, status_of};
use super::{Action, AppState, Caller, Result, Routes};
use crate::engine::{Cost, Intent};
use crate::fairness::Holder;

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::ManageSessions, routes!(add_outage))
        .allow(Action::Read, routes!(list_outages))
        .allow(Action::ManageSessions, routes!(remove_outage))
}

/// Take processors out of service
///
/// Waiting jobs are booked again in the order of their starts, and a job that is not movable never
/// gets an earlier start. The same block, times and owners again change nothing while that outage
/// is planned or active, so a retry is safe unless its times are relative. `force` on a drained
/// block does make a new outage. A mesh takes 10,000 outages that are under way or to come, of
/// which 100 may be reservations.
#[utoipa::path(post, path = "/v1/sessions/{id}/outages", tag = "Outages", request_body = OutageRequest,
    params(DryRun),
    responses(
        (status = 201, body = OutageView, description = "The outage"),
        (status = 200, body = OutageView, description = "A dry run, or the same outage is in force or to come"),
    ),
)]
async fn add_outage(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(query): Query<DryRun>,
    Body(request, _permit): Body<OutageRequest>,
) -> Result<(StatusCode, Json<OutageView>)> {
    let mode = query.mode();
    let intent = Intent { mode, cost: Cost::Long, ..caller.write_intent() };
    let added =
        app.engine.run(&id, intent, move |session| session.mesh()?.add_outage(&request, mode));
    let accepted = added.await?;
    Ok((status_of(&accepted), Json(accepted.value)))
}

/// List outages, past ones too
#[utoipa::path(get, path = "/v1/sessions/{id}/outages", tag = "Outages", params(Paging),
    responses((status = 200, body = Page<OutageView>, description = "A page of outages")))]
async fn list_outages(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<JsonText> {
    let (size, mesh) = (PageSize::of(paging.limit)?, CurrentMesh::find(&app, &caller, &id).await?);
    let page = app.engine.read_stored(holder, async |mut store| {
        size.stored_page(
            store.outages(mesh.key, paging.after, size.read_limit()).await?,
            |outage| (outage.index, outage_view(&outage, &mesh.settings.topology, mesh.now)),
        )
    });
    page.await
}

/// End an outage now
///
/// The promises that the outage broke are restored, where that breaks no other promise. The outage
/// stays in the list as `removed`, with its actual end. The request is safe to repeat.
#[utoipa::path(delete, path = "/v1/sessions/{id}/outages/{index}", tag = "Outages",
    responses((status = 204, description = "The outage is over")))]
async fn remove_outage(
    State(app): AppState,
    caller: Caller,
    Path((id, index)): Path<(String, u64)>,
    _: NoInput,
) -> Result<StatusCode> {
    let index = OutageIndex(index);
    let intent = Intent { cost: Cost::Long, ..caller.write_intent() };
    app.engine.run(&id, intent, move |session| session.mesh()?.remove_outage(index)).await?;
    Ok(StatusCode::NO_CONTENT)
}
