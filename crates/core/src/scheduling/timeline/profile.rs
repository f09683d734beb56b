//! The availability profile: for each interval of time, a bitmap of the processors that are free.
//!
//! The profile only makes searches faster. With it, skipping an interval that has no room takes a
//! few instructions, whereas the sweep handles every block row by row. A large mesh has no profile,
//! since a bitmap for each interval of a long queue would take hundreds of megabytes.
//!
//! A block flips its processors' bits, and flips them back when it is removed. So the profile does
//! not depend on the order of the blocks. Where blocks overlap, as outages may, a taken processor
//! can show as free, so every start that the profile finds is checked afterwards.

use std::collections::BTreeMap;

use super::bits::set_bits;
use super::{Block, Holder, Search, steps};
use crate::scheduling::Millis;
use crate::scheduling::topology::{Region, Topology};

/// The largest mesh that has a profile. At this size an interval takes 512 bytes, and 20,000
/// waiting jobs take at most 20 MB.
const MAX_PROCESSORS: u32 = 4_096;

/// A search hands over to the sweep once it has read each interval this many times on average. Only
/// contrived schedules come near that: the logs of `docs/figures.md` need 1 to 3.
const MAX_REREADS: usize = 32;

/// Bitmaps are handled in pieces of a fixed size, for which the compiler uses vector instructions.
type Chunk = [u64; 8];
const CHUNK_BITS: u32 = 8 * u64::BITS;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    mesh: Topology,
    /// The first interval starts at 0, each lasts until the next, and neighbouring bitmaps differ.
    intervals: Vec<Interval>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Interval {
    start: Millis,
    free: Box<[Chunk]>,
}

impl Profile {
    /// Builds the profile of these blocks. Returns `None` if the mesh is too large, or is a cluster.
    pub fn new(mesh: &Topology, blocks: &[Block]) -> Option<Self> {
        if mesh.processors() > MAX_PROCESSORS || mesh.hosts().is_some() {
            return None;
        }
        let whole = bitmap(mesh, &[Region { position: [0; 3], size: mesh.size() }]);
        let mut flips = BTreeMap::from([(0, whole)]);
        for block in blocks.iter().filter(|block| is_shown(block)) {
            let held = bitmap(mesh, &block.areas);
            for time in [block.start, block.end] {
                flip(flips.entry(time).or_insert_with(|| bitmap(mesh, &[])), &held);
            }
        }
        let mut intervals: Vec<Interval> = Vec::new();
        for (start, mut free) in flips {
            if let Some(before) = intervals.last() {
                flip(&mut free, &before.free);
            }
            intervals.push(Interval { start, free });
        }
        intervals.dedup_by(|later, earlier| later.free == earlier.free);
        Some(Self { mesh: mesh.clone(), intervals })
    }

    /// Adds a block, or removes one that was added.
    pub fn flip(&mut self, block: &Block) {
        if !is_shown(block) {
            return;
        }
        let held = bitmap(&self.mesh, &block.areas);
        let (first, end) = (self.split_at(block.start), self.split_at(block.end));
        self.intervals[first..end].iter_mut().for_each(|interval| flip(&mut interval.free, &held));
        for index in [end, first] {
            if index > 0 && self.intervals[index - 1].free == self.intervals[index].free {
                self.intervals.remove(index);
            }
        }
    }

    fn index_at(&self, time: Millis) -> usize {
        self.intervals.partition_point(|interval| interval.start <= time) - 1
    }

    /// Makes an interval start at this time, and returns its index.
    fn split_at(&mut self, time: Millis) -> usize {
        let index = self.index_at(time);
        if self.intervals[index].start == time {
            return index;
        }
        let later = Interval { start: time, free: self.intervals[index].free.clone() };
        self.intervals.insert(index + 1, later);
        index + 1
    }

