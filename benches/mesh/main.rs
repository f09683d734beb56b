//! Measures how long the scheduler's calls take with a long queue, and compares that with a
//! brute-force search.
//!
//! `cargo bench --no-default-features --bench mesh -- [MESH]` runs all rows, or those of one mesh.
//! `rebooking` in place of a mesh runs the table of extensions and drains, `hosts` that of clusters,
//! and `arrays` that of arrays.
//!
//! Times are CPU milliseconds a call, as the mean and the worst of 100 submits and 30 finishes. The
//! cube is a torus. Every job is movable and lasts 1 to 60 minutes. *Sizes* have sides up to half
//! the mesh's, and *small sizes* up to a sixteenth, or 2. *Counts* and *scattered* ask for as many
//! processors as *sizes*. *Priorities* are sizes with four priorities and an hour of slack. The
//! brute-force search tries every time, shape and position, and must find the same start.
//!
//! In `rebooking`, the jobs are *sizes* under `flexible`, with an hour of slack. The extension is
//! by 15 minutes, the refused one by 9 hours, and the drain takes three quarters of the mesh. In
//! `hosts`, each host has 8 processors, and each job needs 1 to 8 processors or 2 to 4 whole hosts,
//! and two resources. In `arrays`, each of 10,000 tasks needs one processor, and the preemptible
//! tasks have a share of 12.

#[path = "../../crates/core/src/scheduling/timeline/tests/brute_force.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod brute_force;
mod hosts;
mod queue;
mod times;

use std::sync::Arc;
use std::time::Duration;

use brute_force::Taken;
use fastrand::Rng;
use packline::scheduling::topology::{Demand, Region, Topology};
use packline::scheduling::{
    Algorithm, Array, Job, JobRequest, JobState, MAX_TASKS, Millis, OutageMode, OutageRequest,
    Report, Scheduler, SchedulerSettings, Shares,
};
use queue::{reopened, submit_until_waiting};
use times::Times;

/// How long the brute-force search is sampled for, in each row.
const BRUTE_FORCE_TIME: Duration = Duration::from_secs(1);
const HOUR: Millis = 3_600_000;

#[derive(Clone, Copy, PartialEq)]
enum JobKind {
    /// Jobs ask for sides of up to half the mesh's.
    Sizes,
    /// Jobs ask for as many processors as with `Sizes`, but give only the count, so there are many
    /// shapes to try.
    Counts,
    /// Jobs ask for as many processors as with `Sizes`, but the processors may be scattered.
    Scattered,
    /// Jobs ask for sizes, with priorities from 0 to 3 and an hour of slack.
    Priorities,
    /// Jobs ask for sides of up to a sixteenth of the mesh's, or up to 2, so that very many run at
    /// once.
    Small,
}

impl JobKind {
    fn name(self) -> &'static str {
        match self {
            JobKind::Sizes => "sizes",
            JobKind::Counts => "counts",
            JobKind::Scattered => "scattered",
            JobKind::Priorities => "priorities",
            JobKind::Small => "small sizes",
        }
    }

    fn draw(self, rng: &mut Rng, mesh: &Topology) -> JobRequest {
        let longest =
            |side: u32| if self == JobKind::Small { (side / 16).max(2) } else { side / 2 };
        let size = mesh.size().map(|side| rng.u32(1..=longest(side).clamp(1, side)));
        let demand = match self {
            JobKind::Counts => Demand::Count(size.iter().product()),
            JobKind::Scattered => Demand::Scattered(size.iter().product()),
            _ => Demand::Size { size, rotate: true },
        };
        let priority = if self == JobKind::Priorities { rng.i8(0..=3) } else { 0 };
        JobRequest { movable: true, priority, ..JobRequest::new(demand, rng.u64(60_000..=HOUR)) }
    }
}

/// Times the brute-force search, and checks that it finds the same starts as the scheduler does
/// when it moves no job.
fn time_brute_force(mesh: &Scheduler, mut draw: impl FnMut() -> JobRequest) -> Times {
    let mesh = reopened(mesh, &SchedulerSettings::default(), mesh.jobs().cloned());
    let parts = |&Job { ref areas, start, end, .. }| {
        areas.iter().map(|&area| Taken { area, start, end }).collect::<Vec<_>>()
    };
    let taken: Vec<_> = mesh.jobs().flat_map(parts).collect();
    let mut times = Times::default();
    while times.total() < BRUTE_FORCE_TIME {
        let request @ JobRequest { demand, duration, .. } = draw();
        let start = times.measure(|| {
            brute_force::earliest_start(mesh.topology(), &taken, demand, duration, mesh.now())
        });
        assert_eq!(start, mesh.dry_run(&request).ok().map(|job| job.start));
    }
    times
}

