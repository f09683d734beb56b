//! `packline compare`: runs every suitable algorithm on the same items.

use packline_lists::{Comparison, Score};

use super::Failure;
use super::console::{count, facts, percent, print, table, tell};
use super::file_args::FileArgs;
use super::list::{open_list, open_supply};
use super::list_messages::{describe_rejection, reading_facts};
use super::settings_args::SettingsArgs;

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
    let supply = open_supply(&args.settings, &args.file, None)?;
    let (mut input, mut list) = open_list(&args.file, supply, None)?;
    let mut comparison = Comparison::new(&list)?;
    let mut item_count = 0;
    while let Some(row) = list.reader.next_row().transpose() {
        match row {
            Ok(row) if row.quantity == 0 => {}
            Ok(row) => {
                if let Some(rejection) = comparison.add_row(&row, &list)? {
                    input.report_bad_row(row.line, describe_rejection(&rejection));
                }
                item_count += row.quantity;
                input.bar.set_message(count(item_count, "item"));
            }
            Err(error) => input.report_or_fail(error)?,
        }
    }
    input.bar.finish_and_clear();

    let scores = comparison.scores();
    print(match args.json {
        true => serde_json::to_string_pretty(&scores).map_err(Failure::failed)? + "\n",
        false => score_table(&scores),
    })?;
    let mut lines = reading_facts(&list);
    if let materials @ 2.. = comparison.material_count() {
        lines.push(("materials", format!("{materials}, each packed apart, and added up")));
    }
    lines.push(("items", item_count.to_string()));
    lines.extend(comparison.excluded.into_iter().map(|reason| ("left out", reason)));
    tell(&input.bar, facts(&lines));
    input.fail_if_bad_rows()
}

fn score_table(scores: &[Score]) -> String {
    let used_heading =
        if scores.iter().any(|score| score.stats.cost.is_some()) { "cost" } else { "used" };
    let header =
        ["algorithm", "items", used_heading, "fill", "lower bound", "over it", "guarantee", "time"];
    let to_row = |Score { algorithm, stats, over_lower_bound, guarantee, seconds, .. }: &Score| {
        [
            (*algorithm).to_owned(),
            stats.items.to_string(),
            stats.cost.unwrap_or(stats.used).to_string(),
            percent(stats.fill.to_float()),
            stats.lower_bound.to_string(),
            percent(over_lower_bound.to_float()),
            guarantee.as_ref().map_or("none".to_owned(), |bound| {
                format!("{} × opt + {}", bound.ratio, bound.additive)
            }),
            format!("{:.2} ms", seconds.to_float() * 1e3),
        ]
    };
    table(
        &[header.map(str::to_owned)]
            .into_iter()
            .chain(scores.iter().map(to_row))
            .collect::<Vec<_>>(),
    )
}
