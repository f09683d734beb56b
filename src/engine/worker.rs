//! The task that owns one session in memory and puts its requests in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio::sync::{mpsc, oneshot};

use super::committer::{Lineage, Outcome, Submission};
use super::loader::load;
use super::registry::Activity;
use super::request::Request;
use super::{Engine, Error, Result};
use crate::packing::{Algorithm, PlacedBy};
use crate::session::{Delta, Session, Settings};

const MAX_REQUESTS_PER_ROUND: usize = 256;
/// A round ends after this long, so that its first answers do not wait for slow later ones.
const LONGEST_ROUND: Duration = Duration::from_millis(50);
/// Work that is larger or longer than this is moved off the threads that serve other sessions.
const LIGHT_ENTRIES: usize = 16;
const LIGHT_TIME: Duration = Duration::from_millis(1);
const MAX_ATTEMPTS: u32 = 8;
/// After this long without word from the store, ask before deciding: it is far cheaper to catch up
/// on another replica's writes than to lose at the fence and reload.
const TRUSTED_FOR: Duration = Duration::from_millis(250);
/// How long after another replica's write the session is written in turns.
const CONTENDED_FOR: Duration = Duration::from_secs(2);

pub struct Worker {
    engine: Arc<Engine>,
    id: Arc<str>,
    activity: Arc<Activity>,
    /// Ahead of the store by the rounds in `committing`.
    session: Option<Session>,
    lineage: Lineage,
    undecided: VecDeque<Request>,
    committing: VecDeque<(Round, oneshot::Receiver<Outcome>)>,
    /// Whether the session was compared with the store after the last request arrived.
    is_current: bool,
    trusted_until: Instant,
    contended_until: Instant,
}

/// Requests that were decided together, and wait for the same commit.
struct Round {
    requests: Vec<Request>,
    last_event: u64,
    guarded_items: usize,
}

impl Worker {
    pub fn new(engine: Arc<Engine>, id: Arc<str>, activity: Arc<Activity>) -> Self {
        Self {
            engine,
            id,
            activity,
            session: None,
            lineage: Lineage::default(),
            undecided: VecDeque::new(),
            committing: VecDeque::new(),
            is_current: false,
            trusted_until: Instant::now(),
            contended_until: Instant::now(),
        }
    }

    pub async fn run(mut self, mut inbox: mpsc::Receiver<Request>) {
        let (mut arrived, mut is_open) = (Vec::new(), true);
        while is_open || !self.committing.is_empty() {
            let until_due = self.until_due();
            tokio::select! {
                biased;
                Some((round, outcome)) = next_outcome(&mut self.committing) => {
                    self.settle(round, outcome);
                }
                count = inbox.recv_many(&mut arrived, MAX_REQUESTS_PER_ROUND), if is_open => {
                    is_open = count > 0;
                    self.is_current = false;
                    self.undecided.extend(arrived.drain(..));
                }
                Some(()) = sleep_for(until_due) => self.undecided.push_back(Request::tick()),
            }
            while !self.undecided.is_empty() {
                if let Err(error) = self.play_round().await {
                    self.undecided.drain(..).for_each(|request| request.fail(&error));
                }
                while let Some(Some((round, outcome))) =
                    next_outcome(&mut self.committing).now_or_never()
                {
                    self.settle(round, outcome);
                }
            }
        }
        self.keep_time().await;
    }

    /// Decides some requests and sees to their answers. On an error, all are still undecided.
    async fn play_round(&mut self) -> Result<()> {
        let now = Instant::now();
        let is_doubtful =
            self.committing.is_empty() && !self.is_current && now > self.trusted_until;
        if self.session.is_none() || is_doubtful {
            self.catch_up().await?;
        }
        let mut turn = None;
        if Instant::now() < self.contended_until && self.undecided.iter().any(Request::writes) {
            self.settle_all().await;
            if self.session.is_none() {
                // A full load is too slow to keep other replicas waiting for.
                self.catch_up().await?;
            }
            let incarnation = self.session.as_ref().map_or(0, Session::incarnation);
            turn = Some(self.engine.store.take_turn(incarnation).await?);
            self.catch_up().await?;
        }

        let (round, delta) = self.decide().await?;
        match (delta, turn) {
            (Some(delta), None) => {
                let (receipt, outcome) = oneshot::channel();
                let submission = Submission { delta, lineage: self.lineage.clone(), receipt };
                drop(self.engine.submissions.send(submission));
                self.committing.push_back((round, outcome));
            }
            (Some(delta), turn) => {
                let outcome = self.engine.commit(&[delta], turn).await.pop();
                self.settle(round, outcome.unwrap_or(Outcome::Stale));
            }
            (None, _) => self.answer_unchanged(round.requests).await,
        }
        Ok(())
    }

