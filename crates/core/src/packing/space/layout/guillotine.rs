//! Keeps only the spaces, or the parts of them, in which an item leaves its bin fit for the saw.
//!
//! A bin is one [`Panel`], with no cut decided, until it has [`MAX_PANEL_ITEMS`] items. Then one cut
//! is fixed, which makes two panels of it, and so on. That bounds the work for one item.
//!
//! [`MAX_PANEL_ITEMS`]: crate::packing::space::MAX_PANEL_ITEMS

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::{Bin, Cuboid, Layout, Space};
use crate::packing::space::tree::Tree;
use crate::packing::space::{Effort, Panel, stop_if};
use crate::packing::work;

/// The panels of the bins that have more than one.
pub type Panels<const D: usize> = BTreeMap<usize, Tree<D, ()>>;

impl<const D: usize> Layout<D> {
    /// Whether the bin can still be cut with an item at `place`. `None` if that crosses a fixed cut.
    pub(super) fn can_be_cut_with(&self, bin: usize, place: &Cuboid<D>) -> Option<bool> {
        Some(self.bins[bin].panel(&self.panel_around(bin, place)?).allows(place))
    }

    /// Brings the spaces up to date with `item`, which has just been recorded.
    pub(super) fn keep_fit_for_the_saw(&mut self, bin: usize, item: &Cuboid<D>) {
        let Some(region) = self.panel_around(bin, item) else { return self.close(bin) };
        let panel = self.bins[bin].panel(&region);
        if !panel.is_full() {
            return self.trim_spaces(bin, &region, &[(region, panel)]);
        }
        let Some(halves) = self.halves(bin, &region, &panel) else { return self.close(bin) };
        let panels = self.panels.entry(bin).or_insert_with(|| Tree::with_capacity(2));
        panels.remove_if(&region, &mut |other, ()| *other == region);
        halves.into_iter().for_each(|half| panels.insert(half, ()));
        self.trim_spaces(bin, &region, &halves.map(|half| (half, self.bins[bin].panel(&half))));
    }

    fn panel_around(&self, bin: usize, place: &Cuboid<D>) -> Option<Cuboid<D>> {
        let Some(panels) = self.panels.get(&bin) else { return Some(self.bins[bin].interior()) };
        let mut found = None;
        let _ = panels.visit(place, &mut |panel, ()| {
            found = panel.contains(place).then_some(*panel);
            stop_if(found.is_some())
        });
        found
    }

    /// Another version may have fixed other cuts. Its placements are taken, but none is added to them.
    fn close(&mut self, bin: usize) {
        self.panels.insert(bin, Tree::with_capacity(0));
        self.drop_spaces(bin);
    }

    /// The two sides of the cut that takes least from the spaces, and then is nearest the middle.
    fn halves(&self, bin: usize, region: &Cuboid<D>, panel: &Panel<D>) -> Option<[Cuboid<D>; 2]> {
        let spaces = self.bins[bin].spaces_in(region);
        let openings =
            (0..D).flat_map(|axis| panel.openings(axis).into_iter().map(move |o| (axis, o)));
        let cuts = openings.map(|(axis, opening)| {
            let mut halves = [*region; 2];
            (halves[0].high[axis], halves[1].low[axis]) = (opening.from, opening.from);
            let lost = |space: &Cuboid<D>| {
                let volume =
                    |half| space.within(&half).map_or(0.0, |part| self.scale.volume(part.size()));
                volume(halves[0]).min(volume(halves[1]))
            };
            let lost = spaces.iter().map(lost).fold(0.0, |sum, lost| sum + lost);
            ((lost.to_bits(), opening.items_before.abs_diff(panel.len() / 2)), halves)
        });
        cuts.min_by_key(|&(rank, _)| rank).map(|(_, halves)| halves)
    }

    /// Replaces each space in `region` by those of its parts that one of `panels` allows.
    fn trim_spaces(&mut self, bin: usize, region: &Cuboid<D>, panels: &[(Cuboid<D>, Panel<D>)]) {
        let effort = if self.keeps_every_space() { Effort::Exhaustive } else { Effort::Bounded };
        let Self { bins, index, scale, .. } = self;
        let (mut kept, mut parts) = (Vec::new(), Vec::new());
        bins[bin].spaces.remove_if(region, &mut |space, &id| {
            if !space.overlaps(region) {
                return false;
            }
            if panels.iter().any(|(within, panel)| within.contains(space) && panel.allows(space)) {
                kept.push(*space);
                return false;
            }
            for (within, panel) in panels {
                parts.extend(
                    space
                        .within(within)
                        .into_iter()
                        .flat_map(|part| panel.allowed_parts(part, effort)),
                );
            }
            index.remove(id);
            true
        });
        while let Some(cuboid) = parts.pop() {
            work::add((parts.len() + kept.len()) / 2);
            if !parts.iter().chain(&kept).any(|other| other.contains(&cuboid)) {
                kept.push(cuboid);
                let id = index.insert(Space { cuboid, bin }, scale.classes(cuboid.size()));
                bins[bin].spaces.insert(cuboid, id);
            }
        }
    }
}

impl<const D: usize> Bin<D> {
    /// The items in `region`, which is one of the bin's panels.
    fn panel(&self, region: &Cuboid<D>) -> Panel<D> {
        let mut panel = Panel::default();
        self.neighbours(region, Effort::Exhaustive, |item| {
            if item.overlaps(region) {
                panel.push(*item);
            }
        });
        panel
    }

    fn spaces_in(&self, region: &Cuboid<D>) -> Vec<Cuboid<D>> {
        let mut spaces = Vec::new();
        let _ = self.spaces.visit(region, &mut |space, _| {
            spaces.extend(space.overlaps(region).then_some(*space));
            ControlFlow::Continue(())
        });
        spaces
    }
}
