//! The heuristic for rectangles and boxes. It keeps the free spaces, and a [`Chooser`] picks one.

use super::chooser::{Chooser, Context};
use super::recent::Recent;
use super::space::{Cuboid, Effort, Layout, LayoutRules};
use super::tiling::Tiling;
use super::{Heuristic, Proposal};
use crate::packing::admission::AdmittedItem;
use crate::packing::geometry::Spot;
use crate::packing::model::Container;

#[derive(Clone)]
pub struct Boxes<const D: usize, C> {
    chooser: C,
    /// Grown by the gap.
    container: Container,
    layout: Layout<D>,
    recent: Recent<D>,
    tiling: Option<Tiling>,
}

impl<const D: usize, C: Chooser<D>> Boxes<D, C> {
    pub fn new(container: Container, rules: LayoutRules, chooser: C) -> Self {
        let layout = Layout::new(&container, rules);
        Self { chooser, container, layout, recent: Recent::new(), tiling: None }
    }

    fn occupy(&mut self, placed: Proposal, weight: u64) {
        let bin = placed.0.bin;
        let opens_bin = bin == self.layout.bin_count();
        self.tiling = Tiling::after(self.tiling, placed, opens_bin, self.container.interior());
        self.layout.occupy(bin, Cuboid::placed(placed), weight);
    }
}

impl<const D: usize, C: Chooser<D>> Heuristic for Boxes<D, C> {
    fn propose(&self, item: &AdmittedItem, may_open: bool) -> Option<Proposal> {
        let cell = self.tiling.and_then(|tiling| tiling.cell_for(item));
        if let Some(cell) = cell.filter(|(spot, _)| self.layout.accepts(spot.bin, item.weight)) {
            return Some(cell);
        }
        let context = Context { layout: &self.layout, recent: &self.recent };
        let choose = |effort| {
            let choice = self.chooser.choose(context, item, effort)?;
            Some(choice.cuboid.proposal(choice.bin))
        };
        let next_bin = self.layout.bin_count();
        choose(Effort::Bounded).or_else(|| {
            if may_open && self.container.has_bin(next_bin) {
                let size = Tiling::best_orientation(item, self.container.interior());
                Some((Spot::origin(next_bin), size))
            } else if self.layout.keeps_every_space() {
                choose(Effort::Exhaustive)
            } else {
                None
            }
        })
    }

    fn has_room(&self, item: &AdmittedItem, proposal: Proposal) -> bool {
        let (layout, bin) = (&self.layout, proposal.0.bin);
        bin == layout.bin_count()
            || layout.accepts(bin, item.weight)
                && layout.bin(bin).is_free(&Cuboid::placed(proposal))
    }

    fn record(&mut self, item: &AdmittedItem, proposal: Proposal) {
        let (scale, size) = (self.layout.scale(), Cuboid::placed(proposal).size());
        self.recent.add(scale.classes(size), scale.volume(size));
        self.occupy(proposal, item.weight);
    }

    fn reserve(&mut self, region: Proposal) {
        self.occupy(region, 0);
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::Checked {
        self.layout.check()
    }
}
