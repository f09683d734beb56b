//! Puts the doubts, errors and notes about a list into the words of the command line.
//!
//! The libraries say what they saw, and which remedies worked on the file. This file writes each
//! remedy as a flag that can be pasted into a shell.

use packline_api::exact::Decimal;
use packline_formats::{
    Column, Doubt, FileFormat, LeftOutReason, Note, Offer, Preview, Problem, Purpose, Question,
    ReadError, Role, quoted,
};
use packline_lists::{List, ListError, Rejection};

use super::Failure;
use super::console::{Facts, aligned, count, printable};

/// How much of a table a message shows.
const MAX_COLUMNS_SHOWN: usize = 20;
const MAX_ROWS_SHOWN: usize = 5;
const MAX_CELL_CHARACTERS: usize = 20;
/// The options that have a flag of their own for a file of stock.
const STOCK_OPTIONS: [&str; 5] = ["columns", "ignore_column", "sheet", "header", "table"];

impl From<ListError> for Failure {
    fn from(error: ListError) -> Self {
        let flag = "`--materials together`";
        let advice = match error {
            ListError::Read { file, error } => return read_failure(&file, error, Purpose::Items),
            ListError::Settings(_) | ListError::InconvertibleLength { .. } => {
                return Self::usage(error);
            }
            ListError::NoWeights(ref column) => {
                let flag = format!("`--stock-ignore-column {}`", quote_for_shell(&column.key));
                return Self::Data(format!("{error}: add a column of weights, or give {flag}"));
            }
            ListError::NoContainer => ": give --container or --stock".to_owned(),
            ListError::EmptyStock => {
                ": give a row with a size and a count above 0 or none, or another --stock"
                    .to_owned()
            }
            ListError::AmbiguousStock(_) => {
                format!(": give them a material and a thickness, or give {flag}")
            }
            ListError::SharedStock { .. } => {
                format!(": give it a material and a thickness in a file of stock, or give {flag}")
            }
            ListError::TooLongToReorder { .. } => {
                ", the most that --reorder takes: split it, or leave --reorder out".to_owned()
            }
        };
        Self::usage(printable(&format!("{error}{advice}")))
    }
}

pub fn read_failure(file: &str, error: ReadError, purpose: Purpose) -> Failure {
    let message = match &error {
        ReadError::Io(error) => return Failure::failed(format!("cannot read {file}: {error}")),
        ReadError::Row { problem: Problem::Doubt(question), .. }
        | ReadError::Fatal { problem: Problem::Doubt(question), .. } => {
            format!("{error}{}", explain_stop(question, purpose))
        }
        _ => error.to_string(),
    };
    Failure::Data(format!("{file}: {message}"))
}

/// Describes a bad row in one line.
pub fn describe_problem(problem: &Problem, purpose: Purpose) -> String {
    let Problem::Doubt(question) = problem else { return problem.to_string() };
    with_remedies(&problem.to_string(), question.doubt.advice(), &question.offers, purpose)
}

fn with_remedies(
    cause: &str,
    advice: Option<String>,
    offers: &[Offer],
    purpose: Purpose,
) -> String {
    let flags = offers.iter().map(|offer| format!("give {}", offer_flags(offer, purpose)));
    let remedies: Vec<_> = advice.into_iter().chain(flags).collect();
    format!("{cause}{}{}", if remedies.is_empty() { "" } else { ": " }, remedies.join(", or "))
}

pub fn describe_rejection(rejection: &Rejection) -> String {
    match rejection {
        Rejection::NoStock(_) => printable(&rejection.to_string()),
        Rejection::Refused(_) | Rejection::RefusedByServer(_) => rejection.to_string(),
    }
}

/// What follows the cause of a stop: the advice, the first rows, and the flags.
fn explain_stop(Question { doubt, offers, preview }: &Question, purpose: Purpose) -> String {
    let advice = match doubt {
        Doubt::LateMaterial(_) => Some("give `--materials apart` or `--materials together`".into()),
        Doubt::NotAWorkbook => Some(format!("leave {} out", flag_name("sheet", purpose))),
        Doubt::NotABenchmark => Some("leave --instance out".to_owned()),
        _ => doubt.advice(),
    };
    let mut text = advice.map(|advice| format!(": {advice}")).unwrap_or_default();
    if !preview.rows.is_empty() {
        let verb = if preview.has_roles() { "would be read as" } else { "are" };
        text += &format!("\n\nThe first rows {verb}:\n{}", draw(preview).trim_end());
    }
    if !offers.is_empty() {
        text += "\n\nTo go on, add one of these. Each was tried on the file:";
    } else if matches!(doubt, Doubt::UnclearHeader { .. } | Doubt::NoHeader { .. }) {
        let flag = flag_name("columns", purpose);
        text +=
            &format!("\n\nNo guess gives a list that fits. Say what the columns are with {flag}.");
    }
    for offer in offers {
        text += &format!(
            "\n  {}\n      {}",
            offer_flags(offer, purpose),
            printable(&offer.to_string())
        );
    }
    text
}

