//! Batches of items, jobs or removals. Each entry gets the answer that it would get if it were sent
//! alone.

use std::iter::repeat_n;
use std::sync::Arc;
use std::time::{Duration, Instant};

use packline_api::{BatchResult, Decimal, ItemRequest, ItemView, JobRequest};
use packline_session::{
    CopyIds, ListMode, Mode, RequestRefusal, Session, SessionKey, item_copies, item_count,
};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::body::parse;
use super::entry::{Entry, Submitted};
use super::large_bodies::BodyPermit;
use super::pages::JsonText;
use super::params::{IdempotencyKey, status_of};
use super::{App, Caller, Problem, Result};
use crate::engine::Intent;
use crate::fairness::{Holder, Portion};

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

pub fn read_jobs(
    app: &App,
    (caller, holder): (&Caller, Holder),
    entries: &[&RawValue],
    key: IdempotencyKey,
    permit: &mut Option<BodyPermit>,
) -> Result<Batch<JobRequest>> {
    let mut batch = read_entries(app, holder, (entries, key.bytes()), permit, |position, json| {
        let mut job: JobRequest = parse(json.get().as_bytes())?;
        key.name_entry(&mut job.id, position);
        job.authorize(caller)?;
        Ok(job)
    })?;
    let tasks_of = |entry: &Result<JobRequest>| entry.as_ref().map_or(0, Entry::tasks);
    batch.tasks = batch.entries.iter().map(tasks_of).collect();
    let tasks: usize = batch.tasks.iter().sum();
    if tasks > MAX_BATCH_TASKS {
        let complaint = format_args!("has arrays of {tasks} tasks: send at most {MAX_BATCH_TASKS}");
        return Err(Problem::invalid_field("jobs", complaint));
    }
    Ok(batch)
}

/// Parses a list of items. The batch has as many entries for each item as its `quantity` says, even
/// if the item is not valid.
pub fn read_items(
    app: &App,
    holder: Holder,
    entries: &[&RawValue],
    (key, ids): (IdempotencyKey, CopyIds),
    permit: &mut Option<BodyPermit>,
) -> Result<Batch<ItemRequest>> {
    check_length::<ItemRequest>(entries)?;
    let counts = entries.iter().enumerate().map(|(position, json)| count_items(position, json));
    let counts = counts.collect::<Result<Vec<_>>>()?;
    let total = counts.iter().copied().fold(0, usize::saturating_add);
    if total > MAX_BATCH {
        let complaint =
            format_args!("has {total} items after quantities: send at most {MAX_BATCH}");
        return Err(Problem::invalid_field("items", complaint));
    }
    let lengths = entries.iter().map(|json| json.get().len() + key.bytes());
    let lengths = lengths.zip(&counts).flat_map(|(length, &count)| repeat_n(length, count));
    let mut batch = Batch::admit(app, holder, lengths, permit)?;
    for (position, (json, count)) in entries.iter().zip(counts).enumerate() {
        let copies = parse(json.get().as_bytes()).and_then(|mut item: ItemRequest| {
            key.name_entry(&mut item.id, position);
            Ok(item_copies(item, count, ids)?)
        });
        match copies {
            Ok(copies) => batch.entries.extend(copies.into_iter().map(Ok)),
            Err(problem) => batch.entries.extend(repeat_n(Err(problem), count)),
        }
    }
    Ok(batch)
}

/// Reads an entry's `quantity`. A bad one fails the whole list, since the client could not tell
/// which items the later results belong to.
fn count_items(position: usize, json: &RawValue) -> Result<usize> {
    #[derive(Deserialize)]
    struct Counted {
        quantity: Option<Decimal>,
    }

    if !json.get().starts_with('{') {
        return Ok(1);
    }
    let Counted { quantity } = serde_json::from_str(json.get()).map_err(|_| {
        Problem::invalid_field(&format!("items[{position}].quantity"), "is not one whole number")
    })?;
    Ok(item_count(position, quantity)?)
}

/// Parses the entries of a batch, each of which gains `added_bytes` of text.
pub fn read_entries<E: BatchEntry>(
    app: &App,
    holder: Holder,
    (entries, added_bytes): (&[&RawValue], usize),
    permit: &mut Option<BodyPermit>,
    parse_entry: impl Fn(usize, &RawValue) -> Result<E>,
) -> Result<Batch<E>> {
    check_length::<E>(entries)?;
    let lengths = entries.iter().map(|json| json.get().len() + added_bytes);
    let mut batch = Batch::admit(app, holder, lengths, permit)?;
    batch.entries.extend(entries.iter().enumerate().map(|(at, json)| parse_entry(at, json)));
    Ok(batch)
}

fn check_length<E: BatchEntry>(entries: &[&RawValue]) -> Result<()> {
    if entries.len() > MAX_BATCH {
        let complaint = format_args!("has {} entries: send at most {MAX_BATCH}", entries.len());
        return Err(Problem::invalid_field(E::FIELD, complaint));
    }
    Ok(())
}

impl Batch<ItemRequest> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// A list may wait long for its turn, so it keeps only its share of the bytes and stops counting
    /// as a large body.
    pub fn take_bytes(&mut self) -> Option<Portion> {
        self.permit.take().map(|permit| permit.bytes)
    }

    pub fn valid_items(&self) -> Vec<&ItemRequest> {
        self.entries.iter().flatten().collect()
    }

    /// The result of each entry, given the answers to the [valid items](Self::valid_items).
    pub fn results(
        &self,
        answers: impl IntoIterator<Item = Submitted<ItemView>>,
    ) -> impl Iterator<Item = BatchResult> {
        let mut answers = answers.into_iter();
        self.entries.iter().filter_map(move |entry| match entry {
            Ok(_) => answers.next().map(result_of::<ItemRequest>),
            Err(problem) => Some(problem.clone().into()),
        })
    }
}

impl<E: BatchEntry> Batch<E> {
    /// Makes room for entries whose texts have these lengths, and returns a batch that has none yet.
    fn admit(
        app: &App,
        holder: Holder,
        lengths: impl Iterator<Item = usize> + Clone,
        permit: &mut Option<BodyPermit>,
    ) -> Result<Self> {
        // A short body can still take much memory, and ask for a long answer.
        let result_bytes = |length| E::BYTES + length;
        let entry_bytes = |length| size_of::<Result<E>>() + length + result_bytes(length);
        let bytes: Vec<_> = lengths.clone().map(entry_bytes).collect();
        app.large_bodies.admit_request(permit, holder, bytes.iter().sum())?;
        app.large_bodies.check_answers(holder, lengths.map(result_bytes).sum())?;
        let entries = Vec::with_capacity(bytes.len());
        Ok(Self { entries, bytes, tasks: Vec::new(), permit: permit.take() })
    }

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

/// Answers the items in one go. A reorder is stored in one commit, so that a crash leaves all of its
/// items or none.
pub async fn place_list(
    app: &App,
    caller: &Caller,
    id: &str,
    mut batch: Batch<ItemRequest>,
    mode: ListMode,
) -> Result<JsonText> {
    let bytes = batch.take_bytes();
    let intent =
        if mode == ListMode::Reorder { caller.write_intent() } else { caller.read_intent() };
    let mut intent = intent.with_entries(batch.len());
    batch.entries.iter().flatten().for_each(|item| item.declare(&mut intent));
    let results = app.engine.reorder(id, intent, move |session, must_stop| {
        let _bytes = &bytes;
        let mut results =
            batch.results(session.place_list(&batch.valid_items(), mode, must_stop)?);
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
