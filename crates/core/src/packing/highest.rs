//! The highest of some values that come and go.

use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Highest {
    value: u64,
    /// How often each value occurs. It is `None` if no value is ever removed.
    counts: Option<BTreeMap<u64, u64>>,
}

impl Highest {
    pub fn new(allows_removal: bool) -> Self {
        Self { value: 0, counts: allows_removal.then(BTreeMap::new) }
    }

    /// The highest value, or 0 if there is none.
    pub fn get(&self) -> u64 {
        self.value
    }

    pub fn add(&mut self, value: u64) {
        self.add_times(value, 1);
    }

    pub fn add_times(&mut self, value: u64, times: u64) {
        self.value = self.value.max(value);
        if let Some(counts) = &mut self.counts {
            let count = counts.entry(value).or_default();
            *count = count.saturating_add(times);
        }
    }

    pub fn remove(&mut self, value: u64) {
        let Some(counts) = &mut self.counts else { return };
        match counts.get_mut(&value) {
            Some(count @ 2..) => *count -= 1,
            _ => {
                counts.remove(&value);
                self.value = counts.last_key_value().map_or(0, |(&highest, _)| highest);
            }
        }
    }

    /// Each value with how often it occurs.
    pub fn counts(&self) -> impl Iterator<Item = (u64, u64)> {
        self.counts.iter().flatten().map(|(&value, &count)| (value, count))
    }
}
