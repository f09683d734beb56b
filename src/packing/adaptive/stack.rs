//! The choice under the rule `support`: boxes come down from above, and rest on what is there.
//!
//! Every item blocks the room beneath it, so every space reaches the lid, and a box lowered into
//! one comes to rest on its floor or lower.

use super::boxes::{Choice, Chooser, View};
use super::footing::Footing;
use super::space::{Classes, Cuboid, Effort, Patience, Scale, Space, stop_if};
use crate::packing::admission::Piece;
use crate::packing::geometry::{Triple, X, Y, Z, with};

/// How many spaces are tried for support in each turn, and how many of the lowest with it are scored.
const MOST_TRIED: usize = 96;
const MOST_SCORED: usize = 24;

/// For each side that touches walls or boxes.
const CONTACT: f32 = 0.25;
/// For each edge of the top that is level with a neighbour's, and against each that is below one.
const LEVEL_EDGE: f32 = 0.33;
const SUNKEN_EDGE: f32 = 0.15;
/// For each side that is at the end of the space.
const FLUSH_SIDE: f32 = 0.35;
/// Against covering only a part of the tops beneath, which leaves ledges too small to use.
const LEDGE: f32 = 4.0;
/// Against using up a space that many recent items would fit, and for one with a wide floor.
const USEFUL_SPACE: f32 = 0.9;
const WIDE_SPACE: f32 = 0.8;
/// Against distance from the origin along each axis. Height counts more than the best fill
/// asks for, so that a stack rises evenly and not tower by tower.
const FAR: [f32; 3] = [0.3, 0.3, 2.0];

pub struct Stack(pub Footing);

impl Chooser<3> for Stack {
    fn choose(&self, view: View<'_, 3>, piece: &Piece, effort: Effort) -> Option<Choice<3>> {
        let scale = view.layout.scale();
        // Spaces that only just hold a box often fail to bear it, and may be all that a bounded
        // search sees. It then turns to wider ones, and last to those that begin at the floor.
        let stages: [&dyn Fn(Triple) -> Classes<3>; 3] = [
            &|size| scale.classes(size),
            &|[x, y, z]| scale.classes([x + x / 2, y + y / 2, z]),
            &|size| scale.classes(with(size, Z, i64::MAX as u64)),
        ];
        stages.into_iter().find_map(|least| {
            let (mut older, mut newest) = (Vec::new(), Vec::new());
            for &size in piece.turns() {
                let (patience, mut found) = (effort.patience(Patience::SHORT), 0);
                view.layout.search_from(least(size), (size, piece.weight), patience, |space| {
                    let is_newest = space.bin + 1 == view.layout.bins();
                    if is_newest { &mut newest } else { &mut older }.push((size, *space));
                    found += 1;
                    stop_if(found == effort.limit(MOST_TRIED))
                });
            }
            self.best_of(view, older, effort).or_else(|| self.best_of(view, newest, effort))
        })
    }
}

impl Stack {
    fn best_of(
        &self,
        view: View<'_, 3>,
        mut spaces: Vec<(Triple, Space<3>)>,
        effort: Effort,
    ) -> Option<Choice<3>> {
        spaces.sort_by_key(|(_, space)| space.cuboid.low[Z]);
        let supported = spaces
            .iter()
            .map(|(size, space)| (space, self.0.places(view, *size, space, effort)))
            .filter(|(_, places)| !places.is_empty());
        let mut best = None;
        for (space, places) in supported.take(MOST_SCORED) {
            for item in places {
                let score = score(view, space, &item);
                Choice { score, bin: space.bin, item }.challenge(&mut best);
            }
        }
        best
    }
}

/// Later boxes need wide level platforms, so the score is mostly about making and keeping those.
fn score(view: View<'_, 3>, space: &Space<3>, item: &Cuboid<3>) -> f32 {
    let (scale, own) = (view.layout.scale(), Scale::new(item.size()));
    let base = |[x, y]: [u64; 2]| scale.share(X, x) * scale.share(Y, y);
    let (mut level_edges, mut sunken_edges, mut ledges) = (0.0, 0.0, 0.0);
    view.layout.neighbours(space.bin, item, Effort::Bounded, |other| {
        let shared = [X, Y].map(|axis| item.shared(other, axis));
        let edge = own.share(X, shared[X]) + own.share(Y, shared[Y]);
        if other.high[Z] == item.high[Z] {
            level_edges += edge;
        } else if other.high[Z] > item.high[Z] {
            sunken_edges += edge;
        } else if other.high[Z] == item.low[Z] && !shared.contains(&0) {
            ledges += base([X, Y].map(|axis| other.size()[axis])) - base(shared);
        }
    });
    let (room, contact) = (&space.cuboid, view.layout.contact(space.bin, item));
    let flush =
        |a: usize| u8::from(item.low[a] == room.low[a]) + u8::from(item.high[a] == room.high[a]);
    let from_origin = scale.shares(item.low);
    CONTACT * (contact[X] + contact[Y]) + LEVEL_EDGE * level_edges - SUNKEN_EDGE * sunken_edges
        + FLUSH_SIDE * f32::from(flush(X) + flush(Y))
        - LEDGE * ledges
        - USEFUL_SPACE * view.recent.share_fitting(scale.classes(room.size()))
        + WIDE_SPACE * base([X, Y].map(|axis| room.size()[axis]))
        - [X, Y, Z].map(|axis| FAR[axis] * from_origin[axis]).iter().sum::<f32>()
}
