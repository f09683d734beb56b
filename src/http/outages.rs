//! Outages of a mesh.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use utoipa_axum::routes;

use super::body::{Bare, Body};
use super::jobs::current_mesh;
use super::params::{NoParams, Paging, Path, Query, page_size, status_of};
use super::{Action, Result, Routes, Shared};
use crate::engine::Intent;
use crate::session::outage_view;
use crate::wire::{OutageRequest, OutageView, Page};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::ManageSessions, routes!(add_outage))
        .allow(Action::Read, routes!(list_outages))
        .allow(Action::ManageSessions, routes!(remove_outage))
}

/// Take processors out of service
#[utoipa::path(post, path = "/v1/sessions/{id}/outages", tag = "Outages", request_body = OutageRequest,
    responses(
        (status = 201, body = OutageView, description = "The outage"),
        (status = 200, body = OutageView, description = "The same outage is in force or to come"),
    ),
)]
async fn add_outage(
    State(app): Shared,
    Path(id): Path<String>,
    _: Query<NoParams>,
    Body(request, _permit): Body<OutageRequest>,
) -> Result<(StatusCode, Json<OutageView>)> {
    let added =
        app.engine.run(&id, Intent::WRITE, move |session| session.mesh()?.add_outage(&request));
    let accepted = added.await?;
    Ok((status_of(&accepted), Json(accepted.value)))
}

/// List outages, past ones too
#[utoipa::path(get, path = "/v1/sessions/{id}/outages", tag = "Outages", params(Paging),
    responses((status = 200, body = Page<OutageView>, description = "A page of outages")))]
async fn list_outages(
    State(app): Shared,
    Path(id): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<OutageView>>> {
    let (limit, mesh) = (page_size(paging.limit)?, current_mesh(&app, &id).await?);
    let outages = app.engine.browse().await.outages(mesh, paging.after, limit + 1).await?;
    Ok(Json(Page::of(outages.iter().map(outage_view), limit, |last| last.index.to_string())))
}

/// End an outage now
///
/// One that has begun stays in the list, with the end it really had. Safe to repeat.
#[utoipa::path(delete, path = "/v1/sessions/{id}/outages/{index}", tag = "Outages",
    responses((status = 204, description = "The outage is over")))]
async fn remove_outage(
    State(app): Shared,
    Path((id, index)): Path<(String, u64)>,
    _: Bare,
) -> Result<StatusCode> {
    app.engine.run(&id, Intent::WRITE, move |session| session.mesh()?.remove_outage(index)).await?;
    Ok(StatusCode::NO_CONTENT)
}
