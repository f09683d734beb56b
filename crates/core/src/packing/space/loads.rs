//! The weight in each bin, under the rule `max_weight`.

use std::collections::BTreeSet;

use crate::packing::rules::MaxWeight;

#[derive(Clone)]
pub struct Loads {
    limit: MaxWeight,
    by_bin: Vec<u64>,
    /// Each bin's load and number, the lightest first.
    by_load: BTreeSet<(u64, usize)>,
}

impl Loads {
    pub fn new(limit: MaxWeight) -> Self {
        Self { limit, by_bin: Vec::new(), by_load: BTreeSet::new() }
    }

    /// Whether `bin` can take `weight` more.
    pub fn can_carry(&self, bin: usize, weight: u64) -> bool {
        self.limit.allows(self.by_bin[bin] + weight)
    }

    /// Whether even the lightest bin cannot take `weight` more.
    pub fn is_too_much_for_all(&self, weight: u64) -> bool {
        self.by_load.first().is_some_and(|&(load, _)| !self.limit.allows(load + weight))
    }

    /// Adds to an open bin or to the next one.
    pub fn add(&mut self, bin: usize, weight: u64) {
        self.by_bin.resize(self.by_bin.len().max(bin + 1), 0);
        self.by_load.remove(&(self.by_bin[bin], bin));
        self.by_bin[bin] += weight;
        self.by_load.insert((self.by_bin[bin], bin));
    }

    pub fn lightest_first(&self) -> impl Iterator<Item = usize> {
        self.by_load.iter().map(|&(_, bin)| bin)
    }

    #[cfg(test)]
    pub fn check(&self, bins: usize) -> crate::packing::invariant::Checked {
        use crate::packing::invariant::ensure;

        ensure(self.by_bin.len() == bins, "a bin has no load")?;
        ensure(self.by_bin.iter().all(|&load| self.limit.allows(load)), "a bin is too heavy")?;
        let expected: BTreeSet<_> = self.by_bin.iter().copied().zip(0..).collect();
        ensure(self.by_load == expected, "the order of the bins disagrees with their loads")
    }
}
