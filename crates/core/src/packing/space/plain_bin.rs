//! One bin whose items and spaces are plain lists.
//!
//! The search of a reorder fills millions of small bins, for which the indexes of a
//! [`Layout`](super::Layout) would cost more than they save.

use std::array::from_fn;

use super::bin_rules::{BaseSupport, BinItems, BinRules, BinState};
use super::{Cuboid, Panel, Scale, Splitter};
use crate::packing::geometry::X;
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::work;

#[derive(Clone)]
pub struct PlainBin<const D: usize> {
    rules: BinRules,
    state: BinState<D>,
    interior: Cuboid<D>,
    /// The most that the items may weigh.
    max_weight: u64,
    /// The scale of the container. With a stock, that is the smallest box that holds every size.
    scale: Scale<D>,
    items: ItemList<D>,
    /// Under `guillotine`, the whole bin is one panel. Otherwise this stays empty.
    panel: Panel<D>,
    spaces: Vec<Cuboid<D>>,
    /// Spaces that do not hold this size are dropped.
    smallest_item: [u64; D],
    splitter: Splitter<D>,
}

#[derive(Clone)]
struct ItemList<const D: usize>(Vec<Cuboid<D>>);

impl<const D: usize> PlainBin<D> {
    /// Creates a bin of this size. Call [`clear`](Self::clear) before adding the first item.
    pub fn new(size: [u64; D], rules: BinRules) -> Self {
        Self {
            rules,
            state: BinState::default(),
            interior: Cuboid::at([0; D], size),
            max_weight: rules.max_weight.unwrap_or(u64::MAX),
            scale: Scale::new(size),
            items: ItemList(Vec::new()),
            panel: Panel::default(),
            spaces: Vec::new(),
            smallest_item: [1; D],
            splitter: Splitter::new(),
        }
    }

    pub fn scale(&self) -> &Scale<D> {
        &self.scale
    }

    pub fn spaces(&self) -> &[Cuboid<D>] {
        &self.spaces
    }

    /// The share of the container that `item` takes: of its volume or of its `max_weight`,
    /// whichever is more.
    pub fn share(&self, item: &AdmittedItem) -> f32 {
        self.scale.volume(super::first_axes(item.size())).max(self.rules.share_of_capacity(item))
    }

    /// The free length of a 1D bin, or `None` if the bin has more sides or other limits.
    pub fn free_length(&self) -> Option<u64> {
        let used = self.items.0.last().map_or(0, |last| last.high[X]);
        (D == 1 && self.rules.accepts_every_item()).then(|| self.interior.high[X] - used)
    }

    /// Sets the size that the bin has after the next [`clear`](Self::clear).
    pub fn resize(&mut self, size: [u64; D]) {
        self.interior.high = size;
    }

    /// Sets the size and the limit on weight that the bin has after the next [`clear`](Self::clear).
    pub fn take_from(&mut self, supply: &Supply) {
        (self.interior.high, self.max_weight) = (super::first_axes(supply.size), supply.max_weight);
    }

    /// Empties the bin. From then on it keeps only the spaces that could hold one of `coming`.
    pub fn clear<'a>(&mut self, coming: impl Iterator<Item = &'a AdmittedItem>) {
        self.state = BinState::new(self.max_weight);
        self.items.0.clear();
        self.panel.clear();
        self.spaces.clear();
        self.spaces.push(self.interior);
        let sizes = coming.flat_map(AdmittedItem::orientations);
        self.smallest_item = sizes
            .fold([u64::MAX >> 1; D], |least, size| from_fn(|axis| least[axis].min(size[axis])));
    }

    /// Whether the bin may hold `item` in addition to its other items, if there is room.
    pub fn accepts(&self, item: &AdmittedItem) -> bool {
        self.rules.accepts(&self.state, item) && !self.panel.is_full()
    }

    /// Finds a place that the rules allow for `item`, in the orientation `size`, in `space`.
    pub fn place_in(
        &self,
        space: &Cuboid<D>,
        size: [u64; D],
        item: &AdmittedItem,
    ) -> Option<Cuboid<D>> {
        let is_allowed = |place: &Cuboid<D>| self.allows_place(place, item);
        if self.rules.guillotine {
            space.corners(size).find(is_allowed)
        } else if self.rules.support.is_some() && space.low[D - 1] > 0 {
            self.places_on_tops(space, size).find(is_allowed)
        } else {
            Some(Cuboid::at(space.low, size)).filter(is_allowed)
        }
    }

    /// Whether `item` may go at `place`, which is free and has nothing above it.
    pub fn allows(&self, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        self.interior.contains(place) && self.accepts(item) && self.allows_place(place, item)
    }

    pub fn add(&mut self, place: Cuboid<D>, item: &AdmittedItem) {
        // Start to track loads before `record`, so that it looks up the boxes beneath even for the
        // bin's first item with a `max_load`. That lookup is part of the work that a search counts.
        self.state.track_loads_for(item);
        self.rules.record(&mut self.state, &self.items, &place, item);
        if self.rules.guillotine {
            self.panel.push(place);
        }
        self.items.0.push(place);
        let blocked = self.rules.blocked_room(place, item.max_load);
        let Self { splitter, spaces, scale, smallest_item, .. } = self;
        splitter.split_list(spaces, &blocked, scale, |space| space.holds(*smallest_item));
    }

    fn allows_place(&self, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        (!self.rules.guillotine || self.panel.allows(place))
            && self.is_supported(place)
            && self.rules.allows_place(&self.state, &self.items, place, item)
    }

    fn is_supported(&self, place: &Cuboid<D>) -> bool {
        let level = place.low[D - 1];
        let Some(support) = self.rules.support.filter(|_| level > 0) else { return true };
        work::add(2 * self.items.0.len());
        let base_support = BaseSupport::new(support, self.rules.gap, place.size());
        base_support.is_sufficient(place, self.items.tops_at(level))
    }

    /// The places on the floor of `space` that are lined up with a box beneath it.
    fn places_on_tops(&self, space: &Cuboid<D>, size: [u64; D]) -> impl Iterator<Item = Cuboid<D>> {
        work::add(self.items.0.len());
        let level = space.low[D - 1];
        let tops = self.items.tops_at(level);
        tops.filter(|top| top.shared_base(space, self.rules.gap) > 0).map(move |top| {
            let lined_up =
                |axis: usize| top.low[axis].clamp(space.low[axis], space.high[axis] - size[axis]);
            Cuboid::at(from_fn(|axis| if axis == D - 1 { level } else { lined_up(axis) }), size)
        })
    }
}

impl<const D: usize> ItemList<D> {
    fn tops_at(&self, level: u64) -> impl Iterator<Item = &Cuboid<D>> {
        self.0.iter().filter(move |item| item.high[D - 1] == level)
    }
}

impl<const D: usize> BinItems<D> for ItemList<D> {
    fn tops_under(&self, place: &Cuboid<D>) -> impl Iterator<Item = Cuboid<D>> {
        work::add(self.0.len());
        self.tops_at(place.low[D - 1]).copied()
    }
}
