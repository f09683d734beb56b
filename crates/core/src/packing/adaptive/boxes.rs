//! The heuristic for rectangles and boxes. It keeps the free spaces in a [`Layout`]. A [`Chooser`]
//! picks a place among them, unless one of the [`Planners`] has a better place.

use super::Heuristic;
use super::choosers::{Chooser, Context};
use super::planners::{LoadingStyle, Planners};
use super::recent::RecentItems;
use crate::packing::Container;
use crate::packing::geometry::{Proposal, Spot, Triple, X, Y};
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{BinRules, Cuboid, Layout, SearchEffort, first_axes, stop_if};

/// The heuristic for items of `D` sides.
#[derive(Clone)]
pub struct Boxes<const D: usize> {
    /// The container, grown by the gap.
    container: Container,
    pub(super) layout: Layout<D>,
    recent: RecentItems<D>,
    /// The style of the next new bin.
    style: LoadingStyle,
    chooser: Box<dyn Chooser<D>>,
    pub(super) planners: Planners<D>,
}

impl<const D: usize> Boxes<D> {
    pub fn new(
        container: Container,
        rules: BinRules,
        bins_can_run_out: bool,
        chooser: Box<dyn Chooser<D>>,
    ) -> Self {
        let in_columns = rules.support.is_some() || container.is_strip();
        let style = LoadingStyle::new::<D>(container.interior(), in_columns, rules.guillotine);
        Self {
            container,
            layout: Layout::new(&container, rules, bins_can_run_out),
            recent: RecentItems::new(),
            style,
            chooser,
            planners: Planners::new(style),
        }
    }

    /// Sets the size of the next new bin, and its limit on weight.
    pub fn take_from(&mut self, &Supply { size, max_weight, .. }: &Supply) {
        self.layout.limit_weight(max_weight);
        if size != self.style.interior {
            self.style = self.style.resized::<D>(size);
            self.layout.resize(size);
            self.planners.resize(self.style);
        }
    }

    /// Finds a place in an open bin, or else in a new bin. `next_bin_size` returns the size of that
    /// new bin, or `None` if no bin may be opened.
    pub fn place_for(
        &self,
        item: &AdmittedItem,
        effort: SearchEffort,
        next_bin_size: impl FnOnce() -> Option<Triple>,
    ) -> Option<Proposal> {
        let in_open_bin = self.planned_place(item).or_else(|| self.search(item, effort));
        in_open_bin.or_else(|| match next_bin_size() {
            Some(interior) => {
                let problem = LoadingStyle { interior, ..self.style }.problem([0; 3], item);
                let size = match self.container {
                    Container::Roll { width, .. } => densest_in_rows(width, item),
                    _ => problem.first_orientation(),
                };
                Some((Spot::origin(self.layout.next_bin()), size?))
            }
            None if self.layout.keeps_every_space() && effort != SearchEffort::Quick => {
                self.search(item, SearchEffort::Exhaustive)
            }
            None => None,
        })
    }

    /// Tells the choosers and the planners of a placement that the layout is about to record.
    pub(super) fn note_placement(&mut self, item: &AdmittedItem, proposal: Proposal) {
        let (size, scale) = (first_axes(proposal.1), self.layout.scale());
        self.recent.add(scale.classes(size), scale.volume(size), item.weight);
        self.planners.record(item, proposal, proposal.0.bin == self.layout.next_bin());
    }

    /// Whether a bounded search of one bin finds room for `item`.
    pub(super) fn has_room_in(&self, bin: usize, item: &AdmittedItem) -> bool {
        let context = Context { layout: &self.layout, recent: &self.recent };
        item.orientations().iter().map(|&size| first_axes(size)).any(|size| {
            let mut has_room = false;
            self.layout.search_bins(
                [bin].into_iter(),
                size,
                item,
                SearchEffort::Bounded,
                |space| {
                    let places = self.chooser.places(context, size, space);
                    has_room =
                        places.iter().any(|place| self.layout.allows_place(bin, place, item));
                    stop_if(has_room)
                },
            );
            has_room
        })
    }

    fn planned_place(&self, item: &AdmittedItem) -> Option<Proposal> {
        let place = self.planners.planned_place(item);
        place.filter(|&place| self.layout.allows(place.0.bin, &Cuboid::placed(place), item))
    }

    /// Returns the best place that a search of the open bins finds.
    fn search(&self, item: &AdmittedItem, effort: SearchEffort) -> Option<Proposal> {
        let context = Context { layout: &self.layout, recent: &self.recent };
        let choice = self.chooser.choose(context, item, effort)?;
        let is_in_newest_bin = choice.bin == self.layout.newest_bin();
        if is_in_newest_bin
            && effort != SearchEffort::Quick
            && let Some(place) = self.planners.better_place(context, &*self.chooser, item)
        {
            return Some(place);
        }
        Some(choice.cuboid.proposal(choice.bin))
    }
}

impl<const D: usize> Heuristic for Boxes<D> {
    fn propose(
        &self,
        item: &AdmittedItem,
        may_open: bool,
        effort: SearchEffort,
    ) -> Option<Proposal> {
        let can_open_bin = || may_open && self.container.has_bin(self.layout.next_bin());
        self.place_for(item, effort, || can_open_bin().then_some(self.style.interior))
    }

    fn has_room(&self, item: &AdmittedItem, proposal: Proposal) -> bool {
        let (layout, bin) = (&self.layout, proposal.0.bin);
        bin == layout.next_bin() || layout.can_record(bin, &Cuboid::placed(proposal), item)
    }

    fn record(&mut self, item: &AdmittedItem, proposal: Proposal) {
        self.note_placement(item, proposal);
        self.layout.add(proposal.0.bin, Cuboid::placed(proposal), item);
    }

    fn reserve(&mut self, region: Proposal) {
        self.planners.drop_planned_places();
        self.layout.reserve(region.0.bin, Cuboid::placed(region));
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::CheckResult {
        self.layout.check()
    }
}

/// The orientation in which rows of copies of `item` cover most of a roll's width.
fn densest_in_rows(width: u64, item: &AdmittedItem) -> Option<Triple> {
    item.orientations().iter().copied().min_by_key(|size| (width % size[X], size[Y]))
}
