//! Rounds: requests that are decided together, and wait for the same commit. What a round changes
//! in its session is called its delta.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use packline_api::JobRef;
use packline_core::scheduling::JobIndex;
use packline_session::{Delta, EventNumber, Session};
use tokio::sync::oneshot;

use crate::engine::committer::Outcome;
use crate::engine::context::Context;
use crate::engine::error::{Error, Result};
use crate::engine::request::{Cost, Request};

/// The most jobs that one round's requests may refer to, since each may have to be read from the
/// store.
const MAX_NAMED_JOBS: usize = 512;
/// A round reads this many ids of past jobs, which takes about a millisecond, until its mesh has all.
const IDS_PER_READ: usize = 1000;

pub struct Round {
    pub requests: Vec<Request>,
    pub last_event: EventNumber,
    /// The time that the round's slowest request took.
    pub slowest: Duration,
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

    /// Waits for the oldest round's outcome. The future is safe to cancel.
    pub async fn next_outcome(&mut self) -> Option<(Round, Outcome)> {
        let outcome = (&mut self.0.front_mut()?.1).await;
        let committer_stopped =
            |_| Outcome::Failed(Error::Internal("the committer has stopped".into()));
        Some((self.0.pop_front()?.0, outcome.unwrap_or_else(committer_stopped)))
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Round> + use<> {
        std::mem::take(&mut self.0).into_iter().map(|(round, _)| round)
    }
}

/// Returns how many requests from the front of the queue a round of this cost may take, and the
/// jobs that those requests refer to.
pub fn candidates(undecided: &VecDeque<Request>, cost: Cost) -> (usize, Vec<JobRef>) {
    let (mut count, mut named) = (0, Vec::new());
    for Request { intent, .. } in undecided {
        if intent.cost > cost || count > 0 && named.len() + intent.jobs.len() > MAX_NAMED_JOBS {
            break;
        }
        named.extend_from_slice(&intent.jobs);
        count += 1;
    }
    (count, named)
}

/// Fetches the ended jobs that the requests refer to, since a mesh keeps only its live jobs in
/// memory. The mesh caches them until the round ends.
pub async fn fetch_named_jobs(
    context: &Context,
    session: &mut Session,
    named: Vec<JobRef>,
) -> Result<()> {
    let key = session.key();
    // `named` is checked first, because on a packing `session.mesh()` would build an error in every
    // round.
    let Some(Ok(mesh)) = (!named.is_empty()).then(|| session.mesh()) else { return Ok(()) };
    let (lookups, mut store) = (mesh.lookups(named), context.store.reader());
    if lookups.iter().any(|name| matches!(name, JobRef::Id(_)))
        && let Some(first) = mesh.past_ids().count_lookup()
    {
        let ids = store.job_ids(key, first, IDS_PER_READ).await?;
        let next = ids.get(IDS_PER_READ - 1).map(|last| JobIndex(last.job.0 + 1));
        mesh.past_ids().add_page(ids.iter().filter_map(|row| row.id.as_deref()), next);
    }
    store.jobs_named(key, lookups).await?.into_iter().for_each(|job| mesh.cache_ended_job(job));
    Ok(())
}

/// Runs up to `count` requests from the front of the queue, and returns what they changed. It
/// starts no request after `time_limit`, so that the first answers do not wait for slow later
/// requests.
pub fn decide(
    session: &mut Session,
    undecided: &mut VecDeque<Request>,
    count: usize,
    time_limit: Duration,
) -> (Round, Option<Delta>) {
    let (began, mut requests) = (Instant::now(), Vec::with_capacity(count));
    let (mut spent, mut slowest) = (Duration::ZERO, Duration::ZERO);
    while spent <= time_limit
        && !session.must_take_delta()
        && let Some(mut request) = undecided.pop_front_if(|_| requests.len() < count)
    {
        request.run(session);
        requests.push(request);
        let spent_before = std::mem::replace(&mut spent, began.elapsed());
        slowest = slowest.max(spent - spent_before);
    }
    session.drop_cached();
    let delta = session.take_delta();
    (Round { requests, last_event: session.position().event, slowest }, delta)
}
