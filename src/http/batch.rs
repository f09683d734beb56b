//! Items and jobs, sent alone or in a batch. Both take the same way, so they get the same answers.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Json;
use axum::body::Bytes;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::body::{block_in_place_if, parse};
use super::bulk::{BodyPermit, LARGE_BYTES};
use super::examples::Example;
use super::params::{IdempotencyKey, status_of};
use super::{App, Caller, Problem, Result};
use crate::engine::Intent;
use crate::session::{self, Accepted, Mode, Refusal, Session};
use crate::wire::{ItemRequest, ItemView, JobRef, JobRequest, JobView};

const MAX_BATCH: usize = 10_000;
const LONGEST_SLICE: Duration = Duration::from_millis(50);
const BYTES_PER_RESULT: usize = 128;

/// An item or a job.
pub trait Entry: DeserializeOwned + Example + Send + Sync + 'static {
    type View: Serialize + Send + 'static;
    /// Its collection's name in a path.
    const PLURAL: &str;
    /// The most of a batch that one slice may take.
    const PER_SLICE: usize;

    fn id(&mut self) -> &mut Option<Arc<str>>;
    /// Refuses what the caller may not ask for, and fills in what follows from who it is.
    fn sign(&mut self, caller: &Caller) -> Result<()>;
    fn named_jobs(&self) -> impl Iterator<Item = JobRef>;
    fn enter(&self, session: &mut Session, mode: Mode) -> Entered<Self::View>;
    fn index(view: &Self::View) -> u64;
    fn result(status: u16, view: Self::View) -> BatchResult;
}

type Entered<T> = std::result::Result<Accepted<T>, Refusal>;

#[derive(Serialize, ToSchema)]
pub struct BatchResults {
    /// One for each entry, in order.
    results: Vec<BatchResult>,
}

/// What the entry would have been answered if it were sent alone.
#[derive(Default, Serialize, ToSchema)]
pub struct BatchResult {
    status: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    item: Option<ItemView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<JobView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<Problem>,
}

pub async fn enter_one<E: Entry>(
    app: &App,
    caller: &Caller,
    id: &str,
    mut entry: E,
    IdempotencyKey(key): IdempotencyKey,
    mode: Mode,
) -> Result<Response> {
    if entry.id().is_none() {
        *entry.id() = key;
    }
    entry.sign(caller)?;
    let intent = Intent { mode, ..caller.writing() }.naming(entry.named_jobs());
    let accepted = app.engine.run(id, intent, move |session| entry.enter(session, mode)).await?;
    answer_one::<E>(id, &accepted)
}

/// By hand, because this is the hottest route, and axum's tuples and `format!` do more work.
fn answer_one<E: Entry>(id: &str, accepted: &Accepted<E::View>) -> Result<Response> {
    let json = serde_json::to_vec(&accepted.value);
    let json = json.map_err(|error| Problem::internal(error.to_string()))?;
    let mut response = Response::new(json.into());
    *response.status_mut() = status_of(accepted);
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, const { HeaderValue::from_static("application/json") });
    if accepted.is_new {
        let mut index = itoa::Buffer::new();
        let index = index.format(E::index(&accepted.value));
        let location = ["/v1/sessions/", id, "/", E::PLURAL, "/", index].concat();
        let location = HeaderValue::from_maybe_shared(Bytes::from(location));
        headers.insert(
            header::LOCATION,
            location.map_err(|error| Problem::internal(error.to_string()))?,
        );
    }
    Ok(response)
}

/// The entries of a batch, each read or refused.
pub struct Batch<E> {
    entries: Arc<[Result<E>]>,
    /// Held until the answer is made.
    _permit: Option<BodyPermit>,
}

pub fn read_batch<E: Entry>(
    app: &App,
    caller: &Caller,
    entries: &[&RawValue],
    IdempotencyKey(key): IdempotencyKey,
    permit: Option<BodyPermit>,
) -> Result<Batch<E>> {
    if entries.len() > MAX_BATCH {
        let (field, count) = (E::PLURAL, entries.len());
        return Err(Problem::invalid(format!(
            "{field} has {count} entries: send at most {MAX_BATCH}"
        )));
    }
    // A short body can still ask for a long answer.
    let needs_permit = permit.is_none() && entries.len() * BYTES_PER_RESULT > LARGE_BYTES;
    let permit = if needs_permit { Some(app.large_bodies.try_permit()?) } else { permit };
    let read = |(position, json): (usize, &&RawValue)| {
        let mut entry: E = parse(json.get().as_bytes())?;
        if entry.id().is_none() {
            *entry.id() = key.as_ref().map(|key| format!("{key}/{position}").into());
        }
        entry.sign(caller)?;
        Ok(entry)
    };
    let entries =
        block_in_place_if(permit.is_some(), || entries.iter().enumerate().map(read).collect());
    Ok(Batch { entries, _permit: permit })
}

