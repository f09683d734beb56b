//! Places for event streams and long polls.
//!
//! A client resumes these when they end. So one caller may use every place while nobody else needs
//! one, and it loses a place for each that a caller with fewer then asks for.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use tokio_util::sync::CancellationToken;

use super::{Holder, LimitReached, lock};

pub struct Places {
    /// The name of the setting.
    name: &'static str,
    limit: usize,
    taken: Arc<Mutex<Taken>>,
    ended: CancellationToken,
}

/// A place's holder, and a number that is higher for a newer place.
type Key = (Holder, u64);

#[derive(Default)]
struct Taken {
    places: BTreeMap<Key, CancellationToken>,
    last_number: u64,
}

pub struct Place {
    taken: Arc<Mutex<Taken>>,
    key: Key,
    lost: CancellationToken,
}

impl Places {
    /// Every place is lost when `ended` is cancelled.
    pub fn new(name: &'static str, limit: usize, ended: &CancellationToken) -> Self {
        Self { name, limit, taken: Arc::default(), ended: ended.clone() }
    }

    pub fn held(&self) -> usize {
        lock(&self.taken).places.len()
    }

    pub fn try_take(&self, holder: Holder) -> Result<Place, LimitReached> {
        let mut taken = lock(&self.taken);
        if taken.places.len() >= self.limit {
            let surplus = taken.surplus_over(holder).and_then(|key| taken.places.remove(&key));
            surplus.ok_or(LimitReached::Whole(self.name, self.limit))?.cancel();
        }
        taken.last_number += 1;
        let (key, lost) = ((holder, taken.last_number), self.ended.child_token());
        taken.places.insert(key, lost.clone());
        Ok(Place { taken: self.taken.clone(), key, lost })
    }
}

impl Taken {
    /// The place to take away for `asking`: from a caller that has at least two more, or else from a
    /// session of the same caller that has at least two more. It is the newest of the largest holder.
    fn surplus_over(&self, asking: Holder) -> Option<Key> {
        let all: Vec<Key> = self.places.keys().copied().collect();
        let by_caller = || all.chunk_by(|a, b| a.0.caller == b.0.caller);
        let own = by_caller().find(|keys| keys[0].0.caller == asking.caller).unwrap_or_default();
        let most = by_caller().max_by_key(|keys| keys.len())?;
        let (keys, own_count) = if most.len() > own.len() + 1 {
            (most, None)
        } else {
            (own, Some(own.iter().filter(|key| key.0 == asking).count()))
        };
        let largest = keys.chunk_by(|a, b| a.0 == b.0).max_by_key(|keys| keys.len())?;
        largest.last().copied().filter(|_| own_count.is_none_or(|own| largest.len() > own + 1))
    }
}

impl Place {
    pub fn holder(&self) -> Holder {
        self.key.0
    }

    /// Is cancelled when the stream or the poll must end.
    pub fn lost(&self) -> CancellationToken {
        self.lost.clone()
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        lock(&self.taken).places.remove(&self.key);
    }
}

#[cfg(test)]
mod tests {
    use super::super::holder;
    use super::*;

    #[test]
    fn places_are_evened_out_among_callers_and_then_among_a_callers_sessions() {
        let places = Places::new("max_things", 12, &CancellationToken::new());
        let take_all = |caller, session| -> Vec<Place> {
            std::iter::from_fn(|| places.try_take(holder(caller, session)).ok()).collect()
        };
        let kept = |held: &[Place]| held.iter().take_while(|it| !it.lost.is_cancelled()).count();
        let first = take_all("a", "s");
        assert_eq!(kept(&first), 12);
        let other_caller = take_all("b", "s");
        let other_session = take_all("a", "t");
        assert_eq!([kept(&first), kept(&other_caller), kept(&other_session)], [3, 6, 3]);

        drop(first);
        assert_eq!(places.held(), 9);
    }
}
