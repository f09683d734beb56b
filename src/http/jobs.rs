//! Jobs, and the clock of a mesh.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use serde::Deserialize;
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::batch::{BatchResults, enter_all, enter_one};
use super::body::{Bare, Body, RawBody, parse};
use super::params::{DryRun, IdempotencyKey, NoParams, Path, Query, page_size, time};
use super::{Action, App, Result, Routes, Shared};
use crate::engine::Intent;
use crate::session::{JobKey, MeshSession, NamedJob, Refusal, SessionKey};
use crate::store::JobFilter;
use crate::wire::{ClockRequest, ExtendRequest, JobRequest, JobState, JobView, Page, SessionView};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Submit, routes!(submit_job))
        .allow(Action::Read, routes!(list_jobs))
        .allow(Action::Submit, routes!(submit_jobs))
        .allow(Action::Read, routes!(get_job))
        .allow(Action::FinishJobs, routes!(finish_job))
        .allow(Action::CancelJobs, routes!(cancel_job))
        .allow(Action::CancelJobs, routes!(extend_job))
        .allow(Action::ManageSessions, routes!(set_clock))
}

/// Submit a job
///
/// It is booked at the earliest start at which a rectangle is free for its whole duration.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs", tag = "Jobs", request_body = JobRequest,
    params(DryRun, ("Idempotency-Key" = Option<String>, Header, description = "Serves as a missing `id`")),
    responses(
        (status = 201, body = JobView, description = "Booked"),
        (status = 200, body = JobView, description = "A retry's first answer, or a dry run"),
    ),
)]
async fn submit_job(
    State(app): Shared,
    Path(id): Path<String>,
    Query(query): Query<DryRun>,
    key: IdempotencyKey,
    Body(job, _permit): Body<JobRequest>,
) -> Result<Response> {
    enter_one(&app, &id, job, key, query.mode()).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct JobBatch<'a> {
    #[serde(borrow)]
    #[schema(value_type = Vec<JobRequest>, max_items = 10000)]
    jobs: Vec<&'a RawValue>,
}

/// Submit many jobs
///
/// Each is treated in order, exactly as if it were sent alone.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/batch", tag = "Jobs", request_body = JobBatch,
    params(("Idempotency-Key" = Option<String>, Header, description = "`KEY/POSITION` serves as a missing `id`")),
    responses((status = 200, body = BatchResults, description = "Each job's answer")))]
async fn submit_jobs(
    State(app): Shared,
    Path(id): Path<String>,
    _: Query<NoParams>,
    key: IdempotencyKey,
    RawBody(json, permit): RawBody,
) -> Result<Json<BatchResults>> {
    enter_all::<JobRequest>(&app, &id, &parse::<JobBatch>(&json)?.jobs, key, permit).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct JobQuery {
    #[param(inline)]
    state: Option<JobState>,
    /// The job's id.
    id: Option<Arc<str>>,
    /// Only jobs that end after this time.
    #[param(value_type = Option<f64>, minimum = 0)]
    from: Option<String>,
    /// Only jobs that start before this time.
    #[param(value_type = Option<f64>, minimum = 0)]
    to: Option<String>,
    /// 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<usize>,
    /// The `next` of the page before.
    #[param(value_type = Option<String>)]
    after: Option<u64>,
}

/// List jobs
#[utoipa::path(get, path = "/v1/sessions/{id}/jobs", tag = "Jobs", params(JobQuery),
    responses((status = 200, body = Page<JobView>, description = "A page of jobs, in arrival order")))]
async fn list_jobs(
    State(app): Shared,
    Path(id): Path<String>,
    Query(query): Query<JobQuery>,
) -> Result<Json<Page<JobView>>> {
    let limit = page_size(query.limit)?;
    let filter = JobFilter {
        after: query.after,
        state: query.state.map(Into::into),
        id: query.id,
        from: time("from", query.from.as_deref())?,
        to: time("to", query.to.as_deref())?,
    };
    let mesh = current_mesh(&app, &id).await?;
    let jobs = app.engine.browse().await.jobs(mesh, filter, limit + 1).await?;
    Ok(Json(Page::of(jobs.iter().map(NamedJob::view), limit, |last| last.index.to_string())))
}

/// The key of a mesh, once all that its clock has changed so far is stored.
pub async fn current_mesh(app: &App, id: &str) -> Result<SessionKey> {
    let found = app.engine.run(id, Intent::READ, |session| {
        session.mesh()?;
        Ok(session.key())
    });
    Ok(found.await?)
}

async fn with_job(
    app: &App,
    (id, index): (String, u64),
    intent: Intent,
    work: impl Fn(&mut MeshSession, u64) -> std::result::Result<JobView, Refusal> + Send + 'static,
) -> Result<Json<JobView>> {
    let intent = intent.naming([JobKey::Index(index)]);
    Ok(Json(app.engine.run(&id, intent, move |session| work(session.mesh()?, index)).await?))
}

/// Get a job
#[utoipa::path(get, path = "/v1/sessions/{id}/jobs/{index}", tag = "Jobs",
    responses((status = 200, body = JobView, description = "The job as it is now")))]
async fn get_job(
    State(app): Shared,
    Path(job): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<Json<JobView>> {
    with_job(&app, job, Intent::READ, |mesh, index| Ok(mesh.job(index)?.view())).await
}

/// Finish a running job
///
/// This frees the rest of its reservation. A job that is already over stays as it ended.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/finish", tag = "Jobs",
    responses((status = 200, body = JobView, description = "The job, which is over")))]
async fn finish_job(
    State(app): Shared,
    Path(job): Path<(String, u64)>,
    _: Bare,
) -> Result<Json<JobView>> {
    with_job(&app, job, Intent::WRITE, MeshSession::finish).await
}

/// Cancel a waiting or running job
///
/// This frees the rest of its reservation. A job that is already over stays as it ended.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/cancel", tag = "Jobs",
    responses((status = 200, body = JobView, description = "The job, which is over")))]
async fn cancel_job(
    State(app): Shared,
    Path(job): Path<(String, u64)>,
    _: Bare,
) -> Result<Json<JobView>> {
    with_job(&app, job, Intent::WRITE, MeshSession::cancel).await
}

/// Give a job more time, if that delays nobody
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/extend", tag = "Jobs",
    request_body = ExtendRequest,
    responses((status = 200, body = JobView, description = "The job with its new end")))]
async fn extend_job(
    State(app): Shared,
    Path(job): Path<(String, u64)>,
    _: Query<NoParams>,
    Body(request, _permit): Body<ExtendRequest>,
) -> Result<Json<JobView>> {
    with_job(&app, job, Intent::WRITE, move |mesh, index| mesh.extend(index, request.duration))
        .await
}

/// Move a manual clock forward
#[utoipa::path(post, path = "/v1/sessions/{id}/clock", tag = "Jobs", request_body = ClockRequest,
    responses((status = 200, body = SessionView, description = "The session at that time")))]
async fn set_clock(
    State(app): Shared,
    Path(id): Path<String>,
    _: Query<NoParams>,
    Body(request, _permit): Body<ClockRequest>,
) -> Result<Json<SessionView>> {
    let summary = app.engine.run(&id, Intent::WRITE, move |session| {
        session.mesh()?.set_clock(request.now)?;
        Ok(session.summary())
    });
    Ok(Json(summary.await?.view()))
}
