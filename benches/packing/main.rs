//! How long an item takes, in process and on one thread.
//!
//! ```sh
//! cargo bench --no-default-features --bench packing -- [peers] [scaling] [session] [hostile] [rules] [stock]
//! ```
//!
//! With no name it prints every table. Times cover `Packer::place`, the lower bound included.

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

use common::{Outcome, grouped, peers, table, uniform};
use packline::packing::{Algorithm, Config, Container, Item, Packer, Sides, Stats};

type Section = (&'static str, fn() -> Outcome<()>);

const SECTIONS: [Section; 6] = [
    ("peers", beside_peers),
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

fn run(names: Vec<String>) -> Outcome<()> {
    if let [flag, stream] = &names[..]
        && flag == session::ALONE
    {
        return session::alone(stream.parse()?);
    }
    let known = SECTIONS.map(|(name, _)| name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("{unknown} is not known: use {}", known.join(", ")).into());
    }
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    SECTIONS.iter().filter(|(name, _)| is_wanted(name)).try_for_each(|(_, section)| section())
}

/// Microseconds for each of `count` items, and what `work` returns.
fn timed<T>(count: usize, work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64() * 1e6 / count as f64, result)
}

/// Microseconds an item, refused ones included.
fn time_packer(config: Config, items: &[Item]) -> Outcome<(f64, Stats)> {
    Ok(time_items(Packer::new(config)?, items))
}

fn time_items(mut packer: Packer, items: &[Item]) -> (f64, Stats) {
    let (micros, _) =
        timed(items.len(), || items.iter().flat_map(|item| packer.place(item)).count());
    (micros, packer.stats())
}

fn beside_peers() -> Outcome<()> {
    table("Beside the peers", "20,000 rectangles | bins | µs an item | times adaptive's");
    let (container, items) = ([1000, 1000], uniform(20_000, [500, 500]));
    let mut best = [(f64::MAX, 0); 3];
    // They alternate, so that a busy moment of the machine does not slow only one of them.
    for _ in 0..7 {
        let (micros, stats) = time_packer(bins(container), &items)?;
        let [first, second] = [peers::binpack2d, peers::guillotiere]
            .map(|peer| timed(items.len(), || peer(&container, &items)));
        for (best, run) in best.iter_mut().zip([(micros, stats.used), first, second]) {
            *best = (best.0.min(run.0), run.1);
        }
    }
    for (name, (micros, used)) in ["adaptive", "binpack2d", "guillotiere"].iter().zip(best) {
        println!("| {name} | {} | {micros:.2} | {:.1} |", grouped(used), micros / best[0].0);
    }
    Ok(())
}

fn bins(sides: impl Into<Sides>) -> Config {
    Config::new(Container::Bins(sides.into()))
}

fn strip() -> Config {
    Config::new(Container::Strip { base: [32, 32], max_height: 1000 })
}

fn scaling() -> Outcome<()> {
    const MANY: usize = 1_000_000;
    table("As a session grows", "algorithm | µs an item, 100,000 | µs an item, 1,000,000 | ratio");
    for (kind, config, items) in [
        ("1D", bins([1000]), uniform(MANY, [500])),
        ("2D", bins([1000; 2]), uniform(MANY, [500; 2])),
        ("3D", bins([100; 3]), uniform(MANY, [50; 3])),
        ("strip", strip(), uniform(MANY, [16, 16, 1000])),
    ] {
        for &algorithm in Algorithm::ALL.iter().filter(|each| each.suits(&config.container)) {
            let config = config.with_algorithm(algorithm);
            // The short run comes both before and after, to even out a machine whose load drifts.
            let (before, _) = time_packer(config, &items[..MANY / 10])?;
            let (many, _) = time_packer(config, &items)?;
            let few = before.midpoint(time_packer(config, &items[..MANY / 10])?.0);
            println!("| {kind} {algorithm} | {few:.2} | {many:.2} | {:.2} |", many / few);
        }
    }
    Ok(())
}
