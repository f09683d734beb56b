//! Packers of one axis. Each takes at most O(log n) for an item.

use std::collections::BTreeSet;

use super::Classic;
use crate::packing::geometry::{Spot, Triple, with};

fn along(axis: usize, bin: usize, position: u64) -> Spot {
    Spot { bin, at: with([0; 3], axis, position) }
}

/// The report's NF: the newest bin, else a new one.
#[derive(Clone)]
pub struct NextFit {
    axis: usize,
    side: u64,
    bins: usize,
    free: u64,
}

impl NextFit {
    pub fn new(axis: usize, side: u64) -> Self {
        Self { axis, side, bins: 0, free: 0 }
    }
}

impl Classic for NextFit {
    fn find(&self, size: Triple) -> Option<Spot> {
        (size[self.axis] <= self.free)
            .then(|| along(self.axis, self.bins - 1, self.side - self.free))
    }

    fn put(&mut self, size: Triple) -> Spot {
        let spot = self.find(size).unwrap_or(Spot::origin(self.bins));
        self.bins = spot.bin + 1;
        self.free = self.side - spot.at[self.axis] - size[self.axis];
        spot
    }
}

/// The report's FF: the lowest-numbered bin with room.
#[derive(Clone)]
pub struct FirstFit {
    axis: usize,
    side: u64,
    bins: usize,
    /// A binary tree with its root at 1. The second half holds each bin's free length, and every
    /// other node the larger of its children.
    free: Vec<u64>,
}

impl FirstFit {
    pub fn new(axis: usize, side: u64) -> Self {
        Self { axis, side, bins: 0, free: vec![0; 2] }
    }

    fn leaves(&self) -> usize {
        self.free.len() / 2
    }

    fn double(&mut self) {
        let leaves = self.leaves();
        let mut free = vec![0; 4 * leaves];
        free[2 * leaves..3 * leaves].copy_from_slice(&self.free[leaves..]);
        for node in (1..2 * leaves).rev() {
            free[node] = free[2 * node].max(free[2 * node + 1]);
        }
        self.free = free;
    }
}

impl Classic for FirstFit {
    fn find(&self, size: Triple) -> Option<Spot> {
        let length = size[self.axis];
        if self.free[1] < length {
            return None;
        }
        let mut node = 1;
        while node < self.leaves() {
            node = 2 * node + usize::from(self.free[2 * node] < length);
        }
        Some(along(self.axis, node - self.leaves(), self.side - self.free[node]))
    }

    fn put(&mut self, size: Triple) -> Spot {
        let spot = self.find(size).unwrap_or(Spot::origin(self.bins));
        self.bins = self.bins.max(spot.bin + 1);
        if self.bins > self.leaves() {
            self.double();
        }
        let mut node = self.leaves() + spot.bin;
        self.free[node] = self.side - spot.at[self.axis] - size[self.axis];
        while node > 1 {
            node /= 2;
            self.free[node] = self.free[2 * node].max(self.free[2 * node + 1]);
        }
        spot
    }
}

/// Best fit: the fullest bin with room, the lowest-numbered on a tie.
#[derive(Clone)]
pub struct BestFit {
    axis: usize,
    side: u64,
    bins: usize,
    /// The free length and the number of each bin that is not full.
    free: BTreeSet<(u64, usize)>,
}

impl BestFit {
    pub fn new(axis: usize, side: u64) -> Self {
        Self { axis, side, bins: 0, free: BTreeSet::new() }
    }
}

impl Classic for BestFit {
    fn find(&self, size: Triple) -> Option<Spot> {
        let &(free, bin) = self.free.range((size[self.axis], 0)..).next()?;
        Some(along(self.axis, bin, self.side - free))
    }

    fn put(&mut self, size: Triple) -> Spot {
        let spot = self.find(size).unwrap_or(Spot::origin(self.bins));
        self.bins = self.bins.max(spot.bin + 1);
        let free = self.side - spot.at[self.axis];
        self.free.remove(&(free, spot.bin));
        if free > size[self.axis] {
            self.free.insert((free - size[self.axis], spot.bin));
        }
        spot
    }
}
