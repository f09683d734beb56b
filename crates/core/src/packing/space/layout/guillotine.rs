//! Enforces the rule `guillotine` in a [`Layout`]. After each item, the bin's spaces are trimmed so
//! that any place within a space still lets edge-to-edge cuts separate all items.
//!
//! A bin is one [`Panel`], with no cut decided, until it has [`MAX_PANEL_ITEMS`] items. Then one
//! cut is *committed*: it is fixed, and divides the bin into two panels. Each of those is
//! divided in turn when it is full. That bounds the work for one item. Only a dynamic packer ever
//! [changes](super::division) a committed cut.
//!
//! [`MAX_PANEL_ITEMS`]: crate::packing::space::MAX_PANEL_ITEMS

use std::ops::ControlFlow;

use super::{Bin, Cuboid, Layout, Space};
use crate::packing::space::tree::Tree;
use crate::packing::space::{Panel, SearchEffort, stop_if};
use crate::packing::work;

/// The regions into which the committed cuts divide one bin.
#[derive(Clone)]
pub struct Panels<const D: usize> {
    /// The bounds of the panels.
    pub undivided: Tree<D, ()>,
    /// The regions that a committed cut divides, of which the whole bin is one.
    pub divided: Tree<D, ()>,
}

impl<const D: usize> Panels<D> {
    pub fn new() -> Self {
        Self { undivided: Tree::with_capacity(2), divided: Tree::with_capacity(1) }
    }
}

impl<const D: usize> Layout<D> {
    /// Whether the bin can still be cut with an item at `place`, or `None` if the item would cross
    /// a committed cut.
    pub(super) fn can_be_cut_with(&self, bin: usize, place: &Cuboid<D>) -> Option<bool> {
        Some(self.bins[bin].panel_in(&self.panel_bounds_around(bin, place)?).allows(place))
    }

    /// Brings the spaces up to date with `item`, which has just been recorded.
    pub(super) fn keep_spaces_cuttable(&mut self, bin: usize, item: &Cuboid<D>) {
        let Some(region) = self.panel_bounds_around(bin, item) else {
            return if self.is_dynamic {
                self.divide_around(bin, item)
            } else {
                self.stop_placing_in(bin)
            };
        };
        let panel = self.bins[bin].panel_in(&region);
        if !panel.is_full() {
            return self.trim_spaces(bin, &region, &[(region, panel)]);
        }
        if region.is_endless() {
            return self.divide_anew(bin, region);
        }
        let Some(halves) = self.choose_cut(bin, &region, &panel) else {
            return self.stop_placing_in(bin);
        };
        let Panels { undivided, divided } = self.panels.entry(bin).or_insert_with(Panels::new);
        undivided.remove_if(&region, &mut |other, ()| *other == region);
        halves.into_iter().for_each(|half| undivided.insert(half, ()));
        divided.insert(region, ());
        self.trim_spaces(bin, &region, &halves.map(|half| (half, self.bins[bin].panel_in(&half))));
    }

    pub(super) fn panel_bounds_around(&self, bin: usize, place: &Cuboid<D>) -> Option<Cuboid<D>> {
        let Some(panels) = self.panels.get(&bin) else { return Some(self.bins[bin].interior()) };
        let mut found = None;
        let _ = panels.undivided.visit(place, &mut |panel, ()| {
            found = panel.contains(place).then_some(*panel);
            stop_if(found.is_some())
        });
        found
    }

    /// Stops placing items in the bin. This happens when a stored placement crosses a committed
    /// cut, since another version of Packline may have committed other cuts.
    pub(super) fn stop_placing_in(&mut self, bin: usize) {
        let mut no_panels = Panels::new();
        no_panels.divided.insert(self.bins[bin].interior(), ());
        self.panels.insert(bin, no_panels);
        self.drop_spaces(bin);
    }

    /// Chooses a cut to commit, and returns its two sides. It takes the cut that removes the least
    /// volume from the spaces, and on a tie the cut that divides the items most evenly.
    fn choose_cut(
        &self,
        bin: usize,
        region: &Cuboid<D>,
        panel: &Panel<D>,
    ) -> Option<[Cuboid<D>; 2]> {
        let spaces = self.bins[bin].spaces_in(region);
        let cut_ranges = (0..D).flat_map(|axis| {
            panel.cut_ranges(axis).into_iter().map(move |cut_range| (axis, cut_range))
        });
        let cuts = cut_ranges.map(|(axis, cut_range)| {
            let mut halves = [*region; 2];
            (halves[0].high[axis], halves[1].low[axis]) = (cut_range.from, cut_range.from);
            let volume_lost_from = |space: &Cuboid<D>| {
                let volume_in =
                    |half| space.within(&half).map_or(0.0, |part| self.scale.volume(part.size()));
                volume_in(halves[0]).min(volume_in(halves[1]))
            };
            let total_lost =
                spaces.iter().map(volume_lost_from).fold(0.0, |sum, volume| sum + volume);
            ((total_lost.to_bits(), cut_range.items_before.abs_diff(panel.len() / 2)), halves)
        });
        cuts.min_by_key(|&(rank, _)| rank).map(|(_, halves)| halves)
    }

    /// Replaces each space in `region` by those of its parts that one of `panels` allows.
    pub(super) fn trim_spaces(
        &mut self,
        bin: usize,
        region: &Cuboid<D>,
        panels: &[(Cuboid<D>, Panel<D>)],
    ) {
        let effort =
            if self.keeps_every_space() { SearchEffort::Exhaustive } else { SearchEffort::Bounded };
        let Self { bins, index, scale, .. } = self;
        let (mut kept, mut parts) = (Vec::new(), Vec::new());
        bins[bin].spaces.remove_if(region, &mut |space, &id| {
            if !space.overlaps(region) {
                return false;
            }
            if panels.iter().any(|(bounds, panel)| bounds.contains(space) && panel.allows(space)) {
                kept.push(*space);
                return false;
            }
            for (bounds, panel) in panels {
                parts.extend(
                    space
                        .within(bounds)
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
    /// Collects the items in `region`, which is one of the bin's panels.
    fn panel_in(&self, region: &Cuboid<D>) -> Panel<D> {
        let mut panel = Panel::default();
        self.visit_neighbours(region, SearchEffort::Exhaustive, |item| {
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