/// The first rows as a table, with the role of each column above its heading.
fn draw(preview: &Preview) -> String {
    let columns = preview.columns.iter().enumerate().filter(|(position, (heading, _))| {
        let has_text = |cells: &[String]| cells.get(*position).is_some_and(|cell| !cell.is_empty());
        !heading.is_empty() || preview.rows.iter().any(|(_, cells)| has_text(cells))
    });
    let shown: Vec<_> = columns.map(|(position, _)| position).take(MAX_COLUMNS_SHOWN).collect();
    let row = |first: String, cell: &dyn Fn(usize) -> String| {
        let shortened = shown.iter().map(|&position| {
            let cell = cell(position);
            let cut = cell.char_indices().nth(MAX_CELL_CHARACTERS);
            cut.map_or_else(|| cell.clone(), |(cut, _)| format!("{}…", &cell[..cut]))
        });
        [String::new(), first].into_iter().chain(shortened).collect::<Vec<_>>()
    };
    let role =
        |position: usize| format!("[{}]", preview.columns[position].1.map_or("-", Role::name));
    let mut rows = Vec::from_iter(preview.has_roles().then(|| row(String::new(), &role)));
    if preview.columns.iter().any(|(heading, _)| !heading.is_empty()) {
        let line = preview.header_line.map(|line| format!("line {line}")).unwrap_or_default();
        rows.push(row(line, &|position| preview.columns[position].0.clone()));
    }
    rows.extend(preview.rows.iter().take(MAX_ROWS_SHOWN).map(|(line, cells)| {
        row(format!("line {line}"), &|position| cells.get(position).cloned().unwrap_or_default())
    }));
    aligned(&rows)
}

/// The flags that apply an offer, with their values, between backticks.
fn offer_flags(offer: &Offer, purpose: Purpose) -> String {
    let flags = offer.remedies.iter().map(|remedy| {
        let (option, value) = remedy.option();
        format!("{} {}", flag_name(option, purpose), quote_for_shell(&value))
    });
    format!("`{}`", flags.collect::<Vec<_>>().join(" "))
}

fn flag_name(option: &str, purpose: Purpose) -> String {
    let is_for_stock = purpose == Purpose::Stock && STOCK_OPTIONS.contains(&option);
    format!("--{}{}", if is_for_stock { "stock-" } else { "" }, option.replace('_', "-"))
}

fn quote_for_shell(value: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "=,._-/".contains(c);
    let value: String = value.chars().filter(|c| !c.is_control()).collect();
    match value.chars().all(is_plain) && !value.is_empty() {
        true => value,
        false => format!("'{}'", value.replace('\'', r"'\''")),
    }
}

/// Says how the list was read, for the summary.
pub fn reading_facts(list: &List) -> Facts {
    let notes = list.reader.notes();
    let mut facts: Vec<_> = notes.iter().map(|note| describe_note(note, Purpose::Items)).collect();
    for note in &list.supply.stock_notes {
        let (label, text) = describe_note(note, Purpose::Stock);
        facts.push(match note {
            Note::Warning { .. } => (label, format!("stock file: {text}")),
            _ => ("stock file", text),
        });
    }
    if list.shows_inches() {
        facts.push(("unit", "inches, for the bins too".to_owned()));
    }
    if list.supply.mixes_prices_and_volumes() {
        let warning = "some stock has no cost, and so costs its length, area or volume: give each size a cost";
        facts.push(("warning", warning.to_owned()));
    }
    facts
}

fn describe_note(note: &Note, purpose: Purpose) -> (&'static str, String) {
    match note {
        Note::Columns { used, unused } => {
            let describe = |(role, column): &(Role, Column)| match role {
                Role::Quantity => format!("quantity = {column}"),
                _ => format!("{} = {column}", role.name()),
            };
            let mut parts: Vec<_> = used.iter().map(describe).collect();
            parts
                .extend((!unused.is_empty()).then(|| format!("not used: {}", join_labels(unused))));
            ("columns", parts.join(", "))
        }
        Note::Sheet(name) => ("sheet", quoted(name)),
        Note::Format(format) => {
            let container = format.container.as_deref().map(join_sides);
            let container = container.map(|sides| format!("; its own container is {sides}"));
            ("format", describe_format(format) + &container.unwrap_or_default())
        }
        Note::Title { first_line, last_line } => {
            let lines = match first_line == last_line {
                true => format!("line {first_line}"),
                false => format!("lines {first_line} to {last_line}"),
            };
            ("title", format!("{lines}, above the table, held no items"))
        }
        Note::OtherLines(lines) => ("skipped", count(*lines, "more line") + " outside the table"),
        Note::Windows1252 { line } => (
            "encoding",
            format!(
                "line {line} is not UTF-8, so it was read as Windows-1252; --encoding sets another"
            ),
        ),
        Note::LeftOut { reason, rows } => {
            let reason = match reason {
                LeftOutReason::NotEnabled => ", not enabled",
                LeftOutReason::NotCut => " of hardware or edge banding",
                LeftOutReason::Totals => " of totals",
                LeftOutReason::Unfilled => ", not filled in",
            };
            ("left out", count(*rows, "row") + reason)
        }
        Note::Warning { doubt, offers } => ("warning", with_remedies(doubt, None, offers, purpose)),
    }
}

fn describe_format(format: &FileFormat) -> String {
    if !format.may_be_plain_list {
        return format.to_string();
    }
    format!("{format} (`--format list` packs those too)")
}

fn join_labels(columns: &[Column]) -> String {
    columns.iter().map(Column::to_string).collect::<Vec<_>>().join(", ")
}

fn join_sides(sides: &[Decimal]) -> String {
    sides.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x")
}
