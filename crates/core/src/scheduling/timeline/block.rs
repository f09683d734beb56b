//! What the timeline holds, what a search asks it for, and what the search finds.

use std::ops::Range;

use crate::scheduling::model::{JobIndex, OutageIndex};
use crate::scheduling::topology::{Areas, Resources, Shapes};
use crate::scheduling::{MAX_TIME, Millis};

/// The job or the outage that a block belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Job(JobIndex),
    Outage(OutageIndex),
    /// An outage that some owners' jobs may use.
    Reservation(OutageIndex),
    /// The processors that a job borrows.
    Loan(JobIndex),
}

impl Holder {
    pub fn job(self) -> Option<JobIndex> {
        match self {
            Holder::Job(index) => Some(index),
            _ => None,
        }
    }

    pub fn job_or_borrower(self) -> Option<JobIndex> {
        match self {
            Holder::Job(index) | Holder::Loan(index) => Some(index),
            _ => None,
        }
    }

    pub fn outage(self) -> Option<OutageIndex> {
        match self {
            Holder::Outage(index) | Holder::Reservation(index) => Some(index),
            _ => None,
        }
    }
}

/// Processors that are held from `start` until just before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub holder: Holder,
    pub areas: Areas,
    /// The resources that each part of a job on hosts holds besides its processors.
    pub resources: Resources,
    pub start: Millis,
    pub end: Millis,
}

impl Block {
    /// Creates the block that a job would have in a slot. Its holder is no real job.
    pub fn for_slot(Slot { areas, start }: &Slot, duration: Millis, resources: Resources) -> Self {
        let (holder, end) = (Holder::Job(JobIndex(u64::MAX)), start + duration);
        Self { holder, areas: areas.clone(), resources, start: *start, end }
    }

    /// Returns the rows of a cluster that the block is on, each once.
    pub(super) fn rows(&self) -> impl Iterator<Item = u32> {
        let (parts, area) = (self.areas.parts(), self.areas.first());
        let of_an_outage = parts.is_empty().then(|| area.position[1]..area.end(1));
        let of_parts = parts.chunk_by(|a, b| a.row == b.row).map(|on_one_host| on_one_host[0].row);
        of_parts.chain(of_an_outage.into_iter().flatten())
    }

    /// Returns the sort key. It is unique, so that a search does not depend on the order in which
    /// blocks were added.
    pub(super) fn key(&self) -> (Millis, Holder) {
        (self.start, self.holder)
    }
}

/// The room that a search looks for.
#[derive(Clone)]
pub struct Search<'a> {
    pub shapes: &'a Shapes,
    pub duration: Millis,
    pub starts: Range<Millis>,
    /// A holder whose block counts as free: the job that is being moved.
    pub ignoring: Option<Holder>,
    /// The reservations that the job may use.
    pub open: Vec<Holder>,
}

impl<'a> Search<'a> {
    /// Creates a search for room at any start from `from` on.
    pub fn new(shapes: &'a Shapes, duration: Millis, from: Millis) -> Self {
        Self {
            shapes,
            duration,
            starts: from..MAX_TIME - duration + 1,
            ignoring: None,
            open: Vec::new(),
        }
    }

    pub(super) fn is_obstacle(&self, block: &Block) -> bool {
        Some(block.holder) != self.ignoring && !self.open.contains(&block.holder)
    }

    pub(super) fn time_from(&self, start: Millis) -> Range<Millis> {
        start..start + self.duration
    }
}

/// The processors and the start that a search has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    pub areas: Areas,
    pub start: Millis,
}
