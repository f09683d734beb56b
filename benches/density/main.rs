//! How many bins the packers take, with every placement checked.
//!
//! ```sh
//! cargo bench --no-default-features --bench density -- [FOLDER] [--hold] [--plot FILE]
//! ```
//!
//! FOLDER, or else `PACKLINE_DATA`, holds `.jsonl` files of instances. Without a folder, only
//! generated streams are packed. The benchmark fails if a placement is invalid or a lower bound is
//! above an instance's `best_known` result. With `--hold` it also fails if a standard set is
//! missing or packs worse than its limit.
//!
//! Each line of a file is one instance: `name`, `container`, `items` in order of arrival, and where
//! known `best_known`. The limits are in `standard.rs`. binpack2d uses MaxRects with best short
//! side fit, and each peer's item goes to the first bin that takes it.

#[path = "../packing_common/mod.rs"]
mod common;
#[path = "../packing_common/generated.rs"]
mod generated;
mod generated_streams;
#[path = "../packing_common/instances.rs"]
mod instances;
mod max_rects;
mod plot;
mod standard;

use std::path::PathBuf;
use std::process::ExitCode;

use common::BenchResult;

fn main() -> ExitCode {
    let Some(Err(error)) = common::arguments().map(run) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(arguments: Vec<String>) -> BenchResult<()> {
    let mut folder = std::env::var_os("PACKLINE_DATA").map(PathBuf::from);
    let (mut hold, mut plot_file) = (false, None);
    let mut arguments = arguments.into_iter();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--hold" => hold = true,
            "--plot" => plot_file = Some(arguments.next().ok_or("--plot needs a file name")?),
            flag if flag.starts_with('-') => {
                return Err(format!("{flag} is not known: use --hold or --plot FILE").into());
            }
            path => folder = Some(path.into()),
        }
    }
    if let Some(folder) = folder {
        let sets = instances::read_folder(&folder)?;
        let results = standard::without_rules(&sets)?;
        let mut failures = standard::failures(&sets, &results);
        failures.extend(standard::with_rotation(&sets)?);
        failures.extend(standard::with_support(&sets)?);
        if let Some(file) = plot_file {
            std::fs::write(file, plot::svg(&results))?;
        }
        if hold && !failures.is_empty() {
            return Err(failures.join("; ").into());
        }
    } else if hold || plot_file.is_some() {
        return Err("give a folder of instances, as an argument or in PACKLINE_DATA".into());
    }
    generated_streams::compare()
}
