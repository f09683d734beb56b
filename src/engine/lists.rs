//! Runs the packing of a list that has no session.
//!
//! How long a list takes is known only afterwards. So it begins in the lane that its length
//! suggests, and moves to the next lane when it has used up the time that its lane allows. If the next
//! lane has no free turn, the work is dropped, and begins again there. So a cart never waits long for
//! the list ahead of it, and no thread waits for a turn.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio_util::sync::CancellationToken;

use super::{Engine, Error, Result};
use crate::fairness::{CallerId, Holder, Turn, Turns};

/// A lane as one list uses it.
struct Stage {
    lane: Turns,
    holder: Holder,
    /// The lengths of the lists that use the lane.
    items: RangeInclusive<usize>,
    time_limit: Duration,
}

/// A list that is being packed.
struct Attempt {
    /// The current stage is the last one, and the stages before it are the slower ones.
    stages: Vec<Stage>,
    _turn: Turn,
    began: Instant,
}

impl Attempt {
    /// Moves to the next stage if the time is up. Returns whether the work may go on.
    fn may_continue(&mut self) -> bool {
        let [.., next, current] = &self.stages[..] else { return true };
        if self.began.elapsed() > current.time_limit {
            let Some(turn) = next.lane.take(next.holder).now_or_never() else { return false };
            self._turn = turn;
            self.stages.pop();
        }
        true
    }
}

impl Engine {
    /// Runs `work` for a list of this many items, off the threads that serve HTTP. `work` is given
    /// a function that says whether it must stop, and returns `None` if it has stopped. It may then
    /// run again. It is stopped for good if this future is dropped.
    pub async fn pack_list<T: Send + 'static>(
        &self,
        caller: CallerId,
        items: usize,
        work: impl Fn(&dyn Fn() -> bool) -> Option<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let (work, dropped) = (Arc::new(work), CancellationToken::new());
        let _stop_on_drop = dropped.clone().drop_guard();
        let mut stages = self.stages_for(caller, items);
        while let Some(Stage { lane, holder, .. }) = stages.last() {
            let _turn = lane.take(*holder).await;
            let (work, dropped) = (work.clone(), dropped.clone());
            let run = tokio::task::spawn_blocking(move || {
                let attempt = RefCell::new(Attempt { stages, _turn, began: Instant::now() });
                let result =
                    work(&|| dropped.is_cancelled() || !attempt.borrow_mut().may_continue());
                result.ok_or_else(|| attempt.into_inner().stages)
            });
            stages = match run.await {
                Ok(Ok(result)) => return Ok(result),
                Ok(Err(stages)) => stages,
                Err(_) => break,
            };
            stages.pop();
        }
        Err(Error::Internal("the packing of the list failed".into()))
    }

    /// The stages that take a list of this many items, from the slowest to the quickest.
    fn stages_for(&self, caller: CallerId, items: usize) -> Vec<Stage> {
        // In the quick lanes each list counts as a session of its own, so that one caller's carts
        // can use every core.
        let (lanes, own) = (self.lanes(), caller.in_unnamed_session(fastrand::u64(..)));
        let stage = |lane: &Turns, holder, items, time_limit| Stage {
            lane: lane.clone(),
            holder,
            items,
            time_limit,
        };
        let mut stages = vec![
            // Even on a server so busy that it takes long, a cart stays out of the slowest lane.
            stage(&lanes.reorders, caller.without_session(), 33..=usize::MAX, Duration::MAX),
            stage(&lanes.short_lists, own, 0..=1000, Duration::from_secs(2)),
            stage(&lanes.quick_lists, own, 0..=64, Duration::from_millis(20)),
        ];
        stages.retain(|stage| stage.items.contains(&items));
        stages
    }
}
