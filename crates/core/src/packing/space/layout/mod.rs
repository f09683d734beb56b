//! The open bins, and an index of all their spaces that is kept in step with them.
//!
//! The constants in this file are not tuned.

#[cfg(test)]
mod check;
mod division;
mod given;
mod guillotine;
mod removal;

use std::collections::BTreeMap;

use super::bin::Bin;
use super::bin_rules::{BinRules, BinState};
use super::bins_by_weight::BinsByWeight;
use super::groups::Groups;
use super::index::{SizeIndex, Space};
use super::joiner::Joiner;
use super::splitter::Splitter;
use super::supportable::largest_supportable;
use super::{Cuboid, Scale, first_axes};
use crate::packing::geometry::Triple;
use crate::packing::item::AdmittedItem;
use crate::packing::{Container, work};
use guillotine::Panels;

/// The most new spaces that one item leaves beyond any one of its faces.
const MAX_NEW_SPACES: usize = 256;
/// Given places can leave a number of spaces that grows with the square of the items. So while a
/// dynamic packer has more spaces than these two numbers allow, an item leaves only
/// `FEW_NEW_SPACES` beyond each face.
const SPACES_ALWAYS_ALLOWED: usize = 100_000;
const SPACES_ALLOWED_PER_ITEM: usize = 64;
const FEW_NEW_SPACES: usize = 8;
/// Once boxes have a `max_load`, only this many of the newest bins keep their spaces. The spaces of
/// older bins can rarely bear a box, and would hide better spaces from a search.
const BINS_SEARCHED_UNDER_LOAD: usize = 512;
/// The work that is counted for checking a place on the floor of a bin that has load limits.
const WORK_OF_FLOOR_CHECK: usize = 35;

/// The open bins of an on-line packer, with their items and spaces. A bin that is
/// [released](Self::release) leaves its number to a later bin.
#[derive(Clone)]
pub struct Layout<const D: usize> {
    /// The region that items may occupy in the next new bin.
    interior: Cuboid<D>,
    /// The most that the items of the next new bin may weigh.
    max_weight: u64,
    /// The scale of the next new bin.
    bin_scale: Scale<D>,
    pub(super) index: SizeIndex<D>,
    /// The bins in order of weight, or `None` without a `max_weight`.
    pub(super) bins_by_weight: Option<BinsByWeight>,
    pub(super) rules: BinRules,
    /// What the rules remember about each bin.
    states: Vec<BinState<D>>,
    /// Whether any box has a `max_load`.
    has_load_limits: bool,
    /// Whether no space is ever dropped to save time. An item is then refused only if it fits nowhere.
    keeps_every_space: bool,
    /// The first bin that is still searched. Earlier bins have had their spaces dropped because of
    /// [`BINS_SEARCHED_UNDER_LOAD`].
    first_searched: usize,
    /// Under `guillotine`, the panels of each bin that has more than one panel.
    panels: BTreeMap<usize, Panels<D>>,
    /// Whether items and bins may leave, and places may be given. A place may then cross a committed
    /// cut, after which the bin is divided anew.
    is_dynamic: bool,
    pub(super) groups: Groups,
    /// The scale of the container.
    scale: Scale<D>,
    bins: Vec<Bin<D>>,
    /// The numbers of the released bins.
    vacant: Vec<usize>,
    newest: usize,
    item_count: usize,
    total_fill: f64,
    splitter: Splitter<D>,
    joiner: Joiner<D>,
}

impl<const D: usize> Layout<D> {
    pub fn new(container: &Container, rules: BinRules, keeps_every_space: bool) -> Self {
        Self {
            interior: Cuboid::at([0; D], first_axes(container.interior())),
            bin_scale: Scale::new(first_axes(container.reference_size())),
            max_weight: rules.max_weight.unwrap_or(u64::MAX),
            index: SizeIndex::default(),
            bins_by_weight: rules.max_weight.map(|_| BinsByWeight::default()),
            rules,
            states: Vec::new(),
            has_load_limits: false,
            keeps_every_space,
            first_searched: 0,
            panels: BTreeMap::new(),
            is_dynamic: false,
            groups: Groups::default(),
            scale: Scale::new(first_axes(container.reference_size())),
            bins: Vec::new(),
            vacant: Vec::new(),
            newest: 0,
            item_count: 0,
            total_fill: 0.0,
            splitter: Splitter::new(),
            joiner: Joiner::new(),
        }
    }

    /// Prepares an empty layout for a dynamic packer.
    pub fn make_dynamic(&mut self) {
        self.is_dynamic = true;
    }

