//! Measures how long the jobs of real logs wait, and compares that with backfilling that only
//! counts processors.
//!
//! ```sh
//! cargo bench --no-default-features --bench waits -- [FOLDER] [--hold]
//! ```
//!
//! FOLDER, or else `PACKLINE_DATA`, holds the logs. With `--hold` the benchmark measures only the
//! rows that have limits, and fails if a limit is exceeded. It always fails if a job starts later
//! than the start that it was promised.

mod baseline;
mod log;

use std::cell::Cell;
use std::error::Error;
use std::path::{Path, PathBuf};

use cpu_time::ThreadTime;
use packline::scheduling::topology::{Demand, Host, Topology};
use packline::scheduling::{Algorithm, Millis, SchedulerSettings};
use packline_core::replay::{LoggedJob, Replay, ReplayOptions};

type BenchResult<T> = Result<T, Box<dyn Error>>;

const MAX_LOST_SHARE: f64 = 0.1;

/// A machine whose log is replayed. Its limits are on mean waits under `flexible`, in seconds.
struct Machine {
    name: &'static str,
    file: &'static str,
    sides: [u32; 2],
    limit: u64,
    /// The limit for jobs over half the mesh, which is 1.2 times their wait under `backfill` in
    /// version 0.1.0.
    limit_for_large_jobs: u64,
    limit_if_scattered: Option<u64>,
}

const MACHINES: [Machine; 3] = [
    Machine {
        name: "Paragon",
        file: "SDSC-Par-1996-3.1-cln.swf.gz",
        sides: [25, 16],
        limit: 9_400,
        limit_for_large_jobs: 42_478,
        limit_if_scattered: None,
    },
    Machine {
        name: "KTH",
        file: "KTH-SP2-1996-2.1-cln.swf.gz",
        sides: [10, 10],
        limit: 8_700,
        limit_for_large_jobs: 107_071,
        limit_if_scattered: Some(6_500),
    },
    Machine {
        name: "CTC",
        file: "CTC-SP2-1996-3.1-cln.swf.gz",
        sides: [26, 13],
        limit: 155_000,
        limit_for_large_jobs: 1_166_910,
        limit_if_scattered: Some(30_000),
    },
];

fn main() -> BenchResult<()> {
    let mut folder = std::env::var_os("PACKLINE_DATA").map(PathBuf::from);
    let (mut is_bench, mut hold) = (false, false);
    for argument in std::env::args().skip(1) {
        match argument.as_str() {
            "--bench" => is_bench = true,
            "--hold" => hold = true,
            flag if flag.starts_with('-') => return Err(format!("{flag} is not known").into()),
            path => folder = Some(path.into()),
        }
    }
    if !is_bench {
        return Ok(());
    }
    let folder = folder.ok_or("give the folder of the logs, as an argument or in PACKLINE_DATA")?;
    println!(
        "| log | scheduler | mean wait | 99th percentile | jobs over half the mesh | CPU time |"
    );
    println!("|---|---|--:|--:|--:|--:|");
    let mut violations = Vec::new();
    for machine in &MACHINES {
        violations.extend(measure_machine(machine, &folder, hold)?);
    }
    if hold && !violations.is_empty() { Err(violations.join("; ").into()) } else { Ok(()) }
}

