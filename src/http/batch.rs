//! Batches of items, jobs or removals. Each entry gets the answer that it would get if it were sent
//! alone.

use std::sync::Arc;
use std::time::{Duration, Instant};

use packline_api::{BatchResult, ItemRequest};
use packline_session::{Mode, RequestRefusal, Session, SessionKey};
use serde_json::value::RawValue;

use super::body::parse;
use super::entry::{Entry, Submitted};
use super::large_bodies::BodyPermit;
use super::pages::JsonText;
use super::params::{IdempotencyKey, status_of};
use super::{App, Caller, Problem, Result};
use crate::engine::Intent;
use crate::fairness::Holder;

const MAX_BATCH: usize = 10_000;
/// The most tasks in all arrays of a batch.
const MAX_BATCH_TASKS: usize = 20_000;
const MAX_SLICE_TIME: Duration = Duration::from_millis(50);
/// A batch is submitted in parts, called *slices*. This limit keeps the commit of one slice short,
/// since other sessions' writes may have to wait for it.
const BYTES_PER_SLICE: usize = 512 * 1024;
/// Each job that an entry refers to counts as this many bytes of its slice, since that job may have
/// to be read from the store.
const BYTES_PER_NAMED_JOB: usize = 1024;
const BYTES_PER_TASK: usize = 1024;

/// One entry of a batch.
pub trait BatchEntry: Send + Sync + 'static {
    /// The field of the body that lists the entries.
    const FIELD: &str;
    /// The approximate length of the entry's result, without the texts that the result repeats from
    /// the request.
    const BYTES: usize;

    /// Adds to `intent` what the entry needs of the engine.
    fn declare(&self, intent: &mut Intent);
    /// Returns the entry's result, or `None` if the entry must begin the next slice. The first entry
    /// of a slice always has a result.
    fn apply(&self, session: &mut Session) -> Option<BatchResult>;
}

impl<E: Entry> BatchEntry for E {
    const FIELD: &str = E::PLURAL;
    const BYTES: usize = E::RESULT_BYTES;

    fn declare(&self, intent: &mut Intent) {
        self.declare_needs(intent, None);
    }

    fn apply(&self, session: &mut Session) -> Option<BatchResult> {
        Some(result_of::<E>(self.submit(session, Mode::Apply)))
    }
}

/// The entries of a batch. An entry that could not be parsed is kept as its error.
pub struct Batch<E> {
    entries: Vec<Result<E>>,
    /// The memory that each entry takes together with its result.
    bytes: Vec<usize>,
    /// The tasks of each entry, or nothing if the entries cannot be arrays.
    tasks: Vec<usize>,
    /// The permit stays with the entries, because a queued slice keeps them even after its client
    /// has disconnected.
    permit: Option<BodyPermit>,
}

pub fn read_batch<E: Entry>(
    app: &App,
    (caller, holder): (&Caller, Holder),
    entries: &[&RawValue],
    IdempotencyKey(key): IdempotencyKey,
    permit: &mut Option<BodyPermit>,
) -> Result<Batch<E>> {
    let key_bytes = key.as_deref().map_or(0, str::len);
    let mut batch = read_entries(app, holder, (entries, key_bytes), permit, |position, json| {
        let mut entry: E = parse(json.get().as_bytes())?;
        if entry.id().is_none() {
            *entry.id() = key.as_ref().map(|key| format!("{key}/{position}").into());
        }
        entry.authorize(caller)?;
        Ok(entry)
    })?;
    batch.tasks = batch.entries.iter().map(|entry| entry.as_ref().map_or(0, E::tasks)).collect();
    let tasks: usize = batch.tasks.iter().sum();
    if tasks > MAX_BATCH_TASKS {
        let complaint = format_args!("has arrays of {tasks} tasks: send at most {MAX_BATCH_TASKS}");
        return Err(Problem::invalid_field(E::PLURAL, complaint));
    }
    Ok(batch)
}

/// Parses the entries of a batch, each of which gains `added_bytes` of text.
pub fn read_entries<E: BatchEntry>(
    app: &App,
    holder: Holder,
    (entries, added_bytes): (&[&RawValue], usize),
    permit: &mut Option<BodyPermit>,
    parse_entry: impl Fn(usize, &RawValue) -> Result<E>,
) -> Result<Batch<E>> {
    if entries.len() > MAX_BATCH {
        let (field, count) = (E::FIELD, entries.len());
        let complaint = format_args!("has {count} entries: send at most {MAX_BATCH}");
        return Err(Problem::invalid_field(field, complaint));
    }
    // A short body can still take much memory, and ask for a long answer.
    let text_bytes = |json: &RawValue| json.get().len() + added_bytes;
    let result_bytes = |json| E::BYTES + text_bytes(json);
    let entry_bytes = |json| size_of::<Result<E>>() + text_bytes(json) + result_bytes(json);
    let bytes: Vec<_> = entries.iter().copied().map(entry_bytes).collect();
    app.large_bodies.admit_request(permit, holder, bytes.iter().sum())?;
    app.large_bodies.check_answers(holder, entries.iter().copied().map(result_bytes).sum())?;

    Ok(Batch {
        entries: entries
            .iter()
            .enumerate()
            .map(|(position, json)| parse_entry(position, json))
            .collect(),
        bytes,
        tasks: Vec::new(),
        permit: permit.take(),
    })
}

