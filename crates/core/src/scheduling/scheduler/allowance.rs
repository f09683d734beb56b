//! How many processors a job may hold, given its owner's limit and share and its array's
//! `max_running`.

use std::ops::Range;

use super::Scheduler;
use super::owners::{Load, Owners};
use crate::scheduling::{Job, Millis};

/// A group of jobs that has a limit which counts loans as well as reservations.
#[derive(Clone, Copy)]
pub(super) enum Group {
    /// An owner's jobs, under `max_processors_per_owner`.
    Owner,
    /// An array's tasks, under `max_running`.
    Array,
}

impl Group {
    pub const ALL: [Self; 2] = [Self::Owner, Self::Array];

    pub fn limit(self, job: &Job) -> Option<u32> {
        match self {
            Self::Owner => job.terms.max_processors_per_owner,
            Self::Array => job.max_running(),
        }
    }

    /// Returns what the loan of `other` adds to the group of `job`.
    pub fn weight_of_loan(self, job: &Job, other: &Job) -> u64 {
        match self {
            Self::Owner if other.request.owner == job.request.owner => {
                other.run_areas().processors()
            }
            Self::Array if other.first_task() == job.first_task() => 1,
            _ => 0,
        }
    }

    pub fn load<'a>(self, job: &Job, owners: &'a Owners) -> &'a Load {
        match self {
            Self::Owner => owners.load(&job.request.owner),
            Self::Array => owners.array_load(job.first_task()),
        }
    }
}

/// How many processors one job may hold over time under a set of limits.
#[derive(Clone)]
pub(super) struct Allowance<'a>(Vec<Limit<'a>>);

#[derive(Clone)]
struct Limit<'a> {
    max: u32,
    /// Whether `max` and `load` count jobs. Otherwise they count processors.
    counts_jobs: bool,
    load: &'a Load,
    /// The job's own part of `load`.
    own: (Range<Millis>, u64),
    /// What other jobs borrow, and until when that counts.
    lent: (Millis, u64),
}

impl Scheduler {
    /// Returns what a job may reserve, or `None` if it has no limit.
    pub(super) fn allowance_of(&self, job: &Job) -> Option<Allowance<'_>> {
        self.allowance_within(&self.owners, job, self.placed_job(job.index))
    }

    /// Returns what a job may reserve beside other loads. `own` is the job, if it is part of them.
    pub(super) fn allowance_within<'a>(
        &self,
        owners: &'a Owners,
        job: &Job,
        own: Option<&Job>,
    ) -> Option<Allowance<'a>> {
        let mut limits = self.group_limits(owners, job, own, self.loans.horizon);
        limits.extend(job.terms.share.map(|max| Limit {
            max,
            counts_jobs: false,
            load: owners.load(&job.request.owner),
            own: own_reservation(own, false),
            lent: (0, 0),
        }));
        (!limits.is_empty()).then_some(Allowance(limits))
    }

    /// Returns what a job may borrow, or `None` if it has no limit.
    pub(super) fn allowance_for_a_loan(&self, job: &Job) -> Option<Allowance<'_>> {
        let limits = self.group_limits(&self.owners, job, self.placed_job(job.index), Millis::MAX);
        (!limits.is_empty()).then_some(Allowance(limits))
    }

    fn group_limits<'a>(
        &self,
        owners: &'a Owners,
        job: &Job,
        own: Option<&Job>,
        lent_until: Millis,
    ) -> Vec<Limit<'a>> {
        let limit = |group: Group| {
            let (max, counts_jobs) = (group.limit(job)?, matches!(group, Group::Array));
            let others = self.borrowers().filter(|other| other.index != job.index);
            let lent = others.map(|other| group.weight_of_loan(job, other)).sum();
            let (load, own) = (group.load(job, owners), own_reservation(own, counts_jobs));
            Some(Limit {
                max,
                counts_jobs,
                load,
                own,
                lent: (if lent > 0 { lent_until } else { 0 }, lent),
            })
        };
        Group::ALL.into_iter().filter_map(limit).collect()
    }
}

fn own_reservation(job: Option<&Job>, counts_jobs: bool) -> (Range<Millis>, u64) {
    job.map_or((0..0, 0), |job| {
        (job.reserved_time(), if counts_jobs { 1 } else { job.areas.processors() })
    })
}

impl Limit<'_> {
    /// Returns the processors that the job may hold at the start of `time`, and after each change
    /// within it.
    fn during(&self, time: Range<Millis>) -> impl Iterator<Item = (Millis, u32)> {
        let ((own_time, own), (lent_until, lent)) = (&self.own, self.lent);
        let mut cuts = [0, own_time.start, own_time.end, lent_until, Millis::MAX];
        cuts.sort_unstable();
        (1..cuts.len()).flat_map(move |next| {
            let part = cuts[next - 1].max(time.start)..cuts[next].min(time.end);
            let own = if own_time.contains(&part.start) { *own } else { 0 };
            let lent = if part.start < lent_until { lent } else { 0 };
            self.load.during(part).map(move |(at, held)| {
                let others = u32::try_from(held.saturating_sub(own) + lent).unwrap_or(u32::MAX);
                let spare = self.max.saturating_sub(others);
                (at, if self.counts_jobs && spare > 0 { u32::MAX } else { spare })
            })
        })
    }

    fn first_start(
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
}

impl Allowance<'_> {
    /// Returns the most processors that the job may ever hold.
    pub fn most(&self) -> u32 {
        self.0
            .iter()
            .filter(|limit| !limit.counts_jobs)
            .map(|limit| limit.max)
            .fold(u32::MAX, u32::min)
    }

    /// Returns the most processors that the job may hold throughout `time`.
    pub fn throughout(&self, time: Range<Millis>, steps: &mut u64) -> u32 {
        let spare =
            self.0.iter().flat_map(|limit| limit.during(time.clone())).inspect(|_| *steps += 1);
        spare.map(|(_, spare)| spare).fold(self.most(), u32::min)
    }

    /// Returns the first moment of `time` at which the job may not hold so many processors.
    pub fn first_excess(&self, processors: u64, time: Range<Millis>) -> Option<Millis> {
        let excess = |limit: &Limit| {
            limit.during(time.clone()).find(|&(_, spare)| processors > spare.into())
        };
        self.0.iter().filter_map(excess).map(|(at, _)| at).min()
    }

    /// Returns the first start from `from` on at which the job may hold `processors` for
    /// `duration`.
    pub fn first_start(
        &self,
        processors: u32,
        duration: Millis,
        mut from: Millis,
        steps: &mut u64,
    ) -> Option<Millis> {
        let (mut limits, mut agreeing) = (self.0.iter().cycle(), 0);
        while agreeing < self.0.len() {
            let start = limits.next()?.first_start(processors, duration, from, steps)?;
            (from, agreeing) = (start, if start == from { agreeing + 1 } else { 1 });
        }
        Some(from)
    }

    /// The first time after `time` at which a load changes.
    pub fn next_change(&self, time: Millis) -> Option<Millis> {
        self.0
            .iter()
            .filter_map(|limit| limit.during(time..Millis::MAX).nth(1))
            .map(|(at, _)| at)
            .min()
    }

    /// When the last reservation ends that counts towards a limit.
    pub fn last_change(&self) -> Millis {
        self.0.iter().map(|limit| limit.load.last_change()).fold(0, Millis::max)
    }
}
