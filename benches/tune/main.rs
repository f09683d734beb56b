//! Searches for better weights for one of the heuristic's scores.
//!
//! ```sh
//! cargo bench --no-default-features --bench tune -- SCORE [FOLDER] [--rounds N] [--seed N]
//! ```
//!
//! SCORE is `line`, `tight_fit`, `strip`, `stack` or `stock`, after its module under
//! `packing/adaptive`. The inputs are generated streams and the sets in FOLDER. The search sees
//! every second instance of each set, and the report shows how the resulting weights perform on the
//! other instances. The weights are printed, and not saved.
//!
//! In each of 200 rounds the search scales two weights at random, and keeps a change that raises
//! the mean fill. It did not produce the present weights. Take those that it prints only if they
//! also gain on the other instances.

#[path = "../packing_common/mod.rs"]
#[allow(dead_code, reason = "the peers are not run here")]
mod common;
#[path = "../packing_common/generated.rs"]
mod generated;
mod inputs;
#[path = "../packing_common/instances.rs"]
mod instances;

use std::path::PathBuf;
use std::process::ExitCode;

use common::{BenchResult, start_table};
use fastrand::Rng;
use inputs::Inputs;
use packline::packing::Tuning;

const USAGE: &str =
    "give line, tight_fit, strip, stack or stock, then [FOLDER] [--rounds N] [--seed N]";
const DEFAULT_ROUNDS: u32 = 200;
/// A round multiplies or divides a weight by at most this.
const MAX_FACTOR: f32 = 2.0;

fn main() -> ExitCode {
    let Some(Err(error)) = common::arguments().map(run) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(arguments: Vec<String>) -> BenchResult<()> {
    let mut arguments = arguments.into_iter();
    let Some(score) = arguments.next() else {
        // A plain `cargo bench` runs every benchmark, and this search is too slow to run by
        // default.
        println!("tune: {USAGE}");
        return Ok(());
    };
    let (mut folder, mut rounds, mut seed) = (None::<PathBuf>, DEFAULT_ROUNDS, 0);
    while let Some(argument) = arguments.next() {
        let mut number = || {
            let number = arguments.next().and_then(|text| text.parse::<u32>().ok());
            number.ok_or_else(|| format!("{argument} needs a whole number"))
        };
        match argument.as_str() {
            "--rounds" => rounds = number()?,
            "--seed" => seed = number()?,
            flag if flag.starts_with('-') => return Err(format!("{flag}: {USAGE}").into()),
            path => folder = Some(path.into()),
        }
    }
    named_weights(&mut Tuning::default(), &score)?;
    let (seen, unseen) = Inputs::for_score(&score, folder.as_deref())?.split();
    if seen.names().next().is_none() {
        return Err(format!("no instance is packed by {score}: give a folder that has some").into());
    }
    let found = search(&score, &seen, rounds, &mut Rng::with_seed(seed.into()))?;
    report(&score, found, [&seen, &unseen])
}

fn named_weights<'a>(
    tuning: &'a mut Tuning,
    score: &str,
) -> BenchResult<Vec<(&'static str, &'a mut f32)>> {
    Ok(tuning.weights(score).ok_or_else(|| format!("{score} is not a score: {USAGE}"))?)
}

/// Hill climbing. Each round scales two random weights, and keeps the change if the fill rises.
fn search(score: &str, inputs: &Inputs, rounds: u32, random: &mut Rng) -> BenchResult<Tuning> {
    let mut best = Tuning::default();
    if rounds == 0 {
        return Ok(best);
    }
    let mut best_fill = mean(&inputs.fills(&best)?);
    for round in 1..=rounds {
        let mut trial = best.clone();
        let mut weights = named_weights(&mut trial, score)?;
        random.shuffle(&mut weights);
        for (_, weight) in weights.into_iter().take(2) {
            *weight *= MAX_FACTOR.powf(2.0 * random.f32() - 1.0);
        }
        let fill = mean(&inputs.fills(&trial)?);
        if fill > best_fill {
            eprintln!("round {round} of {rounds}: mean fill {fill:.5}");
            (best, best_fill) = (trial, fill);
        }
    }
    Ok(best)
}

fn report(score: &str, mut found: Tuning, [seen, unseen]: [&Inputs; 2]) -> BenchResult<()> {
    let mut current = Tuning::default();
    start_table("Weights", "weight | current | found");
    let pairs =
        named_weights(&mut current, score)?.into_iter().zip(named_weights(&mut found, score)?);
    for ((name, current), (_, found)) in pairs {
        println!("| {name} | {current} | {found:.4} |");
    }
    for (title, inputs) in [("that the search saw", seen), ("that it did not see", unseen)] {
        start_table(&format!("Fill of the instances {title}"), "set | current | found");
        let (before, after) = (inputs.fills(&current)?, inputs.fills(&found)?);
        for ((name, before), after) in inputs.names().zip(&before).zip(&after) {
            println!("| {name} | {before:.4} | {after:.4} |");
        }
        println!("| **mean** | {:.4} | {:.4} |", mean(&before), mean(&after));
    }
    Ok(())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
