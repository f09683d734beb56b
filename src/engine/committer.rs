//! Group commit: whatever has gathered during one transaction goes into the next.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tokio::sync::{mpsc, oneshot};

use super::{Engine, Error, Result};
use crate::session::Delta;
use crate::store::Turn;

const MAX_SUBMISSIONS_PER_GROUP: usize = 4096;

#[derive(Clone, Debug)]
pub enum Outcome {
    Stored,
    /// It lost at the fence, and nothing of it is stored.
    Stale,
    /// Whether it is stored is not known.
    Failed(Error),
}

/// Ties together the deltas decided on one copy of a session. Once one is not stored, no later one
/// may be, though another replica's events could make its number pass the fence.
#[derive(Clone, Default)]
pub struct Lineage(Arc<AtomicBool>);

pub struct Submission {
    pub delta: Delta,
    pub lineage: Lineage,
    pub receipt: oneshot::Sender<Outcome>,
}

/// Who waits for one of a group's deltas.
struct Waiters {
    lineage: Lineage,
    receipts: Vec<oneshot::Sender<Outcome>>,
}

impl Waiters {
    fn tell(self, outcome: &Outcome) {
        if !matches!(outcome, Outcome::Stored) {
            self.lineage.0.store(true, Ordering::Relaxed);
        }
        self.receipts.into_iter().for_each(|receipt| drop(receipt.send(outcome.clone())));
    }
}

pub async fn run(engine: Arc<Engine>, mut queue: mpsc::UnboundedReceiver<Submission>) {
    let mut submissions = Vec::new();
    while queue.recv_many(&mut submissions, MAX_SUBMISSIONS_PER_GROUP).await > 0 {
        let (deltas, waiters) = merge(submissions.drain(..));
        if !deltas.is_empty() {
            let outcomes = engine.commit(&deltas, None).await;
            waiters.into_iter().zip(outcomes).for_each(|(waiters, outcome)| waiters.tell(&outcome));
        }
    }
}

/// One delta for each session.
fn merge(submissions: impl Iterator<Item = Submission>) -> (Vec<Delta>, Vec<Waiters>) {
    let (mut deltas, mut all_waiters) = (Vec::<Delta>::new(), Vec::<Waiters>::new());
    let mut positions = HashMap::new();
    for Submission { delta, lineage, receipt } in submissions {
        let is_broken = lineage.0.load(Ordering::Relaxed);
        match positions.entry(delta.incarnation) {
            Entry::Vacant(position) if !is_broken => {
                position.insert(deltas.len());
                deltas.push(delta);
                all_waiters.push(Waiters { lineage, receipts: vec![receipt] });
            }
            Entry::Occupied(at) if Arc::ptr_eq(&all_waiters[*at.get()].lineage.0, &lineage.0) => {
                deltas[*at.get()].absorb(delta);
                all_waiters[*at.get()].receipts.push(receipt);
            }
            _ => Waiters { lineage, receipts: vec![receipt] }.tell(&Outcome::Stale),
        }
    }
    (deltas, all_waiters)
}

impl Engine {
    /// Commits the deltas together, and gives the outcome of each.
    pub(super) async fn commit(&self, deltas: &[Delta], turn: Option<Turn>) -> Vec<Outcome> {
        let began = Instant::now();
        let passed = self.health.watch(match turn {
            Some(turn) => self.store.commit_in_turn(turn, deltas).await,
            None => self.store.commit(deltas).await,
        });
        let passed: Result<Vec<u64>> = passed.map(|mut passed| {
            passed.sort_unstable();
            passed
        });
        let outcome = |delta: &Delta| match &passed {
            Ok(passed) if passed.binary_search(&delta.incarnation).is_ok() => {
                self.feeds.wake(delta.incarnation);
                Outcome::Stored
            }
            Ok(_) => Outcome::Stale,
            Err(error) => Outcome::Failed(error.clone()),
        };
        let outcomes: Vec<Outcome> = deltas.iter().map(outcome).collect();
        self.metrics.count_commit(deltas, &outcomes, began.elapsed());
        outcomes
    }
}
