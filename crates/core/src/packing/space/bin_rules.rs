//! The rules on what a bin holds, and on where an item goes in it.
//!
//! A bin has two representations: in a [`Layout`](super::Layout) for on-line packing, and as a
//! [`PlainBin`](super::PlainBin) for the search of a reorder. Both consult [`BinRules`] before they
//! place an item, and record the item with it afterwards, so a rule that is written here holds for
//! both.
//!
//! # Where to keep a new rule
//!
//! | The rule restricts | Keep it in | As does |
//! |---|---|---|
//! | an item, wherever it goes | the rule's own `admit` | `max_weight` |
//! | an item's size or orientations | `packing/admission.rs` | `gap`, `rotate` |
//! | what one bin holds | `BinRules::accepts`, with a field of `BinState` that `record` updates. `accepts_every_item` must then be false | `max_weight` |
//! | where in a bin an item goes | `BinRules::allows_place`. Add it to `Layout::can_record` if a stored placement must be refused for it. A new bin's first item goes in the corner without this test | `max_load` |
//! | the opening of bins | `Guard::allows_growth`, `Dynamic::may_open_bin`, and `Inventory::available` for a stock | `max_bins` |
//!
//! A dynamic packer needs two more edits: `BinState::remove` must undo what `record` did, and
//! `Layout::fault_at` names the rule that a given place breaks.
//!
//! That makes every packing valid. Two kinds of rule need more to make packings dense:
//!
//! - **A rule that fills a bin while it still has room.** The bin's spaces stay in the index, and a
//!   search gives up after a fixed number of unsuitable spaces. It then tries only the newest bin
//!   and, under `max_weight`, the lightest. Add other likely bins in `space/search.rs`, or call
//!   `drop_spaces` in `Layout::add` once a bin can take no item.
//! - **A rule that forbids most corners of a space.** The searches must then propose other places,
//!   as `StackChooser` and `PlainBin::place_in` do for `support`.

use super::Cuboid;
use super::box_loads::{BoxLoads, Footing};
use crate::packing::admission::Admission;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::Support;
use crate::packing::{PackerSettings, Rules};

/// The rules that apply within one bin.
#[derive(Clone, Copy, Default)]
pub struct BinRules {
    /// The most that the items of any bin may weigh, if any bin has a limit. A size of the stock
    /// may take less.
    pub max_weight: Option<u64>,
    pub support: Option<Support>,
    pub gap: u64,
    pub guillotine: bool,
}

/// What the rules remember about the items in one bin.
#[derive(Clone, Default)]
pub struct BinState<const D: usize> {
    /// How much more the bin may weigh. It has a meaning only under a limit on weight.
    spare_weight: u64,
    /// `None` until the bin has a box with a `max_load`.
    box_loads: Option<Box<BoxLoads<D>>>,
}

/// Lets the rules look up the items in one bin.
pub trait BinItems<const D: usize> {
    /// Returns the boxes whose tops are level with the base of `place`. Boxes that are not under
    /// `place` may be left out.
    fn tops_under(&self, place: &Cuboid<D>) -> impl Iterator<Item = Cuboid<D>>;
}

impl BinRules {
    #[deny(unused_variables)]
    pub fn new(settings: &PackerSettings) -> Self {
        // `Admission` enforces `rotate` and `trim`, and the code that opens bins enforces the limits on bins.
        let Rules {
            rotate: _,
            gap,
            max_weight: _,
            max_bins: _,
            support,
            guillotine,
            max_open_bins: _,
            trim: _,
        } = settings.rules;
        Self {
            max_weight: Admission::new(settings).max_weight(),
            support: support.map(Support),
            gap,
            guillotine,
        }
    }

    /// Whether the bin may hold `item` in addition to its other items, wherever `item` goes.
    #[inline]
    pub fn accepts<const D: usize>(&self, bin: &BinState<D>, item: &AdmittedItem) -> bool {
        self.max_weight.is_none() || item.weight <= bin.spare_weight
    }

    /// Whether `item` may go at `place`, which is free.
    ///
    /// The rules `support` and `guillotine` are not tested here. They allow so few places that each
    /// search generates its candidates for them, and tests those with [`BaseSupport`] and
    /// [`Panel`](super::Panel).
    #[inline]
    pub fn allows_place<const D: usize>(
        &self,
        bin: &BinState<D>,
        items: &impl BinItems<D>,
        place: &Cuboid<D>,
        item: &AdmittedItem,
    ) -> bool {
        let is_on_floor = place.low[D - 1] == 0;
        let box_loads = bin.box_loads.as_ref().filter(|_| !is_on_floor);
        box_loads
            .is_none_or(|loads| loads.can_bear(&self.footing(loads, items, place), item.weight))
    }

