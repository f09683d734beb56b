//! Converts between the query of `POST /v1/read` and the options of the readers.

use std::fmt::Display;
use std::str::FromStr;

use packline_api::exact::Decimal;
use packline_api::{FileContents, ReadQuery};
use packline_formats::{
    ColumnChoice, LoadLimits, MULTIPLICATION_SIGNS, Measure, Purpose, ReadOptions, Remedy, Unit,
    parse_encoding, parse_separator,
};

use crate::http::{Problem, Result};

/// The most columns that one query may choose, and the most that it may leave out.
const MAX_COLUMNS: usize = 128;

/// The options have no `axes` if the query does not give them.
pub fn read_options(query: &ReadQuery) -> Result<ReadOptions> {
    let container = parse("container", &query.container, parse_sides)?;
    let axes = query.sides.map(usize::from).or(container.as_ref().map(Vec::len));
    if axes.is_some_and(|axes| !(1..=3).contains(&axes)) {
        return Err(Problem::invalid_field("sides", "must be 1, 2 or 3"));
    }
    let columns = parse("columns", &query.columns, ColumnChoice::parse_list)?.unwrap_or_default();
    if !ColumnChoice::are_of_one_kind(&columns) {
        let advice = "goes by position or by name: use = in every entry, or in none";
        return Err(Problem::invalid_field("columns", advice));
    }
    if columns.len().max(query.ignore_column.len()) > MAX_COLUMNS {
        return Err(Problem::invalid(format!("the query names over {MAX_COLUMNS} columns")));
    }
    let support = parse("support", &query.support, Decimal::from_str)?;
    Ok(ReadOptions {
        axes: axes.unwrap_or(0),
        purpose: if query.contents == Some(FileContents::Stock) {
            Purpose::Stock
        } else {
            Purpose::Items
        },
        bin_sizes: Vec::from_iter(container),
        rotate: query.rotate,
        load_limits: support.map_or(LoadLimits::NeedSupport, |_| LoadLimits::Enforced),
        columns,
        ignored_columns: query.ignore_column.clone(),
        header: query.header,
        sheet: query.sheet.clone(),
        instance: query.instance.clone(),
        table: choose("table", &query.table, "all or apart")?,
        unit: parse("unit", &query.unit, Unit::parse_length)?,
        weight_unit: parse("weight_unit", &query.weight_unit, Unit::parse_weight)?,
        separator: parse("separator", &query.separator, parse_separator)?,
        encoding: parse("encoding", &query.encoding, parse_encoding)?,
        decimal: choose("decimal", &query.decimal, "point or comma")?,
        materials: choose("materials", &query.materials, "apart, together or fill-down")?,
        sheet_grain: choose("sheet_grain", &query.sheet_grain, "x or y")?,
        format: choose("format", &query.format, "list or bpplib")?,
        ..ReadOptions::default()
    })
}

pub fn parse<T, E: Display>(
    name: &str,
    text: &Option<String>,
    parser: impl Fn(&str) -> std::result::Result<T, E>,
) -> Result<Option<T>> {
    let value = text.as_deref().map(parser).transpose();
    value.map_err(|error| Problem::invalid_field(name, format!("is not valid: {error}")))
}

fn choose<T: FromStr>(name: &str, text: &Option<String>, choices: &str) -> Result<Option<T>> {
    parse(name, text, |text| text.parse().map_err(|_| format!("give {choices}")))
}

fn parse_sides(text: &str) -> std::result::Result<Vec<Decimal>, &'static str> {
    let sides = text.split(MULTIPLICATION_SIGNS).map(|side| side.trim().parse().ok());
    let sides = sides.collect::<Option<Vec<_>>>().filter(|sides| sides.len() <= 3);
    sides.ok_or("give up to three numbers, as in 2440x1220")
}

pub fn with_remedy(mut query: ReadQuery, remedy: &Remedy) -> ReadQuery {
    let (_, mut value) = remedy.option();
    let parameter = match remedy {
        Remedy::IgnoreColumn(_) => {
            query.ignore_column.push(value);
            return query;
        }
        Remedy::Header(line) => return ReadQuery { header: Some(*line), ..query },
        Remedy::Columns(_) => {
            value.insert_str(
                0,
                &query.columns.take().map(|earlier| earlier + ",").unwrap_or_default(),
            );
            &mut query.columns
        }
        Remedy::Container(_) => {
            query.sides = None;
            &mut query.container
        }
        Remedy::OtherColumns(_) => &mut query.columns,
        Remedy::Decimal(_) => &mut query.decimal,
        Remedy::Unit(Measure::Weight, _) => &mut query.weight_unit,
        Remedy::Unit(..) => &mut query.unit,
        Remedy::SheetGrain(_) => &mut query.sheet_grain,
        Remedy::Materials(_) => &mut query.materials,
        Remedy::Sheet(_) => &mut query.sheet,
        Remedy::Table(_) => &mut query.table,
        Remedy::Instance(_) => &mut query.instance,
        Remedy::Format(_) => &mut query.format,
        Remedy::Support(_) => &mut query.support,
    };
    *parameter = Some(value);
    query
}
