//! How many jobs each owner has queued, and how many processors it holds at each time.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::scheduling::{Job, Millis, Owner};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Owners {
    queued: BTreeMap<Owner, u32>,
    /// Each owner's load. It is tracked only once a limit needs it, because every move of a job has
    /// to update it.
    loads: Option<BTreeMap<Owner, Load>>,
}

impl Owners {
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
        static NO_LOAD: Load = Load(BTreeMap::new());
        self.loads.as_ref().and_then(|loads| loads.get(owner)).unwrap_or(&NO_LOAD)
    }

    pub fn start_tracking_loads<'a>(&mut self, jobs: impl Iterator<Item = &'a Job>) {
        if self.loads.is_none() {
            self.loads = Some(BTreeMap::new());
            jobs.filter(|job| job.has_reservation()).for_each(|job| self.reserve(job));
        }
    }

    pub fn stop_tracking_loads(&mut self) {
        self.loads = None;
    }

    #[cfg(test)]
    pub fn tracks_loads(&self) -> bool {
        self.loads.is_some()
    }

    pub fn reserve(&mut self, job: &Job) {
        if let Some(loads) = &mut self.loads {
            loads.entry(job.request.owner.clone()).or_default().add(job);
        }
    }

    pub fn release(&mut self, job: &Job) {
        let owner = &job.request.owner;
        if let Some(loads) = &mut self.loads
            && let Some(load) = loads.get_mut(owner)
        {
            load.adjust(job, u64::saturating_sub);
            if load.0.is_empty() {
                loads.remove(owner);
            }
        }
    }
}

/// The number of processors that an owner holds, as a step function: each entry applies from its
/// time until the next entry. Neighbouring entries always differ, so the same jobs give the same
/// map in any order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Load(BTreeMap<Millis, u64>);

impl Load {
    pub fn add(&mut self, job: &Job) {
        self.adjust(job, u64::saturating_add);
    }

    fn adjust(&mut self, job: &Job, operation: fn(u64, u64) -> u64) {
        for time in [job.start, job.end] {
            self.0.insert(time, self.at(time));
        }
        let processors = job.areas.processors();
        self.0
            .range_mut(job.start..job.end)
            .for_each(|(_, held)| *held = operation(*held, processors));
        for time in [job.start, job.end] {
            if self.at(time) == time.checked_sub(1).map_or(0, |before| self.at(before)) {
                self.0.remove(&time);
            }
        }
    }

    fn at(&self, time: Millis) -> u64 {
        self.0.range(..=time).next_back().map_or(0, |(_, &held)| held)
    }

    /// Returns the processors held at the start of `time`, and after each change within it.
    fn during(&self, time: Range<Millis>) -> impl Iterator<Item = (Millis, u64)> {
        (!time.is_empty()).then_some(time).into_iter().flat_map(|Range { start, end }| {
            let later = self.0.range(start + 1..end).map(|(&at, &held)| (at, held));
            [(start, self.at(start))].into_iter().chain(later)
        })
    }
}

/// How many processors a job may hold, given its owner's limit and the owner's other jobs.
#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    pub limit: u32,
    pub load: &'a Load,
    /// The job itself, if it is part of `load`.
    pub ignoring: Option<&'a Job>,
}

impl Allowance<'_> {
    /// Returns the processors that the job may hold at the start of `time`, and after each change
    /// within it.
    pub fn during(&self, time: Range<Millis>) -> impl Iterator<Item = (Millis, u32)> {
        let (start, end, own_processors) =
            self.ignoring.map_or((0, 0, 0), |job| (job.start, job.end, job.areas.processors()));
        let parts = [(0..start, 0), (start..end, own_processors), (end..Millis::MAX, 0)];
        parts.into_iter().flat_map(move |(part, own_processors)| {
            let part = part.start.max(time.start)..part.end.min(time.end);
            self.load.during(part).map(move |(at, held)| {
                let others = u32::try_from(held.saturating_sub(own_processors)).unwrap_or(u32::MAX);
                (at, self.limit.saturating_sub(others))
            })
        })
    }

    /// Returns the most processors that the job may hold throughout `time`.
    pub fn throughout(&self, time: Range<Millis>, steps: &mut u64) -> u32 {
        let spare = self.during(time).map(|(_, spare)| spare).inspect(|_| *steps += 1);
        spare.min().unwrap_or(self.limit)
    }

    /// Returns the first start from `from` on at which the job may hold `processors` for
    /// `duration`.
    pub fn first_start(
        &self,
        processors: u32,
        duration: Millis,
        from: Millis,
        steps: &mut u64,
    ) -> Option<Millis> {
        let mut start: Option<Millis> = None;
        for (at, spare) in self.during(from..Millis::MAX) {
            *steps += 1;
            if start.is_some_and(|start| start + duration <= at) {
                break;
            }
            start = (spare >= processors).then(|| start.unwrap_or(at));
        }
        start
    }

    /// The first time after `time` at which the owner's load changes.
    pub fn next_change(&self, time: Millis) -> Option<Millis> {
        self.during(time..Millis::MAX).nth(1).map(|(at, _)| at)
    }

    /// When the owner's last reservation ends.
    pub fn last_change(&self) -> Millis {
        self.load.0.keys().next_back().copied().unwrap_or(0)
    }
}
