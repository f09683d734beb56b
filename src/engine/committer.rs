//! Group commit: whatever has gathered during one transaction goes into the next.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{mpsc, oneshot};

use super::context::Context;
use super::error::Error;
use crate::session::Delta;
use crate::store::SessionLock;

const MAX_SUBMISSIONS_PER_GROUP: usize = 4096;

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
            let mut submissions = Vec::new();
            while queue.recv_many(&mut submissions, MAX_SUBMISSIONS_PER_GROUP).await > 0 {
                // Requests that have arrived but are not yet decided can then share this flush.
                tokio::task::yield_now().await;
                let room = MAX_SUBMISSIONS_PER_GROUP - submissions.len();
                submissions.extend(std::iter::from_fn(|| queue.try_recv().ok()).take(room));
                let (deltas, receipts) = merge(submissions.drain(..));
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
                deltas[*place.get()].absorb(delta);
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
    let mut passed = match context.health.watch(context.store.commit(deltas, lock).await) {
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
