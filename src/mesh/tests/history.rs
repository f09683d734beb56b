//! Seeded random histories, each answer checked against the brute-force model, beside a twin that
//! is reopened from what was stored.

use std::collections::HashSet;

use crate::mesh::{
    ChangeKind, Demand, Job, JobRequest, JobState, Millis, Outage, OutageRequest, Rect, Refusal,
    Scheduler, Subject,
};
use fastrand::Rng;

use super::brute_force::Taken;
use super::model::Model;

#[derive(Clone, Copy, Debug)]
enum Call {
    Submit(JobRequest),
    Finish(u64),
    Cancel(u64),
    Extend(u64, Millis),
    AddOutage(OutageRequest),
    RemoveOutage(u64),
    Advance(Millis),
}

type Answer = Result<Option<Subject>, Refusal>;

impl Call {
    fn random(rng: &mut Rng, model: &Model, now: Millis) -> Self {
        let live: Vec<_> = model.live_jobs().collect();
        let index = rng.choice(live).map_or(0, |job| job.index);
        match rng.u32(..20) {
            0..8 => Call::Submit(random_job(rng, model.mesh, now)),
            8..11 => Call::Finish(index),
            11 => Call::Cancel(rng.u64(index..index + 2)),
            12..14 => Call::Extend(index, rng.u64(1..40)),
            14..16 => Call::AddOutage(OutageRequest {
                area: random_area(rng, model.mesh),
                start: rng.bool().then(|| now - 2 + rng.u64(..30)),
                end: (rng.u32(..5) > 0).then(|| now + rng.u64(..60)),
                force: rng.bool(),
            }),
            16 => Call::RemoveOutage((model.outages.len() as u64).saturating_sub(rng.u64(1..3))),
            _ => Call::Advance(now + rng.u64(..12)),
        }
    }

    fn on(self, scheduler: &mut Scheduler) -> Answer {
        let job = |job| Some(Subject::Job(job));
        let outage = |outage| Some(Subject::Outage(outage));
        match self {
            Call::Submit(request) => scheduler.submit(&request).map(job),
            Call::Finish(index) => scheduler.finish(index).map(job),
            Call::Cancel(index) => scheduler.cancel(index).map(job),
            Call::Extend(index, duration) => scheduler.extend(index, duration).map(job),
            Call::AddOutage(request) => scheduler.add_outage(&request).map(outage),
            Call::RemoveOutage(index) => scheduler.remove_outage(index).map(outage),
            Call::Advance(now) => scheduler.advance(now).map(|()| None),
        }
    }

    /// Whether the model, as it is before the call, accepts it.
    fn is_possible(self, model: &Model, now: Millis) -> bool {
        let live = |index| model.jobs.get(&index).filter(|job| job.state.is_live());
        let in_time = |request: &JobRequest, end| request.deadline.is_none_or(|last| end <= last);
        match self {
            Call::Submit(request) => model
                .earliest(&request, now, None)
                .is_some_and(|start| in_time(&request, start + request.duration)),
            Call::Finish(index) => live(index).is_some_and(|job| job.state == JobState::Running),
            Call::Cancel(index) => live(index).is_some(),
            Call::Extend(index, duration) => live(index).is_some_and(|job| {
                let longer = Taken { end: job.start + duration, ..job.into() };
                let is_free = !model.taken(Some(index)).iter().any(|other| other.clashes(&longer));
                duration == job.duration
                    || (duration > job.duration && is_free && in_time(&job.request, longer.end))
            }),
            Call::AddOutage(OutageRequest { area, start, end, force }) => {
                let start = start.unwrap_or(now).max(now);
                let outage = Taken::from(&Outage { index: 0, area, start, end });
                let is_free = !model.live_jobs().any(|job| outage.clashes(&job.into()));
                start < outage.end && (force || is_free)
            }
            Call::RemoveOutage(index) => {
                let outage = model.outages.get(&index).map(Taken::from);
                outage.is_some_and(|outage| outage.end > outage.start.max(now))
            }
            Call::Advance(to) => to >= now,
        }
    }
}

fn random_area(rng: &mut Rng, mesh: [u32; 2]) -> Rect {
    let position = mesh.map(|side| rng.u32(..side));
    Rect { position, size: [0, 1].map(|axis| rng.u32(1..=mesh[axis] - position[axis])) }
}

fn random_job(rng: &mut Rng, mesh: [u32; 2], now: Millis) -> JobRequest {
    let size = random_area(rng, mesh).size.map(|side| side + u32::from(rng.u32(..8) == 0));
    let demand = match rng.bool() {
        true => Demand::Size { size, rotate: rng.bool() },
        false => Demand::Processors(rng.u32(1..=mesh[0] * mesh[1])),
    };
    JobRequest {
        demand,
        duration: rng.u64(1..30),
        not_before: (rng.u32(..5) == 0).then(|| now - 2 + rng.u64(..40)),
        deadline: (rng.u32(..5) == 0).then(|| now + rng.u64(..100)),
        movable: rng.bool(),
    }
}

