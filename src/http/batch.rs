//! Items and jobs, sent alone or in a batch. Both take the same way, so they get the same answers.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use packline_api::{BatchResult, ItemRequest, ItemView, JobRef, JobRequest, JobView};
use packline_core::scheduling::JobIndex;
use packline_session::{self as session, Accepted, Mode, RequestRefusal, Session, SessionKey};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::body::parse;
use super::bulk::BodyPermit;
use super::examples::Example;
use super::pages::JsonText;
use super::params::{EntryQuery, IdempotencyKey, status_of};
use super::retries::enter_once;
use super::{App, Caller, Problem, Result};
use crate::engine::Intent;
use crate::fairness::Holder;

const MAX_BATCH: usize = 10_000;
const LONGEST_SLICE: Duration = Duration::from_millis(50);
/// Bounds the commit of one slice, for which other sessions' writes may have to wait.
const BYTES_PER_SLICE: usize = 512 * 1024;
/// What a job counts for in a slice if it is only named, since it may have to be read from the store.
const BYTES_PER_NAMED_JOB: usize = 1024;

/// An item or a job.
pub trait Entry: DeserializeOwned + Example + Send + Sync + 'static {
    type View: Serialize + Send + 'static;
    /// Its collection's name in a path.
    const PLURAL: &str;
    /// About how long its result is, without the texts that the result repeats.
    const RESULT_BYTES: usize;

    fn id(&mut self) -> &mut Option<Arc<str>>;
    /// Refuses what the caller may not ask for, and fills in what follows from who it is.
    fn sign(&mut self, caller: &Caller) -> Result<()>;
    fn named_jobs(&self) -> impl Iterator<Item = JobRef>;
    fn enter(&self, session: &mut Session, mode: Mode) -> Entered<Self::View>;
    /// The answer that the entry with this index got, unless that was sent with other content.
    fn first_answer(&self, session: &mut Session, index: u64) -> Answered<Self::View>;
    fn index(view: &Self::View) -> u64;
    fn result(status: u16, view: Self::View) -> BatchResult;
}

type Answered<T> = std::result::Result<T, RequestRefusal>;
type Entered<T> = Answered<Accepted<T>>;

pub async fn enter_one<E: Entry>(
    app: &App,
    caller: &Caller,
    id: &str,
    mut entry: E,
    IdempotencyKey(key): IdempotencyKey,
    query: EntryQuery,
) -> Result<Response> {
    if entry.id().is_none() {
        *entry.id() = key;
    }
    entry.sign(caller)?;
    let mode = query.mode();
    let intent = Intent { mode, ..caller.writing() };
    let accepted = match query.retry_key {
        // Boxed, so that it does not enlarge the future of every other request.
        Some(key) => Box::pin(enter_once(app, id, intent, entry, key)).await?,
        None => {
            let intent = intent.naming(entry.named_jobs());
            app.engine.run(id, intent, move |session| entry.enter(session, mode)).await?
        }
    };
    answer_one::<E>(id, &accepted)
}

/// By hand, because this is the hottest route, and axum's tuples and `format!` do more work.
fn answer_one<E: Entry>(id: &str, accepted: &Accepted<E::View>) -> Result<Response> {
    let mut response = JsonText::of(&accepted.value)?.into_response();
    *response.status_mut() = status_of(accepted);
    if accepted.is_new {
        let mut index = itoa::Buffer::new();
        let index = index.format(E::index(&accepted.value));
        let location = ["/v1/sessions/", id, "/", E::PLURAL, "/", index].concat();
        let location = HeaderValue::from_maybe_shared(Bytes::from(location));
        response.headers_mut().insert(
            header::LOCATION,
            location.map_err(|error| Problem::internal(error.to_string()))?,
        );
    }
    Ok(response)
}

/// The entries of a batch, each read or refused.
pub struct Batch<E> {
    entries: Vec<Result<E>>,
    /// The memory that each entry takes together with its result.
    bytes: Vec<usize>,
    /// It stays with the entries, which a queued slice keeps even after its caller has hung up.
    permit: Option<BodyPermit>,
}

