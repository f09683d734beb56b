//! Under `guillotine`, divides a part of a bin into [panels](super::guillotine) anew. A dynamic
//! packer needs that when an item leaves, when a given place crosses a committed cut, and when it
//! is reopened.
//!
//! The constants in this file are not tuned.

use std::array::from_fn;
use std::ops::ControlFlow;

use super::guillotine::Panels;
use super::{Cuboid, Layout, Space};
use crate::packing::space::{MAX_PANEL_ITEMS, Panel, stop_if};
use crate::packing::work;

/// A division gives up after it has looked at this many items, which takes a few seconds. Only a
/// bin in which tens of thousands of cuts lie one within the other gets so far.
const MAX_ITEMS_VISITED: usize = 1 << 28;

/// The result of dividing a region.
#[derive(Default)]
struct Division<const D: usize> {
    panels: Vec<(Cuboid<D>, Panel<D>)>,
    /// The regions that a cut divides.
    divided: Vec<Cuboid<D>>,
}

impl<const D: usize> Layout<D> {
    /// Whether the bin can be cut with an item at `place`, even if committed cuts must change.
    pub(super) fn can_be_cut_in_any_way(&self, bin: usize, place: &Cuboid<D>) -> bool {
        self.can_be_cut_with(bin, place).unwrap_or_else(|| {
            let region = self.smallest_region_around(bin, place);
            let items = [self.bins[bin].items_in(&region), vec![*place]].concat();
            divide(region, &items).is_some()
        })
    }

    /// Brings the panels up to date with an item at `place` that crosses a committed cut.
    pub(super) fn divide_around(&mut self, bin: usize, place: &Cuboid<D>) {
        self.divide_anew(bin, self.smallest_region_around(bin, place));
    }

    /// Brings the panels and spaces up to date after the item at `place` was removed. A cut is
    /// given up as soon as the items on both its sides fit one panel.
    pub(super) fn divide_after_removal(&mut self, bin: usize, place: &Cuboid<D>) {
        let regions = self.divided_regions_around(bin, place).into_iter();
        let joinable = regions.take_while(|region| self.fits_one_panel(bin, region)).last();
        if let Some(region) = joinable.or_else(|| self.panel_bounds_around(bin, place)) {
            self.divide_anew(bin, region);
        }
    }

    /// Replaces the panels and the spaces within `region`, which no item reaches out of.
    pub(super) fn divide_anew(&mut self, bin: usize, region: Cuboid<D>) {
        let Some(division) = divide(region, &self.bins[bin].items_in(&region)) else {
            return self.stop_placing_in(bin);
        };
        self.drop_spaces_in(bin, &region);
        if division.divided.is_empty() && region == self.bins[bin].interior() {
            self.panels.remove(&bin);
        } else {
            let Panels { undivided, divided } = self.panels.entry(bin).or_insert_with(Panels::new);
            for tree in [&mut *undivided, divided] {
                tree.remove_if(&region, &mut |other, ()| region.contains(other));
            }
            division.panels.iter().for_each(|&(bounds, _)| undivided.insert(bounds, ()));
            division.divided.iter().for_each(|&bounds| divided.insert(bounds, ()));
        }
        for (bounds, panel) in division.panels {
            let mut spaces = vec![bounds];
            for item in panel.items() {
                self.splitter.split_list(&mut spaces, item, &self.scale, |_| true);
            }
            for cuboid in spaces {
                let id =
                    self.index.insert(Space { cuboid, bin }, self.scale.classes(cuboid.size()));
                self.bins[bin].spaces.insert(cuboid, id);
            }
            self.trim_spaces(bin, &bounds, &[(bounds, panel)]);
        }
    }

    fn smallest_region_around(&self, bin: usize, place: &Cuboid<D>) -> Cuboid<D> {
        let smallest = self.divided_regions_around(bin, place).first().copied();
        smallest.unwrap_or(self.bins[bin].interior())
    }

    /// The regions that contain `place` and that a committed cut divides, the smallest first.
    fn divided_regions_around(&self, bin: usize, place: &Cuboid<D>) -> Vec<Cuboid<D>> {
        let mut regions = Vec::new();
        if let Some(panels) = self.panels.get(&bin) {
            let _ = panels.divided.visit(place, &mut |region, ()| {
                regions.extend(region.contains(place).then_some(*region));
                ControlFlow::Continue(())
            });
        }
        regions.sort_by_key(Cuboid::size);
        regions
    }

    fn fits_one_panel(&self, bin: usize, region: &Cuboid<D>) -> bool {
        let mut count = 0;
        let flow = self.bins[bin].items.visit(region, &mut |item, ()| {
            count += usize::from(item.overlaps(region));
            stop_if(count == MAX_PANEL_ITEMS)
        });
        flow.is_continue()
    }
}

/// Cuts `region` until no panel is full. Returns `None` if cuts cannot separate the items.
fn divide<const D: usize>(region: Cuboid<D>, items: &[Cuboid<D>]) -> Option<Division<D>> {
    let by_axis: [Vec<_>; D] = from_fn(|axis| {
        let mut sorted = items.to_vec();
        sorted.sort_by_key(|item| item.low[axis]);
        sorted
    });
    let (mut division, mut waiting, mut visited) =
        (Division::default(), vec![(region, by_axis)], 0);
    while let Some((region, by_axis)) = waiting.pop() {
        let count = by_axis[0].len();
        work::add(8 * count);
        visited += count;
        if count < MAX_PANEL_ITEMS {
            let mut panel = Panel::default();
            for item in &by_axis[0] {
                panel.allows(item).then(|| panel.push(*item))?;
            }
            division.panels.push((region, panel));
            continue;
        }
        let cut = match region.is_endless() {
            // A cut along the endless part of a roll would leave no room for a later, wider item.
            true => most_even_cut(&by_axis, D - 1)
                .or_else(|| Some((D - 1, by_axis[0].iter().map(|item| item.high[D - 1]).max()?))),
            false => most_even_cut(&by_axis, 0),
        };
        let (axis, at) = cut.filter(|_| visited <= MAX_ITEMS_VISITED)?;
        let (mut before, mut after) = (region, region);
        (before.high[axis], after.low[axis]) = (at, at);
        for half in [before, after] {
            let within = |items: &Vec<Cuboid<D>>| {
                items.iter().filter(|item| half.contains(item)).copied().collect()
            };
            waiting.push((half, by_axis.each_ref().map(within)));
        }
        division.divided.push(region);
    }
    Some(division)
}

/// Returns the axis and the position of the cut that divides the items most evenly. `by_axis` lists
/// the items in the order of each axis. The axes before `first_axis` are not tried.
fn most_even_cut<const D: usize>(
    by_axis: &[Vec<Cuboid<D>>; D],
    first_axis: usize,
) -> Option<(usize, u64)> {
    let cuts = by_axis.iter().enumerate().skip(first_axis).flat_map(|(axis, items)| {
        let mut reach = 0;
        items.iter().enumerate().filter_map(move |(items_before, item)| {
            let at = reach;
            reach = reach.max(item.high[axis]);
            let imbalance = items_before.abs_diff(items.len() / 2);
            (items_before > 0 && item.low[axis] >= at).then_some((imbalance, axis, at))
        })
    });
    cuts.min().map(|(_, axis, at)| (axis, at))
}
