//! Finds the earliest start at which a job has room, from the blocks themselves.
//!
//! The *window* of a start is the blocks that overlap the job's time. Their processors are taken
//! from an empty mesh, beginning with the block that ends last. If the job still fits after all of
//! them, that start has room. If a block leaves the job no room, the sweep skips to that block's
//! end: no earlier start can work, since all the blocks taken so far last at least as long.

use std::cmp::Reverse;

use super::fit::Fit;
use super::row::Row;
use super::{Block, Search, steps};
use crate::scheduling::Millis;
use crate::scheduling::topology::Topology;

/// Up to this size, all blocks of a window are taken from the mesh again for each start. In a
/// larger window, the half that ends last is taken only once, for all the starts before the first
/// of those blocks ends. Otherwise, with many long jobs beside a queue of short ones, the work
/// would be the product of their numbers. The limit changes the work, and never the result. At
/// about this size, taking the blocks costs as much as copying the grid of a 256 × 256 mesh.
const SMALL_WINDOW: usize = 48;

pub struct Sweep<'a> {
    search: &'a Search<'a>,
    /// The blocks that have not been in a window yet, sorted by start.
    ahead: &'a [Block],
    /// The current candidate. No earlier start has room.
    start: Millis,
    steps: u64,
}

impl<'a> Sweep<'a> {
    /// The first of the search's starts, from `from` on, that has room.
    pub fn first_start<R: Row>(
        mesh: &Topology,
        blocks: &'a [Block],
        search: &'a Search<'a>,
        from: Millis,
        steps: &mut u64,
    ) -> Option<Millis> {
        let mut sweep = Self { search, ahead: blocks, start: from, steps: 0 };
        let empty = Fit::<R>::new(mesh, search.shapes);
        let found = sweep.run(&empty, Vec::new(), search.starts.end);
        *steps += sweep.steps;
        found.then_some(sweep.start)
    }

    /// Advances to the first start before `until` that has room, and returns whether there is one.
    ///
    /// Every block that is no longer in `ahead` is one of three kinds: it has ended, it is in
    /// `window`, or it lasts until `until` and is already taken from `base`.
    fn run<R: Row>(&mut self, base: &Fit<R>, mut window: Vec<&'a Block>, until: Millis) -> bool {
        let mut fit = base.clone();
        while self.start < until {
            self.slide(&mut window);
            let lasting_count =
                if window.len() > SMALL_WINDOW { window.len() / 2 } else { window.len() };
            let (lasting, brief) = window.split_at(lasting_count);
            fit.reset_to(base);
            if let Some(block) =
                lasting.iter().find(|block| !fit.take(&block.areas, &mut self.steps))
            {
                self.start = block.end.min(until);
            } else if let Some(last) = lasting.last().filter(|_| !brief.is_empty()) {
                let ahead = self.ahead;
                if self.run(&fit, brief.to_vec(), last.end.min(until)) {
                    return true;
                }
                // The inner sweep added blocks only to its own window, so this sweep must visit
                // them again.
                self.ahead = ahead;
            } else {
                return true;
            }
        }
        false
    }

    /// Updates a window for the current start, and sorts it so that the block that ends last comes
    /// first.
    fn slide(&mut self, window: &mut Vec<&'a Block>) {
        while window.pop_if(|block| block.end <= self.start).is_some() {}
        let end = self.start + self.search.duration;
        let entering_count = self.ahead.iter().take_while(|block| block.start < end).count();
        let (entering, ahead) = self.ahead.split_at(entering_count);
        let is_obstacle = |block: &&Block| block.end > self.start && self.search.is_obstacle(block);
        window.extend(entering.iter().filter(is_obstacle));
        window.sort_by_key(|block| Reverse(block.end));
        self.ahead = ahead;
        self.steps += entering.len() as u64 + 2 * steps::BLOCK * window.len() as u64;
    }
}
