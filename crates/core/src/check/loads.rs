//! Checks that no box bears more than its `max_load`.
//!
//! Loads only grow as boxes are added, so it is enough to check the finished bin, from the top down.

use std::cmp::Reverse;

use super::hierarchy::Hierarchy;

/// A load may be over its limit by this share, which allows for the rounding of floats.
const TOLERANCE: f64 = 1e-12;

/// A box's weight and limit, and the load found on it so far.
pub struct BoxLoad {
    /// The box's own weight, or infinity if that is not known.
    weight: f64,
    max_load: Option<u64>,
    load: f64,
    is_covered: bool,
}

impl BoxLoad {
    pub fn new(weight: Option<u64>, max_load: Option<u64>) -> Self {
        let weight = weight.map_or(f64::INFINITY, |weight| weight as f64);
        Self { weight, max_load, load: 0.0, is_covered: false }
    }

    fn is_crushed(&self) -> bool {
        match self.max_load {
            Some(0) => self.is_covered,
            Some(max_load) => self.load > max_load as f64 * (1.0 + TOLERANCE),
            None => false,
        }
    }
}

/// Returns the last item of `bin` that bears too much. `loads` has an entry for every item, or is
/// empty.
pub fn find_crushed(bin: &Hierarchy, loads: &mut [BoxLoad]) -> Option<usize> {
    let has_limit =
        |index: usize| loads.get(index).is_some_and(|box_load| box_load.max_load.is_some());
    if !bin.blocks().iter().any(|block| has_limit(block.index)) {
        return None;
    }
    let mut blocks = bin.blocks().to_vec();
    blocks.sort_by_key(|block| Reverse(block.index));
    for block in blocks {
        let box_load = &loads[block.index];
        if box_load.is_crushed() {
            return Some(block.index);
        }
        let passed_on = box_load.weight + box_load.load;
        let under = block.beneath().into_iter().flat_map(|layer| bin.earlier_in(layer));
        let contacts: Vec<_> =
            under.map(|other| (other.index, other.shared_base(&block) as f64)).collect();
        let total_area: f64 = contacts.iter().map(|(_, area)| area).sum();
        for (index, area) in contacts {
            loads[index].load += passed_on * area / total_area;
            loads[index].is_covered = true;
        }
    }
    None
}
