//! One open bin of a [`Layout`](super::Layout), with its items and its spaces each in a tree.
//!
//! The constants in this file are not tuned.

use std::array::from_fn;
use std::ops::ControlFlow;

use super::bin_rules::BinItems;
use super::index::SpaceId;
use super::tops::Tops;
use super::tree::Tree;
use super::{Cuboid, Scale, SearchEffort, stop_if, to_f32};
use crate::packing::work;

/// The most items, or spaces, of one bin that a bounded query looks at.
const MAX_VISITS: usize = 256;

#[derive(Clone)]
pub struct Bin<const D: usize> {
    pub(super) items: Tree<D, ()>,
    pub(super) spaces: Tree<D, SpaceId>,
    /// The items by the level of their tops. It is empty without the rule `support`.
    pub(super) tops: Tops<D>,
    pub(super) fill: f32,
    /// The positions of the far walls.
    walls: [u64; D],
    pub(super) scale: Scale<D>,
}

impl<const D: usize> BinItems<D> for Bin<D> {
    fn tops_under(&self, place: &Cuboid<D>) -> impl Iterator<Item = Cuboid<D>> {
        self.tops_within(place, SearchEffort::Exhaustive).into_iter()
    }
}

impl<const D: usize> Bin<D> {
    /// Reserves capacity for only one item, since many bins never get a second item.
    pub(super) fn new(walls: [u64; D], scale: Scale<D>) -> Self {
        Self {
            items: Tree::with_capacity(1),
            spaces: Tree::with_capacity(D),
            tops: Tops::default(),
            fill: 0.0,
            walls,
            scale,
        }
    }

    /// The region that items may occupy.
    pub fn interior(&self) -> Cuboid<D> {
        Cuboid { low: [0; D], high: self.walls }
    }

    /// The share of the bin's volume that items take.
    pub fn fill(&self) -> f32 {
        self.fill
    }

    pub fn is_free(&self, region: &Cuboid<D>) -> bool {
        let mut stop_at_overlap = |item: &Cuboid<D>, (): &()| stop_if(item.overlaps(region));
        self.items.visit(region, &mut stop_at_overlap).is_continue()
    }

    /// The items that overlap `region`.
    pub(super) fn items_in(&self, region: &Cuboid<D>) -> Vec<Cuboid<D>> {
        let mut items = Vec::new();
        self.visit_neighbours(region, SearchEffort::Exhaustive, |item| {
            items.extend(item.overlaps(region).then_some(*item));
        });
        items
    }

    /// Visits the items that overlap or touch `region`.
    pub fn visit_neighbours(
        &self,
        region: &Cuboid<D>,
        effort: SearchEffort,
        mut visitor: impl FnMut(&Cuboid<D>),
    ) {
        let mut visits = 0;
        let _ = self.items.visit(region, &mut |item, ()| {
            work::add(4);
            visitor(item);
            visits += 1;
            stop_if(visits == effort.limit(MAX_VISITS))
        });
    }

    /// Under `support`, returns the boxes on which a box that fills the base of `region` would
    /// rest.
    pub fn tops_within(&self, region: &Cuboid<D>, effort: SearchEffort) -> Vec<Cuboid<D>> {
        let mut tops = Vec::new();
        let _ = self.tops.under(region, |top| {
            tops.push(*top);
            stop_if(tops.len() == effort.limit(MAX_VISITS))
        });
        tops
    }

    /// Visits a bounded number of the spaces in `region`. Breaks only if `visitor` does.
    pub(super) fn visit_spaces(
        &self,
        region: &Cuboid<D>,
        effort: SearchEffort,
        mut visitor: impl FnMut(&Cuboid<D>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut visits, mut flow) = (0, ControlFlow::Continue(()));
        let _ = self.spaces.visit(region, &mut |space, _| {
            flow = visitor(space);
            visits += 1;
            stop_if(flow.is_break() || visits == effort.limit(MAX_VISITS))
        });
        flow
    }

    /// Returns, for each axis, how much of the item's two faces across that axis would touch walls
    /// or other items, from 0 to 2.
    pub fn contact(&self, item: &Cuboid<D>) -> [f32; D] {
        self.contact_visiting(item, |_| {})
    }

    /// Returns the [`contact`](Self::contact), and also visits the neighbours, which saves the
    /// caller a second search.
    pub fn contact_visiting(
        &self,
        item: &Cuboid<D>,
        mut visitor: impl FnMut(&Cuboid<D>),
    ) -> [f32; D] {
        let item_scale = Scale::new(item.size());
        let mut contact: [f32; D] = from_fn(|axis| {
            to_f32(u64::from(item.low[axis] == 0) + u64::from(item.high[axis] == self.walls[axis]))
        });
        self.visit_neighbours(item, SearchEffort::Bounded, |other| {
            visitor(other);
            let shared = item_scale.shares(from_fn(|axis| item.shared(other, axis)));
            // Two touching boxes share no length along the axis across which they touch, so the
            // product is 0 for every other axis.
            for (axis, contact) in contact.iter_mut().enumerate() {
                *contact += (0..D).filter(|&a| a != axis).map(|a| shared[a]).product::<f32>();
            }
        });
        contact
    }
}
