//! The chooser for a dynamic packer in one dimension: the shortest space that holds the item.
//!
//! With two or three bins open, no rule that was tried by simulation did better.

use super::{Choice, Chooser, Context};
use crate::packing::geometry::X;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, Query, SearchEffort, SearchLimits, Space, stop_if};

/// The index sorts spaces only roughly, so this many are compared. The number is not tuned.
const SHORTLIST: usize = 32;

#[derive(Clone)]
pub struct BestFitChooser;

impl Chooser<1> for BestFitChooser {
    fn choose(
        &self,
        Context { layout, .. }: Context<'_, 1>,
        item: &AdmittedItem,
        effort: SearchEffort,
    ) -> Option<Choice<1>> {
        let (size, mut shortest, mut seen) = ([item.size()[X]], None::<Space<1>>, 0);
        let query = Query::new(layout.scale(), size, item);
        layout.search(&query, effort.limits(SearchLimits::SHORT), |space| {
            if shortest.is_none_or(|shortest| space.cuboid.size() < shortest.cuboid.size()) {
                shortest = Some(*space);
            }
            seen += 1;
            stop_if(space.cuboid.size() == size || seen == effort.result_limit(SHORTLIST))
        });
        let Space { cuboid, bin } = shortest?;
        Some(Choice { score: 0.0, bin, cuboid: Cuboid::at(cuboid.low, size) })
    }
}
