//! Who holds which processors when, and the search for room among them.

mod floor;
mod row;
mod snug;
mod sweep;

use std::ops::Range;

use self::floor::Floor;
use self::row::{Row, Wide};
use self::sweep::Sweep;
use super::model::{JobIndex, OutageIndex};
use super::topology::{Areas, Region, Shapes, Topology};
use super::{MAX_TIME, Millis};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Job(JobIndex),
    Outage(OutageIndex),
}

/// Processors that are held from `start` until just before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub holder: Holder,
    pub areas: Areas,
    pub start: Millis,
    pub end: Millis,
}

impl Block {
    /// A total order, so that a search does not depend on the order in which blocks were added.
    fn key(&self) -> (Millis, Holder) {
        (self.start, self.holder)
    }
}

/// The room that is looked for.
pub struct Search<'a> {
    pub shapes: &'a Shapes,
    pub duration: Millis,
    pub starts: Range<Millis>,
    /// A holder whose block counts as free: the job that is being moved.
    pub ignoring: Option<Holder>,
}

impl<'a> Search<'a> {
    /// Room at any start from `from` on.
    pub fn new(shapes: &'a Shapes, duration: Millis, from: Millis) -> Self {
        Self { shapes, duration, starts: from..MAX_TIME - duration + 1, ignoring: None }
    }
}

/// Room that was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    pub areas: Areas,
    pub start: Millis,
}

/// The blocks that have not ended, by start.
#[derive(Clone, Debug)]
pub struct Timeline {
    topology: Topology,
    blocks: Vec<Block>,
}

impl Timeline {
    pub fn new(topology: Topology, mut blocks: Vec<Block>) -> Self {
        blocks.sort_unstable_by_key(Block::key);
        Self { topology, blocks }
    }

    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    pub fn insert(&mut self, block: Block) {
        let at = self.blocks.partition_point(|other| other.key() < block.key());
        self.blocks.insert(at, block);
    }

    /// Removes the holder's block, if it has one with this start.
    pub fn remove(&mut self, holder: Holder, start: Millis) {
        if let Ok(at) = self.blocks.binary_search_by_key(&(start, holder), Block::key) {
            self.blocks.remove(at);
        }
    }

    /// Removes many blocks in one pass.
    pub fn retain(&mut self, keep: impl FnMut(&Block) -> bool) {
        self.blocks.retain(keep);
    }

    /// Forgets the blocks that have ended by `now`.
    pub fn drop_ended(&mut self, now: Millis) {
        self.blocks.retain(|block| block.end > now);
    }

    /// The blocks that hold some of these regions during some of a time, by start.
    pub fn clashes(&self, areas: &[Region], time: Range<Millis>) -> impl Iterator<Item = &Block> {
        self.during(time).filter(move |block| self.topology.any_overlap(&block.areas, areas))
    }

    /// The blocks that last into some of a time, by start.
    pub fn during(&self, time: Range<Millis>) -> impl Iterator<Item = &Block> {
        let begun = self.blocks.iter().take_while(move |block| block.start < time.end);
        begun.filter(move |block| block.end > time.start)
    }

    /// The best place at the earliest start. Adds the work it took to `steps`.
    pub fn earliest(&self, search: &Search, steps: &mut u64) -> Option<Slot> {
        if self.topology.size()[0] <= u64::BITS {
            self.earliest_with::<u64>(search, steps)
        } else {
            self.earliest_with::<Wide>(search, steps)
        }
    }

    /// Room for several jobs side by side, at the earliest start that has room for the first: one
    /// search serves as many of `others` as fit, in order. Each gets the first place that fits.
    pub fn earliest_level(&self, search: &Search, others: &[Shapes], steps: &mut u64) -> Vec<Slot> {
        let Some((start, mut floor)) = self.sweep::<Wide>(search, steps) else { return Vec::new() };
        let first = floor.witness();
        let others =
            others.iter().map_while(|shapes| floor.pass_to(boxes(shapes)).then(|| floor.witness()));
        [first].into_iter().chain(others).map(|area| Slot { areas: area.into(), start }).collect()
    }

    fn sweep<'a, R: Row>(
        &'a self,
        search: &'a Search,
        steps: &mut u64,
    ) -> Option<(Millis, Floor<'a, R>)> {
        let mut sweep = Sweep::new(&self.blocks, search);
        let empty = Floor::new(&self.topology, boxes(search.shapes))?;
        let floor = sweep.run(&empty, Vec::new(), search.starts.end);
        *steps += sweep.steps;
        Some((sweep.start, floor?))
    }

    fn earliest_with<R: Row>(&self, search: &Search, steps: &mut u64) -> Option<Slot> {
        let (start, floor) = self.sweep::<R>(search, steps)?;
        let time = start..start + search.duration;
        let others = |block: &&Block| Some(block.holder) != search.ignoring;
        let neighbours: Vec<_> = self.during(time.clone()).filter(others).collect();
        let area = snug::snuggest(floor.corners(), &time, &neighbours, &self.topology, steps)?;
        Some(Slot { areas: area.into(), start })
    }

    /// Panics unless the blocks are in order, lie on the mesh, and share no processor with a job.
    #[cfg(test)]
    pub fn check(&self) {
        assert!(self.blocks.is_sorted_by(|a, b| a.key() < b.key()));
        for block in &self.blocks {
            assert!(block.start < block.end, "{block:?}");
            assert!(block.areas.iter().all(|area| self.topology.contains(area)), "{block:?}");
            if matches!(block.holder, Holder::Job(_)) {
                let clashes = self.clashes(&block.areas, block.start..block.end);
                assert_eq!(clashes.count(), 1, "{block:?}");
            }
        }
    }
}

fn boxes(shapes: &Shapes) -> &[[u32; 3]] {
    match shapes {
        Shapes::Boxes(boxes) => boxes,
        Shapes::Scattered(_) => &[],
    }
}
