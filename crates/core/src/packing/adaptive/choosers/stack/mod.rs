//! The chooser under the rule `support`, where boxes come down from above and rest on earlier
//! boxes.
//!
//! Every item blocks the room beneath it, so every space reaches the top of the bin. A box that is
//! lowered into a space comes to rest on the space's floor or lower.
//!
//! The constants in this file are not tuned.

mod score;
mod supported;

use std::ops::ControlFlow;

pub use score::StackWeights;

use super::{Choice, Chooser, Context};
use crate::packing::geometry::{Triple, Z, with_axis};
use crate::packing::item::AdmittedItem;
use crate::packing::rules::Support;
use crate::packing::space::{Cuboid, Query, SearchEffort, SearchLimits, Space, stop_if};
use crate::packing::work;
use supported::SupportedPlaces;

/// How many spaces are tested for support, for each orientation.
const MAX_SPACES_TESTED: usize = 96;
/// How many of the lowest spaces with enough support are scored.
const MAX_SPACES_SCORED: usize = 24;
/// Once boxes have a `max_load`, the index fills with spaces that can bear little. This many of the
/// newest bins are then also searched directly, without the index.
const NEWEST_BINS: usize = 3;

#[derive(Clone)]
pub struct StackChooser {
    places: SupportedPlaces,
    weights: StackWeights,
}

impl Chooser<3> for StackChooser {
    fn choose(
        &self,
        context: Context<'_, 3>,
        item: &AdmittedItem,
        effort: SearchEffort,
    ) -> Option<Choice<3>> {
        let layout = context.layout;
        // A space that only just holds a box often cannot support it, and a bounded search may see
        // only such spaces. The second round therefore starts at spaces 1.5 times as long and wide
        // as the box, and the third takes only spaces that begin at the bin's floor.
        let rounds: [fn(Triple) -> Triple; 3] = [
            |size| size,
            |[x, y, z]| [x + x / 2, y + y / 2, z],
            |size| with_axis(size, Z, i64::MAX as u64),
        ];
        // An exhaustive search sees every space in its first round.
        let is_exhaustive = effort == SearchEffort::Exhaustive;
        let rounds = rounds.into_iter().take(if is_exhaustive { 1 } else { usize::MAX });
        let searches_newest_bins = layout.has_load_limits() && !is_exhaustive;
        let searched_directly =
            layout.newest_bins(if searches_newest_bins { NEWEST_BINS } else { 0 });
        rounds.enumerate().find_map(|(round, least_size)| {
            let (mut in_older_bins, mut in_newest_bin) = (Vec::new(), Vec::new());
            for &size in item.orientations() {
                let mut add_candidate = |space: &Space<3>| {
                    let is_newest = space.bin == layout.newest_bin();
                    if is_newest { &mut in_newest_bin } else { &mut in_older_bins }
                        .push((size, *space));
                };
                let least = layout.scale().classes(least_size(size));
                let (query, mut found_count) = (Query { size, item, least }, 0);
                layout.search(&query, effort.limits(SearchLimits::SHORT), |space| {
                    add_candidate(space);
                    found_count += 1;
                    stop_if(found_count == effort.limit(MAX_SPACES_TESTED))
                });
                if round == 0 {
                    layout.search_bins(searched_directly.clone(), size, item, effort, |space| {
                        add_candidate(space);
                        ControlFlow::Continue(())
                    });
                }
            }
            let best_of = |spaces| self.best_of(context, item, spaces, effort);
            best_of(in_older_bins).or_else(|| best_of(in_newest_bin))
        })
    }

    fn places(&self, context: Context<'_, 3>, size: Triple, space: &Space<3>) -> Vec<Cuboid<3>> {
        self.places.find(context, size, 0, space, SearchEffort::Bounded)
    }
}

impl StackChooser {
    pub fn new(support: Support, gap: u64, weights: StackWeights) -> Self {
        Self { places: SupportedPlaces { support, gap }, weights }
    }

    fn best_of(
        &self,
        context: Context<'_, 3>,
        item: &AdmittedItem,
        mut spaces: Vec<(Triple, Space<3>)>,
        effort: SearchEffort,
    ) -> Option<Choice<3>> {
        work::add(20 * spaces.len());
        spaces.sort_by_cached_key(|(_, space)| space.cuboid.low[Z]);
        if item.max_load == Some(0) {
            spaces.reverse();
        }
        let (mut best, mut scored_count) = (None, 0);
        for (size, space) in &spaces {
            let mut is_usable = false;
            for cuboid in self.places.find(context, *size, item.weight, space, effort) {
                let is_allowed = || context.layout.allows_place(space.bin, &cuboid, item);
                if best.is_none() && !is_allowed() {
                    continue;
                }
                let score = self.weights.score(context, space, &cuboid, item.max_load);
                // Checking the load limits costs more than scoring. So once there is a place to
                // beat, only a place with a higher score is checked.
                if !Choice::is_beaten(&best, score) {
                    is_usable = true;
                } else if best.is_none() || is_allowed() {
                    (best, is_usable) = (Some(Choice { score, bin: space.bin, cuboid }), true);
                }
            }
            scored_count += usize::from(is_usable);
            if scored_count == effort.result_limit(MAX_SPACES_SCORED) {
                break;
            }
        }
        best
    }
}