pub fn read_batch<E: Entry>(
    app: &App,
    (caller, holder): (&Caller, Holder),
    entries: &[&RawValue],
    IdempotencyKey(key): IdempotencyKey,
    permit: &mut Option<BodyPermit>,
) -> Result<Batch<E>> {
    if entries.len() > MAX_BATCH {
        let (field, count) = (E::PLURAL, entries.len());
        let complaint = format_args!("has {count} entries: send at most {MAX_BATCH}");
        return Err(Problem::invalid_field(field, complaint));
    }
    // A short body can still take much memory, and ask for a long answer.
    let text_bytes = |json: &RawValue| json.get().len() + key.as_deref().map_or(0, str::len);
    let result_bytes = |json| E::RESULT_BYTES + text_bytes(json);
    let entry_bytes = |json| size_of::<Result<E>>() + text_bytes(json) + result_bytes(json);
    let bytes: Vec<_> = entries.iter().copied().map(entry_bytes).collect();
    app.large_bodies.admit_request(permit, holder, bytes.iter().sum())?;
    app.large_bodies.check_answers(holder, entries.iter().copied().map(result_bytes).sum())?;

    let read = |(position, json): (usize, &&RawValue)| {
        let mut entry: E = parse(json.get().as_bytes())?;
        if entry.id().is_none() {
            *entry.id() = key.as_ref().map(|key| format!("{key}/{position}").into());
        }
        entry.sign(caller)?;
        Ok(entry)
    };
    Ok(Batch {
        entries: entries.iter().enumerate().map(read).collect(),
        bytes,
        permit: permit.take(),
    })
}

impl<E: Entry> Batch<E> {
    /// The entries from `first` on that one slice may take.
    fn slice(&self, first: usize) -> std::ops::Range<usize> {
        let mut total = 0;
        let fitting = (first..self.entries.len()).take_while(|&position| {
            let named = self.entries[position].iter().flat_map(E::named_jobs).count();
            let before = total;
            total += self.bytes[position] + named * BYTES_PER_NAMED_JOB;
            before < BYTES_PER_SLICE
        });
        first..first + fitting.count()
    }
}

/// Results as JSON, separated by commas. They are written where they are decided, because to write
/// 10,000 of them takes too long for a thread that serves HTTP.
#[derive(Default)]
struct ResultList {
    json: JsonText,
    count: usize,
}

impl ResultList {
    fn push(&mut self, result: &BatchResult) -> Result<()> {
        self.separate(1);
        self.json.push_value(result)
    }

    fn append(&mut self, more: &Self) {
        self.separate(more.count);
        self.json.push_raw(&more.json);
    }

    fn separate(&mut self, added: usize) {
        self.json.push_raw(if self.count > 0 { "," } else { "" });
        self.count += added;
    }

