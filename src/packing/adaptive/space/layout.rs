//! The open bins: their items, their spaces and their loads.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::bearing::bearable;
use super::carve::Carving;
use super::index::{SizeIndex, Space, SpaceId};
use super::tree::Tree;
use super::{CLASSES, Classes, Cuboid, Effort, Patience, Scale, float, sides, stop_if};
use crate::packing::geometry::Triple;
use crate::packing::{Fraction, Rules};

/// The most new spaces that one item leaves beyond one of its faces.
const MOST_NEW_SPACES: usize = 256;
/// The most items, or spaces of one bin, that one query looks at.
const MOST_VISITS: usize = 256;
/// How many of the least loaded bins are searched when weight has defeated the index.
const LIGHT_BINS: usize = 8;

struct Bin<const D: usize> {
    items: Tree<D, ()>,
    spaces: Tree<D, SpaceId>,
    /// The share of its volume that is taken.
    fill: f32,
}

pub struct Layout<const D: usize> {
    room: Cuboid<D>,
    scale: Scale<D>,
    bins: Vec<Bin<D>>,
    total_fill: f64,
    index: SizeIndex<D>,
    carving: Carving<D>,
    /// Under `max_bins` no space is ever forgotten, so that "no room" can be the truth.
    complete: bool,
    support: Option<Fraction>,
    max_weight: Option<u64>,
    /// Each bin's load, and the bins in order of it. Empty without a `max_weight`.
    loads: Vec<u64>,
    by_load: BTreeSet<(u64, usize)>,
}

impl<const D: usize> Layout<D> {
    /// `largest` is the largest item, which only in a strip is not `room`.
    pub fn new(room: Triple, largest: Triple, rules: &Rules) -> Self {
        Self {
            room: Cuboid::at([0; D], sides(room)),
            scale: Scale::new(sides(largest)),
            bins: Vec::new(),
            total_fill: 0.0,
            index: SizeIndex::default(),
            carving: Carving::new(),
            complete: rules.max_bins.is_some(),
            support: rules.support,
            max_weight: rules.max_weight,
            loads: Vec::new(),
            by_load: BTreeSet::new(),
        }
    }

    pub fn bins(&self) -> usize {
        self.bins.len()
    }

    pub fn scale(&self) -> &Scale<D> {
        &self.scale
    }

    pub fn fill(&self, bin: usize) -> f32 {
        self.bins[bin].fill
    }

    /// The mean fill of the bins, the newest taken as full since it has had no time yet.
    pub fn settled_fill(&self) -> f32 {
        let newest = self.bins.last().map_or(1.0, |bin| bin.fill);
        (self.total_fill as f32 - newest + 1.0) / self.bins.len().max(1) as f32
    }

    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Whether `bin` can take `weight` more.
    pub fn bears(&self, bin: usize, weight: u64) -> bool {
        self.max_weight.is_none_or(|most| self.loads[bin] + weight <= most)
    }

    pub fn is_free(&self, bin: usize, region: &Cuboid<D>) -> bool {
        let mut stop_at_overlap = |item: &Cuboid<D>, (): &()| stop_if(item.overlaps(region));
        self.bins[bin].items.visit(region, &mut stop_at_overlap).is_continue()
    }

