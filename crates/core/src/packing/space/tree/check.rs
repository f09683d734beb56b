//! The invariants of the R-tree, and a test that the check notices each violation.

use super::{BRANCH_CAPACITY, Cuboid, LEAF_CAPACITY, Tree};
use crate::packing::invariant::{CheckResult, ensure};

impl<const D: usize, T> Tree<D, T> {
    /// Every entry, found without the help of the bounding boxes.
    pub fn entries(&self) -> Vec<&(Cuboid<D>, T)> {
        match self {
            Self::Leaf(entries) => entries.iter().collect(),
            Self::Branch(children) => {
                children.iter().flat_map(|(_, tree)| tree.entries()).collect()
            }
        }
    }

    /// Checks that no node is overfull or needlessly empty, and that each bounding box is exact.
    pub fn check(&self) -> CheckResult {
        match self {
            Self::Leaf(entries) => ensure(entries.len() < LEAF_CAPACITY, "a leaf was not split"),
            Self::Branch(children) => {
                ensure(
                    (1..BRANCH_CAPACITY).contains(&children.len()),
                    "a branch is empty or was not split",
                )?;
                children.iter().try_for_each(|(bounds, child)| {
                    ensure(child.bounds() == Some(*bounds), "a bounding box is wrong")?;
                    child.check()
                })
            }
        }
    }
}

#[test]
fn the_check_notices_a_damaged_tree() {
    const UNIT: Cuboid<1> = Cuboid { low: [0], high: [1] };
    let check_after = |damage: fn(&mut Vec<(Cuboid<1>, Tree<1, ()>)>)| {
        let mut tree = Tree::with_capacity(0);
        (0..200).for_each(|x| tree.insert(Cuboid::at([x], [1]), ()));
        let Tree::Branch(children) = &mut tree else { panic!("200 boxes are in one leaf") };
        damage(children);
        tree.check()
    };
    assert_eq!(check_after(|_| ()), Ok(()));
    assert_eq!(check_after(|children| children[0].0.high[0] += 1), Err("a bounding box is wrong"));
    assert_eq!(check_after(Vec::clear), Err("a branch is empty or was not split"));
    assert_eq!(
        check_after(|children| children[0] = (UNIT, Tree::Leaf(vec![(UNIT, ()); LEAF_CAPACITY]))),
        Err("a leaf was not split")
    );
}