    /// The number that the next new bin gets.
    pub fn next_bin(&self) -> usize {
        self.vacant.last().copied().unwrap_or(self.bins.len())
    }

    pub fn newest_bin(&self) -> usize {
        self.newest
    }

    /// The newest bin and the bins just before it, `count` in all.
    pub fn newest_bins(&self, count: usize) -> std::ops::Range<usize> {
        let end = self.bins.len().min(self.newest + 1);
        end.saturating_sub(count)..end
    }

    pub fn bin(&self, bin: usize) -> &Bin<D> {
        &self.bins[bin]
    }

    /// Sets the size of the bins that are opened from now on.
    pub fn resize(&mut self, size: Triple) {
        (self.interior.high, self.bin_scale) = (first_axes(size), Scale::new(first_axes(size)));
    }

    /// Sets the most that the items may weigh in the bins that are opened from now on.
    pub fn limit_weight(&mut self, max_weight: u64) {
        self.max_weight = max_weight;
    }

    pub fn scale(&self) -> &Scale<D> {
        &self.scale
    }

    /// The mean fill of the bins. The newest bin counts as full, since it has had no time to fill.
    /// That is not so in a dynamic packer, whose few bins may be in use for ever.
    pub fn settled_fill(&self) -> f32 {
        let newest = self.bins.last().filter(|_| !self.is_dynamic).map_or(1.0, Bin::fill);
        (self.total_fill as f32 - newest + 1.0)
            / (self.bins.len() - self.vacant.len()).max(1) as f32
    }

    pub fn keeps_every_space(&self) -> bool {
        self.keeps_every_space
    }

    /// Whether the bin holds the item's group, and [`BinRules::accepts`] the item.
    #[inline]
    pub fn accepts(&self, bin: usize, item: &AdmittedItem) -> bool {
        self.groups.group_of(bin) == item.group && self.rules.accepts(&self.states[bin], item)
    }

    /// See [`BinRules::allows_place`]. Under `guillotine`, every place within a space can be cut, so
    /// a search among the spaces needs no other test than this one.
    #[inline]
    pub fn allows_place(&self, bin: usize, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        if self.has_load_limits && place.low[D - 1] == 0 && self.states[bin].has_load_limits() {
            work::add(WORK_OF_FLOOR_CHECK);
        }
        self.rules.allows_place(&self.states[bin], &self.bins[bin], place, item)
    }

    /// Whether the rules let `item` go at `place` in an open bin. The place must be free and have
    /// support, but need not lie within a space.
    pub fn allows(&self, bin: usize, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        self.accepts(bin, item)
            && self.allows_place(bin, place, item)
            && (!self.rules.guillotine || self.can_be_cut_with(bin, place) == Some(true))
    }

    /// Whether a stored placement in an open bin can be recorded.
    pub fn can_record(&self, bin: usize, place: &Cuboid<D>, item: &AdmittedItem) -> bool {
        self.accepts(bin, item)
            && self.bins[bin].is_free(place)
            && match (self.rules.guillotine, self.is_dynamic) {
                (false, _) => true,
                (true, false) => self.can_be_cut_with(bin, place) != Some(false),
                (true, true) => self.can_be_cut_in_any_way(bin, place),
            }
    }

    /// Whether any box has a `max_load`.
    pub fn has_load_limits(&self) -> bool {
        self.has_load_limits
    }

    /// See [`BinState::may_bear`].
    pub fn may_bear(&self, bin: usize, tops: &[Cuboid<D>], weight: u64) -> bool {
        self.states[bin].may_bear(tops, weight)
    }

    /// Records `item` at `place`, in an open bin or the next new bin.
    pub fn add(&mut self, bin: usize, place: Cuboid<D>, item: &AdmittedItem) {
        self.add_without_cuts(bin, place, item);
        if self.rules.guillotine {
            self.keep_spaces_cuttable(bin, &place);
        }
    }

    /// Records an item of a packing from which other items have left. Under `guillotine`, the cuts
    /// are chosen only by [`finish_restoring`](Self::finish_restoring), when all items are known.
    pub fn restore(&mut self, bin: usize, place: Cuboid<D>, item: &AdmittedItem) {
        self.add_without_cuts(bin, place, item);
        if self.rules.guillotine {
            self.drop_spaces(bin);
        }
    }

    pub fn finish_restoring(&mut self) {
        if self.rules.guillotine {
            (0..self.bins.len()).for_each(|bin| self.divide_anew(bin, self.bins[bin].interior()));
        }
    }

