//! The task that owns one session in memory and puts its requests in order.
//!
//! A request is in one of two places: `undecided`, or in a round that is `committing`.
//!
//! ```text
//!            ┌──────────── stale: load again, and decide again ────────────┐
//!            ▼                                                             │
//! inbox ─▶ undecided ─ decide a round ─┬─ it changed something ─▶ committing ─ stored ─▶ answered
//!            ▲                         │                                   └─ failed ─▶ 503 or 500
//!            │                         └─ it changed nothing: compare with the store ─▶ answered
//!            └────────────────────────────── the store has moved on ──┘
//! ```
//!
//! The worker does not wait for a round's commit before it decides the next round, so the session
//! in memory is ahead of the store by the rounds that are committing.
//!
//! | State | The worker | Next |
//! |---|---|---|
//! | idle | waits for a request, a commit's outcome, or the time at which a job starts or ends | catching up or deciding |
//! | catching up | compares its position with the database's, and loads what it lacks. It does so if it has no copy, or has not heard from the database for 250 ms | deciding |
//! | locking | only if another replica wrote the session in the last 2 s: finishes its commits, takes the session's row lock and catches up. It then commits that round itself | deciding |
//! | deciding | takes a turn unless the work is light, and runs waiting requests for at most 50 ms. Their caller then goes behind the others | committing if anything changed, else comparing |
//! | comparing | waits for its earlier rounds, and checks that the database has exactly the state that the requests saw | it answers, or decides them again |
//! | committing | has rounds under way, and meanwhile goes on as if idle | one of the outcomes below |
//! | ending | was evicted: answers what it has, stores a mesh's clock, and stops | |
//!
//! | A commit's outcome | The requests of that round and of later ones | The copy in memory |
//! |---|---|---|
//! | stored | that round's are answered | stays |
//! | stale: the fence did not hold | are decided again, and get 503 after 8 tries | is dropped |
//! | failed: it may or may not be stored | writes get 503, or 500 if a statement was rejected. Reads are decided again | is dropped |

mod clock;
mod departed;
mod local_copy;
mod rounds;

use std::collections::VecDeque;
use std::sync::Arc;

use futures_util::FutureExt;
use packline_session::{Delta, PackingSession};
use tokio::sync::mpsc;
use tokio::task::block_in_place;

use super::committer::{self, Committer, Outcome};
use super::context::Context;
use super::error::{Error, Result};
use super::request::{Activity, Cost, Request};
use crate::fairness::{CallerId, Holder, Turn};
use crate::store::SessionLock;
use local_copy::LocalCopy;
use rounds::{Committing, Round};

const MAX_ATTEMPTS: u32 = 8;

pub struct Worker {
    context: Arc<Context>,
    committer: Committer,
    activity: Arc<Activity>,
    copy: LocalCopy,
    undecided: VecDeque<Request>,
    committing: Committing,
    /// The cost of the slowest request of the last round. The next round is expected to cost as
    /// much.
    last_cost: Cost,
}

impl Worker {
    pub fn new(
        context: Arc<Context>,
        committer: Committer,
        id: Arc<str>,
        activity: Arc<Activity>,
    ) -> Self {
        let (copy, (undecided, committing)) = (LocalCopy::new(id), Default::default());
        Self { context, committer, activity, copy, undecided, committing, last_cost: Cost::Short }
    }

    /// Runs until the inbox is closed and every request is answered.
    pub async fn run(mut self, mut inbox: mpsc::UnboundedReceiver<Request>) {
        let (mut arrived, mut is_open) = (Vec::new(), true);
        while is_open || !self.committing.is_empty() {
            let until_due = clock::until_due(&self.context, self.copy.session());
            tokio::select! {
                biased;
                Some((round, outcome)) = self.committing.next_outcome() => {
                    self.finish_round(round, outcome);
                }
                count = inbox.recv_many(&mut arrived, usize::MAX), if is_open => {
                    is_open = count > 0;
                    self.copy.note_new_requests();
                    self.undecided.extend(arrived.drain(..));
                }
                Some(()) = clock::sleep_for(until_due) => self.undecided.push_back(Request::tick()),
            }
            while let Some(first) = self.undecided.front() {
                let (caller, cost) = (first.intent.caller, first.intent.cost);
                if let Err(error) = self.start_round(caller, cost).await {
                    self.undecided.drain(..).for_each(|request| request.fail(&error));
                }
                while let Some(Some((round, outcome))) =
                    self.committing.next_outcome().now_or_never()
                {
                    self.finish_round(round, outcome);
                }
                if !self.undecided.is_empty() {
                    tokio::task::yield_now().await;
                    self.move_caller_to_back(caller, &mut inbox);
                }
            }
        }
        if let Some(session) = self.copy.session() {
            clock::persist(&self.context, session).await;
        }
        self.copy.discard();
    }

    /// Moves the requests of the caller that was just served to the back of the queue.
    fn move_caller_to_back(
        &mut self,
        served: CallerId,
        inbox: &mut mpsc::UnboundedReceiver<Request>,
    ) {
        while let Ok(request) = inbox.try_recv() {
            self.copy.note_new_requests();
            self.undecided.push_back(request);
        }
        self.undecided.make_contiguous().sort_by_key(|request| request.intent.caller == served);
    }

