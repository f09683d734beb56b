//! Chooses the size of a new bin: the one that costs least for the volume that it is likely to get.
//!
//! That is the item's own volume, and the room beside it as far as items like the last ones would use
//! it. A short stream is not expected to go on for long, so the first bins are the cheapest that fit.

use std::collections::VecDeque;

use crate::packing::adaptive::weights::weights;
use crate::packing::admission::Admission;
use crate::packing::geometry::{Triple, fits, with};
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{MaxWeight, StockIndex};
use crate::packing::space::{Effort, Scale};
use crate::packing::{PackerSettings, work};

/// How many of the last items stand for the next. Chosen.
const REMEMBERED: usize = 32;

weights! {
    StockWeights {
        /// The volume that is still to come, as a multiple of all that has come so far.
        horizon: 2.0,
        /// The number of bins after which half of `horizon` is expected. Later, more of it is.
        long_stream: 20.0,
        /// The share of the room that is used if every item fits it.
        usable: 0.9,
        /// How much less is used of room that only some items fit.
        picky: 0.5,
        /// How much of what a grid of one item leaves over is used by others.
        rest: 0.9,
    }
}

#[derive(Clone)]
pub struct Forecast {
    weights: StockWeights,
    axes: usize,
    /// Of the envelope.
    scale: Scale<3>,
    max_weight: Option<MaxWeight>,
    recent: VecDeque<AdmittedItem>,
    /// Of all items so far.
    volume: f64,
    weight: f64,
}

impl Forecast {
    pub fn new(settings: &PackerSettings, weights: StockWeights) -> Self {
        Self {
            weights,
            axes: settings.container.axes(),
            scale: Scale::new(Admission::new(settings).grown_container().max_size()),
            max_weight: settings.rules.max_weight.map(MaxWeight),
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

    /// Of sizes that cost the same for what they get, it takes the one that gets fullest.
    pub fn cheapest<'a>(
        &self,
        item: &AdmittedItem,
        open_bins: usize,
        suitable: impl Iterator<Item = (StockIndex, &'a Supply)>,
        effort: Effort,
    ) -> Option<(StockIndex, &'a Supply)> {
        let own = self.scale.volume(item.size());
        let (bins, StockWeights { horizon, long_stream, .. }) = (open_bins as f32, self.weights);
        let to_come = self.volume as f32 * horizon * bins / (bins + long_stream);
        let most_by_weight = self.most_by_weight(item);
        suitable.min_by_key(|(_, supply)| {
            let sizes = item.orientations().iter().filter(|&&size| fits(size, supply.size));
            let beside =
                sizes.map(|&size| self.used_beside(size, supply.size, effort)).fold(0.0, f32::max);
            let beside = beside.min(most_by_weight);
            // The stream may end at any time, so a larger bin is less likely to fill.
            let gets = own + beside * to_come / (to_come + beside).max(f32::MIN_POSITIVE);
            [supply.cost as f32, self.scale.volume(supply.size)].map(|each| (each / gets).to_bits())
        })
    }

    /// The volume of the usual density that `max_weight` lets join `item`.
    fn most_by_weight(&self, item: &AdmittedItem) -> f32 {
        let limit = self.max_weight.filter(|_| self.weight > 0.0);
        limit.map_or(f32::MAX, |most| {
            ((most.0 - item.weight) as f64 * self.volume / self.weight) as f32
        })
    }

    /// The room beside an item in a corner is cut into one slab for each axis, in the best order.
    fn used_beside(&self, size: Triple, bin: Triple, effort: Effort) -> f32 {
        let from = |first: usize| {
            let (mut uncut, mut used) = (bin, 0.0);
            for axis in (first..self.axes).chain(0..first) {
                used += self.used_of(with(uncut, axis, bin[axis] - size[axis]), effort);
                uncut[axis] = size[axis];
            }
            used
        };
        (0..self.axes).map(from).fold(0.0, f32::max)
    }

    /// The volume that items like the last ones would take of `room`.
    fn used_of(&self, room: Triple, effort: Effort) -> f32 {
        let (mut all, mut fitting, mut filled) = (f32::MIN_POSITIVE, f32::MIN_POSITIVE, 0.0);
        for item in self.recent.iter().take(effort.limit(REMEMBERED)) {
            work::add(4);
            let volume = self.scale.volume(item.size());
            all += volume;
            if let Some(&size) = item.orientations().iter().find(|&&size| fits(size, room)) {
                let in_rows =
                    |axis: usize| 1.0 - (room[axis] % size[axis]) as f32 / room[axis] as f32;
                let by_grid: f32 = (0..self.axes).map(in_rows).product();
                fitting += volume;
                filled += volume * (by_grid + self.weights.rest * (1.0 - by_grid));
            }
        }
        let share = fitting / all;
        let demand = share / (share + self.weights.picky * (1.0 - share));
        self.scale.volume(room) * self.weights.usable * demand * filled / fitting
    }
}
