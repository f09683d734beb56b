//! The heuristic for rectangles and boxes. It keeps the free spaces, and a [`Chooser`] picks one,
//! unless the stream is regular enough for a [`Buddy`] allocator, a [`Tiling`] or [`Walls`].

use super::Heuristic;
use super::buddy::Buddy;
use super::chooser::{Chooser, Context};
use super::recent::Recent;
use super::tiling::{Style, Tiling};
use super::walls::Walls;
use crate::packing::Container;
use crate::packing::geometry::{Proposal, Spot, Triple};
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, Effort, Layout, LayoutRules};

#[derive(Clone)]
pub struct Boxes<const D: usize, C> {
    chooser: C,
    /// Grown by the gap.
    container: Container,
    layout: Layout<D>,
    recent: Recent<D>,
    style: Style,
    /// `None` once an item has not suited it.
    buddy: Option<Buddy<D>>,
    tiling: Option<Tiling>,
    /// `None` unless the bins are long.
    walls: Option<Walls>,
}

impl<const D: usize, C: Chooser<D>> Boxes<D, C> {
    pub fn new(container: Container, rules: LayoutRules, chooser: C) -> Self {
        let interior = container.interior();
        let in_columns = rules.support.is_some() || container.is_strip();
        let style = Style::new::<D>(interior, in_columns, rules.guillotine);
        Self {
            chooser,
            layout: Layout::new(&container, rules),
            container,
            recent: Recent::new(),
            style,
            buddy: (D > 1 && !in_columns).then(|| Buddy::new(interior)),
            tiling: None,
            walls: style.has_walls.then(|| Walls::new(style)),
        }
    }

    /// Sets the size of the next new bin.
    pub fn resize(&mut self, size: Triple) {
        if size != self.style.interior {
            self.style = self.style.resized::<D>(size);
            self.layout.resize(size);
            self.buddy = None;
            let before = self.walls.take();
            self.walls = self.style.has_walls.then(|| Walls::after(self.style, before));
        }
    }

    /// A place in an open bin, or else in a new one of the size that `next_bin` gives, if it gives one.
    pub fn place_for(
        &self,
        item: &AdmittedItem,
        effort: Effort,
        next_bin: impl FnOnce() -> Option<Triple>,
    ) -> Option<Proposal> {
        self.planned(item).or_else(|| self.chosen(item, effort)).or_else(|| match next_bin() {
            Some(interior) => {
                let size =
                    Style { interior, ..self.style }.problem([0; 3], item).first_orientation()?;
                Some((Spot::origin(self.layout.bin_count()), size))
            }
            None if self.layout.keeps_every_space() && effort != Effort::Hasty => {
                self.chosen(item, Effort::Exhaustive)
            }
            None => None,
        })
    }

    /// The place that a regular stream has ready for `item`.
    fn planned(&self, item: &AdmittedItem) -> Option<Proposal> {
        let block = self.buddy.as_ref().and_then(|buddy| buddy.place_for(item.size()));
        let place = block.or_else(|| self.tiling.as_ref()?.place_for(item));
        place.filter(|&place| self.layout.allows(place.0.bin, &Cuboid::placed(place), item))
    }

    /// The best place that a search of the open bins finds.
    fn chosen(&self, item: &AdmittedItem, effort: Effort) -> Option<Proposal> {
        let context = Context { layout: &self.layout, recent: &self.recent };
        let choice = self.chooser.choose(context, item, effort)?;
        let is_newest = choice.bin + 1 == self.layout.bin_count();
        let walls = self.walls.as_ref().filter(|_| is_newest && effort != Effort::Hasty);
        let in_a_wall = walls.and_then(|walls| walls.place_for(context, &self.chooser, item));
        in_a_wall.or(Some(choice.cuboid.proposal(choice.bin)))
    }

    /// Keeps the plans for a regular stream in step with a placement.
    fn follow(&mut self, item: &AdmittedItem, placed: Proposal) {
        let spot = placed.0;
        let opens_bin = spot.bin == self.layout.bin_count();
        self.buddy.take_if(|buddy| !buddy.record(placed));
        let begins_wall = self.walls.as_ref().is_some_and(|walls| walls.begins_wall(spot));
        let is_in_pattern = self.tiling.as_mut().is_some_and(|tiling| tiling.record(item, placed));
        if opens_bin && spot.at == [0; 3] || begins_wall && !is_in_pattern {
            self.tiling = Some(Tiling::new(self.style, item, placed, self.tiling.take()));
        }
        if let Some(walls) = &mut self.walls {
            walls.record(item, placed, opens_bin);
        }
    }
}

impl<const D: usize, C: Chooser<D>> Heuristic for Boxes<D, C> {
    fn propose(&self, item: &AdmittedItem, may_open: bool, effort: Effort) -> Option<Proposal> {
        let may_open = || may_open && self.container.has_bin(self.layout.bin_count());
        self.place_for(item, effort, || may_open().then_some(self.style.interior))
    }

    fn has_room(&self, item: &AdmittedItem, proposal: Proposal) -> bool {
        let (layout, bin) = (&self.layout, proposal.0.bin);
        bin == layout.bin_count() || layout.can_record(bin, &Cuboid::placed(proposal), item)
    }

    fn record(&mut self, item: &AdmittedItem, proposal: Proposal) {
        let (scale, size) = (self.layout.scale(), Cuboid::placed(proposal).size());
        self.recent.add(scale.classes(size), scale.volume(size), item.weight);
        self.follow(item, proposal);
        self.layout.add(proposal.0.bin, Cuboid::placed(proposal), item);
    }

    fn reserve(&mut self, region: Proposal) {
        (self.buddy, self.tiling) = (None, None);
        self.layout.reserve(region.0.bin, Cuboid::placed(region));
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::Checked {
        self.layout.check()
    }
}
