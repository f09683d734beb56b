//! Loads runs of equal items into a long bin as a person loads a shipping container: in walls of
//! full height, from one end.
//!
//! The *front* is how far the load of the newest bin reaches. A run first takes the room that is left
//! behind the front, and then begins a [tiling](super::tiling) of all that lies beyond it.
//!
//! The constants in this file are not tuned.

use std::cmp::Reverse;

use super::{LoadingStyle, Placed, Planner};
use crate::packing::adaptive::choosers::{Chooser, Context};
use crate::packing::adaptive::pattern::items_in_grid;
use crate::packing::adaptive::runs::Runs;
use crate::packing::geometry::{Proposal, Spot, Triple, Z, volume, with_axis};
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, Query, SearchLimits, Space, first_axes, stop_if};

/// How many spaces behind the front are tried, for each orientation.
const MAX_SPACES_TRIED: usize = 96;

/// Ranks a place, where less is better: by its position along the bin, across it and up, and then
/// by how well equal items would fill the room there.
type Rank = (Triple, Reverse<u32>);

/// The planner that builds walls in the newest bin.
#[derive(Clone)]
pub struct Walls {
    style: LoadingStyle,
    /// The axis along which the bin is long.
    along: usize,
    /// How far the load of the newest bin reaches along that axis.
    front: u64,
    /// The last item of the newest bin.
    last: Option<Proposal>,
    runs: Runs,
}

impl<const D: usize> Planner<D> for Walls {
    fn better_place(
        &self,
        context: Context<'_, D>,
        chooser: &dyn Chooser<D>,
        item: &AdmittedItem,
    ) -> Option<Proposal> {
        let wall_start = self.next_wall()?;
        if !context.layout.accepts(wall_start.bin, item) {
            return None;
        }
        let is_allowed =
            |&place: &Proposal| context.layout.allows(wall_start.bin, &Cuboid::placed(place), item);
        let new_wall =
            || Some((wall_start, self.style.problem(wall_start.at, item).first_orientation()?));
        (self.on_top_of_last_item(context, item).filter(is_allowed))
            .or_else(|| self.best_behind_front(context, chooser, item, wall_start.bin))
            .or_else(|| new_wall().filter(is_allowed))
    }

    fn begins_section(&self, spot: Spot) -> bool {
        Some(spot) == self.next_wall()
    }

    fn record(&mut self, &Placed { item, place: (spot, size), opens_bin, .. }: &Placed) {
        if !self.style.is_long {
            return;
        }
        self.runs.add(item.size());
        if opens_bin || self.last.is_some_and(|(last, _)| last.bin == spot.bin) {
            let end = spot.at[self.along] + size[self.along];
            self.front = if opens_bin { end } else { self.front.max(end) };
            self.last = Some((spot, size));
        }
    }

    fn resize(&mut self, style: LoadingStyle) {
        let runs = if style.is_long { std::mem::take(&mut self.runs) } else { Runs::default() };
        *self = Self { runs, ..Self::new(style) };
    }

    /// Walls have no places ready: they look at the layout each time.
    fn drop_planned_places(&mut self) {}

    fn forget_bin(&mut self, bin: usize) {
        self.last.take_if(|(last, _)| last.bin == bin);
    }
}

impl Walls {
    pub fn new(style: LoadingStyle) -> Self {
        Self { style, along: style.order[2], front: 0, last: None, runs: Runs::default() }
    }

    /// Where the next wall would begin, if the bin is long and the stream comes in runs.
    fn next_wall(&self) -> Option<Spot> {
        let (last, _) = self.last.filter(|_| self.runs.is_mostly_repeats())?;
        Some(Spot { bin: last.bin, at: with_axis([0; 3], self.along, self.front) })
    }

    fn on_top_of_last_item<const D: usize>(
        &self,
        context: Context<'_, D>,
        item: &AdmittedItem,
    ) -> Option<Proposal> {
        let (Spot { bin, at }, size) = self.last?;
        let above = (Spot { bin, at: with_axis(at, Z, at[Z] + size[Z]) }, size);
        let suits = item.orientations().contains(&size)
            && size[Z] <= self.style.interior[Z] - above.0.at[Z]
            && context.layout.bin(bin).is_free(&Cuboid::placed(above));
        suits.then_some(above)
    }

    /// Returns the place farthest behind the front, in the orientation that fills its space best.
    fn best_behind_front<const D: usize>(
        &self,
        context: Context<'_, D>,
        chooser: &dyn Chooser<D>,
        item: &AdmittedItem,
        bin: usize,
    ) -> Option<Proposal> {
        let mut places = Vec::new();
        for &size in item.orientations() {
            let (query, mut tried) =
                (Query::new(context.layout.scale(), first_axes(size), item), 0);
            context.layout.search(&query, SearchLimits::SHORT, |space| {
                if space.bin == bin {
                    let candidates = chooser.places(context, first_axes(size), space).into_iter();
                    let candidates =
                        candidates.filter(|place| context.layout.allows_place(bin, place, item));
                    places.extend(candidates.filter_map(|place| self.with_rank(space, &place)));
                }
                tried += 1;
                stop_if(tried == MAX_SPACES_TRIED)
            });
        }
        places.into_iter().min_by_key(|&(rank, _)| rank).map(|(_, place)| place)
    }

    /// Returns a place with its rank, or `None` if it would move the front too far for what it
    /// adds.
    fn with_rank<const D: usize>(
        &self,
        space: &Space<D>,
        place: &Cuboid<D>,
    ) -> Option<(Rank, Proposal)> {
        let (along, (spot, size)) = (self.along, place.proposal(space.bin));
        let (_, room) = Cuboid { low: place.low, high: space.cuboid.high }.proposal(space.bin);
        let end = spot.at[along] + size[along];
        // A row that moves the front must have more volume than the slice of the bin between the
        // old front and the new one.
        let row_volume = items_in_grid(with_axis(room, along, size[along]), size) * volume(size);
        let opened_volume =
            volume(with_axis(self.style.interior, along, end.saturating_sub(self.front)));
        let behind = with_axis(room, along, room[along].min(self.front.max(end) - spot.at[along]));
        let fill = (items_in_grid(behind, size) * volume(size)) as f32 / volume(behind) as f32;
        let [up, across, back] = self.style.order.map(|axis| spot.at[axis]);
        (row_volume > opened_volume)
            .then_some((([back, across, up], Reverse(fill.to_bits())), (spot, size)))
    }
}
