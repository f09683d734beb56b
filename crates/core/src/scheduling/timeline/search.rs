//! The search for room: first the start, then the place at that start.

use std::ops::Range;

use super::fit::Fit;
use super::grid::Grid;
use super::hosts::Cluster;
use super::row::{Row, Runs, Wide};
use super::sweep::Sweep;
use super::{Block, Holder, Search, Slot, Timeline, contact, scatter, steps};
use crate::scheduling::topology::{Areas, HostNeed, Region, Shapes};
use crate::scheduling::{MAX_SIDE, Millis};

/// Calls a method that is generic over [`Row`], with the fastest type of row for the timeline's
/// mesh.
macro_rules! with_row {
    ($timeline:ident.$method:ident($($argument:expr),*)) => {
        match $timeline.topology.size()[0] {
            ..=u64::BITS => $timeline.$method::<u64>($($argument),*),
            ..=MAX_SIDE => $timeline.$method::<Wide>($($argument),*),
            _ => $timeline.$method::<Runs>($($argument),*),
        }
    };
}

impl Timeline {
    /// Returns the best place at the earliest start, and adds the work done to `steps`.
    pub fn earliest(&self, search: &Search, steps: &mut u64) -> Option<Slot> {
        match self.on_hosts(search) {
            Some((cluster, need)) => {
                let ignored = search.ignoring.iter().chain(&search.open);
                cluster.earliest(
                    need,
                    search,
                    ignored.filter_map(|&holder| self.block_of(holder)),
                    steps,
                )
            }
            None => with_row!(self.earliest_with(search, steps)),
        }
    }