/// Returns a scheduler with this many waiting jobs.
fn with_queue(
    topology: &Topology,
    settings: &SchedulerSettings,
    waiting: u64,
    jobs: JobKind,
) -> Scheduler {
    let (mut mesh, mut rng) =
        (Scheduler::new(topology.clone(), settings.clone(), 0).expect("a mesh"), Rng::with_seed(1));
    if jobs != JobKind::Counts || waiting <= 1_000 {
        submit_until_waiting(&mut mesh, waiting, || jobs.draw(&mut rng, topology));
        return mesh;
    }
    // A long queue of counts would take longer to submit than all the other rows together. So
    // submit the jobs as sizes, and then convert their demands to counts.
    let by_count = |job: &Job| {
        let demand = Demand::Count(job.request.demand.processors());
        Job { request: Arc::new(JobRequest { demand, ..(*job.request).clone() }), ..job.clone() }
    };
    let sizes = with_queue(topology, settings, waiting, JobKind::Sizes);
    reopened(&sizes, settings, sizes.jobs().map(by_count))
}

fn print_row(topology: &Topology, algorithm: Algorithm, waiting: u64, jobs: JobKind) {
    let slack = if jobs == JobKind::Priorities { HOUR } else { 0 };
    let settings = &SchedulerSettings { algorithm, slack, ..SchedulerSettings::default() };
    let mut mesh = with_queue(topology, settings, waiting, jobs);
    let mut rng = Rng::with_seed(2);
    let mut draw = || jobs.draw(&mut rng, topology);
    let [mut submit, mut finish, mut force, mut reopen] = <[Times; 4]>::default();

    // Skip the brute-force search on large cases, where one search could outlast the whole
    // benchmark.
    let runs_brute_force = jobs == JobKind::Sizes && waiting <= 1_000;
    let time_brute_force =
        if runs_brute_force { time_brute_force(&mesh, &mut draw).mean() } else { String::new() };
    for _ in 0..30 {
        mesh.advance(mesh.now() + 30_000).expect("a later time");
        submit_until_waiting(&mut mesh, waiting, &mut draw);
        let running = mesh.jobs().filter(|job| job.state == JobState::Running);
        let freeing_most =
            running.max_by_key(|job| job.areas.processors() * (job.end - mesh.now()));
        let index = freeing_most.expect("a busy mesh").index;
        finish.measure(|| mesh.finish(index, Report::default())).expect("a running job");
    }
    for request in std::iter::repeat_with(&mut draw).take(100) {
        submit.measure(|| mesh.submit(&request)).expect("room");
    }
    reopen.measure(|| reopened(&mesh, settings, mesh.jobs().cloned()));
    let mut half = Region { position: [0; 3], size: topology.size() };
    half.size[0] /= 2;
    force.measure(|| mesh.add_outage(&OutageRequest::new(half, OutageMode::Force))).expect("force");

    let (submit, finish) = (submit.mean_and_worst(), finish.mean_and_worst());
    let (jobs, force, reopen) = (jobs.name(), force.mean(), reopen.mean());
    println!(
        "| {topology} | {waiting} | {algorithm} | {jobs} | {submit} | {time_brute_force} | {finish} | {force} | {reopen} |"
    );
}

/// Times one move of the clock past the end of a long queue.
fn time_whole_queue(topology: &Topology, algorithm: Algorithm) {
    let mut mesh = with_queue(
        topology,
        &SchedulerSettings { algorithm, ..SchedulerSettings::default() },
        5_000,
        JobKind::Sizes,
    );
    let (waiting, mut time) = (mesh.totals().waiting, Times::default());
    time.measure(|| mesh.advance(waiting * HOUR)).expect("a later time");
    assert_eq!(mesh.jobs().len(), 0);
    println!("{algorithm} runs {waiting} jobs on {topology} to their ends in {} ms.", time.mean());
}

/// Times the submit of the largest array, with and without borrowing.
fn time_array(topology: &Topology, max_running: Option<u32>, preemptible: bool) {
    let shares = Shares::new(preemptible.then(|| ("*".into(), 12)));
    let settings = SchedulerSettings {
        algorithm: Algorithm::Flexible,
        shares,
        ..SchedulerSettings::default()
    };
    let mut mesh = Scheduler::new(topology.clone(), settings, 0).expect("a mesh");
    let array = Some(Array { count: MAX_TASKS, max_running });
    let request =
        JobRequest { array, movable: true, preemptible, ..JobRequest::new(Demand::Count(1), HOUR) };
    let mut time = Times::default();
    time.measure(|| mesh.submit(&request)).expect("room");
    let machine = if topology.hosts().is_some() { "hosts" } else { "mesh" };
    println!("| {machine} of {topology} | {max_running:?} | {preemptible} | {} |", time.mean());
}

