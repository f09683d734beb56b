//! Measures how long it takes to place an item, in process and on one thread.
//!
//! ```sh
//! cargo bench --no-default-features --bench packing -- [peers] [scaling] [session] [hostile] [rules] [stock]
//! ```
//!
//! With no name it prints every table. Times cover `Packer::place`, the lower bound included.
//!
//! Unless a row says otherwise, each side of an item is uniform up to half the container's. In
//! `hostile`, a quadratic cost would show as a ratio of 10. In `rules`, each `max_bins` is reached
//! about halfway, and the time counts the refusals too.

#[path = "../packing_common/mod.rs"]
mod common;
#[path = "../packing_common/memory.rs"]
mod memory;
mod session;
mod stock;
mod stress;

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use common::{BenchResult, peers, start_table, uniform, with_commas};
use packline::packing::{Algorithm, Config, Container, Item, Packer, Sides, Stats};

type Section = (&'static str, fn() -> BenchResult<()>);

const SECTIONS: [Section; 6] = [
    ("peers", compare_with_peers),
    ("scaling", scaling),
    ("session", session::measure),
    ("hostile", stress::hostile),
    ("rules", stress::rules),
    ("stock", stock::measure),
];

fn main() -> ExitCode {
    let Some(Err(error)) = common::arguments().map(run) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(names: Vec<String>) -> BenchResult<()> {
    if let [flag, stream] = &names[..]
        && flag == session::ONE_STREAM_FLAG
    {
        return session::measure_one_stream(stream.parse()?);
    }
    let known = SECTIONS.map(|(name, _)| name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("{unknown} is not known: use {}", known.join(", ")).into());
    }
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    SECTIONS.iter().filter(|(name, _)| is_wanted(name)).try_for_each(|(_, section)| section())
}

/// Runs `work`, which handles `count` items. Returns the mean time per item in microseconds, and
/// the result of `work`.
fn timed<T>(count: usize, work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64() * 1e6 / count as f64, result)
}

/// Returns the mean time per item in microseconds, refused items included, and the final stats.
fn time_packer(config: Config, items: &[Item]) -> BenchResult<(f64, Stats)> {
    Ok(time_items(Packer::new(config)?, items))
}

fn time_items(mut packer: Packer, items: &[Item]) -> (f64, Stats) {
    let (micros, _) =
        timed(items.len(), || items.iter().flat_map(|item| packer.place(item)).count());
    (micros, packer.stats())
}

fn compare_with_peers() -> BenchResult<()> {
    start_table("Beside the peers", "20,000 rectangles | bins | µs an item | times adaptive's");
    let (container, items) = ([1000, 1000], uniform(20_000, [500, 500]));
    let mut best = [(f64::MAX, 0); 3];
    // The packers take turns, so that a busy moment of the machine does not slow only one of them.
    for _ in 0..7 {
        let (micros, stats) = time_packer(bins_config(container), &items)?;
        let [first, second] = [peers::binpack2d, peers::guillotiere]
            .map(|peer| timed(items.len(), || peer(&container, &items)));
        for (fastest, run) in best.iter_mut().zip([(micros, stats.used), first, second]) {
            *fastest = (fastest.0.min(run.0), run.1);
        }
    }
    for (name, (micros, used)) in ["adaptive", "binpack2d", "guillotiere"].iter().zip(best) {
        println!("| {name} | {} | {micros:.2} | {:.1} |", with_commas(used), micros / best[0].0);
    }
    Ok(())
}

fn bins_config(sides: impl Into<Sides>) -> Config {
    Config::new(Container::Bins(sides.into()))
}

fn strip_config() -> Config {
    Config::new(Container::Strip { base: [32, 32], max_height: 1000 })
}

fn scaling() -> BenchResult<()> {
    const LONG_RUN_ITEMS: usize = 1_000_000;
    start_table(
        "As a session grows",
        "algorithm | µs an item, 100,000 | µs an item, 1,000,000 | ratio",
    );
    for (kind, config, items) in [
        ("1D", bins_config([1000]), uniform(LONG_RUN_ITEMS, [500])),
        ("2D", bins_config([1000; 2]), uniform(LONG_RUN_ITEMS, [500; 2])),
        ("3D", bins_config([100; 3]), uniform(LONG_RUN_ITEMS, [50; 3])),
        ("strip", strip_config(), uniform(LONG_RUN_ITEMS, [16, 16, 1000])),
    ] {
        for &algorithm in
            Algorithm::ALL.iter().filter(|algorithm| algorithm.suits(&config.container))
        {
            let config = config.with_algorithm(algorithm);
            // The short run comes both before and after, to even out a machine whose load drifts.
            let (before, _) = time_packer(config, &items[..LONG_RUN_ITEMS / 10])?;
            let (long_run, _) = time_packer(config, &items)?;
            let short_run = before.midpoint(time_packer(config, &items[..LONG_RUN_ITEMS / 10])?.0);
            println!(
                "| {kind} {algorithm} | {short_run:.2} | {long_run:.2} | {:.2} |",
                long_run / short_run
            );
        }
    }
    Ok(())
}
