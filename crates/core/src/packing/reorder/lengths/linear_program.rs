//! Gilmore and Gomory's method for the cutting stock problem. The simplex method chooses how many
//! bins get each pattern, and a knapsack finds the next pattern that is worth adding.
//!
//! Floats only choose among patterns. Whether a pattern fits is decided in whole numbers. The
//! constants in this file are not tuned.

use super::patterns::{Counts, Pattern, best_fit_decreasing};
use crate::packing::work;

/// The most cells of the knapsack's table, times the number of lengths. Lengths that are finer than
/// a cell are rounded up.
const MAX_KNAPSACK_STEPS: u64 = 1 << 20;
const MAX_PIVOTS_PER_LENGTH: usize = 20;
/// The method stops when it could save at most this share of the bins.
const MIN_GAIN: f32 = 1e-4;
const TOLERANCE: f64 = 1e-9;

/// Returns bins of length `side` for all the items. There may be a few hundred distinct lengths.
pub fn solve(counts: &Counts, side: u64, may_go_on: &dyn Fn() -> bool) -> Vec<Pattern> {
    let lengths: Vec<u64> = counts.keys().copied().collect();
    let knapsack = Knapsack::new(&lengths, side);
    let mut basis = Basis::new(counts, side);
    for _ in (0..MAX_PIVOTS_PER_LENGTH * lengths.len()).take_while(|_| may_go_on()) {
        let Some(column) = knapsack.column_worth_adding(&basis.prices) else { break };
        basis.pivot(column);
    }

    // Each pattern gets its whole bins, and best fit takes what is left.
    let (mut left, mut patterns) = (Vec::from_iter(counts.values().copied()), Vec::new());
    for Row { column, bins, .. } in basis.rows {
        let bins = column
            .iter()
            .fold((bins + 1e-6) as u64, |bins, &(kind, each)| bins.min(left[kind] / each));
        column.iter().for_each(|&(kind, each)| left[kind] -= bins * each);
        let lengths = column.iter().rev().map(|&(kind, each)| (lengths[kind], each)).collect();
        patterns.push(Pattern { lengths, bins });
    }
    patterns.extend(best_fit_decreasing(&lengths.into_iter().zip(left).collect(), side));
    patterns
}

/// A pattern, as the indexes of its lengths in ascending order, each with its number of items.
type Column = Vec<(usize, u64)>;

struct Row {
    column: Column,
    /// How many bins get this pattern. It need not be a whole number.
    bins: f64,
    /// This row of the inverse of the basis.
    inverse: Vec<f64>,
}

/// One pattern for each length, which together hold all the items.
struct Basis {
    rows: Vec<Row>,
    /// The share of a bin that one more item of each length would take.
    prices: Vec<f64>,
}

impl Basis {
    /// Begins with bins that hold one length each.
    fn new(counts: &Counts, side: u64) -> Self {
        let prices: Vec<f64> = counts.keys().map(|length| 1.0 / (side / length) as f64).collect();
        let to_row = |(kind, (length, &count)): (usize, (&u64, &u64))| {
            let mut inverse = vec![0.0; counts.len()];
            inverse[kind] = prices[kind];
            Row { column: vec![(kind, side / length)], bins: count as f64 * prices[kind], inverse }
        };
        Self { rows: counts.iter().enumerate().map(to_row).collect(), prices }
    }

    /// Puts `column` in place of the first pattern whose bins it uses up.
    fn pivot(&mut self, column: Column) {
        work::add(self.rows.len().pow(2) / 4);
        let times = |vector: &[f64]| {
            column.iter().map(|&(kind, each)| vector[kind] * each as f64).sum::<f64>()
        };
        let rates: Vec<f64> = self.rows.iter().map(|row| times(&row.inverse)).collect();
        let gain = times(&self.prices) - 1.0;
        let bins_until_empty = |row: usize| self.rows[row].bins.max(0.0) / rates[row];
        let shrinking = (0..rates.len()).filter(|&row| rates[row] > TOLERANCE);
        let Some(leaving) =
            shrinking.min_by(|&a, &b| bins_until_empty(a).total_cmp(&bins_until_empty(b)))
        else {
            return;
        };
        let inverse: Vec<f64> =
            self.rows[leaving].inverse.iter().map(|entry| entry / rates[leaving]).collect();
        let entering = Row { bins: bins_until_empty(leaving), column, inverse };
        let subtract = |vector: &mut [f64], factor: f64| {
            vector
                .iter_mut()
                .zip(&entering.inverse)
                .for_each(|(entry, other)| *entry -= factor * other);
        };
        for (row, &rate) in self.rows.iter_mut().zip(&rates).filter(|(_, rate)| **rate != 0.0) {
            subtract(&mut row.inverse, rate);
            row.bins -= rate * entering.bins;
        }
        subtract(&mut self.prices, gain);
        self.rows[leaving] = entering;
    }
}

/// The lengths and the bin, measured in cells.
struct Knapsack {
    lengths: Vec<usize>,
    side: usize,
}

impl Knapsack {
    fn new(lengths: &[u64], side: u64) -> Self {
        let max_cells = MAX_KNAPSACK_STEPS / (lengths.len() as u64).max(4);
        let unit = lengths.iter().copied().reduce(gcd).unwrap_or(1);
        let cell = unit * (side / unit).div_ceil(max_cells);
        let lengths = lengths.iter().map(|length| length.div_ceil(cell) as usize).collect();
        Self { lengths, side: (side / cell) as usize }
    }

    /// Returns the pattern whose items have the highest price, if that is more than one bin.
    fn column_worth_adding(&self, prices: &[f64]) -> Option<Column> {
        // The highest price of the items that fit in each number of cells.
        let (mut best, mut useful) = (vec![0.0_f32; self.side + 1], Vec::new());
        for (kind, (&length, &price)) in self.lengths.iter().zip(prices).enumerate() {
            let price = price as f32;
            // A length is useless if shorter lengths give as much in its place.
            if best.get(length).is_some_and(|&others| price > others) {
                work::add(1 + self.side / 8 + self.side / length);
                useful.push((kind, length, price));
                for start in (length..=self.side).step_by(length) {
                    let (before, after) = best.split_at_mut(start);
                    for (cell, rest) in after.iter_mut().zip(&before[start - length..]) {
                        *cell = if rest + price > *cell { rest + price } else { *cell };
                    }
                }
            }
        }
        (best[self.side] > 1.0 + MIN_GAIN).then_some(())?;

        let (mut counts, mut free) = (vec![0; self.lengths.len()], self.side);
        let best_next = |free: usize| {
            let fitting = useful.iter().take_while(|&&(_, length, _)| length <= free);
            fitting.max_by_key(|&&(_, length, price)| (best[free - length] + price).to_bits())
        };
        while let Some(&(kind, length, _)) = best_next(free) {
            work::add(useful.len());
            (counts[kind], free) = (counts[kind] + 1, free - length);
        }
        Some(counts.into_iter().enumerate().filter(|&(_, each)| each > 0).collect())
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
