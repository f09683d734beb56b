//! Slots for event streams and long polls.
//!
//! Ending a stream or a poll does little harm, because its client resumes it. So one caller may use
//! every slot while nobody else needs one, and loses a slot when a caller with fewer slots asks for
//! one.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use super::{Holder, LimitReached};

pub struct StreamSlots {
    /// The name of the setting that gives the limit, for error messages.
    name: &'static str,
    limit: usize,
    table: Arc<Mutex<SlotTable>>,
    ended: CancellationToken,
}

/// A slot's holder, and a number that is higher for a newer slot.
type Key = (Holder, u64);

#[derive(Default)]
struct SlotTable {
    slots: BTreeMap<Key, CancellationToken>,
    last_number: u64,
}

pub struct StreamSlot {
    table: Arc<Mutex<SlotTable>>,
    key: Key,
    revoked: CancellationToken,
}

impl StreamSlots {
    /// Every slot is revoked when `ended` is cancelled.
    pub fn new(name: &'static str, limit: usize, ended: &CancellationToken) -> Self {
        Self { name, limit, table: Arc::default(), ended: ended.clone() }
    }

    pub fn held(&self) -> usize {
        self.table.lock().slots.len()
    }

    pub fn try_take(&self, holder: Holder) -> Result<StreamSlot, LimitReached> {
        let mut table = self.table.lock();
        if table.slots.len() >= self.limit {
            let to_revoke = table.slot_to_revoke(holder).and_then(|key| table.slots.remove(&key));
            to_revoke.ok_or(LimitReached::Whole(self.name, self.limit))?.cancel();
        }
        table.last_number += 1;
        let (key, revoked) = ((holder, table.last_number), self.ended.child_token());
        table.slots.insert(key, revoked.clone());
        Ok(StreamSlot { table: self.table.clone(), key, revoked })
    }
}

impl SlotTable {
    /// Chooses the slot to revoke so that `requester` can have one. If the caller with the most
    /// slots has at least two more than the requester's caller, its busiest session loses its
    /// newest slot. Otherwise the busiest session of the requester's own caller does, if that
    /// session has at least two more slots than the requester.
    fn slot_to_revoke(&self, requester: Holder) -> Option<Key> {
        let all_keys: Vec<Key> = self.slots.keys().copied().collect();
        let by_caller = || all_keys.chunk_by(|a, b| a.0.caller == b.0.caller);
        let own_keys =
            by_caller().find(|keys| keys[0].0.caller == requester.caller).unwrap_or_default();
        let largest_caller = by_caller().max_by_key(|keys| keys.len())?;
        let (keys, requester_count) = if largest_caller.len() > own_keys.len() + 1 {
            (largest_caller, None)
        } else {
            (own_keys, Some(own_keys.iter().filter(|key| key.0 == requester).count()))
        };
        let largest_holder = keys.chunk_by(|a, b| a.0 == b.0).max_by_key(|keys| keys.len())?;
        largest_holder
            .last()
            .copied()
            .filter(|_| requester_count.is_none_or(|count| largest_holder.len() > count + 1))
    }
}

impl StreamSlot {
    pub fn holder(&self) -> Holder {
        self.key.0
    }

    /// Returns a token that is cancelled when the stream or the poll must end.
    pub fn revoked(&self) -> CancellationToken {
        self.revoked.clone()
    }
}

impl Drop for StreamSlot {
    fn drop(&mut self) {
        self.table.lock().slots.remove(&self.key);
    }
}

#[cfg(test)]
mod tests {
    use super::super::holder;
    use super::*;

    #[test]
    fn slots_are_evened_out_among_callers_and_then_among_a_callers_sessions() {
        let slots = StreamSlots::new("max_things", 12, &CancellationToken::new());
        let take_all = |caller, session| -> Vec<StreamSlot> {
            std::iter::from_fn(|| slots.try_take(holder(caller, session)).ok()).collect()
        };
        let kept = |held: &[StreamSlot]| {
            held.iter().take_while(|slot| !slot.revoked.is_cancelled()).count()
        };
        let first = take_all("a", "s");
        assert_eq!(kept(&first), 12);
        let other_caller = take_all("b", "s");
        let other_session = take_all("a", "t");
        assert_eq!([kept(&first), kept(&other_caller), kept(&other_session)], [3, 6, 3]);

        drop(first);
        assert_eq!(slots.held(), 9);
    }
}
