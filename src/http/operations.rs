//! Health, metrics, and what a token may do.

use axum::Json;
use axum::extract::State;
use axum::response::IntoResponse;
use packline_api::{AccessView, Open, Role};
use prometheus_client::registry::Registry;
use serde::Serialize;
use strum::VariantArray;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::params::{NoParams, Query};
use super::plain_text::PlainText;
use super::{Action, AppState, Caller, Problem, Result, Routes};
use crate::token::SessionList;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub fn routes() -> Routes {
    Routes::new()
        .open(routes!(check_health))
        .open(routes!(check_readiness))
        .allow(Action::ReadMetrics, routes!(get_metrics))
        .allow(Action::Read, routes!(get_access))
}

#[derive(Serialize, ToSchema)]
struct Status {
    status: &'static str,
}

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Operations",
    responses((status = 200, body = Status, description = "The process is alive")))]
async fn check_health() -> Json<Status> {
    Json(Status { status: "ok" })
}

/// Whether storage takes writes
#[utoipa::path(get, path = "/readyz", tag = "Operations",
    responses((status = 200, body = Status, description = "Storage takes writes")))]
async fn check_readiness(State(app): AppState) -> Result<Json<Status>> {
    app.engine.readiness()?;
    Ok(Json(Status { status: "ok" }))
}

/// Metrics for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "Operations", responses(
    (status = 200, content((String = "application/openmetrics-text"), (String = "text/plain")),
        description = "The metrics, as OpenMetrics"),
))]
async fn get_metrics(State(app): AppState, plain_text: PlainText) -> Result<impl IntoResponse> {
    let (mut registry, mut text) = (Registry::with_prefix("packline"), String::new());
    app.metrics.report(&mut registry);
    app.engine.report(&mut registry).await;
    prometheus_client::encoding::text::encode(&mut text, &registry)
        .map_err(|error| Problem::internal(error.to_string()))?;
    Ok((plain_text.headers(OPEN_METRICS), text))
}

/// Who the caller is, and what it may do
#[utoipa::path(get, path = "/v1/access", tag = "Operations",
    responses((status = 200, body = AccessView, description = "The caller's rights")))]
async fn get_access(caller: Caller, _: Query<NoParams>) -> Json<AccessView> {
    let sessions = caller.sessions().cloned().unwrap_or_else(SessionList::all);
    Json(AccessView {
        write: caller.role() != Role::Reader,
        anonymous: matches!(caller, Caller::Anonymous),
        name: caller.name(),
        role: caller.role().into(),
        sessions: sessions.patterns().map(str::to_owned).collect(),
        max_priority: caller.max_priority(),
        may: Action::VARIANTS
            .iter()
            .copied()
            .filter(|&action| caller.may(action))
            .map(Open::Known)
            .collect(),
        own_jobs_only: caller.required_owner().is_some(),
        _non_exhaustive: (),
    })
}
