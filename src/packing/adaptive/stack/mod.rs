//! The choice under the rule `support`: boxes come down from above, and rest on what is there.
//!
//! Every item blocks the room beneath it, so every space reaches the top of the bin, and a box that
//! is lowered into one comes to rest on its floor or lower.

mod score;

pub use score::StackWeights;

use super::chooser::{Choice, Chooser, Context};
use super::space::{Cuboid, Effort, Query, SearchLimits, Space, stop_if};
use super::supported::SupportedPlaces;
use crate::packing::admission::AdmittedItem;
use crate::packing::geometry::{Triple, Z, with};

/// How many spaces are tested for support, for each orientation. Chosen.
const MAX_TESTED: usize = 96;
/// How many of the lowest spaces with enough support are scored. Chosen.
const MAX_SCORED: usize = 24;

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
                let score = self.weights.score(context, space, &cuboid);
                Choice { score, bin: space.bin, cuboid }.keep_if_better(&mut best);
            }
        }
        best
    }
}
