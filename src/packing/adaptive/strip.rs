//! The choice for a strip: a hole under the skyline if one holds the item, else a low place on it.

use super::boxes::{Choice, Chooser, View};
use super::space::{CLASSES, Effort, Patience, Space, float, stop_if};
use crate::packing::admission::Piece;
use crate::packing::geometry::{STRIP_LID, Triple, X, Y, Z};

/// How many holes, and how many places on the skyline, are scored for each turn of an item.
const SHORTLIST: usize = 6;
/// The skyline is sampled in every size, since its lowest spaces may be of any.
const SKYLINE: Patience = Patience { per_cell: 4, misses: 512 };

/// What contact counts on a face across each axis. Room left under an item is the hardest to use.
const CONTACT: [f32; 3] = [0.25, 0.25, 0.9];
/// For filling a space along each axis.
const FILLS_SPACE: [f32; 3] = [0.2, 0.2, 0.6];
/// Against using up a space that many recent items would fit.
const USEFUL_SPACE: f32 = 1.5;
/// Against a large hole, by the square root of its volume in typical items.
const LARGE_HOLE: f32 = 0.4;
/// Against height on the skyline, in the height that a typical item adds to a full strip.
const HIGH: f32 = 0.3;

pub struct Lowest;

impl Chooser<3> for Lowest {
    fn choose(&self, view: View<'_, 3>, piece: &Piece, _: Effort) -> Option<Choice<3>> {
        in_a_hole(view, piece).or_else(|| on_the_skyline(view, piece))
    }
}

fn is_open_above(space: &Space<3>) -> bool {
    space.cuboid.high[Z] == STRIP_LID
}

fn in_a_hole(view: View<'_, 3>, piece: &Piece) -> Option<Choice<3>> {
    let mut best = None;
    for &size in piece.turns() {
        let mut seen = 0;
        view.layout.search((size, 0), Patience::SHORT, |space| {
            if !is_open_above(space) {
                let volume = view.layout.scale().volume(space.cuboid.size());
                let merit = merit(view, size, space) - LARGE_HOLE * (volume / typical(view)).sqrt();
                view.try_corners(space, size, (merit, CONTACT), &mut best);
            }
            seen += 1;
            stop_if(seen == SHORTLIST)
        });
    }
    best
}

fn on_the_skyline(view: View<'_, 3>, piece: &Piece) -> Option<Choice<3>> {
    let scale = view.layout.scale();
    let mut places = Vec::new();
    for &size in piece.turns() {
        let mut least = scale.classes(size);
        least[Z] = CLASSES - 1;
        view.layout.search_from(least, (size, 0), SKYLINE, |space| {
            places.push((space.cuboid.low[Z] + size[Z], size, *space));
            stop_if(false)
        });
    }
    let shortlist = SHORTLIST * piece.turns().len();
    if places.len() > shortlist {
        places.select_nth_unstable_by_key(shortlist, |&(top, ..)| top);
        places.truncate(shortlist);
    }
    places.sort_by_key(|&(top, ..)| top);
    let (lowest_top, ..) = *places.first()?;
    let mut best = None;
    for (top, size, space) in &places {
        let height = scale.share(Z, top - lowest_top) / typical(view);
        let merit = merit(view, *size, space) - HIGH * height;
        view.try_corners(space, *size, (merit, CONTACT), &mut best);
    }
    best
}

fn typical(view: View<'_, 3>) -> f32 {
    view.recent.mean_volume().max(f32::MIN_POSITIVE)
}

fn merit(view: View<'_, 3>, size: Triple, space: &Space<3>) -> f32 {
    let room = space.cuboid.size();
    let fills = [X, Y, Z].map(|axis| FILLS_SPACE[axis] * float(size[axis]) / float(room[axis]));
    let useful = view.recent.share_fitting(view.layout.scale().classes(room));
    fills.iter().sum::<f32>() - USEFUL_SPACE * useful
}
