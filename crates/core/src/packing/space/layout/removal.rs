//! Takes items and whole bins out of a [`Layout`].

use std::ops::ControlFlow;

use super::{Bin, BinState, Cuboid, Layout, Space, largest_supportable};
use crate::packing::item::AdmittedItem;

impl<const D: usize> Layout<D> {
    /// Forgets a bin and its items. The next new bin takes its number.
    pub fn release(&mut self, bin: usize) {
        self.drop_spaces(bin);
        self.item_count -= self.bins[bin].items_in(&self.bins[bin].interior()).len();
        self.total_fill -= f64::from(self.bins[bin].fill);
        self.bins[bin] = Bin::new(self.interior.high, self.bin_scale);
        let state: BinState<D> = std::mem::take(&mut self.states[bin]);
        if let Some(bins_by_weight) = &mut self.bins_by_weight {
            bins_by_weight.remove(bin, state.spare_weight());
        }
        self.groups.release(bin);
        self.panels.remove(&bin);
        self.vacant.push(bin);
    }

    /// Removes the item at `place`, and joins its room with the spaces around it. Under `support`,
    /// no item may be above it.
    pub fn remove(&mut self, bin: usize, place: Cuboid<D>, item: &AdmittedItem) {
        let old_spare = self.states[bin].spare_weight();
        self.states[bin].remove(&place, item);
        if let Some(bins_by_weight) = &mut self.bins_by_weight {
            bins_by_weight.update(bin, old_spare, self.states[bin].spare_weight());
        }
        let Bin { items, tops, fill, scale, .. } = &mut self.bins[bin];
        items.remove_if(&place, &mut |other, ()| *other == place);
        tops.remove(&place);
        let share = scale.volume(place.size());
        *fill -= share;
        self.item_count -= 1;
        self.total_fill -= f64::from(share);

        if self.rules.guillotine {
            return self.divide_after_removal(bin, &place);
        }
        let blocked = self.rules.blocked_room(place, item.max_load);
        let freed = blocked.within(&self.bins[bin].interior()).unwrap_or(place);
        self.join_with_spaces(bin, &freed);
        if self.rules.support.is_some() {
            self.block_again(bin, &freed);
        }
    }

    /// Adds the spaces that overlap `freed`, and drops the old spaces that those contain.
    fn join_with_spaces(&mut self, bin: usize, freed: &Cuboid<D>) {
        let (max_spaces, interior) = (self.max_new_spaces(), self.bins[bin].interior());
        let Self { bins, index, joiner, scale, rules, .. } = self;
        let Bin { spaces, tops, .. } = &mut bins[bin];
        let _ = spaces.visit(freed, &mut |space, _| {
            joiner.record_touching(space, freed, &interior);
            ControlFlow::Continue(())
        });
        let joined = joiner.finish((freed, &interior), max_spaces, scale);
        spaces.remove_if(freed, &mut |space, &id| {
            let is_contained = joined.iter().any(|larger| larger.contains(space));
            if is_contained {
                index.remove(id);
            }
            is_contained
        });
        for &cuboid in joined {
            let usable = rules.support.map(|support| largest_supportable(&cuboid, tops, support));
            let classes = scale.classes(usable.unwrap_or(cuboid.size()));
            spaces.insert(cuboid, index.insert(Space { cuboid, bin }, classes));
        }
    }

    /// Under `support`, the boxes under a removed box, and those within the gap of it, still block a
    /// part of the column that it freed. Takes that part out of the spaces again.
    fn block_again(&mut self, bin: usize, freed: &Cuboid<D>) {
        let mut boxes = self.items_in_the_way(bin, freed);
        // The highest boxes go first, since they block all that the boxes under them block.
        boxes.sort_by_key(|other| std::cmp::Reverse(other.high[D - 1]));
        for other in boxes {
            let max_load = self.states[bin].bears_nothing(&other).then_some(0);
            self.take_from_spaces(bin, &other, &self.rules.blocked_room(other, max_load));
        }
    }
}
