//! The earliest start at which a job has room.
//!
//! For a start, the blocks that meet the job's time are its *window*. They are laid on the floor,
//! the last to end first. If the job still fits after all of them, that is the start. If one of
//! them leaves it no room, no start before that block's end can do, since all that was laid lasts
//! at least as long: the sweep jumps there.

use std::cmp::Reverse;

use super::floor::Floor;
use super::row::Row;
use super::{Block, Search};
use crate::mesh::Millis;

/// The most blocks that are laid afresh for each start. Of a larger window, the half that ends
/// last is laid once for all the starts that it outlasts, so a crowd of long jobs beside a queue
/// of short ones does not cost their product.
const SMALL_WINDOW: usize = 48;

/// What looking at a block costs, in rows read.
const STEPS_PER_BLOCK: u64 = 4;

pub struct Sweep<'a> {
    search: &'a Search<'a>,
    /// The blocks that have been in no window yet, by start.
    ahead: &'a [Block],
    /// No earlier start has room.
    pub start: Millis,
    pub steps: u64,
}

impl<'a> Sweep<'a> {
    pub fn new(blocks: &'a [Block], search: &'a Search<'a>) -> Self {
        Self { search, ahead: blocks, start: search.starts.start, steps: 0 }
    }

    /// Moves to the first start before `until` that has room, and returns what is free from then.
    ///
    /// Each block passed so far has ended, or is in `window`, or is laid on `base` and lasts to `until`.
    pub fn run<R: Row>(
        &mut self,
        base: &Floor<'a, R>,
        mut window: Vec<&'a Block>,
        until: Millis,
    ) -> Option<Floor<'a, R>> {
        let mut floor = base.clone();
        while self.start < until {
            self.slide(&mut window);
            let laid = if window.len() > SMALL_WINDOW { window.len() / 2 } else { window.len() };
            let (lasting, brief) = window.split_at(laid);
            floor.reset_to(base);
            if let Some(block) = lasting
                .iter()
                .find(|block| !block.areas.iter().all(|area| floor.take(area, &mut self.steps)))
            {
                self.start = block.end.min(until);
            } else if let Some(last) = lasting.last().filter(|_| !brief.is_empty()) {
                let ahead = self.ahead;
                if let Some(found) = self.run(&floor, brief.to_vec(), last.end.min(until)) {
                    return Some(found);
                }
                // The inner sweep kept the blocks that it passed to itself.
                self.ahead = ahead;
            } else {
                return Some(floor);
            }
        }
        None
    }

    /// Brings a window up to the present start, the last to end first.
    fn slide(&mut self, window: &mut Vec<&'a Block>) {
        while window.pop_if(|block| block.end <= self.start).is_some() {}
        let end = self.start + self.search.duration;
        while let Some((block, rest)) =
            self.ahead.split_first().filter(|(block, _)| block.start < end)
        {
            if block.end > self.start && Some(block.holder) != self.search.ignoring {
                window.push(block);
            }
            self.ahead = rest;
            self.steps += STEPS_PER_BLOCK;
        }
        window.sort_by_key(|block| Reverse(block.end));
        self.steps += STEPS_PER_BLOCK * window.len() as u64;
    }
}
