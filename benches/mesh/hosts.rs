//! The scheduler's calls on a cluster, beside the same jobs scattered on a mesh that has no
//! resources.

use fastrand::Rng;
use packline::scheduling::topology::{Demand, Host, Resources, Topology};
use packline::scheduling::{
    Algorithm, JobRequest, JobState, OutageMode, OutageRequest, Report, Scheduler,
    SchedulerSettings,
};

use crate::queue::{reopened, submit_until_waiting};
use crate::times::Times;

const WAITING: u64 = 10_000;
const PER_HOST: u32 = 8;

fn resources(cpu: u64, memory: u64) -> Resources {
    Resources::new([("cpu".into(), cpu), ("memory".into(), memory)]).expect("two resources")
}

pub fn cluster(hosts: u32) -> Topology {
    let host = |number| Host {
        resources: resources(96, 384),
        ..Host::new(format!("h{number}"), PER_HOST)
    };
    Topology::of_hosts((0..hosts).map(|number| Some(host(number))).collect()).expect("a cluster")
}

/// Draws a job of 1, 2, 4 or 8 processors or, one time in ten, of 2 to 4 whole hosts. It needs a
/// quarter to one and a half times its processors' share of each resource.
fn draw(rng: &mut Rng, topology: &Topology) -> JobRequest {
    let per_part = [1, 1, 1, 1, 2, 2, 4, 4, 8, 8][rng.usize(..10)];
    let parts = if per_part == PER_HOST && rng.bool() { rng.u32(2..=4) } else { 1 };
    let mut amount =
        |total: u64| (total * u64::from(per_part) * rng.u64(25..=150) / 800).min(total);
    let resources = resources(amount(96), amount(384));
    let request = JobRequest::new(Demand::Scattered(per_part * parts), rng.u64(60_000..=3_600_000));
    match topology.hosts() {
        Some(_) => JobRequest {
            demand: Demand::Count(per_part * parts),
            resources,
            movable: true,
            ..request
        },
        None => JobRequest { movable: true, ..request },
    }
}

fn print_row(name: &str, topology: &Topology, algorithm: Algorithm) {
    let settings = &SchedulerSettings { algorithm, ..SchedulerSettings::default() };
    let mut scheduler = Scheduler::new(topology.clone(), settings.clone(), 0).expect("a time");
    let mut rng = Rng::with_seed(1);
    let mut draw = || draw(&mut rng, topology);
    let [mut submit, mut finish, mut lose, mut reopen] = <[Times; 4]>::default();
    for _ in 0..30 {
        submit_until_waiting(&mut scheduler, WAITING, &mut draw);
        scheduler.advance(scheduler.now() + 10_000).expect("a later time");
        let running = scheduler.jobs().filter(|job| job.state == JobState::Running);
        let freeing_most =
            running.max_by_key(|job| job.areas.processors() * (job.end - scheduler.now()));
        let index = freeing_most.expect("a busy cluster").index;
        finish.measure(|| scheduler.finish(index, Report::default())).expect("a running job");
    }
    for request in std::iter::repeat_with(&mut draw).take(100) {
        submit.measure(|| scheduler.submit(&request)).expect("room");
    }
    reopen.measure(|| reopened(&scheduler, settings, scheduler.jobs().cloned()));
    let first_host = topology.region(&[0, 0], &[PER_HOST, 1]).expect("two sides");
    let outage = OutageRequest::new(first_host, OutageMode::Down);
    lose.measure(|| scheduler.add_outage(&outage)).expect("an outage");
    let (submit, finish) = (submit.mean_and_worst(), finish.mean_and_worst());
    println!(
        "| {name} | {algorithm} | {submit} | {finish} | {} | {} |",
        lose.mean(),
        reopen.mean()
    );
}

pub fn print_table() {
    println!(
        "\n| {WAITING} jobs wait for | algorithm | submit | early finish | a host lost | reopen |"
    );
    println!("|---|---|---|---|---|---|");
    let mesh = Topology::open(&[80, 100]).expect("a mesh");
    for algorithm in [Algorithm::Flexible, Algorithm::Backfill] {
        print_row("1,000 hosts", &cluster(1_000), algorithm);
        print_row("4 hosts", &cluster(4), algorithm);
        print_row("a mesh of 8,000 processors", &mesh, algorithm);
    }
}
