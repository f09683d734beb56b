//! Chooses the size of a new bin. It takes the size that costs least per unit of the volume that
//! the bin is likely to hold.
//!
//! That volume is the item's own, plus as much of the room beside the item as items like the recent
//! ones would use. A short stream is not expected to go on for long, so the first bins are the
//! cheapest that fit.
//!
//! Apart from the weights, the constants in this file are not tuned.

use std::collections::VecDeque;

use crate::packing::adaptive::weights::weights;
use crate::packing::admission::Admission;
use crate::packing::geometry::{Triple, fits, with_axis};
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::placement::StockIndex;
use crate::packing::space::{Scale, SearchEffort};
use crate::packing::{PackerSettings, work};

/// How many recent items serve as a sample of the next items.
const REMEMBERED: usize = 32;

weights! {
    StockWeights {
        /// The volume that is still to come, as a multiple of all that has come so far.
        horizon: 2.0,
        /// The number of bins after which half of `horizon` is expected. The share grows with the
        /// number of bins.
        long_stream: 20.0,
        /// The share of the room that is used if every item fits it.
        usable: 0.9,
        /// The penalty for room that only some of the items fit.
        picky: 0.5,
        /// Of the room that a grid of equal items leaves over, the share that other items use.
        rest: 0.9,
    }
}

#[derive(Clone)]
pub struct Forecast {
    weights: StockWeights,
    axes: usize,
    /// The scale of the *envelope*, which is the smallest box that holds every size of the stock.
    scale: Scale<3>,
    recent: VecDeque<AdmittedItem>,
    /// The total volume of all items so far, as a share of the envelope.
    volume: f64,
    weight: f64,
}

impl Forecast {
    pub fn new(settings: &PackerSettings, weights: StockWeights) -> Self {
        Self {
            weights,
            axes: settings.container.axes(),
            scale: Scale::new(Admission::new(settings).grown_container().max_size()),
            recent: VecDeque::new(),
            volume: 0.0,
            weight: 0.0,
        }
    }

    pub fn add(&mut self, item: &AdmittedItem) {
        if self.recent.len() == REMEMBERED {
            self.recent.pop_front();
        }
        self.recent.push_back(*item);
        self.volume += f64::from(self.scale.volume(item.size()));
        self.weight += item.weight as f64;
    }

    /// Returns the size with the least cost per unit of expected volume. On a tie, it takes the
    /// size that would be fullest.
    pub fn cheapest<'a>(
        &self,
        item: &AdmittedItem,
        open_bins: usize,
        suitable: impl Iterator<Item = (StockIndex, &'a Supply)>,
        effort: SearchEffort,
    ) -> Option<(StockIndex, &'a Supply)> {
        let item_volume = self.scale.volume(item.size());
        let (bins, StockWeights { horizon, long_stream, .. }) = (open_bins as f32, self.weights);
        let volume_to_come = self.volume as f32 * horizon * bins / (bins + long_stream);
        suitable.min_by_key(|(_, supply)| {
            let sizes = item.orientations().iter().filter(|&&size| fits(size, supply.size));
            let beside =
                sizes.map(|&size| self.used_beside(size, supply.size, effort)).fold(0.0, f32::max);
            let beside = beside.min(self.volume_allowed_by_weight(item, supply));
            // The stream may end at any time, so a larger bin is less likely to fill.
            let expected_volume = item_volume
                + beside * volume_to_come / (volume_to_come + beside).max(f32::MIN_POSITIVE);
            [supply.cost as f32, self.scale.volume(supply.size)]
                .map(|amount| (amount / expected_volume).to_bits())
        })
    }

    /// Returns how much more volume fits under `max_weight` in a bin that holds `item`, if the
    /// other items have the mean density.
    fn volume_allowed_by_weight(&self, item: &AdmittedItem, supply: &Supply) -> f32 {
        let limit = Some(supply.max_weight).filter(|&max| max < u64::MAX && self.weight > 0.0);
        limit.map_or(f32::MAX, |max_weight| {
            ((max_weight - item.weight) as f64 * self.volume / self.weight) as f32
        })
    }

    /// Estimates the volume that later items would use beside an item in a corner. The room is cut
    /// into one slab for each axis, in the best order.
    fn used_beside(&self, size: Triple, bin: Triple, effort: SearchEffort) -> f32 {
        let used_cutting_first = |first: usize| {
            let (mut uncut, mut used) = (bin, 0.0);
            for axis in (first..self.axes).chain(0..first) {
                used += self.used_volume(with_axis(uncut, axis, bin[axis] - size[axis]), effort);
                uncut[axis] = size[axis];
            }
            used
        };
        (0..self.axes).map(used_cutting_first).fold(0.0, f32::max)
    }

    /// Estimates the volume of `room` that items like the recent ones would use.
    fn used_volume(&self, room: Triple, effort: SearchEffort) -> f32 {
        let (mut total_volume, mut fitting_volume, mut filled) =
            (f32::MIN_POSITIVE, f32::MIN_POSITIVE, 0.0);
        for item in self.recent.iter().take(effort.limit(REMEMBERED)) {
            work::add(4);
            let volume = self.scale.volume(item.size());
            total_volume += volume;
            if let Some(&size) = item.orientations().iter().find(|&&size| fits(size, room)) {
                let share_filled_along =
                    |axis: usize| 1.0 - (room[axis] % size[axis]) as f32 / room[axis] as f32;
                let share_filled_by_grid: f32 = (0..self.axes).map(share_filled_along).product();
                fitting_volume += volume;
                filled += volume
                    * (share_filled_by_grid + self.weights.rest * (1.0 - share_filled_by_grid));
            }
        }
        let share = fitting_volume / total_volume;
        let demand = share / (share + self.weights.picky * (1.0 - share));
        self.scale.volume(room) * self.weights.usable * demand * filled / fitting_volume
    }
}
