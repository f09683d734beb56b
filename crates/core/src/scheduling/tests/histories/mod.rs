//! The model test: seeded random sequences of calls, each also made on a twin scheduler that is
//! reopened from stored data.
//!
//! The [`Ledger`] checks the results. It knows only the calls and the changes, and shares no code
//! with the scheduler.

mod answers;
mod calls;
mod cells;
mod changes;
mod invariants;
mod ledger;

use std::collections::BTreeSet;

use fastrand::Rng;
use strum::VariantArray;

use self::calls::{Answer, Call, random_job, random_settings};
use self::ledger::Ledger;
use super::builders::{area, job, seed_count};
use crate::scheduling::scheduler::SHORT_QUEUE;
use crate::scheduling::topology::Topology;
use crate::scheduling::{
    Algorithm, Change, ChangeKind, Job, JobIndex, JobLimits, JobRequest, JobState, OutageIndex,
    OutageMode, OutageRequest, Outcome, Scheduler, SchedulerRefusal, SchedulerSettings, Subject,
};

struct History {
    scheduler: Scheduler,
    twin: Scheduler,
    ledger: Ledger,
    /// The kinds of change and the outcomes that have occurred, and whether changes were grouped.
    seen: BTreeSet<String>,
}

impl History {
    fn new(mesh: Topology, settings: SchedulerSettings) -> Self {
        let scheduler = Scheduler::new(mesh, settings, 100).expect("a mesh");
        Self {
            twin: scheduler.clone(),
            ledger: Ledger::of(&scheduler),
            scheduler,
            seen: BTreeSet::new(),
        }
    }

    fn reopen_twin(&mut self) {
        self.twin = self.ledger.reopen();
        self.twin.advance(self.scheduler.now()).expect("a later time");
    }

    fn play(&mut self, call: &Call) {
        let accepts = self.ledger.accepts(call);
        let dry_run = match call {
            Call::Submit(request) => Some(
                self.scheduler
                    .dry_run_with_ended(request, &self.ledger.ended(request))
                    .map(Answer::Job),
            ),
            Call::AddOutage(request) => {
                Some(self.scheduler.dry_run_outage(request).map(Answer::Added))
            }
            _ => None,
        };
        let answer = call.apply_to(&mut self.scheduler, &self.ledger);
        let changes = self.scheduler.take_changes();
        assert_eq!(
            (&call.apply_to(&mut self.twin, &self.ledger), &self.twin.take_changes()),
            (&answer, &changes)
        );
        assert_eq!(self.twin.totals(), self.scheduler.totals());
        assert!(accepts.is_none_or(|accepts| accepts == answer.is_ok()), "{call:?}: {answer:?}");
        assert!(answer.is_ok() || changes.is_empty());
        assert!(dry_run.is_none_or(|dry_run| dry_run == answer), "{call:?}: {answer:?}");
        self.check_answer(call, &answer, &changes);
        self.ledger.check_priorities(call, &changes);
        self.record(call, &changes);
    }

    fn check_answer(
        &self,
        call: &Call,
        answer: &Result<Answer, SchedulerRefusal>,
        changes: &[Change],
    ) {
        let jobs = || {
            changes.iter().filter_map(|change| match &change.subject {
                Subject::Job(job) => Some(job),
                Subject::Outage(_) => None,
            })
        };
        match (call, answer) {
            (Call::Submit(request), Ok(Answer::Job(answer))) => {
                let first = jobs().find(|job| job.index == answer.index).expect("its submit");
                let earliest = self.ledger.earliest_start(request).expect("room");
                let has_displaced = first.start < earliest && self.ledger.may_displace(request);
                assert!(first.start == earliest || has_displaced, "{first:?}");
                assert_eq!(self.ledger.promise(request, first.start), Some(first.promised_start));
            }
            (&Call::Extend(_, duration), Ok(Answer::Job(job))) => {
                assert!(job.end >= job.start + duration)
            }
            (
                &Call::Extend(index, _),
                &Err(
                    SchedulerRefusal::ExtensionBlocked { longest, .. }
                    | SchedulerRefusal::ExtensionOverLimit { longest, .. }
                    | SchedulerRefusal::NotLonger { duration: longest, .. },
                ),
            ) => {
                let job = self
                    .scheduler
                    .clone()
                    .extend(index, longest)
                    .expect("the duration that was named");
                assert!(job.end >= job.start + longest);
                let before = &self.ledger.jobs[&index];
                let is_blocked = !matches!(answer, Err(SchedulerRefusal::NotLonger { .. }));
                assert!(
                    !is_blocked || !self.ledger.is_free_until(before, before.start + longest + 1)
                );
            }
            (_, Ok(Answer::Added(added))) => {
                assert!(
                    BTreeSet::from_iter(jobs().map(|job| &job.index))
                        .into_iter()
                        .eq(added.affected.iter().map(|affected| &affected.job.index))
                );
            }
            _ => {}
        }
    }

