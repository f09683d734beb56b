//! The open bins, and an index of all their spaces that is kept in step with them.

#[cfg(test)]
mod check;
mod guillotine;

use std::collections::BTreeMap;

use super::bin::Bin;
use super::index::{SizeIndex, Space};
use super::loads::Loads;
use super::splitter::Splitter;
use super::supportable::largest_supportable;
use super::{Burdens, Cuboid, Effort, Footing, Scale, sides};
use crate::packing::Container;
use crate::packing::geometry::Triple;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{MaxWeight, Support};
use guillotine::Panels;

/// The most new spaces that one item leaves beyond one of its faces. Chosen.
const MAX_NEW_SPACES: usize = 256;
/// Once boxes have a `max_load`, only this many of the newest bins keep their spaces. What is left in
/// older ones can rarely bear a box, and would hide better spaces from a search. Chosen.
const BINS_SEARCHED_UNDER_LOAD: usize = 512;

/// What the rules ask of a layout.
#[derive(Clone, Copy, Default)]
pub struct LayoutRules {
    /// Never drops a space to save time, so that "no room" is exact.
    pub keeps_every_space: bool,
    pub max_weight: Option<MaxWeight>,
    pub support: Option<Support>,
    pub gap: u64,
    pub guillotine: bool,
}

#[derive(Clone)]
pub struct Layout<const D: usize> {
    /// The region that items may occupy in the next new bin.
    interior: Cuboid<D>,
    /// Of that bin. A strip has that of its largest item.
    bin_scale: Scale<D>,
    pub(super) index: SizeIndex<D>,
    /// `None` without a `max_weight`.
    pub(super) loads: Option<Loads>,
    /// For the bins that have an item with a `max_load`.
    burdens: BTreeMap<usize, Burdens<D>>,
    /// The bins before this one have lost their spaces to [`BINS_SEARCHED_UNDER_LOAD`].
    first_searched: usize,
    panels: Panels<D>,
    rules: LayoutRules,
    /// Of the container.
    scale: Scale<D>,
    bins: Vec<Bin<D>>,
    total_fill: f64,
    splitter: Splitter<D>,
}

impl<const D: usize> Layout<D> {
    pub fn new(container: &Container, rules: LayoutRules) -> Self {
        Self {
            interior: Cuboid::at([0; D], sides(container.interior())),
            bin_scale: Scale::new(sides(container.max_size())),
            index: SizeIndex::default(),
            loads: rules.max_weight.map(Loads::new),
            burdens: BTreeMap::new(),
            first_searched: 0,
            panels: Panels::new(),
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

    /// Sets the size of the bins that are opened from now on.
    pub fn resize(&mut self, size: Triple) {
        (self.interior.high, self.bin_scale) = (sides(size), Scale::new(sides(size)));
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

    /// Whether the rules let `item` go at `place` in an open bin, if that is free and has support.
    /// Every place in a space can be cut, so the choice among those need only ask
    /// [`can_bear`](Self::can_bear).
    pub fn allows(&self, bin: usize, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        self.accepts(bin, item.weight)
            && self.can_bear(bin, place, item.weight)
            && (!self.rules.guillotine || self.can_be_cut_with(bin, place) == Some(true))
    }

    /// Whether a stored placement in an open bin can be recorded.
    pub fn can_record(&self, bin: usize, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        self.accepts(bin, item.weight)
            && self.bins[bin].is_free(place)
            && (!self.rules.guillotine || self.can_be_cut_with(bin, place) != Some(false))
    }

    /// Whether any box has a `max_load`.
    pub fn has_load_limits(&self) -> bool {
        !self.burdens.is_empty()
    }

    /// Whether every box under `place` stays within its `max_load`.
    pub fn can_bear(&self, bin: usize, place: &Cuboid<D>, weight: u64) -> bool {
        let burdens = self.burdens.get(&bin);
        burdens.is_none_or(|burdens| burdens.can_bear(&self.footing(bin, place), weight))
    }

    /// Gives false only if a box of this weight crushes something wherever it rests on `tops`.
    pub fn may_bear(&self, bin: usize, tops: &[Cuboid<D>], weight: u64) -> bool {
        self.burdens.get(&bin).is_none_or(|burdens| burdens.may_bear(tops, weight))
    }

    fn footing(&self, bin: usize, place: &Cuboid<D>) -> Footing {
        let mut footing = Footing::default();
        if let Some(burdens) = self.burdens.get(&bin) {
            for top in self.bins[bin].tops_under(place, Effort::Exhaustive) {
                burdens.rest_on(&mut footing, place, &top, self.rules.gap);
            }
        }
        footing
    }

    /// Records `item` at `place`, in an open bin or the next one.
    pub fn add(&mut self, bin: usize, place: Cuboid<D>, item: &AdmittedItem) {
        if item.max_load.is_some() || self.burdens.contains_key(&bin) {
            let footing = self.footing(bin, &place);
            self.burdens.entry(bin).or_default().add(&place, footing, item);
        }
        self.occupy(bin, place, item.weight, item.max_load);
        if self.has_load_limits() && !self.keeps_every_space() {
            while self.bins.len() - self.first_searched > BINS_SEARCHED_UNDER_LOAD {
                self.drop_spaces(self.first_searched);
                self.first_searched += 1;
            }
        }
        if self.rules.guillotine {
            self.keep_fit_for_the_saw(bin, &place);
        }
    }

    /// Records a region that is taken as a whole, in an open bin or the next one.
    pub fn reserve(&mut self, bin: usize, region: Cuboid<D>) {
        self.occupy(bin, region, 0, None);
    }

    /// No search finds the bin any more, though a placement in it can still be recorded.
    fn drop_spaces(&mut self, bin: usize) {
        let interior = self.bins[bin].interior();
        self.bins[bin].spaces.remove_if(&interior, &mut |_, &id| {
            self.index.remove(id);
            true
        });
    }

    /// Takes `item` out of the bin's spaces.
    fn occupy(&mut self, bin: usize, item: Cuboid<D>, weight: u64, max_load: Option<u64>) {
        let Self { bins, index, splitter, scale, .. } = self;
        let support = self.rules.support;
        let obstacle = if support.is_some() { item.obstacle(max_load) } else { item };
        if bin == bins.len() {
            bins.push(Bin::new(self.interior.high, self.bin_scale));
            splitter.split(&self.interior, &obstacle);
        }
        let share = bins[bin].scale.volume(item.size());
        let Bin { items, spaces, tops, fill, .. } = &mut bins[bin];
        items.insert(item, ());
        if support.is_some() {
            tops.insert(item);
        }
        *fill += share;
        self.total_fill += f64::from(share);
        let classes = |space: &Cuboid<D>| {
            let usable = support.map(|support| largest_supportable(space, tops, support));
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
