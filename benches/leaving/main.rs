//! Packs items that come and go, and bins of which only a few may be open.
//!
//! ```sh
//! cargo bench --no-default-features --bench leaving -- [FOLDER] [--hold] [--seed N]
//! ```
//!
//! FOLDER, or else `PACKLINE_DATA`, holds `.jsonl` files of instances. Without a folder, only
//! generated streams are packed. Every placement is checked. With `--hold` the benchmark fails if a
//! fill or a number of bins misses its limit. The heuristic was tuned on the generated streams of
//! `--seed 0`, so the default seed is a different one.

#[path = "../packing_common/mod.rs"]
#[allow(dead_code, reason = "these peers free nothing")]
mod common;
#[path = "../packing_common/instances.rs"]
#[allow(dead_code, reason = "instances are packed here under other rules")]
mod instances;
mod open_bins;
mod pages;

use std::path::PathBuf;
use std::process::ExitCode;

use common::BenchResult;

const REPORTED_SEED: u64 = 1000;

fn main() -> ExitCode {
    let Some(Err(error)) = common::arguments().map(run) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(arguments: Vec<String>) -> BenchResult<()> {
    let mut folder = std::env::var_os("PACKLINE_DATA").map(PathBuf::from);
    let (mut hold, mut seed, mut arguments) = (false, REPORTED_SEED, arguments.into_iter());
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--hold" => hold = true,
            "--seed" => seed = arguments.next().ok_or("--seed needs a whole number")?.parse()?,
            flag if flag.starts_with('-') => {
                return Err(format!("{flag} is not known: use --hold or --seed N").into());
            }
            path => folder = Some(path.into()),
        }
    }
    let sets = folder.map_or(Ok(Vec::new()), |folder| instances::read_folder(&folder))?;
    let failures = [pages::compare(&sets, seed)?, open_bins::compare(&sets, seed)?].concat();
    if hold && !failures.is_empty() { Err(failures.join("; ").into()) } else { Ok(()) }
}
