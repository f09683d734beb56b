//! Who holds which processors when, and the search for room among them.

mod floor;
mod row;
mod snug;
mod sweep;

use std::ops::Range;

use self::floor::Floor;
use self::row::{Row, Wide};
use self::sweep::Sweep;
use super::{Job, MAX_TIME, Millis, Outage, Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Job(u64),
    Outage(u64),
}

/// An area that is held from `start` until just before `end`.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub holder: Holder,
    pub area: Rect,
    pub start: Millis,
    pub end: Millis,
}

impl From<&Job> for Block {
    fn from(&Job { index, area, start, end, .. }: &Job) -> Self {
        Self { holder: Holder::Job(index), area, start, end }
    }
}

impl From<&Outage> for Block {
    fn from(&Outage { index, area, start, end }: &Outage) -> Self {
        Self { holder: Holder::Outage(index), area, start, end: end.unwrap_or(Millis::MAX) }
    }
}

impl Block {
    /// A total order, so that a search does not depend on the order in which blocks were added.
    fn key(&self) -> (Millis, Holder) {
        (self.start, self.holder)
    }
}

/// The room that is looked for.
pub struct Search<'a> {
    /// Any one of these will do. There is at least one, and each fits the mesh.
    pub shapes: &'a [[u32; 2]],
    pub duration: Millis,
    pub starts: Range<Millis>,
    /// A holder whose block counts as free: the job that is being moved.
    pub ignoring: Option<Holder>,
}

impl<'a> Search<'a> {
    /// Room at any start from `from` on.
    pub fn new(shapes: &'a [[u32; 2]], duration: Millis, from: Millis) -> Self {
        Self { shapes, duration, starts: from..MAX_TIME - duration + 1, ignoring: None }
    }
}

/// Room that was found.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub area: Rect,
    pub start: Millis,
}

/// The blocks that have not ended, by start.
#[derive(Clone, Debug)]
pub struct Timeline {
    mesh: [u32; 2],
    blocks: Vec<Block>,
}

impl Timeline {
    pub fn new(mesh: [u32; 2], mut blocks: Vec<Block>) -> Self {
        blocks.sort_unstable_by_key(Block::key);
        Self { mesh, blocks }
    }

    pub fn mesh(&self) -> [u32; 2] {
        self.mesh
    }

    pub fn insert(&mut self, block: Block) {
        let at = self.blocks.partition_point(|other| other.key() < block.key());
        self.blocks.insert(at, block);
    }

    pub fn remove(&mut self, block: Block) {
        if let Ok(at) = self.blocks.binary_search_by_key(&block.key(), Block::key) {
            self.blocks.remove(at);
        }
    }

    pub fn retain(&mut self, keep: impl FnMut(&Block) -> bool) {
        self.blocks.retain(keep);
    }

    /// The blocks that hold some of an area during some of a time, by start.
    pub fn clashes(&self, area: Rect, time: Range<Millis>) -> impl Iterator<Item = &Block> {
        self.during(time).filter(move |block| block.area.overlaps(&area))
    }

    fn during(&self, time: Range<Millis>) -> impl Iterator<Item = &Block> {
        let begun = self.blocks.iter().take_while(move |block| block.start < time.end);
        begun.filter(move |block| block.end > time.start)
    }

    /// The snuggest place at the earliest start. Adds the work it took to `steps`.
    pub fn earliest(&self, search: &Search, steps: &mut u64) -> Option<Slot> {
        if self.mesh[0] <= u64::BITS {
            self.earliest_with::<u64>(search, steps)
        } else {
            self.earliest_with::<Wide>(search, steps)
        }
    }

    /// Room for several jobs side by side, at the earliest start that has room for the first: one
    /// search serves as many of `others` as fit, in order. Quick, and not snug.
    pub fn earliest_level<'a>(
        &'a self,
        search: &'a Search,
        others: &'a [Vec<[u32; 2]>],
    ) -> impl Iterator<Item = Slot> {
        self.sweep::<Wide>(search, &mut 0).into_iter().flat_map(move |(start, mut floor)| {
            let first = floor.witness();
            let others = others
                .iter()
                .map_while(move |shapes| floor.pass_to(shapes).then(|| floor.witness()));
            [first].into_iter().chain(others).map(move |area| Slot { area, start })
        })
    }

    fn sweep<'a, R: Row>(
        &'a self,
        search: &'a Search,
        steps: &mut u64,
    ) -> Option<(Millis, Floor<'a, R>)> {
        let mut sweep = Sweep::new(&self.blocks, search);
        let floor = sweep.run(&Floor::new(self.mesh, search.shapes), Vec::new(), search.starts.end);
        *steps += sweep.steps;
        Some((sweep.start, floor?))
    }

    fn earliest_with<R: Row>(&self, search: &Search, steps: &mut u64) -> Option<Slot> {
        let (start, floor) = self.sweep::<R>(search, steps)?;
        let time = start..start + search.duration;
        let others = |block: &&Block| Some(block.holder) != search.ignoring;
        let neighbours: Vec<_> = self.during(time.clone()).filter(others).collect();
        let area = snug::snuggest(floor.corners(), &time, &neighbours, self.mesh, steps)?;
        Some(Slot { area, start })
    }
}