impl<E: BatchEntry> Batch<E> {
    /// Returns the range of entries in the slice that begins at `first`, and adds their needs to
    /// `intent`.
    fn slice(&self, first: usize, intent: &mut Intent) -> std::ops::Range<usize> {
        let (mut end, mut bytes) = (first, 0);
        while end < self.entries.len()
            && bytes + intent.jobs.len() * BYTES_PER_NAMED_JOB < BYTES_PER_SLICE
        {
            self.entries[end].iter().for_each(|entry| entry.declare(intent));
            let task_bytes = self.tasks.get(end).unwrap_or(&0) * BYTES_PER_TASK;
            (bytes, end) = (bytes + self.bytes[end] + task_bytes, end + 1);
        }
        first..end
    }
}

/// Results as JSON, separated by commas. The session's worker serializes them, because 10,000
/// results would take too long on a thread that serves HTTP.
#[derive(Default)]
struct ResultList {
    json: JsonText,
    count: usize,
}

impl ResultList {
    fn push(&mut self, result: &BatchResult) -> Result<()> {
        self.prepare_to_add(1);
        self.json.push_value(result)
    }

    fn append(&mut self, more: &Self) {
        self.prepare_to_add(more.count);
        self.json.push_raw(&more.json);
    }

    fn prepare_to_add(&mut self, added: usize) {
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

/// Submits the entries in order, each as if it were sent alone.
pub async fn submit_batch<E: BatchEntry>(
    app: &App,
    caller: &Caller,
    id: &str,
    batch: Batch<E>,
) -> Result<JsonText> {
    let (batch, mut permit) = (Arc::new(batch), None);
    let (key, mut results) = submit_slice(app, caller, (id, None), &batch, 0).await?;
    while results.count < batch.entries.len() {
        let slice = async {
            // A job on many hosts has a far longer result than was allowed for. The answer is copied
            // once, so the excess counts twice.
            let allowed: usize = batch.bytes[..results.count].iter().sum();
            let excess = results.json.as_ref().len().saturating_sub(allowed);
            // A permit counts no more than half of the limit.
            if 2 * excess > app.limits.buffered_bytes / 2 {
                return Err(Problem::overloaded(
                    "the batch's answer has outgrown max_buffered_bytes",
                ));
            }
            app.large_bodies.admit_request(&mut permit, caller.holder(Some(id)), 2 * excess)?;
            submit_slice(app, caller, (id, Some(key)), &batch, results.count).await
        };
        match slice.await {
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

/// Submits the slice that begins at `first`. Between slices the session's clock moves and its other
/// requests are served. `key` identifies the session that received the earlier slices, so that the
/// rest does not go to a new session with the same id.
async fn submit_slice<E: BatchEntry>(
    app: &App,
    caller: &Caller,
    (id, key): (&str, Option<SessionKey>),
    batch: &Arc<Batch<E>>,
    first: usize,
) -> Result<(SessionKey, ResultList)> {
    let mut intent = caller.write_intent();
    let (batch, slice) = (batch.clone(), batch.slice(first, &mut intent));
    let (intent, no_session) = (intent.with_entries(slice.len()), RequestRefusal::no_session(id));
    let submit = move |session: &mut Session| -> Result<_> {
        if key.is_some_and(|key| key != session.key()) {
            return Err(no_session.clone().into());
        }
        let (began, mut results) = (Instant::now(), ResultList::default());
        for entry in &batch.entries[slice.clone()] {
            let result = match entry {
                Ok(entry) => entry.apply(session),
                Err(problem) => Some(problem.clone().into()),
            };
            let Some(result) = result else { break };
            results.push(&result)?;
            if began.elapsed() > MAX_SLICE_TIME || results.json.as_ref().len() > 2 * BYTES_PER_SLICE
            {
                break;
            }
        }
        Ok((session.key(), results))
    };
    app.engine.run(id, intent, move |session| Ok(submit(session))).await?
}

/// Places the items together and in one commit, so that a crash leaves all of them or none.
pub async fn reorder_batch(
    app: &App,
    caller: &Caller,
    id: &str,
    Batch { entries, permit, .. }: Batch<ItemRequest>,
) -> Result<JsonText> {
    // A list may wait long for its turn, so it keeps only its share of the bytes and stops counting
    // as a large body.
    let bytes = permit.map(|permit| permit.bytes);
    let mut intent = caller.write_intent().with_entries(entries.len());
    entries.iter().flatten().for_each(|item| item.declare(&mut intent));
    let results = app.engine.reorder(id, intent, move |session, must_stop| {
        let _bytes = &bytes;
        let valid_items: Vec<&ItemRequest> = entries.iter().flatten().collect();
        let mut answers = session.reorder(&valid_items, must_stop)?.into_iter();
        let mut results = entries.iter().filter_map(|entry| match entry {
            Ok(_) => answers.next().map(result_of::<ItemRequest>),
            Err(problem) => Some(problem.clone().into()),
        });
        let mut list = ResultList::default();
        Some(results.try_for_each(|result| list.push(&result)).map(|()| list.into_answer()))
    });
    results.await?
}

fn result_of<E: Entry>(submitted: Submitted<E::View>) -> BatchResult {
    match submitted {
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
