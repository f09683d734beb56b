//! The search for room on a cluster of hosts.
//!
//! Each host has a [`profile`] of what it holds over time. The [`offers`] of the hosts say how much
//! of a job each could take at a start, and [`choice`] picks among them once they add up to the
//! whole job. [`shortage`] finds the jobs that compete for a host's resources.

mod choice;
mod offers;
mod processor_set;
mod profile;
mod shortage;

use std::borrow::Cow;

use self::offers::Offers;
use self::profile::{Edit, Headroom, HostProfile, amounts_on};
pub use self::shortage::{Shortage, shortages};
use super::block::{Block, Holder, Search, Slot};
use super::steps;
use crate::scheduling::topology::{HostNeed, Hosts, Part, Shapes};

/// The profiles of all hosts.
#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    hosts: Hosts,
    /// A profile for each row.
    profiles: Vec<HostProfile>,
}

impl Cluster {
    pub fn new<'a>(hosts: &Hosts, blocks: impl IntoIterator<Item = &'a Block>) -> Self {
        let profiles = vec![HostProfile::default(); hosts.rows().len()];
        let mut cluster = Self { hosts: hosts.clone(), profiles };
        blocks.into_iter().for_each(|block| cluster.insert(block));
        cluster
    }

    /// Returns the same hosts with other blocks.
    pub fn with_only<'a>(&self, blocks: impl Iterator<Item = &'a Block>, steps: &mut u64) -> Self {
        let count_steps =
            |block: &&Block| *steps += steps::PROFILE_EDIT * block.rows().count() as u64;
        Self::new(&self.hosts, blocks.inspect(count_steps))
    }

    pub fn insert(&mut self, block: &Block) {
        self.edit(block, Edit::Add);
    }

    pub fn remove(&mut self, block: &Block) {
        self.edit(block, Edit::Remove);
    }

    fn edit(&mut self, block: &Block, edit: Edit) {
        for row in block.rows() {
            if let Some(host) = self.hosts.at(row) {
                self.profiles[row as usize].edit(host, row, block, edit);
            }
        }
    }

    /// Whether a part's host exists, and has the resources for all the block's parts on it.
    pub fn has_room(&self, block: &Block, part: &Part) -> bool {
        let Some(host) = self.hosts.at(part.row).filter(|_| self.hosts.contains(part)) else {
            return false;
        };
        let count = block.areas.parts_in(part.row).len() as u64;
        let amounts = amounts_on(host, &block.resources);
        amounts.and_then(|amounts| Headroom::new(host, 0, &amounts, count)).is_some_and(
            |headroom| {
                let (starts, duration) = (block.start..block.start + 1, block.end - block.start);
                self.profiles[part.row as usize]
                    .first_room(host, &headroom, starts, duration, &mut 0)
                    .is_some()
            },
        )
    }

    /// Returns the best hosts at the earliest start. The blocks in `ignored` count as free.
    pub fn earliest<'b>(
        &self,
        need: &HostNeed,
        search: &Search,
        ignored: impl IntoIterator<Item = &'b Block>,
        steps: &mut u64,
    ) -> Option<Slot> {
        let mut offers = self.offers(need, search, steps);
        for block in ignored {
            offers.edit(block, Edit::Remove, steps);
        }
        offers.earliest(steps)
    }

    fn offers<'a>(&'a self, need: &'a HostNeed, search: &Search, steps: &mut u64) -> Offers<'a> {
        let hosts = self.hosts.iter();
        let profiles =
            hosts.map(|(row, host)| (row, host, Cow::Borrowed(&self.profiles[row as usize])));
        Offers::new(profiles, need, search, steps)
    }

    /// Places jobs side by side at the search's only start, in order, until one does not fit.
    pub fn fill(mut self, search: &Search, jobs: &[Shapes], steps: &mut u64) -> Vec<Slot> {
        let place_next = |shapes: &Shapes| {
            let Shapes::OnHosts(need) = shapes else { return None };
            let slot = self.earliest(need, search, None, steps)?;
            self.insert(&Block::for_slot(&slot, search.duration, need.resources.clone()));
            Some(slot)
        };
        jobs.iter().map_while(place_next).collect()
    }

    /// Returns hosts at the search's only start, and the holders of the blocks that must leave for
    /// it. Each of `yielding`, in order, stays if the job still fits beside it.
    pub fn displacing(
        &self,
        need: &HostNeed,
        search: &Search,
        yielding: &[&Block],
        steps: &mut u64,
    ) -> Option<(Slot, Vec<Holder>)> {
        let mut offers = self.offers(need, search, steps);
        offers.withdraw_without_room(steps)?;
        let mut leaving = Vec::new();
        for &block in yielding {
            *steps += steps::BLOCK;
            if !offers.try_to_keep(block, steps) {
                leaving.push(block);
            }
        }
        let slot = offers.earliest(steps)?;
        leaving.retain(|block| block.rows().any(|row| !slot.areas.parts_in(row).is_empty()));
        Some((slot, leaving.iter().map(|block| block.holder).collect()))
    }
}
