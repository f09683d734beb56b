//! The choice under the rule `support`: boxes come down from above, and rest on what is there.
//!
//! Every item blocks the room beneath it, so every space reaches the top of the bin, and a box that
//! is lowered into one comes to rest on its floor or lower. See [`tuning`](super::tuning) for where
//! the numbers came from.

use super::chooser::{Choice, Chooser, Context};
use super::space::{Cuboid, Effort, Query, Scale, SearchLimits, Space, stop_if};
use super::supported::SupportedPlaces;
use super::weights::weights;
use crate::packing::admission::AdmittedItem;
use crate::packing::geometry::{Triple, X, Y, Z, with};

/// How many spaces are tested for support, for each orientation. Chosen.
const MAX_TESTED: usize = 96;
/// How many of the lowest spaces with enough support are scored. Chosen.
const MAX_SCORED: usize = 24;

weights! {
    StackWeights {
        /// Reward for each side that touches walls or boxes.
        contact: 0.25,
        /// Reward for each edge of the top that is level with a neighbour's top.
        level_edge: 0.33,
        /// Penalty for each edge of the top that is below a neighbour's top.
        sunken_edge: 0.15,
        /// Reward for each side that is at the end of the space.
        flush_side: 0.35,
        /// Penalty for covering only part of the tops beneath, which leaves ledges too small to use.
        ledge: 4.0,
        /// Penalty for using a space that many recent items would fit.
        useful_space: 0.9,
        /// Reward for a space with a wide floor.
        wide_space: 0.8,
        /// Penalty for distance from the origin along x and y.
        far: 0.3,
        /// Penalty for height. It is deliberately above the value that fills best, which costs about
        /// 0.01 of fill, so that a stack rises evenly and not tower by tower.
        high: 2.0,
    }
}

#[derive(Clone)]
pub struct Stack {
    pub places: SupportedPlaces,
    pub weights: StackWeights,
}

impl Chooser<3> for Stack {
    fn choose(
        &self,
        context: Context<'_, 3>,
        item: &AdmittedItem,
        effort: Effort,
    ) -> Option<Choice<3>> {
        let layout = context.layout;
        // A space that only just holds a box often cannot support it, and a bounded search may see
        // only such spaces. The second round therefore starts at spaces half as wide again, and the
        // third takes only those that begin at the floor.
        let rounds: [fn(Triple) -> Triple; 3] = [
            |size| size,
            |[x, y, z]| [x + x / 2, y + y / 2, z],
            |size| with(size, Z, i64::MAX as u64),
        ];
        rounds.into_iter().find_map(|least| {
            let (mut older, mut newest) = (Vec::new(), Vec::new());
            for &size in item.orientations() {
                let least = layout.scale().classes(least(size));
                let (query, mut found) = (Query { size, weight: item.weight, least }, 0);
                layout.search(&query, effort.limits(SearchLimits::SHORT), |space| {
                    let is_newest = space.bin + 1 == layout.bin_count();
                    if is_newest { &mut newest } else { &mut older }.push((size, *space));
                    found += 1;
                    stop_if(found == effort.limit(MAX_TESTED))
                });
            }
            self.best_of(context, older, effort).or_else(|| self.best_of(context, newest, effort))
        })
    }

    fn places(&self, context: Context<'_, 3>, size: Triple, space: &Space<3>) -> Vec<Cuboid<3>> {
        self.places.find(context, size, space, Effort::Bounded)
    }
}

impl Stack {
    fn best_of(
        &self,
        context: Context<'_, 3>,
        mut spaces: Vec<(Triple, Space<3>)>,
        effort: Effort,
    ) -> Option<Choice<3>> {
        spaces.sort_by_key(|(_, space)| space.cuboid.low[Z]);
        let supported = spaces
            .iter()
            .map(|(size, space)| (space, self.places.find(context, *size, space, effort)))
            .filter(|(_, places)| !places.is_empty());
        let mut best = None;
        for (space, places) in supported.take(MAX_SCORED) {
            for cuboid in places {
                let score = self.score(context, space, &cuboid);
                Choice { score, bin: space.bin, cuboid }.keep_if_better(&mut best);
            }
        }
        best
    }

    /// Later boxes need wide level platforms, so the score is mostly about making and keeping those.
    fn score(&self, context: Context<'_, 3>, space: &Space<3>, item: &Cuboid<3>) -> f32 {
        let (Context { layout, recent }, weights) = (context, &self.weights);
        let (scale, own) = (layout.scale(), Scale::new(item.size()));
        let base = |[x, y]: [u64; 2]| scale.share(X, x) * scale.share(Y, y);
        let (mut level_edges, mut sunken_edges, mut ledges) = (0.0, 0.0, 0.0);
        layout.bin(space.bin).neighbours(item, Effort::Bounded, |other| {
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
        let (room, contact) = (&space.cuboid, layout.contact(space.bin, item));
        let flush = |a: usize| {
            u8::from(item.low[a] == room.low[a]) + u8::from(item.high[a] == room.high[a])
        };
        let [x, y, z] = scale.shares(item.low);
        weights.contact * (contact[X] + contact[Y]) + weights.level_edge * level_edges
            - weights.sunken_edge * sunken_edges
            + weights.flush_side * f32::from(flush(X) + flush(Y))
            - weights.ledge * ledges
            - weights.useful_space * recent.share_fitting(scale.classes(room.size()))
            + weights.wide_space * base([X, Y].map(|axis| room.size()[axis]))
            - (weights.far * x + weights.far * y + weights.high * z)
    }
}
