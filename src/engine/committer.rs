//! Group commit: the deltas (each a session's unstored changes) that arrive during one transaction
//! are stored together in the next.
//!
//! There is no timer, so a lone request commits at once.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Instant;

use packline_session::{Delta, SessionKey};
use tokio::sync::{mpsc, oneshot};

use super::context::Context;
use super::error::Error;
use super::lanes::off_thread;
use crate::store::SessionLock;

/// A group stops taking large deltas once they add up to this many bytes. It takes every small
/// delta, so a single item or job never waits for more than two groups of bounded size.
const LARGE_BYTES_PER_GROUP: usize = 128 * 1024;
const SMALL_DELTA_BYTES: usize = 16 * 1024;
/// The approximate size of a placement in the database.
const ITEM_BYTES: usize = 64;
/// A move itself is far smaller, but it rewrites the row of its job.
const MOVE_BYTES: usize = 256;

#[derive(Clone, Debug)]
pub enum Outcome {
    Stored,
    /// Another writer changed the session first, so nothing of the delta is stored. The deltas that
    /// were decided after it will be stale too, because they build on it.
    Stale,
    /// The error says whether the delta may have been stored all the same.
    Failed(Error),
}

type OutcomeSender = oneshot::Sender<Outcome>;

/// Sends deltas to the committer's task. The channel is unbounded, because the engine's write queue
/// already limits the deltas.
#[derive(Clone)]
pub struct Committer(mpsc::UnboundedSender<(Delta, OutcomeSender)>);

impl Committer {
    /// Also returns the committer's task, which the caller must spawn.
    pub fn new(context: Arc<Context>) -> (Self, impl Future<Output = ()>) {
        let (sender, mut queue) = mpsc::unbounded_channel();
        let task = async move {
            let (mut waiting, mut last_meshes) = (Vec::new(), HashSet::new());
            loop {
                // Deltas that were left for this group have waited long enough.
                if waiting.is_empty() {
                    if queue.recv_many(&mut waiting, usize::MAX).await == 0 {
                        return;
                    }
                    // Yielding lets the workers decide the requests that have just arrived, so they
                    // share this flush.
                    tokio::task::yield_now().await;
                }
                waiting.extend(std::iter::from_fn(|| queue.try_recv().ok()));
                let (deltas, senders) = merge(next_group(&mut waiting, &last_meshes));
                if !context.store.is_shared() {
                    let meshes = deltas.iter().filter(|delta| !delta.jobs.is_empty());
                    last_meshes = meshes.map(|delta| delta.key).collect();
                }
                let outcomes = commit_group(&context, &deltas).await;
                for (senders, outcome) in senders.into_iter().zip(outcomes) {
                    senders
                        .into_iter()
                        .for_each(|outcome_sender| drop(outcome_sender.send(outcome.clone())));
                }
            }
        };
        (Self(sender), task)
    }

    pub fn submit(&self, delta: Delta) -> oneshot::Receiver<Outcome> {
        let (outcome_sender, outcome) = oneshot::channel();
        drop(self.0.send((delta, outcome_sender)));
        outcome
    }
}

/// Takes the next group out of `waiting`. A session's deltas stay in their order.
///
/// On SQLite, each mesh in a commit costs a dozen pages, however few of its jobs have changed. So
/// `last_meshes`, those of the last group, wait for the group after this one and gather more changes.
/// At most half of the waiting sessions do so. Sixteen busy meshes then write a fifth less, but flush a
/// quarter more often. That gains at least 13% on a fast disk, nothing if a flush takes a millisecond
/// longer, and loses 12% if it takes five.
pub fn next_group<'a>(
    waiting: &'a mut Vec<(Delta, OutcomeSender)>,
    last_meshes: &HashSet<SessionKey>,
) -> impl Iterator<Item = (Delta, OutcomeSender)> + use<'a> {
    let (mut large_bytes, mut deferred_sessions) = (0, HashSet::new());
    if !last_meshes.is_empty() {
        let sessions: HashSet<_> = waiting.iter().map(|(delta, _)| delta.key).collect();
        deferred_sessions.extend(sessions.intersection(last_meshes).take(sessions.len() / 2));
    }
    waiting.extract_if(.., move |(delta, _)| {
        let bytes = Some(stored_bytes(delta)).filter(|&bytes| bytes > SMALL_DELTA_BYTES);
        if deferred_sessions.contains(&delta.key)
            || bytes.is_some() && large_bytes >= LARGE_BYTES_PER_GROUP
        {
            deferred_sessions.insert(delta.key);
            return false;
        }
        large_bytes += bytes.unwrap_or(0);
        true
    })
}

/// Estimates the size of a delta in the database. Changed jobs are counted through their events.
fn stored_bytes(delta: &Delta) -> usize {
    (delta.items.len() + delta.packing.items.len()) * ITEM_BYTES
        + delta.moves.len() * MOVE_BYTES
        + delta.commands.iter().map(|(_, command)| command.bytes()).sum::<usize>()
        + delta.events.iter().map(|event| event.data.len()).sum::<usize>()
}

/// Merges the submissions into one delta for each session, and lists the senders that wait for each
/// delta.
fn merge(
    submissions: impl Iterator<Item = (Delta, OutcomeSender)>,
) -> (Vec<Delta>, Vec<Vec<OutcomeSender>>) {
    let (mut deltas, mut senders) = (Vec::<Delta>::new(), Vec::new());
    let mut index_by_session = HashMap::new();
    for (delta, outcome_sender) in submissions {
        match index_by_session.entry(delta.key) {
            Entry::Vacant(entry) => {
                entry.insert(deltas.len());
                deltas.push(delta);
                senders.push(vec![outcome_sender]);
            }
            Entry::Occupied(entry) if deltas[*entry.get()].is_followed_by(&delta) => {
                deltas[*entry.get()].append(delta);
                senders[*entry.get()].push(outcome_sender);
            }
            Entry::Occupied(_) => drop(outcome_sender.send(Outcome::Stale)),
        }
    }
    (deltas, senders)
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

/// Commits the deltas together, and returns the outcome of each.
pub async fn commit(
    context: &Context,
    deltas: &[Delta],
    lock: Option<SessionLock>,
) -> Vec<Outcome> {
    let (began, metrics) = (Instant::now(), &context.metrics);
    // Building the rows of a large group takes too long for a thread that serves HTTP.
    let is_large = deltas.iter().map(stored_bytes).sum::<usize>() > LARGE_BYTES_PER_GROUP;
    let commit = context.store.commit(deltas, lock);
    let committed = if is_large { off_thread(commit) } else { commit.await };
    // Launchers' reports wait behind a commit that hangs.
    context.presence.note_stall(began.elapsed().as_millis() as u64, (context.clock)());
    let mut stored_sessions = match context.health.observe(committed) {
        Ok(stored_sessions) => stored_sessions,
        Err(error) => {
            metrics.failed_commits.inc();
            return vec![Outcome::Failed(error); deltas.len()];
        }
    };
    stored_sessions.sort_unstable();
    let mut events = 0;
    let outcomes = deltas.iter().map(|delta| {
        if stored_sessions.binary_search(&delta.key).is_err() {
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
