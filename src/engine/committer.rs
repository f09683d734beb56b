//! Group commit: whatever has gathered during one transaction goes into the next.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Instant;

use packline_session::Delta;
use tokio::sync::{mpsc, oneshot};

use super::context::Context;
use super::error::Error;
use super::lanes::off_thread;
use crate::store::SessionLock;

/// A group takes no further large delta once it has this many bytes of them. It takes every small
/// delta, so a single item or job never waits for more than two groups of bounded size.
const LARGE_BYTES_PER_GROUP: usize = 128 * 1024;
const SMALL_DELTA_BYTES: usize = 16 * 1024;
/// About what a placement takes in the database.
const ITEM_BYTES: usize = 64;

#[derive(Clone, Debug)]
pub enum Outcome {
    Stored,
    /// It lost at the fence, and nothing of it is stored. Nor can any delta be that was decided
    /// after it, because the position that it would have led to is never reached.
    Stale,
    /// The error tells whether it may have been stored.
    Failed(Error),
}

type Receipt = oneshot::Sender<Outcome>;

/// The way to the committer's task. The queue has no bound, because the write queue bounds what
/// enters it.
#[derive(Clone)]
pub struct Committer(mpsc::UnboundedSender<(Delta, Receipt)>);

impl Committer {
    /// Also returns the task, for the caller to run.
    pub fn new(context: Arc<Context>) -> (Self, impl Future<Output = ()>) {
        let (sender, mut queue) = mpsc::unbounded_channel();
        let task = async move {
            let mut waiting = Vec::new();
            while !waiting.is_empty() || queue.recv_many(&mut waiting, usize::MAX).await > 0 {
                // Requests that have arrived but are not yet decided can then share this flush.
                tokio::task::yield_now().await;
                waiting.extend(std::iter::from_fn(|| queue.try_recv().ok()));
                let (deltas, receipts) = merge(next_group(&mut waiting));
                let outcomes = commit_group(&context, &deltas).await;
                for (receipts, outcome) in receipts.into_iter().zip(outcomes) {
                    receipts.into_iter().for_each(|receipt| drop(receipt.send(outcome.clone())));
                }
            }
        };
        (Self(sender), task)
    }

    pub fn submit(&self, delta: Delta) -> oneshot::Receiver<Outcome> {
        let (receipt, outcome) = oneshot::channel();
        drop(self.0.send((delta, receipt)));
        outcome
    }
}

/// Takes the next group out of `waiting`. A session's deltas stay in their order.
pub fn next_group(waiting: &mut Vec<(Delta, Receipt)>) -> impl Iterator<Item = (Delta, Receipt)> {
    let (mut large_bytes, mut put_off) = (0, HashSet::new());
    waiting.extract_if(.., move |(delta, _)| {
        let bytes = Some(stored_bytes(delta)).filter(|&bytes| bytes > SMALL_DELTA_BYTES);
        if put_off.contains(&delta.key) || bytes.is_some() && large_bytes >= LARGE_BYTES_PER_GROUP {
            put_off.insert(delta.key);
            return false;
        }
        large_bytes += bytes.unwrap_or(0);
        true
    })
}

/// An estimate. Every job that has changed is also in an event.
fn stored_bytes(delta: &Delta) -> usize {
    delta.items.len() * ITEM_BYTES
        + delta.events.iter().map(|event| event.data.len()).sum::<usize>()
}

/// One delta for each session, and who waits for it.
fn merge(submissions: impl Iterator<Item = (Delta, Receipt)>) -> (Vec<Delta>, Vec<Vec<Receipt>>) {
    let (mut deltas, mut receipts) = (Vec::<Delta>::new(), Vec::new());
    let mut places = HashMap::new();
    for (delta, receipt) in submissions {
        match places.entry(delta.key) {
            Entry::Vacant(place) => {
                place.insert(deltas.len());
                deltas.push(delta);
                receipts.push(vec![receipt]);
            }
            Entry::Occupied(place) if deltas[*place.get()].is_followed_by(&delta) => {
                deltas[*place.get()].append(delta);
                receipts[*place.get()].push(receipt);
            }
            Entry::Occupied(_) => drop(receipt.send(Outcome::Stale)),
        }
    }
    (deltas, receipts)
}

/// If the database rejects a group, each of its deltas is tried alone, so that one session's
/// fault fails no other session's writes.
async fn commit_group(context: &Context, deltas: &[Delta]) -> Vec<Outcome> {
    let mut outcomes = commit(context, deltas, None).await;
    if let [Outcome::Failed(Error::Internal(_)), _, ..] = outcomes[..] {
        outcomes.clear();
        for delta in deltas.chunks(1) {
            outcomes.extend(commit(context, delta, None).await);
        }
    }
    outcomes
}

/// Commits the deltas together, and gives the outcome of each.
pub async fn commit(
    context: &Context,
    deltas: &[Delta],
    lock: Option<SessionLock>,
) -> Vec<Outcome> {
    let (began, metrics) = (Instant::now(), &context.metrics);
    // It takes long to make the rows of a large group.
    let is_large = deltas.iter().map(stored_bytes).sum::<usize>() > LARGE_BYTES_PER_GROUP;
    let commit = context.store.commit(deltas, lock);
    let committed = if is_large { off_thread(commit) } else { commit.await };
    let mut passed = match context.health.watch(committed) {
        Ok(passed) => passed,
        Err(error) => {
            metrics.failed_commits.inc();
            return vec![Outcome::Failed(error); deltas.len()];
        }
    };
    passed.sort_unstable();
    let mut events = 0;
    let outcomes = deltas.iter().map(|delta| {
        if passed.binary_search(&delta.key).is_err() {
            metrics.conflicts.inc();
            return Outcome::Stale;
        }
        events += delta.progress.position.event - delta.after.event;
        metrics.count_stored(delta);
        context.rewinds.note_commit(delta.key, delta.progress.position);
        context.notifiers.wake(delta.key);
        Outcome::Stored
    });
    let outcomes = outcomes.collect();
    metrics.count_commit(events, began.elapsed());
    outcomes
}
