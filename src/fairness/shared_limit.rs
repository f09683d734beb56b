//! A limit of which each caller and each session gets only a part.
//!
//! A caller may hold three times as much as it leaves free, so one caller gets three quarters of the
//! limit, and a second caller gets three quarters of the rest. The same rule divides a caller's part
//! among sessions. This is the dynamic threshold by which network switches share their buffers.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{CallerId, Holder};

const HELD_PER_FREE: usize = 3;

pub struct SharedLimit(Arc<Shared>);

struct Shared {
    /// The name of the setting that gives the limit, for error messages.
    name: &'static str,
    limit: usize,
    held: Mutex<Held>,
}

#[derive(Default)]
struct Held {
    total: usize,
    by_caller: BTreeMap<CallerId, usize>,
    by_session: BTreeMap<u64, usize>,
}

/// An amount that counts against a limit until it is dropped.
pub struct Portion {
    shared: Arc<Shared>,
    holder: Holder,
    amount: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum LimitReached {
    #[error("the server is at {0} ({1})")]
    Whole(&'static str, usize),
    #[error("this token or this session has used up its part of {0} ({1})")]
    Part(&'static str, usize),
}

impl SharedLimit {
    pub fn new(name: &'static str, limit: usize) -> Self {
        Self(Arc::new(Shared { name, limit, held: Mutex::default() }))
    }

    pub fn held(&self) -> usize {
        self.0.held.lock().total
    }

    pub fn try_take(&self, holder: Holder, amount: usize) -> Result<Portion, LimitReached> {
        let mut portion = Portion { shared: self.0.clone(), holder, amount: 0 };
        portion.grow_to(amount).map(|()| portion)
    }

    /// Counts an amount that is already in use and cannot be refused. That much less is left for
    /// later requests.
    pub fn take_anyway(&self, holder: Holder, amount: usize) -> Portion {
        self.0.held.lock().add(holder, amount);
        Portion { shared: self.0.clone(), holder, amount }
    }
}

impl Portion {
    pub fn holder(&self) -> Holder {
        self.holder
    }

    /// Raises this portion to `amount`. An amount over half of the limit counts as half, so that an
    /// idle server admits any request.
    pub fn grow_to(&mut self, amount: usize) -> Result<(), LimitReached> {
        let Shared { name, limit, ref held } = *self.shared;
        let increase = amount.min((limit / 2).max(1)).saturating_sub(self.amount);
        let mut held = held.lock();
        let free = limit.saturating_sub(held.total);
        if increase > free {
            return Err(LimitReached::Whole(name, limit));
        }
        let caller_allowance = allowance(free, held.by_caller.get(&self.holder.caller));
        if increase > allowance(caller_allowance, held.by_session.get(&self.holder.session)) {
            return Err(LimitReached::Part(name, limit));
        }
        held.add(self.holder, increase);
        self.amount += increase;
        Ok(())
    }
}

/// How much of `free` may go to a caller or session that already has `held`. The result is rounded
/// up if it holds nothing, so that it can take the last unit.
fn allowance(free: usize, held: Option<&usize>) -> usize {
    let weighted = free.saturating_mul(HELD_PER_FREE);
    match held {
        Some(&held) if held > 0 => weighted.saturating_sub(held) / (HELD_PER_FREE + 1),
        _ => weighted.div_ceil(HELD_PER_FREE + 1),
    }
}

impl Held {
    fn add(&mut self, holder: Holder, amount: usize) {
        self.total += amount;
        *self.by_caller.entry(holder.caller).or_default() += amount;
        *self.by_session.entry(holder.session).or_default() += amount;
    }
}

impl Drop for Portion {
    fn drop(&mut self) {
        let mut held = self.shared.held.lock();
        held.total -= self.amount;
        subtract(&mut held.by_caller, self.holder.caller, self.amount);
        subtract(&mut held.by_session, self.holder.session, self.amount);
    }
}

fn subtract<K: Ord>(amounts: &mut BTreeMap<K, usize>, key: K, amount: usize) {
    match amounts.get_mut(&key) {
        Some(held) if *held > amount => *held -= amount,
        _ => drop(amounts.remove(&key)),
    }
}

#[cfg(test)]
mod tests {
    use super::super::holder;
    use super::*;

    fn take_all(limit: &SharedLimit, holder: Holder) -> Vec<Portion> {
        std::iter::from_fn(|| limit.try_take(holder, 1).ok()).collect()
    }

    #[test]
    fn a_session_leaves_room_for_other_sessions_and_a_caller_for_other_callers() {
        let limit = SharedLimit::new("max_things", 1600);
        let mut held = take_all(&limit, holder("a", "0"));
        assert_eq!(held.len(), 900);
        held.extend((1..100).flat_map(|n| take_all(&limit, holder("a", &n.to_string()))));
        assert_eq!(held.len(), 1200);
        assert_eq!(take_all(&limit, holder("b", "other")).len(), 225);

        drop(held);
        let held = limit.0.held.lock();
        assert_eq!((held.total, held.by_caller.len(), held.by_session.len()), (0, 0, 0));
    }

    #[test]
    fn many_callers_of_one_session_leave_room_for_other_sessions() {
        let limit = SharedLimit::new("max_things", 1600);
        let held: Vec<_> =
            (0..2000).flat_map(|n| take_all(&limit, holder(&n.to_string(), "s"))).collect();
        assert!(held.len() < 1200);
        assert!(limit.try_take(holder("0", "other"), 50).is_ok());
    }

    #[test]
    fn an_idle_limit_admits_any_amount_and_a_refusal_says_what_is_used_up() {
        for size in 1..50 {
            let limit = SharedLimit::new("max_things", size);
            assert!(limit.try_take(holder("a", "s"), usize::MAX).is_ok(), "{size}");
        }
        let limit = SharedLimit::new("max_things", 2);
        let refusal = |holder| limit.try_take(holder, 1).err().unwrap().to_string();
        let _first = limit.try_take(holder("a", "s"), 1).unwrap();
        assert!(refusal(holder("a", "s")).ends_with("its part of max_things (2)"));
        let _second = limit.take_anyway(holder("a", "s"), 5);
        assert_eq!(refusal(holder("b", "t")), "the server is at max_things (2)");
    }
}
