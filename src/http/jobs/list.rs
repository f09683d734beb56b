//! Finding jobs.

use std::sync::Arc;

use axum::extract::State;
use axum::http::Uri;
use packline_api::{ArrayListing, JobOrder, JobState, JobView, MAX_LABELS, Page, Time};
use packline_core::scheduling::{JobIndex, Millis};
use packline_session::JobRecord;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::arrays::tasks_of;
use crate::fairness::Holder;
use crate::http::current_mesh::CurrentMesh;
use crate::http::pages::{JsonText, PageSize};
use crate::http::params::{Path, first_index, parse_query_with_lists, time};
use crate::http::{Action, AppState, Caller, Problem, Result, Routes};
use crate::store::{JobFilter, StartCursor};

pub fn routes() -> Routes {
    Routes::new().allow(Action::Read, routes!(list_jobs))
}

/// A [`packline_api::JobQuery`] with its states and times as text, so that an error can quote them.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct JobQuery {
    /// Any of these, separated by commas or each in a parameter of its own.
    #[serde(default)]
    #[param(value_type = Option<Vec<JobState>>, explode = false)]
    state: Vec<String>,
    /// The job's id. The name `id` works too.
    #[serde(alias = "id")]
    job_id: Option<Arc<str>>,
    owner: Option<Arc<str>>,
    /// Only jobs that have a part on this host, or had one when they ended.
    ///
    /// This reads the whole history unless another filter narrows it.
    host: Option<Arc<str>>,
    /// Only the tasks of the array that begins at this index or, if none does, has this id.
    array: Option<Arc<str>>,
    /// With `collapsed`, each array is listed once, as the first of its tasks that match.
    #[param(inline)]
    arrays: Option<ArrayListing>,
    /// `key=value`. If it is given more than once, a job must have them all.
    #[serde(default)]
    #[param(value_type = Option<Vec<String>>, max_items = 16)]
    label: Vec<String>,
    /// A part of the id or the owner. A to Z match in either case.
    search: Option<Arc<str>>,
    /// Only jobs that end after this time.
    #[param(value_type = Option<Time>)]
    from: Option<String>,
    /// Only jobs that start before this time.
    #[param(value_type = Option<Time>)]
    to: Option<String>,
    /// `index`, which is the order of arrival, unless set. By `start`, held jobs come last.
    ///
    /// A job that moves between two pages of that order may show twice or not at all.
    #[param(inline)]
    sort: Option<JobOrder>,
    /// 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<usize>,
    /// The `next` of the page before.
    after: Option<String>,
}

impl JobQuery {
    fn of(uri: &Uri) -> Result<Self> {
        let (others, [state, label]) = parse_query_with_lists(uri, ["state", "label"])?;
        Ok(Self { state, label, ..others })
    }

    fn filter(&self, now: Millis) -> Result<JobFilter> {
        let mut states = Vec::new();
        for name in self.state.iter().flat_map(|list| list.split(',')) {
            let state: JobState =
                name.trim().parse().map_err(|error| Problem::invalid(format!("state: {error}")))?;
            if !states.contains(&state.into()) {
                states.push(state.into());
            }
        }
        if self.label.len() > MAX_LABELS {
            let detail = format!(
                "label is given {} times: a job has at most {MAX_LABELS}",
                self.label.len()
            );
            return Err(Problem::invalid(detail));
        }
        Ok(JobFilter {
            states,
            id: self.job_id.clone(),
            owner: self.owner.clone(),
            host: self.host.clone(),
            labels: self.label.iter().map(|text| parse_label(text)).collect::<Result<_>>()?,
            search: self.search.clone().filter(|search| !search.is_empty()),
            from: time("from", self.from.as_deref(), now)?,
            to: time("to", self.to.as_deref(), now)?,
            tasks: None,
            is_collapsed: self.arrays == Some(ArrayListing::Collapsed),
        })
    }

    fn cursor<T>(&self, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let refuse =
            |text| Problem::invalid(format!("after is {text:?}: give the next of the page before"));
        self.after.as_deref().map(|text| parse(text).ok_or_else(|| refuse(text))).transpose()
    }
}

fn parse_label(text: &str) -> Result<(String, String)> {
    let pair = text.split_once('=').filter(|(key, _)| !key.is_empty());
    pair.map(|(key, value)| (key.to_owned(), value.to_owned()))
        .ok_or_else(|| Problem::invalid(format!("label is {text:?}: give key=value")))
}

/// List jobs
#[utoipa::path(get, path = "/v1/sessions/{id}/jobs", tag = "Jobs", params(JobQuery),
    responses((status = 200, body = Page<JobView>, description = "A page of jobs")))]
async fn list_jobs(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    uri: Uri,
) -> Result<JsonText> {
    let query = JobQuery::of(&uri)?;
    let (size, sort) = (PageSize::of(query.limit)?, query.sort.unwrap_or_default());
    if let (Caller::Job(own), None) = (&caller, &query.job_id) {
        return Err(own.forbidden());
    }
    let mesh = CurrentMesh::find(&app, &caller, &id).await?;
    let mut filter = query.filter(mesh.now)?;
    if let Some(name) = &query.array {
        filter.tasks = Some(tasks_of(&app, &caller, &id, name).await?);
    }
    let page = app.engine.read_stored(holder, async |mut store| {
        let jobs = match sort {
            JobOrder::Start => {
                let after = query.cursor(parse_start_cursor)?;
                store.jobs_by_start(mesh.key, &filter, after, size.read_limit()).await?
            }
            _ => {
                let first = first_index(query.cursor(|text| text.parse().ok())?);
                store.jobs(mesh.key, &filter, first, size.read_limit()).await?
            }
        };
        if let Caller::Job(own) = &caller
            && jobs.entries.iter().any(|record| record.job.index != own.index)
        {
            return Err(own.forbidden());
        }
        size.stored_page(jobs, |record| {
            (cursor_of(&record, sort), record.view(&mesh.settings.topology))
        })
    });
    page.await
}

fn cursor_of(record: &JobRecord, sort: JobOrder) -> String {
    let StartCursor { start, job } = StartCursor::of(&record.job);
    match sort {
        JobOrder::Start => format!("{start}-{job}"),
        _ => job.to_string(),
    }
}

fn parse_start_cursor(text: &str) -> Option<StartCursor> {
    let (start, job) = text.split_once('-')?;
    Some(StartCursor { start: start.parse().ok()?, job: JobIndex(job.parse().ok()?) })
}
