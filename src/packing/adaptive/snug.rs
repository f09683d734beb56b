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
/// Against using up a large space.
const LARGE_SPACE: f32 = 0.7;
/// For filling much of the space.
const FILLS_SPACE: f32 = 0.3;
/// Against room to spare along an axis. By its square root, so one close fit beats two fair ones.
const SLACK: f32 = 0.25;
/// Against leaving a sliver that no recent item fits: for its volume, and for its thickness.
const SLIVER_VOLUME: f32 = 2.5;
const SLIVER_THICKNESS: f32 = 2.0;
/// After this many items slivers count half. In a short stream most room stays empty anyway, and
/// keeping large spaces matters more.
const LONG_STREAM: f32 = 1350.0;

pub struct Snug;

impl<const D: usize> Chooser<D> for Snug {
    fn choose(&self, view: View<'_, D>, piece: &Piece, effort: Effort) -> Option<Choice<D>> {
        let mut best = None;
        for size in piece.turns().iter().map(|&turn| sides(turn)) {
            let mut shortlist = [(0.0, Space::NONE); SHORTLIST];
            let mut count = 0;
            view.layout.search((size, piece.weight), effort.patience(Patience::SHORT), |space| {
                shortlist[count].1 = *space;
                count += 1;
                stop_if(count == SHORTLIST)
            });
            let shortlist = &mut shortlist[..count];
            shortlist.iter_mut().for_each(|(worth, space)| *worth = merit(view, size, space));
            // With the likeliest first, most of the others need no look at their corners.
            let likeliest = (0..count).min_by(|&a, &b| shortlist[b].0.total_cmp(&shortlist[a].0));
            let Some(likeliest) = likeliest else { continue };
            shortlist.swap(0, likeliest);
            let faces = faces(view.layout.scale().shares(size));
            for (merit, space) in &*shortlist {
                view.try_places(space, space.cuboid.corners(size), (*merit, faces), &mut best);
            }
        }
        best
    }
}

/// The share of an item's surface that one face across each axis has.
fn faces<const D: usize>(shares: [f32; D]) -> [f32; D] {
    let faces = shares.map(f32::recip);
    let per_surface = 0.5 / faces.iter().sum::<f32>();
    faces.map(|face| face * per_surface)
}

/// The part of the score that is the same in every corner of `space`.
fn merit<const D: usize>(view: View<'_, D>, size: [u64; D], space: &Space<D>) -> f32 {
    let (scale, room) = (view.layout.scale(), space.cuboid.size());
    let (item, classes) = (scale.shares(size), scale.classes(room));
    let (item_volume, room_volume) = (scale.volume(size), scale.volume(room));
    let in_typical_items = item_volume / view.recent.mean_volume().max(item_volume / 64.0);
    let seen = view.recent.seen() as f32;
    let maturity = seen / (seen + LONG_STREAM);

    let mut merit = FULL_BIN * view.layout.fill(space.bin) - LARGE_SPACE * room_volume
        + FILLS_SPACE * item_volume / room_volume;
    for axis in 0..D {
        let spare = scale.share(axis, room[axis] - size[axis]);
        let slack = spare / (spare + item[axis]);
        let mut leftover = classes;
        leftover[axis] = class(spare);
        // The chance that none of the next eight items fits.
        let useless = (0..3).fold(1.0 - view.recent.share_fitting(leftover), |x, _| x * x);
        let sliver = SLIVER_VOLUME * (spare / item[axis] * in_typical_items).sqrt()
            + SLIVER_THICKNESS * slack;
        merit -= SLACK * slack.sqrt() + maturity * useless * sliver;
    }
    merit
}
