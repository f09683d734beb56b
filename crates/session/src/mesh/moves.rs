//! The event `job.moved` in a short form. One early end can move every waiting job, so these events
//! can outnumber all others by hundreds to one.

use packline_api::{Actor, Event, Subject};
use packline_core::scheduling::topology::{Areas, Topology};
use packline_core::scheduling::{
    self, Change, ChangeKind, Job, JobIndex, JobState, Launch, Millis, Report,
};

use super::{JobRecord, event_type};
use crate::numbers::seconds;

/// What a `job.moved` says beyond the facts about its job that never change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub job: JobIndex,
    pub at: Millis,
    pub by: Actor,
    pub with_next: bool,
    pub start: Millis,
    /// How much later the promised start is than the job's first promised start.
    pub delay: Millis,
    /// How much longer the duration is than the job asked for.
    pub extension: Millis,
    /// How many times the job has been requeued or evicted.
    pub requeues: u32,
    /// The job's processors, if they differ from its first booking.
    pub areas: Option<Areas>,
}

impl Move {
    /// Returns `None` unless [`event`](Self::event) would give the change's event exactly. `record`
    /// is the job as it is after the change.
    ///
    /// The pattern has no `..`, so that a new field of a job does not compile until it is known to
    /// be either fixed or stored here.
    #[deny(unused_variables)]
    pub(super) fn of(change: &Change, record: &JobRecord, by: &Actor) -> Option<Self> {
        let scheduling::Subject::Job(job) = &change.subject else { return None };
        let Job {
            index,
            request,
            terms: _,
            submitted: _,
            first_promised_start,
            former_bookings: _,
            state,
            areas,
            duration,
            start,
            end,
            promised_start,
            outcome,
            report,
            attempt,
            launch,
            evictions: _,
            lost_run_time: _,
            loan,
            task: _,
            _non_exhaustive: (),
        } = job;
        let is_plain_move = change.kind == ChangeKind::Moved
            && !change.promise_broken
            && (*state, *end, *outcome) == (JobState::Waiting, job.full_end(), None)
            && *report == Report::default()
            && *launch == Launch::default()
            && loan.is_none()
            && job.has_promise();
        is_plain_move.then_some(())?;
        Some(Self {
            job: *index,
            at: change.at,
            by: by.clone(),
            with_next: change.with_next,
            start: *start,
            delay: promised_start.checked_sub(*first_promised_start)?,
            extension: duration.checked_sub(request.duration)?,
            requeues: attempt.checked_sub(1)?,
            areas: (*areas != record.first.areas).then(|| areas.clone()),
        })
    }

    /// Returns the whole event. `record` is the moved job, at any time of its life.
    pub fn event(&self, record: &JobRecord, mesh: &Topology) -> Event {
        let mut moved = record.as_first_booked();
        let job = &mut moved.job;
        (job.state, job.start, job.loan) = (JobState::Waiting, self.start, None);
        job.first_promised_start = record.job.first_promised_start;
        job.promised_start = job.first_promised_start.saturating_add(self.delay);
        job.attempt = self.requeues.saturating_add(1);
        job.duration = job.duration.saturating_add(self.extension);
        job.end = job.full_end();
        if let Some(areas) = &self.areas {
            job.areas = areas.clone();
        }
        Event {
            at: Some(seconds(self.at)),
            subject: Some(Subject::Job(moved.view(mesh).into())),
            with_next: self.with_next,
            ..Event::new(event_type(ChangeKind::Moved), self.by.clone())
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use packline_core::scheduling::topology::Demand;
    use packline_core::scheduling::{Algorithm, JobRequest, Scheduler, SchedulerSettings};

    use super::*;
    use crate::mesh::views;

    /// Makes a random request. The scheduler refuses many, which changes nothing.
    fn act(scheduler: &mut Scheduler, random: &mut fastrand::Rng) {
        let live: Vec<_> = scheduler.jobs().map(|job| (job.index, job.duration)).collect();
        let (job, duration) = random.choice(live).unwrap_or((JobIndex(0), 1));
        let (count, now) = (random.u32(1..=12), scheduler.now());
        match random.u8(..20) {
            0..=6 => {
                let demand =
                    if random.bool() { Demand::Count(count) } else { Demand::Scattered(count) };
                let request = JobRequest::new(demand, random.u64(1..5000));
                let (priority, force) = (random.i8(-1..=1), random.u8(..20) == 0);
                drop(scheduler.submit(&JobRequest { movable: true, priority, force, ..request }));
            }
            7..=10 => {
                drop(scheduler.cancel(job, Report { exit_code: Some(1), ..Report::default() }))
            }
            11..=14 => drop(scheduler.extend(job, duration + 10)),
            _ => drop(scheduler.advance(now + random.u64(..700))),
        }
    }

    #[test]
    fn a_move_gives_its_event_exactly_whatever_became_of_its_job() {
        let mesh = Topology::open(&[4, 4]).unwrap();
        let (mut random, by) = (fastrand::Rng::with_seed(1), Some("ana".into()));
        let mut all_moves = Vec::new();
        for (algorithm, slack) in [(Algorithm::Backfill, 0), (Algorithm::Flexible, 3000)] {
            let settings = SchedulerSettings { algorithm, slack, ..SchedulerSettings::default() };
            let mut scheduler = Scheduler::new(mesh.clone(), settings, 0).unwrap();
            let (mut records, mut moves) = (HashMap::new(), Vec::new());
            for _ in 0..1500 {
                act(&mut scheduler, &mut random);
                for change in scheduler.take_changes() {
                    let scheduling::Subject::Job(job) = &change.subject else { continue };
                    let record =
                        records.entry(job.index).or_insert(JobRecord::new(None, job.clone()));
                    record.job = job.clone();
                    let whole =
                        views::event(&change, Subject::Job(record.view(&mesh).into()), by.clone());
                    let short = Move::of(&change, record, &by);
                    assert_eq!(short.is_some(), change.kind == ChangeKind::Moved, "{change:?}");
                    moves.extend(short.map(|short| (short, whole.to_json())));
                }
            }
            for (short, json) in moves {
                assert_eq!(short.event(&records[&short.job], &mesh).to_json(), json);
                all_moves.push(short);
            }
        }
        let cases: [fn(&Move) -> bool; 4] = [
            |step| step.with_next,
            |step| step.delay > 0,
            |step| step.extension > 0,
            |step| step.areas.is_some(),
        ];
        assert_eq!(cases.map(|case| all_moves.iter().any(case)), [true; 4]);
    }
}
