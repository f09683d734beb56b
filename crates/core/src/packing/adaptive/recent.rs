//! The sizes of the most recent items, which are the best guess at the sizes of the next items.

use crate::packing::space::{CLASSES, Classes};

/// How many items are remembered. Each has one bit in a mask.
const REMEMBERED: usize = u64::BITS as usize;

const _: () = assert!(CLASSES <= u8::MAX as usize, "the mark of an empty slot must fit a u8");

/// The last 64 items.
#[derive(Clone)]
pub struct RecentItems<const D: usize> {
    /// For each axis and size class, a mask of the items whose side is in that class or a lower
    /// class.
    no_longer_than: [[u64; CLASSES]; D],
    /// Each item's classes. A slot that is still empty holds `CLASSES`.
    classes: [[u8; D]; REMEMBERED],
    /// Each item's share of a bin.
    volumes: [f32; REMEMBERED],
    total_volume: f64,
    /// The total weight and the total volume of all items so far.
    lifetime_totals: (f64, f64),
    seen: usize,
    /// The reciprocal of the number of items that are remembered.
    share_of_one: f32,
}

impl<const D: usize> RecentItems<D> {
    pub fn new() -> Self {
        let no_longer_than = [[0; CLASSES]; D];
        Self {
            no_longer_than,
            classes: [[CLASSES as u8; D]; REMEMBERED],
            volumes: [0.0; REMEMBERED],
            total_volume: 0.0,
            lifetime_totals: (0.0, 0.0),
            seen: 0,
            share_of_one: 0.0,
        }
    }

    pub fn add(&mut self, classes: Classes<D>, volume: f32, weight: u64) {
        let slot = self.seen % REMEMBERED;
        for (axis, masks) in self.no_longer_than.iter_mut().enumerate() {
            let new = classes[axis];
            let old = usize::from(std::mem::replace(&mut self.classes[slot][axis], new as u8));
            masks[old.min(new)..old.max(new)].iter_mut().for_each(|mask| *mask ^= 1 << slot);
        }
        self.total_volume += f64::from(volume) - f64::from(self.volumes[slot]);
        self.volumes[slot] = volume;
        self.lifetime_totals =
            (self.lifetime_totals.0 + weight as f64, self.lifetime_totals.1 + f64::from(volume));
        self.seen += 1;
        self.share_of_one = 1.0 / self.seen.min(REMEMBERED) as f32;
    }

    /// The share of the recent items that would fit in a space of these size classes.
    pub fn share_fitting(&self, classes: Classes<D>) -> f32 {
        let fitting =
            (0..D).fold(u64::MAX, |mask, axis| mask & self.no_longer_than[axis][classes[axis]]);
        fitting.count_ones() as f32 * self.share_of_one
    }

    /// Whether the newest item had this volume, and so probably the same size.
    pub fn was_last(&self, volume: f32) -> bool {
        self.volumes[self.seen.wrapping_sub(1) % REMEMBERED] == volume
    }

    /// The mean volume of the recent items, as a share of a bin's volume. An item of this volume is
    /// called *typical*.
    pub fn mean_volume(&self) -> f32 {
        self.total_volume as f32 * self.share_of_one
    }

    /// What a bin would weigh if it were completely filled with items like those so far.
    pub fn density(&self) -> f32 {
        (self.lifetime_totals.0 / self.lifetime_totals.1.max(f64::MIN_POSITIVE)) as f32
    }

    /// How many items there have been in all.
    pub fn seen(&self) -> usize {
        self.seen
    }
}
