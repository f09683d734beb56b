//! Lengths that are counted together, and the bins for them. The work follows the number of distinct
//! lengths, and not the number of items.

use std::collections::BTreeMap;

use crate::packing::work;

/// How many items have each length.
pub type Counts = BTreeMap<u64, u64>;

/// Some equal bins.
pub struct Pattern {
    /// The lengths in one bin, each with its number of items.
    pub lengths: Vec<(u64, u64)>,
    pub bins: u64,
}

impl Pattern {
    pub fn filled(&self) -> u64 {
        self.lengths.iter().map(|(length, count)| length * count).sum()
    }
}

/// Takes the longest item first, and puts each into the fullest bin that holds it.
pub fn best_fit_decreasing(counts: &Counts, side: u64) -> Vec<Pattern> {
    // A group of equal bins is stored as its last length and count, and a link to its earlier
    // lengths.
    let mut history: Vec<((u64, u64), Option<usize>)> = Vec::new();
    // The number of bins in each group, by their free length and their entry in `history`.
    let mut groups = BTreeMap::from([((side, None), u64::MAX)]);
    for (&length, &count) in counts.iter().rev() {
        let mut left = count;
        while left > 0
            && let Some((&(free, group), bins)) = groups.range_mut((length, None)..).next()
        {
            work::add(60);
            let each = left.min(free / length);
            let filled = (left / each).min(*bins);
            (*bins, left) = (*bins - filled, left - filled * each);
            if *bins == 0 {
                groups.remove(&(free, group));
            }
            groups.insert((free - each * length, Some(history.len())), filled);
            history.push(((length, each), group));
        }
    }
    let to_pattern = |((_, last), bins): ((u64, Option<usize>), u64)| {
        let entries = std::iter::successors(Some(last?), |&entry| history[entry].1);
        let mut lengths: Vec<_> = entries.map(|entry| history[entry].0).collect();
        lengths.reverse();
        Some(Pattern { lengths, bins })
    };
    groups.into_iter().filter_map(to_pattern).collect()
}