    fn add_without_cuts(&mut self, bin: usize, place: Cuboid<D>, item: &AdmittedItem) {
        let blocked = self.rules.blocked_room(place, item.max_load);
        self.open_if_new(bin, &blocked, item.group);
        let old_spare = self.states[bin].spare_weight();
        self.rules.record(&mut self.states[bin], &self.bins[bin], &place, item);
        if let Some(bins_by_weight) = &mut self.bins_by_weight {
            bins_by_weight.update(bin, old_spare, self.states[bin].spare_weight());
        }
        self.has_load_limits |= item.max_load.is_some();
        self.occupy(bin, place, blocked);
        if self.has_load_limits && !self.keeps_every_space {
            while self.bins.len() - self.first_searched > BINS_SEARCHED_UNDER_LOAD {
                self.drop_spaces(self.first_searched);
                self.first_searched += 1;
            }
        }
    }

    /// Marks a region as taken, in an open bin or the next new bin.
    pub fn reserve(&mut self, bin: usize, region: Cuboid<D>) {
        self.open_if_new(bin, &region, 0);
        self.occupy(bin, region, region);
    }

    /// Hides the bin from every search. A placement in it can still be recorded.
    fn drop_spaces(&mut self, bin: usize) {
        self.drop_spaces_in(bin, &self.bins[bin].interior());
    }

    fn drop_spaces_in(&mut self, bin: usize, region: &Cuboid<D>) {
        self.bins[bin].spaces.remove_if(region, &mut |space, &id| {
            space.overlaps(region).then(|| self.index.remove(id)).is_some()
        });
    }

    fn max_new_spaces(&self) -> usize {
        let allowed = SPACES_ALWAYS_ALLOWED + SPACES_ALLOWED_PER_ITEM * self.item_count;
        if self.is_dynamic && self.index.len() > allowed {
            FEW_NEW_SPACES
        } else if self.keeps_every_space {
            usize::MAX
        } else {
            MAX_NEW_SPACES
        }
    }

    /// Opens `bin` if it is the next new bin, and splits its interior around its first item.
    fn open_if_new(&mut self, bin: usize, blocked: &Cuboid<D>, group: u64) {
        if bin != self.next_bin() {
            return;
        }
        let empty = Bin::new(self.interior.high, self.bin_scale);
        match self.vacant.pop() {
            Some(_) => self.bins[bin] = empty,
            None => {
                self.bins.push(empty);
                self.states.push(BinState::default());
            }
        }
        (self.states[bin], self.newest) = (BinState::new(self.max_weight), bin);
        let with_items = (0..self.bins.len()).filter(|&other| !self.bins[other].items.is_empty());
        self.groups.assign(bin, group, with_items);
        self.splitter.split(&self.interior, blocked);
    }

    /// Adds `item` to the bin, and takes the room that it blocks out of the bin's spaces.
    fn occupy(&mut self, bin: usize, item: Cuboid<D>, blocked: Cuboid<D>) {
        let Bin { items, tops, fill, scale, .. } = &mut self.bins[bin];
        let share = scale.volume(item.size());
        items.insert(item, ());
        if self.rules.support.is_some() {
            tops.insert(item);
        }
        *fill += share;
        self.item_count += 1;
        self.total_fill += f64::from(share);
        self.take_from_spaces(bin, &item, &blocked);
    }

    /// Takes `blocked`, the room that `item` blocks, out of the bin's spaces.
    fn take_from_spaces(&mut self, bin: usize, item: &Cuboid<D>, blocked: &Cuboid<D>) {
        let (support, limit) = (self.rules.support, self.max_new_spaces());
        let Self { bins, index, splitter, scale, .. } = self;
        let Bin { spaces, tops, .. } = &mut bins[bin];
        let classes_of = |space: &Cuboid<D>| {
            let usable = support.map(|support| largest_supportable(space, tops, support));
            scale.classes(usable.unwrap_or(space.size()))
        };
        spaces.remove_if(blocked, &mut |space, &id| {
            let is_overlapped = space.overlaps(blocked);
            if is_overlapped {
                index.remove(id);
                splitter.split(space, blocked);
            } else {
                splitter.record_touching(space, blocked);
                if support.is_some() && space.low[D - 1] == item.high[D - 1] {
                    index.reclassify(id, classes_of(space));
                }
            }
            is_overlapped
        });
        splitter.finish(limit, scale, |cuboid| {
            spaces.insert(cuboid, index.insert(Space { cuboid, bin }, classes_of(&cuboid)));
        });
    }
}
