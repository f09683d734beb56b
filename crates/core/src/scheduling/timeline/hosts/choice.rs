//! Chooses a job's hosts among those that have room, and its processors on each.
//!
//! - **Hosts** are taken in this order: those that run other jobs for most of the job's time
//!   anyway, then the fullest, then those where the job leaves the shortest gaps in time. So small
//!   jobs fill hosts that are in use, and whole hosts stay free. Each host takes as many parts as
//!   fit.
//! - **Whole hosts** are chosen greedily, the largest first, so as to leave few processors to
//!   spare. Whether a job takes whole hosts is decided at its submit, so a later change of hosts
//!   never splits a job.
//! - **Processors** on a host are the shortest free run that is long enough, or else the lowest
//!   free ones.

use std::cmp::Reverse;
use std::ops::Range;

use super::processor_set::ProcessorSet;
use crate::scheduling::Millis;
use crate::scheduling::topology::{Areas, Host, HostNeed, Part, Split};

/// With hosts of many sizes, only this many of the sizes are tried as the largest to use.
const MAX_SIZES_TRIED: usize = 8;

/// A host that has room for at least one part during a job's time.
pub struct Room<'a> {
    pub row: u32,
    pub host: &'a Host,
    /// How many parts fit.
    pub parts: u32,
    pub taken: ProcessorSet,
    pub free: u32,
    /// For how much of the job's time the host runs no other job.
    pub idle: Millis,
    /// The times from the host's last change to the job's start, and from the job's end to the host's
    /// next change.
    pub gap_before: Millis,
    pub gap_after: Millis,
}

impl Room<'_> {
    /// Hosts that are in use anyway come first, and the fullest of them, so that whole hosts stay
    /// free. Among equals, the job goes where it leaves the shortest gaps in time.
    fn rank(&self) -> impl Ord + use<> {
        (self.idle, self.free, self.gap_after, self.gap_before, self.row)
    }

    fn part(&self, processors: Vec<Range<u32>>) -> Part {
        Part { host: self.host.name.clone(), row: self.row, processors }
    }
}

/// The rooms must add up to the job. Returns `None` if whole hosts would give it too many
/// processors.
pub fn choose(rooms: Vec<Room>, need: &HostNeed) -> Option<Areas> {
    let mut rooms = Vec::from_iter(&rooms);
    rooms.sort_unstable_by_key(|room| room.rank());
    Areas::of_parts(match need.split {
        Split::Parts(count) => equal_parts(&rooms, count, need.processors / count),
        Split::WholeHosts { at_most } => whole_hosts(rooms, need.processors, at_most)?,
    })
}

fn equal_parts(rooms: &[&Room], count: u32, size: u32) -> Vec<Part> {
    let parts = rooms.iter().flat_map(|room| {
        let mut free = room.taken.gaps(room.host.processors);
        (0..room.parts).map(move |_| room.part(take(&mut free, size)))
    });
    parts.take(count as usize).collect()
}

/// Takes processors from the shortest run that has enough, or else from the lowest runs.
fn take(free: &mut [Range<u32>], mut count: u32) -> Vec<Range<u32>> {
    let long_enough = (0..free.len()).filter(|&at| free[at].len() >= count as usize);
    let first = long_enough.min_by_key(|&at| free[at].len()).unwrap_or(0);
    let mut taken = Vec::new();
    for run in &mut free[first..] {
        let length = count.min(run.end - run.start);
        taken.extend((length > 0).then_some(run.start..run.start + length));
        (run.start, count) = (run.start + length, count - length);
    }
    taken
}

/// Chooses hosts that have few processors to spare. Finding the very fewest is a knapsack problem,
/// so this is greedy, and is repeated without the largest hosts.
fn whole_hosts(mut rooms: Vec<&Room>, processors: u32, at_most: u32) -> Option<Vec<Part>> {
    rooms.sort_by_key(|room| Reverse(room.free));
    let sizes = rooms.chunk_by(|a, b| a.free == b.free).take(MAX_SIZES_TRIED);
    let firsts = sizes.scan(0, |next, equals| Some(std::mem::replace(next, *next + equals.len())));
    let total = |chosen: &Vec<&Room>| chosen.iter().map(|room| room.free).sum::<u32>();
    let best =
        firsts.filter_map(|first| largest_first(&rooms[first..], processors)).min_by_key(total)?;
    let whole = |room: &&Room| room.part(room.taken.gaps(room.host.processors));
    (total(&best) <= at_most).then(|| best.iter().map(whole).collect())
}

/// Takes the largest hosts until one more is enough, and then the smallest that is enough.
fn largest_first<'a>(mut rooms: &[&'a Room<'a>], mut missing: u32) -> Option<Vec<&'a Room<'a>>> {
    let mut chosen = Vec::new();
    while rooms.first()?.free < missing {
        let largest = rooms.split_off_first()?;
        missing -= largest.free;
        chosen.push(*largest);
    }
    chosen
        .extend(rooms.iter().take_while(|room| room.free >= missing).min_by_key(|room| room.free));
    Some(chosen)
}