struct History {
    scheduler: Scheduler,
    twin: Scheduler,
    model: Model,
    seen: HashSet<ChangeKind>,
}

impl History {
    fn new(mesh: [u32; 2]) -> Self {
        let scheduler = Scheduler::new(mesh, 100).expect("a mesh");
        Self {
            twin: scheduler.clone(),
            model: Model::of(&scheduler),
            scheduler,
            seen: HashSet::new(),
        }
    }

    fn reopen_twin(&mut self) {
        self.twin = self.model.reopen();
        self.twin.advance(self.scheduler.now()).expect("a later time");
    }

    fn play(&mut self, call: Call) {
        let now = self.scheduler.now();
        let quote = if let Call::Submit(request) = call {
            Some(self.scheduler.quote(&request))
        } else {
            None
        };
        let answer = call.on(&mut self.scheduler);
        let changes = self.scheduler.take_changes();
        assert_eq!((&call.on(&mut self.twin), &self.twin.take_changes()), (&answer, &changes));
        assert_eq!(self.twin.totals(), self.scheduler.totals());
        assert_eq!(answer.is_ok(), call.is_possible(&self.model, now), "{call:?}: {answer:?}");
        assert!(answer.is_ok() || changes.is_empty());

        if let (Call::Submit(request), Some(quote)) = (call, quote) {
            assert_eq!(quote.clone().map(|job| Some(Subject::Job(job))), answer);
            let start = match quote {
                Ok(Job { start, .. }) => Some(start),
                Err(Refusal::Deadline { earliest_end, .. }) => {
                    Some(earliest_end - request.duration)
                }
                Err(_) => None,
            };
            assert_eq!(start, self.model.earliest(&request, now, None), "{request:?}");
        }
        let forced = match (call, answer) {
            (Call::AddOutage(request), Ok(Some(Subject::Outage(outage)))) if request.force => {
                Some(Taken::from(&outage))
            }
            _ => None,
        };
        self.model.apply(&changes, forced, &self.scheduler);
        self.seen.extend(changes.iter().map(|change| change.kind));
    }

    fn play_at_random(&mut self, rng: &mut Rng, calls: usize) {
        for _ in 0..calls {
            if rng.u32(..8) == 0 {
                self.reopen_twin();
            }
            self.play(Call::random(rng, &self.model, self.scheduler.now()));
            self.model.check(&self.scheduler);
        }
    }
}

#[test]
fn small_meshes_agree_with_the_model() {
    let mut seen = HashSet::new();
    for seed in 0..100 {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mut history = History::new([rng.u32(1..=6), rng.u32(1..=6)]);
        history.play_at_random(&mut rng, 120);
        seen.extend(history.seen);
    }
    assert_eq!(seen.len(), 12, "every kind of change was met: {seen:?}");
}

#[test]
fn rows_of_every_width_agree_with_the_model() {
    for mesh in [[63, 2], [64, 2], [65, 2], [128, 1], [129, 1], [256, 1], [1, 256]] {
        for seed in 0..3 {
            println!("{mesh:?}, seed {seed}");
            History::new(mesh).play_at_random(&mut Rng::with_seed(seed), 50);
        }
    }
}

/// Hundreds of jobs at once make the search split its window, several levels deep.
#[test]
fn crowded_meshes_agree_with_the_model() {
    let mut rng = Rng::with_seed(0);
    let mut history = History::new([16, 14]);
    for count in 0..300 {
        let longest = if count % 12 == 11 { 7 } else { 1 + count / 200 };
        let size = [rng.u32(1..=longest), rng.u32(1..=longest)];
        let mut request = JobRequest::new(Demand::Size { size, rotate: false }, rng.u64(1..60));
        request.not_before = rng.bool().then(|| rng.u64(100..140));
        history.play(Call::Submit(request));
    }
    history.model.check(&history.scheduler);
    history.play_at_random(&mut rng, 10);
}

/// More jobs than one call searches for exactly, so that the rest are booked in levels.
#[test]
fn force_over_a_very_long_queue_gives_every_job_a_sound_place() {
    let (mesh, count) = ([4, 4], 3_000);
    let mut rng = Rng::with_seed(0);
    let mut scheduler = Scheduler::new(mesh, 0).unwrap();
    let mut model = Model::of(&scheduler);
    for index in 0..count {
        let size = [rng.u32(1..=2), rng.u32(1..=4)];
        let mut request = JobRequest::new(Demand::Size { size, rotate: false }, rng.u64(1..200));
        // This keeps each submit's search short.
        request.not_before = Some(1 + 30 * index);
        request.deadline = (index % 100 == 0).then_some(200_000);
        scheduler.submit(&request).unwrap();
    }
    let area = Rect { position: [0, 0], size: [2, 4] };
    let outage = scheduler.add_outage(&OutageRequest { area, start: None, end: None, force: true });
    model.apply(&scheduler.take_changes(), Some((&outage.unwrap()).into()), &scheduler);
    model.check(&scheduler);
    let has_deadline = |job: &&Job| job.request.deadline.is_some();
    assert!(model.jobs.values().filter(|job| !job.state.is_live()).all(|job| has_deadline(&job)));
}
