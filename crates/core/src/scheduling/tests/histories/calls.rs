//! The calls that change a schedule, and a generator of random calls.

use fastrand::Rng;

use super::ledger::Ledger;
use crate::scheduling::topology::{Demand, Region, Topology};
use crate::scheduling::{
    AddedOutage, Algorithm, Job, JobIndex, JobLimits, JobRequest, JobState, Millis, OnExpiry,
    Outage, OutageIndex, OutageMode, OutageRequest, Report, Scheduler, SchedulerRefusal,
    SchedulerSettings,
};

#[derive(Clone, Debug)]
pub enum Call {
    Submit(JobRequest),
    Finish(JobIndex, Report),
    Fail(JobIndex, Report),
    Cancel(JobIndex, Report),
    Extend(JobIndex, Millis),
    AddOutage(OutageRequest),
    RemoveOutage(OutageIndex),
    SetSettings(SchedulerSettings),
    Advance(Millis),
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Job(Job),
    Added(AddedOutage),
    Removed(Outage),
    Done,
}

impl Call {
    pub fn apply_to(
        &self,
        scheduler: &mut Scheduler,
        ledger: &Ledger,
    ) -> Result<Answer, SchedulerRefusal> {
        match self.clone() {
            Call::Submit(request) => {
                scheduler.submit_with_ended(&request, &ledger.ended(&request)).map(Answer::Job)
            }
            Call::Finish(index, report) => scheduler.finish(index, report).map(Answer::Job),
            Call::Fail(index, report) => scheduler.fail(index, report).map(Answer::Job),
            Call::Cancel(index, report) => scheduler.cancel(index, report).map(Answer::Job),
            Call::Extend(index, duration) => scheduler.extend(index, duration).map(Answer::Job),
            Call::AddOutage(request) => scheduler.add_outage(&request).map(Answer::Added),
            Call::RemoveOutage(index) => scheduler.remove_outage(index).map(Answer::Removed),
            Call::SetSettings(settings) => scheduler.set_settings(settings).map(|()| Answer::Done),
            Call::Advance(now) => scheduler.advance(now).map(|()| Answer::Done),
        }
    }

    pub fn is_forced(&self) -> bool {
        match self {
            Call::Submit(request) => request.force,
            Call::AddOutage(request) => request.mode == OutageMode::Force,
            _ => false,
        }
    }

    pub fn is_drain(&self) -> bool {
        matches!(self, Call::AddOutage(request) if request.mode == OutageMode::Drain)
    }

    pub fn random(rng: &mut Rng, ledger: &Ledger) -> Self {
        let (now, live) = (ledger.now, Vec::from_iter(ledger.live_jobs()));
        let running: Vec<_> = live.iter().filter(|job| job.state == JobState::Running).collect();
        let any_job = rng.choice(&live).map_or(JobIndex(0), |job| job.index);
        let mostly_running =
            rng.choice(running).filter(|_| rng.u32(..5) > 0).map_or(any_job, |job| job.index);
        let report = Report {
            exit_code: maybe(rng, 2, |rng| rng.i32(..)),
            message: maybe(rng, 2, |_| "why".into()),
            _non_exhaustive: (),
        };
        match rng.u32(..40) {
            0..18 => Call::Submit(random_job(rng, ledger)),
            18..21 => Call::Finish(mostly_running, report),
            21 => Call::Fail(mostly_running, report),
            22 => Call::Cancel(JobIndex(any_job.0 + rng.u64(..2)), report),
            23..27 => {
                Call::Extend(if rng.bool() { any_job } else { mostly_running }, rng.u64(1..45))
            }
            27..30 => Call::AddOutage(OutageRequest {
                area: random_area(rng, &ledger.mesh),
                host: None,
                owners: Vec::new(),
                start: maybe(rng, 2, |rng| now - 2 + rng.u64(..20)),
                end: (rng.u32(..3) > 0).then(|| now + rng.u64(..60)),
                mode: [OutageMode::Plain, OutageMode::Force, OutageMode::Drain][rng.usize(..3)],
                reason: None,
                _non_exhaustive: (),
            }),
            30..33 => {
                let live = Vec::from_iter(ledger.live_outages().map(|outage| outage.index));
                Call::RemoveOutage(rng.choice(live).unwrap_or(OutageIndex(0)))
            }
            33 => Call::SetSettings(random_settings(rng, &ledger.mesh, ledger.settings.algorithm)),
            _ => Call::Advance(now + rng.u64(..12)),
        }
    }
}

