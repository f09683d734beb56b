//! A packing's stats after evenly spaced numbers of items.

use packline_core::packing::Stats;

/// When the history has this many points, every second one is dropped.
const MAX_POINTS: u64 = 256;

/// In each point, `items` counts all the items that were placed, whether or not they have left.
#[derive(Clone, Debug, Default)]
pub struct History {
    points: Vec<Stats>,
    /// How many of the points, from the first, have gone into a delta.
    stored: usize,
}

/// The number of items between two points, once `placed` items have been placed.
fn stride(placed: u64) -> u64 {
    (placed / MAX_POINTS + 1).next_power_of_two()
}

impl History {
    /// `points` may end with outdated points, from before the history was last halved.
    pub fn restore(mut points: Vec<Stats>, placed: u64) -> Self {
        points.truncate((placed / stride(placed)) as usize);
        Self { stored: points.len(), points }
    }

    /// Takes a sample of the stats, if one is due after `placed` items.
    pub fn note_placed(&mut self, placed: u64, stats: impl FnOnce() -> Stats) {
        if placed.is_multiple_of(stride(placed)) {
            if self.points.len() as u64 + 1 >= MAX_POINTS {
                self.points.retain(|point| point.items.is_multiple_of(stride(placed)));
                self.stored = 0;
            }
            self.points.push(point(placed, stats()));
        }
    }

    /// The points, followed by the current stats.
    pub fn until(&self, placed: u64, current: Stats) -> impl Iterator<Item = Stats> {
        let past = self.points.iter().copied().filter(move |point| point.items < placed);
        past.chain([point(placed, current)])
    }

    /// Returns the points that changed since the last call, each with its position.
    pub fn take_unstored(&mut self) -> impl Iterator<Item = (u64, Stats)> {
        let first = std::mem::replace(&mut self.stored, self.points.len());
        (first as u64..).zip(self.points[first..].iter().copied())
    }
}

fn point(placed: u64, mut stats: Stats) -> Stats {
    stats.items = placed;
    stats
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn the_stored_points_restore_the_history_at_any_length() {
        let (mut history, mut stored) = (History::default(), BTreeMap::new());
        for placed in 1..=1100 {
            history.note_placed(placed, || Stats::new(0, placed, None, 0, 0.0));
            stored.extend(history.take_unstored());
            let restored = History::restore(stored.values().copied().collect(), placed);
            assert_eq!(restored.points, history.points, "after {placed} items");
            assert!((placed.min(128)..MAX_POINTS).contains(&(history.points.len() as u64)));
        }
    }
}
