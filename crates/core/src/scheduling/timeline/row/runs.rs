//! A row as a list of runs, for a long line. Its cost grows with the number of jobs, and not with
//! the line's length.

use std::ops::Range;

use super::{Row, word_at};

/// Ranges in order, none of which is empty or touches another.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Runs(Vec<Range<u32>>);

impl Runs {
    /// The indexes of the runs that share a position with a range.
    fn overlapping(&self, range: &Range<u32>) -> Range<usize> {
        let first = self.0.partition_point(|run| run.end <= range.start);
        first..self.0.partition_point(|run| run.start < range.end)
    }
}

/// Collects ranges that come in the order of their starts. They may be empty, touch or overlap.
impl FromIterator<Range<u32>> for Runs {
    fn from_iter<I: IntoIterator<Item = Range<u32>>>(ranges: I) -> Self {
        let mut runs: Vec<Range<u32>> = Vec::new();
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            match runs.last_mut().filter(|last| last.end >= range.start) {
                Some(last) => last.end = last.end.max(range.end),
                None => runs.push(range),
            }
        }
        Self(runs)
    }
}

impl Row for Runs {
    fn span(range: Range<u32>) -> Self {
        Self(vec![range])
    }

    fn from_bits(words: &[u64], range: Range<u32>) -> Self {
        let runs_from = |x: u32| {
            let word = word_at(words, range.start + x, range.end);
            word.into_runs().map(move |run| x + run.start..x + run.end)
        };
        (0..range.end - range.start).step_by(64).flat_map(runs_from).collect()
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn count(&self) -> u32 {
        self.0.iter().map(|run| run.end - run.start).sum()
    }

    fn and(&self, other: &Self) -> Self {
        let common = other.0.iter().flat_map(|range| {
            let overlapping = &self.0[self.overlapping(range)];
            overlapping.iter().map(|run| run.start.max(range.start)..run.end.min(range.end))
        });
        common.collect()
    }

    fn remove(&mut self, other: &Self) {
        for range in &other.0 {
            let overlapping = self.overlapping(range);
            if !overlapping.is_empty() {
                let remainders = [
                    self.0[overlapping.start].start..range.start,
                    range.end..self.0[overlapping.end - 1].end,
                ];
                self.0.splice(overlapping, remainders.into_iter().filter(|run| !run.is_empty()));
            }
        }
    }

    fn first_run(&self) -> Option<Range<u32>> {
        self.0.first().cloned()
    }

    fn run_starts(&self, length: u32, ring: Option<u32>) -> Self {
        // On a ring, a run that reaches the end continues with the run that starts at 0.
        let from_zero = self.0.first().filter(|run| run.start == 0).map_or(0, |run| run.end);
        let starts = self.0.iter().map(|run| {
            let reach = run.end + if ring == Some(run.end) { from_zero } else { 0 };
            run.start..(reach + 1).saturating_sub(length).min(run.end)
        });
        starts.collect()
    }

    fn run_ends(&self) -> Self {
        self.0.iter().flat_map(|run| [run.start..run.start + 1, run.end - 1..run.end]).collect()
    }

    fn into_runs(self) -> impl Iterator<Item = Range<u32>> {
        self.0.into_iter()
    }
}