    /// Returns a lower bound on the first start that has room, or `None` if no start of the search
    /// has room.
    ///
    /// For each candidate start, this intersects the bitmaps of the intervals that the job would
    /// cover, from the last to the first. If an interval leaves too few processors, no start up to
    /// that interval's end can work, so the search skips past it. `fits` is called only when the
    /// whole intersection has enough processors.
    pub fn first_possible(
        &self,
        search: &Search,
        ignored: Option<&Block>,
        mut fits: impl FnMut(&[u64], &mut u64) -> bool,
        steps: &mut u64,
    ) -> Option<Millis> {
        let ignored =
            ignored.map(|block| (block.start..block.end, bitmap(&self.mesh, &block.areas)));
        let (needed, chunks) = (search.shapes.fewest_processors(), self.intervals[0].free.len());
        let mut reads_left = MAX_REREADS * self.intervals.len();
        let mut start = search.starts.start;
        let (mut first, mut end) = (self.index_at(start), 0);
        let mut common = vec![Chunk::default(); chunks];
        // Each distinct intersection so far, and the index of the interval that produced it.
        let (mut bitmaps, mut made_by) = (Vec::with_capacity(16 * chunks), Vec::with_capacity(16));
        while start < search.starts.end {
            let is_covered = |interval: &&Interval| interval.start < start + search.duration;
            end = end.max(first);
            end += self.intervals[end..].iter().take_while(is_covered).count();
            if reads_left == 0 {
                return Some(start);
            }
            common.fill([u64::MAX; 8]);
            bitmaps.clear();
            made_by.clear();
            let too_full_interval = (first..end).rev().find(|&index| {
                let Interval { start: from, free } = &self.intervals[index];
                let ignored_part =
                    ignored.as_ref().filter(|(time, _)| time.contains(&start.max(*from)));
                if !narrow(&mut common, free, ignored_part.map(|(_, held)| &**held)) {
                    return false;
                }
                bitmaps.extend_from_slice(&common);
                made_by.push(index);
                common.as_flattened().iter().map(|word| word.count_ones()).sum::<u32>() < needed
            });
            let read = end - too_full_interval.unwrap_or(first);
            reads_left = reads_left.saturating_sub(read);
            *steps +=
                steps::BLOCK + steps::PROFILE_CHUNK * ((read + made_by.len()) * chunks) as u64;

            let blocking = match too_full_interval {
                Some(index) => index,
                None if made_by.is_empty() || fits(common.as_flattened(), steps) => {
                    return Some(start);
                }
                None => {
                    // Bisect for the first intersection in which the job no longer fits.
                    let (mut fitting, mut failing) = (0, made_by.len() - 1);
                    while fitting < failing {
                        let middle = fitting.midpoint(failing);
                        match fits(bitmaps[middle * chunks..][..chunks].as_flattened(), steps) {
                            true => fitting = middle + 1,
                            false => failing = middle,
                        }
                    }
                    made_by[failing]
                }
            };
            // The ignored block may start inside the blocking interval, if it follows another block
            // on the same processors. Its start is then the next candidate.
            let (from, until) =
                (self.intervals[blocking].start, self.intervals.get(blocking + 1)?.start);
            (first, start) = match &ignored {
                Some((ignored_time, _))
                    if start.max(from) < ignored_time.start && ignored_time.start < until =>
                {
                    (blocking, ignored_time.start)
                }
                _ => (blocking + 1, until),
            };
        }
        None
    }
}

/// A reservation is left out, because it is free for some jobs.
fn is_shown(block: &Block) -> bool {
    block.start < block.end && !matches!(block.holder, Holder::Reservation(_))
}

/// Returns a bitmap in which bit x + width × (y + height × z) is set for each processor of these
/// regions.
fn bitmap(mesh: &Topology, areas: &[Region]) -> Box<[Chunk]> {
    let [width, height, _] = mesh.size();
    let mut chunks = vec![Chunk::default(); mesh.processors().div_ceil(CHUNK_BITS) as usize];
    let words = chunks.as_flattened_mut();
    for area in areas {
        mesh.for_each_unwrapped(area, |part| {
            for z in part.position[2]..part.end(2) {
                for y in part.position[1]..part.end(1) {
                    let row = width * (y + height * z);
                    set_bits(words, row + part.position[0]..row + part.end(0));
                }
            }
        });
    }
    chunks.into()
}

fn flip(bitmap: &mut [Chunk], bits: &[Chunk]) {
    for (chunk, bits) in bitmap.iter_mut().zip(bits) {
        *chunk = std::array::from_fn(|word| chunk[word] ^ bits[word]);
    }
}

/// Keeps in `common` only the bits that are in `free` or in `also_free`. Returns whether any bit
/// was cleared.
fn narrow(common: &mut [Chunk], free: &[Chunk], also_free: Option<&[Chunk]>) -> bool {
    let mut lost = 0;
    for (index, (chunk, free)) in common.iter_mut().zip(free).enumerate() {
        let also_free = also_free.map_or(&[0; 8], |chunks| &chunks[index]);
        let kept: Chunk = std::array::from_fn(|word| chunk[word] & (free[word] | also_free[word]));
        lost |= (0..8).fold(0, |lost, word| lost | chunk[word] ^ kept[word]);
        *chunk = kept;
    }
    lost != 0
}
