//! How good a place is under the rule `support`. Later boxes need wide level platforms, so the score
//! is mostly about making and keeping those. See [`tuning`](crate::packing::adaptive::tuning) for where the numbers
//! came from.

use crate::packing::adaptive::choosers::Context;
use crate::packing::adaptive::weights::weights;
use crate::packing::geometry::{Triple, X, Y, Z, with};
use crate::packing::space::{CLASSES, Cuboid, Scale, Space, class};
use crate::packing::work;

weights! {
    StackWeights {
        /// Reward for each side that touches walls or boxes.
        contact: 1.0,
        /// Further reward for each side that is at a wall.
        wall: 0.56,
        /// Reward for each edge of the top that is level with a neighbour's top.
        level_edge: 1.4,
        /// Penalty for covering only part of the tops beneath, which leaves ledges too small to use.
        ledge: 13.0,
        /// Penalty for room beside the box that is too narrow for recent items. It applies to the
        /// square root of its width.
        sliver: 0.49,
        /// Penalty for the volume above the box, if that is too low for recent items.
        headroom: 90.0,
        /// Penalty for using a space that many recent items would fit.
        useful_space: 2.7,
        /// Penalty for distance from the origin along x and y.
        far: 1.7,
        /// Penalty for height. It is deliberately about twice the value that fills best, so that a
        /// stack rises more evenly.
        high: 4.0,
        /// Further penalty for height, times the area of the base.
        high_and_wide: 11.0,
        /// Penalty for the volume above a box that its `max_load` keeps empty.
        kept_empty: 120.0,
    }
}

impl StackWeights {
    pub fn score(
        &self,
        context: Context<'_, 3>,
        space: &Space<3>,
        item: &Cuboid<3>,
        max_load: Option<u64>,
    ) -> f32 {
        let (layout, room) = (context.layout, &space.cuboid);
        let (scale, own, mut for_neighbours) = (layout.scale(), Scale::new(item.size()), 0.0);
        let contact = layout.bin(space.bin).contact_visiting(item, |other| {
            for_neighbours += self.for_neighbour(scale, &own, item, other);
        });
        work::add(60);
        let [x, y, z] = scale.shares(item.low);
        self.contact * (contact[X] + contact[Y])
            + self.wall * flush_sides(item, &layout.bin(space.bin).interior())
            + for_neighbours
            + self.for_room(context, room, item)
            - self.far * (x + y)
            - (self.high + self.high_and_wide * base_area(scale, item.size())) * z
            - max_load.map_or(0.0, |most| self.kept_empty * kept_empty(context, room, item, most))
    }

    /// The part of the score that is for the top of a box that `item` touches. `own` is the item's scale.
    fn for_neighbour(
        &self,
        scale: &Scale<3>,
        own: &Scale<3>,
        item: &Cuboid<3>,
        other: &Cuboid<3>,
    ) -> f32 {
        let shared = [X, Y, Z].map(|axis| item.shared(other, axis));
        if other.high[Z] == item.high[Z] {
            self.level_edge * (own.share(X, shared[X]) + own.share(Y, shared[Y]))
        } else if other.high[Z] == item.low[Z] && shared[X] > 0 && shared[Y] > 0 {
            -self.ledge * (base_area(scale, other.size()) - base_area(scale, shared))
        } else {
            0.0
        }
    }

    /// The part of the score that is for the space, and for what `item` leaves of it.
    fn for_room(&self, context: Context<'_, 3>, room: &Cuboid<3>, item: &Cuboid<3>) -> f32 {
        let (scale, classes) =
            (context.layout.scale(), context.layout.scale().classes(room.size()));
        let useless = |classes| 1.0 - context.recent.share_fitting(classes);
        let sliver = |axis: usize, width: u64| {
            let (width, mut narrowed) = (scale.share(axis, width), classes);
            narrowed[axis] = class(width);
            useless(narrowed) * width.sqrt()
        };
        let beside = |a: usize| {
            sliver(a, item.low[a] - room.low[a]) + sliver(a, room.high[a] - item.high[a])
        };
        let above = with(item.size(), Z, room.high[Z] - item.high[Z]);
        let too_low = useless([CLASSES - 1, CLASSES - 1, scale.classes(above)[Z]]);
        -self.useful_space * context.recent.share_fitting(classes)
            - self.sliver * (beside(X) + beside(Y))
            - self.headroom * too_low * scale.volume(above)
    }
}

/// The volume above `item` that it could not bear, if that were filled with boxes of the usual density.
fn kept_empty(context: Context<'_, 3>, room: &Cuboid<3>, item: &Cuboid<3>, max_load: u64) -> f32 {
    let above = context.layout.scale().volume(with(item.size(), Z, room.high[Z] - item.high[Z]));
    let borne = if max_load == 0 { 0.0 } else { max_load as f32 / context.recent.density() };
    (above - borne).max(0.0)
}

/// As a share of the floor.
fn base_area(scale: &Scale<3>, size: Triple) -> f32 {
    scale.share(X, size[X]) * scale.share(Y, size[Y])
}

/// How many of the item's four sides are at those of `room`.
fn flush_sides(item: &Cuboid<3>, room: &Cuboid<3>) -> f32 {
    let flush =
        |a: usize| u8::from(item.low[a] == room.low[a]) + u8::from(item.high[a] == room.high[a]);
    f32::from(flush(X) + flush(Y))
}