    /// Records `item` at `place`. Call this before adding the item to `items`.
    #[inline]
    pub fn record<const D: usize>(
        &self,
        bin: &mut BinState<D>,
        items: &impl BinItems<D>,
        place: &Cuboid<D>,
        item: &AdmittedItem,
    ) {
        bin.spare_weight = bin.spare_weight.saturating_sub(item.weight);
        let footing = bin.box_loads.as_ref().map(|loads| self.footing(loads, items, place));
        bin.track_loads_for(item);
        if let Some(loads) = &mut bin.box_loads {
            loads.add(place, footing.unwrap_or_default(), item);
        }
    }

    /// The room that an item at `place` makes unusable for later items. Under `support`, no box can
    /// be lowered into the room under the item, and none may touch the top of a box whose
    /// `max_load` is 0.
    pub fn blocked_room<const D: usize>(
        &self,
        mut place: Cuboid<D>,
        max_load: Option<u64>,
    ) -> Cuboid<D> {
        if self.support.is_some() {
            place.low[D - 1] = 0;
            place.high[D - 1] += u64::from(max_load == Some(0));
        }
        place
    }

    /// Whether [`accepts`](Self::accepts) is always true, so that only room limits a bin. The
    /// algorithms that know nothing but lengths are used only then.
    pub fn accepts_every_item(&self) -> bool {
        self.max_weight.is_none()
    }

    /// The share of a bin's capacity that `item` takes under the rules of
    /// [`accepts`](Self::accepts). It only guides a search.
    pub fn share_of_capacity(&self, item: &AdmittedItem) -> f32 {
        self.max_weight.map_or(0.0, |max_weight| item.weight as f32 / max_weight as f32)
    }

    fn footing<const D: usize>(
        &self,
        loads: &BoxLoads<D>,
        items: &impl BinItems<D>,
        place: &Cuboid<D>,
    ) -> Footing {
        loads.footing(items.tops_under(place).map(|top| (top, top.shared_base(place, self.gap))))
    }
}

impl<const D: usize> BinState<D> {
    /// The state of an empty bin whose items may weigh `max_weight`.
    pub fn new(max_weight: u64) -> Self {
        Self { spare_weight: max_weight, box_loads: None }
    }

    pub fn spare_weight(&self) -> u64 {
        self.spare_weight
    }

    /// Forgets the item at `place`, on which nothing rests.
    pub fn remove(&mut self, place: &Cuboid<D>, item: &AdmittedItem) {
        self.spare_weight = self.spare_weight.saturating_add(item.weight);
        if let Some(loads) = &mut self.box_loads {
            loads.remove(place, item.weight);
        }
    }

    /// Whether the box at `place` has a `max_load` of 0.
    pub fn bears_nothing(&self, place: &Cuboid<D>) -> bool {
        self.box_loads.as_ref().is_some_and(|loads| loads.bears_nothing(place))
    }

    /// Begins to track the loads on the bin's boxes, if `item` has a `max_load`.
    pub fn track_loads_for(&mut self, item: &AdmittedItem) {
        if item.max_load.is_some() {
            self.box_loads.get_or_insert_default();
        }
    }

    /// Whether a box in the bin has a `max_load`.
    pub fn has_load_limits(&self) -> bool {
        self.box_loads.is_some()
    }

    /// Returns false only if a box of this weight would crush something wherever it rests on `tops`.
    pub fn may_bear(&self, tops: &[Cuboid<D>], weight: u64) -> bool {
        self.box_loads.as_ref().is_none_or(|loads| loads.may_bear(tops, weight))
    }
}

/// Tests the rule `support` for boxes of one size.
#[derive(Clone, Copy)]
pub struct BaseSupport {
    area_needed: u128,
    gap: u64,
}

impl BaseSupport {
    /// `size` is grown by the gap. The gap itself needs no support, and gives none.
    pub fn new<const D: usize>(support: Support, gap: u64, size: [u64; D]) -> Self {
        let shape = Cuboid::at([0; D], size);
        Self { area_needed: support.area_needed(shape.shared_base(&shape, gap)), gap }
    }

    /// Whether `tops` cover enough of the base of `place`.
    pub fn is_sufficient<'a, const D: usize>(
        &self,
        place: &Cuboid<D>,
        tops: impl IntoIterator<Item = &'a Cuboid<D>>,
    ) -> bool {
        let area: u128 = tops.into_iter().map(|top| top.shared_base(place, self.gap)).sum();
        area >= self.area_needed
    }
}
