//! The invariants of a layout, and tests that each can be seen to fail.

use super::{Bin, Cuboid, Layout, LayoutRules, Space};
use crate::packing::Container;
use crate::packing::invariant::{Checked, ensure};
use crate::packing::rules::MaxWeight;

impl<const D: usize> Layout<D> {
    /// Checks the index and every tree, and that they all describe the same spaces.
    pub fn check(&self) -> Checked {
        self.index.check()?;
        self.loads.iter().try_for_each(|loads| loads.check(self.bins.len()))?;
        self.bins.iter().enumerate().try_for_each(|(number, bin)| self.check_bin(number, bin))?;
        let in_bins: usize = self.bins.iter().map(|bin| bin.spaces.entries().len()).sum();
        ensure(in_bins == self.index.len(), "the index has a space that no bin has")
    }

    fn check_bin(&self, number: usize, bin: &Bin<D>) -> Checked {
        bin.items.check()?;
        bin.spaces.check()?;
        bin.spaces.entries().into_iter().try_for_each(|&(cuboid, id)| {
            let (indexed, classes) = self.index.get(id).ok_or("a space is not in the index")?;
            ensure(indexed == Space { cuboid, bin: number }, "a space differs in the index")?;
            ensure(bin.interior().contains(&cuboid), "a space is outside its bin")?;
            ensure(bin.is_free(&cuboid), "a space overlaps an item")?;
            // Under `support` a space is filed by what it can support, which may be less.
            let by_size = self.scale.classes(cuboid.size());
            let is_filed_right = match self.rules.support {
                None => classes == by_size,
                Some(_) => (0..D).all(|axis| classes[axis] <= by_size[axis]),
            };
            ensure(is_filed_right, "a space is filed under the wrong size")
        })
    }
}

#[test]
fn the_check_notices_when_the_parts_of_a_layout_disagree() {
    let after = |damage: fn(&mut Layout<2>)| {
        let rules = LayoutRules { max_weight: Some(MaxWeight(5)), ..LayoutRules::default() };
        let mut layout = Layout::new(&Container::Bins([10, 10].into()), rules);
        layout.occupy(0, Cuboid::at([0, 0], [4, 4]), 3, None);
        damage(&mut layout);
        layout.check()
    };
    assert_eq!(after(|_| ()), Ok(()));
    assert_eq!(after(|layout| layout.index.remove(0)), Err("a space is not in the index"));
    assert_eq!(
        after(|layout| layout.bins[0].items.insert(Cuboid::at([8, 8], [1, 1]), ())),
        Err("a space overlaps an item")
    );
    assert_eq!(
        after(|layout| layout.index.reclassify(0, [1, 1])),
        Err("a space is filed under the wrong size")
    );
    assert_eq!(
        after(|layout| _ = layout.index.insert(Space::NONE, [0, 0])),
        Err("the index has a space that no bin has")
    );
    assert_eq!(
        after(|layout| layout.loads.iter_mut().for_each(|loads| loads.add(0, 3))),
        Err("a bin is too heavy")
    );
}
