//! Health, metrics, and what a token may do.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use prometheus_client::registry::Registry;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::access::Right;
use super::params::{NoParams, Query};
use super::{Problem, Result, Routes, Shared};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(check_health))
        .routes(routes!(check_readiness))
        .routes(routes!(get_metrics))
        .routes(routes!(get_access))
}

#[derive(Serialize, ToSchema)]
struct Status {
    status: &'static str,
}

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Operations",
    responses((status = 200, body = Status, description = "It is")))]
async fn check_health() -> Json<Status> {
    Json(Status { status: "ok" })
}

/// Whether storage takes writes
#[utoipa::path(get, path = "/readyz", tag = "Operations",
    responses((status = 200, body = Status, description = "It does")))]
async fn check_readiness(State(app): Shared) -> Result<Json<Status>> {
    app.engine.readiness()?;
    Ok(Json(Status { status: "ok" }))
}

/// Metrics for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "Operations", responses(
    (status = 200, content_type = "application/openmetrics-text", body = String, description = "The metrics"),
))]
async fn get_metrics(State(app): Shared) -> Result<impl IntoResponse> {
    let (mut registry, mut text) = (Registry::with_prefix("packline"), String::new());
    app.metrics.report(&mut registry);
    app.engine.report(&mut registry);
    prometheus_client::encoding::text::encode(&mut text, &registry).map_err(|error| {
        Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", error.to_string())
    })?;
    Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text))
}

#[derive(Serialize, ToSchema)]
#[schema(as = Access)]
struct AccessView {
    write: bool,
    /// Whether the server has no tokens.
    anonymous: bool,
}

/// What the caller may do
#[utoipa::path(get, path = "/v1/access", tag = "Operations",
    responses((status = 200, body = AccessView, description = "It may read, and perhaps write")))]
async fn get_access(
    State(app): Shared,
    _: Query<NoParams>,
    headers: HeaderMap,
) -> Result<Json<AccessView>> {
    let write = app.access.right_of(&headers)? == Right::Write;
    Ok(Json(AccessView { write, anonymous: app.access.is_anonymous() }))
}
