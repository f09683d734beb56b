//! Checks that no box bears more than its `max_load`.
//!
//! Loads only grow as boxes are added, so it is enough to check the finished bin, from the top down.

use std::cmp::Reverse;

use super::hierarchy::Hierarchy;

/// A load may be over its limit by this share, which allows for the rounding of floats.
const TOLERANCE: f64 = 1e-12;

pub struct Burden {
    /// Infinite if it is not known.
    weight: f64,
    max_load: Option<u64>,
    load: f64,
    is_covered: bool,
}

impl Burden {
    pub fn new(weight: Option<u64>, max_load: Option<u64>) -> Self {
        let weight = weight.map_or(f64::INFINITY, |weight| weight as f64);
        Self { weight, max_load, load: 0.0, is_covered: false }
    }

    fn is_crushed(&self) -> bool {
        match self.max_load {
            Some(0) => self.is_covered,
            Some(most) => self.load > most as f64 * (1.0 + TOLERANCE),
            None => false,
        }
    }
}

/// The last item of `bin` that bears too much. `burdens` has every item by its index, or none.
pub fn crushed(bin: &Hierarchy, burdens: &mut [Burden]) -> Option<usize> {
    let has_limit =
        |index: usize| burdens.get(index).is_some_and(|burden| burden.max_load.is_some());
    if !bin.blocks().iter().any(|block| has_limit(block.index)) {
        return None;
    }
    let mut blocks = bin.blocks().to_vec();
    blocks.sort_by_key(|block| Reverse(block.index));
    for block in blocks {
        let burden = &burdens[block.index];
        if burden.is_crushed() {
            return Some(block.index);
        }
        let passed_on = burden.weight + burden.load;
        let under = block.beneath().into_iter().flat_map(|layer| bin.earlier_in(layer));
        let contacts: Vec<_> =
            under.map(|other| (other.index, other.shared_base(&block) as f64)).collect();
        let whole: f64 = contacts.iter().map(|(_, area)| area).sum();
        for (index, area) in contacts {
            burdens[index].load += passed_on * area / whole;
            burdens[index].is_covered = true;
        }
    }
    None
}
