//! The invariants of the size index, and a test that the check notices each violation.

use super::{CLASSES, Classes, NONE, SizeIndex, Space, SpaceId};
use crate::packing::invariant::{CheckResult, ensure};

impl<const D: usize> SizeIndex<D> {
    /// Returns the space with this id and the classes that it is indexed under, or `None` if it was
    /// removed.
    pub fn get(&self, id: SpaceId) -> Option<(Space<D>, Classes<D>)> {
        let node = self.nodes.get(id as usize).filter(|_| !self.vacant.contains(&id))?;
        Some((node.space(), node.classes.map(usize::from)))
    }

    /// Checks that the masks show exactly the occupied cells, and that every node is either vacant
    /// or linked into its own cell.
    pub fn check(&self) -> CheckResult {
        let mut uses = vec![0; self.nodes.len()];
        self.vacant.iter().for_each(|&id| uses[id as usize] += 1);
        for slot in 0..self.diagonals.len() * CLASSES {
            let (diagonal, x) = (slot / CLASSES, slot % CLASSES);
            // In 1D and 2D, a row that no space can be in shares its index with a real row.
            let is_alias = D < 3 && !(x..=x + (D - 1) * (CLASSES - 1)).contains(&diagonal);
            let exists = !is_alias && self.has_row(diagonal, x);
            let is_occupied = exists && self.check_row(diagonal, x, &mut uses)?;
            let is_marked = self.diagonals[diagonal] >> x & 1 == 1;
            ensure(is_marked == is_occupied, "a diagonal's mask is wrong")?;
        }
        ensure(uses.iter().all(|&count| count == 1), "a node is lost, or is used twice")
    }

    /// Counts the row's nodes in `uses`, and returns whether the row has any nodes.
    fn check_row(&self, diagonal: usize, x: usize, uses: &mut [u32]) -> Result<bool, &'static str> {
        let row = self.row(diagonal, x);
        for z in 0..Self::Z_CLASSES {
            let (mut previous, mut id) = (NONE, self.heads[row * Self::Z_CLASSES + z]);
            ensure((self.occupied(row) >> z & 1 == 1) == (id != NONE), "a row's mask is wrong")?;
            while let Some(node) = self.nodes.get(id as usize) {
                // This check also stops the loop if the list has a cycle.
                ensure(node.previous == previous, "a cell's links disagree")?;
                let address = Self::address(node.classes.map(usize::from));
                ensure(address == (diagonal, x, z), "a node is in the wrong cell")?;
                uses[id as usize] += 1;
                (previous, id) = (id, node.next);
            }
        }
        Ok(self.occupied(row) != 0)
    }
}

#[test]
fn the_check_notices_a_damaged_index() {
    let check_after = |damage: fn(&mut SizeIndex<3>)| {
        let mut index = SizeIndex::default();
        for classes in [[1, 2, 3], [1, 2, 3], [9, 9, 9]] {
            index.insert(Space::NONE, classes);
        }
        index.remove(2);
        damage(&mut index);
        index.check()
    };
    assert_eq!(check_after(|_| ()), Ok(()));
    assert_eq!(check_after(|index| index.diagonals[6] = 0), Err("a diagonal's mask is wrong"));
    assert_eq!(check_after(|index| index.rows[1] = 1), Err("a row's mask is wrong"));
    assert_eq!(check_after(|index| index.nodes[0].next = 1), Err("a cell's links disagree"));
    assert_eq!(
        check_after(|index| index.nodes[0].classes[0] = 2),
        Err("a node is in the wrong cell")
    );
    assert_eq!(check_after(|index| index.vacant.clear()), Err("a node is lost, or is used twice"));
    assert_eq!(check_after(|index| index.vacant.push(0)), Err("a node is lost, or is used twice"));
}
