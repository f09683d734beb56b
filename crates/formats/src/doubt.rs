//! Doubts: the places where a reader would have to guess, and the options that would settle each.

use std::fmt;

use packline_api::exact::Decimal;

use crate::columns::{Column, ColumnChoice, Role};
use crate::note::FileFormat;
use crate::numbers::{DecimalMark, Measure, Unit};
use crate::options::{Axis, Grouping, ListFormat};
use crate::quoted;
use crate::remedy::{Remedy, join};

/// The value that is suggested for the rule `support`, which a limit on loads needs. It is the
/// share of a box's base that must be supported.
const SUGGESTED_SUPPORT: Decimal = Decimal::new(75, -2);
/// The most sheets or tables that a message lists.
const MAX_NAMES_SHOWN: usize = 20;

/// Something in a file that the reader will not guess at.
///
/// `Display` says only what was seen.
#[derive(Debug, thiserror::Error, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Doubt {
    #[error("{0}, which may be the quantity")]
    MayBeQuantity(Cell),
    /// An unused column differs between two rows of one material.
    #[error("{0}, which differs from an earlier row and may be the material")]
    MayBeMaterial(Cell),
    #[error("{0} is empty, which may mean the material of the row above")]
    MayBeAsAbove(Column),
    #[error("{0}, which may be the unit of the row's sides")]
    MayBeUnit(Cell),
    #[error("{cell}, which may restrict rotation")]
    MayRestrictRotation { cell: Cell, is_yes_or_no: bool },
    #[error("{0}, which limits what may rest on the box")]
    LoadLimitWithoutWeights(Cell),
    #[error("{0}, which limits what may rest on the box")]
    LoadLimitWithoutSupport(Cell),
    #[error("{0}, which may be a limit on loads that cannot be kept here")]
    UnusableLoadLimit(Cell),
    /// An unused column is close to a side in every row, as a size before trimming is.
    #[error("{cell}, which may be the size to use in place of {side}")]
    MayBeTheSize { cell: Cell, side: Column, other: Vec<ColumnChoice>, as_read: Vec<ColumnChoice> },
    /// A column of inches follows a side that has no unit.
    #[error("{cell}, which may be the inches of a {side} in feet")]
    MayBeInches { cell: Cell, side: Column, as_feet_and_inches: Vec<ColumnChoice> },
    #[error("{cell}, which may be a price, a count or a limit of the stock")]
    UnusedStockColumn { cell: Cell, likely_roles: Vec<Role> },
    /// A cell in an optional column has a value other than the `expected` ones.
    #[error("{cell}")]
    BadRuleCell { cell: Cell, expected: &'static str },

    /// The header does not say which columns are the sides.
    #[error("{problem}")]
    UnclearHeader {
        problem: ColumnsProblem,
        columns: Vec<Column>,
        /// The likeliest roles, if any were found.
        guesses: Vec<Vec<ColumnChoice>>,
    },
    #[error("there is no header that names the sides, and {problem}")]
    NoHeader {
        problem: ColumnsProblem,
        guesses: Vec<Vec<ColumnChoice>>,
        /// Whether a row such as `12,5` may be one length.
        may_have_decimal_comma: bool,
    },
    /// A row has a number at a position, counted from 0, for which the table has no column.
    #[error("cell {} is {}, and the table has no such column", position + 1, quoted(text))]
    ExtraNumber { position: usize, text: String, separator: char, guess: Vec<ColumnChoice> },

    #[error("{} is ambiguous, and may be {with_point} or {with_comma}", quoted(&cell.text))]
    AmbiguousNumber { cell: Cell, with_point: Decimal, with_comma: Decimal },
    #[error("{} was read as a decimal, but line {comma_line} has a decimal comma", quoted(text))]
    MixedDecimalMarks { text: String, comma_line: u64 },
    /// The cell is a number only with the decimal mark that was not chosen.
    #[error("{0}")]
    WrongDecimalMark(Cell),
    #[error("{column} is in {unit} and others are in {earlier}")]
    MixedUnits { column: Column, measure: Measure, unit: Unit, earlier: Unit },
    #[error("{column} is in {unit}, which cannot be converted to {target}")]
    InconvertibleUnit { column: Column, measure: Measure, unit: Unit, target: Unit },

    #[error("{0} has both horizontal and vertical parts")]
    MixedGrain(Column),
    #[error("there are over {limit} materials")]
    TooManyMaterials { limit: usize },
    #[error("a second material, {0:?}, comes after the output has begun without one")]
    LateMaterial(String),

    #[error("the file has {} tables, at lines {}", lines.len(), join(&lines[..lines.len().min(MAX_NAMES_SHOWN)], ", "))]
    SeveralTables { lines: Vec<u64>, remedies: Vec<Remedy> },
    /// A line outside the table with this header may be an item.
    #[error("{} is outside the table, and may give a size", quoted(text))]
    SkippedSize { text: String, header_line: u64 },

    /// The options name a sheet, but the file has no sheets.
    #[error("this is not a workbook")]
    NotAWorkbook,
    #[error("the sheets {} all hold lists", quoted_names(names))]
    SeveralSheets { names: Vec<String> },
    /// The options name an instance, but the file has no instances.
    #[error("this is not a file of benchmark instances")]
    NotABenchmark,
    /// The options choose none of the file's instances.
    #[error("this is {format} with {count} instance(s), from {first:?} to {last:?}")]
    NoInstanceChosen { format: &'static str, count: usize, first: String, last: String },
    #[error("the first two numbers may be items, or the count and the capacity of a BPPLIB file")]
    ListOrBpplib,
    /// The container has another number of sides than the format's items.
    #[error("this is {format}, whose items have {axes} sides")]
    WrongAxes { format: FileFormat, axes: usize },
}

/// Why the columns of a table do not make an item.
#[derive(Debug, thiserror::Error)]
pub enum ColumnsProblem {
    #[error(
        "an item needs {needed} side{} here, and the columns give {}",
        if *needed == 1 { "" } else { "s" },
        count_and_list(found)
    )]
    WrongSides { needed: usize, found: Vec<Column> },
    #[error("{0} and {1} name the same thing")]
    Duplicate(Column, Column),
    /// The options give a role to a column that the table lacks.
    #[error("no column is called {0:?}")]
    NoSuchColumn(String),
    #[error("no column has the name of a side")]
    NoKnownName,
    #[error("this row has {found} numbers where an item has {needed}")]
    TooManyNumbers { needed: usize, found: usize },
    /// The thickness stands in for a missing side, though this unknown column has numbers.
    #[error("{0} may be a side")]
    MayBeASide(Column),
    #[error("{0}, which has more sides than the bins, and none is thin")]
    NotFlat(Cell),
    #[error("no row has the sides in {0}")]
    NoNumbers(Column),
    /// A height or a depth was taken for the thickness, and is larger than a side.
    #[error("{0}, which is too large for the thickness")]
    TooThick(Cell),
}

