//! What a call to the scheduler costs under a long queue, beside a brute-force search.

#[path = "../src/mesh/tests/brute_force.rs"]
mod brute_force;

use std::time::{Duration, Instant};

use brute_force::Taken;
use fastrand::Rng;
use packline::mesh::{
    Demand, Job, JobRequest, JobState, Millis, Outage, OutageRequest, Rect, Scheduler,
};

/// How long the brute-force search is sampled for, in each row.
const PEER_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
enum Jobs {
    /// Sides up to half the mesh's.
    Sizes,
    /// Counts up to a quarter of the mesh, each with many shapes to try.
    Counts,
    /// Sides up to a sixteenth of the mesh's, so that very many run at once.
    Small,
}

impl Jobs {
    fn name(self) -> &'static str {
        match self {
            Jobs::Sizes => "sizes",
            Jobs::Counts => "counts",
            Jobs::Small => "small sizes",
        }
    }

    fn draw(self, rng: &mut Rng, side: u32) -> JobRequest {
        let mut sides = |most| [rng.u32(1..=most), rng.u32(1..=most)];
        let demand = match self {
            Jobs::Sizes => Demand::Size { size: sides(side / 2), rotate: true },
            Jobs::Counts => Demand::Processors(sides(side / 2).iter().product()),
            Jobs::Small => Demand::Size { size: sides(side / 16), rotate: true },
        };
        let mut request = JobRequest::new(demand, rng.u64(60_000..=3_600_000));
        request.movable = true;
        request
    }
}

#[derive(Default)]
struct Times(Vec<Duration>);

impl Times {
    fn of<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = call();
        self.0.push(began.elapsed());
        result
    }

    fn total(&self) -> Duration {
        self.0.iter().sum()
    }

    fn mean(&self) -> String {
        millis(self.total() / self.0.len() as u32)
    }

    fn mean_and_worst(&self) -> String {
        format!("{} / {}", self.mean(), millis(self.0.iter().max().copied().unwrap_or_default()))
    }
}

fn millis(time: Duration) -> String {
    let millis = time.as_secs_f64() * 1e3;
    format!("{millis:.*}", if millis < 10.0 { 2 } else { 0 })
}

fn fill(mesh: &mut Scheduler, waiting: u64, mut draw: impl FnMut() -> JobRequest) {
    while mesh.totals().waiting < waiting {
        mesh.submit(&draw()).expect("room");
    }
    mesh.take_changes();
}

/// Times the brute-force search, which must find the same starts.
fn peer(mesh: &Scheduler, mut draw: impl FnMut() -> JobRequest) -> Times {
    let taken: Vec<_> = mesh.jobs().map(Taken::from).collect();
    let mut times = Times::default();
    while times.total() < PEER_TIME {
        let request @ JobRequest { demand, duration, .. } = draw();
        let start = times
            .of(|| brute_force::earliest_start(mesh.size(), &taken, demand, duration, mesh.now()));
        assert_eq!(start, mesh.quote(&request).ok().map(|job| job.start));
    }
    times
}

/// The same schedule, as if each job had asked for its processors by count. Filling the large mesh
/// with such jobs one by one would take longer than all the rest.
fn by_count(mesh: &Scheduler) -> Scheduler {
    let jobs = mesh.jobs().copied().map(|mut job| {
        job.request.demand = Demand::Processors(job.area.processors() as u32);
        job
    });
    Scheduler::restore(mesh.size(), mesh.now(), mesh.totals(), jobs, []).expect("no damage")
}

fn row(mut mesh: Scheduler, jobs: Jobs, rng: &mut Rng) {
    let (side, waiting) = (mesh.size()[0], mesh.totals().waiting);
    let mut draw = || jobs.draw(rng, side);
    let [mut submit, mut finish, mut force, mut reopen] = <[Times; 4]>::default();

    let mut copy = mesh.clone();
    for request in std::iter::repeat_with(&mut draw).take(100) {
        submit.of(|| copy.submit(&request)).expect("room");
    }
    // On the large mesh, one brute-force search for the other kinds outlasts the whole benchmark.
    let has_peer = side <= 32 || matches!(jobs, Jobs::Sizes);
    let peer = if has_peer { peer(&mesh, &mut draw).mean() } else { "not run".to_owned() };

    for _ in 0..10 {
        mesh.advance(mesh.now() + 30_000).expect("a later time");
        fill(&mut mesh, waiting, &mut draw);
        let running = mesh.jobs().filter(|job| job.state == JobState::Running);
        let freeing_most = running.max_by_key(|job| job.area.processors() * (job.end - mesh.now()));
        let index = freeing_most.expect("a busy mesh").index;
        finish.of(|| mesh.finish(index)).expect("a running job");
    }

    let (now, totals) = (mesh.now(), mesh.totals());
    reopen
        .of(|| Scheduler::restore(mesh.size(), now, totals, mesh.jobs().copied(), []))
        .expect("no damage");
    let mut outage = OutageRequest::new(Rect { position: [0, 0], size: [side / 2, side] });
    outage.force = true;
    force.of(|| mesh.add_outage(&outage)).expect("force");

    let (submit, finish) = (submit.mean_and_worst(), finish.mean_and_worst());
    let (name, force, reopen) = (jobs.name(), force.mean(), reopen.mean());
    println!(
        "| {side}×{side} | {waiting} | {name} | {submit} | {peer} | {finish} | {force} | {reopen} |"
    );
}

fn main() {
    println!("Milliseconds a call, as mean / worst. Every job is movable.\n");
    println!(
        "| mesh | waiting | jobs | submit | brute-force search | early finish | half the mesh forced out | reopen |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (side, waiting) in [(32, 1_000), (256, 10_000)] {
        for jobs in [Jobs::Sizes, Jobs::Small] {
            let mut rng = Rng::with_seed(1);
            let mut mesh = Scheduler::new([side, side], 0).expect("a mesh");
            fill(&mut mesh, waiting, || jobs.draw(&mut rng, side));
            if matches!(jobs, Jobs::Sizes) {
                row(by_count(&mesh), Jobs::Counts, &mut rng);
            }
            row(mesh, jobs, &mut rng);
        }
    }
}
