//! Scores a place under the rule `support`. Later boxes need wide, level platforms, so the score
//! mostly rewards making and keeping platforms. See [`tuning`](crate::packing::adaptive::tuning)
//! for where the weights came from.
//!
//! A box with a `max_load` loses for the volume above it that it could not bear.

use crate::packing::adaptive::choosers::Context;
use crate::packing::adaptive::weights::weights;
use crate::packing::geometry::{Triple, X, Y, Z, with_axis};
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
        /// Penalty for room beside the box that is too narrow for recent items. It multiplies the
        /// square root of that room's width.
        sliver: 0.49,
        /// Penalty for the volume above the box, if that room is too low for recent items.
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
        /// Penalty for the volume that must stay empty above a box because of the box's `max_load`.
        kept_empty: 120.0,
    }
}

impl StackWeights {
    /// The weights for when only a few bins may be open. One box that finds no platform then closes
    /// a bin, so ledges cost more. The penalties for height stay, so that a stack rises as evenly.
    pub const FOR_FEW_OPEN_BINS: Self = Self {
        contact: 0.1,
        wall: 0.48,
        level_edge: 1.6,
        ledge: 65.0,
        sliver: 0.6,
        headroom: 110.0,
        useful_space: 0.7,
        far: 0.6,
        high: 4.0,
        high_and_wide: 11.0,
        kept_empty: 120.0,
    };

    pub fn score(
        &self,
        context: Context<'_, 3>,
        space: &Space<3>,
        item: &Cuboid<3>,
        max_load: Option<u64>,
    ) -> f32 {
        let (layout, room) = (context.layout, &space.cuboid);
        let (scale, item_scale, mut neighbours_score) =
            (layout.scale(), Scale::new(item.size()), 0.0);
        let contact = layout.bin(space.bin).contact_visiting(item, |other| {
            neighbours_score += self.neighbour_score(scale, &item_scale, item, other);
        });
        work::add(60);
        let [x, y, z] = scale.shares(item.low);
        self.contact * (contact[X] + contact[Y])
            + self.wall * flush_sides(item, &layout.bin(space.bin).interior())
            + neighbours_score
            + self.room_score(context, room, item)
            - self.far * (x + y)
            - (self.high + self.high_and_wide * base_area(scale, item.size())) * z
            - max_load.map_or(0.0, |limit| {
                self.kept_empty * volume_kept_empty(context, room, item, limit)
            })
    }

    /// Returns the part of the score for `other`, a box that `item` touches.
    fn neighbour_score(
        &self,
        scale: &Scale<3>,
        item_scale: &Scale<3>,
        item: &Cuboid<3>,
        other: &Cuboid<3>,
    ) -> f32 {
        let shared = [X, Y, Z].map(|axis| item.shared(other, axis));
        if other.high[Z] == item.high[Z] {
            self.level_edge * (item_scale.share(X, shared[X]) + item_scale.share(Y, shared[Y]))
        } else if other.high[Z] == item.low[Z] && shared[X] > 0 && shared[Y] > 0 {
            -self.ledge * (base_area(scale, other.size()) - base_area(scale, shared))
        } else {
            0.0
        }
    }

    /// Returns the part of the score for the space, and for what `item` leaves of the space.
    fn room_score(&self, context: Context<'_, 3>, room: &Cuboid<3>, item: &Cuboid<3>) -> f32 {
        let (scale, classes) =
            (context.layout.scale(), context.layout.scale().classes(room.size()));
        let share_not_fitting = |classes| 1.0 - context.recent.share_fitting(classes);
        let sliver_penalty = |axis: usize, width: u64| {
            let (width, mut narrowed) = (scale.share(axis, width), classes);
            narrowed[axis] = class(width);
            share_not_fitting(narrowed) * width.sqrt()
        };
        let slivers_beside = |axis: usize| {
            sliver_penalty(axis, item.low[axis] - room.low[axis])
                + sliver_penalty(axis, room.high[axis] - item.high[axis])
        };
        let above = with_axis(item.size(), Z, room.high[Z] - item.high[Z]);
        let share_too_tall = share_not_fitting([CLASSES - 1, CLASSES - 1, scale.classes(above)[Z]]);
        -self.useful_space * context.recent.share_fitting(classes)
            - self.sliver * (slivers_beside(X) + slivers_beside(Y))
            - self.headroom * share_too_tall * scale.volume(above)
    }
}

/// Returns the volume above `item` that must stay empty, because boxes of the mean density there
/// would exceed `max_load`.
fn volume_kept_empty(
    context: Context<'_, 3>,
    room: &Cuboid<3>,
    item: &Cuboid<3>,
    max_load: u64,
) -> f32 {
    let above =
        context.layout.scale().volume(with_axis(item.size(), Z, room.high[Z] - item.high[Z]));
    let bearable_volume =
        if max_load == 0 { 0.0 } else { max_load as f32 / context.recent.density() };
    (above - bearable_volume).max(0.0)
}

/// Returns the area of a base as a share of the floor.
fn base_area(scale: &Scale<3>, size: Triple) -> f32 {
    scale.share(X, size[X]) * scale.share(Y, size[Y])
}

/// Returns how many of the item's four sides are flush with a side of `room`.
fn flush_sides(item: &Cuboid<3>, room: &Cuboid<3>) -> f32 {
    let flush = |axis: usize| {
        u8::from(item.low[axis] == room.low[axis]) + u8::from(item.high[axis] == room.high[axis])
    };
    f32::from(flush(X) + flush(Y))
}
