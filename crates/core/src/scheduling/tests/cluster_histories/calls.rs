//! The calls on a cluster, and a generator of random calls.

use fastrand::Rng;

use super::ledger::Ledger;
use crate::scheduling::tests::builders::{area, resources};
use crate::scheduling::topology::{Demand, Host};
use crate::scheduling::{
    AfterArray, Array, ClaimRequest, Job, JobIndex, JobRequest, JobState, Millis, OutageIndex,
    OutageMode, OutageRequest, PartEnd, Report, Scheduler, SchedulerRefusal, Work,
};

pub const NAMES: [&str; 5] = ["a", "ab", "b", "c", "d"];

/// Times are multiples of this, so that they are long beside the least time to claim a job.
pub const TICK: Millis = 1_000;

#[derive(Clone, Debug)]
pub enum Call {
    Submit(JobRequest),
    Cancel(JobIndex),
    Extend(JobIndex, Millis),
    Claim(JobIndex, ClaimRequest),
    Report {
        index: JobIndex,
        attempt: u32,
        part: u32,
        end: PartEnd,
    },
    AddOutage(OutageRequest),
    RemoveOutage(OutageIndex),
    SetHosts(Vec<Host>),
    Advance(Millis),
    /// The server returns at this time, and nothing could reach it meanwhile.
    Return(Millis),
}

impl Call {
    pub fn apply_to(
        &self,
        scheduler: &mut Scheduler,
        ledger: &Ledger,
    ) -> Result<Option<Job>, SchedulerRefusal> {
        let report = Report::default();
        match self.clone() {
            Call::Submit(request) => {
                scheduler.submit_with_ended(&request, &ledger.ended()).map(Some)
            }
            Call::Cancel(index) => scheduler.cancel(index, report).map(Some),
            Call::Extend(index, duration) => scheduler.extend(index, duration).map(Some),
            Call::Claim(index, request) => scheduler.claim(index, &request).map(Some),
            Call::Report { index, attempt, part, end } => {
                scheduler.report_part(index, attempt, part, end, report).map(Some)
            }
            Call::AddOutage(request) => scheduler.add_outage(&request).map(|_| None),
            Call::RemoveOutage(index) => scheduler.remove_outage(index).map(|_| None),
            Call::SetHosts(hosts) => scheduler.set_hosts(hosts).map(|()| None),
            Call::Advance(now) => scheduler.advance(now).map(|()| None),
            Call::Return(now) => {
                scheduler.set_reachable_since(now);
                scheduler.advance(now).map(|()| None)
            }
        }
    }

    pub fn is_forced(&self) -> bool {
        matches!(
            self,
            Call::Submit(JobRequest { force: true, .. })
                | Call::AddOutage(OutageRequest { mode: OutageMode::Force, .. })
        )
    }

    pub fn random(rng: &mut Rng, ledger: &Ledger) -> Self {
        let (now, live) = (ledger.now, Vec::from_iter(ledger.live_jobs()));
        let running =
            Vec::from_iter(live.iter().filter(|job| job.shown_state() == JobState::Running));
        let any_job = rng.choice(&live).map_or(JobIndex(0), |job| job.index);
        match (rng.u32(..60), rng.choice(running)) {
            (0..18, _) => Call::Submit(random_job(rng, ledger)),
            (18..30, Some(job)) => Call::Claim(job.index, random_claim(rng, job)),
            (30..37, Some(job)) => {
                let end = [PartEnd::Failed, PartEnd::Lost].get(rng.usize(..8)).copied();
                let ClaimRequest { attempt, part, .. } = random_claim(rng, job);
                Call::Report {
                    index: job.index,
                    attempt,
                    part,
                    end: end.unwrap_or(PartEnd::Finished),
                }
            }
            (37, _) => Call::Cancel(any_job),
            (38..42, _) => Call::Extend(any_job, TICK * rng.u64(1..45)),
            (42..45, _) => Call::AddOutage(random_outage(rng, ledger)),
            (45..49, _) => {
                let live = Vec::from_iter(ledger.live_outages().map(|outage| outage.index));
                Call::RemoveOutage(rng.choice(live).unwrap_or(OutageIndex(0)))
            }
            (49..52, _) if ledger.cluster.hosts().is_some() => {
                let mut hosts = Vec::from_iter(ledger.hosts().iter().map(|(_, host)| host.clone()));
                let name = NAMES[rng.usize(..NAMES.len())];
                hosts.retain(|host| *host.name != *name);
                hosts.extend((rng.u32(..3) > 0).then(|| random_host(rng, name)));
                Call::SetHosts(hosts)
            }
            (52, _) => Call::Return(now + TICK * rng.u64(..60)),
            _ => Call::Advance(now + TICK * rng.u64(..5)),
        }
    }
}

