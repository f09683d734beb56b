//! Puts the doubts, errors and notes about a list into the words of the command line.
//!
//! The libraries say what they saw, and list the remedies. This file adds the advice, with each
//! remedy as a flag that can be pasted into a shell.

use packline_api::exact::Decimal;
use packline_formats::{
    Column, ColumnChoice, ColumnsProblem, Doubt, FileFormat, LeftOutReason, ListFormat, Measure,
    Note, Problem, Purpose, ReadError, Remedy, Role, quoted,
};
use packline_lists::{List, ListError, Rejection};

use super::Failure;
use super::console::{Facts, count, printable};
use super::file_args::{AXES, DECIMAL_MARKS, GROUPINGS, LIST_FORMATS};

/// The most columns that a message lists.
const MAX_COLUMNS_SHOWN: usize = 20;

impl From<ListError> for Failure {
    fn from(error: ListError) -> Self {
        let [flag, ..] = remedy_flags(&error.remedies(), Purpose::Items);
        let advice = match error {
            ListError::Read { file, error } => return read_failure(&file, error, Purpose::Items),
            ListError::Settings(_) | ListError::InconvertibleLength { .. } => {
                return Self::usage(error);
            }
            ListError::NoContainer => ": give --container or --stock".to_owned(),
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
    let message = match error {
        ReadError::Io(error) => return Failure::failed(format!("cannot read {file}: {error}")),
        ReadError::Row { line, problem } | ReadError::Fatal { line: Some(line), problem } => {
            format!("line {line}: {}", describe_problem(&problem, purpose))
        }
        ReadError::Fatal { line: None, problem } => describe_problem(&problem, purpose),
        ReadError::NoItems(_) => error.to_string(),
    };
    Failure::Data(format!("{file}: {message}"))
}

pub fn describe_problem(problem: &Problem, purpose: Purpose) -> String {
    match problem {
        Problem::Invalid(message) => message.clone(),
        Problem::Doubt(doubt) => describe_doubt(doubt, purpose),
    }
}

pub fn describe_rejection(rejection: &Rejection) -> String {
    match rejection {
        Rejection::NoStock(_) => printable(&rejection.to_string()),
        Rejection::Refused(_) | Rejection::RefusedByServer(_) => rejection.to_string(),
    }
}

fn describe_doubt(doubt: &Doubt, purpose: Purpose) -> String {
    let remedies = doubt.remedies();
    let [first, second, third] = remedy_flags(&remedies, purpose);
    let advice = match doubt {
        Doubt::MayBeQuantity(_) => format!(": use it with {first}, or give {second}"),
        Doubt::MayBeMaterial(_) => format!(": pack these apart with {first}, or give {second}"),
        Doubt::MayRestrictRotation { is_yes_or_no: true, .. } => {
            format!(": give {first} if yes permits it, {second} if yes forbids it, or {third}")
        }
        Doubt::MayRestrictRotation { is_yes_or_no: false, .. } => {
            format!(": call it Grain or Can rotate if it does, or give {first}")
        }
        Doubt::LoadLimitWithoutWeights(_) => format!(": add a column of weights, or give {first}"),
        Doubt::LoadLimitWithoutSupport(_) => format!(": keep that with {first}, or give {second}"),
        Doubt::UnusableLoadLimit(_) => format!(": give {first} to pack without it"),
        Doubt::BadRuleCell { expected, .. } => format!(": write {expected}, or give {first}"),
        Doubt::UnclearHeader { problem, columns, .. } => {
            header_advice(problem, columns, &remedies, purpose)
        }
        Doubt::NoHeader { .. } => {
            let advice_for = |remedy| match (remedy, remedy_flag(remedy, purpose)) {
                (&Remedy::Decimal(_), flag) => format!(", or {flag} if it is one number"),
                (_, flag) => format!(". Say what each column is: a guess is {flag}"),
            };
            remedies.iter().map(advice_for).collect()
        }
        Doubt::ExtraNumber { separator, has_quantity, .. } => {
            // If the table already has a quantity, the guess spells that role `quantity`, as the
            // summary does.
            let guess = if *has_quantity { first.replace("qty", "quantity") } else { first };
            format!(
                ": say what each column is, as in {guess}, \
                 or put quotes around a value with {separator:?} in it"
            )
        }
        Doubt::AmbiguousNumber { .. } | Doubt::MixedDecimalMarks { .. } => {
            format!(": say how decimals are written, with {first} or {second}")
        }
        Doubt::WrongDecimalMark(_) => ": write it with the mark that --decimal names".to_owned(),
        Doubt::MixedUnits { .. } => format!(": say which unit the container is in, as in {first}"),
        Doubt::InconvertibleUnit { column, measure, unit, target } => {
            let flag = unit_flag(*measure);
            return format!("{column} is in {unit}, which {flag} cannot convert to {target}");
        }
        Doubt::MixedGrain(_) => format!(
            ": say which way the sheet's grain runs, with {first} if the horizontal ones lie as \
             listed, or {second} if the vertical ones do"
        ),
        Doubt::TooManyMaterials { .. } => format!(": split the list, or give {first}"),
        Doubt::LateMaterial(_) => format!(": give {first} or {second}"),
        Doubt::NotAWorkbook => format!(": leave {} out", sheet_flag(purpose)),
        Doubt::SeveralSheets { .. } => format!(": choose one, as in {first}"),
        Doubt::NotABenchmark => ": leave --instance out".to_owned(),
        Doubt::NoInstanceChosen { .. } => {
            format!(": choose one by its name or its number, as in {first}")
        }
        Doubt::ListOrBpplib => format!(": say which, with {first} or {second}"),
        Doubt::WrongAxes { format, axes } => {
            let example =
                if remedies.is_empty() { first } else { format!(", such as its own: {first}") };
            return format!(
                "this is {}, whose items have {axes} sides: give a container with as many{example}",
                describe_format(format)
            );
        }
    };
    format!("{doubt}{advice}")
}

fn header_advice(
    problem: &ColumnsProblem,
    columns: &[Column],
    guesses: &[Remedy],
    purpose: Purpose,
) -> String {
    let flag = columns_flag(purpose);
    let named_by = match problem {
        ColumnsProblem::NoSuchColumn(_) => format!(", as {flag} says"),
        _ => String::new(),
    };
    let [first, second, _] = remedy_flags(guesses, purpose);
    let advice = match (guesses.len(), purpose) {
        (0, Purpose::Stock) => format!("Add the missing side, or name its column with {flag}"),
        (0, Purpose::Items) => format!(
            "Add the missing side, or name its column with {flag}, \
             or give a container with as many sides as the items have"
        ),
        (1, _) => format!("Say what they are: a guess is {first}"),
        _ => format!(
            "Say what they are: a guess is {first}, or {second} if the other sides do not matter"
        ),
    };
    let shown = &columns[..columns.len().min(MAX_COLUMNS_SHOWN)];
    format!("{named_by}. The columns are {}. {advice}", join_labels(shown))
}

/// The first three remedies as flags. If there are fewer, the remaining strings are empty.
fn remedy_flags(remedies: &[Remedy], purpose: Purpose) -> [String; 3] {
    [0, 1, 2].map(|index| {
        remedies.get(index).map(|remedy| remedy_flag(remedy, purpose)).unwrap_or_default()
    })
}

/// The flag that applies a remedy, with its value, between backticks.
fn remedy_flag(remedy: &Remedy, purpose: Purpose) -> String {
    let (flag, value) = match remedy {
        Remedy::Columns(choices) => {
            let choices: Vec<_> = choices.iter().map(ColumnChoice::to_string).collect();
            (columns_flag(purpose), choices.join(","))
        }
        Remedy::IgnoreColumn(key) => ("--ignore-column", key.clone()),
        Remedy::Decimal(mark) => ("--decimal", DECIMAL_MARKS.name_of(*mark).into()),
        Remedy::Unit(measure, unit) => (unit_flag(*measure), unit.to_string()),
        Remedy::SheetGrain(axis) => ("--sheet-grain", AXES.name_of(*axis).into()),
        Remedy::Materials(grouping) => ("--materials", GROUPINGS.name_of(*grouping).into()),
        Remedy::Sheet(name) => (sheet_flag(purpose), name.clone()),
        Remedy::Instance(name) => ("--instance", name.clone()),
        Remedy::Format(format) => ("--format", LIST_FORMATS.name_of(*format).into()),
        Remedy::Support(share) => ("--support", share.to_string()),
        Remedy::Container(sides) => ("--container", join_sides(sides)),
    };
    format!("`{flag} {}`", quote_for_shell(&value))
}

fn quote_for_shell(value: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "=,._-/".contains(c);
    let value: String = value.chars().filter(|c| !c.is_control()).collect();
    match value.chars().all(is_plain) && !value.is_empty() {
        true => value,
        false => format!("'{}'", value.replace('\'', r"'\''")),
    }
}

fn columns_flag(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Items => "--columns",
        Purpose::Stock => "--stock-columns",
    }
}

fn sheet_flag(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Items => "--sheet",
        Purpose::Stock => "--stock-sheet",
    }
}

