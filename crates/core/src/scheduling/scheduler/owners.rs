//! How many jobs each owner has queued, and what each owner and each array holds at each time.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::scheduling::{Job, JobIndex, Millis, Owner};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Owners {
    queued: BTreeMap<Owner, u32>,
    /// The processors of each owner. They are tracked only once a limit or a share needs it, because
    /// every move of a job has to update them.
    loads: Option<BTreeMap<Owner, Load>>,
    /// The number of tasks of each array that has a `max_running`, by its first task.
    array_loads: BTreeMap<JobIndex, Load>,
}

static NO_LOAD: Load = Load(BTreeMap::new());

impl Owners {
    /// Returns the loads of only these jobs, which must have reservations.
    pub fn of_only<'a>(jobs: impl Iterator<Item = &'a Job>) -> Self {
        let mut owners = Self { loads: Some(BTreeMap::new()), ..Self::default() };
        jobs.for_each(|job| owners.reserve(job));
        owners
    }

    /// How many of an owner's jobs are waiting or held.
    pub fn queued(&self, owner: &Owner) -> u32 {
        self.queued.get(owner).copied().unwrap_or(0)
    }

    pub fn update_queued_count(&mut self, before: Option<&Job>, job: &Job) {
        let (owner, was_queued) =
            (&job.request.owner, before.is_some_and(|job| job.state.is_queued()));
        if was_queued != job.state.is_queued() {
            match if was_queued { self.queued(owner) - 1 } else { self.queued(owner) + 1 } {
                0 => self.queued.remove(owner),
                count => self.queued.insert(owner.clone(), count),
            };
        }
    }

    pub fn load(&self, owner: &Owner) -> &Load {
        self.loads.as_ref().and_then(|loads| loads.get(owner)).unwrap_or(&NO_LOAD)
    }

    pub fn array_load(&self, first: JobIndex) -> &Load {
        self.array_loads.get(&first).unwrap_or(&NO_LOAD)
    }

    /// Counts the reservations of these jobs again, and tracks every owner's load from now on.
    pub fn start_tracking_loads<'a>(&mut self, jobs: impl Iterator<Item = &'a Job>) {
        if self.loads.is_none() {
            self.loads = Self::of_only(jobs.filter(|job| job.has_reservation())).loads;
        }
    }

    #[cfg(test)]
    pub fn tracks_loads(&self) -> bool {
        self.loads.is_some()
    }

    pub fn reserve(&mut self, job: &Job) {
        self.adjust(job, u64::saturating_add);
    }

    pub fn release(&mut self, job: &Job) {
        self.adjust(job, u64::saturating_sub);
    }

    fn adjust(&mut self, job: &Job, operation: fn(u64, u64) -> u64) {
        if let Some(loads) = &mut self.loads {
            adjust_load(loads, &job.request.owner, job.reserved_time(), |held| {
                operation(held, job.areas.processors())
            });
        }
        if job.max_running().is_some() {
            adjust_load(&mut self.array_loads, &job.first_task(), job.reserved_time(), |held| {
                operation(held, 1)
            });
        }
    }
}

fn adjust_load<Key: Ord + Clone>(
    loads: &mut BTreeMap<Key, Load>,
    key: &Key,
    time: Range<Millis>,
    change: impl Fn(u64) -> u64,
) {
    let load = loads.entry(key.clone()).or_default();
    load.adjust(time, change);
    if load.0.is_empty() {
        loads.remove(key);
    }
}

/// An amount as a step function: each entry applies from its time until the next entry.
/// Neighbouring entries always differ, so the same jobs give the same map in any order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Load(BTreeMap<Millis, u64>);

impl Load {
    fn adjust(&mut self, Range { start, end }: Range<Millis>, change: impl Fn(u64) -> u64) {
        for time in [start, end] {
            self.0.insert(time, self.at(time));
        }
        self.0.range_mut(start..end).for_each(|(_, held)| *held = change(*held));
        for time in [start, end] {
            if self.at(time) == time.checked_sub(1).map_or(0, |before| self.at(before)) {
                self.0.remove(&time);
            }
        }
    }

    pub fn at(&self, time: Millis) -> u64 {
        self.0.range(..=time).next_back().map_or(0, |(_, &held)| held)
    }

    /// Returns the amount at the start of `time`, and after each change within it.
    pub fn during(&self, time: Range<Millis>) -> impl Iterator<Item = (Millis, u64)> {
        (!time.is_empty()).then_some(time).into_iter().flat_map(|Range { start, end }| {
            let later = self.0.range(start + 1..end).map(|(&at, &held)| (at, held));
            [(start, self.at(start))].into_iter().chain(later)
        })
    }

    /// Returns when the amount last changes.
    pub fn last_change(&self) -> Millis {
        self.0.keys().next_back().copied().unwrap_or(0)
    }
}