fn maybe<T>(rng: &mut Rng, one_in: u32, value: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (rng.u32(..one_in) == 0).then(|| value(rng))
}

pub fn random_settings(rng: &mut Rng, mesh: &Topology, algorithm: Algorithm) -> SchedulerSettings {
    let most_of_the_mesh =
        |rng: &mut Rng| rng.u32(mesh.processors().div_ceil(2)..=mesh.processors());
    SchedulerSettings {
        algorithm,
        slack: if algorithm == Algorithm::Flexible && rng.bool() { rng.u64(..30) } else { 0 },
        on_expiry: if rng.u32(..4) == 0 { OnExpiry::Fail } else { OnExpiry::Finish },
        limits: JobLimits {
            max_duration: maybe(rng, 4, |rng| rng.u64(25..40)),
            max_processors: maybe(rng, 4, most_of_the_mesh),
            max_waiting_per_owner: maybe(rng, 4, |rng| rng.u32(1..8)),
            max_processors_per_owner: maybe(rng, 2, most_of_the_mesh),
            _non_exhaustive: (),
        },
        ..SchedulerSettings::default()
    }
}

fn random_area(rng: &mut Rng, mesh: &Topology) -> Region {
    let position = mesh.size().map(|side| rng.u32(..side));
    let longest =
        |axis: usize| mesh.size()[axis] - if mesh.is_ring(axis) { 0 } else { position[axis] };
    Region { position, size: [0, 1, 2].map(|axis| rng.u32(1..=longest(axis))) }
}

pub fn random_job(rng: &mut Rng, ledger: &Ledger) -> JobRequest {
    let (mesh, now) = (&ledger.mesh, ledger.now);
    let mut size = random_area(rng, mesh).size;
    size[0] += u32::from(rng.u32(..12) == 0);
    let most = rng.u32(1..=mesh.processors());
    let demand = match rng.u32(..5) {
        0..2 => Demand::Size { size, rotate: rng.bool() },
        2..4 => Demand::Count(rng.u32(1..=most)),
        _ => Demand::Scattered(rng.u32(1..=most)),
    };
    // A predecessor is one of the last few jobs or, now and then, the new job itself.
    let next = ledger.jobs.len() as u64;
    let predecessors = |rng: &mut Rng| {
        let recent = |rng: &mut Rng| JobIndex(next.saturating_sub(rng.u64(..40).div_ceil(10)));
        maybe(rng, 4, |rng| (0..rng.u32(1..3)).map(|_| recent(rng)).collect()).unwrap_or_default()
    };
    JobRequest {
        demand,
        duration: rng.u64(1..30),
        not_before: maybe(rng, 6, |rng| now - 2 + rng.u64(..40)),
        deadline: maybe(rng, 5, |rng| now + rng.u64(..120)),
        movable: rng.u32(..3) > 0,
        owner: [None, Some("ada"), Some("ada"), Some("bo")][rng.usize(..4)].map(Into::into),
        labels: Default::default(),
        after: predecessors(rng),
        after_any: predecessors(rng),
        priority: maybe(rng, 3, |rng| rng.i8(-2..=2)).unwrap_or(0),
        force: rng.u32(..15) == 0,
        parts: None,
        resources: Default::default(),
        only_hosts: Vec::new(),
        requeue: 0,
        work: Default::default(),
        preemptible: false,
        overrun: false,
        array: None,
        after_arrays: Vec::new(),
        _non_exhaustive: (),
    }
}
