//! The choice for bins: the snuggest corner of the smallest spaces that hold the item.
//!
//! A place scores the share of the item's surface that touches walls or items, plus the merit of
//! its space. The weights of the terms were found by search; the results change little near them.

use super::boxes::{Choice, Chooser, View};
use super::space::{Effort, Patience, Space, class, sides, stop_if};
use crate::packing::admission::Piece;

/// How many spaces are scored for each turn of an item.
const SHORTLIST: usize = 6;

/// Fuller bins first, so that emptier ones keep room for large items.
const FULL_BIN: f32 = 0.8;
/// Against using up a large space, and for filling much of one.
const LARGE_SPACE: f32 = 0.7;
const FILLS_SPACE: f32 = 0.3;
/// Against room to spare along an axis. By its square root, so one close fit beats two fair ones.
const SLACK: f32 = 0.25;
/// While bins stay loose: against using up a space that many recent items would fit.
const USEFUL_SPACE: f32 = 1.0;
/// Once bins fill tightly: against leaving a sliver that no recent item fits, for its volume and
/// for its thickness.
const SLIVER: f32 = 4.0;
/// After this many items slivers count half.
const LONG_STREAM: f32 = 500.0;

pub struct Snug;

impl<const D: usize> Chooser<D> for Snug {
    fn choose(&self, view: View<'_, D>, piece: &Piece, effort: Effort) -> Option<Choice<D>> {
        let mut best = None;
        for size in piece.turns().iter().map(|&turn| sides(turn)) {
            let mut shortlist = [Space::NONE; SHORTLIST];
            let mut count = 0;
            view.layout.search((size, piece.weight), effort.patience(Patience::SHORT), |space| {
                shortlist[count] = *space;
                count += 1;
                stop_if(count == SHORTLIST)
            });
            if count > 0 {
                Turn::new(view, size).try_spaces(&shortlist[..count], &mut best);
            }
        }
        best
    }
}

/// One turn of an item, with what its scores in all spaces have in common.
struct Turn<'a, const D: usize> {
    view: View<'a, D>,
    size: [u64; D],
    shares: [f32; D],
    /// For each axis, the volume in typical items of a slab with the item's cross-section.
    slabs: [f32; D],
    useful_space: f32,
    sliver: f32,
}

impl<'a, const D: usize> Turn<'a, D> {
    fn new(view: View<'a, D>, size: [u64; D]) -> Self {
        let (shares, seen) = (view.layout.scale().shares(size), view.recent.seen() as f32);
        let volume: f32 = shares.iter().product();
        let in_typical_items = volume / view.recent.mean_volume().max(volume / 64.0);
        // Near 0 at a fill of 0.8, and a half at 0.96.
        let tightness = squared::<4>(view.layout.settled_fill());
        Self {
            view,
            size,
            shares,
            slabs: shares.map(|share| in_typical_items / share),
            useful_space: USEFUL_SPACE * (1.0 - tightness),
            sliver: SLIVER * tightness * seen / (seen + LONG_STREAM),
        }
    }

    fn try_spaces(&self, spaces: &[Space<D>], best: &mut Option<Choice<D>>) {
        let mut merits = [f32::MIN; SHORTLIST];
        merits.iter_mut().zip(spaces).for_each(|(merit, space)| *merit = self.merit(space));
        let faces = self.shares.map(f32::recip);
        let per_surface = 0.5 / faces.iter().sum::<f32>();
        let faces = faces.map(|face| face * per_surface);
        // With the likeliest first, most of the others need no look at their corners.
        let likeliest =
            (1..SHORTLIST).fold(0, |top, i| if merits[i] > merits[top] { i } else { top });
        for index in (likeliest..spaces.len()).chain(0..likeliest) {
            let space = &spaces[index];
            self.view.try_corners(space, self.size, (merits[index], faces), best);
        }
    }

    /// The part of the score that is the same in every corner of `space`.
    fn merit(&self, space: &Space<D>) -> f32 {
        let (layout, recent, room) = (self.view.layout, self.view.recent, space.cuboid.size());
        let shares = layout.scale().shares(room);
        let classes = shares.map(class);
        let mut merit = FULL_BIN * layout.fill(space.bin)
            - LARGE_SPACE * shares.iter().product::<f32>()
            - self.useful_space * recent.share_fitting(classes);
        let mut fills = 1.0;
        for axis in 0..D {
            let spare = layout.scale().share(axis, room[axis] - self.size[axis]);
            let slack = spare / shares[axis];
            let mut leftover = classes;
            leftover[axis] = class(spare);
            // The chance that none of the next eight items fits.
            let useless = squared::<3>(1.0 - recent.share_fitting(leftover));
            let sliver = (spare * self.slabs[axis]).sqrt() + slack;
            merit -= SLACK * slack.sqrt() + self.sliver * useless * sliver;
            fills *= 1.0 - slack;
        }
        merit + FILLS_SPACE * fills
    }
}

/// Squared `TIMES` times. Unlike `powi`, it gives the same bits on every platform.
fn squared<const TIMES: usize>(value: f32) -> f32 {
    (0..TIMES).fold(value, |power, _| power * power)
}
