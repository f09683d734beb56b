//! Packs everyday input, and compares each family of streams with the simple rule that a person
//! would use.
//!
//! ```sh
//! cargo bench --no-default-features --bench everyday -- [FAMILY]... [--hold] [--seed N]
//! ```
//!
//! FAMILY is `lengths`, `equal`, `squares`, `cartons` or `stacks`, and the default is all of them.
//! The streams come from seeds, and every placement is checked. With `--hold` the benchmark fails
//! if a family misses its limit. The heuristic was tuned with `--seed 0`, so the default seed is a
//! different one.

mod cartons;
#[path = "../packing_common/mod.rs"]
#[allow(dead_code, reason = "the peers are not run here")]
mod common;
mod equal;
#[path = "../packing_common/generated.rs"]
#[allow(dead_code, reason = "only the stacks are packed here")]
mod generated;
#[path = "../packing_common/instances.rs"]
#[allow(dead_code, reason = "no file is read here")]
mod instances;
mod lengths;
mod squares;
mod stacks;

use std::process::ExitCode;

use common::BenchResult;
use fastrand::Rng;
use instances::Instance;
use packline::packing::{Config, Container, Item, Rules, Sides, Stats, Tuning};

/// A function that prints a family's table, and describes each limit that the family misses.
type Compare = fn(&mut Rng) -> BenchResult<Vec<String>>;

const FAMILIES: [(&str, Compare); 5] = [
    ("lengths", lengths::compare),
    ("equal", equal::compare),
    ("squares", squares::compare),
    ("cartons", cartons::compare),
    ("stacks", stacks::compare),
];
const REPORTED_SEED: u64 = 1000;

fn main() -> ExitCode {
    let Some(Err(error)) = common::arguments().map(run) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(arguments: Vec<String>) -> BenchResult<()> {
    let (mut hold, mut seed, mut families) = (false, REPORTED_SEED, Vec::new());
    let mut arguments = arguments.into_iter();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--hold" => hold = true,
            "--seed" => {
                let number = arguments.next().and_then(|text| text.parse().ok());
                seed = number.ok_or("--seed needs a whole number")?;
            }
            name => {
                let family = FAMILIES.into_iter().find(|family| family.0 == name);
                families.push(family.ok_or_else(|| {
                    let known = FAMILIES.map(|family| family.0).join(", ");
                    format!("{name} is not known: use {known}, --hold or --seed N")
                })?);
            }
        }
    }
    if families.is_empty() {
        families.extend(FAMILIES);
    }
    let mut failures = Vec::new();
    for (_, compare) in families {
        failures.extend(compare(&mut Rng::with_seed(seed))?);
    }
    if hold && !failures.is_empty() { Err(failures.join("; ").into()) } else { Ok(()) }
}

/// Packs items of these sizes up to the first that finds no room, and checks the placements.
fn pack<const N: usize>(container: [u64; N], rules: Rules, sizes: &[[u64; N]]) -> BenchResult<Stats>
where
    Sides: From<[u64; N]>,
{
    let config = Config::new(Container::Bins(container.into())).with_rules(rules);
    let items = sizes.iter().map(|&size| Item::new(size)).collect();
    let instance = Instance::new(&format!("{container:?}"), config, items);
    instance.pack_with(&Tuning::default(), config)
}

/// Picks one of `choices`, which must not be empty.
fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Returns every orientation of a box. The first two keep the box upright.
fn orientations([x, y, z]: [u64; 3]) -> [[u64; 3]; 6] {
    [[x, y, z], [y, x, z], [x, z, y], [z, x, y], [y, z, x], [z, y, x]]
}

/// Returns a random carton, with sides that are multiples of 10 mm.
fn carton(random: &mut Rng) -> [u64; 3] {
    [random.u64(25..=70), random.u64(20..=50), random.u64(15..=50)].map(|side| 10 * side)
}
