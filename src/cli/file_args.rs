//! The flags of `pack` and `compare` that say how to read a file.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;
use encoding_rs::Encoding;
use packline_formats::{
    Axis, ColumnChoice, DecimalMark, Grouping, ListFormat, Purpose, ReadOptions, TableChoice, Unit,
    parse_encoding, parse_separator,
};

use super::Failure;
use super::value_parsers::Choices;

#[derive(Args)]
pub struct FileArgs {
    /// The items, as CSV, TSV, xlsx, ods, JSON or a benchmark file; standard input if it is - or left out
    file: Option<PathBuf>,
    /// What each column is, by position (id,x,y,-,qty) or by name (x=Breedte,y=Hoogte)
    #[arg(long, help_heading = HEADING, value_name = "ROLES", value_parser = parse_columns, allow_hyphen_values = true)]
    columns: Vec<ColumnsArg>,
    /// Leaves out a column that would be used, or would stop the command; may be repeated
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    ignore_column: Vec<String>,
    /// Whether materials and thicknesses share bins [default: apart, but together in 3D]
    ///
    /// Whether a file mixes materials is judged by its first 10,000 rows, or by what a pipe has
    /// sent at the start. From a pipe or on a server, a second material that comes later stops the
    /// command, unless you give `apart`.
    #[arg(long, help_heading = HEADING, value_name = "HOW", value_parser = GROUPINGS.parser())]
    materials: Option<Grouping>,
    /// The side of a sheet along which its grain runs [default: x]
    #[arg(long, help_heading = HEADING, value_name = "AXIS", value_parser = AXES.parser())]
    sheet_grain: Option<Axis>,
    /// How decimals are written, which settles a number such as 1,234
    #[arg(long, help_heading = HEADING, value_name = "MARK", value_parser = DECIMAL_MARKS.parser())]
    decimal: Option<DecimalMark>,
    /// The unit of --container and --gap; lengths that name another are converted
    #[arg(long, help_heading = HEADING, value_parser = Unit::parse_length)]
    pub unit: Option<Unit>,
    /// The unit of --max-weight; weights that name another are converted
    #[arg(long, help_heading = HEADING, value_name = "UNIT", value_parser = Unit::parse_weight)]
    weight_unit: Option<Unit>,
    /// The character between cells, or "tab"
    #[arg(long, help_heading = HEADING, value_name = "CHARACTER", value_parser = parse_separator)]
    separator: Option<char>,
    /// The encoding of a file that is not UTF-8, UTF-16 or Windows-1252, such as gbk or cp1251
    #[arg(long, help_heading = HEADING, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    /// A workbook's sheet, by its name or its number
    #[arg(long, help_heading = HEADING, value_name = "NAME", allow_hyphen_values = true)]
    sheet: Option<String>,
    /// The line that is the header of the table to read, or 0 if there is none
    #[arg(long, help_heading = HEADING, value_name = "LINE")]
    header: Option<u64>,
    /// Reads several tables in the file as one list
    #[arg(long, help_heading = HEADING, value_name = "HOW", value_parser = TABLE_CHOICES.parser())]
    table: Option<TableChoice>,
    /// A benchmark file's instance, by its name or its number
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    instance: Option<String>,
    /// What a column of numbers is, where it may be either
    #[arg(long, help_heading = HEADING, value_parser = LIST_FORMATS.parser())]
    format: Option<ListFormat>,
    /// As --columns, for the file that --stock names
    #[arg(long, help_heading = HEADING, requires = "stock", value_name = "ROLES", value_parser = parse_columns, allow_hyphen_values = true)]
    stock_columns: Vec<ColumnsArg>,
    /// As --sheet, for the file that --stock names
    #[arg(long, help_heading = HEADING, requires = "stock", value_name = "NAME", allow_hyphen_values = true)]
    stock_sheet: Option<String>,
    /// As --header, for the file that --stock names
    #[arg(long, help_heading = HEADING, requires = "stock", value_name = "LINE")]
    stock_header: Option<u64>,
    /// As --table, for the file that --stock names
    #[arg(long, help_heading = HEADING, requires = "stock", value_name = "HOW", value_parser = TABLE_CHOICES.parser())]
    stock_table: Option<TableChoice>,
    /// As --ignore-column, but only for the file that --stock names
    #[arg(long, help_heading = HEADING, requires = "stock", value_name = "NAME")]
    stock_ignore_column: Vec<String>,
}

