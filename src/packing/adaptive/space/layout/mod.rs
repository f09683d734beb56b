//! The open bins, and an index of all their spaces that is kept in step with them.

#[cfg(test)]
mod check;

use super::bin::Bin;
use super::index::{SizeIndex, Space};
use super::loads::Loads;
use super::splitter::Splitter;
use super::supportable::largest_supportable;
use super::{Cuboid, Scale, sides};
use crate::packing::model::Container;
use crate::packing::rules::{MaxWeight, Support};

/// The most new spaces that one item leaves beyond one of its faces. Chosen.
const MAX_NEW_SPACES: usize = 256;

/// What the rules ask of a layout.
#[derive(Clone, Copy, Default)]
pub struct LayoutRules {
    /// Never drops a space to save time, so that "no room" is exact.
    pub keeps_every_space: bool,
    pub max_weight: Option<MaxWeight>,
    pub support: Option<Support>,
}

#[derive(Clone)]
pub struct Layout<const D: usize> {
    /// The region of a bin that items may occupy.
    pub(super) interior: Cuboid<D>,
    pub(super) index: SizeIndex<D>,
    /// `None` without a `max_weight`.
    pub(super) loads: Option<Loads>,
    rules: LayoutRules,
    scale: Scale<D>,
    bins: Vec<Bin<D>>,
    total_fill: f64,
    splitter: Splitter<D>,
}

impl<const D: usize> Layout<D> {
    pub fn new(container: &Container, rules: LayoutRules) -> Self {
        Self {
            interior: Cuboid::at([0; D], sides(container.interior())),
            index: SizeIndex::default(),
            loads: rules.max_weight.map(Loads::new),
            rules,
            scale: Scale::new(sides(container.max_size())),
            bins: Vec::new(),
            total_fill: 0.0,
            splitter: Splitter::new(),
        }
    }

    pub fn bin_count(&self) -> usize {
        self.bins.len()
    }

    pub fn bin(&self, bin: usize) -> &Bin<D> {
        &self.bins[bin]
    }

    pub fn interior(&self) -> &Cuboid<D> {
        &self.interior
    }

    pub fn scale(&self) -> &Scale<D> {
        &self.scale
    }

    /// The mean fill of the bins. The newest counts as full, since it has had no time to fill.
    pub fn settled_fill(&self) -> f32 {
        let newest = self.bins.last().map_or(1.0, Bin::fill);
        (self.total_fill as f32 - newest + 1.0) / self.bins.len().max(1) as f32
    }

    pub fn keeps_every_space(&self) -> bool {
        self.rules.keeps_every_space
    }

    /// Whether the rules on what a bin holds let `bin` take one more item, of this weight. Every
    /// search asks here.
    pub fn accepts(&self, bin: usize, weight: u64) -> bool {
        self.loads.as_ref().is_none_or(|loads| loads.can_carry(bin, weight))
    }

    /// See [`Bin::contact`].
    pub fn contact(&self, bin: usize, item: &Cuboid<D>) -> [f32; D] {
        self.bins[bin].contact(item, &self.interior.high)
    }

    /// Records `item` in an open bin or the next one, and takes it out of the bin's spaces.
    pub fn occupy(&mut self, bin: usize, item: Cuboid<D>, weight: u64) {
        let Self { bins, index, splitter, scale, .. } = self;
        let support = self.rules.support;
        let mut obstacle = item;
        if support.is_some() {
            // No box can be lowered into the room under an item.
            obstacle.low[D - 1] = 0;
        }
        if bin == bins.len() {
            bins.push(Bin::new());
            splitter.split(&self.interior, &obstacle);
        }
        let Bin { items, spaces, fill } = &mut bins[bin];
        items.insert(item, ());
        *fill += scale.volume(item.size());
        self.total_fill += f64::from(scale.volume(item.size()));
        let classes = |space: &Cuboid<D>| {
            let usable = support.map(|support| largest_supportable(space, items, support));
            scale.classes(usable.unwrap_or(space.size()))
        };
        spaces.remove_if(&obstacle, &mut |space, &id| {
            let is_overlapped = space.overlaps(&obstacle);
            if is_overlapped {
                index.remove(id);
                splitter.split(space, &obstacle);
            } else {
                splitter.note_touching(space, &obstacle);
                if support.is_some() && space.low[D - 1] == item.high[D - 1] {
                    index.reclassify(id, classes(space));
                }
            }
            is_overlapped
        });
        let limit = if self.rules.keeps_every_space { usize::MAX } else { MAX_NEW_SPACES };
        splitter.finish(limit, scale, |cuboid| {
            spaces.insert(cuboid, index.insert(Space { cuboid, bin }, classes(&cuboid)));
        });
        if let Some(loads) = &mut self.loads {
            loads.add(bin, weight);
        }
    }
}
