//! The timeline: which job or outage holds which processors when, and the search for free room.
//!
//! [`search`] finds the earliest start with the [`profile`] or the [`sweep`], and then chooses the
//! processors. A box is placed by its [`contact`] with its neighbours, and [`scatter`] chooses the
//! processors of a scattered job. A cluster has a search of its own, in [`hosts`].

mod bits;
mod block;
mod contact;
mod fit;
mod grid;
mod hosts;
mod profile;
mod row;
mod scatter;
mod search;
mod steps;
mod sweep;
#[cfg(test)]
pub mod tests;

use std::collections::BTreeMap;
use std::ops::Range;

pub use self::block::{Block, Holder, Search, Slot};
use self::hosts::Cluster;
pub use self::hosts::Shortage;
use self::profile::Profile;
use super::topology::{Part, Region, Topology};
use super::{Millis, OutageIndex};

/// The blocks that have not ended. Each holder has at most one block.
#[derive(Clone, Debug)]
pub struct Timeline {
    topology: Topology,
    /// The blocks, sorted by start.
    blocks: Vec<Block>,
    starts: BTreeMap<Holder, Millis>,
    profile: Option<Profile>,
    cluster: Option<Cluster>,
}

impl Timeline {
    pub fn new(topology: Topology, mut blocks: Vec<Block>) -> Self {
        blocks.sort_unstable_by_key(Block::key);
        let starts = blocks.iter().map(|block| (block.holder, block.start)).collect();
        let cluster = topology.hosts().map(|hosts| Cluster::new(hosts, &blocks));
        Self { profile: Profile::new(&topology, &blocks), cluster, topology, starts, blocks }
    }

    /// Returns the same blocks on another topology.
    pub fn on(&self, topology: Topology) -> Self {
        Self::new(topology, self.blocks.clone())
    }

    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    pub fn insert(&mut self, block: Block) {
        self.starts.insert(block.holder, block.start);
        if let Some(profile) = &mut self.profile {
            profile.flip(&block);
        }
        if let Some(cluster) = &mut self.cluster {
            cluster.insert(&block);
        }
        let at = self.blocks.partition_point(|other| other.key() < block.key());
        self.blocks.insert(at, block);
    }

    /// Removes the holder's block, if it has one with this start.
    pub fn remove(&mut self, holder: Holder, start: Millis) {
        if let Ok(at) = self.blocks.binary_search_by_key(&(start, holder), Block::key) {
            self.remove_among(at..at + 1, |_| true);
        }
    }

    /// Gives a holder another block, or none. Moving only the end of a block is cheap.
    pub fn replace(&mut self, holder: Holder, block: Option<Block>) {
        let start = self.starts.get(&holder).copied();
        let at = start
            .and_then(|start| self.blocks.binary_search_by_key(&(start, holder), Block::key).ok());
        match (at.map(|at| &mut self.blocks[at]), block) {
            (Some(old), Some(new))
                if (old.start, &old.areas) == (new.start, &new.areas) && old.end <= new.end =>
            {
                let more = Block { start: std::mem::replace(&mut old.end, new.end), ..new };
                self.profile.iter_mut().for_each(|profile| profile.flip(&more));
                self.cluster.iter_mut().for_each(|cluster| cluster.insert(&more));
            }
            (_, new) => {
                start.into_iter().for_each(|start| self.remove(holder, start));
                new.into_iter().for_each(|new| self.insert(new));
            }
        }
    }

    /// Removes the blocks for which `keep` is false, in one pass.
    pub fn retain(&mut self, mut keep: impl FnMut(&Block) -> bool) {
        self.remove_among(0..self.blocks.len(), |block| !keep(block));
    }

    /// Forgets the blocks that have ended by `now`.
    pub fn drop_ended(&mut self, now: Millis) {
        self.remove_among(0..self.begun_before(now + 1).len(), |block| block.end <= now);
    }

    fn remove_among(
        &mut self,
        indexes: Range<usize>,
        mut should_remove: impl FnMut(&Block) -> bool,
    ) {
        for block in self.blocks.extract_if(indexes, |block| should_remove(block)) {
            self.starts.remove(&block.holder);
            if let Some(profile) = &mut self.profile {
                profile.flip(&block);
            }
            if let Some(cluster) = &mut self.cluster {
                cluster.remove(&block);
            }
        }
    }