    fn on_hosts<'a>(&self, search: &Search<'a>) -> Option<(&Cluster, &'a HostNeed)> {
        let Shapes::OnHosts(need) = search.shapes else { return None };
        Some((self.cluster.as_ref()?, need))
    }

    /// Finds the earliest start with room for the job of `search`, and places the jobs of `others`
    /// beside it, in order, until one does not fit. Each job gets the first place that fits.
    pub fn earliest_level(&self, search: &Search, others: &[Shapes], steps: &mut u64) -> Vec<Slot> {
        let Some((cluster, need)) = self.on_hosts(search) else {
            return with_row!(self.earliest_level_with(search, others, steps));
        };
        let Some(first) = self.earliest(search, steps) else { return Vec::new() };
        if others.is_empty() {
            return vec![first];
        }
        let block = Block::for_slot(&first, search.duration, need.resources.clone());
        let level = cluster.with_only(
            self.neighbours(search, first.start, steps).into_iter().chain([&block]),
            steps,
        );
        let search = Search { starts: first.start..first.start + 1, ..search.clone() };
        [first].into_iter().chain(level.fill(&search, others, steps)).collect()
    }

    /// Whether a job may fit on the processors that are free at one moment. `false` is certain, but
    /// `true` is not.
    pub fn may_fit_at(&self, shapes: &Shapes, at: Millis, steps: &mut u64) -> bool {
        let open = self.reservations().collect();
        let search = Search { shapes, duration: 1, starts: at..at + 1, ignoring: None, open };
        match self.profile {
            Some(_) => with_row!(self.first_possible(&search, steps)).is_some(),
            None if self.cluster.is_some() => self.earliest(&search, steps).is_some(),
            None => self.first_start_among(&search, |_| true, steps).is_some(),
        }
    }

    /// Returns the earliest start, counting only the blocks for which `stays` is true.
    pub fn first_start_among(
        &self,
        search: &Search,
        stays: impl Fn(&Block) -> bool,
        steps: &mut u64,
    ) -> Option<Millis> {
        let Range { start, end } = search.starts;
        let time = start..end.saturating_add(search.duration - 1);
        *steps += self.begun_before(time.end).len() as u64 / steps::BLOCKS_PASSED_PER_STEP;
        let near = self.during(time).inspect(|_| *steps += 4 * steps::BLOCK);
        let blocks: Vec<_> = near.filter(|block| stays(block)).cloned().collect();
        if let Some((cluster, need)) = self.on_hosts(search) {
            let others = blocks.iter().filter(|block| search.is_obstacle(block));
            return Some(
                cluster.with_only(others, steps).earliest(need, search, None, steps)?.start,
            );
        }
        with_row!(self.first_start_with(&blocks, search, steps))
    }

    fn first_start_with<R: Row>(
        &self,
        blocks: &[Block],
        search: &Search,
        steps: &mut u64,
    ) -> Option<Millis> {
        Sweep::first_start::<R>(&self.topology, blocks, search, search.starts.start, steps)
    }

    fn earliest_with<R: Row>(&self, search: &Search, steps: &mut u64) -> Option<Slot> {
        let mut from = search.starts.start;
        if self.profile.is_some() {
            from = self.first_possible::<R>(search, steps)?;
            if let Some(slot) = self.slot_at::<R>(search, from, steps) {
                return Some(slot);
            }
        }
        // The loop repeats only for a scattered job whose free room is in too many pieces. Each
        // round skips the ends of twice as many blocks as the last, which bounds the work.
        let mut ends_to_pass = 1;
        loop {
            let start = Sweep::first_start::<R>(&self.topology, &self.blocks, search, from, steps)?;
            if let Some(slot) = self.slot_at::<R>(search, start, steps) {
                return Some(slot);
            }
            let ends = self.blocks.iter().map(|block| block.end);
            let mut ends: Vec<_> =
                ends.filter(|&end| start < end && end < search.starts.end).collect();
            *steps += steps::BLOCK * self.blocks.len() as u64;
            let index = ends_to_pass.min(ends.len()).checked_sub(1)?;
            from = *ends.select_nth_unstable(index).1;
            ends_to_pass *= 2;
        }
    }

    fn first_possible<R: Row>(&self, search: &Search, steps: &mut u64) -> Option<Millis> {
        let mut grid = None;
        let fits = |free: &[u64], steps: &mut u64| match search.shapes {
            Shapes::Boxes(boxes) => {
                let grid = grid.get_or_insert_with(|| Grid::<R>::new(&self.topology));
                grid.reset_to_bits(free, steps);
                boxes.iter().any(|&size| grid.first_place(size, [0; 3], steps).is_some())
            }
            _ => true,
        };
        let ignored = search.ignoring.and_then(|holder| self.block_of(holder));
        self.profile.as_ref()?.first_possible(search, ignored, fits, steps)
    }

    /// The best place at a start, if there is any.
    fn slot_at<R: Row>(&self, search: &Search, start: Millis, steps: &mut u64) -> Option<Slot> {
        let neighbours = self.neighbours(search, start, steps);
        self.slot_among::<R>(&neighbours, search, start, steps)
    }

    fn slot_among<R: Row>(
        &self,
        neighbours: &[&Block],
        search: &Search,
        start: Millis,
        steps: &mut u64,
    ) -> Option<Slot> {
        let free = self.free_without::<R>(neighbours, steps);
        let areas = match search.shapes {
            Shapes::Boxes(boxes) => {
                let time = search.time_from(start);
                contact::best_place(&free, boxes, &time, neighbours, steps)?.into()
            }
            scattered => scatter::choose(
                free.into_fragments(steps),
                scattered.fewest_processors(),
                &self.topology,
            )?,
        };
        Some(Slot { areas, start })
    }

    /// Returns the blocks that overlap the job's time if it has this start.
    fn neighbours(&self, search: &Search, start: Millis, steps: &mut u64) -> Vec<&Block> {
        let time = search.time_from(start);
        *steps += self.begun_before(time.end).len() as u64 / steps::BLOCKS_PASSED_PER_STEP;
        self.during(time).filter(|block| search.is_obstacle(block)).collect()
    }

    fn free_without<R: Row>(&self, blocks: &[&Block], steps: &mut u64) -> Grid<'_, R> {
        let mut free = Grid::new(&self.topology);
        for area in blocks.iter().flat_map(|block| block.areas.iter()) {
            *steps += steps::BLOCK;
            free.take(area, steps);
        }
        free
    }

    fn earliest_level_with<R: Row>(
        &self,
        search: &Search,
        others: &[Shapes],
        steps: &mut u64,
    ) -> Vec<Slot> {
        // Find only the start, because choosing the best place would cost far more than everything
        // else.
        let start = match search.shapes {
            Shapes::Boxes(_) => self.first_start_with::<R>(&self.blocks, search, steps),
            _ => self.earliest_with::<R>(search, steps).map(|slot| slot.start),
        };
        let Some(start) = start else { return Vec::new() };
        let mut free = self.free_without::<R>(&self.neighbours(search, start, steps), steps);
        let place_next = |shapes: &Shapes| {
            let areas: Areas = match shapes {
                Shapes::Boxes(boxes) => boxes.iter().find_map(|&size| {
                    Some(Region { position: free.first_place(size, [0; 3], steps)?, size }.into())
                }),
                scattered => {
                    let count = scattered.fewest_processors();
                    scatter::choose(free.clone().into_fragments(steps), count, &self.topology)
                }
            }?;
            areas.iter().for_each(|area| free.take(area, steps));
            Some(Slot { areas, start })
        };
        [search.shapes].into_iter().chain(others).map_while(place_next).collect()
    }

    /// Returns a place at the search's first start, and the holders of the blocks that it
    /// displaces.
    ///
    /// `rank` returns `None` for a block that must stay. Each other block, the lowest rank first,
    /// also stays if the job still fits beside it.
    pub fn displacing<K: Ord>(
        &self,
        search: &Search,
        rank: impl Fn(&Block) -> Option<K>,
        steps: &mut u64,
    ) -> Option<(Slot, Vec<Holder>)> {
        let start = search.starts.start;
        let neighbours = self.neighbours(search, start, steps).into_iter();
        let mut ranked: Vec<_> = neighbours.map(|block| (rank(block), block)).collect();
        ranked.sort_by(|a, b| a.0.cmp(&b.0));
        *steps += 4 * steps::BLOCK * ranked.len() as u64;
        let staying_count = ranked.partition_point(|(rank, _)| rank.is_none());
        let blocks: Vec<_> = ranked.into_iter().map(|(_, block)| block).collect();
        let (staying, yielding) = blocks.split_at(staying_count);
        match self.on_hosts(search) {
            Some((cluster, need)) => {
                let search = Search { starts: start..start + 1, ..search.clone() };
                cluster
                    .with_only(staying.iter().copied(), steps)
                    .displacing(need, &search, yielding, steps)
            }
            None => with_row!(self.displacing_with(search, (staying, yielding), steps)),
        }
    }

    fn displacing_with<R: Row>(
        &self,
        search: &Search,
        (staying, yielding): (&[&Block], &[&Block]),
        steps: &mut u64,
    ) -> Option<(Slot, Vec<Holder>)> {
        let mut fit = Fit::<R>::new(&self.topology, search.shapes);
        if !staying.iter().all(|block| fit.take(&block.areas, steps)) {
            return None;
        }
        let (mut kept, mut dropped, mut trial) = (staying.to_vec(), Vec::new(), fit.clone());
        for &block in yielding {
            if trial.take(&block.areas, steps) {
                fit.take(&block.areas, steps);
                kept.push(block);
            } else {
                trial.reset_to(&fit);
                dropped.push(block);
            }
        }
        let slot = self.slot_among::<R>(&kept, search, search.starts.start, steps)?;
        dropped.retain(|block| self.topology.any_overlap(&block.areas, &slot.areas));
        Some((slot, dropped.iter().map(|block| block.holder).collect()))
    }
}
