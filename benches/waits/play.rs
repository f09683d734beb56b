//! A log played through the scheduler, with every job movable.

use std::collections::BTreeSet;

use packline::scheduling::topology::{Demand, Topology};
use packline::scheduling::{
    Algorithm, ChangeKind, JobIndex, JobRequest, Millis, Report, Scheduler, SchedulerSettings,
    Subject,
};

use crate::Outcome;
use crate::log::LoggedJob;

/// When each job starts. It is an error if that is after the promise that its submit was given.
pub fn starts(
    jobs: &[LoggedJob],
    mesh: Topology,
    algorithm: Algorithm,
    demand: fn(u32) -> Demand,
) -> Outcome<Vec<Millis>> {
    let mut scheduler =
        Scheduler::new(mesh, SchedulerSettings { algorithm, ..SchedulerSettings::default() }, 0)?;
    let mut early_ends: BTreeSet<(Millis, JobIndex)> = BTreeSet::new();
    let (mut promises, mut starts) = (Vec::new(), vec![Millis::MAX; jobs.len()]);
    loop {
        let due = early_ends.first().map(|&(end, _)| end).into_iter().chain(scheduler.next_due());
        let (due, next) = (due.min(), jobs.get(promises.len()));
        if let Some(job) = next.filter(|job| due.is_none_or(|at| job.submitted < at)) {
            scheduler.advance(job.submitted)?;
            let request = JobRequest::new(demand(job.processors), job.requested);
            let booked = scheduler.submit(&JobRequest { movable: true, ..request })?;
            promises.push(booked.promised_start);
        } else if let Some(at) = due {
            scheduler.advance(at)?;
            if let Some(&(_, index)) = early_ends.first().filter(|&&(end, _)| end == at) {
                early_ends.pop_first();
                scheduler.finish(index, Report::default())?;
            }
        } else {
            break;
        }
        for change in scheduler.take_changes() {
            if let (ChangeKind::Started, Subject::Job(job)) = (change.kind, change.subject) {
                let number = job.index.0 as usize;
                starts[number] = job.start;
                if jobs[number].run < job.duration {
                    early_ends.insert((job.start + jobs[number].run, job.index));
                }
            }
        }
    }
    match starts.iter().zip(&promises).position(|(start, promise)| start > promise) {
        Some(number) => Err(format!("job {number} started after its promise").into()),
        None => Ok(starts),
    }
}
