//! Fills one bin, item by item, and keeps every rule.
//!
//! The search fills millions of small bins, so the spaces are a plain list here, without the
//! indexes that the on-line packer needs.

use std::array::from_fn;

use fastrand::Rng;

use crate::packing::geometry::{Triple, X};
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{MaxWeight, Rules, Support};
use crate::packing::space::{Burdens, Cuboid, Footing, Panel, Scale, Splitter, sides};
use crate::packing::work;

/// How a space is chosen among those that hold an item. The search draws one for each attempt.
#[derive(Clone, Copy)]
pub enum Preference {
    /// The space that the item comes closest to spanning along some axis.
    TightestSide,
    SmallestSpace,
    /// Where the item's far corner is furthest from the bin's.
    NearTheOrigin,
    /// Where the item's far face is lowest along this axis.
    Lowest(usize),
}

impl Preference {
    pub fn random(random: &mut Rng, axes: usize) -> Self {
        match random.u8(..3 + axes as u8) {
            0 => Self::TightestSide,
            1 => Self::SmallestSpace,
            2 => Self::NearTheOrigin,
            axis => Self::Lowest(usize::from(axis - 3)),
        }
    }
}

#[derive(Clone)]
pub struct Filler<const D: usize> {
    interior: Cuboid<D>,
    /// Of the container, which under `stock` is the envelope.
    scale: Scale<D>,
    gap: u64,
    max_weight: Option<MaxWeight>,
    support: Option<Support>,
    /// `None` without the rule `guillotine`.
    panel: Option<Panel<D>>,
    burdens: Burdens<D>,
    splitter: Splitter<D>,
    spaces: Vec<Cuboid<D>>,
    items: Vec<Cuboid<D>>,
    load: u64,
    /// No item that is still to come is smaller along any axis, so smaller spaces are dropped.
    smallest: [u64; D],
}

impl<const D: usize> Filler<D> {
    #[deny(unused_variables)]
    pub fn new(interior: Triple, rules: &Rules) -> Self {
        // Admission has applied `rotate`, and it is the search that opens bins.
        let &Rules { rotate: _, gap, max_weight, max_bins: _, support, guillotine } = rules;
        Self {
            interior: Cuboid::at([0; D], sides(interior)),
            scale: Scale::new(sides(interior)),
            gap,
            max_weight: max_weight.map(MaxWeight),
            support: support.map(Support),
            panel: guillotine.then(Panel::default),
            burdens: Burdens::default(),
            splitter: Splitter::new(),
            spaces: Vec::new(),
            items: Vec::new(),
            load: 0,
            smallest: [1; D],
        }
    }

    /// The share of a bin that an item takes, by volume or by weight, whichever is more.
    pub fn share(&self, item: &AdmittedItem) -> f32 {
        let by_weight = self.max_weight.map_or(0.0, |most| item.weight as f32 / most.0 as f32);
        self.scale.volume(sides(item.size())).max(by_weight)
    }

    /// What is left of a bin of one side, if its length is all that limits it.
    pub fn free_length(&self) -> Option<u64> {
        let used = self.items.last().map_or(0, |last| last.high[X]);
        (D == 1 && self.max_weight.is_none()).then(|| self.interior.high[X] - used)
    }

    /// Sets the size of the next bins.
    pub fn resize(&mut self, size: Triple) {
        self.interior.high = sides(size);
    }

