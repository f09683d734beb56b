//! Reading one job: its current state, its state once it has started or ended, or its events.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use packline_api::exact::Decimal;
use packline_api::{self as api, JobEvent, JobRef, JobView, Page, WaitUntil};
use packline_core::scheduling::JobIndex;
use packline_session::{Cause, EventNumber, StoredEvent, Summary};
use serde::Deserialize;
use serde_json::value::RawValue;
use tokio::time::{Instant, timeout_at};
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::fairness::Holder;
use crate::http::pages::{JsonText, PageSize};
use crate::http::params::{Paging, Path, Query};
use crate::http::{Action, App, AppState, Caller, Problem, Result, Routes};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_TIMEOUT: Duration = Duration::from_secs(300);

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Read, routes!(get_job))
        .allow(Action::Read, routes!(list_job_events))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct WaitQuery {
    /// Answers as soon as the job has started, or has ended. A job that is over also counts as
    /// started. `evicting` answers as soon as the job has `evict_at`, or is not running.
    #[param(inline)]
    wait: Option<WaitUntil>,
    /// With `wait`: the seconds after which the server answers with the job as it is. 30 unless
    /// set. Nothing is sent meanwhile, so keep this below the client's read timeout, and ask again.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 300)]
    timeout: Option<String>,
}

impl WaitQuery {
    fn timeout(&self) -> Result<Duration> {
        let Some(text) = &self.timeout else { return Ok(DEFAULT_TIMEOUT) };
        if self.wait.is_none() {
            return Err(Problem::invalid(
                "timeout has no meaning alone: add wait, or leave it out",
            ));
        }
        let parse_with_units = || text.parse().ok().map(|api::Duration(seconds)| seconds);
        let seconds = text.parse::<Decimal>().ok().or_else(parse_with_units);
        let timeout =
            seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.to_float()).ok());
        timeout.filter(|&timeout| timeout <= MAX_TIMEOUT).ok_or_else(|| {
            let max_seconds = MAX_TIMEOUT.as_secs();
            Problem::invalid(format!("timeout is {text:?}: give 0 to {max_seconds} seconds"))
        })
    }
}

/// Get a job, or wait for it
#[utoipa::path(get, path = "/v1/sessions/{id}/jobs/{index}", tag = "Jobs", params(WaitQuery),
    responses((status = 200, body = JobView, description = "The job as it is now")))]
async fn get_job(
    State(app): AppState,
    caller: Caller,
    Path((id, index)): Path<(String, u64)>,
    Query(query): Query<WaitQuery>,
) -> Result<Json<JobView>> {
    let (deadline, index) = (Instant::now() + query.timeout()?, JobIndex(index));
    let (job, session) = read_job(&app, &caller, &id, index).await?;
    let Some(wait) =
        query.wait.filter(|wait| !wait.is_reached_by(&job) && Instant::now() < deadline)
    else {
        return Ok(Json(job));
    };
    let (key, mut events) = (session.key, app.engine.watch(session, caller.id())?);
    loop {
        let has_changed = timeout_at(deadline, events.next_change_of(index)).await == Ok(true);
        let (job, session) = read_job(&app, &caller, &id, index).await?;
        if session.key != key {
            return Err(Cause::NotFound
                .with_detail(format!("session {id:?} was deleted, and job {index} with it"))
                .into());
        }
        if !has_changed || wait.is_reached_by(&job) || Instant::now() >= deadline {
            return Ok(Json(job));
        }
    }
}

async fn read_job(
    app: &App,
    caller: &Caller,
    id: &str,
    index: JobIndex,
) -> Result<(JobView, Summary)> {
    let intent = caller.read_intent().with_jobs([JobRef::Index(index.0)]);
    let read = app.engine.run(id, intent, move |session| {
        Ok((session.mesh()?.view_with_wait_reason(index)?, session.summary()))
    });
    Ok(read.await?)
}

/// List a job's events
#[utoipa::path(get, path = "/v1/sessions/{id}/jobs/{index}/events", tag = "Jobs", params(Paging),
    responses((status = 200, body = Page<JobEvent>, description = "A page of its history")))]
async fn list_job_events(
    State(app): AppState,
    caller: Caller,
    Path((id, index)): Path<(String, u64)>,
    holder: Holder,
    Query(paging): Query<Paging>,
) -> Result<JsonText> {
    let (size, index) = (PageSize::of(paging.limit)?, JobIndex(index));
    let intent = caller.read_intent().with_jobs([JobRef::Index(index.0)]);
    let found = app.engine.run(&id, intent, move |session| {
        Ok((session.mesh()?.job(index)?.clone(), session.summary()))
    });
    let ((record, summary), after) = (found.await?, EventNumber(paging.after.unwrap_or(0)));
    let page = app.engine.read_stored(holder, async |mut store| {
        let events = store.job_events(&summary, &record, after, size.read_limit()).await?;
        size.stored_page(events.try_map(job_event)?, |event| (event.number, event))
    });
    page.await
}

fn job_event(stored: StoredEvent) -> Result<JobEvent> {
    let event = RawValue::from_string(stored.data.to_string()).map_err(|error| {
        Problem::internal(format!("event {} is damaged: {error}", stored.number))
    })?;
    Ok(JobEvent { number: stored.number.0, event, _non_exhaustive: () })
}
