//! The invariants of a layout, and a test that the check notices each violation.

use super::{Bin, BinRules, BinsByWeight, Cuboid, Layout, Space};
use crate::packing::invariant::{CheckResult, ensure};
use crate::packing::item::AdmittedItem;
use crate::packing::{Container, Item, Rotate};

impl<const D: usize> Layout<D> {
    /// Checks the index and every tree, and that they all describe the same spaces.
    pub fn check(&self) -> CheckResult {
        self.index.check()?;
        self.check_weights()?;
        self.bins.iter().enumerate().try_for_each(|(number, bin)| self.check_bin(number, bin))?;
        let in_bins: usize = self.bins.iter().map(|bin| bin.spaces.entries().len()).sum();
        ensure(in_bins == self.index.len(), "the index has a space that no bin has")
    }

    fn check_weights(&self) -> CheckResult {
        ensure(self.states.len() == self.bins.len(), "a bin has no state")?;
        if self.rules.max_weight.is_none() {
            return Ok(());
        }
        let mut expected = BinsByWeight::default();
        for (bin, state) in self.states.iter().enumerate() {
            if self.vacant.contains(&bin) {
                continue;
            }
            expected.update(bin, 0, state.spare_weight());
        }
        ensure(
            self.bins_by_weight == Some(expected),
            "the order of the bins disagrees with their weights",
        )
    }

    fn check_bin(&self, number: usize, bin: &Bin<D>) -> CheckResult {
        bin.items.check()?;
        bin.spaces.check()?;
        bin.spaces.entries().into_iter().try_for_each(|&(cuboid, id)| {
            let (indexed, classes) = self.index.get(id).ok_or("a space is not in the index")?;
            ensure(indexed == Space { cuboid, bin: number }, "a space differs in the index")?;
            ensure(bin.interior().contains(&cuboid), "a space is outside its bin")?;
            ensure(bin.is_free(&cuboid), "a space overlaps an item")?;
            // Under `support` a space is indexed by the size that it can support, which may be less
            // than its own size.
            let by_size = self.scale.classes(cuboid.size());
            let has_right_classes = match self.rules.support {
                None => classes == by_size,
                Some(_) => (0..D).all(|axis| classes[axis] <= by_size[axis]),
            };
            ensure(has_right_classes, "a space is filed under the wrong size")
        })
    }
}

#[test]
fn the_check_notices_when_the_parts_of_a_layout_disagree() {
    fn add_square(layout: &mut Layout<2>, corner: [u64; 2]) {
        let item = AdmittedItem::new(&Item::new([4, 4]).with_weight(3), [4, 4, 1], Rotate::None);
        layout.add(0, Cuboid::at(corner, [4, 4]), &item);
    }
    let check_after = |damage: fn(&mut Layout<2>)| {
        let rules = BinRules { max_weight: Some(5), ..BinRules::default() };
        let mut layout = Layout::new(&Container::Bins([10, 10].into()), rules, false);
        add_square(&mut layout, [0, 0]);
        damage(&mut layout);
        layout.check()
    };
    assert_eq!(check_after(|_| ()), Ok(()));
    assert_eq!(check_after(|layout| layout.index.remove(0)), Err("a space is not in the index"));
    assert_eq!(
        check_after(|layout| layout.bins[0].items.insert(Cuboid::at([8, 8], [1, 1]), ())),
        Err("a space overlaps an item")
    );
    assert_eq!(
        check_after(|layout| layout.index.reclassify(0, [1, 1])),
        Err("a space is filed under the wrong size")
    );
    assert_eq!(
        check_after(|layout| _ = layout.index.insert(Space::NONE, [0, 0])),
        Err("the index has a space that no bin has")
    );
    assert_eq!(
        check_after(|layout| layout.bins_by_weight = Some(BinsByWeight::default())),
        Err("the order of the bins disagrees with their weights")
    );
}
