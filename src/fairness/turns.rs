//! Limits how much work of one kind runs at once, and serves the waiting holders in rotation.
//!
//! A caller has at most one turn at a time for each session. Neither a caller nor a session gets
//! all turns, unless there is only one turn. So one client's long work cannot make another client
//! wait.

use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::Holder;

#[derive(Clone)]
pub struct Turns(Arc<Mutex<State>>);

struct State {
    max_running: usize,
    running: Vec<Holder>,
    /// The holders that cannot have a turn yet, in the order in which they will be served.
    waiting: Vec<(Holder, oneshot::Sender<Turn>)>,
}

/// The right to do the work. Dropping it lets the next holder run.
pub struct Turn {
    turns: Turns,
    holder: Holder,
}

impl Turns {
    pub fn new(max_running: usize) -> Self {
        Self(Arc::new(Mutex::new(State { max_running, running: Vec::new(), waiting: Vec::new() })))
    }

    /// Waits for a turn. The future is safe to cancel.
    pub async fn take(&self, holder: Holder) -> Turn {
        let granted = {
            let mut state = self.0.lock();
            if let Some(turn) = self.try_start(&mut state, holder) {
                return turn;
            }
            let (grant, granted) = oneshot::channel();
            state.waiting.push((holder, grant));
            granted
        };
        granted.await.expect("a sender is dropped only after its receiver")
    }

    fn try_start(&self, state: &mut State, holder: Holder) -> Option<Turn> {
        state.may_run(holder).then(|| {
            state.running.push(holder);
            Turn { turns: self.clone(), holder }
        })
    }

    fn start_next(&self) -> Option<(Turn, oneshot::Sender<Turn>)> {
        let mut state = self.0.lock();
        let position = state.waiting.iter().position(|&(holder, _)| state.may_run(holder))?;
        let (holder, grant) = state.waiting.remove(position);
        Some((self.try_start(&mut state, holder)?, grant))
    }
}

impl State {
    fn may_run(&self, holder: Holder) -> bool {
        let max_per_caller_or_session = (self.max_running - 1).max(1);
        let running = || self.running.iter();
        self.running.len() < self.max_running
            && !self.running.contains(&holder)
            && running().filter(|other| other.caller == holder.caller).count()
                < max_per_caller_or_session
            && running().filter(|other| other.session == holder.session).count()
                < max_per_caller_or_session
    }

    /// Ends a turn. The requests of the served caller move to the back of the queue, with those for
    /// the served session last.
    fn end_turn(&mut self, served: Holder) {
        self.running.retain(|&holder| holder != served);
        self.waiting.retain(|(_, grant)| !grant.is_closed());
        self.waiting.sort_by_key(|&(holder, _)| (holder.caller == served.caller, holder == served));
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.turns.0.lock().end_turn(self.holder);
        // The lock must not be held while a turn is sent: if the receiver is gone, the turn is
        // dropped, and that takes the lock again.
        while let Some((turn, grant)) = self.turns.start_next() {
            drop(grant.send(turn));
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::super::holder;
    use super::*;

    impl Turns {
        fn try_take(&self, holder: Holder) -> Option<Turn> {
            self.take(holder).now_or_never()
        }
    }

    #[test]
    fn neither_a_caller_nor_a_session_gets_every_turn() {
        let turns = Turns::new(3);
        let take = |caller, session| turns.try_take(holder(caller, session));
        let held = [take("a", "s").unwrap(), take("a", "t").unwrap()];
        assert!(take("a", "s").is_none() && take("a", "u").is_none());
        assert!(take("b", "s").is_some());
        drop(held);
        let _held = [take("a", "s").unwrap(), take("b", "s").unwrap()];
        assert!(take("c", "s").is_none());
        let _last = take("c", "t").unwrap();
        assert!(take("d", "u").is_none());
    }

    #[test]
    fn callers_and_their_sessions_are_served_in_rotation() {
        let turns = Turns::new(1);
        let first = turns.try_take(holder("a", "s"));
        let wait = |name: &'static str| {
            let mut taken = Box::pin(turns.take(holder(&name[..1], &name[1..])));
            assert!((&mut taken).now_or_never().is_none());
            (name, taken)
        };
        let mut waiting = Vec::from(["as", "as", "at", "bs", "bs"].map(wait));
        drop(wait("cs"));
        drop(first);

        let mut order = Vec::new();
        while !waiting.is_empty() {
            let ready = waiting.iter_mut().position(|(_, taken)| taken.now_or_never().is_some());
            order.push(waiting.remove(ready.unwrap()).0);
        }
        assert_eq!(order, ["bs", "at", "bs", "as", "as"]);
    }

    #[test]
    fn a_turn_that_is_granted_and_never_used_is_given_back() {
        let turns = Turns::new(1);
        let first = turns.try_take(holder("a", "s"));
        let mut second = Box::pin(turns.take(holder("b", "s")));
        assert!((&mut second).now_or_never().is_none());
        drop(first);
        assert!(turns.try_take(holder("c", "s")).is_none());
        drop(second);
        assert!(turns.try_take(holder("c", "s")).is_some());
    }
}