/// Prints a machine's rows, and returns a message for each limit that is exceeded.
fn measure_machine(
    machine: &Machine,
    folder: &Path,
    only_rows_with_limits: bool,
) -> BenchResult<Vec<String>> {
    let open_mesh = Topology::open(&machine.sides)?;
    let torus = Topology::new(&machine.sides, &[true; 2])?;
    let jobs = log::read(&folder.join(machine.file), open_mesh.processors())?;
    let measure = |scheduler: &str,
                   start_times: &dyn Fn() -> BenchResult<Vec<Millis>>|
     -> BenchResult<WaitSummary> {
        let cpu_start = ThreadTime::now();
        let waits = WaitSummary::of(&jobs, &start_times()?, open_mesh.processors());
        let (name, time) = (machine.name, cpu_start.elapsed().as_secs_f64());
        let WaitSummary { mean, percentile_99, mean_of_large_jobs: large } = waits;
        println!("| {name} | {scheduler} | {mean} | {percentile_99} | {large} | {time:.1} |");
        Ok(waits)
    };
    let flexible =
        |mesh, demand| Ok(start_times(replay(&jobs, mesh, Algorithm::Flexible, demand, false)?));

    let blocks = measure("`flexible`", &|| flexible(open_mesh.clone(), Demand::Count))?;
    let mut waits_with_limits = vec![
        ("the mean wait", blocks.mean, machine.limit),
        ("the wait of large jobs", blocks.mean_of_large_jobs, machine.limit_for_large_jobs),
    ];
    if machine.limit_if_scattered.is_some() || !only_rows_with_limits {
        let WaitSummary { mean, .. } =
            measure("`flexible`, scattered", &|| flexible(open_mesh.clone(), Demand::Scattered))?;
        waits_with_limits
            .extend(machine.limit_if_scattered.map(|limit| ("the scattered wait", mean, limit)));
        let hosts =
            (0..open_mesh.processors()).map(|number| Some(Host::new(number.to_string(), 1)));
        let cluster = Topology::of_hosts(hosts.collect())?;
        if machine.limit_if_scattered.is_some() {
            let lost = Cell::new(0.0);
            let borrowing = measure("`flexible`, scattered, preemptible", &|| {
                let replay =
                    replay(&jobs, open_mesh.clone(), Algorithm::Flexible, Demand::Scattered, true)?;
                lost.set(replay.lost_share().unwrap_or_default());
                Ok(start_times(replay))
            })?;
            println!("| | … of the useful work, {:.1}% more is lost | | | | |", 100.0 * lost.get());
            waits_with_limits.push(("the wait with borrowing", borrowing.mean, mean - 1));
            if lost.get() >= MAX_LOST_SHARE {
                return Err(format!("{}: borrowing loses too much work", machine.name).into());
            }
        }
        if machine.name == "KTH" {
            let on_hosts =
                measure("`flexible`, hosts of one", &|| flexible(cluster.clone(), Demand::Count))?;
            waits_with_limits.push(("the wait on hosts", on_hosts.mean, mean + mean / 20));
        }
    }
    if !only_rows_with_limits {
        measure("`flexible`, `wrap`", &|| flexible(torus.clone(), Demand::Count))?;
        measure("`backfill`", &|| {
            Ok(start_times(replay(
                &jobs,
                open_mesh.clone(),
                Algorithm::Backfill,
                Demand::Count,
                false,
            )?))
        })?;
        measure("counting processors", &|| {
            Ok(baseline::start_times(&jobs, open_mesh.processors()))
        })?;
    }
    let exceeded = waits_with_limits.into_iter().filter(|(_, wait, limit)| wait > limit);
    let describe =
        |(figure, wait, limit)| format!("{}: {figure} is {wait} s, over {limit} s", machine.name);
    Ok(exceeded.map(describe).collect())
}

/// Replays the jobs as movable. It is an error if a job's last run starts later than the job was
/// promised when it was submitted.
fn replay(
    jobs: &[LoggedJob],
    mesh: Topology,
    algorithm: Algorithm,
    demand: fn(u32) -> Demand,
    preemptible: bool,
) -> BenchResult<Replay> {
    let settings = SchedulerSettings { algorithm, ..SchedulerSettings::default() };
    let options = ReplayOptions { movable: true, preemptible, demand, jobs_to_keep: jobs.len() };
    let mut replay = Replay::new(mesh, settings, options)?;
    jobs.iter().try_for_each(|job| replay.submit(job.clone()))?;
    while replay.step()? {}
    if replay.finished.len() < jobs.len() {
        return Err(
            format!("only {} of {} jobs finished", replay.finished.len(), jobs.len()).into()
        );
    }
    match replay.finished.iter().find(|(_, job)| job.start > job.first_promised_start) {
        Some((number, _)) => Err(format!("job {number} started after its promise").into()),
        None => Ok(replay),
    }
}

fn start_times(Replay { mut finished, .. }: Replay) -> Vec<Millis> {
    finished.sort_unstable_by_key(|(_, job)| job.index);
    finished.iter().map(|(_, job)| job.start).collect()
}

/// Statistics of waits, in seconds.
#[derive(Clone, Copy)]
struct WaitSummary {
    mean: u64,
    percentile_99: u64,
    mean_of_large_jobs: u64,
}

impl WaitSummary {
    fn of(jobs: &[LoggedJob], start_times: &[Millis], processors: u32) -> Self {
        let waits_of_jobs_from = |min_processors: u32| -> Vec<Millis> {
            let counted =
                jobs.iter().zip(start_times).filter(|(job, _)| job.processors >= min_processors);
            counted.map(|(job, start)| start - job.submitted).collect()
        };
        let mean = |waits: &[Millis]| {
            (waits.iter().sum::<Millis>() / waits.len().max(1) as u64 + 500) / 1_000
        };
        let mut all_waits = waits_of_jobs_from(1);
        all_waits.sort_unstable();
        Self {
            mean: mean(&all_waits),
            percentile_99: all_waits.get(all_waits.len() * 99 / 100).map_or(0, |wait| wait / 1_000),
            mean_of_large_jobs: mean(&waits_of_jobs_from(processors / 2 + 1)),
        }
    }
}