/// Times the calls that may book a whole queue again, on the longest queue that a server allows.
fn time_longest_queue(topology: &Topology, waiting: u64) {
    let settings = &SchedulerSettings {
        algorithm: Algorithm::Flexible,
        slack: HOUR,
        ..SchedulerSettings::default()
    };
    let mut mesh = with_queue(topology, settings, waiting, JobKind::Sizes);
    let [mut extend, mut refuse, mut drain, mut resume] = <[Times; 4]>::default();
    let running = mesh.jobs().filter(|job| job.state == JobState::Running);
    let job = running.max_by_key(|job| job.areas.processors()).expect("a busy mesh").clone();
    let mut copy = mesh.clone();
    extend.measure(|| copy.extend(job.index, job.duration + HOUR / 4)).expect("enough slack");
    refuse
        .measure(|| copy.extend(job.index, job.duration + 9 * HOUR))
        .expect_err("too little slack");

    let mut most_of_mesh = Region { position: [0; 3], size: topology.size() };
    most_of_mesh.size[0] -= most_of_mesh.size[0] / 4;
    let added =
        drain.measure(|| mesh.add_outage(&OutageRequest::new(most_of_mesh, OutageMode::Drain)));
    let count_late = |mesh: &Scheduler| mesh.jobs().filter(|job| job.is_late()).count();
    let before = count_late(&mesh);
    resume
        .measure(|| mesh.remove_outage(added.expect("a drain").outage.index))
        .expect("a live outage");
    let times = [extend, refuse, drain, resume].map(|times| times.mean()).join(" | ");
    println!("| {topology} | {waiting} | {times} | {before} / {} |", count_late(&mesh));
}

fn main() {
    use Algorithm::{Backfill, Flexible};
    use JobKind::{Counts, Priorities, Scattered, Sizes, Small};

    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    println!(
        "CPU milliseconds a call, as mean / worst. Every job is movable, and the cube is a torus.\n"
    );
    println!(
        "| mesh | waiting | algorithm | jobs | submit | brute-force search | early finish | half the mesh forced out | reopen |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let torus = &Topology::new(&[16; 3], &[true; 3]).expect("a mesh");
    let [small, large] = &[32, 256].map(|side| Topology::open(&[side; 2]).expect("a mesh"));
    let groups: [(_, _, _, &[JobKind]); 5] = [
        (torus, 1_000, Flexible, &[Sizes, Counts, Scattered, Priorities, Small]),
        (torus, 1_000, Backfill, &[Sizes, Counts]),
        (small, 1_000, Flexible, &[Sizes, Counts, Small]),
        (small, 1_000, Backfill, &[Sizes]),
        (large, 10_000, Flexible, &[Sizes, Counts, Small]),
    ];
    for (topology, waiting, algorithm, kinds) in groups {
        if wanted.as_ref().is_none_or(|wanted| *wanted == topology.to_string()) {
            kinds.iter().for_each(|&jobs| print_row(topology, algorithm, waiting, jobs));
        }
    }
    if wanted.as_ref().is_none_or(|wanted| wanted == "rebooking") {
        println!(
            "\n| mesh | waiting | extend | refuse that | drain | resume | late before / after |"
        );
        println!("|---|---|---|---|---|---|---|");
        for (topology, waiting) in [(small, 60), (small, 1_000), (small, 20_000), (large, 20_000)] {
            time_longest_queue(topology, waiting);
        }
    }
    if wanted.as_ref().is_none_or(|wanted| wanted == "hosts") {
        hosts::print_table();
    }
    if wanted.as_ref().is_none_or(|wanted| wanted == "arrays") {
        println!(
            "\n| an array of {MAX_TASKS} on | max_running | preemptible | submit |\n|---|---|---|---|"
        );
        for topology in [small, large, &hosts::cluster(4), &hosts::cluster(1_000)] {
            time_array(topology, None, false);
            time_array(topology, Some(8), false);
            time_array(topology, None, true);
        }
    }
    if wanted.is_none_or(|wanted| wanted == small.to_string()) {
        println!();
        [Flexible, Backfill].into_iter().for_each(|algorithm| time_whole_queue(small, algorithm));
    }
}
