//! The chooser for a strip. The *skyline* is the spaces that are open above, and any other space is
//! a *hole*. The chooser takes a hole if one holds the item, and otherwise a low place on the
//! skyline. See [`tuning`](crate::packing::adaptive::tuning) for where the weights came from.
//!
//! Among those places, the one with the most contact wins, and contact underneath counts most. On a
//! roll, an item that equals the one before turns so that a row of such items leaves the least
//! width.
//!
//! Apart from the weights, the constants in this file are not tuned.

use std::array::from_fn;

use super::{Choice, Chooser, Context};
use crate::packing::adaptive::weights::weights;
use crate::packing::geometry::X;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{
    CLASSES, Query, SearchEffort, SearchLimits, Space, first_axes, stop_if, to_f32,
};
use crate::packing::work;

/// How many holes, and how many places on the skyline, are scored for each orientation.
const SHORTLIST: usize = 6;
/// The lowest spaces on the skyline may be of any size, so a few of every size are sampled.
const SKYLINE_LIMITS: SearchLimits = SearchLimits { per_cell: 4, misses: 512 };

/// A row of equal items is planned with at most this many turned the wide way.
const MAX_TURNED_IN_ROW: u64 = 16;

weights! {
    StripWeights {
        /// Reward for contact on a side.
        side_contact: 0.25,
        /// Reward for contact below or above. Room left under an item is the hardest to use.
        vertical_contact: 0.9,
        /// Reward for filling a space along x or y.
        fills_width: 0.2,
        /// Reward for filling a space along z.
        fills_height: 0.6,
        /// Penalty for using a space that many recent items would fit.
        useful_space: 1.5,
        /// Penalty for a large hole. It multiplies the square root of the hole's volume, measured
        /// in *typical* items, which have the mean volume of the recent items.
        large_hole: 0.4,
        /// Penalty for height on the skyline. Its unit is the height that a typical item adds to a
        /// strip that has no holes.
        high: 0.3,
        /// Penalty for the width that a row of equal items would leave unused on a roll. Not tuned.
        row_waste: 6.0,
    }
}

#[derive(Clone)]
pub struct StripChooser(pub StripWeights);

impl<const D: usize> Chooser<D> for StripChooser {
    fn choose(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
        effort: SearchEffort,
    ) -> Option<Choice<D>> {
        let shortlist_len = effort.result_limit(SHORTLIST);
        self.best_in_a_hole(context, item, shortlist_len)
            .or_else(|| self.best_on_the_skyline(context, item, shortlist_len))
    }
}

impl StripChooser {
    fn best_in_a_hole<const D: usize>(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
        shortlist_len: usize,
    ) -> Option<Choice<D>> {
        let (scale, mut best) = (context.layout.scale(), None);
        for size in item.orientations().iter().map(|&size| first_axes(size)) {
            let mut seen = 0;
            context.layout.search(&Query::new(scale, size, item), SearchLimits::SHORT, |space| {
                if !space.cuboid.is_endless() {
                    let volume_in_items =
                        scale.volume(space.cuboid.size()) / typical_volume(context);
                    let penalty = self.0.large_hole * volume_in_items.sqrt();
                    self.try_space(context, item, size, space, penalty, &mut best);
                }
                seen += 1;
                stop_if(seen == shortlist_len)
            });
        }
        best
    }

    fn best_on_the_skyline<const D: usize>(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
        shortlist_len: usize,
    ) -> Option<Choice<D>> {
        let scale = context.layout.scale();
        let mut places = Vec::new();
        for size in item.orientations().iter().map(|&size| first_axes(size)) {
            let mut query = Query::new(scale, size, item);
            query.least[D - 1] = CLASSES - 1;
            context.layout.search(&query, SKYLINE_LIMITS, |space| {
                places.push((space.cuboid.low[D - 1] + size[D - 1], size, *space));
                stop_if(false)
            });
        }
        let shortlist_len = shortlist_len * item.orientations().len();
        work::add(6 * places.len());
        if places.len() > shortlist_len {
            places.select_nth_unstable_by_key(shortlist_len, |&(top, ..)| top);
            places.truncate(shortlist_len);
        }
        places.sort_by_key(|&(top, ..)| top);
        let (lowest_top, ..) = *places.first()?;
        let mut best = None;
        for (top, size, space) in &places {
            let height = scale.share(D - 1, top - lowest_top) / typical_volume(context);
            self.try_space(context, item, *size, space, self.0.high * height, &mut best);
        }
        best
    }

    /// Scores the corners of `space`, subtracts `penalty`, and keeps the best place so far in
    /// `best`.
    fn try_space<const D: usize>(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
        size: [u64; D],
        space: &Space<D>,
        penalty: f32,
        best: &mut Option<Choice<D>>,
    ) {
        work::add(30);
        let (weights, room) = (&self.0, space.cuboid.size());
        let by_axis = |across: f32, up: f32| from_fn(|axis| if axis < D - 1 { across } else { up });
        let fill_weights: [f32; D] = by_axis(weights.fills_width, weights.fills_height);
        let fills: [f32; D] = from_fn(|a| fill_weights[a] * to_f32(size[a]) / to_f32(room[a]));
        let share_fitting_space =
            context.recent.share_fitting(context.layout.scale().classes(room));
        let score =
            fills.iter().sum::<f32>() - weights.useful_space * share_fitting_space - penalty;
        let is_repeated = D == 2 && context.recent.was_last(context.layout.scale().volume(size));
        let waste = if is_repeated { row_waste(room[X] - size[X], item) } else { 0 };
        let score = score - weights.row_waste * to_f32(waste) / to_f32(size[X]);
        let contact = by_axis(weights.side_contact, weights.vertical_contact);
        context.try_corners(item, space, size, (score, contact), best);
    }
}

/// The least of `width` that is left by a row of copies of `item`, each turned either way.
fn row_waste(width: u64, item: &AdmittedItem) -> u64 {
    let widths = item.orientations().iter().map(|size| size[X]);
    let (narrow, wide) = (widths.clone().min().unwrap_or(1), widths.max().unwrap_or(1));
    (0..=(width / wide).min(MAX_TURNED_IN_ROW))
        .map(|count| (width - count * wide) % narrow)
        .min()
        .unwrap_or(0)
}

fn typical_volume<const D: usize>(context: Context<'_, D>) -> f32 {
    context.recent.mean_volume().max(f32::MIN_POSITIVE)
}
