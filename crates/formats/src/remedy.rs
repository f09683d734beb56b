//! Remedies: the changes of options that may settle a doubt.

use std::fmt;

use packline_api::exact::Decimal;

use crate::columns::{ColumnChoice, Role};
use crate::numbers::{DecimalMark, Measure, Unit};
use crate::options::{Axis, Grouping, ListFormat, LoadLimits, ReadOptions, TableChoice};
use crate::quoted;

/// A change to the [`ReadOptions`], or to the packing's settings from which some of those options
/// come. `Display` says what it does, as a command: `read "Darab" as the quantity`.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// Adds to the user's choices of columns.
    Columns(Vec<ColumnChoice>),
    /// Replaces the user's choices of columns.
    OtherColumns(Vec<ColumnChoice>),
    /// Holds the column's [`key`](crate::Column::key).
    IgnoreColumn(String),
    Decimal(DecimalMark),
    Unit(Measure, Unit),
    SheetGrain(Axis),
    Materials(Grouping),
    Sheet(String),
    /// Holds the line of the header of the one table to read.
    Header(u64),
    Table(TableChoice),
    Instance(String),
    Format(ListFormat),
    Support(Decimal),
    Container(Vec<Decimal>),
}

/// Remedies that were tried on the file together, and gave a sound list. `Display` says what they
/// do and what they gave.
#[derive(Clone, Debug)]
pub struct Offer {
    pub remedies: Vec<Remedy>,
    /// The number of items, or of sizes of stock, with an example.
    pub(crate) result: String,
}

impl Offer {
    pub fn applied_to(&self, options: &ReadOptions) -> ReadOptions {
        let mut options = options.clone();
        self.remedies.iter().for_each(|remedy| remedy.apply(&mut options));
        options
    }
}

impl Remedy {
    /// The name of the option that applies the remedy, and its value as the user writes it.
    pub fn option(&self) -> (&'static str, String) {
        match self {
            Self::Columns(choices) | Self::OtherColumns(choices) => ("columns", join(choices, ",")),
            Self::IgnoreColumn(key) => ("ignore_column", key.clone()),
            Self::Decimal(mark) => ("decimal", mark.to_string()),
            Self::Unit(Measure::Weight, unit) => ("weight_unit", unit.to_string()),
            Self::Unit(_, unit) => ("unit", unit.to_string()),
            Self::SheetGrain(axis) => ("sheet_grain", axis.to_string()),
            Self::Materials(grouping) => ("materials", grouping.to_string()),
            Self::Sheet(name) => ("sheet", name.clone()),
            Self::Header(line) => ("header", line.to_string()),
            Self::Table(choice) => ("table", choice.to_string()),
            Self::Instance(name) => ("instance", name.clone()),
            Self::Format(format) => ("format", format.to_string()),
            Self::Support(share) => ("support", share.to_string()),
            Self::Container(sides) => ("container", join(sides, "x")),
        }
    }

    pub(crate) fn apply(&self, options: &mut ReadOptions) {
        match self.clone() {
            Self::Columns(choices) => options.columns.extend(choices),
            Self::OtherColumns(choices) => options.columns = choices,
            Self::IgnoreColumn(key) => options.ignored_columns.push(key),
            Self::Decimal(mark) => options.decimal = Some(mark),
            Self::Unit(Measure::Weight, unit) => options.weight_unit = Some(unit),
            Self::Unit(_, unit) => options.unit = Some(unit),
            Self::SheetGrain(axis) => options.sheet_grain = Some(axis),
            Self::Materials(grouping) => options.materials = Some(grouping),
            Self::Sheet(name) => options.sheet = Some(name),
            Self::Header(line) => options.header = Some(line),
            Self::Table(choice) => options.table = Some(choice),
            Self::Instance(name) => options.instance = Some(name),
            Self::Format(format) => options.format = Some(format),
            Self::Support(_) => options.load_limits = LoadLimits::Enforced,
            Self::Container(sides) => {
                (options.axes, options.bin_sizes) = (sides.len(), vec![sides])
            }
        }
    }

    /// Whether the remedy decides which numbers are the sides.
    pub(crate) fn chooses_sides(&self) -> bool {
        let (Self::Columns(choices) | Self::OtherColumns(choices)) = self else { return false };
        choices.iter().any(|choice| choice.role().is_some_and(|role| role.kind() == Role::Size))
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Columns(choices) => write!(f, "read {}", describe_choices(choices)),
            Self::OtherColumns(choices) => {
                write!(f, "in place of the columns chosen, read {}", describe_choices(choices))
            }
            Self::IgnoreColumn(key) => write!(f, "leave out {}", describe_column(key)),
            Self::Decimal(mark) => write!(f, "take the {mark} for the decimal mark"),
            Self::Unit(Measure::Weight, unit) => write!(f, "convert all weights to {unit}"),
            Self::Unit(_, unit) => {
                write!(f, "convert all lengths to {unit}, if the bins are in {unit}")
            }
            Self::SheetGrain(Axis::X) => f.write_str("lay the horizontal parts as listed"),
            Self::SheetGrain(Axis::Y) => f.write_str("lay the vertical parts as listed"),
            Self::Materials(Grouping::FillDown) => {
                f.write_str("give an empty cell the material above it")
            }
            Self::Materials(grouping) => write!(f, "pack the materials {grouping}"),
            Self::Sheet(name) => write!(f, "read the sheet {}", quoted(name)),
            Self::Header(line) => write!(f, "read only the table at line {line}"),
            Self::Table(TableChoice::All) => f.write_str("read all tables as one list"),
            Self::Table(TableChoice::Apart) => {
                f.write_str("read all tables, each as a material of its own")
            }
            Self::Instance(name) => write!(f, "read the instance {}", quoted(name)),
            Self::Format(ListFormat::List) => f.write_str("read every line as an item"),
            Self::Format(ListFormat::Bpplib) => f.write_str("read it as a BPPLIB file"),
            Self::Support(_) => f.write_str("keep the limits on loads, with the rule support"),
            Self::Container(_) => f.write_str("use the file's own container"),
        }
    }
}

impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", join(&self.remedies, ", and "), self.result)
    }
}

pub(crate) fn join(parts: &[impl ToString], separator: &str) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

fn describe_choices(choices: &[ColumnChoice]) -> String {
    let describe = |(choice, number): (&ColumnChoice, usize)| {
        let column = match choice {
            ColumnChoice::Named(_, key) => describe_column(key),
            ColumnChoice::Next(_) => describe_column(&number.to_string()),
        };
        Some(format!("{column} as {}", choice.role()?.description()))
    };
    join(&choices.iter().zip(1..).filter_map(describe).collect::<Vec<_>>(), ", ")
}

fn describe_column(key: &str) -> String {
    key.parse::<usize>().map_or_else(|_| quoted(key), |number| format!("column {number}"))
}
