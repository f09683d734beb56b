//! Groups the boxes of one bin by the height of their tops, for the rule `support`. A search asks
//! what lies under hundreds of spaces, and this is quick because few boxes end at any one height.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::Cuboid;
use super::tree::Tree;
use crate::packing::work;

#[derive(Clone, Default)]
pub struct Tops<const D: usize>(BTreeMap<u64, Tree<D, ()>>);

impl<const D: usize> Tops<D> {
    pub fn insert(&mut self, item: Cuboid<D>) {
        self.0.entry(item.high[D - 1]).or_insert_with(|| Tree::with_capacity(1)).insert(item, ());
    }

    pub fn remove(&mut self, item: &Cuboid<D>) {
        let Some(level) = self.0.get_mut(&item.high[D - 1]) else { return };
        level.remove_if(item, &mut |other, ()| other == item);
        if level.is_empty() {
            self.0.remove(&item.high[D - 1]);
        }
    }

    /// Visits the boxes whose tops share some area with the base of `region`.
    pub fn under(
        &self,
        region: &Cuboid<D>,
        mut visitor: impl FnMut(&Cuboid<D>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        work::add(20);
        let Some(level) = self.0.get(&region.low[D - 1]) else { return ControlFlow::Continue(()) };
        level.visit(region, &mut |item, ()| {
            let is_under = (0..D - 1).all(|axis| item.shared(region, axis) > 0);
            if is_under { visitor(item) } else { ControlFlow::Continue(()) }
        })
    }
}