    /// Records `item` in an open bin or the next one, and takes it out of the bin's spaces.
    pub fn occupy(&mut self, bin: usize, item: Cuboid<D>, weight: u64) {
        let Self { bins, index, carving, scale, support, .. } = self;
        let mut obstacle = item;
        if support.is_some() {
            // Nothing can be lowered to under an item.
            obstacle.low[D - 1] = 0;
        }
        if bin == bins.len() {
            let (items, spaces) = (Tree::with_capacity(1), Tree::with_capacity(D));
            bins.push(Bin { items, spaces, fill: 0.0 });
            carving.cut(&self.room, &obstacle);
        }
        let Bin { items, spaces, fill } = &mut bins[bin];
        items.insert(item, ());
        *fill += scale.volume(item.size());
        self.total_fill += f64::from(scale.volume(item.size()));
        let classes = |space: &Cuboid<D>| {
            scale.classes(support.map_or(space.size(), |share| bearable(space, items, share)))
        };
        spaces.remove_if(&obstacle, &mut |space, &id| {
            let is_cut = space.overlaps(&obstacle);
            if is_cut {
                index.remove(id);
                carving.cut(space, &obstacle);
            } else {
                carving.spare(space, &obstacle);
                if support.is_some() && space.low[D - 1] == item.high[D - 1] {
                    index.reclassify(id, classes(space));
                }
            }
            is_cut
        });
        let limit = if self.complete { usize::MAX } else { MOST_NEW_SPACES };
        carving.finish(limit, scale, |cuboid| {
            spaces.insert(cuboid, index.insert(Space { cuboid, bin }, classes(&cuboid)));
        });
        if self.max_weight.is_some() {
            self.loads.resize(self.bins.len(), 0);
            self.by_load.remove(&(self.loads[bin], bin));
            self.loads[bin] += weight;
            self.by_load.insert((self.loads[bin], bin));
        }
    }

    /// Visits spaces that hold `size` in bins that bear `weight`, roughly the smallest first.
    pub fn search(
        &self,
        (size, weight): ([u64; D], u64),
        patience: Patience,
        visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        self.search_from(self.scale.classes(size), (size, weight), patience, visitor);
    }

    /// As [`search`](Self::search), among the spaces of `least` classes or higher.
    pub fn search_from(
        &self,
        least: Classes<D>,
        (size, weight): ([u64; D], u64),
        patience: Patience,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) {
        let light_bins = self.by_load.iter().map(|&(_, bin)| bin);
        if light_bins.clone().next().is_some_and(|lightest| !self.bears(lightest, weight)) {
            return;
        }
        let is_fit = |space: &Space<D>| space.cuboid.holds(size) && self.bears(space.bin, weight);
        if !self.index.search(least, patience, is_fit, &mut visitor) {
            return;
        }
        // Too many spaces of the item's own classes were just too small. Those above them are not.
        let above = least.map(|class| (class + 1).min(CLASSES - 1));
        if !self.index.search(above, patience, is_fit, &mut visitor) || self.loads.is_empty() {
            return;
        }
        let newest = self.bins.len() - 1;
        let bins = light_bins.take(LIGHT_BINS).chain([newest]);
        let _ = bins.filter(|&bin| self.bears(bin, weight)).try_for_each(|bin| {
            let (mut visits, mut flow) = (0, ControlFlow::Continue(()));
            let _ = self.bins[bin].spaces.visit(&self.room, &mut |&cuboid, _| {
                if cuboid.holds(size) {
                    flow = visitor(&Space { cuboid, bin });
                }
                visits += 1;
                stop_if(flow.is_break() || visits == MOST_VISITS)
            });
            flow
        });
    }

    /// Visits the items of `bin` that meet `region`.
    pub fn neighbours(
        &self,
        bin: usize,
        region: &Cuboid<D>,
        effort: Effort,
        mut visitor: impl FnMut(&Cuboid<D>),
    ) {
        let mut visits = 0;
        let _ = self.bins[bin].items.visit(region, &mut |item, ()| {
            visitor(item);
            visits += 1;
            stop_if(visits == effort.limit(MOST_VISITS))
        });
    }

    /// For each axis, how much of the two faces across it `item` would have against walls and
    /// other items: from 0 to 2.
    pub fn contact(&self, bin: usize, item: &Cuboid<D>) -> [f32; D] {
        let own = Scale::new(item.size());
        let mut contact: [f32; D] = std::array::from_fn(|axis| {
            float(
                u64::from(item.low[axis] == 0) + u64::from(item.high[axis] == self.room.high[axis]),
            )
        });
        self.neighbours(bin, item, Effort::Bounded, |other| {
            let shared = own.shares(std::array::from_fn(|axis| item.shared(other, axis)));
            // They are apart along some axis, which makes the product 0 for every other one.
            for (axis, contact) in contact.iter_mut().enumerate() {
                *contact += (0..D).filter(|&a| a != axis).map(|a| shared[a]).product::<f32>();
            }
        });
        contact
    }
}