pub fn random_host(rng: &mut Rng, name: &str) -> Host {
    let amounts = [("cpu", rng.u64(4..10)), ("memory", rng.u64(4..10))];
    let processors = [1, 2, 4, 4, 4, 6, 70][rng.usize(..7)];
    Host { resources: resources(&amounts[rng.usize(..8) / 7..]), ..Host::new(name, processors) }
}

fn random_claim(rng: &mut Rng, job: &Job) -> ClaimRequest {
    ClaimRequest {
        attempt: job.attempt - u32::from(rng.u32(..10) == 0),
        start: job.run_time().start,
        part: rng.u32(..job.part_count()),
        key: rng.u32(..2).to_string().into(),
        ..ClaimRequest::default()
    }
}

fn random_outage(rng: &mut Rng, ledger: &Ledger) -> OutageRequest {
    let (now, owners) =
        (ledger.now, Vec::from_iter((ledger.is_sharing && rng.u32(..3) == 0).then(|| "a*".into())));
    let name = NAMES[rng.usize(..NAMES.len())];
    let mode = [OutageMode::Plain, OutageMode::Force, OutageMode::Drain][rng.usize(..3)];
    let request = match if ledger.cluster.hosts().is_some() { rng.u32(..5) } else { 4 } {
        0..2 => return OutageRequest::of_host(name, OutageMode::Down),
        2..4 => OutageRequest::of_host(name, mode),
        _ => OutageRequest::new(
            area([rng.u32(..2), rng.u32(..2)], [rng.u32(1..3), rng.u32(1..3)]),
            mode,
        ),
    };
    let start = rng.bool().then(|| now + TICK * rng.u64(..20));
    OutageRequest { start, owners, end: rng.bool().then(|| now + TICK * rng.u64(..60)), ..request }
}

fn random_job(rng: &mut Rng, ledger: &Ledger) -> JobRequest {
    let mut job = random_job_on_hosts(rng, ledger);
    if ledger.cluster.hosts().is_none() {
        let demand = [Demand::Count, Demand::Scattered][rng.usize(..2)](rng.u32(1..=8));
        job = JobRequest {
            demand,
            parts: None,
            resources: resources(&[]),
            only_hosts: Vec::new(),
            ..job
        };
    }
    if !ledger.is_sharing {
        return job;
    }
    let last_array = ledger
        .jobs
        .values()
        .rev()
        .find_map(|job| Some((job.first_task(), job.request.array?.count)));
    let after_array = last_array.filter(|_| rng.u32(..12) == 0);
    JobRequest {
        preemptible: rng.u32(..3) > 0,
        overrun: rng.u32(..4) == 0,
        array: (rng.u32(..8) == 0).then(|| Array {
            count: rng.u32(1..6),
            max_running: rng.bool().then(|| rng.u32(1..4)),
        }),
        after_arrays: Vec::from_iter(after_array.map(|(first, count)| AfterArray {
            first,
            count,
            must_finish: rng.bool(),
        })),
        owner: [None, Some("ada"), Some("ada"), Some("bo")][rng.usize(..4)].map(Into::into),
        ..job
    }
}

fn random_job_on_hosts(rng: &mut Rng, ledger: &Ledger) -> JobRequest {
    let parts = (rng.u32(..3) == 0).then(|| rng.u32(1..=4));
    let processors =
        parts.map_or([1, 1, 2, 3, 4, 8, 66, 72][rng.usize(..8)], |parts| parts * rng.u32(1..=3));
    let amounts = [("cpu", rng.u64(..6)), ("memory", rng.u64(..6))];
    let next = ledger.jobs.len() as u64;
    let predecessors = |rng: &mut Rng| {
        Vec::from_iter(
            (next > 0 && rng.u32(..6) == 0).then(|| JobIndex(next.saturating_sub(rng.u64(1..4)))),
        )
    };
    let only_hosts: &[&str] =
        [&["a*"][..], &["b", "c"], &["*b", "d"]].get(rng.usize(..12)).unwrap_or(&&[][..]);
    JobRequest {
        parts,
        resources: resources(&amounts[rng.usize(..3)..]),
        only_hosts: only_hosts.iter().map(|&name| name.into()).collect(),
        requeue: rng.u32(..3),
        work: [Work::Unspecified, Work::Command, Work::Command, Work::StartedBySubmitter]
            [rng.usize(..4)],
        not_before: (rng.u32(..8) == 0).then(|| ledger.now + TICK * rng.u64(..40)),
        deadline: (rng.u32(..8) == 0).then(|| ledger.now + TICK * rng.u64(..120)),
        movable: rng.u32(..3) > 0,
        owner: rng.bool().then(|| "ada".into()),
        after: predecessors(rng),
        after_any: predecessors(rng),
        priority: rng.i8(-1..=1),
        force: rng.u32(..20) == 0,
        ..JobRequest::new(
            Demand::Count(processors),
            TICK * [rng.u64(1..30), 100][rng.usize(..10) / 9],
        )
    }
}
