//! A lower bound on the optimum, kept up in constant time an item.
//!
//! A function on `[0, 1]` is *dual feasible* if sizes that sum to at most 1 still do after it is
//! applied. Fekete and Schepers (*A general framework for bounds for higher-dimensional orthogonal
//! packing problems*, 2004) show that boxes that fit in a bin still have a volume of at most 1
//! after one such function is applied on each axis. So every choice of functions gives a volume
//! bound of its own. An item that may turn counts with its least volume over its turns.

use std::hint::select_unpredictable;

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
    #[inline(always)]
    fn at(self, size: u64, side: u64, share: u64) -> u64 {
        match self {
            Identity => share,
            Steps(k) => {
                let steps = share / (ONE / (k + 1));
                select_unpredictable(steps * side == (k + 1) * size, share, steps * (ONE / k))
            }
            Extremes(margin) => {
                let kept = select_unpredictable(100 * size < margin * side, 0, share);
                select_unpredictable(100 * size > (100 - margin) * side, ONE, kept)
            }
        }
    }
}

/// The first `N` functions at `size / side`.
#[inline(always)]
fn transform<const N: usize>(size: u64, side: u64) -> [u32; N] {
    let share = size * ONE / side;
    std::array::from_fn(|index| FAMILY[index].at(size, side, share) as u32)
}

/// How many choices of functions there are, by the number of walled axes.
const CHOICES: [usize; 3] = [20, 12 * 12, 6 * 6 * 6];
/// This many transformed volumes of at most `ONE³` fit in a `u64`.
const BATCH: u32 = 32;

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
    /// What the last few items add to `sums`, in words narrow enough to be added several at once.
    batch: Vec<u64>,
    batched: u32,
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
            batch: Vec::new(),
            batched: 0,
        }
    }

    pub fn add(&mut self, piece: &Piece) {
        let turns = piece.turns();
        // The gap is not added along z, so even the plain volume depends on the turn.
        self.volume.add(turns.iter().map(|&turn| volume(turn)).min().unwrap_or(0));
        self.weight.add(piece.weight.into());
        let height = turns.iter().map(|&turn| self.height(turn)).min().unwrap_or(0);
        self.tallest = self.tallest.max(height);

        let choices = CHOICES[self.walled_axes - 1];
        self.sums.resize(choices, 0);
        self.batch.resize(choices, 0);
        if self.strip || turns.len() > 1 {
            return self.add_least(turns);
        }
        add_transformed(piece.size(), &self.room[..self.walled_axes], &mut self.batch);
        self.batched += 1;
        if self.batched == BATCH {
            self.batched = 0;
            let batch = self.batch.iter_mut().map(std::mem::take);
            self.sums.iter_mut().zip(batch).for_each(|(sum, more)| *sum += u128::from(more));
        }
    }

    /// Adds, for each choice of functions, the least transformed volume among `turns`.
    fn add_least(&mut self, turns: &[Triple]) {
        let mut least = [u128::MAX; CHOICES[2]];
        for &turn in turns {
            let (mut shares, height) = ([0; CHOICES[2]], u128::from(self.height(turn)));
            add_transformed(turn, &self.room[..self.walled_axes], &mut shares);
            for (least, &share) in least.iter_mut().zip(&shares[..self.sums.len()]) {
                *least = (*least).min(u128::from(share) * height);
            }
        }
        self.sums.iter_mut().zip(&least).for_each(|(sum, least)| *sum += least);
    }

    fn height(&self, turn: Triple) -> u64 {
        if self.strip { turn[Z] } else { 1 }
    }

    /// In bins, or in steps of a strip's height.
    pub fn value(&self) -> u64 {
        let unit = u128::from(ONE).pow(self.walled_axes as u32);
        let sums = self.sums.iter().zip(&self.batch).map(|(sum, &more)| sum + u128::from(more));
        let transformed = sums.max().map_or(0, |sum| sum.div_ceil(unit) as u64);
        transformed.max(self.volume.ceil()).max(self.weight.ceil()).max(self.tallest)
    }
}

/// Adds the share of `walls` that `size` has under each choice of functions.
fn add_transformed(size: Triple, walls: &[u64], sums: &mut [u64]) {
    fn add_products<const N: usize>(xs: [u32; N], ys: &[u32], z: u32, sums: &mut [u64]) {
        for (row, &y) in sums.as_chunks_mut::<N>().0.iter_mut().zip(ys) {
            for (sum, x) in row.iter_mut().zip(xs) {
                *sum += u64::from(x) * u64::from(y) * u64::from(z);
            }
        }
    }
    match *walls {
        [x] => add_products(transform::<20>(size[X], x), &[1], 1, sums),
        [x, y] => add_products(transform::<12>(size[X], x), &transform::<12>(size[Y], y), 1, sums),
        _ => {
            let [xs, ys, zs] = [X, Y, Z].map(|axis| transform::<6>(size[axis], walls[axis]));
            let layers = sums.chunks_exact_mut(xs.len() * ys.len());
            layers.zip(zs).for_each(|(layer, z)| add_products(xs, &ys, z, layer));
        }
    }
}
