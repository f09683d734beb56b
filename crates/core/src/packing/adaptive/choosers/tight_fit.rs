//! The chooser for bins. It takes the corner with the most contact, among the smallest spaces that
//! hold the item.
//!
//! A place scores the share of the item's surface that touches walls or items, plus the score of its
//! space. See [`tuning`](crate::packing::adaptive::tuning) for where the numbers came from.
//!
//! - A place gains for surface that touches walls or items, for a close fit, and for a fuller bin.
//! - While bins fill loosely, it loses for using a space that many of the last 64 items would fit.
//! - Once bins fill tightly, it loses for leaving a sliver that none of those items would fit.
//!
//! Apart from the weights, the constants in this file are not tuned.

use super::{Choice, Chooser, Context};
use crate::packing::adaptive::weights::weights;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Query, SearchEffort, SearchLimits, Space, class, first_axes, stop_if};
use crate::packing::work;

/// How many spaces are scored for each orientation of an item.
const SHORTLIST: usize = 6;
/// An item's volume counts as at most this many times the mean volume of the recent items. The
/// limit matters before the first item, when that mean is 0.
const MAX_TYPICAL_ITEMS: f32 = 64.0;
/// *Tightness* is the bins' mean fill, squared this many times. It is near 0 at a fill of 0.8, and
/// 0.5 at a fill of 0.96.
const TIGHTNESS_SQUARINGS: usize = 4;
/// The chance that one item does not fit the room left beside a place is squared this many times.
/// That gives the chance that none of the next 2³ items fits.
const LOOKAHEAD_SQUARINGS: usize = 3;

weights! {
    TightFitWeights {
        /// Reward for a fuller bin, so that emptier ones keep their room for large items.
        full_bin: 0.8,
        /// Penalty for using a large space.
        large_space: 0.7,
        /// Reward for filling much of the space.
        fills_space: 0.3,
        /// Penalty for room to spare along an axis. It multiplies the square root of that room, so
        /// that a close fit on one axis beats a fair fit on two.
        slack: 0.25,
        /// Penalty for using a space that many recent items would fit. It fades as tightness rises.
        useful_space: 1.0,
        /// Penalty for leaving a sliver that no recent item fits. It grows with tightness, and
        /// applies to the sliver's volume and to its thickness.
        sliver: 4.0,
        /// The number of items after which `sliver` applies at half strength. It applies more fully
        /// as the stream grows.
        long_stream: 500.0,
    }
}

impl TightFitWeights {
    /// The weights for when only a few bins may be open. Room that is saved for later items is then
    /// soon closed, so contact and a full bin matter most.
    pub const FOR_FEW_OPEN_BINS: Self = Self {
        full_bin: 1.2,
        large_space: 0.05,
        fills_space: 0.05,
        slack: 0.28,
        useful_space: 0.15,
        sliver: 0.0,
        long_stream: 500.0,
    };
}

#[derive(Clone)]
pub struct TightFitChooser(pub TightFitWeights);

impl<const D: usize> Chooser<D> for TightFitChooser {
    fn choose(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
        effort: SearchEffort,
    ) -> Option<Choice<D>> {
        let mut best = None;
        for size in item.orientations().iter().map(|&size| first_axes(size)) {
            let mut shortlist = [Space::NONE; SHORTLIST];
            let mut count = 0;
            let query = Query::new(context.layout.scale(), size, item);
            context.layout.search(&query, effort.limits(SearchLimits::SHORT), |space| {
                shortlist[count] = *space;
                count += 1;
                stop_if(count == effort.result_limit(SHORTLIST))
            });
            work::add(30 * count);
            if count > 0 {
                Scorer::new(context, &self.0, size).try_spaces(
                    item,
                    &shortlist[..count],
                    &mut best,
                );
            }
        }
        best
    }
}

/// Scores places for one orientation of an item, and holds what all those scores have in common.
struct Scorer<'a, const D: usize> {
    context: Context<'a, D>,
    weights: &'a TightFitWeights,
    size: [u64; D],
    shares: [f32; D],
    /// For each axis, the volume of a bar with the item's cross-section that runs through the whole
    /// bin, as a multiple of the mean volume of the recent items.
    bar_volumes: [f32; D],
    /// The two weights that depend on how tightly the bins fill.
    useful_space: f32,
    sliver: f32,
}

impl<'a, const D: usize> Scorer<'a, D> {
    fn new(context: Context<'a, D>, weights: &'a TightFitWeights, size: [u64; D]) -> Self {
        let Context { layout, recent } = context;
        let (shares, seen) = (layout.scale().shares(size), recent.seen() as f32);
        let volume: f32 = shares.iter().product();
        let in_typical_items = volume / recent.mean_volume().max(volume / MAX_TYPICAL_ITEMS);
        let tightness = squared::<TIGHTNESS_SQUARINGS>(layout.settled_fill());
        Self {
            context,
            weights,
            size,
            shares,
            bar_volumes: shares.map(|share| in_typical_items / share),
            useful_space: weights.useful_space * (1.0 - tightness),
            sliver: weights.sliver * tightness * seen / (seen + weights.long_stream),
        }
    }

    fn try_spaces(&self, item: &AdmittedItem, spaces: &[Space<D>], best: &mut Option<Choice<D>>) {
        let mut scores = [f32::MIN; SHORTLIST];
        scores.iter_mut().zip(spaces).for_each(|(score, space)| *score = self.space_score(space));
        let face_areas = self.shares.map(f32::recip);
        let per_surface = 0.5 / face_areas.iter().sum::<f32>();
        let face_shares = face_areas.map(|face| face * per_surface);
        // The best space is tried first. Most other spaces then cannot win, and their corners are
        // skipped.
        let best_index =
            (1..SHORTLIST).fold(0, |top, i| if scores[i] > scores[top] { i } else { top });
        for index in (best_index..spaces.len()).chain(0..best_index) {
            self.context.try_corners(
                item,
                &spaces[index],
                self.size,
                (scores[index], face_shares),
                best,
            );
        }
    }

    /// Returns the part of the score that is the same in every corner of `space`.
    fn space_score(&self, space: &Space<D>) -> f32 {
        let (Context { layout, recent }, room) = (self.context, space.cuboid.size());
        let shares = layout.scale().shares(room);
        let classes = shares.map(class);
        let mut score = self.weights.full_bin * layout.bin(space.bin).fill()
            - self.weights.large_space * shares.iter().product::<f32>()
            - self.useful_space * recent.share_fitting(classes);
        let mut share_filled = 1.0;
        for axis in 0..D {
            let spare = layout.scale().share(axis, room[axis] - self.size[axis]);
            let slack = spare / shares[axis];
            let mut leftover = classes;
            leftover[axis] = class(spare);
            let chance_unused =
                squared::<LOOKAHEAD_SQUARINGS>(1.0 - recent.share_fitting(leftover));
            let sliver = (spare * self.bar_volumes[axis]).sqrt() + slack;
            score -= self.weights.slack * slack.sqrt() + self.sliver * chance_unused * sliver;
            share_filled *= 1.0 - slack;
        }
        score + self.weights.fills_space * share_filled
    }
}

/// Squares `value` this many times. Unlike `powi`, it gives the same bits on every platform.
fn squared<const TIMES: usize>(value: f32) -> f32 {
    (0..TIMES).fold(value, |power, _| power * power)
}