const HEADING: &str = "Reading the file (only where it is ambiguous)";

const GROUPINGS: Choices<Grouping> = Choices(&[
    ("apart", Grouping::Apart, Some("Each material and thickness gets bins of its own")),
    ("together", Grouping::Together, Some("All share the bins")),
    ("fill-down", Grouping::FillDown, Some("Apart, and an empty cell means the material above")),
]);
const TABLE_CHOICES: Choices<TableChoice> = Choices(&[
    ("all", TableChoice::All, Some("Their captions do not matter")),
    ("apart", TableChoice::Apart, Some("The caption of each is its material")),
]);
const AXES: Choices<Axis> = Choices(&[("x", Axis::X, None), ("y", Axis::Y, None)]);
const DECIMAL_MARKS: Choices<DecimalMark> = Choices(&[
    ("point", DecimalMark::Point, Some("1,234.5")),
    ("comma", DecimalMark::Comma, Some("1.234,5")),
]);
const LIST_FORMATS: Choices<ListFormat> = Choices(&[
    ("list", ListFormat::List, Some("Every line is an item")),
    (
        "bpplib",
        ListFormat::Bpplib,
        Some("The first two lines are the number of sizes and the capacity"),
    ),
]);

/// The entries of one `--columns`.
#[derive(Clone)]
struct ColumnsArg(Vec<ColumnChoice>);

impl FileArgs {
    pub fn path(&self) -> Result<&Path, Failure> {
        if self.file.is_none() && std::io::stdin().is_terminal() {
            return Err(Failure::usage("give a file of items, or - to type them"));
        }
        Ok(self.file.as_deref().unwrap_or("-".as_ref()))
    }

    /// The file's name without its folder.
    pub fn name(&self) -> String {
        let name =
            self.file.as_deref().filter(|path| *path != "-").and_then(|path| path.file_name());
        name.map_or("stdin".into(), |name| name.to_string_lossy().into_owned())
    }

    /// The options that these flags give for the file of items, or for a file of stock.
    pub fn read_options(&self, purpose: Purpose) -> Result<ReadOptions, Failure> {
        let &Self { decimal, unit, weight_unit, materials, sheet_grain, encoding, .. } = self;
        let ignored_columns = self.ignore_column.clone();
        let common = ReadOptions {
            purpose,
            ignored_columns,
            decimal,
            unit,
            weight_unit,
            materials,
            sheet_grain,
            encoding,
            warns_of_weak_doubts: true,
            ..ReadOptions::default()
        };
        Ok(match purpose {
            Purpose::Items => ReadOptions {
                columns: join_columns("--columns", &self.columns)?,
                separator: self.separator,
                sheet: self.sheet.clone(),
                instance: self.instance.clone(),
                format: self.format,
                header: self.header,
                table: self.table,
                ..common
            },
            Purpose::Stock => ReadOptions {
                columns: join_columns("--stock-columns", &self.stock_columns)?,
                sheet: self.stock_sheet.clone(),
                header: self.stock_header,
                table: self.stock_table,
                ignored_columns: [&self.ignore_column[..], &self.stock_ignore_column].concat(),
                ..common
            },
        })
    }
}

fn parse_columns(text: &str) -> Result<ColumnsArg, String> {
    ColumnChoice::parse_list(text).map(ColumnsArg)
}

fn join_columns(flag: &str, given: &[ColumnsArg]) -> Result<Vec<ColumnChoice>, Failure> {
    let choices: Vec<_> = given.iter().flat_map(|columns| columns.0.clone()).collect();
    if !ColumnChoice::are_of_one_kind(&choices) {
        return Err(Failure::usage(format!(
            "{flag} goes by position or by name: use = in every entry, or in none"
        )));
    }
    Ok(choices)
}
