//! Ending and extending a job.

use axum::Json;
use axum::extract::State;
use packline_api::{ExtendRequest, JobRef, JobView, ReportRequest};
use packline_core::scheduling::JobIndex;
use packline_session::{Ending, MeshSession, RequestRefusal};
use utoipa_axum::routes;

use crate::engine::{Cost, Intent};
use crate::http::body::{Body, OptionalBody};
use crate::http::params::{NoParams, Path, Query};
use crate::http::{Action, App, AppState, Caller, Result, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::FinishJobs, routes!(finish_job))
        .allow(Action::FinishJobs, routes!(fail_job))
        .allow(Action::CancelJobs, routes!(cancel_job))
        .allow(Action::CancelJobs, routes!(extend_job))
}

/// Finish a running job
///
/// This frees the rest of the job's reservation. A job that is already over does not change. With
/// `attempt`, the report is on one part, and the job finishes when all its parts have.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/finish", tag = "Jobs",
    request_body = Option<ReportRequest>,
    responses((status = 200, body = JobView, description = "The job after the report")))]
async fn finish_job(
    State(app): AppState,
    caller: Caller,
    Path(job): Path<(String, u64)>,
    OptionalBody(report): OptionalBody<ReportRequest>,
) -> Result<Json<JobView>> {
    change_job(&app, caller, job, Cost::Light, move |mesh, index| {
        mesh.end(index, Ending::Finish, &report)
    })
    .await
}

/// Report that a running job has failed
///
/// The jobs that name this job in their `after` are cancelled. A job that is already over does not
/// change.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/fail", tag = "Jobs",
    request_body = Option<ReportRequest>,
    responses((status = 200, body = JobView, description = "The job after the report")))]
async fn fail_job(
    State(app): AppState,
    caller: Caller,
    Path(job): Path<(String, u64)>,
    OptionalBody(report): OptionalBody<ReportRequest>,
) -> Result<Json<JobView>> {
    change_job(&app, caller, job, Cost::Light, move |mesh, index| {
        mesh.end(index, Ending::Fail, &report)
    })
    .await
}

/// Cancel a job that is not over
///
/// The jobs that name this job in their `after` are cancelled too. A job that is already over does
/// not change.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/cancel", tag = "Jobs",
    request_body = Option<ReportRequest>,
    responses((status = 200, body = JobView, description = "The job, which is over")))]
async fn cancel_job(
    State(app): AppState,
    caller: Caller,
    Path(job): Path<(String, u64)>,
    OptionalBody(report): OptionalBody<ReportRequest>,
) -> Result<Json<JobView>> {
    change_job(&app, caller, job, Cost::Light, move |mesh, index| {
        mesh.end(index, Ending::Cancel, &report)
    })
    .await
}

/// Give a job more time, if that breaks no promise
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/{index}/extend", tag = "Jobs",
    request_body = ExtendRequest,
    responses((status = 200, body = JobView, description = "The job with its new end")))]
async fn extend_job(
    State(app): AppState,
    caller: Caller,
    Path(job): Path<(String, u64)>,
    _: Query<NoParams>,
    Body(request, _permit): Body<ExtendRequest>,
) -> Result<Json<JobView>> {
    change_job(&app, caller, job, Cost::Short, move |mesh, index| {
        mesh.extend(index, request.duration)
    })
    .await
}

async fn change_job(
    app: &App,
    caller: Caller,
    (id, index): (String, u64),
    cost: Cost,
    work: impl Fn(&mut MeshSession, JobIndex) -> std::result::Result<JobView, RequestRefusal>
    + Send
    + 'static,
) -> Result<Json<JobView>> {
    let intent = Intent { cost, ..caller.write_intent() }.with_jobs([JobRef::Index(index)]);
    let changed = app.engine.run(&id, intent, move |session| {
        let mesh = session.mesh()?;
        caller.check_may_change(&mesh.job(JobIndex(index))?.job)?;
        work(mesh, JobIndex(index))
    });
    Ok(Json(changed.await?))
}