/// The cell that raised a doubt.
#[derive(Debug)]
pub struct Cell {
    pub column: Column,
    pub text: String,
}

impl Doubt {
    /// The positions of the columns that the doubt is about.
    pub fn columns(&self) -> Vec<usize> {
        match self {
            Self::MayBeQuantity(cell)
            | Self::MayBeMaterial(cell)
            | Self::MayBeUnit(cell)
            | Self::MayRestrictRotation { cell, .. }
            | Self::LoadLimitWithoutWeights(cell)
            | Self::LoadLimitWithoutSupport(cell)
            | Self::UnusableLoadLimit(cell)
            | Self::BadRuleCell { cell, .. }
            | Self::WrongDecimalMark(cell)
            | Self::MayBeTheSize { cell, .. }
            | Self::MayBeInches { cell, .. }
            | Self::UnusedStockColumn { cell, .. }
            | Self::AmbiguousNumber { cell, .. } => vec![cell.column.position],
            Self::MixedUnits { column, .. }
            | Self::InconvertibleUnit { column, .. }
            | Self::MayBeAsAbove(column)
            | Self::MixedGrain(column) => vec![column.position],
            Self::UnclearHeader { problem, .. } | Self::NoHeader { problem, .. } => {
                problem.columns()
            }
            Self::ExtraNumber { position, .. } => vec![*position],
            _ => Vec::new(),
        }
    }

    /// What the user can do to the file or the settings, apart from the remedies.
    pub fn advice(&self) -> Option<String> {
        Some(match self {
            Self::MayRestrictRotation { is_yes_or_no: false, .. } => {
                "call it Grain or Can rotate if it does".into()
            }
            Self::LoadLimitWithoutWeights(_) => "add a column of weights".into(),
            Self::BadRuleCell { expected, .. } => format!("write {expected}"),
            Self::UnclearHeader { guesses, .. } if guesses.is_empty() => {
                "add the missing side, or give bins with as many sides as the items have".into()
            }
            Self::ExtraNumber { separator, .. } => {
                format!("put quotes around a value with {separator:?} in it")
            }
            Self::WrongDecimalMark(_) => "write it with the decimal mark that was chosen".into(),
            Self::TooManyMaterials { .. } => "split the list".into(),
            Self::NotAWorkbook => "choose no sheet".into(),
            Self::NotABenchmark => "choose no instance".into(),
            Self::WrongAxes { .. } => "give a container with as many".into(),
            _ => return None,
        })
    }

