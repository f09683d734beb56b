//! What `reorder` saves over the given order and over a list sorted by volume, and what it costs.
//!
//! ```sh
//! cargo bench --no-default-features --bench reorder -- FOLDER [--hold]   # bins
//! cargo bench --no-default-features --bench reorder                      # time and memory
//! cargo bench --no-default-features --bench reorder -- --costliest       # the slowest lists known
//! cargo bench --no-default-features --bench reorder -- --carts           # choices of carton
//! cargo bench --no-default-features --bench reorder -- --tight           # short lists that only just fit
//! cargo bench --no-default-features --bench reorder -- --rolls           # the length of a roll
//! cargo bench --no-default-features --bench reorder -- --lengths COUNT   # long lists of lengths
//! ```
//!
//! FOLDER holds the `.jsonl` files of instances. Every placement is checked. With `--hold` the
//! benchmark fails if a set is missing or takes more than its limit.

#[path = "../packing_common/cartons.rs"]
mod cartons;
mod carts;
#[path = "../packing_common/mod.rs"]
#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod common;
mod cost;
mod costliest;
#[path = "../packing_common/instances.rs"]
#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod instances;
mod lengths;
#[path = "../packing_common/memory.rs"]
mod memory;
mod rolls;
mod tight;

use std::path::Path;
use std::process::Command;

use common::{BenchResult, by_volume, start_table, with_commas};
use instances::Instance;
use packline::packing::{Config, Item, Packer, Stats};

/// The sets, each with the most bins that it may take, if it has a limit.
const SETS: [(&str, Option<u64>); 7] = [
    ("1d-falkenauer", Some(15_170)),
    ("2d-classes", Some(7_310)),
    ("3d-classes", Some(9_980)),
    ("2d-uniform", None),
    ("2d-glyphs", None),
    ("3d-uniform", None),
    ("strip-paragon", None),
];
/// The search's constants were tuned on every fourth instance of the sets that have a limit.
const TUNED_ON_EVERY: usize = 4;

fn main() -> BenchResult<()> {
    match common::arguments().as_deref() {
        None => Ok(()),
        Some([]) => cost::report(),
        Some([flag, case, count]) if flag == cost::ONE_RUN_FLAG => {
            cost::run(case.parse()?, count.parse()?)
        }
        Some([flag]) if flag == carts::FLAG => carts::report(),
        Some([flag]) if flag == tight::FLAG => tight::report(),
        Some([flag]) if flag == rolls::FLAG => rolls::report(),
        Some([flag, print]) if flag == rolls::FLAG && print == rolls::PRINT_FLAG => {
            rolls::print_lists();
            Ok(())
        }
        Some([flag, count]) if flag == lengths::FLAG => lengths::report(count.parse()?),
        Some([flag]) if flag == costliest::FLAG => costliest::report(),
        Some([flag, case]) if flag == costliest::FLAG => costliest::run(case.parse()?),
        Some([folder]) => report_bins(folder.as_ref(), false),
        Some([folder, flag]) if flag == "--hold" => report_bins(folder.as_ref(), true),
        Some(_) => Err("give one of the arguments that benches/reorder/main.rs lists".into()),
    }
}

/// Runs this program again, so that the peak memory is measured for one list alone.
fn in_own_process(arguments: &[&str]) -> BenchResult<()> {
    let status = Command::new(std::env::current_exe()?).arg("--bench").args(arguments).status()?;
    if status.success() { Ok(()) } else { Err("a run failed".into()) }
}

fn peak_text() -> String {
    memory::peak_megabytes().map_or("?".to_owned(), |peak| format!("{peak:.0}"))
}

fn report_bins(folder: &Path, hold: bool) -> BenchResult<()> {
    let sets = instances::read_folder(folder)?;
    start_table(
        "Bins for a whole list",
        "Set | Given order | Sorted by volume | `reorder` | Lower bound",
    );
    for (name, limit) in SETS.into_iter().filter(|(_, limit)| limit.is_some() || !hold) {
        let members = sets.iter().filter(|set| set.name.starts_with(name));
        let rows = members
            .flat_map(|set| &set.instances)
            .map(table_row)
            .collect::<BenchResult<Vec<_>>>()?;
        let [.., reordered, _] = print_row(&format!("`{name}`"), rows.iter());
        let Some(limit) = limit else { continue };
        let unseen = rows.iter().enumerate().filter(|(number, _)| number % TUNED_ON_EVERY != 0);
        print_row("… the three quarters not tuned on", unseen.map(|(_, bins)| bins));
        if hold && (rows.is_empty() || reordered > limit) {
            return Err(format!("{name} is missing, or takes more than {limit} bins").into());
        }
    }
    Ok(())
}

fn print_row<'a>(name: &str, rows: impl Iterator<Item = &'a [u64; 4]>) -> [u64; 4] {
    let sums =
        rows.fold([0; 4], |sums, bins| std::array::from_fn(|column| sums[column] + bins[column]));
    println!("| {name} | {} |", sums.map(with_commas).join(" | "));
    sums
}

/// Returns the four columns of the table for one instance.
fn table_row(instance: &Instance) -> BenchResult<[u64; 4]> {
    let (Instance { config, items, .. }, Stats { used, lower_bound, .. }) =
        (instance, instance.reorder()?);
    let given = used_on_line(*config, items)?;
    if used > given {
        return Err("reorder did worse than the given order".into());
    }
    Ok([given, used_on_line(*config, &by_volume(items))?, used, lower_bound])
}

fn used_on_line(config: Config, items: &[Item]) -> BenchResult<u64> {
    let mut packer = Packer::new(config)?;
    items.iter().try_for_each(|item| packer.place(item).map(drop))?;
    Ok(packer.stats().used)
}
