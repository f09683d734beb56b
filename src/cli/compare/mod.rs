//! `packline compare`: every algorithm that suits, on the same items.

mod field;
mod score;

use std::io::{self, Write};

use self::field::{Field, offer};
use self::score::score_table;
use super::Failure;
use super::console::{count, facts, printable, tell};
use super::file_args::FileArgs;
use super::item_args::SettingsArgs;
use super::list::List;
use super::supply::Supply;

const EXAMPLES: &str = "\
Examples:
  packline compare parts.csv --container 2440x1220
  packline compare jobs.csv --container 25x16 --kind strip --json";

/// Run every algorithm that suits a file, and print how each does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    file: FileArgs,
    /// Prints a JSON list in place of the table
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let supply = Supply::of_flags(&args.settings, &args.file, None)?;
    let (mut source, mut list) = List::open(&args.file, supply, List::needs_a_container())?;
    let mut field = Field::default();
    field.prepare(0, &list)?;
    // All pack side by side, since standard input can be read only once.
    let mut read = 0;
    while let Some(row) = list.items.next_row().transpose() {
        match row {
            Ok(row) if row.quantity == 0 => {}
            Ok(row) => {
                field.prepare(row.material, &list)?;
                match &mut field.candidates[row.material][..] {
                    [] => source.reject(
                        row.line,
                        format!("there is no stock of {}", printable(&list.material(row.material))),
                    ),
                    candidates => offer(&row, candidates, &mut source),
                }
                read += row.quantity;
                source.bar.set_message(count(read, "item"));
            }
            Err(fault) => source.report(fault)?,
        }
    }
    source.bar.finish_and_clear();

    let scores = field.scores();
    let text = match args.json {
        true => serde_json::to_string_pretty(&scores).map_err(Failure::failed)? + "\n",
        false => score_table(&scores),
    };
    io::stdout().write_all(text.as_bytes())?;
    let mut notes = list.notes();
    let materials = field.candidates.len();
    notes.extend(
        (materials > 1)
            .then(|| ("materials", format!("{materials}, each packed apart, and added up"))),
    );
    notes.push(("items", read.to_string()));
    notes.extend(field.left_out.into_iter().map(|reason| ("left out", reason)));
    tell(&source.bar, facts(&notes));
    source.result()
}
