//! Planners, which place the items of a regular stream.
//!
//! A [chooser](super::choosers) scores one place at a time, and so misses layouts that only pay off
//! over many items. A *planner* watches the placements to recognise one kind of regular stream, and
//! proposes places while the stream stays regular. It only proposes: the caller still checks the
//! rules.
//!
//! | stream | plan |
//! |---|---|
//! | equal items that open a bin | A *pattern*: layers of one thickness along some axis, then layers of another. Each layer is solved as a pallet loading problem by the recursive five-block method of Morabito and Morales, which finds pinwheels. No layout of two *blocks*, or grids of one orientation, holds more. Under `support` and in a strip, every box stands squarely on the one below. Under `guillotine` there are only two blocks |
//! | only squares, or only cubes, whose sides differ by powers of two | A buddy allocator: an item takes the smallest free block, halved down to its size. The first side must be a power of two, or a side of the bin halved some times. Sides include the `gap`. The first item of another size ends it. Not under `support` |
//! | runs in a *long* bin, whose x or y is over 1.5 times its other sides | Walls of full height, from one end. A run first takes the room that is left behind the front of the load, and then begins a pattern in all that lies beyond |
//!
//! A pattern fills a long bin wall by wall, and any other bin layer by layer.

mod buddy;
mod style;
mod tiling;
mod walls;

pub use style::LoadingStyle;

use super::choosers::{Chooser, Context};
use crate::packing::geometry::{MAX_STRIP_HEIGHT, Proposal, Spot, Y};
use crate::packing::item::AdmittedItem;
use buddy::Buddy;
use tiling::Tiler;
use walls::Walls;

/// A plan for one kind of regular stream.
trait Planner<const D: usize> {
    /// Returns the free place that the plan has ready for `item`, so that no search is needed.
    fn planned_place(&self, _item: &AdmittedItem) -> Option<Proposal> {
        None
    }

    /// Returns a place that the rules allow and that suits the plan better, after the chooser has
    /// found room for `item` in the newest bin.
    fn better_place(
        &self,
        _context: Context<'_, D>,
        _chooser: &dyn Chooser<D>,
        _item: &AdmittedItem,
    ) -> Option<Proposal> {
        None
    }

    /// Whether the plan regards all of the bin beyond `spot` as a new, empty section.
    fn begins_section(&self, _spot: Spot) -> bool {
        false
    }

    /// Updates the plan after a placement, whether or not this planner proposed it.
    fn record(&mut self, placed: &Placed);

    /// Prepares for new bins of another size.
    fn resize(&mut self, style: LoadingStyle);

    /// Drops the places that the plan has ready, because the bins have changed in a way that
    /// [`record`](Self::record) does not report.
    fn drop_planned_places(&mut self);

    /// Stops planning in a bin, because it has lost an item or is gone.
    fn forget_bin(&mut self, bin: usize);
}

/// A placement that is being recorded.
struct Placed<'a> {
    item: &'a AdmittedItem,
    place: Proposal,
    opens_bin: bool,
    /// Whether any planner says that the item [begins a section](Planner::begins_section).
    begins_section: bool,
}

/// Every planner, behind the same methods as one planner.
#[derive(Clone)]
pub struct Planners<const D: usize> {
    buddy: Buddy<D>,
    tiler: Tiler,
    walls: Walls,
    /// A roll has no far end from which to plan, so its planners see no item and propose no place.
    is_roll: bool,
}

impl<const D: usize> Planners<D> {
    pub fn new(style: LoadingStyle) -> Self {
        let is_roll = style.interior[Y] == MAX_STRIP_HEIGHT;
        Self {
            buddy: Buddy::new(style),
            tiler: Tiler::new(style),
            walls: Walls::new(style),
            is_roll,
        }
    }

    /// The planners in the order in which they are asked. The first that proposes a place decides.
    fn all(&self) -> [&dyn Planner<D>; 3] {
        let Self { buddy, tiler, walls, is_roll: _ } = self;
        [buddy, tiler, walls]
    }

    fn all_mut(&mut self) -> [&mut dyn Planner<D>; 3] {
        let Self { buddy, tiler, walls, is_roll: _ } = self;
        [buddy, tiler, walls]
    }

    /// See [`Planner::planned_place`].
    pub fn planned_place(&self, item: &AdmittedItem) -> Option<Proposal> {
        self.all().iter().find_map(|planner| planner.planned_place(item))
    }

    /// See [`Planner::better_place`].
    pub fn better_place(
        &self,
        context: Context<'_, D>,
        chooser: &dyn Chooser<D>,
        item: &AdmittedItem,
    ) -> Option<Proposal> {
        self.all()
            .iter()
            .filter(|_| !self.is_roll)
            .find_map(|planner| planner.better_place(context, chooser, item))
    }

    pub fn record(&mut self, item: &AdmittedItem, place: Proposal, opens_bin: bool) {
        if self.is_roll {
            return;
        }
        let begins_section = self.all().iter().any(|planner| planner.begins_section(place.0));
        let placed = Placed { item, place, opens_bin, begins_section };
        self.all_mut().iter_mut().for_each(|planner| planner.record(&placed));
    }

    pub fn resize(&mut self, style: LoadingStyle) {
        self.all_mut().iter_mut().for_each(|planner| planner.resize(style));
    }

    /// See [`Planner::forget_bin`].
    pub fn forget_bin(&mut self, bin: usize) {
        self.all_mut().iter_mut().for_each(|planner| planner.forget_bin(bin));
    }

    /// See [`Planner::drop_planned_places`].
    pub fn drop_planned_places(&mut self) {
        self.all_mut().iter_mut().for_each(|planner| planner.drop_planned_places());
    }
}
