//! How many of a job's processors each host could supply, and the first start at which that is all
//! of them.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::choice::{self, Room};
use super::profile::{Amounts, Edit, Headroom, HostProfile, Usage, amounts_on};
use crate::scheduling::Millis;
use crate::scheduling::timeline::block::{Block, Search, Slot};
use crate::scheduling::timeline::steps;
use crate::scheduling::topology::{Host, HostNeed, Split};

/// The hosts that could hold a part of a job if they were idle.
pub struct Offers<'a> {
    need: &'a HostNeed,
    duration: Millis,
    starts: Range<Millis>,
    /// The hosts, in order of row.
    offers: Vec<Offer<'a>>,
    /// The sum of the hosts' `processors`.
    total: u32,
}

struct Offer<'a> {
    row: u32,
    host: &'a Host,
    profile: Cow<'a, HostProfile>,
    part_size: u32,
    /// What one part needs.
    amounts: Amounts,
    /// The processors of the parts that fit at the current start.
    processors: u32,
}

impl<'a> Offers<'a> {
    pub fn new(
        hosts: impl Iterator<Item = (u32, &'a Host, Cow<'a, HostProfile>)>,
        need: &'a HostNeed,
        search: &Search,
        steps: &mut u64,
    ) -> Self {
        let steps_per_host = steps::HOST + steps::PATTERN * need.filter.pattern_count() as u64;
        let mut offers = Vec::with_capacity(hosts.size_hint().1.unwrap_or(0));
        for (row, host, profile) in hosts {
            *steps += steps_per_host;
            let part_size = need.part_size_on(host);
            if part_size <= host.processors
                && need.filter.allows(host)
                && let Some(amounts) = amounts_on(host, &need.resources)
            {
                offers.push(Offer { row, host, profile, part_size, amounts, processors: 0 });
            }
        }
        Self { need, duration: search.duration, starts: search.starts.clone(), offers, total: 0 }
    }

    /// Changes a copy of the profiles of a block's hosts, and returns those hosts' positions.
    pub fn edit(&mut self, block: &Block, edit: Edit, steps: &mut u64) -> Vec<usize> {
        let position = |row| self.offers.binary_search_by_key(&row, |offer| offer.row).ok();
        let positions: Vec<_> = block.rows().filter_map(position).collect();
        for &position in &positions {
            let Offer { row, host, profile, .. } = &mut self.offers[position];
            *steps += steps::PROFILE_EDIT
                + profile.interval_count() as u64 / steps::ROWS_WRITTEN_PER_STEP;
            profile.to_mut().edit(host, *row, block, edit);
        }
        positions
    }

    /// Sweeps over the starts at which some host's offer changes.
    pub fn earliest(mut self, steps: &mut u64) -> Option<Slot> {
        let mut start = self.starts.clone().next()?;
        let mut changes = BinaryHeap::new();
        let mut changed: Vec<_> = (0..self.offers.len()).collect();
        loop {
            for position in changed.drain(..) {
                let next = self.update(position, start, steps);
                if next < self.starts.end {
                    changes.push(Reverse((next, position)));
                }
            }
            if self.is_enough()
                && let Some(slot) = self.choose(start, steps)
            {
                return Some(slot);
            }
            start = changes.peek()?.0.0;
            while changes.peek().is_some_and(|next| next.0.0 == start) {
                changed.extend(changes.pop().map(|next| next.0.1));
            }
        }
    }

    fn is_enough(&self) -> bool {
        self.total >= self.need.processors
    }

    /// Sets a host's offer for this start, and returns the next start at which it may differ.
    fn update(&mut self, position: usize, start: Millis, steps: &mut u64) -> Millis {
        let (offer, duration) = (&mut self.offers[position], self.duration);
        self.total -= std::mem::take(&mut offer.processors);
        let Some((first, usage)) = offer.first_room(start..self.starts.end, duration, steps) else {
            return Millis::MAX;
        };
        if self.need.split == Split::Parts(1) {
            // One host is enough, so the other hosts need not look past this start.
            self.starts.end = first + 1;
        }
        if first > start {
            return first;
        }
        offer.processors = offer.parts_beside(&usage) * offer.part_size;
        self.total += offer.processors;
        offer.profile.next_change(start..start + duration)
    }

    /// Drops the hosts that have no room at the first start. Returns `None` if the others are not
    /// enough.
    pub fn withdraw_without_room(&mut self, steps: &mut u64) -> Option<()> {
        (0..self.offers.len())
            .for_each(|position| _ = self.update(position, self.starts.start, steps));
        self.offers.retain(|offer| offer.processors > 0);
        self.is_enough().then_some(())
    }

    /// Adds a block if the job still fits at the first start, and returns whether it does.
    pub fn try_to_keep(&mut self, block: &Block, steps: &mut u64) -> bool {
        let mut apply = |offers: &mut Self, edit| {
            for position in offers.edit(block, edit, steps) {
                offers.update(position, offers.starts.start, steps);
            }
            offers.is_enough()
        };
        let fits = apply(self, Edit::Add);
        if !fits {
            apply(self, Edit::Remove);
        }
        fits
    }

    fn choose(&self, start: Millis, steps: &mut u64) -> Option<Slot> {
        let time = start..start + self.duration;
        let open = self.offers.iter().filter(|offer| offer.processors > 0);
        let rooms = open.filter_map(|offer| {
            *steps += 2 * steps::HOST;
            let (_, usage) = offer.first_room(start..start + 1, self.duration, steps)?;
            let around = offer.profile.surroundings(offer.host, time.clone());
            Some(Room {
                row: offer.row,
                host: offer.host,
                parts: offer.processors / offer.part_size,
                taken: usage.taken,
                free: offer.host.processors - usage.taken_count,
                idle: around.idle,
                gap_before: start - around.touched.start.max(self.starts.start),
                gap_after: around.touched.end - time.end,
            })
        });
        Some(Slot { areas: choice::choose(rooms.collect(), self.need)?, start })
    }
}

impl Offer<'_> {
    /// Returns the first of `starts` at which one part fits, and what the host holds from then on.
    fn first_room(
        &self,
        starts: Range<Millis>,
        duration: Millis,
        steps: &mut u64,
    ) -> Option<(Millis, Usage)> {
        let headroom = Headroom::new(self.host, self.part_size, &self.amounts, 1)?;
        self.profile.first_room(self.host, &headroom, starts, duration, steps)
    }

    /// Returns how many parts fit beside what the host holds.
    fn parts_beside(&self, usage: &Usage) -> u32 {
        let by_processors = (self.host.processors - usage.taken_count) / self.part_size;
        let spare =
            self.host.resources.iter().zip(usage.peaks).map(|((_, total), peak)| total - peak);
        let by_resources =
            spare.zip(self.amounts).filter_map(|(spare, amount)| spare.checked_div(amount));
        by_resources.fold(by_processors.into(), u64::min) as u32
    }
}