    /// Starts on an empty bin, for which only `coming` will need a place to be found.
    pub fn clear<'a>(&mut self, coming: impl Iterator<Item = &'a AdmittedItem>) {
        self.spaces.clear();
        self.spaces.push(self.interior);
        self.items.clear();
        self.load = 0;
        self.panel.iter_mut().for_each(Panel::clear);
        if !self.burdens.is_empty() {
            self.burdens = Burdens::default();
        }
        let sizes = coming.flat_map(AdmittedItem::orientations);
        self.smallest =
            sizes.fold([u64::MAX >> 1; D], |least, size| from_fn(|a| least[a].min(size[a])));
    }

    pub fn find(&mut self, item: &AdmittedItem, preference: Preference) -> Option<Cuboid<D>> {
        work::add(4 + self.spaces.len() * item.orientations().len());
        if !self.can_carry(item) || self.panel.as_ref().is_some_and(Panel::is_full) {
            return None;
        }
        let mut best: Option<(f32, Cuboid<D>)> = None;
        for &size in item.orientations() {
            for space in self.spaces.iter().filter(|space| space.holds(sides(size))) {
                let corner = Cuboid::at(space.low, sides(size));
                let cost = self.cost(space, &corner, preference);
                work::add(2);
                if best.is_none_or(|(least, _)| cost < least)
                    && let Some(place) = self.allowed(space, corner, item)
                {
                    best = Some((cost, place));
                }
            }
        }
        best.map(|(_, place)| place)
    }

    /// Whether `item` may go at `place`, which is free and has nothing above it.
    pub fn takes(&self, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        self.interior.contains(place) && self.can_carry(item) && self.stands(place, item.weight)
    }

    fn can_carry(&self, item: &AdmittedItem) -> bool {
        self.max_weight.is_none_or(|most| most.allows(self.load + item.weight))
    }

    pub fn put(&mut self, place: Cuboid<D>, item: &AdmittedItem) {
        work::add(12 * D + 3 * self.spaces.len());
        self.load += item.weight;
        if item.max_load.is_some() || !self.burdens.is_empty() {
            self.burdens.add(&place, self.footing(&place), item);
        }
        if let Some(panel) = &mut self.panel {
            panel.push(place);
        }
        self.items.push(place);
        let obstacle = if self.support.is_some() { place.obstacle(item.max_load) } else { place };
        let Self { splitter, spaces, scale, smallest, .. } = self;
        spaces.retain(|space| {
            let is_overlapped = space.overlaps(&obstacle);
            if is_overlapped {
                splitter.split(space, &obstacle);
            } else if space.touches(&obstacle) {
                splitter.note_touching(space, &obstacle);
            }
            !is_overlapped
        });
        splitter.finish(usize::MAX, scale, |space| {
            spaces.extend(space.holds(*smallest).then_some(space))
        });
    }

    /// The small terms break ties.
    fn cost(&self, space: &Cuboid<D>, place: &Cuboid<D>, preference: Preference) -> f32 {
        let far_corner = self.scale.shares(place.high);
        let distance = far_corner.iter().sum::<f32>();
        match preference {
            Preference::TightestSide => {
                let spare = self.scale.shares(from_fn(|axis| space.high[axis] - place.high[axis]));
                spare.into_iter().fold(f32::MAX, f32::min) + spare.iter().sum::<f32>() / 64.0
            }
            Preference::SmallestSpace => self.scale.volume(space.size()) + distance / 1024.0,
            Preference::NearTheOrigin => {
                -far_corner.iter().map(|at| (1.0 - at) * (1.0 - at)).sum::<f32>()
            }
            Preference::Lowest(axis) => far_corner[axis] + distance / 1024.0,
        }
    }

    /// `corner`, or another place in `space` if the rules do not allow that one.
    fn allowed(
        &self,
        space: &Cuboid<D>,
        corner: Cuboid<D>,
        item: &AdmittedItem,
    ) -> Option<Cuboid<D>> {
        match (&self.panel, self.support) {
            (Some(panel), _) => space.corners(corner.size()).find(|place| panel.allows(place)),
            (_, Some(_)) if space.low[D - 1] > 0 => {
                self.supported(space, corner.size(), item.weight)
            }
            _ => Some(corner),
        }
    }

    /// A place on the floor of `space` that is lined up with a top beneath, and where the box stands.
    fn supported(&self, space: &Cuboid<D>, size: [u64; D], weight: u64) -> Option<Cuboid<D>> {
        let level = space.low[D - 1];
        let tops = self.items.iter().filter(|item| item.high[D - 1] == level);
        let mut lined_up = tops.filter(|top| top.shared_base(space, self.gap) > 0).map(|top| {
            let within =
                |axis: usize| top.low[axis].clamp(space.low[axis], space.high[axis] - size[axis]);
            Cuboid::at(from_fn(|axis| if axis == D - 1 { level } else { within(axis) }), size)
        });
        work::add(self.items.len());
        lined_up.find(|place| self.stands(place, weight))
    }

    /// Whether a box at `place` has enough support, and crushes nothing.
    fn stands(&self, place: &Cuboid<D>, weight: u64) -> bool {
        let level = place.low[D - 1];
        let Some(support) = self.support.filter(|_| level > 0) else { return true };
        work::add(2 * self.items.len());
        let tops = self.items.iter().filter(|item| item.high[D - 1] == level);
        let resting: u128 = tops.map(|top| top.shared_base(place, self.gap)).sum();
        let is_supported = resting >= support.area_needed(place.shared_base(place, self.gap));
        if !is_supported || self.burdens.is_empty() {
            return is_supported;
        }
        self.burdens.can_bear(&self.footing(place), weight)
    }

    fn footing(&self, place: &Cuboid<D>) -> Footing {
        work::add(self.items.len());
        let mut footing = Footing::default();
        self.items
            .iter()
            .for_each(|other| self.burdens.rest_on(&mut footing, place, other, self.gap));
        footing
    }
}