    async fn decide(&mut self) -> Result<(Round, Option<Delta>)> {
        let Some(session) = &mut self.session else {
            return Err(Error::Internal("the session is not loaded".into()));
        };
        let incarnation = session.incarnation();
        if let Ok(mesh) = session.mesh() {
            let named = self.undecided.iter().flat_map(|request| &request.intent.jobs);
            let missing: Vec<_> = named.filter(|key| mesh.is_missing(key)).cloned().collect();
            let found = self.engine.stored().jobs_named(incarnation, &missing).await?;
            found.into_iter().for_each(|job| mesh.lend(job));
        }
        let is_mesh = matches!(session.settings(), Settings::Mesh(_));
        // While nothing can be stored the clock stands for reads, so that they still work.
        let writes = || self.undecided.iter().any(Request::writes);
        if is_mesh && (self.engine.health.check().is_ok() || writes()) {
            session.tick((self.engine.clock)());
        }

        let (began, mut requests) = (Instant::now(), Vec::with_capacity(self.undecided.len()));
        let mut spent = Duration::ZERO;
        while spent < LONGEST_ROUND
            && let Some(mut request) = self.undecided.pop_front()
        {
            if is_mesh || request.intent.entries > LIGHT_ENTRIES || spent > LIGHT_TIME {
                tokio::task::block_in_place(|| request.run(session));
            } else {
                request.run(session);
            }
            requests.push(request);
            spent = began.elapsed();
        }
        session.confirm(0);
        self.activity.entries.store(session.entries(), Ordering::Relaxed);

        let delta = session.take_delta();
        let guarded_items = delta.as_ref().map_or(0, |delta| guarded_items(session, delta));
        Ok((Round { requests, last_event: session.last_event(), guarded_items }, delta))
    }

    /// Reads, retries and refusals pass no fence. They stand only if what they saw is stored, and
    /// nothing else is.
    async fn answer_unchanged(&mut self, requests: Vec<Request>) {
        self.settle_all().await;
        let has_changed = match self.session {
            None => Ok(true),
            Some(_) if self.is_current => Ok(false),
            Some(_) => self.catch_up().await,
        };
        match has_changed {
            Ok(false) => requests.into_iter().for_each(Request::answer),
            Ok(true) => self.decide_again(requests),
            Err(error) => requests.into_iter().for_each(|request| request.fail(&error)),
        }
    }

    /// Brings the session up to the store, and says whether that changed it. Nothing may be
    /// committing.
    async fn catch_up(&mut self) -> Result<bool> {
        let mut has_changed = true;
        if let Some(session) = &self.session {
            let stored = self.engine.stored().last_event(session.incarnation()).await?;
            has_changed = stored != Some(session.last_event());
        }
        if has_changed {
            let behind = self.session.take();
            let was_overtaken = behind.is_some() || Instant::now() < self.contended_until;
            let session = load(&self.engine, &self.id, behind).await?;
            self.activity.entries.store(session.entries(), Ordering::Relaxed);
            self.session = Some(session);
            if was_overtaken {
                self.contended_until = Instant::now() + CONTENDED_FOR;
            }
        }
        (self.is_current, self.trusted_until) = (true, Instant::now() + TRUSTED_FOR);
        Ok(has_changed)
    }

    async fn settle_all(&mut self) {
        while let Some((round, outcome)) = next_outcome(&mut self.committing).await {
            self.settle(round, outcome);
        }
    }

    fn settle(&mut self, round: Round, outcome: Outcome) {
        match outcome {
            Outcome::Stored => {
                if let Some(session) = &mut self.session {
                    session.confirm(round.last_event);
                }
                self.trusted_until = Instant::now() + TRUSTED_FOR;
                self.engine.metrics.guarded_items.inc_by(round.guarded_items as u64);
                round.requests.into_iter().for_each(Request::answer);
            }
            Outcome::Stale => {
                self.contended_until = Instant::now() + CONTENDED_FOR;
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
        (self.session, self.lineage) = (None, Lineage::default());
        let later = std::mem::take(&mut self.committing).into_iter().map(|(round, _)| round);
        [round].into_iter().chain(later).flat_map(|round| round.requests)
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

    /// How long until the wall clock starts or ends a job. Should that clock jump, or storage
    /// fail, housekeeping sends the tick instead.
    fn until_due(&self) -> Option<Duration> {
        let due = self.session.as_ref()?.due()?;
        let wait = Duration::from_millis(due.saturating_sub((self.engine.clock)()));
        self.engine.health.check().is_ok().then_some(wait)
    }

    /// Stores the time that reads were shown, so that the clock goes on from there or later.
    async fn keep_time(&mut self) {
        if let Some(session) = &self.session
            && let Some(now) = session.unstored_time()
            && let Err(error) = self.engine.store.keep_time(session.incarnation(), now).await
        {
            tracing::debug!(session = %self.id, %error, "the mesh's time was not stored");
        }
    }
}

/// Waits for the oldest round's outcome. Safe to cancel.
async fn next_outcome(
    committing: &mut VecDeque<(Round, oneshot::Receiver<Outcome>)>,
) -> Option<(Round, Outcome)> {
    let outcome = (&mut committing.front_mut()?.1).await;
    let lost = |_| Outcome::Failed(Error::Internal("the committer has stopped".into()));
    Some((committing.pop_front()?.0, outcome.unwrap_or_else(lost)))
}

async fn sleep_for(duration: Option<Duration>) -> Option<()> {
    tokio::time::sleep(duration?).await;
    Some(())
}

/// How many items the guard of `adaptive` sent to the classic algorithm.
fn guarded_items(session: &Session, delta: &Delta) -> usize {
    match session.settings() {
        Settings::Packing(packing) if packing.config.algorithm == Algorithm::Adaptive => {
            delta.items.iter().filter(|item| item.placement.placed_by == PlacedBy::Classic).count()
        }
        _ => 0,
    }
}