    /// Decides some requests, and answers them or submits their commit. After an error they are all
    /// still undecided. `caller` and `least_cost` belong to the first request in the queue.
    async fn start_round(&mut self, caller: CallerId, least_cost: Cost) -> Result<()> {
        self.copy.caller = caller;
        if self.copy.session().is_none() {
            self.copy.catch_up(&self.context).await?;
        }
        let cost = least_cost.max(self.session_cost()).max(self.last_cost);
        if cost >= Cost::Long && !self.committing.is_empty() {
            // The earlier rounds are answered before a long round starts. Their outcomes may put
            // other requests at the front of the queue, so return and let `run` choose again.
            self.finish_all_rounds().await;
            return Ok(());
        }
        let turn = take_turn(&self.context, cost, self.copy.holder()).await;
        let lock = self.prepare_session().await?;
        let (round, delta) = self.decide(cost).await?;
        drop(turn);
        match delta {
            None => {
                drop(lock);
                self.answer_unchanged(round.requests).await;
            }
            Some(delta) if lock.is_some() => {
                let outcome = committer::commit(&self.context, &[delta], lock).await.pop();
                self.finish_round(round, outcome.unwrap_or(Outcome::Stale));
            }
            Some(delta) => self.committing.push(round, self.committer.submit(delta)),
        }
        Ok(())
    }

    /// The least cost of a round, which follows from the size of the session.
    fn session_cost(&self) -> Cost {
        let Some(session) = self.copy.session() else { return Cost::Short };
        if session.as_packing().is_some_and(PackingSession::is_slow_to_turn_dynamic)
            && self.undecided.iter().any(|request| request.intent.needs_dynamic_packer)
        {
            return Cost::Long;
        }
        if session.is_small() { Cost::Light } else { Cost::Short }
    }

    /// Catches up with the store if the session may be out of date. If this round writes, and other
    /// replicas have been writing the session too, it also returns a lock that blocks them.
    async fn prepare_session(&mut self) -> Result<Option<SessionLock>> {
        if self.copy.is_contended() && self.undecided.iter().any(Request::writes) {
            self.finish_all_rounds().await;
            return self.copy.lock_and_catch_up(&self.context).await;
        }
        if self.committing.is_empty() && self.copy.needs_catching_up() {
            self.copy.catch_up(&self.context).await?;
        }
        Ok(None)
    }

    async fn decide(&mut self, cost: Cost) -> Result<(Round, Option<Delta>)> {
        let not_loaded = || Error::Internal("the session is not loaded".into());
        let session = self.copy.session_mut().ok_or_else(not_loaded)?;
        let (count, named_jobs) = rounds::candidates(&self.undecided, cost);
        rounds::fetch_named_jobs(&self.context, session, named_jobs).await?;
        let count =
            departed::fetch_named_items(&self.context, session, &mut self.undecided, (count, cost))
                .await?;
        let mut work = || {
            clock::tick(&self.context, session, self.undecided.iter().any(Request::writes));
            rounds::decide(session, &mut self.undecided, count, cost.round_time())
        };
        let (round, delta) = if cost == Cost::Light { work() } else { block_in_place(work) };
        self.last_cost = Cost::of_time(round.slowest);
        self.activity.set_entries(session.entry_count());
        Ok((round, delta))
    }

    /// Answers requests that changed nothing: reads, retries and refusals. They have no commit that
    /// would detect a stale copy, so they are answered only if the store has exactly the state that
    /// they saw.
    async fn answer_unchanged(&mut self, requests: Vec<Request>) {
        self.finish_all_rounds().await;
        match self.copy.is_same_as_stored(&self.context).await {
            Ok(true) => requests.into_iter().for_each(Request::answer),
            Ok(false) => self.decide_again(requests),
            Err(error) => requests.into_iter().for_each(|request| request.fail(&error)),
        }
    }

    async fn finish_all_rounds(&mut self) {
        while let Some((round, outcome)) = self.committing.next_outcome().await {
            self.finish_round(round, outcome);
        }
    }

    fn finish_round(&mut self, round: Round, outcome: Outcome) {
        match outcome {
            Outcome::Stored => {
                self.copy.note_stored(round.last_event);
                round.requests.into_iter().for_each(Request::answer);
            }
            Outcome::Stale => {
                self.copy.note_contention();
                let requests = self.abandon(round).collect();
                self.decide_again(requests);
            }
            Outcome::Failed(error) => {
                let (writes, reads): (Vec<_>, _) = self.abandon(round).partition(Request::writes);
                writes.into_iter().for_each(|request| request.fail(&error));
                self.decide_again(reads);
            }
        }
    }

    /// Drops the session, because it holds decisions that are not stored. Returns the requests of
    /// this round and of all later rounds.
    fn abandon(&mut self, round: Round) -> impl Iterator<Item = Request> + use<> {
        self.copy.discard();
        [round].into_iter().chain(self.committing.take_all()).flat_map(|round| round.requests)
    }

    fn decide_again(&mut self, requests: Vec<Request>) {
        for request in requests.into_iter().rev() {
            if request.attempts < MAX_ATTEMPTS {
                self.undecided.push_front(request);
            } else {
                let cause = format!("other replicas wrote the session first, {MAX_ATTEMPTS} times");
                request.fail(&Error::Overloaded(cause));
            }
        }
    }
}

async fn take_turn(context: &Context, cost: Cost, holder: Holder) -> Option<Turn> {
    match cost {
        Cost::Short => Some(context.lanes.short.take(holder).await),
        Cost::Long => Some(context.lanes.long.take(holder).await),
        Cost::Light | Cost::Reorder => None,
    }
}
