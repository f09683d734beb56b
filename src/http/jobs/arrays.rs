//! Whole arrays.

use std::ops::Range;
use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use packline_api::{ArrayQuery, ArrayView, JobRef, Page, ReportRequest};
use packline_core::scheduling::JobIndex;
use utoipa_axum::routes;

use crate::engine::{Cost, Intent};
use crate::fairness::Holder;
use crate::http::body::OptionalBody;
use crate::http::current_mesh::CurrentMesh;
use crate::http::pages::{JsonText, PageSize};
use crate::http::params::{NoParams, Path, Query, first_index};
use crate::http::{Action, App, AppState, Caller, Result, Routes};

/// A page has at most this many arrays, since the session must look up each.
const MAX_ARRAYS_PER_PAGE: usize = 256;

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Read, routes!(list_arrays))
        .allow(Action::Read, routes!(get_array))
        .allow(Action::CancelJobs, routes!(cancel_array))
}

/// List arrays, or find one by its id
#[utoipa::path(get, path = "/v1/sessions/{id}/arrays", tag = "Jobs", params(ArrayQuery),
    responses((status = 200, body = Page<ArrayView>, description = "A page of arrays")))]
async fn list_arrays(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(query): Query<ArrayQuery>,
) -> Result<JsonText> {
    let size = PageSize(PageSize::of(query.limit)?.0.min(MAX_ARRAYS_PER_PAGE));
    let (first, mut stopped_at) = (first_index(query.after), None);
    let names = match query.array_id {
        Some(array_id) => vec![JobRef::Id(array_id)],
        None => {
            let key = CurrentMesh::find(&app, &caller, &id).await?.key;
            let read = app.engine.read_stored(holder, async |mut store| {
                store.first_tasks(key, first, size.0 + 1).await
            });
            let found = read.await?;
            stopped_at = found.get(size.0).map(|_| found[size.0 - 1].0);
            found.iter().take(size.0).map(|task| JobRef::Index(task.0)).collect()
        }
    };
    let mut arrays = find_arrays(&app, &caller, &id, names).await?;
    arrays.retain(|array| array.first >= first);
    size.searched_page(arrays.into_iter().map(|array| (array.first, array)), stopped_at)
}

/// Returns the indexes of the tasks of the array that has this first index, or else this id.
pub async fn tasks_of(app: &App, caller: &Caller, id: &str, name: &Arc<str>) -> Result<Range<u64>> {
    let names = name.parse().map(JobRef::Index).into_iter().chain([JobRef::Id(name.clone())]);
    let arrays = find_arrays(app, caller, id, names.collect()).await?;
    Ok(arrays.first().map_or(0..0, |array| array.first..array.first + u64::from(array.count)))
}

/// A name that matches no array is ignored.
async fn find_arrays(
    app: &App,
    caller: &Caller,
    id: &str,
    names: Vec<JobRef>,
) -> Result<Vec<ArrayView>> {
    let intent = Intent { cost: Cost::Short, ..caller.read_intent() }.with_jobs(names.clone());
    let found = app.engine.run(id, intent, move |session| {
        let mesh = &*session.mesh()?;
        let first_tasks = names.iter().filter_map(|name| mesh.find_array(name));
        first_tasks.map(|first| mesh.array_view(first.job.index)).collect()
    });
    Ok(found.await?)
}

/// Get an array, with the states of its tasks
#[utoipa::path(get, path = "/v1/sessions/{id}/arrays/{first}", tag = "Jobs",
    responses((status = 200, body = ArrayView, description = "The array as it is now")))]
async fn get_array(
    State(app): AppState,
    caller: Caller,
    Path((id, first)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<Json<ArrayView>> {
    let intent = caller.read_intent().with_jobs([JobRef::Index(first)]);
    let read =
        app.engine.run(&id, intent, move |session| session.mesh()?.array_view(JobIndex(first)));
    Ok(Json(read.await?))
}

/// Cancel all tasks of an array that are not over
///
/// The jobs that name the array or one of those tasks in their `after` are cancelled too. The request
/// is safe to repeat.
#[utoipa::path(post, path = "/v1/sessions/{id}/arrays/{first}/cancel", tag = "Jobs",
    request_body = Option<ReportRequest>,
    responses((status = 200, body = ArrayView, description = "The array, which is over")))]
async fn cancel_array(
    State(app): AppState,
    caller: Caller,
    Path((id, first)): Path<(String, u64)>,
    OptionalBody(report): OptionalBody<ReportRequest>,
) -> Result<Json<ArrayView>> {
    let intent =
        Intent { cost: Cost::Long, ..caller.write_intent() }.with_jobs([JobRef::Index(first)]);
    let cancelled = app.engine.run(&id, intent, move |session| {
        let mesh = session.mesh()?;
        caller.check_may_change(&mesh.array(JobIndex(first))?.job)?;
        mesh.cancel_array(JobIndex(first), &report)
    });
    Ok(Json(cancelled.await?))
}
