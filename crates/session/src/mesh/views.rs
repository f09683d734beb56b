//! Jobs, outages and their changes, as the user sees them.

use std::ops::Range;

use packline_api::{
    Actor, Area, ClaimView, Event, JobArray, JobHost, JobView, OutageView, Subject,
};
use packline_core::scheduling::topology::{Demand, Part, Region, Topology};
use packline_core::scheduling::{
    self, Change, ChangeKind, Claim, Job, JobIndex, JobRequest, JobState, LoanKind, Millis, Outage,
    OutageMode, Outcome, Report,
};

use super::JobRecord;
use super::hosts::amounts_view;
use crate::numbers::seconds;

impl JobRecord {
    /// Returns the job as the API shows it. The patterns have no `..`, so that a new field does not
    /// compile until it is handled here.
    #[deny(unused_variables)]
    pub fn view(&self, mesh: &Topology) -> JobView {
        let Job {
            index,
            request,
            terms: _,
            state: _,
            areas: _,
            duration,
            submitted,
            start: _,
            end: _,
            promised_start,
            first_promised_start,
            former_bookings: _,
            outcome,
            report: Report { exit_code, message, _non_exhaustive: () },
            attempt,
            launch,
            evictions: _,
            lost_run_time: _,
            loan,
            task,
            _non_exhaustive: (),
        } = &self.job;
        let JobRequest {
            demand,
            duration: _,
            not_before,
            deadline,
            movable,
            owner,
            labels,
            after,
            after_any,
            priority,
            force,
            parts,
            resources,
            only_hosts,
            requeue,
            work: _,
            preemptible,
            overrun,
            array,
            after_arrays,
            _non_exhaustive: (),
        } = &**request;
        let (state, areas) = (self.job.shown_state(), self.job.run_areas());
        let Range { start, end } = &self.job.run_time();
        let is_booked = state != JobState::Held;
        let first_indexes = |must_finish| {
            let arrays = after_arrays.iter().filter(|array| array.must_finish == must_finish);
            arrays.map(|array| array.first.0).collect()
        };
        let booked_time = |time: &Millis| is_booked.then(|| seconds(*time));
        let Area { position, size, _non_exhaustive: () } = area_view(&areas.first(), mesh);
        JobView {
            index: index.0,
            id: self.id.clone(),
            state: state.into(),
            size,
            position: is_booked.then_some(position),
            areas: areas
                .iter()
                .filter(|_| is_booked)
                .map(|region| area_view(region, mesh))
                .collect(),
            submitted: seconds(*submitted),
            start: booked_time(start),
            end: booked_time(end),
            promised_start: (self.job.state != JobState::Held).then(|| seconds(*promised_start)),
            first_promised_start: self.job.has_promise().then(|| seconds(*first_promised_start)),
            movable: *movable,
            duration: seconds(*duration),
            processors: match *demand {
                Demand::Count(count) | Demand::Scattered(count) => Some(count),
                _ => None,
            },
            rotate: matches!(demand, Demand::Size { rotate: true, .. }),
            scattered: matches!(demand, Demand::Scattered(_)),
            not_before: not_before.map(seconds),
            deadline: deadline.map(seconds),
            owner: owner.clone(),
            labels: labels.clone(),
            after: index_numbers(after),
            after_any: index_numbers(after_any),
            priority: *priority,
            force: *force,
            outcome: outcome.map(Into::into),
            exit_code: *exit_code,
            message: message.clone(),
            hosts: mesh
                .hosts()
                .map(|_| areas.parts().iter().filter(|_| is_booked).map(part_view).collect()),
            parts: *parts,
            resources: amounts_view(resources),
            only_hosts: only_hosts.clone(),
            requeue: *requeue,
            attempt: *attempt,
            has_command: self.command_digest.is_some(),
            claims: launch.claims.iter().map(claim_view).collect(),
            begun: launch.has_begun(),
            overdue: self.job.is_overdue(),
            preemptible: *preemptible,
            overrun: *overrun,
            borrowed: (*preemptible || *overrun).then(|| self.job.is_borrowing()),
            evict_at: loan.as_ref().and_then(|loan| loan.evict_at).map(seconds),
            overrun_until: loan
                .as_ref()
                .filter(|loan| matches!(loan.kind, LoanKind::Planned | LoanKind::Overrun))
                .map(|loan| seconds(loan.end)),
            task: array.map(|_| *task),
            array: array.map(|array| JobArray {
                id: self.array_id().map(Into::into),
                first: self.job.first_task().0,
                count: array.count,
                max_running: array.max_running,
                promised_end: None,
                _non_exhaustive: (),
            }),
            after_arrays: first_indexes(true),
            after_any_arrays: first_indexes(false),
            waits_for: None,
            _non_exhaustive: (),
        }
    }
}

pub(super) fn with_promised_end(mut task: JobView, end: Option<Millis>) -> JobView {
    if let Some(array) = &mut task.array {
        array.promised_end = end.map(seconds);
    }
    task
}

fn area_view(region: &Region, mesh: &Topology) -> Area {
    Area {
        position: mesh.used(&region.position).into(),
        size: mesh.used(&region.size).into(),
        _non_exhaustive: (),
    }
}

fn part_view(part: &Part) -> JobHost {
    let processors = part.processors.iter().cloned().flatten().collect();
    JobHost { name: part.host.clone(), processors, _non_exhaustive: () }
}

fn claim_view(Claim { part, key: _, process, is_finished }: &Claim) -> ClaimView {
    ClaimView { part: *part, process: process.clone(), finished: *is_finished, _non_exhaustive: () }
}

pub(super) fn index_numbers(jobs: &[JobIndex]) -> Vec<u64> {
    jobs.iter().map(|index| index.0).collect()
}

pub fn outage_view(outage: &Outage, mesh: &Topology, now: Millis) -> OutageView {
    let Area { position, size, _non_exhaustive: () } = area_view(&outage.area, mesh);
    OutageView {
        index: outage.index.0,
        position,
        size,
        start: seconds(outage.start),
        end: outage.end.map(seconds),
        state: outage.state(now).into(),
        force: matches!(outage.mode, OutageMode::Force | OutageMode::Down),
        drain: outage.mode == OutageMode::Drain,
        owners: outage.owners.clone(),
        reason: outage.reason.clone(),
        host: outage.host.clone(),
        down: outage.mode == OutageMode::Down,
        affected: None,
        effects: None,
        already_out: None,
        _non_exhaustive: (),
    }
}

/// The `type` of the event for this kind of change.
pub fn event_type(kind: ChangeKind) -> String {
    match kind {
        ChangeKind::OutageAdded => "outage.added".to_owned(),
        ChangeKind::OutageRemoved => "outage.removed".to_owned(),
        other => format!("job.{other}"),
    }
}

pub(super) fn event(change: &Change, subject: Subject, by: Actor) -> Event {
    use ChangeKind::{CutShort, Failed, Held, Rebooked};

    let is_broken = change.promise_broken
        || matches!(&change.subject, scheduling::Subject::Job(job) if job.outcome == Some(Outcome::Outage) && job.has_promise());
    let may_break_promise = matches!(change.kind, Rebooked | Held | CutShort | Failed);
    Event {
        kind: event_type(change.kind),
        at: Some(seconds(change.at)),
        subject: Some(subject),
        promise_broken: (is_broken || may_break_promise).then_some(is_broken),
        lost: false,
        with_next: change.with_next,
        by,
        _non_exhaustive: (),
    }
}
