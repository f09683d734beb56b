//! A lower bound on the optimum, kept up in constant time an item.
//!
//! A function on `[0, 1]` is *dual feasible* if sizes that sum to at most 1 still do after it is
//! applied. Fekete and Schepers (*A general framework for bounds for higher-dimensional orthogonal
//! packing problems*, 2004) show that boxes that fit in a bin still have a volume of at most 1
//! after one such function is applied on each axis. So every choice of functions gives a volume
//! bound of its own. An item that may turn counts with its least volume over its turns.

use super::Config;
use super::admission::Piece;
use super::geometry::{Triple, X, Y, Z, volume, with};
use super::tally::Tally;

/// A whole side in fixed point. Every number up to 16 divides it, so the steps below are exact.
const ONE: u64 = 720_720;

#[derive(Clone, Copy)]
enum DualFeasible {
    Identity,
    /// Their u^(k): rounds down to a multiple of `1/(k+1)`, and stretches that to one of `1/k`.
    /// `Steps(1)` on every axis counts the items that are too large to share a bin.
    Steps(u64),
    /// Their U^(ε), for ε in hundredths: a size under ε is nothing, one over 1 − ε is everything.
    Extremes(u64),
}
use DualFeasible::{Extremes, Identity, Steps};

/// The most useful first: the more axes there are, the fewer functions each can afford.
#[rustfmt::skip]
const FAMILY: [DualFeasible; 20] = [
    Identity, Steps(1), Steps(2), Extremes(30), Extremes(40), Extremes(20),
    Steps(3), Steps(4), Extremes(10), Extremes(25), Extremes(35), Extremes(45),
    Steps(5), Steps(6), Steps(7), Steps(8), Steps(9), Steps(10), Extremes(5), Extremes(15),
];

impl DualFeasible {
    /// The value at `size / side`, rounded down. `share` is that ratio itself in fixed point.
    fn at(self, size: u64, side: u64, share: u64) -> u64 {
        match self {
            Identity => share,
            Steps(k) => {
                let steps = (k + 1) * size / side;
                if steps * side == (k + 1) * size { share } else { steps * (ONE / k) }
            }
            Extremes(margin) if 100 * size < margin * side => 0,
            Extremes(margin) if 100 * size > (100 - margin) * side => ONE,
            Extremes(_) => share,
        }
    }
}

/// How many functions each axis has, by the number of walled axes.
const FUNCTIONS: [[usize; 3]; 3] = [[FAMILY.len(), 1, 1], [12, 12, 1], [6, 6, 6]];
const MOST_CHOICES: usize = 6 * 6 * 6;

pub struct LowerBound {
    room: Triple,
    walled_axes: usize,
    strip: bool,
    /// The plain volume bound, which unlike the others loses nothing to rounding.
    volume: Tally,
    weight: Tally,
    /// In a strip the tallest item, else 1 once there is an item.
    tallest: u64,
    /// The transformed volume under each choice of functions; empty until the first item.
    sums: Vec<u128>,
}

impl LowerBound {
    /// `room` is the container grown by the gap.
    pub fn new(config: &Config, room: Triple) -> Self {
        let strip = config.container.is_strip();
        Self {
            room,
            walled_axes: config.container.walled_axes(),
            strip,
            volume: Tally::new(volume(if strip { with(room, Z, 1) } else { room })),
            weight: Tally::new(config.rules.max_weight.unwrap_or(1).into()),
            tallest: 0,
            sums: Vec::new(),
        }
    }

    pub fn add(&mut self, piece: &Piece) {
        let turns = piece.turns();
        // The gap is not added along z, so even the plain volume depends on the turn.
        self.volume.add(turns.iter().map(|&turn| volume(turn)).min().unwrap_or(0));
        self.weight.add(piece.weight.into());
        let height = turns.iter().map(|&turn| self.height(turn)).min().unwrap_or(0);
        self.tallest = self.tallest.max(height);

        let choices = FUNCTIONS[self.walled_axes - 1].iter().product();
        self.sums.resize(choices, 0);
        let mut least = [u64::MAX; MOST_CHOICES];
        if self.strip && turns.iter().any(|turn| turn[Z] != height) {
            return self.add_tumbling(turns);
        }
        for &turn in turns {
            self.lower_to_shares(turn, &mut least[..choices]);
        }
        for (sum, share) in self.sums.iter_mut().zip(least) {
            *sum += u128::from(share) * u128::from(height);
        }
    }

    /// Adds a strip's item whose turns differ in height.
    fn add_tumbling(&mut self, turns: &[Triple]) {
        let mut least = vec![u128::MAX; self.sums.len()];
        for &turn in turns {
            let mut shares = [u64::MAX; MOST_CHOICES];
            self.lower_to_shares(turn, &mut shares[..least.len()]);
            for (least, share) in least.iter_mut().zip(shares) {
                *least = (*least).min(u128::from(share) * u128::from(turn[Z]));
            }
        }
        self.sums.iter_mut().zip(least).for_each(|(sum, least)| *sum += least);
    }

    fn height(&self, turn: Triple) -> u64 {
        if self.strip { turn[Z] } else { 1 }
    }

    /// Lowers each entry to the transformed share that `turn` has of the walled axes.
    fn lower_to_shares(&self, turn: Triple, least: &mut [u64]) {
        let counts = FUNCTIONS[self.walled_axes - 1];
        let mut values = [[1; FAMILY.len()]; 3];
        for axis in 0..self.walled_axes {
            let (size, side) = (turn[axis], self.room[axis]);
            let share = size * ONE / side;
            for (value, function) in values[axis].iter_mut().zip(&FAMILY[..counts[axis]]) {
                *value = function.at(size, side, share);
            }
        }
        let mut rows = least.chunks_exact_mut(counts[X]);
        for z in &values[Z][..counts[Z]] {
            for (y, row) in values[Y][..counts[Y]].iter().zip(&mut rows) {
                for (least, x) in row.iter_mut().zip(&values[X]) {
                    *least = (*least).min(x * y * z);
                }
            }
        }
    }

    /// In bins, or in steps of a strip's height.
    pub fn value(&self) -> u64 {
        let unit = u128::from(ONE).pow(self.walled_axes as u32);
        let transformed = self.sums.iter().max().map_or(0, |sum| sum.div_ceil(unit) as u64);
        transformed.max(self.volume.ceil()).max(self.weight.ceil()).max(self.tallest)
    }
}