    /// The changes of options that are worth a try, the likeliest first. There are none if the user
    /// must drop an option or edit the file.
    pub(crate) fn remedies(&self) -> Vec<Remedy> {
        let ignore = |cell: &Cell| Remedy::IgnoreColumn(cell.column.key.clone());
        let use_as = |role, cell: &Cell| {
            Remedy::Columns(vec![ColumnChoice::Named(role, cell.column.key.clone())])
        };
        match self {
            Self::MayBeQuantity(cell) => vec![use_as(Role::Quantity, cell), ignore(cell)],
            Self::MayBeMaterial(cell) => vec![use_as(Role::Material, cell), ignore(cell)],
            Self::MayBeAsAbove(_) => {
                [Grouping::FillDown, Grouping::Apart].map(Remedy::Materials).into()
            }
            Self::MayBeUnit(cell) => vec![use_as(Role::Unit, cell), ignore(cell)],
            Self::MayRestrictRotation { cell, is_yes_or_no: true } => {
                vec![use_as(Role::CanRotate, cell), use_as(Role::Fixed, cell), ignore(cell)]
            }
            Self::LoadLimitWithoutSupport(cell) => {
                vec![Remedy::Support(SUGGESTED_SUPPORT), ignore(cell)]
            }
            Self::MayRestrictRotation { cell, is_yes_or_no: false }
            | Self::LoadLimitWithoutWeights(cell)
            | Self::UnusableLoadLimit(cell)
            | Self::BadRuleCell { cell, .. } => vec![ignore(cell)],
            Self::MayBeTheSize { other, as_read, .. } => {
                vec![Remedy::Columns(other.clone()), Remedy::Columns(as_read.clone())]
            }
            Self::MayBeInches { cell, as_feet_and_inches, .. } => {
                vec![Remedy::Columns(as_feet_and_inches.clone()), ignore(cell)]
            }
            Self::UnusedStockColumn { cell, likely_roles } => {
                likely_roles.iter().map(|&role| use_as(role, cell)).chain([ignore(cell)]).collect()
            }
            Self::SeveralTables { remedies, .. } => remedies.clone(),
            Self::SkippedSize { header_line, .. } => vec![Remedy::Header(*header_line)],
            Self::UnclearHeader { guesses, .. } => {
                guesses.iter().cloned().map(Remedy::Columns).collect()
            }
            Self::NoHeader { guesses, may_have_decimal_comma, .. } => {
                let comma = may_have_decimal_comma.then_some(Remedy::Decimal(DecimalMark::Comma));
                guesses.iter().cloned().map(Remedy::Columns).chain(comma).collect()
            }
            Self::ExtraNumber { guess, .. } => vec![Remedy::Columns(guess.clone())],
            Self::AmbiguousNumber { .. } | Self::MixedDecimalMarks { .. } => {
                [DecimalMark::Point, DecimalMark::Comma].map(Remedy::Decimal).into()
            }
            Self::MixedUnits { measure, earlier, .. } => vec![Remedy::Unit(*measure, *earlier)],
            Self::MixedGrain(_) => [Axis::X, Axis::Y].map(Remedy::SheetGrain).into(),
            Self::TooManyMaterials { .. } => vec![Remedy::Materials(Grouping::Together)],
            Self::LateMaterial(_) => {
                [Grouping::Apart, Grouping::Together].map(Remedy::Materials).into()
            }
            Self::SeveralSheets { names } => names.iter().cloned().map(Remedy::Sheet).collect(),
            Self::NoInstanceChosen { first, .. } => vec![Remedy::Instance(first.clone())],
            Self::ListOrBpplib => [ListFormat::List, ListFormat::Bpplib].map(Remedy::Format).into(),
            Self::WrongAxes { format, .. } => {
                format.container.iter().cloned().map(Remedy::Container).collect()
            }
            Self::WrongDecimalMark(_)
            | Self::InconvertibleUnit { .. }
            | Self::NotAWorkbook
            | Self::NotABenchmark => Vec::new(),
        }
    }
}

impl ColumnsProblem {
    fn columns(&self) -> Vec<usize> {
        match self {
            Self::WrongSides { found, .. } => found.iter().map(|column| column.position).collect(),
            Self::Duplicate(first, second) => vec![first.position, second.position],
            Self::MayBeASide(column)
            | Self::NoNumbers(column)
            | Self::TooThick(Cell { column, .. })
            | Self::NotFlat(Cell { column, .. }) => vec![column.position],
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}", self.column, quoted(&self.text))
    }
}

pub(crate) fn quoted_names(names: &[String]) -> String {
    names.iter().take(MAX_NAMES_SHOWN).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
}

fn count_and_list(columns: &[Column]) -> String {
    let labels: Vec<_> = columns.iter().map(Column::to_string).collect();
    match labels.len() {
        0 => "none".to_owned(),
        count => format!("{count} ({})", labels.join(", ")),
    }
}
