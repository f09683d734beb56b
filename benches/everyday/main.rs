//! Everyday input, each family beside the simple rule that a person would use.
//!
//! ```sh
//! cargo bench --no-default-features --bench everyday -- [FAMILY]... [--hold] [--seed N]
//! ```
//!
//! FAMILY is `lengths`, `equal`, `squares`, `cartons` or `stacks`; with none it runs all. The streams
//! come from seeds, and every placement is checked. With `--hold` it fails if a family misses its
//! limit. The heuristic was tuned with `--seed 0`, and the default is another.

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

use common::Outcome;
use fastrand::Rng;
use instances::Instance;
use packline::packing::{Config, Container, Item, Rules, Sides, Stats, Tuning};

/// Prints a family's table, and returns the limits that it misses.
type Compare = fn(&mut Rng) -> Outcome<Vec<String>>;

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

fn run(arguments: Vec<String>) -> Outcome<()> {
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
    let mut misses = Vec::new();
    for (_, compare) in families {
        misses.extend(compare(&mut Rng::with_seed(seed))?);
    }
    if hold && !misses.is_empty() { Err(misses.join("; ").into()) } else { Ok(()) }
}

/// Packs items of these sizes up to the first that finds no room, and checks the placements.
fn pack<const N: usize>(container: [u64; N], rules: Rules, sizes: &[[u64; N]]) -> Outcome<Stats>
where
    Sides: From<[u64; N]>,
{
    let config = Config::new(Container::Bins(container.into())).with_rules(rules);
    let items = sizes.iter().map(|&size| Item::new(size)).collect();
    let instance = Instance::new(&format!("{container:?}"), config, items);
    instance.pack_with(&Tuning::default(), config)
}

/// One of `choices`, which is not empty.
fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// The orders of its sides in which a box may be placed: the first two keep it upright.
fn orientations([x, y, z]: [u64; 3]) -> [[u64; 3]; 6] {
    [[x, y, z], [y, x, z], [x, z, y], [z, x, y], [y, z, x], [z, y, x]]
}

/// A carton, in steps of 10 mm.
fn carton(random: &mut Rng) -> [u64; 3] {
    [random.u64(25..=70), random.u64(20..=50), random.u64(15..=50)].map(|side| 10 * side)
}