/// Enters the entries in order, each as if it were sent alone.
pub async fn enter_all<E: Entry>(
    app: &App,
    caller: &Caller,
    id: &str,
    Batch { entries, _permit }: Batch<E>,
) -> Result<Json<BatchResults>> {
    let mut results = enter_some(app, caller, id, &entries, 0).await?;
    while results.len() < entries.len() {
        match enter_some(app, caller, id, &entries, results.len()).await {
            Ok(more) => results.extend(more),
            Err(problem) => results.resize_with(entries.len(), || problem.clone().into()),
        }
    }
    Ok(Json(BatchResults { results }))
}

/// Enters the entries from `first` on for one slice of time. Between slices the session's clock
/// moves and its other requests are served, however long the batch takes.
async fn enter_some<E: Entry>(
    app: &App,
    caller: &Caller,
    id: &str,
    entries: &Arc<[Result<E>]>,
    first: usize,
) -> Result<Vec<BatchResult>> {
    let (entries, slice) = (entries.clone(), first..entries.len().min(first + E::PER_SLICE));
    let named = entries[slice.clone()].iter().flatten().flat_map(E::named_jobs);
    let intent = caller.writing().of(slice.len()).naming(named);
    let results = app.engine.run(id, intent, move |session| {
        let (began, mut results) = (Instant::now(), Vec::new());
        for entry in &entries[slice.clone()] {
            results.push(match entry {
                Ok(entry) => result_of::<E>(entry.enter(session, Mode::Apply)),
                Err(problem) => problem.clone().into(),
            });
            if began.elapsed() > LONGEST_SLICE {
                break;
            }
        }
        Ok(results)
    });
    Ok(results.await?)
}

/// Places the items together and in one commit, so that a crash leaves all of them or none.
pub async fn reorder_all(
    app: &App,
    caller: &Caller,
    id: &str,
    Batch { entries, _permit }: Batch<ItemRequest>,
) -> Result<Json<BatchResults>> {
    let results = app.engine.run(id, caller.writing().of(entries.len()), move |session| {
        let readable: Vec<&ItemRequest> = entries.iter().flatten().collect();
        // Even a short list is searched for long enough to hold up other sessions.
        let mut answers = tokio::task::block_in_place(|| session.reorder(&readable)).into_iter();
        let results = entries.iter().filter_map(|entry| match entry {
            Ok(_) => answers.next().map(result_of::<ItemRequest>),
            Err(problem) => Some(problem.clone().into()),
        });
        Ok(results.collect())
    });
    Ok(Json(BatchResults { results: results.await? }))
}

fn result_of<E: Entry>(entered: Entered<E::View>) -> BatchResult {
    match entered {
        Ok(accepted) => E::result(status_of(&accepted).as_u16(), accepted.value),
        Err(refusal) => Problem::from(refusal).into(),
    }
}

impl From<Problem> for BatchResult {
    fn from(problem: Problem) -> Self {
        Self { status: problem.status, problem: Some(problem), ..Self::default() }
    }
}

impl Entry for ItemRequest {
    type View = ItemView;
    const PLURAL: &str = "items";
    const PER_SLICE: usize = MAX_BATCH;

    fn id(&mut self) -> &mut Option<Arc<str>> {
        &mut self.id
    }

    fn sign(&mut self, _: &Caller) -> Result<()> {
        Ok(())
    }

    fn named_jobs(&self) -> impl Iterator<Item = JobRef> {
        std::iter::empty()
    }

    fn enter(&self, session: &mut Session, mode: Mode) -> Entered<ItemView> {
        session.place(self, mode)
    }

    fn index(item: &ItemView) -> u64 {
        item.index
    }

    fn result(status: u16, item: ItemView) -> BatchResult {
        BatchResult { status, item: Some(item), ..BatchResult::default() }
    }
}

impl Entry for JobRequest {
    type View = JobView;
    const PLURAL: &str = "jobs";
    /// The jobs that they name are looked up in the store beforehand.
    const PER_SLICE: usize = 256;

    fn id(&mut self) -> &mut Option<Arc<str>> {
        &mut self.id
    }

    fn sign(&mut self, caller: &Caller) -> Result<()> {
        Ok(caller.sign(self)?)
    }

    fn named_jobs(&self) -> impl Iterator<Item = JobRef> {
        session::named_by(self)
    }

    fn enter(&self, session: &mut Session, mode: Mode) -> Entered<JobView> {
        session.submit(self, mode)
    }

    fn index(job: &JobView) -> u64 {
        job.index
    }

    fn result(status: u16, job: JobView) -> BatchResult {
        BatchResult { status, job: Some(job), ..BatchResult::default() }
    }
}