    /// Returns the steps that it costs to move one job. They grow with the list, because the later
    /// blocks must be shifted.
    pub fn steps_per_change(&self) -> u64 {
        steps::MOVE + self.blocks.len() as u64 / steps::BLOCKS_PASSED_PER_STEP
    }

    pub fn block_of(&self, holder: Holder) -> Option<&Block> {
        let key = (*self.starts.get(&holder)?, holder);
        self.blocks.get(self.blocks.binary_search_by_key(&key, Block::key).ok()?)
    }

    /// Returns the blocks that overlap both these regions and `time`, in order of start.
    pub fn clashes(&self, areas: &[Region], time: Range<Millis>) -> impl Iterator<Item = &Block> {
        self.during(time).filter(move |block| self.topology.any_overlap(&block.areas, areas))
    }

    /// Returns the blocks that leave `wanted` too little of a host's resources. Only the blocks for
    /// which `counts` is true are considered.
    pub fn shortages(&self, wanted: &Block, counts: impl Fn(&Block) -> bool) -> Vec<Shortage<'_>> {
        self.shortages_beside(wanted, counts, &[])
    }

    /// Returns the [shortages](Self::shortages) with some more blocks, which start with `wanted`. If
    /// there are any, `wanted` must last only for that moment.
    pub fn shortages_beside<'a>(
        &'a self,
        wanted: &Block,
        counts: impl Fn(&Block) -> bool,
        more: &'a [Block],
    ) -> Vec<Shortage<'a>> {
        let Some(hosts) = self.topology.hosts().filter(|_| !wanted.resources.is_empty()) else {
            return Vec::new();
        };
        let others = self.during(wanted.start..wanted.end).filter(|block| counts(block));
        hosts::shortages(hosts, wanted, others.chain(more))
    }

    /// Returns a part of a block whose host is gone, or is too small for it beside the other blocks.
    /// The block must not be in the timeline.
    pub fn first_part_without_room<'a>(&self, block: &'a Block) -> Option<&'a Part> {
        let cluster = self.cluster.as_ref()?;
        block.areas.parts().iter().find(|part| !cluster.has_room(block, part))
    }

    /// Returns the blocks that overlap `time`, in order of start.
    pub fn during(&self, time: Range<Millis>) -> impl Iterator<Item = &Block> {
        self.begun_before(time.end).iter().filter(move |block| block.end > time.start)
    }

    /// Returns the blocks that start at this time or later, in order of start.
    pub fn starting_from(&self, time: Millis) -> &[Block] {
        &self.blocks[self.begun_before(time).len()..]
    }

    /// Returns the holders of the outages that some owners may use.
    pub fn reservations(&self) -> impl Iterator<Item = Holder> {
        let all = Holder::Reservation(OutageIndex(0))..=Holder::Reservation(OutageIndex(u64::MAX));
        self.starts.range(all).map(|(&holder, _)| holder)
    }

    fn begun_before(&self, time: Millis) -> &[Block] {
        &self.blocks[..self.blocks.partition_point(|block| block.start < time)]
    }

    /// Panics unless the blocks are in order and on the mesh, no two jobs share a processor, and
    /// the indexes are what they would be after a restart.
    #[cfg(test)]
    pub fn check(&self) {
        assert!(self.blocks.is_sorted_by(|a, b| a.key() < b.key()));
        let is_job = |block: &&Block| block.holder.job_or_borrower().is_some();
        for block in &self.blocks {
            assert!(block.start < block.end, "{block:?}");
            let is_on_mesh = block.areas.iter().all(|area| self.topology.contains(area));
            assert!(is_on_mesh || self.cluster.is_some() && !is_job(&block), "{block:?}");
        }
        for block in self.blocks.iter().filter(is_job) {
            let clashes = self.clashes(&block.areas, block.start..block.end);
            assert_eq!(clashes.filter(is_job).count(), 1, "{block:?}");
        }
        let rebuilt = Self::new(self.topology.clone(), self.blocks.clone());
        assert_eq!((&self.starts, self.starts.len()), (&rebuilt.starts, self.blocks.len()));
        assert_eq!((&self.profile, &self.cluster), (&rebuilt.profile, &rebuilt.cluster));
    }
}
