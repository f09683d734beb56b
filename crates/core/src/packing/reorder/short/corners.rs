//! A depth-first search that tries each item in every corner of every maximal space. It goes back
//! as soon as some item that is left has no space, and begins again in another order when an order
//! takes too long. It knows neither `support` nor `guillotine`.
//!
//! The constants in this file were chosen on seeds of `benches/reorder --carts` that it does not
//! report.

use std::cmp::Reverse;

use fastrand::Rng;

use crate::packing::geometry::X;
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::reorder::refill::Contents;
use crate::packing::space::{Cuboid, Scale, Splitter, bits, first_axes};
use crate::packing::work;

/// The first try may place this many items. Every second try may place twice as many, every fourth
/// four times as many, and so on up to `MAX_DOUBLINGS`.
const FIRST_STEPS: u64 = 30;
const MAX_DOUBLINGS: u32 = 6;
/// For the order of a try, each item's volume is raised at random by up to this multiple of itself.
const MAX_ORDER_NOISE: f32 = 0.5;
/// A random amount up to this is added to the cost of each place.
const MAX_COST_NOISE: f32 = 0.3;

/// A set of items, with one bit for each.
type ItemSet = u32;

pub struct CornerSearch<'a, const D: usize> {
    items: &'a [&'a AdmittedItem],
    /// The bins lie in a row along x, and are this far apart.
    pitch: u64,
    spare_weights: Vec<u64>,
    /// The items in the order of this try.
    order: Vec<usize>,
    placed: Contents<D>,
    steps_left: u64,
    scale: Scale<D>,
    splitter: Splitter<D>,
    random: Rng,
}

impl<'a, const D: usize> CornerSearch<'a, D> {
    /// Returns the contents of each bin, if it finds a packing of all items. There may be up to 32.
    pub fn run(
        items: &'a [&'a AdmittedItem],
        bins: &[Supply],
        may_go_on: &dyn Fn() -> bool,
    ) -> Option<Vec<Contents<D>>> {
        let pitch = 1 + bins.iter().map(|bin| bin.size[X]).max()?;
        let in_row = |(number, bin): (u64, &Supply)| {
            Cuboid::at(first_axes([number * pitch, 0, 0]), first_axes(bin.size))
        };
        let spaces: Vec<_> = (0..).zip(bins).map(in_row).collect();
        let mut search = Self {
            items,
            pitch,
            spare_weights: bins.iter().map(|bin| bin.max_weight).collect(),
            order: (0..items.len()).collect(),
            placed: Vec::new(),
            steps_left: 0,
            scale: Scale::new(spaces.last()?.size()),
            splitter: Splitter::new(),
            random: Rng::with_seed(0),
        };
        let all = ItemSet::MAX >> (ItemSet::BITS as usize - items.len());
        for number in (1_u64..).take_while(|_| may_go_on()) {
            let Self { order, random, scale, .. } = &mut search;
            let noise = MAX_ORDER_NOISE * random.f32();
            order.sort_by_cached_key(|&item| {
                Reverse(
                    (scale.volume(first_axes(items[item].size())) * (1.0 + noise * random.f32()))
                        .to_bits(),
                )
            });
            search.steps_left = FIRST_STEPS << number.trailing_zeros().min(MAX_DOUBLINGS);
            if search.place(all, spaces.clone()) {
                return Some(search.contents());
            }
            // A try that has steps left has seen all that its order allows.
            if search.steps_left > 0 && number >= items.len() as u64 {
                break;
            }
        }
        None
    }

    /// Places the items that are `left`, and returns whether it could.
    fn place(&mut self, left: ItemSet, mut spaces: Vec<Cuboid<D>>) -> bool {
        if left == 0 {
            return true;
        }
        let Some(item) = self.next_item(left, &mut spaces) else { return false };
        let weight = self.items[item].weight;
        for (_, place) in self.places_for(item, &spaces) {
            if self.steps_left == 0 {
                return false;
            }
            self.steps_left -= 1;
            let (mut split, bin) = (spaces.clone(), self.bin_of(&place));
            self.splitter.split_list(&mut split, &place, &self.scale, |_| true);
            self.placed.push((item, place));
            self.spare_weights[bin] -= weight;
            if self.place(left & !(1 << item), split) {
                return true;
            }
            self.spare_weights[bin] += weight;
            self.placed.pop();
        }
        false
    }

    /// Drops the spaces that hold no item, and chooses the item to place next. Returns `None` if
    /// some item has no space.
    fn next_item(&self, left: ItemSet, spaces: &mut Vec<Cuboid<D>>) -> Option<usize> {
        let mut with_space: ItemSet = 0;
        work::add(20 + 3 * spaces.len() * left.count_ones() as usize);
        spaces.retain(|space| {
            let (room, spare_weight) = (space.size(), self.spare_weights[self.bin_of(space)]);
            let holds = |&item: &usize| {
                let item = self.items[item];
                item.weight <= spare_weight
                    && item.orientations().iter().any(|size| {
                        (0..D).fold(true, |fits, axis| fits & (size[axis] <= room[axis]))
                    })
            };
            let held = bits(left.into()).filter(holds).fold(0, |set, item| set | 1 << item);
            with_space |= held;
            held != 0
        });
        self.order.iter().copied().find(|item| left >> item & 1 == 1).filter(|_| with_space == left)
    }

    /// The places for an item, the most promising first.
    fn places_for(&mut self, item: usize, spaces: &[Cuboid<D>]) -> Vec<(u32, Cuboid<D>)> {
        let (item, mut places) = (self.items[item], Vec::new());
        for space in spaces {
            let bin = self.bin_of(space);
            if item.weight > self.spare_weights[bin] {
                continue;
            }
            // All corners of an empty bin are alike.
            let is_empty = self.placed.iter().all(|(_, place)| self.bin_of(place) != bin);
            for size in item
                .orientations()
                .iter()
                .map(|&size| first_axes(size))
                .filter(|&size| space.holds(size))
            {
                let room = space.size();
                let spare = self.scale.shares(std::array::from_fn(|axis| room[axis] - size[axis]));
                let base = spare.iter().map(|share| share.sqrt()).sum::<f32>() / 3.0;
                for place in space.corners(size).take(if is_empty { 1 } else { usize::MAX }) {
                    places.push(((base + MAX_COST_NOISE * self.random.f32()).to_bits(), place));
                }
            }
        }
        work::add(6 * spaces.len() + 12 * places.len());
        places.sort_unstable_by_key(|&(cost, place)| (cost, place.low, place.high));
        places
    }

    fn bin_of(&self, place: &Cuboid<D>) -> usize {
        if self.spare_weights.len() == 1 { 0 } else { (place.low[X] / self.pitch) as usize }
    }

    fn contents(&self) -> Vec<Contents<D>> {
        let mut bins = vec![Vec::new(); self.spare_weights.len()];
        for &(item, place) in &self.placed {
            let mut low = place.low;
            low[X] %= self.pitch;
            bins[self.bin_of(&place)].push((item, Cuboid::at(low, place.size())));
        }
        bins
    }
}
