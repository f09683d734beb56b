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

mod clock;
mod replica;
mod rounds;

use std::collections::VecDeque;
use std::sync::Arc;

use futures_util::FutureExt;
use tokio::sync::mpsc;

use super::committer::{self, Committer, Outcome};
use super::context::Context;
use super::error::{Error, Result};
use super::request::{Activity, Request};
use crate::session::Delta;
use crate::store::SessionLock;
use replica::LocalCopy;
use rounds::{Committing, Round};

const MAX_REQUESTS_PER_ROUND: usize = 256;
const MAX_ATTEMPTS: u32 = 8;

pub struct Worker {
    context: Arc<Context>,
    committer: Committer,
    activity: Arc<Activity>,
    copy: LocalCopy,
    undecided: VecDeque<Request>,
    committing: Committing,
    last_round_was_slow: bool,
}

impl Worker {
    pub fn new(
        context: Arc<Context>,
        committer: Committer,
        id: Arc<str>,
        activity: Arc<Activity>,
    ) -> Self {
        let (copy, (undecided, committing)) = (LocalCopy::new(id), Default::default());
        Self {
            context,
            committer,
            activity,
            copy,
            undecided,
            committing,
            last_round_was_slow: true,
        }
    }

    /// Runs until the inbox is closed and every request is answered.
    pub async fn run(mut self, mut inbox: mpsc::Receiver<Request>) {
        let (mut arrived, mut is_open) = (Vec::new(), true);
        while is_open || !self.committing.is_empty() {
            let due = clock::until_due(&self.context, self.copy.session());
            tokio::select! {
                biased;
                Some((round, outcome)) = self.committing.next_outcome() => {
                    self.finish_round(round, outcome);
                }
                count = inbox.recv_many(&mut arrived, MAX_REQUESTS_PER_ROUND), if is_open => {
                    is_open = count > 0;
                    self.copy.note_new_requests();
                    self.undecided.extend(arrived.drain(..));
                }
                Some(()) = clock::sleep_for(due) => self.undecided.push_back(Request::tick()),
            }
            while !self.undecided.is_empty() {
                if let Err(error) = self.start_round().await {
                    self.undecided.drain(..).for_each(|request| request.fail(&error));
                }
                while let Some(Some((round, outcome))) =
                    self.committing.next_outcome().now_or_never()
                {
                    self.finish_round(round, outcome);
                }
            }
        }
        if let Some(session) = self.copy.take() {
            clock::persist(&self.context, session).await;
        }
    }

    /// Decides some requests, and answers them or submits their commit. On an error, all are still
    /// undecided.
    async fn start_round(&mut self) -> Result<()> {
        let lock = self.prepare_session().await?;
        let (round, delta) = self.decide().await?;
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

    /// Makes sure that the session is in memory and probably current. If other replicas are writing
    /// it too, and this round will, returns the lock that keeps them out.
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

    async fn decide(&mut self) -> Result<(Round, Option<Delta>)> {
        let not_loaded = || Error::Internal("the session is not loaded".into());
        let session = self.copy.session_mut().ok_or_else(not_loaded)?;
        let named =
            self.undecided.iter().flat_map(|request| &request.intent.jobs).cloned().collect();
        rounds::borrow_named_jobs(&self.context, session, named).await?;
        clock::tick(&self.context, session, self.undecided.iter().any(Request::writes));
        let (round, delta) = rounds::decide(session, &mut self.undecided, self.last_round_was_slow);
        self.last_round_was_slow = round.was_slow;
        self.activity.set_entries(session.entries());
        Ok((round, delta))
    }

    /// Reads, retries and refusals pass no fence. Their answers hold only if the store has exactly
    /// the state that they saw.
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

    /// Drops the session, which holds decisions that are not stored, and returns the requests of
    /// this round and of all that were decided after it.
    fn abandon(&mut self, round: Round) -> impl Iterator<Item = Request> + use<> {
        drop(self.copy.take());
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