    fn record(&mut self, call: &Call, changes: &[Change]) {
        self.ledger.apply(call, changes);
        assert!(self.ledger.now <= self.scheduler.now());
        self.ledger.now = self.scheduler.now();
        self.ledger.update_queue_has_been_long();
        if let Call::SetSettings(settings) = call {
            self.ledger.settings = settings.clone();
        }
        if !changes.is_empty() {
            self.ledger.saved = (self.scheduler.now(), self.scheduler.totals());
        }
        for change in changes {
            self.seen.insert(format!("change {}", change.kind));
            self.seen.extend(change.with_next.then(|| "a group".to_owned()));
            if let Subject::Job(job) = &change.subject {
                self.seen.extend(job.outcome.map(|outcome| format!("outcome {outcome}")));
            }
        }
    }

    fn play_at_random(&mut self, rng: &mut Rng, calls: usize) {
        for _ in 0..calls {
            let call = Call::random(rng, &self.ledger);
            self.play_and_check(rng, &call);
        }
    }

    fn play_and_check(&mut self, rng: &mut Rng, call: &Call) {
        if rng.u32(..8) == 0 {
            self.reopen_twin();
        }
        self.play(call);
        self.ledger.check(&self.scheduler);
        self.ledger.check_nothing_is_wasted();
    }
}

/// Plays histories on random meshes from `mesh`, and checks that together they cover every kind of
/// outcome, and every kind of change that needs no launcher or loan.
fn play_histories(algorithm: Algorithm, mesh: fn(&mut Rng) -> Topology) {
    let mut seen = BTreeSet::new();
    for seed in 0..seed_count() {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mesh = mesh(&mut rng);
        let mut history = History::new(mesh.clone(), random_settings(&mut rng, &mesh, algorithm));
        history.play_at_random(&mut rng, 150);
        seen.extend(history.seen);
    }
    let kinds =
        ChangeKind::VARIANTS.iter().take_while(|&&kind| kind != ChangeKind::Claimed).count();
    assert_eq!(seen.len(), kinds + Outcome::VARIANTS.len() + 1, "{seen:?}");
}

fn open(sides: &[u32]) -> Topology {
    Topology::open(sides).expect("a mesh")
}

fn small_plane(rng: &mut Rng) -> Topology {
    open(&[rng.u32(1..=6), rng.u32(1..=6)])
}

/// Returns a line, a plane or a box of up to about 30 processors, with rings at random.
fn any_small_mesh(rng: &mut Rng) -> Topology {
    let (count, longest) = [(1, 12), (2, 5), (3, 3)][rng.usize(..3)];
    let (sides, wrap): (Vec<_>, Vec<_>) =
        (0..count).map(|_| (rng.u32(1..=longest), rng.bool())).unzip();
    Topology::new(&sides, &wrap).expect("a mesh")
}

#[test]
fn backfill_on_small_planes_is_sound() {
    play_histories(Algorithm::Backfill, small_plane);
}

#[test]
fn backfill_on_lines_boxes_and_rings_is_sound() {
    play_histories(Algorithm::Backfill, any_small_mesh);
}

#[test]
fn flexible_on_lines_boxes_and_rings_is_sound() {
    play_histories(Algorithm::Flexible, any_small_mesh);
}

