//! Packers of one axis. Each takes at most O(log n) for an item.

use std::collections::BTreeSet;

use super::Classic;
use crate::packing::geometry::{Spot, Triple, with_axis};

fn spot_along(axis: usize, bin: usize, position: u64) -> Spot {
    Spot { bin, at: with_axis([0; 3], axis, position) }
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
            .then(|| spot_along(self.axis, self.bins - 1, self.side - self.free))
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
    /// A binary tree in an array, with its root at index 1. The leaves hold each bin's free length,
    /// and every other node holds the larger value of its children.
    free: Vec<u64>,
}

impl FirstFit {
    pub fn new(axis: usize, side: u64) -> Self {
        Self { axis, side, bins: 0, free: vec![0; 2] }
    }

    fn leaf_count(&self) -> usize {
        self.free.len() / 2
    }

    fn double_capacity(&mut self) {
        let leaf_count = self.leaf_count();
        let mut free = vec![0; 4 * leaf_count];
        free[2 * leaf_count..3 * leaf_count].copy_from_slice(&self.free[leaf_count..]);
        for node in (1..2 * leaf_count).rev() {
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
        while node < self.leaf_count() {
            node = 2 * node + usize::from(self.free[2 * node] < length);
        }
        Some(spot_along(self.axis, node - self.leaf_count(), self.side - self.free[node]))
    }

    fn put(&mut self, size: Triple) -> Spot {
        let spot = self.find(size).unwrap_or(Spot::origin(self.bins));
        self.bins = self.bins.max(spot.bin + 1);
        if self.bins > self.leaf_count() {
            self.double_capacity();
        }
        let mut node = self.leaf_count() + spot.bin;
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
        Some(spot_along(self.axis, bin, self.side - free))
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
