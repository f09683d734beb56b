//! Checks the limits on what an owner or an array holds at a time.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;
use std::ops::Range;

use packline_core::scheduling::{Job, JobIndex, Millis};

use crate::verify::{Result, require};

/// A time in which a job counts against a limit.
type Holding<'a> = (&'a Job, Range<Millis>);

/// Checks `max_processors_per_owner` and `max_running`, which count borrowers too.
pub fn check_limits(booked: &[&Job]) -> Result<()> {
    let holdings = || booked.iter().map(|&job| (job, job.start..job.end));
    check_groups(holdings().collect(), "its owner over max_processors_per_owner", |job| {
        (&job.request.owner, job.areas.processors(), job.terms.max_processors_per_owner)
    })?;
    let tasks = holdings().filter(|(job, _)| job.request.array.is_some());
    check_groups(tasks.collect(), "its array over max_running", |job| {
        (job.first_task(), 1, job.request.array.and_then(|array| array.max_running))
    })
}

/// Checks the shares. `past_loans` must be in the order of their jobs.
pub fn check_shares<'a>(
    jobs: impl Iterator<Item = &'a Job>,
    past_loans: &[(JobIndex, Range<Millis>)],
) -> Result<()> {
    let reserved = |job: &'a Job| {
        let mut time = job.reserved_time();
        let first = past_loans.partition_point(|(borrower, _)| *borrower < job.index);
        // A run can begin and end on a loan. Loans from before its start were of other attempts.
        for (_, loan) in past_loans[first..].iter().take_while(|(other, _)| *other == job.index) {
            if loan.start <= time.start {
                time.start = time.start.max(loan.end);
            } else {
                time.end = time.end.min(loan.start);
            }
        }
        (!time.is_empty()).then_some((job, time))
    };
    check_groups(jobs.filter_map(reserved).collect(), "its owner over its share", |job| {
        (&job.request.owner, job.areas.processors(), job.terms.share)
    })
}

/// What one group holds at a time.
#[derive(Default)]
struct Load {
    /// The amount and the limit of each holding, by its end and its position.
    by_end: BTreeMap<(Millis, usize), (u64, u64)>,
    limits: BTreeSet<(u64, usize)>,
    amount: u64,
}

/// `terms_of` gives a job's group, its amount and its limit. Each job is booked under the limit that
/// applied when it was submitted, so a group may hold as much as the highest limit among its jobs.
fn check_groups<'a, Group: Hash + Eq>(
    mut holdings: Vec<Holding<'a>>,
    complaint: &str,
    terms_of: impl Fn(&'a Job) -> (Group, u64, Option<u32>),
) -> Result<()> {
    holdings.sort_by_key(|(_, time)| time.start);
    let (mut loads, mut position) = (HashMap::<Group, Load>::new(), 0);
    for starting in holdings.chunk_by(|a, b| a.1.start == b.1.start) {
        for (job, time) in starting {
            let (group, amount, limit) = terms_of(job);
            let (load, limit) =
                (loads.entry(group).or_default(), limit.map_or(u64::MAX, u64::from));
            while let Some(ended) =
                load.by_end.first_entry().filter(|next| next.key().0 <= time.start)
            {
                let ((_, its_position), (its_amount, its_limit)) = ended.remove_entry();
                load.limits.remove(&(its_limit, its_position));
                load.amount -= its_amount;
            }
            position += 1;
            load.by_end.insert((time.end, position), (amount, limit));
            load.limits.insert((limit, position));
            load.amount += amount;
        }
        for (job, _) in starting {
            let load = &loads[&terms_of(job).0];
            require(load.limits.last().is_some_and(|&(limit, _)| load.amount <= limit), || {
                format!("job {} takes {complaint}", job.index)
            })?;
        }
    }
    Ok(())
}
