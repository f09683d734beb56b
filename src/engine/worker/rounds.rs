//! Rounds: requests that are decided together, and wait for the same commit.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use crate::engine::committer::Outcome;
use crate::engine::context::Context;
use crate::engine::error::{Error, Result};
use crate::engine::request::Request;
use crate::session::{Delta, EventNumber, Session};
use crate::wire::JobRef;

/// A round ends after this long, so that its first answers do not wait for slow later ones.
const LONGEST_ROUND: Duration = Duration::from_millis(50);
/// Work that is larger or longer than this is moved off the threads that serve other sessions.
const LIGHT_ENTRIES: usize = 16;
const LIGHT_TIME: Duration = Duration::from_millis(1);
/// So is all work on a mesh with more live jobs. The move itself costs more than a call on a smaller one.
const LIGHT_JOBS: usize = 128;

pub struct Round {
    pub requests: Vec<Request>,
    pub last_event: EventNumber,
    /// Whether one of them took long.
    pub was_slow: bool,
}

/// The rounds whose commits are under way, oldest first.
#[derive(Default)]
pub struct Committing(VecDeque<(Round, oneshot::Receiver<Outcome>)>);

impl Committing {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, round: Round, outcome: oneshot::Receiver<Outcome>) {
        self.0.push_back((round, outcome));
    }

    /// Waits for the oldest round's outcome. Safe to cancel.
    pub async fn next_outcome(&mut self) -> Option<(Round, Outcome)> {
        let outcome = (&mut self.0.front_mut()?.1).await;
        let lost = |_| Outcome::Failed(Error::Internal("the committer has stopped".into()));
        Some((self.0.pop_front()?.0, outcome.unwrap_or_else(lost)))
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Round> + use<> {
        std::mem::take(&mut self.0).into_iter().map(|(round, _)| round)
    }
}

/// A mesh holds only its live jobs. This lends it the past ones among those named.
pub async fn borrow_named_jobs(
    context: &Context,
    session: &mut Session,
    named: Vec<JobRef>,
) -> Result<()> {
    let key = session.key();
    // For a packing, `mesh` would build a refusal in every round.
    if !named.is_empty()
        && let Ok(mesh) = session.mesh()
    {
        let missing: Vec<_> = named.into_iter().filter(|job| mesh.is_missing(job)).collect();
        let found = context.store.reader().jobs_named(key, missing).await?;
        found.into_iter().for_each(|job| mesh.lend(job));
    }
    Ok(())
}

/// Runs requests from the front of the queue for one round, and returns what they changed.
pub fn decide(
    session: &mut Session,
    undecided: &mut VecDeque<Request>,
    last_was_slow: bool,
) -> (Round, Option<Delta>) {
    let is_heavy_mesh = session.is_mesh() && (last_was_slow || session.entries() > LIGHT_JOBS);
    let (began, mut requests) = (Instant::now(), Vec::with_capacity(undecided.len()));
    let (mut spent, mut was_slow) = (Duration::ZERO, false);
    while spent < LONGEST_ROUND
        && let Some(mut request) = undecided.pop_front()
    {
        if is_heavy_mesh || request.intent.entries > LIGHT_ENTRIES || spent > LIGHT_TIME {
            tokio::task::block_in_place(|| request.run(session));
        } else {
            request.run(session);
        }
        requests.push(request);
        let before = std::mem::replace(&mut spent, began.elapsed());
        was_slow |= spent - before > LIGHT_TIME;
    }
    session.drop_borrowed_jobs();
    let delta = session.take_delta();
    (Round { requests, last_event: session.position().event, was_slow }, delta)
}
