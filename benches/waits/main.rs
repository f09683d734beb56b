//! How long the jobs of real logs wait, beside backfilling that only counts processors.
//!
//! ```sh
//! cargo bench --no-default-features --bench waits -- [FOLDER] [--hold]
//! ```
//!
//! FOLDER, or else `PACKLINE_DATA`, holds the logs. With `--hold` only the rows that have limits are
//! played, and it fails if one is passed. A broken promise always fails it.

mod counting;
mod log;
mod play;

use std::error::Error;
use std::path::{Path, PathBuf};

use cpu_time::ThreadTime;
use log::LoggedJob;
use packline::scheduling::topology::{Demand, Topology};
use packline::scheduling::{Algorithm, Millis};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The limits are mean waits under `flexible`, in seconds.
struct Machine {
    name: &'static str,
    file: &'static str,
    sides: [u32; 2],
    limit: u64,
    /// For jobs over half the mesh: 1.2 times their wait under `backfill` in version 0.1.0.
    limit_of_large_jobs: u64,
    limit_if_scattered: Option<u64>,
}

const MACHINES: [Machine; 3] = [
    Machine {
        name: "Paragon",
        file: "SDSC-Par-1996-3.1-cln.swf.gz",
        sides: [25, 16],
        limit: 9_400,
        limit_of_large_jobs: 42_478,
        limit_if_scattered: None,
    },
    Machine {
        name: "KTH",
        file: "KTH-SP2-1996-2.1-cln.swf.gz",
        sides: [10, 10],
        limit: 8_700,
        limit_of_large_jobs: 107_071,
        limit_if_scattered: Some(6_500),
    },
    Machine {
        name: "CTC",
        file: "CTC-SP2-1996-3.1-cln.swf.gz",
        sides: [26, 13],
        limit: 155_000,
        limit_of_large_jobs: 1_166_910,
        limit_if_scattered: Some(30_000),
    },
];

fn main() -> Outcome<()> {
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
    let mut misses = Vec::new();
    for machine in &MACHINES {
        misses.extend(compare(machine, &folder, hold)?);
    }
    if hold && !misses.is_empty() { Err(misses.join("; ").into()) } else { Ok(()) }
}

/// Prints a machine's rows, and returns the limits that were passed.
fn compare(machine: &Machine, folder: &Path, only_limited: bool) -> Outcome<Vec<String>> {
    let open = Topology::open(&machine.sides)?;
    let torus = Topology::new(&machine.sides, &[true; 2])?;
    let jobs = log::read(&folder.join(machine.file), open.processors())?;
    let row = |scheduler: &str, starts: &dyn Fn() -> Outcome<Vec<Millis>>| -> Outcome<Waits> {
        let began = ThreadTime::now();
        let waits = Waits::of(&jobs, &starts()?, open.processors());
        let (name, time) = (machine.name, began.elapsed().as_secs_f64());
        let Waits { mean, percentile_99, mean_of_large_jobs: large } = waits;
        println!("| {name} | {scheduler} | {mean} | {percentile_99} | {large} | {time:.1} |");
        Ok(waits)
    };
    let flexible = |mesh, demand| play::starts(&jobs, mesh, Algorithm::Flexible, demand);

    let blocks = row("`flexible`", &|| flexible(open.clone(), Demand::Count))?;
    let mut limited = vec![
        ("the mean wait", blocks.mean, machine.limit),
        ("the wait of large jobs", blocks.mean_of_large_jobs, machine.limit_of_large_jobs),
    ];
    if machine.limit_if_scattered.is_some() || !only_limited {
        let Waits { mean, .. } =
            row("`flexible`, scattered", &|| flexible(open.clone(), Demand::Scattered))?;
        limited.extend(machine.limit_if_scattered.map(|limit| ("the scattered wait", mean, limit)));
    }
    if !only_limited {
        row("`flexible`, `wrap`", &|| flexible(torus.clone(), Demand::Count))?;
        row("`backfill`", &|| {
            play::starts(&jobs, open.clone(), Algorithm::Backfill, Demand::Count)
        })?;
        row("counting processors", &|| Ok(counting::starts(&jobs, open.processors())))?;
    }
    let passed = limited.into_iter().filter(|(_, wait, limit)| wait > limit);
    let miss =
        |(what, wait, limit)| format!("{}: {what} is {wait} s, over {limit} s", machine.name);
    Ok(passed.map(miss).collect())
}

/// In seconds.
#[derive(Clone, Copy)]
struct Waits {
    mean: u64,
    percentile_99: u64,
    mean_of_large_jobs: u64,
}

impl Waits {
    fn of(jobs: &[LoggedJob], starts: &[Millis], processors: u32) -> Self {
        let waits = |fewest: u32| -> Vec<Millis> {
            let counted = jobs.iter().zip(starts).filter(|(job, _)| job.processors >= fewest);
            counted.map(|(job, start)| start - job.submitted).collect()
        };
        let mean = |waits: &[Millis]| {
            (waits.iter().sum::<Millis>() / waits.len().max(1) as u64 + 500) / 1_000
        };
        let mut all = waits(1);
        all.sort_unstable();
        Self {
            mean: mean(&all),
            percentile_99: all.get(all.len() * 99 / 100).map_or(0, |wait| wait / 1_000),
            mean_of_large_jobs: mean(&waits(processors / 2 + 1)),
        }
    }
}