fn unit_flag(measure: Measure) -> &'static str {
    if measure == Measure::Weight { "--weight-unit" } else { "--unit" }
}

/// Says how the list was read, for the summary.
pub fn reading_facts(list: &List) -> Facts {
    let mut facts: Vec<_> = list.reader.notes().iter().map(describe_note).collect();
    if list.shows_inches() {
        facts.push(("unit", "inches, for the bins too".to_owned()));
    }
    if list.supply.mixes_prices_and_volumes() {
        let warning = "some stock has no cost, and so costs its length, area or volume: give each size a cost";
        facts.push(("warning", warning.to_owned()));
    }
    facts
}

fn describe_note(note: &Note) -> (&'static str, String) {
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
            };
            ("left out", count(*rows, "row") + reason)
        }
    }
}

fn describe_format(format: &FileFormat) -> String {
    if !format.may_be_plain_list {
        return format.to_string();
    }
    format!(
        "{format} ({} packs those too)",
        remedy_flag(&Remedy::Format(ListFormat::List), Purpose::Items)
    )
}

fn join_labels(columns: &[Column]) -> String {
    columns.iter().map(Column::to_string).collect::<Vec<_>>().join(", ")
}

fn join_sides(sides: &[Decimal]) -> String {
    sides.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sheet_is_offered_with_the_flag_for_its_file_and_quoted_for_a_shell() {
        let names = vec!["Old parts".to_owned(), "New".to_owned()];
        let doubt = Doubt::SeveralSheets { suggested: names[0].clone(), names };
        assert_eq!(
            describe_doubt(&doubt, Purpose::Items),
            r#"the sheets "Old parts", "New" all hold lists: choose one, as in `--sheet 'Old parts'`"#
        );
        assert!(describe_doubt(&doubt, Purpose::Stock).ends_with("`--stock-sheet 'Old parts'`"));
    }
}