/// Most jobs are movable here, and the queue is kept too long to be pulled forward.
#[test]
fn flexible_with_a_long_queue_is_sound() {
    for seed in 0..seed_count() / 4 {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mesh = any_small_mesh(&mut rng);
        let mut history =
            History::new(mesh.clone(), random_settings(&mut rng, &mesh, Algorithm::Flexible));
        for _ in 0..150 {
            let call = match history.ledger.waiting_movable_count() < SHORT_QUEUE + 8
                && rng.u32(..4) > 0
            {
                true => Call::Submit(random_job(&mut rng, &history.ledger).movable()),
                false => Call::random(&mut rng, &history.ledger),
            };
            history.play_and_check(&mut rng, &call);
        }
    }
}

#[test]
fn rows_of_every_width_are_sound() {
    for sides in [[63, 2], [64, 2], [65, 2], [128, 1], [129, 1], [256, 1], [1, 256]] {
        println!("{sides:?}");
        History::new(open(&sides), SchedulerSettings::default())
            .play_at_random(&mut Rng::with_seed(0), 60);
    }
}

/// Hundreds of jobs at once make the search split its window, several levels deep.
#[test]
fn crowded_meshes_are_sound() {
    let mut rng = Rng::with_seed(0);
    let mut history = History::new(open(&[16, 14]), SchedulerSettings::default());
    for count in 0..300 {
        let longest = if count % 12 == 11 { 7 } else { 1 + count / 200 };
        let request = job(rng.u32(1..=longest), rng.u32(1..=longest), rng.u64(1..60));
        history.play(&Call::Submit(JobRequest {
            not_before: rng.bool().then(|| rng.u64(100..140)),
            ..request
        }));
    }
    history.ledger.check(&history.scheduler);
    history.play_at_random(&mut rng, 10);
}

/// Builds a queue that is too long for exact searches, so that part of it is booked in levels.
/// Every seventh job follows another, and the last hundred have an owner's limit.
fn long_queue() -> History {
    let mut rng = Rng::with_seed(0);
    let mut history = History::new(open(&[4, 4]), SchedulerSettings::default());
    for index in 0..3_000 {
        if index == 2_900 {
            let limits = JobLimits { max_processors_per_owner: Some(8), ..JobLimits::default() };
            history.play_quickly(&Call::SetSettings(SchedulerSettings {
                limits,
                ..SchedulerSettings::default()
            }));
        }
        history.play_quickly(&Call::Submit(JobRequest {
            // This keeps each submit's search short.
            not_before: Some(101 + 30 * index),
            deadline: (index % 100 == 0).then_some(200_000),
            after_any: Vec::from_iter((index % 7 == 6).then(|| JobIndex(index - 6))),
            owner: Some(format!("team {}", index % 3).into()),
            ..job(rng.u32(1..=2), rng.u32(1..=4), rng.u64(1..200))
        }));
    }
    history
}

impl History {
    /// Plays a call that must be accepted, without the twin and the brute-force search.
    fn play_quickly(&mut self, call: &Call) {
        call.apply_to(&mut self.scheduler, &self.ledger).expect("no refusal");
        let changes = self.scheduler.take_changes();
        self.record(call, &changes);
    }
}

#[test]
fn an_outage_over_a_very_long_queue_gives_every_job_a_sound_place() {
    let mut history = long_queue();
    history.play_quickly(&Call::AddOutage(OutageRequest::new(
        area([0, 0], [2, 4]),
        OutageMode::Force,
    )));
    history.ledger.check(&history.scheduler);
    let mut ended = history.ledger.jobs.values().filter(|job| job.outcome.is_some());
    assert!(ended.all(|job| job.request.deadline.is_some()));

    history.play_quickly(&Call::AddOutage(OutageRequest::new(
        area([2, 0], [2, 4]),
        OutageMode::Drain,
    )));
    assert!(history.scheduler.jobs().all(|job| job.state == JobState::Held));
    history.play_quickly(&Call::RemoveOutage(OutageIndex(1)));
    history.ledger.check(&history.scheduler);
    let may_stay_held =
        |job: &Job| job.request.deadline.is_some() || !job.request.after_any.is_empty();
    assert!(
        history.scheduler.jobs().all(|job| job.state == JobState::Waiting || may_stay_held(job))
    );
}
