//! Jobs, and the clock of a mesh.

mod arrays;
mod change;
mod launch;
mod list;
mod read;

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use packline_api::{BatchResults, ClockRequest, JobBatch, JobRequest, JobView, SessionView};
use utoipa_axum::routes;

use super::batch::{read_jobs, submit_batch};
use super::body::{Body, RawBody, parse};
use super::examples::Example;
use super::pages::JsonText;
use super::params::{EntryQuery, IdempotencyKey, NoParams, Path, Query};
use super::single::submit_one;
use super::{Action, AppState, Caller, Result, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Submit, routes!(submit_job))
        .allow(Action::Submit, routes!(submit_jobs))
        .merge(list::routes())
        .merge(read::routes())
        .merge(change::routes())
        .merge(arrays::routes())
        .merge(launch::routes())
        .allow(Action::ManageSessions, routes!(set_clock))
}

/// Submit a job
///
/// The job is booked at the earliest start at which it has room for its whole duration. For an
/// `array`, all tasks are booked or none, and the answer is the first task.
///
/// Every submit is refused while the server's `max_waiting_jobs` wait. A job with over 50 parts,
/// `only_hosts` and tasks to follow is refused if the live jobs would then have over 50 times that
/// limit of them.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs", tag = "Jobs", request_body = JobRequest,
    params(EntryQuery, ("Idempotency-Key" = Option<String>, Header, description = "Serves as a missing `id`")),
    responses(
        (status = 201, body = JobView, description = "Booked"),
        (status = 200, body = JobView, description = "A retry's first answer, or a dry run"),
    ),
)]
async fn submit_job(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(query): Query<EntryQuery>,
    key: IdempotencyKey,
    Body(job, _permit): Body<JobRequest>,
) -> Result<Response> {
    submit_one(&app, &caller, &id, job, key, query).await
}

impl Example for JobBatch<'_> {
    const JSON: &'static str = r#"{"jobs": [{"processors": 4, "duration": 60}]}"#;
}

/// Submit many jobs
///
/// The jobs are booked in order, each exactly as if it were sent alone. Their arrays may have 20,000
/// tasks in all.
#[utoipa::path(post, path = "/v1/sessions/{id}/jobs/batch", tag = "Jobs", request_body = JobBatch,
    params(("Idempotency-Key" = Option<String>, Header, description = "`KEY/POSITION` serves as a missing `id`")),
    responses((status = 200, body = BatchResults, description = "Each job's answer")))]
async fn submit_jobs(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
    key: IdempotencyKey,
    mut body: RawBody,
) -> Result<JsonText> {
    let sender = (&caller, body.holder);
    let parsing = body.read(&app, |json, permit| {
        let JobBatch { jobs } = parse(json)?;
        read_jobs(&app, sender, &jobs, key, permit)
    });
    let batch = parsing.await?;
    submit_batch(&app, &caller, &id, batch).await
}

/// Move a manual clock forward
#[utoipa::path(post, path = "/v1/sessions/{id}/clock", tag = "Jobs", request_body = ClockRequest,
    responses((status = 200, body = SessionView, description = "The session at that time")))]
async fn set_clock(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
    Body(request, _permit): Body<ClockRequest>,
) -> Result<Json<SessionView>> {
    let summary = app
        .engine
        .change(&id, caller.write_intent(), move |session| session.mesh()?.set_clock(request.now));
    Ok(Json(summary.await?.view()))
}
