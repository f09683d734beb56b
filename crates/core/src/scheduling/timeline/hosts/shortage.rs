//! Finds the jobs that leave a block too little of a host's resources.

use std::collections::BTreeMap;

use crate::scheduling::Millis;
use crate::scheduling::timeline::block::{Block, Holder};
use crate::scheduling::topology::Hosts;

/// A block that uses a resource at a time at which there is too little of it.
pub struct Shortage<'a> {
    pub block: &'a Block,
    /// The first such time.
    pub from: Millis,
}

/// Returns the shortages that `wanted` would meet beside `others`, which all overlap its time.
pub fn shortages<'a>(
    hosts: &Hosts,
    wanted: &Block,
    others: impl Iterator<Item = &'a Block>,
) -> Vec<Shortage<'a>> {
    let mut by_row: BTreeMap<u32, Vec<&Block>> =
        wanted.rows().map(|row| (row, Vec::new())).collect();
    for other in others.filter(|other| !other.resources.is_empty()) {
        other
            .rows()
            .for_each(|row| by_row.get_mut(&row).into_iter().for_each(|list| list.push(other)));
    }
    let mut found: BTreeMap<Holder, Shortage> = BTreeMap::new();
    for (row, neighbours) in by_row {
        for (name, _) in wanted.resources.iter().filter(|&(_, amount)| amount > 0) {
            let amount_of = |block: &Block| {
                let each = block.resources.get(name).unwrap_or(0);
                u128::from(each) * block.areas.parts_in(row).len() as u128
            };
            let total = hosts.at(row).and_then(|host| host.resources.get(name)).unwrap_or(0);
            let spare = u128::from(total).saturating_sub(amount_of(wanted));
            // The blocks are in order of start, and the amount in use rises only at a start.
            let (mut active, mut unreported) = (Vec::<(Millis, u128)>::new(), Vec::new());
            for &block in neighbours.iter().filter(|block| amount_of(block) > 0) {
                let from = block.start.max(wanted.start);
                active.retain(|&(end, _)| end > from);
                active.push((block.end, amount_of(block)));
                unreported.push(block);
                if active.iter().map(|&(_, amount)| amount).sum::<u128>() > spare {
                    for block in unreported.drain(..).filter(|block| block.end > from) {
                        let known = found.entry(block.holder).or_insert(Shortage { block, from });
                        known.from = known.from.min(from);
                    }
                }
            }
        }
    }
    found.into_values().collect()
}