    fn into_answer(self) -> JsonText {
        let mut answer = JsonText::default();
        answer.push_raw(r#"{"results":["#);
        answer.push_raw(self.json);
        answer.push_raw("]}");
        answer
    }
}

/// Enters the entries in order, each as if it were sent alone.
pub async fn enter_all<E: Entry>(
    app: &App,
    caller: &Caller,
    id: &str,
    batch: Batch<E>,
) -> Result<JsonText> {
    let batch = Arc::new(batch);
    let (key, mut results) = enter_some(app, caller, (id, None), &batch, 0).await?;
    while results.count < batch.entries.len() {
        match enter_some(app, caller, (id, Some(key)), &batch, results.count).await {
            Ok((_, more)) => results.append(&more),
            Err(problem) => {
                let mut failure = ResultList::default();
                failure.push(&problem.into())?;
                (results.count..batch.entries.len()).for_each(|_| results.append(&failure));
            }
        }
    }
    Ok(results.into_answer())
}

/// Enters one slice of the entries, from `first` on. Between slices the session's clock moves and its
/// other requests are served, however long the batch takes. `key` is that of the session that the
/// earlier slices went to, so that the rest does not go to a new session with the same id.
async fn enter_some<E: Entry>(
    app: &App,
    caller: &Caller,
    (id, key): (&str, Option<SessionKey>),
    batch: &Arc<Batch<E>>,
    first: usize,
) -> Result<(SessionKey, ResultList)> {
    let (batch, slice) = (batch.clone(), batch.slice(first));
    let named = batch.entries[slice.clone()].iter().flatten().flat_map(E::named_jobs);
    let (intent, gone) =
        (caller.writing().of(slice.len()).naming(named), RequestRefusal::no_session(id));
    let enter = move |session: &mut Session| -> Result<_> {
        if key.is_some_and(|key| key != session.key()) {
            return Err(gone.clone().into());
        }
        let (began, mut results) = (Instant::now(), ResultList::default());
        for entry in &batch.entries[slice.clone()] {
            results.push(&match entry {
                Ok(entry) => result_of::<E>(entry.enter(session, Mode::Apply)),
                Err(problem) => problem.clone().into(),
            })?;
            if began.elapsed() > LONGEST_SLICE {
                break;
            }
        }
        Ok((session.key(), results))
    };
    app.engine.run(id, intent, move |session| Ok(enter(session))).await?
}

/// Places the items together and in one commit, so that a crash leaves all of them or none.
pub async fn reorder_all(
    app: &App,
    caller: &Caller,
    id: &str,
    Batch { entries, permit, .. }: Batch<ItemRequest>,
) -> Result<JsonText> {
    // A list may wait long for its turn. Meanwhile it counts with its bytes alone.
    let bytes = permit.map(|permit| permit.bytes);
    let intent = caller.writing().of(entries.len());
    let results = app.engine.reorder(id, intent, move |session, must_stop| {
        let _held_with_the_entries = &bytes;
        let readable: Vec<&ItemRequest> = entries.iter().flatten().collect();
        let mut answers = session.reorder(&readable, must_stop)?.into_iter();
        let mut results = entries.iter().filter_map(|entry| match entry {
            Ok(_) => answers.next().map(result_of::<ItemRequest>),
            Err(problem) => Some(problem.clone().into()),
        });
        let mut list = ResultList::default();
        Some(results.try_for_each(|result| list.push(&result)).map(|()| list.into_answer()))
    });
    results.await?
}

fn result_of<E: Entry>(entered: Entered<E::View>) -> BatchResult {
    match entered {
        Ok(accepted) => E::result(status_of(&accepted).as_u16(), accepted.value),
        Err(refusal) => Problem::from(refusal).into(),
    }
}

impl From<Problem> for BatchResult {
    fn from(problem: Problem) -> Self {
        Self {
            status: problem.document.status,
            problem: Some(*problem.document),
            ..Self::default()
        }
    }
}

impl Entry for ItemRequest {
    type View = ItemView;
    const PLURAL: &str = "items";
    const RESULT_BYTES: usize = 96;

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

    fn first_answer(&self, session: &mut Session, index: u64) -> Answered<ItemView> {
        session.packing()?.first_answer(self, index)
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
    const RESULT_BYTES: usize = 512;

    fn id(&mut self) -> &mut Option<Arc<str>> {
        &mut self.id
    }

    fn sign(&mut self, caller: &Caller) -> Result<()> {
        Ok(caller.sign(self)?)
    }

    fn named_jobs(&self) -> impl Iterator<Item = JobRef> {
        session::referenced_jobs(self)
    }

    fn enter(&self, session: &mut Session, mode: Mode) -> Entered<JobView> {
        session.submit(self, mode)
    }

    fn first_answer(&self, session: &mut Session, index: u64) -> Answered<JobView> {
        session.mesh()?.first_answer(self, JobIndex(index))
    }

    fn index(job: &JobView) -> u64 {
        job.index
    }

    fn result(status: u16, job: JobView) -> BatchResult {
        BatchResult { status, job: Some(job), ..BatchResult::default() }
    }
}
